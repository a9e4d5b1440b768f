"""The rule of envy, shared by every search and audit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances import threads

# The relative slack in every bound. It far exceeds the rounding in a sum of 10^8 terms.
ROUNDING = 1e-7
_CELLS_IN_CACHE = 1 << 18


def threshold(alpha: float) -> float:
    """The violation above which a point is envious. The margin keeps a tie from rounding up."""
    return alpha * (1 + 1e-9)


def violations(own: Floats, other: Floats) -> Floats:
    """own / other: 0 where own is 0 or other is infinite, and infinite where only other is 0."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(own, other, out=np.zeros_like(own), where=(own > 0) & (other < np.inf))


class Envy(NamedTuple):
    """For each point: the distance to its own cluster, and to the nearest other one."""

    own: Floats
    other: Floats
    envied: Ints
    violation: Floats

    def envious(self, alpha: float) -> Bools:
        return self.violation > threshold(alpha)


def envy_in_slices(n: int, k: int, envy_of: Callable[[slice], Envy]) -> Envy:
    """Compute the envy of the points in slices small enough for the CPU cache, and join them."""
    if n <= (width := max(_CELLS_IN_CACHE // k, thresholds.PLAIN_POINTS)):
        return envy_of(slice(None))
    envy = Envy(np.empty(n), np.empty(n), np.empty(n, dtype=np.int64), np.empty(n))

    def fill(part: slice) -> None:
        for column, values in zip(envy, envy_of(part), strict=True):
            column[part] = values

    list(threads.in_order(fill, (slice(start, start + width) for start in range(0, n, width))))
    return envy


def envy_from(distances: Floats, labels: Ints) -> Envy:
    """Summarise a k x n table of distances to clusters, and overwrite it.

    Each point is already left out of its own cluster, and an empty cluster is infinitely far.
    """
    points = np.arange(len(labels))
    own = distances[labels, points]
    distances[labels, points] = np.inf
    envied = distances.argmin(axis=0)
    other = distances[envied, points]
    return Envy(own, other, np.where(np.isinf(other), labels, envied), violations(own, other))
