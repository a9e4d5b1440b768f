"""What is computed between two rows of coordinates. Several metrics can share a formula."""

import numpy as np

from ipviz.arrays import Floats

EUCLIDEAN = 0
MANHATTAN = 1
CHEBYSHEV = 2
# The angle between unit vectors.
ARC = 3
# Looked up in a matrix.
STORED = 4
# The sum of squared gaps.
SQUARED = 5
# Each of the rest divides one sum over the columns by another.
BRAY_CURTIS = 6
JACCARD = 7
HAMMING = 8
GOWER = 9
FRACTIONS = BRAY_CURTIS, JACCARD, HAMMING, GOWER
# None of these: the metric brings its own NumPy function, `Metric.distance`.
CUSTOM = -1


def apply(formula: int, first: Floats, second: Floats) -> Floats:
    """Distances between matching rows, with NumPy's broadcasting."""
    gaps = np.abs(first - second)
    if formula == MANHATTAN:
        return gaps.sum(axis=-1)
    if formula == CHEBYSHEV:
        return gaps.max(axis=-1)
    if formula == HAMMING:
        return np.count_nonzero(gaps, axis=-1) / gaps.shape[-1]
    if formula == GOWER:
        known = np.count_nonzero(~np.isnan(gaps), axis=-1)
        return np.where(known, np.nansum(np.minimum(gaps, 1), axis=-1) / np.maximum(known, 1), 1)
    if formula in (BRAY_CURTIS, JACCARD):
        wholes = (first + second if formula == BRAY_CURTIS else np.maximum(first, second)).sum(-1)
        return gaps.sum(axis=-1) / np.where(wholes > 0, wholes, 1)
    return from_squares(formula, np.einsum("...i,...i->...", gaps, gaps))


def from_squares(formula: int, squares: Floats) -> Floats:
    if formula == SQUARED:
        return squares
    if formula == EUCLIDEAN:
        return np.sqrt(squares)
    if formula == ARC:
        return 2 * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
    raise NotImplementedError(f"Formula {formula} has no NumPy version in formulas.py.")
