"""Where the data comes from: a file, pasted text, a generator or a sample."""

import streamlit as st

from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.tables.limits import MAX_BYTES
from ipviz.ui.data.desk import Desk
from ipviz.ui.data.reading import reading_options
from ipviz.ui.data.widgets import bound
from ipviz.ui.text import as_typed

_UPLOAD, _PASTED = "data-upload", "data-pasted"


def sources(desk: Desk) -> None:
    _own_data(desk)
    recipe = desk.recipe

    def pick(**chosen: str | None) -> None:
        (name,) = chosen.values()
        if name is not None:
            desk.follow(_recipe_for(name, desk.state.recipe))

    for label, offer in (("Generate", GENERATORS), ("Samples", SAMPLES)):
        titles = {name: entry.title for name, entry in offer.items()}
        current = recipe.name if recipe and recipe.name in titles else None
        st.pills(
            f"**{label}**",
            list(titles),
            format_func=titles.__getitem__,
            wrap=True,
            **bound(label, current, pick),
        )


def _own_data(desk: Desk) -> None:
    def uploaded() -> None:
        if (file := st.session_state[_UPLOAD]) is None:
            desk.dismiss()
        else:
            with st.spinner("Reading the file", show_time=True):
                desk.open(file.getvalue(), file.name)

    st.file_uploader(
        "**Your own table or distance matrix**",
        key=_UPLOAD,
        on_change=uploaded,
        max_upload_size=MAX_BYTES // 1_000_000,
    )
    st.caption("CSV or other text, Excel, Parquet, ARFF or .npy. A saved result opens as it was.")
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
                on_click=lambda: desk.open(st.session_state[_PASTED], "Pasted text"),
            )
        with st.popover("Reading", icon=":material/tune:", disabled=desk.file is None):
            reading_options(desk)
    if desk.working and desk.file is None:
        label = f"Back to {as_typed(desk.working.title)}"
        st.button(label, icon=":material/undo:", on_click=desk.return_to_file)


def _recipe_for(name: str, current: Recipe | None) -> Recipe:
    """A new shape keeps the size and noise that the visitor has set."""
    if name in SAMPLES:
        return Recipe(name)
    before = current if current and current.name in GENERATORS else Recipe()
    centres = 2 if name in ("moons", "rings") else Recipe.centres
    return Recipe(name, before.n, centres, before.noise, before.dimensions, before.seed)
