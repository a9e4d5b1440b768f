"""Spaces whose sums of distances to a whole cluster take near-linear time."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ipviz.arrays import Bools, Floats, Ints, blocks, members_of
from ipviz.distances import formulas, threads
from ipviz.distances.compiling import kernel
from ipviz.distances.kernels import centroid
from ipviz.distances.point_space import PointSpace
from ipviz.progress import Progress, silent

# Sorting and walking costs, for each point, about as much as this many distances.
_SORTING = 1_000
_STRETCH = 256
_ALL_BUT_SIGN = (1 << 63) - 1


def category_columns(points: Floats, formula: int) -> Bools | None:
    """Which columns only match or differ. None if the distance is no plain sum over columns."""
    width = points.shape[1]
    if formula == formulas.GOWER:
        # A gap is cut off at 1, which whole numbers always reach and a range of 1 never passes.
        whole = (points == np.round(points)).all(axis=0)
        return whole if (whole | (np.ptp(points, axis=0) <= 1)).all() else None
    on_a_line = width == 1 and formula in (formulas.EUCLIDEAN, formulas.CHEBYSHEV)
    if on_a_line or formula in (formulas.MANHATTAN, formulas.HAMMING):
        return np.full(width, formula == formulas.HAMMING)
    return None


class ColumnSpace(PointSpace):
    """Sums one column at a time, for metrics that add up a gap for each column.

    Walking up a sorted column, the sum to the members passed so far grows by their weight times
    each step, and walking down gives the other half. Categories are counted instead.
    """

    closed_form = True

    def __init__(self, points: Floats, weights: Floats, metric: str, categories: Bools) -> None:
        super().__init__(points, weights, metric)
        self._categories = categories

    def table_cost(self, k: int) -> float:
        return self.n * (_SORTING + 20 * k)

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        asked = np.arange(self.n) if targets is None else targets
        if len(members) * len(asked) < _SORTING * (len(members) + len(asked)):
            return super().sums_to(members, targets)
        rows = np.concatenate([asked, members])
        weights = np.concatenate([np.zeros(len(asked)), self.weights[members]])
        return self._sums(rows, weights, np.zeros_like(rows), 1, silent)[0, : len(asked)]

    def cluster_sums(self, labels: Ints, k: int, progress: Progress = silent) -> Floats:
        return self._sums(slice(None), self.weights, labels, k, progress)

    def _sums(
        self, rows: Ints | slice, weights: Floats, labels: Ints, k: int, progress: Progress
    ) -> Floats:
        self.evaluations += _SORTING * len(labels)
        width = self.points.shape[1]

        # Narrow codes, and leaving even weights unsorted, keep more of the gathering in the cache.
        codes, even = labels.astype(np.min_scalar_type(max(k, 256))), bool((weights == 1).all())

        def prepare(axis: int) -> Callable[[Floats], None]:
            column = np.ascontiguousarray(self.points[rows, axis])
            if self._categories[axis]:
                kinds, distinct = pd.factorize(column, use_na_sentinel=False)
                others = _weights_of_others(kinds, len(distinct), weights, codes, k)
                return partial(_add_rows, others, kinds)
            order, values = _sorted(column)
            shares = weights if even else weights[order]
            return partial(_add_column, order, values, shares, codes[order])

        sums = np.zeros((len(labels), k))
        for axis, add_to in enumerate(threads.in_order(prepare, range(width))):
            progress("Adding up the columns", axis / width)
            add_to(sums)
        divisor = width if self._formula in formulas.FRACTIONS else 1
        return np.divide(sums.T, divisor, order="C")


@kernel()
def _weights_of_others(kinds: Ints, n_kinds: int, weights: Floats, labels: Ints, k: int) -> Floats:
    """For each category, each cluster's weight outside it."""
    inside, outside = np.zeros((n_kinds, k)), np.zeros((n_kinds, k))
    for i, kind in enumerate(kinds):
        inside[kind, labels[i]] += weights[i]
    before, after = np.zeros(k), np.zeros(k)
    for kind in range(n_kinds):
        for c in range(k):
            outside[kind, c] += before[c]
            outside[-1 - kind, c] += after[c]
            before[c] += inside[kind, c]
            after[c] += inside[-1 - kind, c]
    return outside


@kernel()
def _add_rows(table: Floats, rows: Ints, sums: Floats) -> None:
    for i, row in enumerate(rows):
        for c in range(sums.shape[1]):
            sums[i, c] += table[row, c]


def _sorted(column: Floats) -> tuple[Ints, Floats]:
    """As `argsort`, and the sorted values, but without its jumps through memory.

    Each index replaces the last bits of its value, and a merge sort mends what little that upsets.
    """
    mask = (1 << len(column).bit_length()) - 1
    order = _keys(column.view(np.int64), mask)
    order.sort()
    order &= mask
    values = column[order]
    if (values[1:] >= values[:-1]).all():
        return order, values
    mended = np.argsort(values, kind="stable")
    return order[mended], values[mended]


