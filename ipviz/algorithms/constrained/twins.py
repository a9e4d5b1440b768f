"""Identical rows move together, unless the limits leave no way to."""

import numpy as np

from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Ints
from ipviz.distances.locations import Locations


def pieces(locations: Locations, terms: Terms, start: Ints, fitted: Ints) -> Ints | None:
    """A key for each row, which differs between twins that must be able to part; None if none must.

    They must if only one is pinned, if `fitted` parts them, or if together they are too many to
    move. Those are cut into pieces of 1, 2, 4, ... rows, which can add up to any number.
    """
    rows = np.flatnonzero(~locations.weightless)
    if len(rows) == locations.space.n:
        return None
    groups = _numbered((locations.of_row[rows] * terms.k + fitted[rows]) * 2 + terms.pinned[rows])
    counts, weights = np.bincount(groups), np.bincount(groups, terms.weights[rows])
    room = (terms.highest - terms.lowest)[start[rows]]
    unwieldy = (counts[groups] > terms.max_moved) | (weights[groups] > room)
    order = np.argsort(groups, kind="stable")
    place = np.argsort(order) - (np.cumsum(counts) - counts)[groups]
    piece = np.where(unwieldy & ~terms.pinned[rows], np.log2(place + 1), 0).astype(np.int64)

    keys = np.empty(len(start), dtype=np.int64)
    keys[rows] = _numbered(groups * 64 + piece)
    if keys[rows].max() + 1 == locations.space.n:
        return None
    keys[locations.weightless] = keys[locations.first_row[locations.of_row[locations.weightless]]]
    return keys


def _numbered(keys: Ints) -> Ints:
    return np.unique(keys, return_inverse=True)[1].astype(np.int64)
