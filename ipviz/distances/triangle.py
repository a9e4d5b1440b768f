"""Looking for a shortcut in a matrix of distances, which the triangle inequality rules out."""

from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, blocks

# Points on a line meet the inequality exactly, so rounded distances miss it by a little.
_SLACK = 1.001
_ROUNDING = 1e-6
_TRIANGLES_CHECKED = 250_000_000


class Shortcut(NamedTuple):
    start: int
    stop: int
    end: int


def stops_checked(n: int) -> Ints:
    """The points to try as a detour: all of them or, in a large matrix, an evenly spread few."""
    return np.linspace(0, n - 1, min(n, max(1, _TRIANGLES_CHECKED // n**2))).astype(np.int64)


def worst_shortcut(distances: Floats) -> Shortcut | None:
    """The pair that saves most by going through one of `stops_checked`, if any saves."""
    n = len(distances)
    worst, most = None, _ROUNDING * distances.max()
    for rows in blocks(np.arange(n), 64 * n):
        shortest, detour = distances[rows], np.empty((len(rows), n))
        for stop in stops_checked(n):
            np.add(distances[stop, rows, None], distances[stop], out=detour)
            np.minimum(shortest, detour, out=shortest)
        saving = distances[rows] - _SLACK * shortest
        if saving.max() > most:
            start, end = divmod(int(saving.argmax()) + int(rows[0]) * n, n)
            best_stop = int((distances[start] + distances[end]).argmin())
            worst, most = Shortcut(start, best_stop, end), saving.max()
    return worst