@kernel()
def _keys(bits: Ints, mask: int) -> Ints:
    keys = np.empty(len(bits), dtype=np.int64)
    for i in range(len(bits)):
        # Flipped, the bits of negative floats are in order as integers too.
        keys[i] = (bits[i] ^ _ALL_BUT_SIGN if bits[i] < 0 else bits[i]) & ~mask | i
    return keys


@kernel()
def _add_column(order: Ints, values: Floats, weights: Floats, labels: Ints, sums: Floats) -> None:
    """Add one column's distances to `sums`. `order` gives each sorted entry's row in `sums`.

    Those scattered rows are slow to reach, so each is written once: a first walk down saves its
    state at every stretch, and each stretch is then walked both down and up.
    """
    (n, k), column = sums.shape, (values, weights, labels)
    stretches = -(-n // _STRETCH)
    downs, up, both = np.zeros((stretches, 2, k)), np.zeros((2, k)), np.zeros((_STRETCH, k))
    for stretch in range(stretches - 1, 0, -1):
        downs[stretch - 1] = downs[stretch]
        _walk(column, stretch * _STRETCH, -1, downs[stretch - 1], both)
    for stretch in range(stretches):
        start = stretch * _STRETCH
        both.fill(0.0)
        _walk(column, start, -1, downs[stretch], both)
        _walk(column, start, 1, up, both)
        for i in range(min(_STRETCH, n - start)):
            row = order[start + i]
            for c in range(k):
                sums[row, c] += both[i, c]


@kernel()
def _walk(
    column: tuple[Floats, Floats, Ints], start: int, step: int, state: Floats, out: Floats
) -> None:
    """Add to `out` each entry's sums to those passed, for the stretch at `start`."""
    values, weights, labels = column
    passed, totals, n = state[0], state[1], len(values)
    stop = min(start + _STRETCH, n)
    for i in range(start if step > 0 else stop - 1, stop if step > 0 else start - 1, step):
        gap = abs(values[i] - values[min(max(i - step, 0), n - 1)])
        for c in range(len(totals)):
            totals[c] += gap * passed[c]
            out[i - start, c] += totals[c]
        passed[labels[i]] += weights[i]


class SquaresSpace(PointSpace):
    """Sums of squared gaps, for the sqeuclidean, cosine and correlation metrics.

    Around a centre c, the sum of w |p - q|² over members q is W |p - c|² + Σ w |q - c|² - 2 (p - c)
    · Σ w (q - c). With the centroid as c the last term is tiny, so nothing cancels.
    """

    closed_form = True

    def table_cost(self, k: int) -> float:
        # Reading the points takes most of the time, however many clusters there are.
        return self.n

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        return self._sums([members], np.arange(self.n) if targets is None else targets)[0]

    def cluster_sums(self, labels: Ints, k: int, progress: Progress = silent) -> Floats:
        return self._sums(members_of(labels, k), np.arange(self.n))

    def _sums(self, clusters: list[Ints], targets: Ints) -> Floats:
        self.evaluations += len(clusters) * len(targets)
        found = threads.in_order(lambda c: _summary(self.points, self.weights, c), clusters)
        summaries = tuple(map(np.array, zip(*found, strict=True)))
        sums = np.empty((len(clusters), len(targets)))
        parts = blocks(np.arange(len(targets)), len(clusters) * self.points.shape[1])
        list(threads.in_order(lambda at: _fill(sums, at, self.points, targets, *summaries), parts))
        return sums


@kernel(reorder=True)
def _summary(points: Floats, weights: Floats, members: Ints) -> tuple[Floats, Floats, float, float]:
    """The centre, the weighted sums of the offsets from it and of their squares, and the size."""
    offsets, squares, size = np.zeros(points.shape[1]), 0.0, 0.0
    centre = centroid(points, weights, members) if len(members) else np.zeros(len(offsets))
    for member in members:
        point, weight, square = points[member], weights[member], 0.0
        for axis in range(len(centre)):
            gap = point[axis] - centre[axis]
            offsets[axis] += weight * gap
            square += gap * gap
        squares += weight * square
        size += weight
    return centre, offsets, squares, size


@kernel(reorder=True)
def _fill(
    sums: Floats,
    columns: Ints,
    points: Floats,
    targets: Ints,
    centres: Floats,
    offsets: Floats,
    squares: Floats,
    sizes: Floats,
) -> None:
    for j in columns:
        target = targets[j]
        for c in range(len(centres)):
            square = across = 0.0
            for axis in range(points.shape[1]):
                gap = points[target, axis] - centres[c, axis]
                square += gap * gap
                across += gap * offsets[c, axis]
            sums[c, j] = sizes[c] * square + squares[c] - 2 * across
