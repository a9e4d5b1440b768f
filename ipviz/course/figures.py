"""The figures that only the lessons use, as plain Plotly dictionaries."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.figures import axes, theme
from ipviz.figures.axes import Spec
from ipviz.figures.envy_map import ringed_points
from ipviz.trace import Step

_FEW = 40
# A marker that shows among others of any colour, on a light page and on a dark one.
_STANDING_OUT: Spec = {"color": "#fff", "opacity": 1, "line": {"width": 2, "color": "#10141b"}}
_MOST_TICKS = 6
_LEDGER_LOOKS: dict[str, Spec] = {
    "Gain": {"mode": "markers", "marker": {"color": theme.ACCENT, "size": 18}},
    "Its floor": {"mode": "lines", "line": {"color": theme.ACCENT, "width": 4}},
    "Its ceiling": {
        "mode": "lines",
        "line": {"color": theme.MERGE, "width": 4, "dash": "dash"},
        "fill": "tonexty",
        "fillcolor": theme.translucent(theme.MUTED, 0.18),
    },
    "Cost": {"mode": "markers", "marker": {"color": theme.MERGE, "symbol": "diamond", "size": 18}},
}
_POTENTIAL_AXIS = "Potential (log scale)"
_SAMPLING_COLOURS = (theme.MERGE, theme.ACCENT)
_JITTER = 0.22
_STEP_MARKS = {
    "refresh": ("triangle-down", theme.MERGE),
    "merge": ("diamond", theme.MUTED),
    "split": ("square", theme.SPLIT),
    "move": ("circle", theme.ACCENT),
}


def points_figure(
    points: Floats,
    codes: Ints,
    envied: Ints | None,
    names: Sequence[str],
    *,
    named: Sequence[int] = (),
    size: float | None = None,
    centres: Sequence[Floats] = (),
    titles: tuple[str, str] | None = None,
    spans: Mapping[str, tuple[int, int]] | None = None,
) -> Spec:
    """A small clustering, drawn to scale and large enough for a lecture room.

    `codes` and `envied` are as in `ringed_points`. The axes are drawn only if they have `titles`.
    Each of `spans` is a labelled line between two points.
    """
    size = size or (19 if len(points) <= _FEW else 10)
    texts = [theme.plain(name) for name in names]
    traces = ringed_points(points, codes, envied, size=size, tooltips=texts)
    for x, y in centres:
        cross = {"x": [x], "y": [y], "marker": {"symbol": "x", "size": 22, **_STANDING_OUT}}
        traces.append({"type": "scatter", "mode": "markers", "hoverinfo": "skip", **cross})
    lift = 0.8 * size + 2
    notes = [
        {"x": points[row, 0], "y": points[row, 1], "text": f"<b>{texts[row]}</b>"}
        | {"showarrow": False, "yanchor": "bottom", "yshift": lift, "font": {"size": 17}}
        for row in named
    ]
    lines = []
    for text, ends in (spans or {}).items():
        (x0, y0), (x1, y1) = points[list(ends)].tolist()
        look = {"type": "line", "layer": "below", "line": {"color": theme.ACCENT, "width": 3}}
        lines.append(look | {"x0": x0, "y0": y0, "x1": x1, "y1": y1})
        upright = abs(y1 - y0) > abs(x1 - x0)
        beside = {"xanchor": "right", "xshift": -4} if upright else {"yanchor": "bottom"}
        middle = {"x": (x0 + x1) / 2, "y": (y0 + y1) / 2}
        notes.append(middle | beside | {"text": text, "showarrow": False, "font": {"size": 17}})
    # The margins hold the rings and names of the outermost points, whatever the figure's size.
    high = points[list(named), 1] > np.quantile([points[:, 1].min(), points[:, 1].max()], 0.7)
    margin = dict.fromkeys("lrb", lift + 6) | {"t": lift + (26 if high.any() else 6)}
    room = 0.01 * np.ptp(points, axis=0).max()
    ranges = np.column_stack([points.min(axis=0) - room, points.max(axis=0) + room]).tolist()
    # Without `constrain`, Plotly widens the ranges at every resize and never narrows them again.
    still = {"fixedrange": True, "constrain": "domain", "zeroline": False, "showgrid": False}
    across, up = (
        still | {"range": span, "visible": bool(title), "title": title, "showline": True}
        for span, title in zip(ranges, titles or ("", ""), strict=True)
    )
    return axes.figure(
        [trace | {"cliponaxis": False} for trace in traces],
        xaxis=across,
        yaxis=up | {"scaleanchor": "x"},
        annotations=notes,
        shapes=lines,
        margin=margin,
    )


def titled_rows(count: int) -> Spec:
    """The axis for rows at 0, 1, ... from the top, each named above it so that it fits a phone."""
    return {"visible": False, "fixedrange": True, "range": [count - 0.6, -0.7]}


def row_title(text: str, above: float) -> Spec:
    place = {"x": 0, "xref": "paper", "xanchor": "left", "y": above, "yanchor": "bottom"}
    return {**place, "text": text, "showarrow": False, "font": {"size": 18}}


def sparse_log_axis(low: float, high: float, **more: Any) -> Spec:
    axis = axes.log_axis(low, high, fixedrange=True, showgrid=True, tickangle=0, **more)
    every = -(-len(axis["tickvals"]) // _MOST_TICKS)
    return axis | {name: axis[name][::every] for name in ("tickvals", "ticktext")}


class Ledger(NamedTuple):
    """For each move: the potential gained by leaving and spent on joining, and their bounds."""

    gain: Floats
    least_gain: Floats
    most_cost: Floats
    cost: Floats


def ledger_figure(ledger: Ledger) -> Spec:
    """Each move's gain and cost. The grey band between their bounds is the guaranteed fall."""
    moves = np.arange(1, len(ledger.gain) + 1)
    traces = [
        {"type": "scatter", "name": name, "x": moves, "y": values, "legendrank": rank, **look}
        | {"hovertemplate": "move %{x}: %{y:.3g}"}
        for rank, (name, look), values in zip(
            (1, 2, 4, 3), _LEDGER_LOOKS.items(), ledger, strict=True
        )
    ]
    low, high = np.min(ledger) / 1.6, np.max(ledger) * 1.6
    return axes.figure(
        traces,
        xaxis={"title": "Move", "dtick": 1, "fixedrange": True, "zeroline": False},
        yaxis=axes.log_axis(low, high, title=_POTENTIAL_AXIS, fixedrange=True),
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": 17}}
        | {"traceorder": "normal"},
    )


