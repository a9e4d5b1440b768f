"""Finishing a pending edit to the visitor's file before a page draws anything from it."""

import streamlit as st

from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.state.store import kept
from ipviz.app.widgets.progress import compute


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
        # An empty slot keeps the elements that follow in the same place as when a file loads.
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
