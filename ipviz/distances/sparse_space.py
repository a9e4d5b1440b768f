"""Distances between sparse rows, measured on demand without ever making them dense."""

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, Rows, blocks, without_empty_columns
from ipviz.distances import formulas, metrics, sparse_kernels, threads
from ipviz.distances.space import Space
from ipviz.distances.sparse_kernels import GAPS, LARGEST, MISMATCHES, SQUARES, Compressed

_TOTALS = {
    formulas.MANHATTAN: GAPS,
    formulas.BRAY_CURTIS: GAPS,
    formulas.JACCARD: GAPS,
    formulas.HAMMING: MISMATCHES,
    formulas.CHEBYSHEV: LARGEST,
}
# A sum has cancelled if it is below this share of the squared lengths that went into it.
_CLOSE = 1 / 64


class SparseSpace(Space):
    """It has no `points`, so that what needs dense coordinates treats it as it does a matrix."""

    compiled = False

    def __init__(self, rows: Rows, weights: Floats, metric: str) -> None:
        super().__init__(weights, metric, None)
        self.sparse_points = rows
        entry = metrics.METRICS[metric]
        self._formula, self._kind = entry.formula, _TOTALS.get(entry.formula, SQUARES)
        self._width = rows.shape[1]
        self._means = rows.sum(axis=1) / self._width if entry.centres_rows else None
        self._used = without_empty_columns(rows)
        self._rows = _compressed(self._used)
        self._by_column = _compressed(self._used.tocsc())
        self._from_zero = sparse_kernels.totals_from_zero(self._rows, self._kind)
        self.closed_form = self._formula == formulas.SQUARED and self.n > thresholds.PLAIN_POINTS

    def row(self, point: int) -> Floats:
        return self.between(np.array([point]))[0]

    def paired(self, first: Ints | int, second: Ints) -> Floats:
        self.evaluations += len(second)
        firsts = np.full(len(second), first, dtype=np.int64)
        totals = sparse_kernels.paired_totals(self._rows, firsts, second, self._kind)
        return self._finish(totals, firsts, second)

    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        chosen, by_column = np.arange(self.n), self._by_column
        if targets is not None:
            chosen, by_column = targets, _compressed(self._used[targets].tocsc())
        self.evaluations += len(sources) * len(chosen)

        def measure(block: Ints) -> Floats:
            totals = sparse_kernels.all_totals(
                self._rows, self._from_zero, block, chosen, by_column, self._kind
            )
            return self._finish(totals, block[:, None], chosen)

        parts = threads.in_order(measure, blocks(sources, 16 * len(chosen)))
        return np.vstack([np.empty((0, len(chosen))), *parts])

    def table_cost(self, k: int) -> float:
        return k * self.n if self.closed_form else self.n**2

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        """Centring would fill the rows in, so squares are expanded, and sums that cancel are
        measured pair by pair instead."""
        if not self.closed_form:
            return super().sums_to(members, targets)
        asked = np.arange(self.n) if targets is None else targets
        self.evaluations += len(asked)
        rows, weights = (
            self._used if targets is None else self._used[targets],
            self.weights[members],
        )
        lengths = (
            weights.sum() * self._from_zero[asked] + (weights * self._from_zero[members]).sum()
        )
        sums: Floats = lengths - 2 * (rows @ (weights @ self._used[members]))
        if self._means is not None and len(members):
            middle = np.average(self._means[members], weights=weights)
            spread = (weights * np.square(self._means[members] - middle)).sum()
            sums -= self._width * (weights.sum() * np.square(self._means[asked] - middle) + spread)
        if len(close := np.flatnonzero(sums < _CLOSE * lengths)):
            sums[close] = super().sums_to(members, asked[close])
        return sums

    def _finish(self, totals: Floats, first: Ints, second: Ints) -> Floats:
        if self._means is not None:
            shifts = self._width * np.square(self._means[first] - self._means[second])
            return np.maximum(totals - shifts, 0)
        if self._kind == SQUARES:
            return formulas.from_squares(self._formula, totals)
        if self._formula == formulas.HAMMING:
            return totals / self._width
        if self._formula not in formulas.FRACTIONS:
            return totals
        wholes = self._from_zero[first] + self._from_zero[second]
        if self._formula == formulas.JACCARD:
            wholes = (wholes + totals) / 2
        return totals / np.where(wholes > 0, wholes, 1)


def _compressed(matrix: Rows) -> Compressed:
    """With one type of index, so that each kernel is compiled once."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
