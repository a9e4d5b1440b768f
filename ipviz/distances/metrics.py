"""The metrics, and the coordinates that each is measured in."""

import numpy as np

from ipviz.arrays import Floats

METRICS = ("euclidean", "manhattan", "chebyshev", "angular", "haversine", "precomputed")
NORMS = ("euclidean", "manhattan", "chebyshev")

# What the kernels compute. Angles and great circles are both arcs between unit vectors.
EUCLIDEAN, MANHATTAN, CHEBYSHEV, ARC, STORED = range(5)
FORMULAS = dict(zip(METRICS, (EUCLIDEAN, MANHATTAN, CHEBYSHEV, ARC, ARC, STORED), strict=True))


def canonical_metric(metric: object) -> str:
    name = "manhattan" if isinstance(metric, str) and metric == "cityblock" else metric
    if not isinstance(name, str) or name not in METRICS:
        hint = " For cosine distance use 'angular', which is a metric." if name == "cosine" else ""
        raise ValueError(f"Unknown metric {metric!r}. Choose from {', '.join(METRICS)}.{hint}")
    return name


def coordinates(X: Floats, metric: str) -> Floats:
    """`X` itself for a norm; unit vectors for the angular and haversine metrics."""
    if metric == "angular":
        return _directions(X)
    if metric == "haversine":
        return _places_on_sphere(X)
    return X


def measure(first: Floats, second: Floats, metric: str) -> Floats:
    """Distances between matching rows of coordinates, with NumPy's broadcasting."""
    gaps = np.abs(first - second)
    if metric == "manhattan":
        return gaps.sum(axis=-1)
    if metric == "chebyshev":
        return gaps.max(axis=-1)
    chords = np.sqrt(np.einsum("...i,...i->...", gaps, gaps))
    return chords if metric == "euclidean" else 2 * np.arcsin(np.minimum(chords / 2, 1))


def _directions(X: Floats) -> Floats:
    largest = np.abs(X).max(axis=1, keepdims=True)
    if not largest.all():
        raise ValueError(
            f"Row {np.argmin(largest)} is all zeros, so it has no direction and no angular "
            "distance. Remove it or choose another metric."
        )
    scaled = X / largest
    return scaled / np.linalg.norm(scaled, axis=1, keepdims=True)


def _places_on_sphere(X: Floats) -> Floats:
    if X.shape[1] != 2:
        raise ValueError(
            f"The haversine metric needs two columns, latitude and longitude; X has {X.shape[1]}."
        )
    latitude, longitude = X.T
    if np.abs(latitude).max() > np.pi / 2 + 1e-6 or np.abs(longitude).max() > 2 * np.pi + 1e-6:
        raise ValueError(
            "The haversine metric takes latitude and longitude in radians, and these values are "
            "out of range. If they are degrees, pass numpy.radians(X)."
        )
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
