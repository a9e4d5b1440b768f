"""Showing a verdict on a page: its headline, its warnings, and the buttons for their remedies."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.loading import get_editor
from ipviz.app.widgets.text import as_typed
from ipviz.stability.imbalance import Imbalance
from ipviz.studies.verdict import Verdict
from ipviz.tables import Dataset
from ipviz.tables.notes import Note


def headline(verdict: Verdict) -> Markup:
    return tag("span", verdict.headline, class_=f"ipviz-{verdict.tone}")


def show_warnings(
    state: AppState, dataset: Dataset, warnings: Sequence[Note], key: str = "doubt"
) -> None:
    """Show warnings about `dataset`. A second list on the same page needs its own `key`."""
    editor = get_editor(state)
    with st.container(key=f"ipviz-{key}s", gap="xsmall") if warnings else st.empty():
        for place, warning in enumerate(warnings):
            limits = warning.remedy and isinstance(warning.remedy.value, Imbalance)
            button = "inspect-limit-sizes" if limits else f"ipviz-remedy-{key}-{place}"
            show_note(warning, remedy_for(editor, dataset, warning), button)


def show_note(note: Note, apply: Callable[[], None] | None, key: str) -> None:
    """Show a note, with a button for its remedy if there is a way to `apply` that."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if note.warning:
            st.warning(as_typed(note.text), icon=":material/warning:")
        else:
            st.info(as_typed(note.text), icon=":material/lightbulb:")
        if note.remedy and apply:
            st.button(as_typed(note.remedy.label), key=key, on_click=apply)


def remedy_for(editor: DataEditor, dataset: Dataset, warning: Note) -> Callable[[], None] | None:
    """What applies a warning's remedy. None if it has none, or its run or file was replaced."""
    state, remedy = editor.state, warning.remedy
    if remedy is None:
        return None
    if isinstance(remedy.value, Imbalance):
        return partial(_limit_sizes, state, remedy.value) if state.up_to_date else None
    if remedy.setting == "alpha":
        return partial(state.change_settings, alpha=remedy.value) if state.up_to_date else None
    editable = editor.file_in_use is not None and state.dataset.source is dataset.source
    return partial(editor.apply, remedy) if editable else None


def _limit_sizes(state: AppState, imbalance: Imbalance) -> None:
    dataset = state.dataset
    if state.settings.algorithm != "auto":
        state.change_settings(algorithm="auto", alpha=None)
    if imbalance.keep_sizes is None or dataset.labels is None:
        state.change_settings(min_size=imbalance.min_size, max_size=imbalance.max_size)
    else:
        least, most = sizes_within(dataset.labels, dataset.weights, imbalance.keep_sizes)
        state.change_settings(min_size=tuple(least.items()), max_size=tuple(most.items()))
