"""The player's curves, as plain Plotly dictionaries.

The player positions its cursor from the layout, so every range is fixed and margins are in ems.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.figures import theme
from ipviz.figures.axes import Spec

_BUCKETS = 400
_MOST_MARKS = 150
# The potential's axis spans at least this share of its height, so that noise is drawn flat.
_LEAST_SPAN = 0.2


def potential_figure(
    potential: Floats, kinds: Sequence[str], *, band: Floats | None, estimated: bool
) -> Spec:
    """The potential at each step, with merges and splits marked. `band` holds its two bounds."""
    traces = [] if band is None else _band(band)
    traces.append(_line(potential, theme.ACCENT, dotted=estimated))
    for kind, symbol, colour in (
        ("merge", "triangle-up", theme.MERGE),
        ("split", "triangle-down", theme.SPLIT),
    ):
        steps = np.flatnonzero(np.asarray(kinds) == kind)
        if len(steps):
            steps = steps[:: -(-len(steps) // _MOST_MARKS)]
            marker = {"symbol": symbol, "color": colour, "size": 11 if len(steps) < 20 else 6}
            marks = _trace(potential, steps, mode="markers", marker=marker, name=kind)
            # The player reveals a mark at the step in its `customdata`.
            traces.append(marks | {"customdata": marks["x"]})
    low, high = _extent(potential if band is None else np.append(band, potential))
    middle, reach = (low + high) / 2, 0.58 * (max(high - low, _LEAST_SPAN * abs(high)) or 1)
    return _figure(traces, len(potential), {"range": [middle - reach, middle + reach]})


def violation_figure(worst: Floats, alpha: float, *, estimated: bool) -> Spec:
    """The worst violation at each step, against α. An infinite one is drawn along the top."""
    low, high = _extent(np.append(worst, alpha))
    positive_low, _ = _extent(np.append(worst[worst > 0], alpha if alpha > 0 else high))
    logarithmic = high > 30 * max(positive_low, 1)
    if logarithmic:
        low, high = positive_low / 1.5, high * 2
        axis = {"type": "log", "range": np.log10([low, high]).tolist()}
        axis["dtick"] = int(np.ceil(np.log10(high / low) / 3))
    else:
        low, high = 0, 1.1 * high or 1
        axis = {"range": [low, high]}
    line = _line(np.clip(worst, low, high), theme.ALARM, dotted=estimated)
    figure = _figure([line], len(worst), axis)
    if np.isfinite(alpha):
        level = max(alpha, low)
        across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
        figure["layout"]["shapes"] = [{**across, "line": {"width": 1.4, "dash": "dash"}}]
    return figure


def envious_figure(envious: Floats, *, estimated: bool) -> Spec:
    """How many points are envious at each step."""
    line = _line(envious, theme.MUTED, dotted=estimated)
    line |= {"fill": "tozeroy", "fillcolor": theme.translucent(theme.MUTED, 0.25)}
    high = max(1, _extent(envious)[1])
    axis: Spec = {"range": [0, 1.1 * high], **({"dtick": 1} if high < 4 else {})}
    return _figure([line], len(envious), axis)


def outline_steps(values: Floats) -> Ints:
    """Enough of the steps to draw the curve: the ends, and the extremes of each short stretch."""
    if len(values) <= 4 * _BUCKETS:
        return np.arange(len(values))
    kept = [0, len(values) - 1]
    for stretch in np.array_split(np.arange(len(values)), _BUCKETS):
        kept += [stretch[values[stretch].argmin()], stretch[values[stretch].argmax()]]
    return np.unique(kept)


def _trace(values: Floats, steps: Ints, **style: Any) -> Spec:
    heights = [value if np.isfinite(value) else None for value in values[steps].tolist()]
    return {"type": "scatter", "x": steps.tolist(), "y": heights, "cliponaxis": False, **style}


def _line(values: Floats, colour: str, *, dotted: bool) -> Spec:
    line = {"color": colour, "width": 2.4, "dash": "dot" if dotted else "solid"}
    return _trace(values, outline_steps(values), mode="lines", line=line)


def _band(band: Floats) -> list[Spec]:
    lower, upper = (
        _trace(bound, outline_steps(bound), mode="lines", line={"width": 0}) for bound in band
    )
    return [lower, upper | {"fill": "tonexty", "fillcolor": theme.translucent(theme.ACCENT, 0.25)}]


def _extent(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)


def _figure(traces: list[Spec], n_steps: int, yaxis: Spec) -> Spec:
    last = max(1, n_steps - 1)
    xaxis = {"range": [-0.02 * last, 1.02 * last], "showgrid": False, "showline": True, "nticks": 6}
    xaxis |= {"tickprefix": "step ", "showtickprefix": "first", "tickangle": 0}
    # Plotly would write the first tick of a long run as "0k".
    xaxis["tickformat"] = "~s"
    layout = {
        "margin": {"l": 2.7, "r": 0.7, "t": 0.4, "b": 1.3},
        "showlegend": False,
        "xaxis": xaxis | ({"dtick": 1} if last < 6 else {}),
        "yaxis": {"ticksuffix": " ", **yaxis},
    }
    return {"data": traces, "layout": layout}
