"""Inspect's charts: the spread of violations, who envies whom, envy by group, and repairs."""

import math
from collections.abc import Sequence

import numpy as np

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.figures import axes, palette, theme
from ipviz.figures.axes import Spec
from ipviz.stability.findings import Audit, rows_of, silhouette_of
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.repair import Offer
from ipviz.studies.sentences import marked, percent
from ipviz.studies.summaries import Tally, envy_between, interval_texts

_BINS = 36
# If a violation exceeds the first value, the axis is logarithmic and begins at the second.
_LINEAR_UP_TO, _LOG_FROM = 6.0, 0.05
_MOST_STEPS_IN_OUTLINE = 120
_MOST_OUTLINES = 40
_MOST_IN_FULL_MATRIX, _MOST_IN_MATRIX = 12, 30


def violation_histogram(audited: AuditedClustering) -> Spec:
    """A histogram of violations in which no bar straddles α, and infinity has its own bar."""
    audit = audited.audit
    finite = np.isfinite(audit.violation)
    largest = float(audit.violation[finite].max(initial=0))
    # A threshold far above every violation would squeeze them all into one bar.
    alpha_in_view = audit.alpha <= 3 * max(largest, 1) or not finite.all()
    top = max(largest, audit.alpha if alpha_in_view else 1)
    logarithmic = top > _LINEAR_UP_TO

    def place(values: Floats | float) -> Floats:
        return np.log10(np.maximum(values, _LOG_FROM)) if logarithmic else np.asarray(values)

    start, level = float(place(0)), float(place(audit.alpha if alpha_in_view else 1))
    below = max(1, round(_BINS * (level - start) / (float(place(top)) - start)))
    width = (level - start) / below
    bins = np.ceil((place(audit.violation[finite]) - start) / width).astype(np.int64) - 1
    if alpha_in_view:
        bins = np.where(audit.envious[finite], np.maximum(bins, below), np.minimum(bins, below - 1))
    counts = np.bincount(np.maximum(bins, 0), minlength=below + 1)
    edges = start + width * np.arange(len(counts) + 1)
    ends = [0, *map(wording.number, (10**edges if logarithmic else edges)[1:])]
    spans = [f"{ends[at]} to {ends[at + 1]}" for at in range(len(counts))]
    middles, right = (edges[:-1] + width / 2).tolist(), float(edges[-1])

    if logarithmic:
        ticks = axes.round_ticks(2 * _LOG_FROM, 10**right)
    else:
        ticks = np.arange(0, right, 0.25 if right < 2 else 0.5 if right < 4 else 1).tolist()
    places = place(np.array(ticks)).tolist()
    if not finite.all():
        middles, spans = [*middles, right + 2.5 * width], [*spans, "infinite"]
        counts, right = np.append(counts, np.count_nonzero(~finite)), right + 4 * width
        ticks, places = [*ticks, np.inf], [*places, middles[-1]]

    bars = {
        "type": "bar",
        "x": middles,
        "y": counts.tolist(),
        "width": 0.9 * width,
        "marker": {
            "color": [theme.ALARM if alpha_in_view and x > level else theme.ACCENT for x in middles]
        },
        "hovertext": [
            f"violation {span}: {marked(wording.count(count, 'point'), audit.estimated)}"
            for span, count in zip(spans, counts.tolist(), strict=True)
        ],
        "hoverinfo": "text",
    }
    texts = [wording.number(tick) for tick in ticks]
    title = "Violation: own ÷ nearest other distance"
    if audited.aggregate == "mean":
        scores = silhouette_of(np.array(ticks))
        texts = [f"{text}<br><i>{_signed(s)}</i>" for text, s in zip(texts, scores, strict=True)]
        title = "Violation, and under it <i>the silhouette</i>"
    if logarithmic:
        title += " (log scale)"
    title = _estimated(title, audit.estimated)
    alpha = f"α = {wording.ratio(audit.alpha)}"
    return axes.figure(
        [bars],
        xaxis={"title": title, "tickvals": places, "ticktext": texts, "tickangle": 0}
        | {"range": [start - width / 2, right + width / 2], "fixedrange": True},
        yaxis={"title": "Points", "fixedrange": True, **({"dtick": 1} if counts.max() < 6 else {})},
        shapes=[axes.rule("x", level)] if alpha_in_view else [],
        annotations=[
            axes.note_above(level, alpha)
            if alpha_in_view
            else axes.note_above(right, f"{alpha} is far to the right →", xanchor="right")
        ],
    )