def changes_figure(changes: Mapping[str, float]) -> Spec:
    """A bar for each change in potential, on a log axis; a fall is a gain."""
    sizes = np.abs(list(changes.values()))
    falls = [change < 0 for change in changes.values()]
    notes = [
        row_title(f"{name} {'gains' if fall else 'costs'} <b>{wording.number(size)}</b>", row - 0.2)
        for row, (name, fall, size) in enumerate(zip(changes, falls, sizes, strict=True))
    ]
    bars: Spec = {"type": "bar", "orientation": "h", "x": sizes, "y": list(range(len(sizes)))}
    bars |= {"marker": {"color": [theme.ACCENT if fall else theme.MERGE for fall in falls]}}
    return axes.figure(
        [bars | {"hoverinfo": "skip", "width": 0.4}],
        xaxis=sparse_log_axis(sizes.min() / 5, sizes.max() * 2, title=_POTENTIAL_AXIS),
        yaxis=titled_rows(len(sizes)),
        annotations=notes,
    )


class Sampling(NamedTuple):
    """One way to sample. `estimate` comes from the members `drawn`, `repeats` from other draws."""

    name: str
    drawn: Ints
    estimate: float
    repeats: Floats


def draws_figure(distances: Floats, methods: Sequence[Sampling]) -> Spec:
    """The members that each method drew, placed by their `distances` from one point."""
    traces, heights = [], _jitter(len(distances))
    for row, (method, colour) in enumerate(zip(methods, _SAMPLING_COLOURS, strict=True)):
        drawn, times = np.unique(method.drawn, return_counts=True)
        traces += [
            _dots(distances, row + heights, color=theme.MUTED, size=6, opacity=0.45),
            _dots(distances[drawn], row + heights[drawn], color=colour, size=12 * np.sqrt(times)),
        ]
    names = [method.name for method in methods]
    return _rows_figure(traces, names, distances, "Distance from P (log scale)")


def estimates_figure(truth: float, methods: Sequence[Sampling]) -> Spec:
    traces = []
    for row, (method, colour) in enumerate(zip(methods, _SAMPLING_COLOURS, strict=True)):
        heights = row + _jitter(len(method.repeats))
        traces += [
            _dots(method.repeats, heights, color=colour, size=7, opacity=0.45),
            _dots([method.estimate], [row], size=19, symbol="diamond", **_STANDING_OUT),
        ]
    names = [f"{each.name}: <b>{wording.number(each.estimate)}</b>" for each in methods]
    estimates = np.concatenate([[*each.repeats, each.estimate, truth] for each in methods])
    rules = [
        axes.rule("x", truth) | {"yref": "y", "y0": row - _JITTER - 0.05, "y1": row + _JITTER + 0.1}
        for row in range(len(methods))
    ]
    return _rows_figure(traces, names, estimates, "Estimate (log scale)", shapes=rules)


