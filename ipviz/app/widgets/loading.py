"""Finishing an edit to the visitor's file, and the warnings that stand beside a verdict on it."""

from collections.abc import Sequence

import streamlit as st

from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.state.store import kept
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.tables import Dataset
from ipviz.tables.notes import Note


def get_editor(state: AppState) -> DataEditor:
    return kept("ipviz-editor", lambda: DataEditor(state))


def finish_loading(
    state: AppState, *, mendable: bool = False, studying: bool = False
) -> DataEditor:
    """Load any pending edit. Call this once, right after `page`.

    A failure stays in the editor for a page where it is `mendable`, and is otherwise a notice.
    A page for `studying` takes a column that is named as a clustering for the visitor's own.
    """
    editor = get_editor(state)
    if studying:
        editor.assume_clustering()
    if (file := editor.pending) is None:
        # Taken all the same, so that what follows keeps its place on the page.
        st.empty()
        return editor
    with st.container():
        label = "Preparing the points" if file.table else "Reading the file"
        loaded = compute("file", file, file.loaded, label=label, keep=0)
        if loaded is None:
            st.button("Keep the data in use", key="ipviz-keep-data", on_click=editor.dismiss)
            return editor
    editor.accept(loaded)
    if loaded.problem and not mendable:
        state.notices.append(f"{loaded.problem} Nothing was changed.")
        editor.dismiss()
    return st.rerun()


def show_doubts(state: AppState, dataset: Dataset, found: Sequence[Note]) -> None:
    """Warn that the file may have been misread, with each way out."""
    editor = get_editor(state)
    editable = editor.file_in_use is not None and state.dataset.source is dataset.source
    with st.container(key="ipviz-doubts", gap="xsmall") if found else st.empty():
        for place, note in enumerate(found):
            warning(note, editor if editable else None, f"doubt-{place}")


def warning(note: Note, editor: DataEditor | None, key: str) -> None:
    """A note on how the file was read, and a button for its remedy."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if note.warning:
            st.warning(as_typed(note.text), icon=":material/warning:")
        else:
            st.info(as_typed(note.text), icon=":material/lightbulb:")
        if note.remedy and editor:
            label = as_typed(note.remedy.label)
            st.button(label, key=f"ipviz-remedy-{key}", on_click=editor.apply, args=(note.remedy,))
