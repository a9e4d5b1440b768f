"""The page's layout: the source, its settings, and the data that they give."""

from pathlib import Path

import streamlit as st

from ipviz import wording
from ipviz.app.data import preview
from ipviz.app.data.question import question
from ipviz.app.data.settings import settings
from ipviz.app.data.sources import sources
from ipviz.app.pages import PAGES
from ipviz.app.shell import page
from ipviz.app.state.editor import DataEditor
from ipviz.app.widgets import elements
from ipviz.app.widgets.loading import finish_loading
from ipviz.app.widgets.text import as_typed
from ipviz.tables import Dataset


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
            question(editor, file, state.dataset)
            preview.warnings(editor)
    left, middle, right = elements.columns("data", 3)
    with left.container(key="data-sources", border=True, height="stretch", gap="xsmall"):
        sources(editor)
    with middle.container(key="data-settings", border=True, height="stretch", gap="xsmall"):
        st.markdown("**Settings**")
        settings(editor)
    with right.container(key="data-preview", gap="xsmall"):
        _heading(state.dataset, asked=file is not None)
        if file:
            picture, notes = elements.columns("preview", 2)
            with picture:
                preview.picture(state.dataset, short=True)
            with notes:
                preview.notes(state.dataset)
        else:
            preview.picture(state.dataset, short=False)
        preview.first_rows(editor)


def _problem(editor: DataEditor) -> None:
    place = st.empty()
    if editor.problem is not None:
        with place.container(horizontal=True, vertical_alignment="center"):
            st.error(
                as_typed(f"{editor.problem} The data below is still in use."),
                icon=":material/error:",
            )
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
