"""The pieces that Data, Inspect and Compare are built from: controls, charts and tables."""

import hashlib
import html
import inspect
import math
import secrets
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz import wording
from ipviz.app.components import component
from ipviz.figures import palette, theme
from ipviz.figures.axes import Spec
from ipviz.figures.projections import Projection
from ipviz.stability.aggregates import AGGREGATES
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.sentences import marked, rounded_up

MOST_ALPHA = 1e6

_SCRIPTS = Path(__file__).parent / "js"
_NOISE_RULES = {"leave-out": "Leave row out", "cluster": "A cluster"}
_GLOSSARY = {
    "Violation": "a point's distance to its own cluster ÷ that to the nearest other. Above 1, it "
    "would rather be there.",
    "Envious": "having a violation above α. Such a point wears a ring.",
    "α": "the largest violation that is tolerated. Only α = 1 means no envy at all.",
    "Metric": "how two points' distance is measured. Check a clustering under the metric and "
    "scaling that it was made with; both are on the Data page.",
    "Aggregate": "what makes one distance to a cluster: the mean, median, max or min.",
    "Silhouette": "the usual score of a clustering, from −1 to 1; higher is better. A point's own "
    "is negative just when its violation by the mean is above 1.",
    "Potential": "one score for how spread out the clusters are, which the searches lower.",
    "Group": "a value of some other column, such as a region. It is never a cluster.",
    "≈": "an estimate from sampled distances. After ± comes its standard error.",
}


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
    st.html(Path(__file__).with_name("elements.css"))


def control_row(name: str) -> DeltaGenerator:
    return st.container(
        key=f"ipviz-row-{name}", horizontal=True, vertical_alignment="bottom", gap="xsmall"
    )


def columns(name: str, count: int) -> list[DeltaGenerator]:
    """Columns that stack on a narrow screen. elements.css sets their widths, by `name`."""
    row = st.container(key=f"ipviz-columns-{name}")
    return [row.container(gap="xsmall", height="stretch") for _ in range(count)]


def noise_menu(**binding: Any) -> None:
    about = "Methods such as DBSCAN give -1 to the points that they take for noise."
    titles = _NOISE_RULES
    st.selectbox("Label -1", list(titles), format_func=titles.__getitem__, help=about, **binding)


def aggregate_menu(**binding: Any) -> str:
    about = "How a point's distances to the members of a cluster become one number."
    return str(st.selectbox("Aggregate", AGGREGATES, help=about, width=108, **binding))


def alpha_input(label: str, usual: float, about: str, **binding: Any) -> float:
    """A number box for α, which returns `usual` when it is empty."""
    typed = st.number_input(
        label,
        min_value=1.0,
        max_value=MOST_ALPHA,
        value=None,
        step=0.05,
        format="%.5g",
        help=about,
        width=150,
        **binding,
    )
    return usual if typed is None else typed


def chart(
    figure: Spec, *, key: str, alt: str, height: int, zoom: bool = False, **more: Any
) -> None:
    config = {
        **theme.PLOTLY_CONFIG,
        "displayModeBar": "hover" if zoom else False,
        "scrollZoom": zoom,
    }
    st.plotly_chart(figure, key=key, height=height, config=config, **described(alt), **more)


def described(alt: str) -> dict[str, Any]:
    """The argument that describes a chart or a data frame, where Streamlit is new enough."""
    return if_known(st.plotly_chart, alt=alt) and if_known(st.dataframe, alt=alt)


def if_known(widget: Callable[..., object], **options: object) -> dict[str, Any]:
    """Return those of a widget's `options` that the installed Streamlit supports."""
    known = inspect.signature(widget).parameters
    return {name: value for name, value in options.items() if name in known}


def keep_zoom(key: str, picture: Projection) -> None:
    """Let the chart with this `key` stay zoomed for as long as it shows the same picture."""
    data = {"chart": key, "picture": hashlib.sha256(picture.xy.tobytes()).hexdigest()}
    component("zoom", _SCRIPTS / "zoom.js")(data=data, key=f"ipviz-unseen-{key}")


def heading(title: str, about: str = "") -> None:
    st.html(tag("div", tag("h3", title), tag("p", about), class_="ipviz-heading"))


def sentence(text: str, test_id: str) -> None:
    st.html(tag("p", text, class_="ipviz-sentence", data_testid=test_id))


def table(
    header: Sequence[object],
    rows: Iterable[Sequence[object]],
    *,
    test_id: str,
    most: int = 0,
    on_press: Callable[[str], None] | None = None,
) -> None:
    """The first cell of a row names it. The table scrolls beyond a height of `most` pixels.

    `on_press` is given the value of a button in the table, when one is pressed.
    """
    head = tag("thead", tag("tr", *(tag("th", cell, scope="col") for cell in header)))
    lines = (
        tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))
        for name, *cells in rows
    )
    limit = f"max-height: {most}px" if most else ""
    whole = tag("table", head, tag("tbody", *lines), data_testid=test_id)
    st.html(tag("div", whole, class_="ipviz-table", style=limit, tabindex=0))
    if on_press is not None:
        _hear_presses(test_id, on_press)


def _hear_presses(test_id: str, on_press: Callable[[str], None]) -> None:
    """Hand each press over once. Streamlit keeps only a widget's latest value, and may skip a
    callback, so the browser repeats every press until it is told that the press was heard."""
    key = f"ipviz-unseen-{test_id}"
    heard: list[str] = st.session_state.setdefault(f"{key}-heard", [])

    def pressed() -> None:
        for press in (st.session_state[key].get("presses") or {}).get("waiting", ()):
            if press["id"] not in heard:
                heard.append(press["id"])
                on_press(press["value"])

    mount = component("pressing", _SCRIPTS / "pressing.js")
    # The serial makes the script run after every rerun, to repeat what has not been heard.
    data = {"table": test_id, "heard": heard[-100:], "serial": secrets.token_hex(4)}
    mount(data=data, key=key, on_presses_change=pressed)


def dot(colour: str) -> Markup:
    return tag("i", class_="ipviz-dot", style=f"background: {colour}")


def cluster_name(audited: AuditedClustering, code: int, noun: str = "") -> Markup:
    """A cluster's name with a dot of its colour. `noun` goes before a name that is a number."""
    name = str(audited.names[code])
    text = noun + name if name.lstrip("-").isdigit() else name
    return tag("span", dot(palette.colour(code)), text, class_="ipviz-cluster")


def glossary() -> Markup:
    entries = (tag("p", tag("b", term), f": {text}") for term, text in _GLOSSARY.items())
    opener = tag("summary", "What the words mean")
    return tag("details", opener, tag("div", *entries), class_="ipviz-glossary")


def worst_with_error(worst: float, error: float, bound: float) -> tuple[str, str]:
    """An estimated worst violation with its standard error, and what is certain about it."""
    margin = f" ± {error:.2g}" if error > 0 else ""
    estimate = marked(wording.ratio(worst) + margin, estimated=True)
    return estimate, f"certainly at most {rounded_up(bound)}" if math.isfinite(bound) else ""
