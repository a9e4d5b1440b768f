"""Gower's distance: the mean, over the columns that two rows both have, of a gap from 0 to 1.

Numbers are scaled to their range and categories become whole numbers, so that either kind's gap is
min(|a - b|, 1). A missing value is NaN.
"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz.arrays import Bools, Floats, blocks
from ipviz.distances.coordinates import UnfitRows

# Floats with NaN for gaps, or objects (categories) with None for gaps.
Column = NDArray[Any]

_FILL_OR_REMOVE = "Fill some gaps, or remove such rows."


class Encoded(np.ndarray):
    """Marks floats that are already Gower's coordinates, and must not be scaled again."""


class _Range(NamedTuple):
    # Halved, so that the span of two huge numbers does not overflow.
    low: float
    span: float


class Encoder:
    """The ranges and categories of a table, by which later rows are encoded too."""

    def __init__(self, columns: Sequence[Column], counted: Bools | slice = slice(None)) -> None:
        self._scales = [_scale_of(column, counted) for column in columns]

    def __call__(self, columns: Sequence[Column]) -> Encoded:
        coordinates = np.empty((len(columns[0]), len(columns)))
        for at, (column, scale) in enumerate(zip(columns, self._scales, strict=True)):
            if isinstance(scale, dict):
                # A category that is new differs from all the known ones. NaN differs from itself.
                gaps = [value is None or value != value for value in column]
                coordinates[:, at] = np.where(gaps, np.nan, [scale.get(v, -1) for v in column])
                continue
            try:
                coordinates[:, at] = (column.astype(np.float64) / 2 - scale.low) / scale.span
            except (TypeError, ValueError):
                raise ValueError(f"Column {at} held numbers in the fit, but not here.") from None
        return as_encoded(coordinates)


def encode(columns: Sequence[Column], weights: Floats | None = None) -> Encoded:
    """Gower's coordinates for a table. Rows of weight 0 do not count towards a column's range."""
    return Encoder(columns, slice(None) if weights is None else weights > 0)(columns)


def as_encoded(points: Floats) -> Encoded:
    return points.view(Encoded)


def coordinates(X: Floats) -> Floats:
    """Encode `X` unless it already is. Every column of a plain array counts as numbers."""
    points = np.asarray(X if isinstance(X, Encoded) else encode(list(X.T)))
    if len(empty := np.flatnonzero(np.isnan(points).all(axis=1))):
        problem = "{0} has no value in any column, so it has no Gower distance"
        raise UnfitRows(empty, problem, _FILL_OR_REMOVE)
    return points


def check_overlaps(X: Floats) -> None:
    """Refuse two rows that have no column in common."""
    known = ~np.isnan(coordinates(X))
    # Two rows overlap if together they have more values than there are columns.
    counts = known.sum(axis=1)
    if known.all(axis=0).any() or 2 * counts.min() > known.shape[1]:
        return
    _, rows = np.unique(np.packbits(known, axis=1), axis=0, return_index=True)
    patterns = known[rows].astype(np.float32)
    for block in blocks(np.flatnonzero(2 * counts[rows] <= known.shape[1]), len(rows)):
        if len(apart := np.argwhere(patterns[block] @ patterns.T == 0)):
            pair = sorted([rows[block[apart[0, 0]]], rows[apart[0, 1]]])
            problem = "{0} and {1} have values in no common column, so they have no Gower distance"
            raise UnfitRows(pair, problem, _FILL_OR_REMOVE)


def _scale_of(column: Column, counted: Bools | slice) -> _Range | dict[Hashable, int]:
    if column.dtype == object:
        return {value: code for code, value in enumerate(dict.fromkeys(column))}
    halves = column[counted] / 2
    halves = halves[~np.isnan(halves)]
    if not len(halves):
        return _Range(0.0, 1.0)
    return _Range(float(halves.min()), float(np.ptp(halves)) or 1.0)