def silhouette_plot(audit: Audit) -> Spec:
    """One outline a cluster, as tall as the cluster is large, its best-served points on top."""
    rows, scores = rows_of(audit), audit.silhouette
    sizes = np.bincount(rows.codes)
    n_clusters = np.count_nonzero(sizes)
    largest = np.argsort(-sizes, kind="stable")[: min(_MOST_OUTLINES, n_clusters)]
    clusters = np.sort(largest).tolist()
    # Small clusters get room for their names.
    total = sizes[clusters].sum()
    least_room, gap = total / max(28, len(clusters)), total / 120
    traces, middles, top = [], [], 0.0
    for cluster in clusters:
        size = int(sizes[cluster])
        ranked = np.sort(scores[rows.codes == cluster])[::-1]
        steps = min(size, _MOST_STEPS_IN_OUTLINE)
        lengths = ranked[np.linspace(0, size - 1, steps).round().astype(np.int64)]
        room = max(size, least_room) + gap
        middles.append(top + room / 2)
        heights = middles[-1] + np.linspace(-size / 2, size / 2, steps + 1)
        top += room
        traces.append(
            {
                "type": "scatter",
                "x": [0, *np.repeat(lengths, 2).tolist(), 0],
                "y": np.repeat(heights, 2).tolist(),
                "mode": "lines",
                "fill": "toself",
                "fillcolor": palette.colour(cluster),
                "line": {"width": 0.6, "color": palette.colour(cluster)},
                "text": f"cluster {theme.plain(rows.names[cluster])}: "
                f"mean {marked(_signed(ranked.mean()), audit.estimated)}",
                "hoverinfo": "text",
                "hoveron": "fills",
            }
        )
    level = float(silhouette_of(np.array(audit.alpha)))
    title = "Silhouette" if rows.aggregate == "mean" else f"Silhouette by the {rows.aggregate}"
    title = _estimated(title, audit.estimated)
    if len(clusters) < n_clusters:
        title += f" (the {len(clusters)} largest clusters)"
    names = axes.named_axis(rows.names[clusters], tickvals=middles, range=[top, 0])
    return axes.figure(
        traces,
        xaxis={"title": title, "range": [min(scores.min(), level, -0.2) - 0.05, 1]}
        | {"fixedrange": True, "showgrid": True},
        yaxis=names | {"tickfont": {"size": 13 if len(clusters) <= 20 else 10}},
        shapes=[axes.rule("x", level)],
        annotations=[axes.note_above(level, "envious to the left of here", xanchor="left")],
    )


def _estimated(title: str, estimated: bool) -> str:
    return f"{title}, estimated" if estimated else title


def _signed(score: float) -> str:
    return f"{round(score, 2) + 0:g}".replace("-", "−")


def matrix_clusters(counts: Ints) -> tuple[Ints, Ints]:
    """Return the rows and columns to draw. Of many clusters, these have the most envy."""
    if len(counts) <= _MOST_IN_FULL_MATRIX:
        return np.arange(len(counts)), np.arange(len(counts))
    rows, columns = (
        np.sort(np.argsort(-totals, kind="stable")[: min(_MOST_IN_MATRIX, (totals > 0).sum())])
        for totals in (counts.sum(axis=1), counts.sum(axis=0))
    )
    return rows, columns


