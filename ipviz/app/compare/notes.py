"""What a fair reading of a comparison needs: the terms, and who did not take part."""

from collections.abc import Mapping, Sequence

import streamlit as st

from ipviz import wording
from ipviz.app.compare.contest import Lineup
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets.text import as_typed
from ipviz.app.widgets.verdict import show_warnings
from ipviz.distances.metrics import METRICS
from ipviz.studies.baselines import BASELINES, K_MEANS_STARTS
from ipviz.studies.comparison import GIVEN, Score
from ipviz.studies.sentences import about_distances
from ipviz.tables import Dataset
from ipviz.tables.notes import listing, quote


def terms_of(dataset: Dataset, lineup: Lineup, scores: Sequence[Score]) -> str:
    terms = lineup.terms
    aim = "their own α" if terms.own_alpha else "that α"
    words = [
        f"All are judged at α = {wording.ratio(terms.alpha)}, by {terms.aggregate} distance. Our "
        f"searches aim for {aim}; k-means (best of {K_MEANS_STARTS} starts) and the linkages do "
        "not aim for stability.",
        about_distances(dataset),
    ]
    if GIVEN in lineup.methods:
        words.append(f"{GIVEN} is the column {quote(dataset.label_column)}, whatever k is.")
    elif dataset.likely_labels and not dataset.label_column and dataset.row_word == "Row":
        words.append("To include a clustering of your own, choose its column on the Data page.")
    straight = [name for name in lineup.methods if name in BASELINES and BASELINES[name].euclidean]
    if straight and dataset.metric != "euclidean":
        word = METRICS[dataset.metric].word
        words.append(f"Run with the Euclidean metric, but judged by {word}: {listing(straight)}.")
    if any(score.estimated for score in scores):
        words.append("Figures marked ≈ are estimates from sampled distances.")
    return " ".join(words)


def show_doubts_of_results(state: AppState, dataset: Dataset, scores: Sequence[Score]) -> None:
    """Show the doubts that only a result reveals. The page has already shown the others."""
    found = {doubt.text: doubt for score in scores for doubt in score.verdict.doubts}
    new = [doubt for doubt in found.values() if doubt not in dataset.notes]
    show_warnings(state, dataset, new, key="result-doubt")


def absentees(lineup: Lineup, failures: Mapping[str, str]) -> None:
    for reason in dict.fromkeys(failures.values()):
        failed = listing([method for method in failures if failures[method] == reason], most=20)
        st.warning(f"**{as_typed(failed)}** failed. {as_typed(reason)}", icon=":material/block:")
    if lineup.refused:
        names = ", ".join(lineup.refused)
        with st.expander(as_typed(f"Cannot take this data: {names}"), type="compact"):
            for method, reason in lineup.refused.items():
                st.markdown(f"**{as_typed(method)}**: {as_typed(reason)}")
