"""Overrides for the guesses that reading a file makes."""

from typing import Any

import streamlit as st

from ipviz.app.data.widgets import choice, editing
from ipviz.app.state.editor import DataEditor
from ipviz.tables import ReadOptions, sheet_names
from ipviz.tables.options import DECIMAL_MARKS, SEPARATORS

_GUESS = {None: "Work it out"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (cp1252)",
    "mac_roman": "Western (old Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_OFFERS: dict[str, tuple[str, dict[Any, str]]] = {
    "separator": ("Separator", {name: name.capitalize() for name in SEPARATORS}),
    "decimal": ("Decimal mark", {name: f"1{mark}5" for name, mark in DECIMAL_MARKS.items()}),
    "header": ("First row", {True: "Column names", False: "Data"}),
    "similarity": ("Between points", {False: "Distances", True: "Similarities"}),
    "encoding": ("Encoding", _ENCODINGS),
}
# The values of ``matrix`` and ``pairs``.
_LAYOUTS = {
    (None, None): _GUESS[None],
    (False, False): "Features",
    (True, False): "A matrix",
    (None, True): "Pairs of points",
}


def reading_options(editor: DataEditor) -> None:
    if (file := editor.file) is None:
        return
    options = file.options
    sheets = file.table.sheets if file.table else sheet_names(file.data)
    offers = dict(_OFFERS)
    if sheets:
        del offers["separator"], offers["encoding"]
        offers = {"sheet": ("Sheet", {name: name for name in sheets}), **offers}
    with st.container(horizontal=True, width=420):
        _layout(editor, options)
        for name, (label, titles) in offers.items():
            value = getattr(options, name)
            # A remedy may have set a value that the menu does not list.
            titles = _GUESS | titles | ({} if value is None or value in titles else {value: value})
            choice(label, titles, name, value, editor.reread, width=200)
        for label, name in (("Rows above the table", "skip"), ("Header rows", "header_rows")):
            st.number_input(
                label,
                min_value=0,
                value=None,
                placeholder=_GUESS[None],
                width=200,
                **editing(name, getattr(options, name), editor.reread),
            )
        st.checkbox(
            "Take a last row of totals as a point",
            **editing("keep_totals", options.keep_totals, editor.reread),
        )


def _layout(editor: DataEditor, options: ReadOptions) -> None:
    def edit(layout: tuple[bool | None, bool | None]) -> None:
        editor.reread(matrix=layout[0], pairs=layout[1])

    current = (None, True) if options.pairs else (options.matrix, options.pairs)
    if current not in _LAYOUTS:
        current = (bool(options.matrix), False)
    choice("Rows hold", _LAYOUTS, "layout", current, edit, width=200)