def envy_matrix(audited: AuditedClustering) -> Spec:
    """A heat map of how many points of each cluster (a row) envy each other one (a column)."""
    counts = envy_between(audited)
    rows, columns = matrix_clusters(counts)
    counts, side = counts[np.ix_(rows, columns)], max(len(rows), len(columns))
    sources, targets = ([theme.plain(name) for name in audited.names[c]] for c in (rows, columns))
    estimated = audited.audit.estimated
    cells = {
        "type": "heatmap",
        "z": [[count or None for count in row] for row in counts.tolist()],
        "zmin": 0,
        "hovertext": [
            [
                f"{marked(f'{count:,}', estimated)} in cluster {source} would prefer {target}"
                for target, count in zip(targets, row, strict=True)
            ]
            for source, row in zip(sources, counts.tolist(), strict=True)
        ],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": [[0, "#fde3d3"], [0.5, "#ee8a63"], [1, "#a8281a"]],
        "showscale": False,
        "text": [
            [marked(f"{count:,}", estimated) if count else "" for count in row]
            for row in counts.tolist()
        ],
        "texttemplate": "%{text}",
        "textfont": {"size": 16 if side <= 12 else 10},
    }
    backdrop = {
        "type": "heatmap",
        "z": [[None if source == target else 1 for target in columns] for source in rows],
        "colorscale": [[at, theme.translucent(theme.MUTED, 0.13)] for at in (0, 1)],
        "showscale": False,
        "hoverinfo": "skip",
    }
    gaps = dict.fromkeys(("xgap", "ygap"), 3 if side <= 12 else 1)
    type_size: Spec = {"tickfont": {"size": 13 if side <= 20 else 10}}
    return axes.figure(
        [backdrop | gaps, cells | gaps],
        xaxis=axes.named_axis(
            audited.names[columns], title="would rather be in cluster", side="top", **type_size
        ),
        yaxis=axes.downwards(audited.names[rows], title="Points of cluster", **type_size),
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
    )


def share_intervals(tally: Tally, overall: float, *, estimated: bool) -> Spec:
    """Each group's envious share with its interval; red where all of it is above `overall`."""
    lows, highs = tally.intervals
    texts = [
        marked(f"{envious:,} of {size:,} ({interval})", estimated)
        for envious, size, interval in zip(
            tally.envious, tally.sizes, interval_texts(tally), strict=True
        )
    ]
    colours = [theme.ALARM if low > overall else theme.MUTED for low in lows]
    spans: Spec = {"type": "bar", "orientation": "h", "base": lows.tolist(), "width": 0.09}
    spans |= {"x": (highs - lows).tolist(), "marker": {"color": colours}}
    # A small group's share is less certain, so its dot is smaller.
    sizes = np.clip(3 + 2 * np.log2(np.maximum(tally.sizes, 1)), 5, 15).tolist()
    dots: Spec = {"type": "scatter", "mode": "markers", "x": tally.shares.tolist()}
    dots |= {"marker": {"color": colours, "size": sizes, "opacity": 1}, "cliponaxis": False}
    line = f"all points: {marked(percent(overall), estimated)}"
    return _against_a_line(tally, [spans, dots], highs, texts, overall, line)


def worst_bars(tally: Tally, alpha: float, *, estimated: bool) -> Spec:
    """Each group's worst violation against α, for a clustering in which nobody is envious."""
    texts = [marked(wording.ratio(worst), estimated) for worst in tally.worst]
    bars: Spec = {"type": "bar", "orientation": "h", "x": tally.worst.tolist()}
    bars["marker"] = {"color": theme.MUTED, "cornerradius": 3}
    return _against_a_line(tally, [bars], tally.worst, texts, alpha, f"α = {wording.ratio(alpha)}")


