"""A function of two rows as the metric. It is called once for each pair, and then forgotten."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, is_sparse
from ipviz.validation import containers
from ipviz.validation.matrices import rounding_in

Function = Callable[[Any, Any], float]


def rows_of(X: Any) -> list[Any]:
    """A copy of each row: floats where possible, else objects. A sparse row stays a matrix."""
    if is_sparse(X):
        matrix = X.tocsr()
        containers.check_table_shape(matrix.shape)
        return [matrix[[row]] for row in range(matrix.shape[0])]
    table = np.asarray(X) if hasattr(X, "__array__") else np.array(X, dtype=object)
    containers.check_table_shape(table.shape)
    numeric = table.dtype.kind not in "mM" and all(
        column.dtype != object for column in containers.as_columns(table)
    )
    table = containers.as_floats(table, "X").copy() if numeric else table.astype(object)
    table.flags.writeable = False
    return list(table)


def distance_matrix(rows: Sequence[Any], function: Function) -> Floats:
    n = len(rows)
    if n > thresholds.FUNCTION_ROWS:
        raise ValueError(
            f"A function as the metric takes at most {thresholds.FUNCTION_ROWS:,} rows, and X has "
            f"{n:,}. Name one of the built-in metrics, or pass the distances with "
            "metric='precomputed'."
        )
    matrix = np.zeros((n, n))
    for row in range(n):
        matrix[row, row + 1 :] = _measured(function, rows, row, rows, range(row + 1, n))
    rounding = rounding_in(matrix)
    matrix = _not_negative(matrix, rounding)
    # Trying every pair both ways would double the work, so each row is tried with one other.
    for row in range(n):
        other = row // 2
        itself, back = _measured(function, rows, row, rows, (row, other))
        if abs(itself) > rounding:
            raise ValueError(
                f"The metric gave {itself:g} between row {row} and itself, but that distance is 0. "
                "If it gives similarities, turn them into distances."
            )
        if abs(back - matrix[other, row]) > rounding:
            raise ValueError(
                f"The metric is not symmetric: it gave {matrix[other, row]:g} from row {other} to "
                f"row {row}, but {back:g} the other way."
            )
    return matrix + matrix.T


def distances_between(rows: Sequence[Any], others: Sequence[Any], function: Function) -> Floats:
    matrix = np.array(
        [_measured(function, rows, row, others, range(len(others))) for row in range(len(rows))]
    )
    return _not_negative(matrix, rounding_in(matrix))


def _measured(
    function: Function, rows: Sequence[Any], row: int, others: Sequence[Any], chosen: Sequence[int]
) -> Floats:
    results = [function(rows[row], others[other]) for other in chosen]
    try:
        distances = np.array(results, dtype=np.float64).reshape(len(chosen))
    except (TypeError, ValueError):
        raise ValueError(
            f"The metric must give one number for two rows, but for row {row} it gave results "
            f"such as {results[0]!r}."
        ) from None
    if not (finite := np.isfinite(distances)).all():
        at = int(finite.argmin())
        raise ValueError(
            f"The metric gave {results[at]} for rows {row} and {chosen[at]}, but a distance is a "
            "finite number."
        )
    return distances


def _not_negative(matrix: Floats, rounding: float) -> Floats:
    if matrix.min() < -rounding:
        row, other = divmod(int(matrix.argmin()), matrix.shape[1])
        raise ValueError(
            f"The metric gave {matrix.min():g} for rows {row} and {other}, but a distance cannot "
            "be negative."
        )
    return np.maximum(matrix, 0, out=matrix)
