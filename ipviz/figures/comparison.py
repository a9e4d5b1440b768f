"""Compare's charts: each method's scores across k, and its cost across the number of points."""

from collections.abc import Sequence

import numpy as np

from ipviz import wording
from ipviz.figures import axes, palette
from ipviz.figures.axes import Spec
from ipviz.studies.baselines import BASELINES
from ipviz.studies.comparison import GIVEN, Score
from ipviz.studies.scale import METHODS, Measurement
from ipviz.studies.sentences import marked, percent

# The fields of a `Score` that are drawn across k.
MEASURES = {
    "envious_share": "Envious share",
    "worst": "Worst violation",
    "silhouette": "Silhouette",
    "potential": "Potential",
}


def across_k(scores: Sequence[Score], measure: str, methods: Sequence[str], alpha: float) -> Spec:
    """A line for each method, styled by its place in `methods`. An infinite value is a gap."""
    write = percent if measure == "envious_share" else wording.ratio
    traces = []
    for style, method in enumerate(methods):
        if own := [score for score in scores if score.method == method]:
            values = [getattr(score, measure) for score in own]
            tips = [
                f"{method}, k = {score.k}: {marked(write(value), _is_estimate(score, measure))}"
                for score, value in zip(own, values, strict=True)
            ]
            traces.append(_line(method, style, [score.k for score in own], values, tips))
    heights = np.array([getattr(score, measure) for score in scores])
    heights = heights[np.isfinite(heights)]
    yaxis: Spec = {}
    if measure == "envious_share":
        yaxis = {"tickformat": ".1~%", "rangemode": "tozero"}
        yaxis |= {} if heights.any() else {"range": [-0.001, 0.01]}
    elif measure == "worst" and heights.max(initial=0) > 5:
        yaxis = axes.log_axis(max(0.1, min(alpha, heights.min())) / 1.2, 1.2 * max(alpha, *heights))
    ks = {score.k for score in scores}
    # Drawn last to first, so that the first method is never hidden.
    return axes.figure(
        traces[::-1],
        xaxis={"tickprefix": "k = ", "showtickprefix": "first", "fixedrange": True}
        | {"dtick": 1 if len(ks) <= 15 else 2, "tickangle": 0},
        yaxis=yaxis | {"fixedrange": True},
        shapes=[axes.rule("y", alpha)] if measure == "worst" else [],
        margin={"l": 8, "r": 8, "t": 6, "b": 6},
    )


def across_n(measurements: Sequence[Measurement], measure: str) -> Spec:
    """`measure` is "seconds" or "evaluations". Both axes are logarithmic."""
    unit = "s" if measure == "seconds" else "distances"
    traces = []
    for style, method in enumerate(METHODS):
        own = [found for found in measurements if found.method == method]
        sizes, costs = [found.n for found in own], [getattr(found, measure) for found in own]
        tips = [
            f"{method}, {n:,} points: {wording.number(cost)} {unit}"
            for n, cost in zip(sizes, costs, strict=True)
        ]
        traces.append(_line(method, style, sizes, costs, tips))
    sizes = [found.n for found in measurements]
    costs = [getattr(found, measure) for found in measurements]
    if measure == "seconds":
        yaxis = axes.log_axis(min(costs) / 1.5, max(costs) * 1.5, title="Seconds")
    else:
        yaxis = {"type": "log", "dtick": 1, "exponentformat": "power"}
        yaxis["title"] = "Distance evaluations"
    return axes.figure(
        traces,
        xaxis=axes.log_axis(min(sizes) / 1.15, max(sizes) * 1.15, title="Points, n", showgrid=True),
        yaxis=yaxis,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 14}},
    )


def _is_estimate(score: Score, measure: str) -> bool:
    return score.estimated and not (measure == "envious_share" and score.verified_stable)


def _line(method: str, style: int, x: list[int], y: list[float], tips: list[str]) -> Spec:
    colour = palette.LINE_COLOURS[style]
    return {
        "type": "scatter",
        "name": method,
        "x": x,
        "y": [value if np.isfinite(value) else None for value in y],
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2.2, "dash": "dot" if method in BASELINES else "solid"},
        "marker": {
            "color": colour,
            "symbol": palette.shape(style),
            "size": 15 if method == GIVEN else 8,
        },
        "cliponaxis": False,
        "hovertext": tips,
        "hoverinfo": "text",
    }