def _against_a_line(
    tally: Tally, marks: list[Spec], ends: Floats, texts: list[str], level: float, line: str
) -> Spec:
    """A row for each group, with its figures clear of the marks and of the line at `level`."""
    tips = [f"{theme.plain(name)}: {text}" for name, text in zip(tally.names, texts, strict=True)]
    rows = {"y": list(range(len(ends))), "hovertext": tips, "hoverinfo": "text"}
    figures: Spec = {"type": "scatter", "x": np.maximum(ends, level).tolist(), "mode": "text"}
    figures |= {"text": [f" {text}" for text in texts], "textposition": "middle right"}
    end = max(ends.max(), level)
    return axes.figure(
        [trace | rows for trace in (*marks, figures | {"cliponaxis": False})],
        xaxis={"visible": False, "range": [-0.02 * end, 1.02 * end], "fixedrange": True},
        yaxis=axes.downwards(tally.names),
        shapes=[axes.rule("x", level)],
        annotations=[axes.note_above(level, line, xanchor="left" if level < end / 4 else "center")],
        margin={"l": 8, "r": 8 + 6.2 * max(map(len, texts)), "t": 28, "b": 8},
    )


def trade_curve(offers: Sequence[Offer], chosen: Offer, *, estimated: bool) -> Spec:
    """The envy that a repair leaves against the points that it moves, with a dot for each offer.

    A dot's ``customdata`` is its position in `offers`. The shaded area is the total excess over α,
    scaled to start where the count does. It shows the gain where more moves leave as many points
    envious, but each of them less so.
    """

    def envious(offer: Offer) -> str:
        return marked(f"{offer.n_envious:,}", offer.envy_estimated)

    def dots(shown: Sequence[Offer], size: int, colour: str) -> Spec:
        tips = [
            f"{offer.moved:,} moved: {envious(offer)} envious<br>"
            f"worst violation {marked(wording.ratio(offer.worst), estimated)}"
            for offer in shown
        ]
        return {
            "type": "scatter",
            "x": [offer.moved for offer in shown],
            "y": [offer.n_envious for offer in shown],
            "mode": "markers",
            "marker": {"color": colour, "size": size, "opacity": 1},
            "unselected": {"marker": {"opacity": 1}},
            "cliponaxis": False,
            "hovertext": tips,
            "hoverinfo": "text",
        }

    line = {"mode": "lines+markers", "line": {"color": theme.MUTED, "width": 2}}
    line |= {"name": "Envious points"}
    traces = [
        dots(offers, 12, theme.MUTED) | line | {"customdata": list(range(len(offers)))},
        dots([chosen], 19, theme.ACCENT) | {"hoverinfo": "skip", "showlegend": False},
    ]
    if 0 < (start := offers[0]).excess < math.inf:
        area: Spec = {"type": "scatter", "x": [offer.moved for offer in offers], "mode": "none"}
        area["y"] = [min(offer.excess / start.excess, 9) * start.n_envious for offer in offers]
        area |= {"fill": "tozeroy", "fillcolor": theme.translucent(theme.ALARM, 0.16)}
        traces.append(area | {"name": "Their excess over α", "hoverinfo": "skip", "zorder": -1})
    wide = max(1, *(offer.moved for offer in (*offers, chosen)))
    high = max(1, *(offer.n_envious for offer in (*offers, chosen)))
    side = "right" if chosen.moved > 0.5 * wide else "left"
    note: Spec = {"x": chosen.moved, "y": chosen.n_envious, "xanchor": side, "ax": 0}
    # The label sits high enough to clear the dots on its left.
    note |= {"ay": -70 if chosen.n_envious < 0.3 * high else -24, "standoff": 9}
    note |= {
        "text": f"{chosen.moved:,} moved, {envious(chosen)} envious",
        "arrowcolor": theme.ACCENT,
    }
    note |= {"font": {"color": "white"}, "bgcolor": theme.ACCENT, "borderpad": 3}

    def axis(title: str, end: int, room: float) -> Spec:
        ticks = {"dtick": 1} if end < 6 else {"tickformat": ",d"}
        return {"title": title, "range": [-0.05 * end, room * end], "fixedrange": True} | ticks

    return axes.figure(
        traces,
        xaxis=axis("Points moved", wide, 1.05),
        yaxis=axis(_estimated("Envious points left", estimated), high, 1.2),
        annotations=[note],
        showlegend=True,
        legend=theme.layout()["legend"] | {"itemclick": False, "itemdoubleclick": False},
        hovermode="closest",
        hoverdistance=60,
        margin={"l": 52, "r": 12, "t": 4, "b": 8},
    )
