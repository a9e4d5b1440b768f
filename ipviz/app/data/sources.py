"""Where the data comes from (a file, pasted text, a generator or a sample), and how it is read."""

from typing import Any

import streamlit as st

from ipviz.app.data.widgets import choice, editing, typed_list
from ipviz.app.state.editor import DataEditor, LabelsFile
from ipviz.app.widgets import elements
from ipviz.app.widgets.text import as_typed
from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.tables import FORMAT_NAMES, ReadOptions, sheet_names
from ipviz.tables.limits import MAX_BYTES
from ipviz.tables.options import DECIMAL_MARKS, SEPARATORS

_UPLOAD, _PASTED = "data-upload", "data-pasted"
_LABELS_SENT = "data-labels-sent"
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
    "transpose": ("Points are in", {False: "Rows", True: "Columns (transpose)"}),
    "pivot": ("Rows for each point", {False: "One", True: "Several (pivot)"}),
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


def sources(editor: DataEditor) -> None:
    _own_data(editor)
    recipe = editor.recipe

    def pick(**chosen: str | None) -> None:
        (name,) = chosen.values()
        if name is not None:
            editor.follow(_recipe_for(name, editor.state.recipe))

    for label, offer in (("Generate", GENERATORS), ("Samples", SAMPLES)):
        titles = {name: entry.title for name, entry in offer.items()}
        current = recipe.name if recipe and recipe.name in titles else None
        st.pills(
            f"**{label}**",
            list(titles),
            format_func=titles.__getitem__,
            **elements.if_known(st.pills, wrap=True),
            **editing(label, current, pick),
        )


def _own_data(editor: DataEditor) -> None:
    def uploaded() -> None:
        if (file := st.session_state[_UPLOAD]) is None:
            editor.dismiss()
        else:
            editor.open(file.getvalue(), file.name)

    st.file_uploader(
        "**Your own table or distances**",
        key=_UPLOAD,
        on_change=uploaded,
        max_upload_size=MAX_BYTES // 1_000_000,
    )
    st.caption(f"{', '.join(FORMAT_NAMES)} or a zip. A saved result opens as it was.")
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Paste", icon=":material/content_paste:"), st.form("paste", border=False):
            st.text_area(
                "Cells from a spreadsheet, or any table as text",
                key=_PASTED,
                height=220,
                width=440,
                placeholder="name, height, weight\nAda, 168, 61\nBen, 181, 84\nCy, 175, 70",
            )
            st.form_submit_button(
                "Use this text",
                type="primary",
                on_click=lambda: editor.open(st.session_state[_PASTED], "Pasted text"),
            )
        with st.popover("Reading", icon=":material/tune:", disabled=editor.file is None):
            _reading_options(editor)
        with st.popover("Labels file", icon=":material/label:", disabled=editor.file is None):
            _labels_file(editor)
    if editor.working and editor.file is None:
        label = f"Back to {as_typed(editor.working.title)}"
        st.button(label, icon=":material/undo:", on_click=editor.return_to_file)
    if editor.working:
        kept = f"{editor.working.title} is kept for this browser alone."
        st.caption(as_typed(f"{kept} To discard it, open Your work, at the top."))


def _recipe_for(name: str, current: Recipe | None) -> Recipe:
    """A new shape keeps the size and noise that the visitor has set."""
    if name in SAMPLES:
        return Recipe(name)
    before = current if current and current.name in GENERATORS else Recipe()
    centres = 2 if name in ("moons", "rings") else Recipe.centres
    return Recipe(name, before.n, centres, before.noise, before.dimensions, before.seed)


def _reading_options(editor: DataEditor) -> None:
    if (file := editor.file) is None:
        return
    options = file.options
    sheets = file.table.sheets if file.table else sheet_names(file.data)
    offers = dict(_OFFERS)
    if sheets:
        del offers["separator"], offers["encoding"]
        offers = {"sheet": ("Sheet", {name: name for name in sheets}), **offers}
    with st.container(horizontal=True, width=630, gap="xsmall"):
        about = "Cells that hold one of these are gaps, in every column."
        typed_list(
            "Also means missing",
            "na",
            options.na,
            editor.reread,
            placeholder="99, -999, refused",
            help=about,
            width=200,
        )
        _layout(editor, options)
        for name, (label, titles) in offers.items():
            value = getattr(options, name)
            # A remedy may have set a value that the menu does not list.
            titles = _GUESS | titles | ({} if value is None or value in titles else {value: value})
            choice(label, titles, name, value, editor.reread, width=200)
        if options.pivot or options.pivot_columns:
            typed_list(
                "Columns to pivot",
                "pivot_columns",
                options.pivot_columns,
                editor.reread,
                placeholder="thing, variable, value",
                help="A long table has a row for each pair of a thing and a variable.",
                width=200,
            )
        for label, name in (("Rows above the table", "skip"), ("Header rows", "header_rows")):
            st.number_input(
                label,
                min_value=0,
                value=None,
                placeholder=_GUESS[None],
                width=200,
                **editing(name, getattr(options, name), editor.reread),
            )
        if not (file.table and file.table.matrix):
            st.checkbox(
                "Leave out rows that are 0 in every feature",
                **editing("drop_empty", file.choices.drop_empty, editor.choose),
            )
        st.checkbox(
            "Take a last row of totals as a point",
            **editing("keep_totals", options.keep_totals, editor.reread),
        )


def _labels_file(editor: DataEditor) -> None:
    if (file := editor.file) is None:
        return
    # The box is replaced after each use, so that it never shows a file that is not in use.
    key = f"data-labels-file-{file.token}-{st.session_state.setdefault(_LABELS_SENT, 0)}"

    def uploaded() -> None:
        if (sent := st.session_state.get(key)) is not None and editor.source == file.token:
            st.session_state[_LABELS_SENT] += 1
            editor.use_labels(LabelsFile(sent.getvalue(), sent.name))

    with st.container(width=340, gap="xsmall"):
        st.file_uploader(
            "A clustering in a file of its own",
            key=key,
            on_change=uploaded,
            max_upload_size=MAX_BYTES // 1_000_000,
        )
        st.caption("Rows are matched by name if the file has names, and otherwise by position.")
        if labels := file.labels:
            if file.problem and file.added is None:
                # This menu may cover the same message at the top of the page.
                st.error(as_typed(file.problem))

            def pick(labels_column: str) -> None:
                editor.use_labels(labels._replace(column=labels_column.strip() or None))

            st.text_input(
                "Its column of labels",
                placeholder=_GUESS[None],
                **editing("labels_column", labels.column or "", pick),
            )
            remove = f"Remove {as_typed(labels.title)}"
            st.button(remove, icon=":material/close:", on_click=editor.use_labels, args=(None,))


def _layout(editor: DataEditor, options: ReadOptions) -> None:
    def edit(layout: tuple[bool | None, bool | None]) -> None:
        editor.reread(matrix=layout[0], pairs=layout[1])

    current = (None, True) if options.pairs else (options.matrix, options.pairs)
    if current not in _LAYOUTS:
        current = (bool(options.matrix), False)
    choice("Rows hold", _LAYOUTS, "layout", current, edit, width=200)
