"""A clustering's points in Plotly. An envious point has a ring in the colour that it envies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipviz import wording
from ipviz.arrays import Bools, Floats, Ints
from ipviz.figures import axes, palette, theme
from ipviz.figures.axes import Spec
from ipviz.figures.projections import Projection
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.sentences import marked

MOST_POINTS_IN_SVG = 3_000
# After this many clusters, colours and shapes repeat, so clusters can share a trace.
_STYLES = len(palette.COLOURS) * len(palette.SHAPES)
_MOST_CLUSTERS_IN_LEGEND = 30
# More rings than this would hide the points under them.
_MOST_RINGS_IN_A_CROWD = 300
_MOST_MOVERS_ENLARGED = 100


def marker_size(n_points: int) -> float:
    return float(np.clip(115 / np.sqrt(n_points), 3, 11))


def ringed_points(
    xy: Floats,
    codes: Ints,
    envied: Ints | None = None,
    *,
    size: ArrayLike,
    tooltips: Sequence[str] | NDArray[Any],
    names: Sequence[object] | NDArray[Any] | None = None,
    ids: Ints | None = None,
    faint: Bools | None = None,
) -> list[Spec]:
    """Return a trace of markers for each cluster, followed by traces of rings.

    Parameters
    ----------
    codes, envied : ndarray of int
        Each point's cluster, and the one that it envies, whose colour its ring has; -1 is none.
    size : float or ndarray
        In pixels, for all markers or for each.
    tooltips : sequence of str
        Each point's tooltip, already escaped.
    names : sequence, optional
        The clusters' names, for a legend.
    ids : ndarray of int, optional
        What a click on each point reports, as its ``customdata``.
    """
    sizes, tips = np.asarray(size, dtype=np.float64), np.asarray(tooltips, dtype=object)
    ids = np.arange(len(xy)) if ids is None else ids
    faint = np.zeros(len(xy), dtype=bool) if faint is None else faint
    kind = "scattergl" if len(xy) > MOST_POINTS_IN_SVG else "scatter"

    def trace(shown: Bools, pixels: Floats, marker: Spec, **more: object) -> Spec:
        x, y = xy[shown].T
        marker = marker | {"size": (pixels[shown] if pixels.ndim else pixels).tolist()}
        spots = {"x": x, "y": y, "customdata": ids[shown].tolist(), "mode": "markers"}
        # Plotly would otherwise dim everything but the point that was clicked.
        steady = {"unselected": {"marker": {"opacity": marker["opacity"]}}}
        return {"type": kind, **spots, "marker": marker, **steady, **more}

    traces = []
    styles = np.where(codes < 0, -1, codes % _STYLES)
    for opacity, layer in ((0.22, faint), (0.9, ~faint)):
        for style in np.unique(styles[layer]).tolist():
            shown = layer & (styles == style)
            look: Spec = {"color": theme.MUTED if style < 0 else palette.colour(style)}
            look |= {"symbol": palette.shape(max(style, 0)), "line": {"width": 0}}
            words: Spec = {"hovertext": tips[shown].tolist(), "hoverinfo": "text"}
            words["name"] = "" if names is None or style < 0 else axes.short(names[style])
            traces.append(trace(shown, sizes, look | {"opacity": opacity}, **words))
    if envied is not None:
        colours = np.where(envied < 0, -1, envied % len(palette.COLOURS))
        line = {"width": float(np.clip(sizes.min() / 5.5, 1.2, 3))}
        for colour in np.unique(colours[colours >= 0]).tolist():
            ring = {"symbol": "circle-open", "color": palette.colour(colour), "opacity": 0.95}
            quiet = {"hoverinfo": "skip", "showlegend": False}
            traces.append(trace(colours == colour, 1.6 * sizes + 3, ring | {"line": line}, **quiet))
    return traces


def envy_map(
    audited: AuditedClustering,
    picture: Projection,
    *,
    selected: int | None = None,
    moved: Bools | None = None,
    small: bool = False,
) -> Spec:
    """Draw a clustering. Given `moved`, the points that did not move are faint.

    Each marker's ``customdata`` is its point's row.
    """
    rows = picture.rows
    size: float | Floats = marker_size(len(rows)) * (0.62 if small else 1)
    if moved is not None and moved[rows].sum() <= _MOST_MOVERS_ENLARGED:
        size = np.maximum(size, 7.0 * moved[rows])
    traces = ringed_points(
        picture.xy,
        audited.codes[rows],
        np.where(ringed(audited, picture), audited.envied[rows], -1),
        size=size,
        tooltips=_tooltips(audited, rows),
        names=audited.names,
        ids=rows,
        faint=None if moved is None else ~moved[rows],
    )
    titles = (None if small else picture.axes) or ("", "")
    across, up = (
        {"title": axes.short(title, 40), "showticklabels": bool(title), "fixedrange": small}
        | {"showgrid": False, "zeroline": False, "automargin": bool(title)}
        for title in titles
    )
    edge = 2 if small else 8
    return axes.figure(
        traces,
        xaxis=across,
        yaxis=up | ({"scaleanchor": "x"} if picture.same_scale else {}),
        margin=dict.fromkeys("lrtb", edge),
        showlegend=not small and moved is None and len(audited.names) <= _MOST_CLUSTERS_IN_LEGEND,
        # The legend is at the bottom, because the toolbar would cover it at the top.
        legend={"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
        | {"itemsizing": "constant", "itemclick": False, "itemdoubleclick": False},
        annotations=[] if selected is None else _pointer(audited, picture, selected),
        hovermode="closest",
    )


def ringed(audited: AuditedClustering, picture: Projection) -> Bools:
    """Return which drawn points get a ring: all the envious, or in a large picture a sample."""
    envious = audited.audit.envious[picture.rows]
    if len(envious) > MOST_POINTS_IN_SVG:
        shuffled = np.random.default_rng(0).permutation(np.flatnonzero(envious))
        envious[shuffled[_MOST_RINGS_IN_A_CROWD:]] = False
    return envious


def map_caption(
    audited: AuditedClustering, picture: Projection, selected: int | None = None
) -> str:
    """What the rings mean, if there are any, and how the points are drawn."""
    caption = picture.caption
    if selected is not None and selected not in picture.rows:
        caption = f"The chosen point is not in the picture. {caption}"
    rings = int(ringed(audited, picture).sum())
    if rings == 0:
        return caption
    sampled = rings < audited.audit.envious[picture.rows].sum()
    some = f"A random {rings} envious points are ringed. " if sampled else ""
    return f"{some}A ring has the colour that its point envies. {caption}"


def _tooltips(audited: AuditedClustering, points: Ints) -> list[str]:
    audit, clusters = audited.audit, [theme.plain(name) for name in audited.names]
    columns = audited.dataset.names, audited.codes, audited.envied, audit.envious, audit.violation
    return [
        f"<b>{theme.plain(name)}</b><br>cluster {clusters[own]}"
        + (f", envies {clusters[envied]}" if envious else "")
        + f"<br>violation {marked(wording.ratio(violation), audit.estimated)}"
        for name, own, envied, envious, violation in zip(
            *(column[points].tolist() for column in columns), strict=True
        )
    ]


def _pointer(audited: AuditedClustering, picture: Projection, point: int) -> list[Spec]:
    """A label with an arrow to the point, placed towards the middle, if the point is drawn."""
    middle = (picture.xy.min(axis=0) + picture.xy.max(axis=0)) / 2
    return [
        {
            "x": x,
            "y": y,
            "ax": -60 if x > middle[0] else 60,
            "ay": 48 if y > middle[1] else -48,
            "text": axes.short(audited.dataset.names[point], 24),
            "font": {"color": "white", "size": 14},
            "bgcolor": theme.ACCENT,
            "borderpad": 4,
            "arrowcolor": theme.ACCENT,
            "arrowwidth": 2,
            "arrowhead": 2,
            "standoff": 7,
        }
        for x, y in picture.xy[picture.rows == point].tolist()
    ]
