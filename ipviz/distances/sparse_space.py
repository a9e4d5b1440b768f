"""Distances between sparse rows, measured on demand without ever making them dense.

The Numba kernels take the rows as SciPy's (indptr, indices, data), and return *totals* over the
columns: the sum of the gaps, of their squares or of the mismatches, or the largest gap.
"""

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, Rows, blocks, without_empty_columns
from ipviz.distances import formulas, metrics, threads
from ipviz.distances.compiling import kernel
from ipviz.distances.space import Space

Compressed = tuple[Ints, Ints, Floats]
GAPS, SQUARES, MISMATCHES, LARGEST = range(4)

# A total that is less than this share of what was subtracted has lost digits.
_CANCELLED = 1e-3

_TOTALS = {
    formulas.EUCLIDEAN: SQUARES,
    formulas.ARC: SQUARES,
    formulas.SQUARED: SQUARES,
    formulas.MANHATTAN: GAPS,
    formulas.BRAY_CURTIS: GAPS,
    formulas.JACCARD: GAPS,
    formulas.HAMMING: MISMATCHES,
    formulas.CHEBYSHEV: LARGEST,
}
# A sum has cancelled if it is below this share of the squared lengths that went into it.
_CLOSE = 1 / 64


@kernel()
def _term(gap: float, kind: int) -> float:
    if kind == SQUARES:
        return gap * gap
    return 1.0 if kind == MISMATCHES and gap != 0 else abs(gap)


@kernel()
def _walk_both(rows: Compressed, first: int, second: int, kind: int) -> float:
    starts, columns, values = rows
    a, b, total = starts[first], starts[second], 0.0
    while a < starts[first + 1] or b < starts[second + 1]:
        in_a = a < starts[first + 1] and (b == starts[second + 1] or columns[a] <= columns[b])
        in_b = b < starts[second + 1] and (a == starts[first + 1] or columns[b] <= columns[a])
        term = _term((values[a] if in_a else 0.0) - (values[b] if in_b else 0.0), kind)
        total = max(total, term) if kind == LARGEST else total + term
        a, b = a + in_a, b + in_b
    return total


@kernel()
def _totals_from_zero(rows: Compressed, kind: int) -> Floats:
    starts, _, values = rows
    result = np.zeros(len(starts) - 1)
    for row in range(len(result)):
        for at in range(starts[row], starts[row + 1]):
            result[row] += _term(values[at], kind)
    return result


@kernel()
def _paired_totals(rows: Compressed, first: Ints, second: Ints, kind: int) -> Floats:
    result = np.empty(len(first))
    for pair in range(len(first)):
        result[pair] = _walk_both(rows, first[pair], second[pair], kind)
    return result


@kernel()
def _all_totals(
    rows: Compressed,
    from_zero: Floats,
    sources: Ints,
    targets: Ints,
    targets_by_column: Compressed,
    kind: int,
) -> Floats:
    """Totals for all pairs: first as if no pair shared a column, then corrected where they do."""
    starts, columns, values = rows
    column_starts, places, column_values = targets_by_column
    result = np.zeros((len(sources), len(targets)))
    for i, source in enumerate(sources):
        totals = result[i]
        for at in range(starts[source], starts[source + 1] if kind != LARGEST else 0):
            x = values[at]
            for other in range(column_starts[columns[at]], column_starts[columns[at] + 1]):
                y = column_values[other]
                totals[places[other]] += _term(x - y, kind) - (_term(x, kind) + _term(y, kind))
        for j, target in enumerate(targets):
            apart = from_zero[source] + from_zero[target]
            totals[j] += apart
            if kind == LARGEST or totals[j] < _CANCELLED * apart:
                totals[j] = _walk_both(rows, source, target, kind)
    return result


class SparseSpace(Space):
    """Its `points` is None, so code that needs dense coordinates treats it like a matrix."""

    compiled = False

    def __init__(self, rows: Rows, weights: Floats, metric: str) -> None:
        super().__init__(weights, metric, None)
        self.sparse_points = rows
        entry = metrics.METRICS[metric]
        if entry.formula not in _TOTALS:
            raise ValueError(f"The {metric} metric cannot take sparse rows. Pass X.toarray().")
        self._formula, self._kind = entry.formula, _TOTALS[entry.formula]
        self._width = rows.shape[1]
        self._means = rows.sum(axis=1) / self._width if entry.centres_rows else None
        self._used = without_empty_columns(rows)
        self._rows = _compressed(self._used)
        self._by_column = _compressed(self._used.tocsc())
        self._from_zero = _totals_from_zero(self._rows, self._kind)
        self.closed_form = self._formula == formulas.SQUARED and self.n > thresholds.PLAIN_POINTS

    def paired(self, first: Ints | int, second: Ints) -> Floats:
        self.evaluations += len(second)
        firsts = np.full(len(second), first, dtype=np.int64)
        totals = _paired_totals(self._rows, firsts, second, self._kind)
        return self._finish(totals, firsts, second)

    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        chosen, by_column = np.arange(self.n), self._by_column
        if targets is not None:
            chosen, by_column = targets, _compressed(self._used[targets].tocsc())
        self.evaluations += len(sources) * len(chosen)

        def measure(block: Ints) -> Floats:
            totals = _all_totals(self._rows, self._from_zero, block, chosen, by_column, self._kind)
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
        if self._formula in (formulas.MANHATTAN, formulas.CHEBYSHEV):
            return totals
        wholes = self._from_zero[first] + self._from_zero[second]
        if self._formula == formulas.JACCARD:
            wholes = (wholes + totals) / 2
        elif self._formula != formulas.BRAY_CURTIS:
            raise NotImplementedError(f"Sparse totals are not yet turned into {self.metric!r}.")
        return totals / np.where(wholes > 0, wholes, 1)


def _compressed(matrix: Rows) -> Compressed:
    """The matrix's arrays, always with 64-bit indices so that each kernel is compiled once."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
