"""The metrics that tables treat specially, looked up by the kind of data that they take."""

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.metrics import FEATURE_METRICS, METRICS, coordinates, measure

DEFAULT_METRIC = FEATURE_METRICS[0]
FOR_MATRICES, FOR_MIXED_TABLES = (
    next(metric for metric in METRICS.values() if metric.takes == kind)
    for kind in ("distances", "mixed")
)


def distances_from(X: Floats, point: int, others: Ints, metric: str) -> Floats:
    """Measure with NumPy, so that spot checks compile nothing. Invalid points give NaN."""
    if metric == FOR_MATRICES.name:
        return X[point, others]
    try:
        points = coordinates(X[np.append(point, others)], metric)
    except ValueError:
        return np.full(len(others), np.nan)
    return measure(points[0], points[1:], metric)
