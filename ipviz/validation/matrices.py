"""Checking a matrix of distances, in each form that one comes in."""

import math

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, Rows, blocks, is_sparse

# As a share of the largest distance: what single precision can lose.
ROUNDING = 1e-6
# What a sum of many products near 1, such as a cosine, can lose in single and half precision.
_SINGLE_ERROR, _HALF_ERROR = 4e-6, 2e-3
# A handful of points may be mostly at distance 0 by design.
_FEWEST_IN_A_GRAPH = 8
_ROWS_SAMPLED = 200
_USE_THE_FEATURES = (
    "Envy compares whole clusters, so it needs every distance. Pass the features that the graph "
    "was built from, with their metric."
)


def rounding_in(distances: Floats) -> float:
    """How far a distance may be from symmetric, or below 0, through rounding alone.

    One minus a similarity keeps the error that the similarity had near 1, however small the
    distances are. Such values are multiples of their type's precision, which shows the type even
    after they have been converted to float64.
    """
    largest = float(max(np.nanmax(distances), -np.nanmin(distances)))
    corner = np.nan_to_num(distances[:_ROWS_SAMPLED, :_ROWS_SAMPLED])
    # Written as text, the values are no longer exact multiples, so less is allowed for them.
    near_one = min(_SINGLE_ERROR, 1e-3 * largest)
    for precision, error in ((2.0**-24, _SINGLE_ERROR), (2.0**-11, _HALF_ERROR)):
        if largest <= 2 + error and not (corner % precision).any():
            near_one = min(error, 0.1 * largest)
    return max(ROUNDING * largest, near_one)


def checked_matrix(matrix: Floats) -> Floats:
    """Check a matrix of distances, and return it exactly symmetric with a diagonal of 0."""
    n = len(matrix)
    _check_square(matrix)
    rounding = rounding_in(matrix)
    sample = np.arange(0, n, -(-n // _ROWS_SAMPLED))
    if n >= _FEWEST_IN_A_GRAPH and _mostly_gaps(matrix, sample, rounding):
        raise ValueError(
            "X is mostly zeros, between points that differ: it looks like a neighbour graph, which "
            f"lacks most distances. {_USE_THE_FEATURES}"
        )
    if (diagonal := matrix.diagonal()).max() > rounding:
        row = int(diagonal.argmax())
        raise ValueError(
            f"X[{row}, {row}] is {diagonal[row]:g}, but the diagonal of a distance matrix is 0. "
            "If these are similarities, turn them into distances first."
        )
    exact = not diagonal.any()
    for rows in blocks(np.arange(n), n):
        gaps = np.abs(matrix[rows] - matrix[:, rows].T)
        if gaps.max() > rounding:
            row, column = divmod(int(gaps.argmax()) + int(rows[0]) * n, n)
            raise ValueError(
                f"The distance matrix is not symmetric: X[{row}, {column}] is "
                f"{matrix[row, column]:g} but X[{column}, {row}] is {matrix[column, row]:g}. "
                + _way_to_symmetry(matrix)
            )
        exact = exact and not gaps.any()
    if exact:
        return matrix
    mended = (matrix + matrix.T) / 2
    np.fill_diagonal(mended, 0)
    return mended


def not_negative(distances: Floats) -> Floats:
    if (lowest := distances.min()) >= 0:
        return distances
    if lowest < -rounding_in(distances):
        row, column = divmod(int(distances.argmin()), distances.shape[1])
        # scikit-learn's checks look for its own opening words.
        raise ValueError(
            f"Negative values in data: X[{row}, {column}] is {lowest:g}, but a distance cannot be "
            "negative."
        )
    return np.maximum(distances, 0)


def uncondensed(vector: Floats) -> Floats:
    from scipy.spatial.distance import squareform

    n = (1 + math.isqrt(1 + 8 * len(vector))) // 2
    if n * (n - 1) // 2 != len(vector) or n < 2:
        raise ValueError(
            f"X is a vector of {len(vector):,} distances, but a condensed matrix of n points has "
            "n(n - 1)/2, as scipy.spatial.distance.pdist gives them."
        )
    return squareform(vector, checks=False)


def filled_in(graph: Rows, *, square: bool) -> Floats:
    """A sparse matrix of distances, if all that it leaves out are zeros between equal points."""
    if square:
        _check_square(graph)
    rows, columns = graph.shape
    stored = graph.nnz / max(rows * (columns - square), 1)
    if stored > 0.5 or (square and rows * columns <= thresholds.DENSE_CELLS):
        matrix, known = graph.toarray(), graph.copy()
        known.data[:] = 1
        gaps = known.toarray() == 0
        if not square:
            # One zero in a row may be a fitted point, given again.
            complete = gaps.sum(axis=1).max() <= 1
        else:
            np.fill_diagonal(gaps, False)
            first, equal = np.flatnonzero(gaps.any(axis=1)), gaps.argmax(axis=1)
            complete = np.allclose(matrix[first], matrix[equal[first]], 0, ROUNDING * matrix.max())
        if complete and graph.nnz:
            return matrix
    raise ValueError(
        f"X is a sparse neighbour graph, which lacks {'some' if stored > 0.5 else 'most'} "
        f"distances: it holds {min(stored, 0.99):.2%} of them. {_USE_THE_FEATURES}"
    )


def likeness(features: Rows) -> str | None:
    """Why `features` may have been meant as distances, and what to do if so."""
    n, width = features.shape
    if n != width or n < 3 or (largest := features.max()) <= 0:
        return None
    rounding = ROUNDING * largest
    if features.min() < -rounding or features.diagonal().max() > rounding:
        return None
    stored = features.nnz if is_sparse(features) else np.count_nonzero(features)
    if n >= _FEWEST_IN_A_GRAPH and 2 * stored < n * (n - 1):
        return f"it looks like a neighbour graph, which lacks most distances. {_USE_THE_FEATURES}"
    corner = features[:_ROWS_SAMPLED, :_ROWS_SAMPLED]
    if abs(corner - corner.T).max() > rounding:
        return None
    return (
        "it looks like a distance matrix: square and symmetric, with zeros on its diagonal. If it "
        "is one, pass metric='precomputed'."
    )


def _check_square(matrix: Rows) -> None:
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"A precomputed matrix must be square, but its shape is {matrix.shape}.")


def _mostly_gaps(matrix: Floats, sample: Ints, rounding: float) -> bool:
    """Whether most cells are 0, and not because their points are equal, with equal rows."""
    zeros = matrix[sample] == 0
    zeros[np.arange(len(sample)), sample] = False
    if 2 * zeros.sum() <= len(sample) * (len(matrix) - 1) or _is_triangle(matrix):
        return False
    differ = np.abs(matrix[sample] - matrix[zeros.argmax(axis=1)]).max(axis=1) > rounding
    return bool(2 * np.count_nonzero(differ & zeros.any(axis=1)) > len(sample))


def _is_triangle(matrix: Floats) -> bool:
    corner = matrix[:_ROWS_SAMPLED, :_ROWS_SAMPLED]
    above, below = np.count_nonzero(np.triu(corner)), np.count_nonzero(np.tril(corner))
    return bool(min(above, below) == 0 and 4 * max(above, below) > corner.size)


def _way_to_symmetry(matrix: Floats) -> str:
    if _is_triangle(matrix):
        return "Only one triangle is filled in: pass X + X.T."
    if np.count_nonzero((matrix == 0) & (ROUNDING * matrix.max() < matrix.T)) > len(matrix):
        return f"Such zeros are the missing distances of a neighbour graph. {_USE_THE_FEATURES}"
    return "Pass (X + X.T) / 2 if the average is what you mean."