def _jitter(count: int) -> Floats:
    """Random heights, which only keep the marks apart."""
    return np.random.default_rng(0).uniform(-_JITTER, _JITTER, count)


def _dots(x: object, y: object, **marker: object) -> Spec:
    look = {"opacity": 0.85, "line": {"width": 0}, **marker}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": look} | {
        "hovertemplate": "%{x:.3g}<extra></extra>"
    }


def _rows_figure(
    traces: list[Spec], names: list[str], values: Floats, title: str, **more: object
) -> Spec:
    return axes.figure(
        traces,
        xaxis=sparse_log_axis(values.min() / 1.4, values.max() * 1.4, title=title),
        yaxis=titled_rows(len(names)),
        annotations=[row_title(name, row - _JITTER - 0.1) for row, name in enumerate(names)],
        margin=dict.fromkeys("lrtb", 8),
        **more,
    )


class Drift(NamedTuple):
    """The bound on the error after each move, and the largest true error of any point."""

    bounds: Floats
    errors: Floats
    budget: float

    @property
    def refreshes(self) -> int:
        return int((self.bounds > self.budget).sum())


def drift_figure(drift: Drift) -> Spec:
    """How stale one cluster's mean distances get between refreshes."""
    moves, over = np.arange(1, len(drift.bounds) + 1), drift.bounds > drift.budget

    def sawtooth(values: Floats) -> Spec:
        """A refresh happens between two moves, so the line drops straight down."""
        heights = np.column_stack([values, np.where(over, 0, values)]).ravel()
        return {"x": np.append(0, moves.repeat(2)), "y": np.append(0, heights), "mode": "lines"}

    shade = {"fill": "tozeroy", "fillcolor": theme.translucent(theme.MUTED, 0.35)}
    marker = {"color": theme.MERGE, "size": 17, "symbol": "triangle-down"}
    traces = [
        sawtooth(drift.errors) | shade | {"line": {"width": 0}},
        sawtooth(drift.bounds) | {"line": {"color": theme.ACCENT, "width": 4}},
        {"x": moves[over], "y": drift.bounds[over], "mode": "markers", "marker": marker},
    ]
    ticks = {"tickvals": [0, drift.budget], "ticktext": ["0", "budget"], "tickfont": {"size": 16}}
    return axes.figure(
        [{"type": "scatter", "cliponaxis": False, **trace} for trace in traces],
        xaxis={"title": "Moves", "fixedrange": True, "range": [0, len(moves)], "nticks": 6},
        yaxis=ticks | {"fixedrange": True, "range": [0, 1.1 * drift.bounds.max()]},
        shapes=[axes.rule("y", drift.budget)],
        margin={"l": 8, "r": 18, "t": 8, "b": 8},
        hovermode=False,
    )


def epochs_figure(steps: Sequence[Step]) -> Spec:
    """The potential in a run of `fast`. A dashed line marks half of each epoch's first value."""
    potentials = np.array([step.potential for step in steps], dtype=np.float64)
    kinds = np.array([step.kind for step in steps])
    starts = np.flatnonzero(kinds == "epoch").tolist()
    shapes, titles = [], []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(steps)], strict=True), 1):
        span = {"x0": start - 0.4, "x1": end - 0.6}
        shade = {"fillcolor": theme.translucent(theme.MUTED, 0.13), "line": {"width": 0}}
        shapes += [
            {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"} | shade | span,
            axes.rule("y", potentials[start] / 2) | {"xref": "x"} | span,
        ]
        titles.append(axes.note_above((start + end - 1) / 2, f"Epoch {number}", font={"size": 17}))
    line = {"color": theme.ACCENT, "width": 3}
    traces: list[Spec] = [{"y": potentials, "mode": "lines", "line": line, "showlegend": False}]
    for kind, (symbol, colour) in _STEP_MARKS.items():
        at = np.flatnonzero(kinds == kind)
        marker = {"symbol": symbol, "color": colour, "size": 16}
        traces.append(
            {"x": at, "y": potentials[at], "name": kind, "mode": "markers", "marker": marker}
        )
    low, high = potentials.min() / 3, potentials.max() * 1.6
    return axes.figure(
        [{"type": "scatter", **trace} for trace in traces],
        xaxis={"visible": False, "fixedrange": True, "range": [0.4, len(steps) - 0.4]},
        yaxis=sparse_log_axis(low, high, title="Potential (log scale)"),
        shapes=shapes,
        annotations=titles,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "font": {"size": 16}},
        hovermode=False,
    )
