"""What every page shares: the visitor's state, the header, and the current run.

A page script is short::

    state = page("Inspect")
    if result := current_result():
        ...  # result.dataset, result.run, state.step, state.point
"""

import threading
from functools import cache, partial
from pathlib import Path
from typing import NoReturn

import numpy as np
import streamlit as st

from ipviz import cluster, thresholds
from ipviz.app.hosts.address_lookup import prevent_address_lookup
from ipviz.app.hosts.downloads import download_channel
from ipviz.app.hosts.uploads import protect_uploads
from ipviz.app.pages import PAGES
from ipviz.app.state import links, store
from ipviz.app.state.app_state import AppState, Position, Result
from ipviz.app.state.links import show_in_address, writing_for
from ipviz.app.state.store import NEWS, STATE, News
from ipviz.app.widgets.header import header, mark_colour_scheme
from ipviz.app.widgets.progress import compute, results_to_keep
from ipviz.app.widgets.text import as_typed
from ipviz.datasets import Recipe
from ipviz.job.rivals import Rival
from ipviz.job.search import choose_k_for, run_search
from ipviz.job.settings import Settings
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.structure import Evidence
from ipviz.studies.realness import evidence_for
from ipviz.tables import Dataset

_HERE = Path(__file__).parent
# Compiling kernels holds the GIL, so it waits until the first picture has been sent.
_WARMING_DELAY_SECONDS = 4.0


def get_state() -> AppState:
    """Return this tab's state as the visitor left it, or in a new tab as the address says."""
    state: AppState = store.current_workspace()[STATE]
    return state


def page(title: str, *, shows_setup: bool = True) -> AppState:
    """Set the page up and draw its header. Call this first; `title` is a key of `PAGES`."""
    prevent_address_lookup()
    st.set_page_config(f"{title} · ipviz", str(_HERE / "icon.svg"), layout="wide")
    st.html(_HERE / "streamlit_internals.css")
    st.html(_HERE / "shell.css")
    state = get_state()
    _warm_kernels()
    protect_uploads()
    if header(title):
        store.discard()
    with st.container(key="ipviz-unseen-errands"):
        store.mark_history()
        writing_for(title)
        show_in_address(links.LINK_KEYS, links.to_query(state) if shows_setup else {}, key=title)
        download_channel()
        mark_colour_scheme()
    _notices(state)
    return state


def _notices(state: AppState) -> None:
    workspace = store.current_workspace()
    news: News | None = workspace.get(NEWS)
    if news and news.fingerprint != state.dataset.fingerprint:
        news = workspace[NEWS] = None

    def dismiss() -> None:
        workspace[NEWS] = None
        state.notices.clear()

    place = st.empty()
    if news or state.notices:
        text = as_typed(" ".join([news.text, *state.notices] if news else state.notices))
        with place.container(key="ipviz-notice", horizontal=True, vertical_alignment="center"):
            if state.notices:
                st.warning(text, icon=":material/warning:")
            else:
                (st.warning if news and news.is_bad else st.info)(text, icon=":material/history:")
            st.button("Dismiss", key="ipviz-dismiss", on_click=dismiss)


def current_result() -> Result | None:
    """The run for the current data and settings, found now if need be. Call it once on a page.

    If that fails or is stopped, a notice says so and this is the previous result, or None.
    """
    state = get_state()
    if state.awaits_k:
        _choose_k(state)
    run = compute(
        "run",
        (state.dataset.fingerprint, state.settings),
        partial(run_search, state.dataset, state.settings),
        label="Clustering",
        keep=results_to_keep(state.dataset.n_points),
        otherwise="The previous run is still shown." if state.result else "",
    )
    if run is not None:
        notices = len(state.notices)
        state.accept(run)
        if len(state.notices) > notices:
            st.rerun()
    return state.result


def _choose_k(state: AppState) -> None:
    choice = compute(
        "choice",
        (state.dataset.fingerprint, state.settings.seed),
        partial(choose_k_for, state.dataset, state.settings.seed),
        label="Choosing k",
        otherwise=f"The run keeps k = {state.settings.k}.",
    )
    if choice is not None:
        state.accept_k(choice)
        # The control for k is already drawn.
        st.rerun()


def evidence_on(result: Result) -> Evidence | None:
    """Test whether the clusters of a result are real groups. Call it once on a page."""
    return compute(
        "evidence",
        (result.dataset.fingerprint, result.settings),
        partial(evidence_for, result.run, result.settings.seed),
        label="Testing whether the groups are real",
    )


def open_in_play(
    dataset: Dataset,
    settings: Settings,
    *,
    recipe: Recipe | None = None,
    construction: str | None = None,
    step: int = 0,
    rival: Rival | None = None,
) -> NoReturn:
    """Go to Play with this data and these settings. The browser's Back button undoes it all.

    A link from Play can rebuild the data only if it has a `recipe`, or a `construction` (a key of
    `PRESETS`). With ``start="labels"``, the search starts from ``dataset.labels``.
    """
    store.branch_off()
    position = Position(step)
    get_state().open(dataset, settings, recipe=recipe, construction=construction, position=position)
    get_state().rival = rival
    st.switch_page(PAGES["Play"][0])


@cache
def _warm_kernels() -> None:
    """Compile the Numba kernels while the first visitor looks at a picture that needs none."""
    if not store.has_browser():
        # There is no visitor to wait for, and the process may end in the middle of a compilation.
        return
    timer = threading.Timer(_WARMING_DELAY_SECONDS, _run_a_small_search)
    timer.daemon = True
    timer.start()


def _run_a_small_search() -> None:
    X = np.random.default_rng(0).normal(size=(thresholds.UNCOMPILED_POINTS + 1, 2))
    for init in ("random", "k-means"):
        envy_timeline(trace_of(cluster(X, 3, init=init)), np.arange(len(X)))
    cluster(X[:40], 3, init=np.arange(40) % 3, max_moved=1)
