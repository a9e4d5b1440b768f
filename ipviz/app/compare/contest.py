"""What the Compare page remembers, and its row of controls."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import streamlit as st

from ipviz.algorithms import registry
from ipviz.app.state.app_state import AppState
from ipviz.app.state.store import kept
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.job.search import count_labels
from ipviz.job.settings import most_clusters
from ipviz.studies.baselines import BASELINES
from ipviz.studies.comparison import GIVEN, Bench, Terms, refusals

# The page starts with the first four of these that suit the data.
_USUAL = (GIVEN, "auto", "local-search", *BASELINES)
# Beyond this, the local search waits to be asked for, so that the page opens soon.
_MOST_POINTS_FOR_LOCAL_SEARCH = 1_000
_AIMS = {False: "the same α", True: "their own α"}


@dataclass(eq=False)
class Contest:
    """A `k` of None follows the visitor's own clustering, or else Play's.

    `wanted` has the methods that were switched on or off.
    """

    bench: Bench
    k: int | None = None
    aggregate: str = "mean"
    alpha: float | None = None
    own_alpha: bool = False
    wanted: dict[str, bool] = field(default_factory=dict)
    last_k: int = 8


class Lineup(NamedTuple):
    """What to run. `offered` are the methods that suit the data; `refused` says why not.

    The usual methods come first in `offered`, and so get the most distinct colours.
    """

    terms: Terms
    methods: tuple[str, ...]
    offered: list[str]
    refused: dict[str, str]


def get_contest(state: AppState) -> Contest:
    """Other data starts with an empty bench, Play's k and the usual methods."""
    contest = kept("ipviz-contest", lambda: Contest(Bench(state.dataset)))
    if contest.bench.dataset is not state.dataset:
        contest.bench, contest.k, contest.wanted = Bench(state.dataset), None, {}
    return contest


def controls(state: AppState, contest: Contest, *, across_k: bool) -> Lineup:
    widgets.data_menu(state, "compare-data")
    most = most_clusters(state.dataset)
    own_k = count_labels(state.dataset) if state.dataset is state.own_dataset else 0
    if across_k:
        most = max(2, min(most, 30))
        contest.last_k = min(contest.last_k, most)
        k = st.number_input(
            "k from 2 to", 2, most, width=128, **widgets.field(contest, "last_k", choices=most)
        )
    else:
        binding = widgets.field(contest, "k", own_k or state.settings.k, choices=most)
        k = st.number_input("Clusters, k", 1, most, width=128, **binding)
    aggregate = elements.aggregate_menu(**widgets.field(contest, "aggregate"))
    about = "Every result, ours or not, is judged by the same audit at this threshold."
    alpha = elements.alpha_input(
        "Judge all at α", 1.0, about, **widgets.field(contest, "alpha", 1.0)
    )
    st.selectbox(
        "Run our searches at",
        list(_AIMS),
        format_func=_AIMS.__getitem__,
        help="The paper proves its searches only at their own thresholds, which grow with log n. "
        "Ordinary data meets those at once, so there a search returns its start. Below them it "
        "does better, but with no guarantee.",
        width=170,
        **widgets.field(contest, "own_alpha"),
    )
    reasons = refusals(state.dataset, aggregate)
    offered = [GIVEN] if own_k else []
    offered += [method for method, reason in reasons.items() if reason is None]
    slow = ("local-search",) if state.dataset.n_points > _MOST_POINTS_FOR_LOCAL_SEARCH else ()
    usual = [method for method in _USUAL if method in offered and method not in slow][:4]
    methods = tuple(method for method in offered if contest.wanted.get(method, method in usual))
    ours = (method for method in reasons if method not in BASELINES)
    summaries = {method: registry.find(method, aggregate).summary for method in ours}
    with st.popover(f"Methods: {len(methods)} of {len(offered)}", key="compare-methods"):
        for method in offered:
            st.checkbox(
                method,
                help=summaries.get(method),
                **widgets.bound(
                    f"compare-{method}",
                    method in methods,
                    partial(contest.wanted.__setitem__, method),
                ),
            )
    terms = Terms(
        k=k, aggregate=aggregate, alpha=alpha, own_alpha=contest.own_alpha, seed=state.settings.seed
    )
    refused = {method: reason for method, reason in reasons.items() if reason}
    return Lineup(terms, methods, list(dict.fromkeys([*usual, *offered])), refused)
