"""Where the data comes from: a file, pasted text, a generator or a sample."""

import streamlit as st

from ipviz.app.data.reading import reading_options
from ipviz.app.data.widgets import editing
from ipviz.app.state.editor import DataEditor
from ipviz.app.widgets import elements
from ipviz.app.widgets.text import as_typed
from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.tables import FORMAT_NAMES
from ipviz.tables.limits import MAX_BYTES

_UPLOAD, _PASTED = "data-upload", "data-pasted"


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
            reading_options(editor)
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
