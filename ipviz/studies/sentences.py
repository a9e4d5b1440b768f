"""Figures, distances and a point's envy in words. Everything here is plain text."""

import math

import numpy as np

from ipviz import wording
from ipviz.arrays import Floats
from ipviz.distances.metrics import METRICS
from ipviz.stability.envy import envy_from
from ipviz.studies.audited import AuditedClustering
from ipviz.tables import Dataset
from ipviz.tables.notes import quote, quoted_listing
from ipviz.tables.reading.columns import RESULT

MEASURES = {
    "mean": "on average",
    "median": "by median distance",
    "max": "by farthest member",
    "min": "by nearest member",
}
_MOST_FEATURES_NAMED = 4
_SCALED = {"standard": ", standardised", "range": ", scaled from 0 to 1", "none": ""}


def percent(share: float) -> str:
    """Format a share, without rounding a small one to 0% or a large one to 100%."""
    if 0 < share < 1e-6:
        return "<0.0001%"
    if 0 < share < 0.001:
        return f"{100 * share:.2g}%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def amount(size: float) -> str:
    """Format a count in full, and a total of weights that is not whole to a few digits."""
    return f"{size:,.0f}" if size == round(size) else wording.number(size)


def marked(figure: str, estimated: bool) -> str:
    return f"≈ {figure}" if estimated else figure


def silhouette_text(score: float) -> str:
    return f"{score:.3f}".replace("-", "−")


def rounded_up(bound: float) -> str:
    """Format an upper bound, rounding up so that it is still a bound."""
    return f"{math.ceil(bound * 1000) / 1000:,.10g}" if math.isfinite(bound) else "∞"


def rests_on(dataset: Dataset) -> str:
    """Say which columns a verdict rests on, and how many others play no part in it."""
    if dataset.is_matrix:
        return "Judged by the given distances."
    columns = dataset.feature_columns
    if len(columns) == 1:
        used = f"{quote(columns[0])} alone"
    elif len(columns) <= _MOST_FEATURES_NAMED:
        used = quoted_listing(columns)
    else:
        used = f"{len(columns):,} columns ({quoted_listing(columns, 3)})"
    unused = [
        name
        for name, reason in dataset.unused.items()
        if name != dataset.name_column and reason != RESULT and not reason.startswith("used as")
    ]
    if not unused:
        return f"Judged by {used}."
    rest = wording.count(len(unused), "other column")
    return f"Judged by {used}; {rest} {'is' if len(unused) == 1 else 'are'} unused."


def about_distances(dataset: Dataset) -> str:
    """Say how the distances were measured, since envy depends on the metric and the scaling."""
    columns = dataset.feature_columns
    named = len(columns) <= _MOST_FEATURES_NAMED
    features = quoted_listing(columns) if named else wording.count(len(columns), "feature")
    how = f"{METRICS[dataset.metric].title} on {features}{_SCALED[dataset.scaling]}"
    words = ["The distances are the given ones." if dataset.is_matrix else f"Metric: {how}."]
    if left_out := len(dataset.table) - dataset.n_points:
        words.append(f"Left out: {left_out:,} of {len(dataset.table):,} rows.")
    if dataset.weights is not None:
        words.append("Weights act on the distances; counts are of rows.")
    return " ".join(words)


def about_point(audited: AuditedClustering, point: int, distances: Floats) -> str:
    """Why a point is envious, or is not. `distances` is ``audited.distances_from(point)``."""
    name, alpha = audited.dataset.names[point], audited.audit.alpha
    home = audited.names[audited.codes[point]]
    if audited.locations.weightless[point]:
        return f"{name} has weight 0, so it counts for nothing and cannot be envious."
    envy = envy_from(distances[:, None].copy(), audited.codes[[point]])
    own, other, violation = float(envy.own[0]), float(envy.other[0]), float(envy.violation[0])
    rival, measure = audited.names[envy.envied[0]], MEASURES[audited.aggregate]
    if np.isinf(other):
        return f"{name} has no other cluster to envy."
    if own == 0:
        alone = audited.sizes[audited.codes[point]] == 1
        where = "alone in" if alone else f"{measure} at distance 0 from the rest of"
        return f"{name} is {where} cluster {home}, so it cannot be envious."
    if other == 0:
        return (
            f"{name} is {measure} at distance 0 from cluster {rival}, but {wording.number(own)} "
            f"from its own cluster {home}. Its violation is infinite, so it is envious at any α."
        )
    outcome = "above α = {}, so it is envious" if envy.envious(alpha)[0] else "within α = {}"
    return (
        f"{name} is {measure} {wording.ratio(violation)} times as far from its own cluster "
        f"{home} as from cluster {rival}. That is {outcome.format(wording.ratio(alpha))}."
    )
