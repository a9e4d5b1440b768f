"""Collapsing identical rows into weighted locations, and finding the rows again."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ipviz.arrays import Bools, Floats, Ints, Rows, blocks, is_sparse, total_by
from ipviz.distances import metrics
from ipviz.distances.make_space import make_space
from ipviz.distances.space import MatrixSpace, Space

# A subset of so few points stores its distances if each takes more than this `Space.effort`.
_STORED_POINTS, _SLOW = 4_000, 5.0


@dataclass(frozen=True, eq=False)
class Locations:
    """The distinct points of the input, in order of first appearance."""

    space: Space
    # The location of each row. A row of weight 0 is no point at all, and follows its nearest one.
    of_row: Ints
    first_row: Ints
    weightless: Bools
    # Fewer than space.n where given labels separate identical rows.
    n_distinct: int
    # The index of the data frame that the rows came from, if they did.
    index: Any = None

    def rows_at(self, points: Ints) -> tuple[Ints, Ints]:
        """The rows at `points`, and for each its index in `points`."""
        if len(self.of_row) == self.space.n:
            return points, np.arange(len(points))
        rows, starts = self._rows_by_location
        counts = starts[points + 1] - starts[points]
        index = np.repeat(np.arange(len(points)), counts)
        within = np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
        return rows[starts[points][index] + within], index

    def subset(self, points: Ints, weights: Floats) -> "Locations":
        """Some of the locations, with `weights` of 1 or more, as if they were the whole input."""
        whole = self.space
        data = whole.sparse_points if whole.points is None else whole.points
        space: Space
        if data is None:
            space = make_space(whole.between(points, points), weights, whole.metric)
        elif whole.points is not None and whole.effort > _SLOW and len(points) <= _STORED_POINTS:
            space = MatrixSpace(whole.between(points, points), weights, whole.metric, data[points])
        else:
            space = make_space(data[points], weights, whole.metric)
        rows = np.arange(space.n)
        return Locations(space, rows, rows, np.zeros(space.n, dtype=np.bool_), space.n)

    @cached_property
    def _rows_by_location(self) -> tuple[Ints, Ints]:
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.of_row))])
        return np.argsort(self.of_row, kind="stable"), starts


def collapse(
    X: Rows,
    weights: Floats,
    metric: str,
    labels: Ints | None = None,
    index: Any = None,
    *,
    copy: bool = False,
) -> Locations:
    """Join rows that are identical and, if there are `labels`, have the same one.

    With `copy`, the result shares no memory with `X`, which its owner may go on to edit.
    """
    data, n_rows = metrics.coordinates(X, metric), len(weights)
    weightless = weights == 0
    rows = np.flatnonzero(~weightless)
    originals = _first_duplicates(data, rows)
    n_distinct = int(np.count_nonzero(originals == rows))
    if labels is not None and n_distinct < len(rows):
        originals = rows[_first_equal(originals * (labels.max() + 1) + labels[rows])]
    first_row = rows[originals == rows]

    of_row = np.empty(n_rows, dtype=np.int64)
    of_row[first_row] = np.arange(len(first_row))
    of_row[rows] = of_row[originals]
    if weightless.any():
        everything = make_space(data, np.ones(n_rows), metric)
        for block in blocks(np.flatnonzero(weightless), len(first_row)):
            distances = everything.between(block, first_row)
            if labels is not None:
                # Stay in the given cluster, unless nothing in it has weight.
                foreign = labels[block, None] != labels[first_row]
                distances[foreign & ~foreign.all(axis=1, keepdims=True)] = np.inf
            of_row[block] = distances.argmin(axis=1)

    if len(first_row) < n_rows:
        if metrics.METRICS[metric].takes == "distances":
            data = data[np.ix_(first_row, first_row)]
        else:
            data = data[first_row] if is_sparse(data) else data.take(first_row, axis=0)
    elif copy and not is_sparse(data) and np.may_share_memory(data, X):
        data = data.copy()
    space = make_space(data, total_by(of_row, weights, len(first_row)), metric)
    return Locations(space, of_row, first_row, weightless, n_distinct, index)


def _first_duplicates(data: Rows, rows: Ints) -> Ints:
    """For each of `rows`, the first of them that is identical to it."""
    if is_sparse(data):
        firsts: dict[bytes, int] = {}
        parts = (slice(data.indptr[row], data.indptr[row + 1]) for row in rows)
        keys = (data.indices[part].tobytes() + data.data[part].tobytes() for part in parts)
        return np.array(list(map(firsts.setdefault, keys, rows)))
    width = data.shape[1]
    multipliers = np.random.default_rng(0).integers(1 << 63, size=width, dtype=np.uint64) | 1
    hashes = []
    for block in blocks(rows, 16 * width):
        bits = (data[block] + 0.0).view(np.uint64)  # Adding zero turns -0.0 into 0.0.
        hashes.append((bits ^ (bits >> 31)) @ multipliers)
    originals = rows[_first_equal(np.concatenate(hashes).view(np.int64))]
    for block in blocks(np.flatnonzero(originals != rows), width):
        row, original = data[rows[block]], data[originals[block]]
        collided = block[((row != original) & ~(np.isnan(row) & np.isnan(original))).any(axis=1)]
        originals[collided] = rows[collided]
    return originals


def _first_equal(keys: Ints) -> Ints:
    firsts, ordered = np.arange(len(keys)), np.sort(keys)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        # Matching keys up is slow, so only those are matched that end like a repeated one.
        endings = np.zeros(1 << (4 * len(keys)).bit_length(), dtype=np.bool_)
        endings[repeated & (len(endings) - 1)] = True
        suspects = np.flatnonzero(endings[keys & (len(endings) - 1)])
        _, first, inverse = np.unique(keys[suspects], return_index=True, return_inverse=True)
        firsts[suspects] = suspects[first[inverse]]
    return firsts
