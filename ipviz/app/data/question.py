"""The one question that follows an upload: find clusters, or check mine?"""

import streamlit as st

from ipviz.app.data.widgets import choice
from ipviz.app.inspect.inspection import go_to_inspect
from ipviz.app.pages import PAGES
from ipviz.app.state.app_state import Position
from ipviz.app.state.editor import DataEditor, OwnFile
from ipviz.app.widgets import elements
from ipviz.studies.labelling import label_candidates
from ipviz.tables import NO_COLUMN, Dataset
from ipviz.tables.notes import quote

# Set by a callback: a button's own value is lost in the rerun that follows an edit just before it.
_ANSWERED = "data-answered"


def question(editor: DataEditor, file: OwnFile, dataset: Dataset) -> None:
    if st.session_state.pop(_ANSWERED, False) and editor.problem is None:
        if editor.wants_check:
            go_to_inspect()
        # At the result: the random start would pass for the clusters that were found.
        editor.state.opening = Position(-1)
        st.switch_page(PAGES["Play"][0])

    def find() -> None:
        editor.find_clusters()
        st.session_state[_ANSWERED] = True

    def check() -> None:
        editor.check((editor.pending or editor.working or file).choices.labels or str(column))
        st.session_state[_ANSWERED] = True

    column = dataset.label_column
    if column is None and file.choices.labels is None and dataset.likely_labels:
        column = dataset.likely_labels[0]
    sure = column is not None and column in (dataset.label_column, *dataset.clustering_columns)
    with st.container(
        key="data-question", horizontal=True, vertical_alignment="center", gap="xsmall"
    ):
        elements.heading("Find clusters, or check yours?", _advice(dataset, column))
        st.button(
            "Find clusters",
            type="secondary" if sure else "primary",
            icon=":material/play_arrow:",
            on_click=find,
        )
        st.markdown("or check those in", width="content")
        titles = {name: f"Column: {name}" for name in label_candidates(dataset, every=True)}
        choice(
            "Column with my clustering",
            titles | {NO_COLUMN: "No column"},
            "labels",
            column or NO_COLUMN,
            editor.choose_in_use,
            label_visibility="collapsed",
            width=220,
        )
        st.button(
            "Check my clustering",
            type="primary" if sure else "secondary",
            icon=":material/search:",
            disabled=not column,
            on_click=check,
        )


def _advice(dataset: Dataset, column: str | None) -> str:
    if column is None:
        return "If a column holds each row's cluster, choose it to see who is badly served."
    if column == dataset.label_column:
        return f"Your clustering is {quote(column)}. It is not a feature."
    looks = "looks like" if column in dataset.clustering_columns else "could be"
    feature = " Checking it takes it out of the features." * (column in dataset.feature_columns)
    return f"{quote(column)} {looks} a clustering.{feature}"
