"""The Data page: the source, its settings, the data that they give, and what to do with it."""

from pathlib import Path

import streamlit as st

from ipviz import wording
from ipviz.app.data import preview
from ipviz.app.data.assigning import new_rows_section
from ipviz.app.data.settings import settings
from ipviz.app.data.sources import sources
from ipviz.app.data.widgets import choice
from ipviz.app.inspect.inspection import go_to_inspect
from ipviz.app.pages import PAGES
from ipviz.app.shell import page
from ipviz.app.state.app_state import Position
from ipviz.app.state.editor import DataEditor, OwnFile
from ipviz.app.widgets import elements
from ipviz.app.widgets.loading import finish_loading
from ipviz.app.widgets.text import as_typed
from ipviz.studies.audited import label_candidates
from ipviz.tables import NO_COLUMN, Dataset
from ipviz.tables.notes import quote

# A callback sets this key, because a button's own value is lost if an edit just before the press
# causes a rerun.
_ANSWERED = "data-answered"


def data_page() -> None:
    state = page("Data")
    elements.load_styles()
    st.html(Path(__file__).with_name("page.css"))
    editor = finish_loading(state, mendable=True)
    file = editor.file_in_use
    with st.container(key="data-top", gap="xsmall"):
        _problem(editor)
        # Under the error about one file, a question about another would mislead.
        if file and editor.file and editor.file.data is file.data:
            _question(editor, file, state.dataset)
            preview.warnings(editor)
            new_rows_section(state.dataset)
    left, middle, right = elements.columns("data", 3)
    with left.container(key="data-sources", border=True, height="stretch", gap="xsmall"):
        sources(editor)
    with middle.container(key="data-settings", border=True, height="stretch", gap="xsmall"):
        settings(editor)
    with right.container(key="data-preview", gap="xsmall"):
        _heading(state.dataset, asked=file is not None)
        if file:
            preview.notes(state.dataset)
        preview.picture(state.dataset, short=file is not None)
        preview.first_rows(editor)


def _problem(editor: DataEditor) -> None:
    place = st.empty()
    if editor.problem is not None:
        in_use = editor.file_in_use
        after = f"{editor.state.dataset.title} is still in use."
        if in_use and in_use.token == editor.source:
            after = "The data in use is unchanged."
        with place.container(horizontal=True, vertical_alignment="center"):
            st.error(
                as_typed(f"{editor.problem} {after}"),
                icon=":material/error:",
            )
            if remedy := editor.failed and editor.failed.remedy:
                label = as_typed(remedy.label)
                st.button(label, type="primary", on_click=editor.mend, args=(remedy,))
            st.button("Dismiss", on_click=editor.dismiss)


def _heading(dataset: Dataset, *, asked: bool) -> None:
    size = wording.count(dataset.n_points, "point")
    if not dataset.is_matrix:
        size += f", {wording.count(len(dataset.feature_names), 'feature')}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(as_typed(dataset.title), anchor=False, width="content")
        st.caption(size, width="stretch")
        if not asked and st.button("Cluster it", type="primary", icon=":material/play_arrow:"):
            st.switch_page(PAGES["Play"][0])


def _question(editor: DataEditor, file: OwnFile, dataset: Dataset) -> None:
    """Ask the question that follows an upload, and go to Play or Inspect once it is answered."""
    if st.session_state.pop(_ANSWERED, False) and editor.problem is None:
        if editor.wants_check:
            go_to_inspect()
        # Open at the last step, or the start would be taken for the clusters found.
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
    advice = f"{quote(column)} {looks} a clustering."
    if column in dataset.feature_columns:
        advice += " Checking it takes it out of the features."
    return advice
