"""What the current data looks like: a picture, how it was read, and its first rows."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from ipviz.app.hosts.player import projection_of
from ipviz.app.state.editor import DataEditor
from ipviz.app.widgets import elements
from ipviz.app.widgets.controls import field
from ipviz.app.widgets.text import as_typed
from ipviz.app.widgets.verdict import show_note
from ipviz.figures import axes, theme
from ipviz.figures.axes import Spec
from ipviz.figures.envy_map import marker_size, ringed_points
from ipviz.figures.projections import Projection
from ipviz.tables import Dataset
from ipviz.tables.notes import Note, quote

_PICTURE_HEIGHT, _SHORT_PICTURE_HEIGHT = 325, 220
_ROWS_SHOWN, _COLUMNS_SHOWN = 100, 70
_LONGEST_CELL = 200
_MOST_GROUPS_COLOURED = 12
_MOST_POINTS_NAMED = 10
# Notes on these options repeat what the list of columns shows.
_IN_THE_LIST = ("features", "names", "group")
_LEFT_OUT = "#ec9a0c"


def picture(dataset: Dataset, *, short: bool) -> None:
    projection, column = projection_of(dataset, name="data-projection"), _colouring(dataset)
    height = _SHORT_PICTURE_HEIGHT if short else _PICTURE_HEIGHT
    alt = "The points, coloured by their clustering or else their groups"
    elements.chart(scatter(dataset, projection, column), key="data-picture", alt=alt, height=height)
    coloured = f"Coloured by {quote(column)}. " if column and dataset.source else ""
    st.caption(as_typed(coloured + projection.caption))


def _colouring(dataset: Dataset) -> str | None:
    """The visitor's clustering, or the column that is suggested as one, or else the groups."""
    likely = dataset.likely_labels[:1] if dataset.choices.labels is None else ()
    column = dataset.label_column or next(iter(likely), dataset.group_column)
    few = column and len(set(dataset.categories(column))) <= _MOST_GROUPS_COLOURED
    return column if few else None


def scatter(dataset: Dataset, projection: Projection, column: str | None) -> Spec:
    rows = projection.rows
    groups = dataset.categories(column)[rows] if column else np.zeros(len(rows))
    codes, names = pd.factorize(groups, sort=True)
    named = dataset.name_column is not None and len(rows) <= _MOST_POINTS_NAMED
    # The names of points in one place would be written over each other.
    named = named and len(np.unique(projection.xy, axis=0)) == len(rows)
    tips = [theme.plain(name) for name in dataset.names[rows]]
    size = 0.8 * marker_size(len(rows))
    traces = ringed_points(projection.xy, codes, size=size, tooltips=tips, names=names)
    for trace in traces if named else ():
        trace |= {"mode": "markers+text", "text": trace["hovertext"], "textposition": "top center"}
        trace["cliponaxis"] = False
    across, up = (
        {"title": theme.plain(title), "showticklabels": bool(title), "showgrid": False}
        | {"zeroline": False}
        for title in projection.axes or ("", "")
    )
    if projection.same_scale:
        up["scaleanchor"] = "x"
    legend = theme.layout()["legend"] | {"itemsizing": "constant"}
    return axes.figure(traces, xaxis=across, yaxis=up, showlegend=len(names) > 1, legend=legend)


def warnings(editor: DataEditor) -> None:
    """Show the notes that must be read first: warnings about the reading, and their remedies."""
    for place, note in enumerate(filter(_is_urgent, editor.state.dataset.notes)):
        apply = note.remedy and partial(editor.apply, note.remedy)
        show_note(note, apply, f"ipviz-remedy-note-{place}")


def notes(dataset: Dataset) -> None:
    """Show the other warnings, and fold away what else the list of columns does not already say."""
    found = [note for note in dataset.notes if not _is_urgent(note)]
    with st.container(key="data-notes", gap="xsmall"):
        for note in found:
            if note.warning:
                st.warning(as_typed(note.text), icon=":material/warning:")
        plain = [note for note in found if not note.warning and note.option not in _IN_THE_LIST]
        with st.expander("How the file was read"):
            st.markdown("\n".join(f"- {as_typed(note.text)}" for note in plain))


def _is_urgent(note: Note) -> bool:
    return note.doubt or note.remedy is not None


def first_rows(editor: DataEditor) -> None:
    """Show the first rows, numbered from 1, and their lines in the file, which the notes cite."""
    dataset = editor.state.dataset
    table = dataset.table
    used = np.zeros(len(table), dtype=bool)
    used[dataset.rows] = True
    place = st.empty()
    with st.container(horizontal=True, vertical_alignment="center"):
        caption = st.empty()
        left_out = len(table) - dataset.n_points
        label = f"Only the {left_out:,} left out"
        only_left_out = left_out > 0 and st.toggle(label, **field(editor, "only_left_out"))
    rows = np.flatnonzero(~used) if only_left_out else np.arange(len(table))
    shown = table.iloc[rows[:_ROWS_SHOWN], :_COLUMNS_SHOWN]
    tints = np.full(shown.shape, "", dtype=object)
    tints[:, shown.columns.isin(dataset.feature_columns)] = _tint(theme.ACCENT, 0.1)
    tints[~used[rows[:_ROWS_SHOWN]]] = _tint(_LEFT_OUT, 0.2)
    numbers = pd.Index(rows[:_ROWS_SHOWN] + 1, name=dataset.row_word)
    if dataset.source is not None and dataset.source.lines is not None:
        lines = pd.Index(dataset.source.lines[rows[:_ROWS_SHOWN]], name="Line")
        numbers = pd.MultiIndex.from_arrays([numbers, lines])
    styled = shown.set_axis(numbers).style.apply(lambda _: tints, axis=None)
    # Each warning above takes the room of two rows.
    n_warnings = sum(note.warning for note in dataset.notes)
    in_view = max(3, (5 if editor.file_in_use else 7) - 2 * n_warnings)
    place.dataframe(
        styled.format(_cell),
        height=37 + 28 * min(in_view, len(shown)),
        row_height=28,
        **elements.described("The first rows of the data"),
    )
    words = [f"The first {len(shown)} of {len(rows):,} rows."] if len(shown) < len(rows) else []
    if shown.shape[1] < table.shape[1]:
        words.append(f"The first {shown.shape[1]} of {table.shape[1]:,} columns.")
    if dataset.feature_columns:
        words.append("Features are shaded blue.")
    if left_out > 0:
        words.append("Rows left out are orange.")
    caption.caption(" ".join(words))


def _tint(colour: str, opacity: float) -> str:
    return f"background-color: {theme.translucent(colour, opacity)}"


def _cell(value: object) -> str:
    text = f"{value:.7g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
