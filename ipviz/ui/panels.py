"""The pieces that Inspect and Compare are built from: controls, charts, figures and tables."""

import html
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz import wording
from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.figures import theme
from ipviz.figures.axes import Spec
from ipviz.studies.sentences import marked, rounded_up
from ipviz.ui.scenes import OPENING_RECIPE, SCENES, build_scene
from ipviz.ui.settings import AGGREGATES
from ipviz.ui.state import AppState

MOST_ALPHA = 1e6
_OWN = "own"


class Markup(str):
    """HTML that is safe to show. Any other text is escaped."""


def tag(name: str, *content: object, **attributes: object) -> Markup:
    """An element. Write ``class_`` for ``class``, and ``_`` for ``-``."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
    )
    inside = "".join(c if isinstance(c, Markup) else html.escape(str(c)) for c in content)
    return Markup(f"<{name}{written}>{inside}</{name}>")


def load_styles() -> None:
    st.html(Path(__file__).with_name("panels.css"))


def control_row(name: str) -> DeltaGenerator:
    return st.container(
        key=f"ipviz-row-{name}", horizontal=True, vertical_alignment="bottom", gap="xsmall"
    )


def bound(key: str, value: object, change: Callable[[Any], None]) -> dict[str, Any]:
    """Widget arguments that show `value` and hand edits to `change`. Use a key on one page only."""
    # A widget in a closed menu misses a value that is sent only once. But sending a number again
    # would wipe out what the visitor is typing, or pull a slider back.
    if isinstance(value, bool | str) or st.session_state.get(key) != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def field(holder: object, name: str, shown: object = None, choices: object = "") -> dict[str, Any]:
    """Widget arguments that edit an attribute. `shown` stands in for a value of None.

    Some widgets forget their value when their `choices` change, so those are part of the key.
    """
    value = getattr(holder, name)
    key = f"{type(holder).__name__}-{name}-{choices}"
    return bound(key, shown if value is None else value, partial(setattr, holder, name))


def data_menu(state: AppState, key: str) -> None:
    own = state.own_dataset
    titles = {_OWN: own.title} if own else {}
    titles |= {name: source.title for name, source in GENERATORS.items()}
    titles |= {name: sample.title for name, sample in SAMPLES.items()} | SCENES

    def choose(name: str) -> None:
        if name in SCENES:
            state.open(*build_scene(name), construction=name)
        elif name == _OWN and own:
            state.replace_dataset(own)
        else:
            recipe = OPENING_RECIPE if name == OPENING_RECIPE.name else Recipe(name)
            recipe = replace(recipe, centres=2) if name in ("moons", "rings") else recipe
            state.replace_dataset(recipe.build(), recipe)

    current = state.recipe.name if state.recipe else state.construction or _OWN
    st.selectbox(
        "Data",
        list(titles),
        format_func=titles.__getitem__,
        help="Upload a file, or adjust a generator, on the Data page.",
        **bound(key, current, choose),
    )


def aggregate_menu(**binding: Any) -> str:
    about = "How a point's distances to the members of a cluster become one number."
    return str(st.selectbox("Aggregate", AGGREGATES, help=about, width=108, **binding))


def alpha_input(label: str, usual: float, about: str, **binding: Any) -> float:
    """It can be cleared, which gives `usual`."""
    typed = st.number_input(
        label,
        min_value=1.0,
        max_value=MOST_ALPHA,
        value=None,
        step=0.05,
        format="%g",
        help=about,
        width=150,
        **binding,
    )
    return usual if typed is None else typed


def chart(
    figure: Spec, *, key: str, alt: str, height: int, zoom: bool = False, **more: Any
) -> None:
    config = {**theme.PLOTLY_CONFIG, "displayModeBar": "hover" if zoom else False}
    st.plotly_chart(figure, key=key, alt=alt, height=height, config=config, **more)


def download(label: str, make: Callable[[], bytes], name: str, **more: Any) -> None:
    """A CSV that is made only when asked for."""
    icon = ":material/download:"
    st.download_button(label, make, name, "text/csv", on_click="ignore", icon=icon, **more)


def heading(title: str, about: str = "") -> None:
    st.html(tag("div", tag("h3", title), tag("p", about), class_="ipviz-heading"))


def sentence(text: str, test_id: str) -> None:
    st.html(tag("p", text, class_="ipviz-sentence", data_testid=test_id))


def table(
    header: Sequence[object], rows: Iterable[Sequence[object]], *, test_id: str, most: int = 0
) -> None:
    """The first cell of a row names it. The table scrolls beyond a height of `most` pixels."""
    head = tag("thead", tag("tr", *(tag("th", cell, scope="col") for cell in header)))
    lines = (
        tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))
        for name, *cells in rows
    )
    limit = f"max-height: {most}px" if most else ""
    whole = tag("table", head, tag("tbody", *lines), data_testid=test_id)
    st.html(tag("div", whole, class_="ipviz-table", style=limit, tabindex=0))


def dot(colour: str) -> Markup:
    return tag("i", class_="ipviz-dot", style=f"background: {colour}")


def toned(text: str, good: bool | None) -> Markup:
    """Green for good news, orange for bad, and plain for None."""
    return tag("span", text, class_={True: "ipviz-good", False: "ipviz-bad", None: ""}[good])


def worst_with_doubt(worst: float, error: float, bound: float) -> tuple[str, str]:
    """An estimated worst violation with its standard error, and what is certain about it."""
    estimate = marked(f"{wording.ratio(worst)} ± {error:.2g}", estimated=True)
    return estimate, f"certainly at most {rounded_up(bound)}"
