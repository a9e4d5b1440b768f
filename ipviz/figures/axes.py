"""Axes, reference lines and the layout that the Plotly figures share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.figures import theme

Spec = dict[str, Any]

LONGEST_NAME = 18


def short(name: object, length: int = LONGEST_NAME) -> str:
    """A user's text, cut to fit a tick or a legend, and escaped."""
    text = str(name)
    return theme.plain(text if len(text) <= length else f"{text[: length - 1]}…")


def named_axis(names: Iterable[object], **more: Any) -> Spec:
    """An axis with a name at each of 0, 1, ... A category axis would sort or merge the names."""
    ticks = [short(name) for name in names]
    return {
        "tickvals": list(range(len(ticks))),
        "ticktext": ticks,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        **more,
    }


def downwards(names: Iterable[object], fewest: int = 0, **more: Any) -> Spec:
    """A `named_axis` that reads from the top, with room for at least `fewest` names."""
    axis = named_axis(names, ticklabelstandoff=6, **more)
    return axis | {"range": [max(fewest, len(axis["tickvals"])) - 0.5, -0.5]}


def round_ticks(low: float, high: float) -> list[float]:
    """Ticks for a log axis: 1, 2 and 5 times the powers of ten, or fewer over a long range."""
    first, last = int(np.floor(np.log10(low))), int(np.ceil(np.log10(high)))
    leads = (1, 2, 5) if last - first <= 4 else (1,)
    powers = range(first, last + 1, 1 + (last - first) // 10)
    ticks = (lead * 10.0**power for power in powers for lead in leads)
    return [tick for tick in ticks if low <= tick <= high]


def log_axis(low: float, high: float, **more: Any) -> Spec:
    """A log axis over this range, with plain numbers for ticks."""
    ticks = round_ticks(low, high)
    axis = {"type": "log", "range": np.log10([low, high]).tolist(), **more}
    return axis | {"tickvals": ticks, "ticktext": [wording.number(tick) for tick in ticks]}


def rule(direction: str, at: float) -> Spec:
    """A dashed line right across a chart, where the axis `direction` ("x" or "y") is `at`."""
    along = "y" if direction == "x" else "x"
    ends = {f"{direction}0": at, f"{direction}1": at, f"{along}0": 0, f"{along}1": 1}
    line = {"color": theme.MUTED, "width": 2, "dash": "dash"}
    return {"type": "line", f"{along}ref": "paper", "line": line, **ends}


def note_above(at: float, text: str, **more: Any) -> Spec:
    """A label above the chart, for a vertical `rule`."""
    place = {"x": at, "y": 1, "yref": "paper", "yanchor": "bottom"}
    return {**place, "text": text, "showarrow": False, **more}


def figure(traces: list[Spec], **layout: Any) -> Spec:
    """Assemble a figure, with type large enough for a projector and by default no legend."""
    for name in ("xaxis", "yaxis"):
        axis = layout[name] = {"tickfont": {"size": 13}, **layout.get(name, {})}
        if isinstance(axis.get("title"), str):
            axis["title"] = {"text": axis["title"], "standoff": 8, "font": {"size": 14}}
    defaults = {"showlegend": False, "font": {"size": 13}, "hoverlabel": {"align": "left"}}
    return {"data": traces, "layout": theme.layout(**(defaults | layout))}
