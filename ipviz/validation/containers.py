"""Converting lists, arrays, sparse matrices and data frames (pandas, Polars, Arrow) to NumPy."""

import datetime as dt
import numbers
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz.arrays import Floats, Rows, is_sparse


def as_floats(values: Any, argument: str) -> Floats:
    """Convert to an array of floats, in which a missing value of any kind becomes NaN."""
    if is_sparse(values):
        raise ValueError(f"{argument} is sparse. Pass {argument}.toarray().")
    if np.ma.is_masked(values):
        raise ValueError(f"{argument} has masked values. Drop those rows or fill them in.")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype == object:
            with suppress(TypeError):
                return np.require(array, np.float64, "C")
            array = np.where(missing(array), np.nan, array)
        return np.require(array, np.float64, "C")
    except (TypeError, ValueError) as error:
        hint = (
            " Leave out or encode text columns, or use metric='gower'." if argument == "X" else ""
        )
        raise ValueError(
            f"{argument} must hold only real numbers, in rows of equal length ({error}).{hint}"
        ) from None


def as_sparse(X: Any) -> Rows | None:
    """A copy of sparse data, which still has its stored zeros; None if `X` is dense."""
    if hasattr(X, "iloc") and X.ndim == 2:
        # Only a frame whose columns are all sparse, and empty where they are 0, gets through.
        with suppress(AttributeError, ValueError):
            X = X.sparse.to_coo()
    if not is_sparse(X):
        return None
    from scipy.sparse import csr_array

    if X.ndim != 2 or X.dtype.kind == "c":
        raise ValueError("A sparse X must have rows and columns of real numbers.")
    rows = csr_array(X, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    return rows


def as_columns(X: Any) -> list[NDArray[Any]]:
    """Each column as floats with NaN for gaps or, if it is categories, as objects with None."""
    if hasattr(X, "iloc") and X.ndim == 2:
        columns = [column for _, column in X.items()]
    elif is_frame(X):
        columns = [X[name] for name in column_names(X)]
    else:
        table = X if isinstance(X, np.ndarray) else np.array(X, dtype=object)
        check_table_shape(table.shape)
        columns = list(table.T)
    check_table_shape((len(X), len(columns)))
    return [_typed(column) for column in columns]


def check_table_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        hint = (
            " For a single feature, pass X.reshape(-1, 1); for a condensed vector of distances, "
            "metric='precomputed'."
        ) * (len(shape) == 1)
        raise ValueError(f"X must have rows and columns, but its shape is {shape}.{hint}")
    if 0 in shape:
        raise ValueError(f"X is empty: its shape is {shape}.")


def single_column(array: NDArray[Any]) -> NDArray[Any]:
    """Unwrap a table of one column, so that it can serve as labels or weights."""
    return array[:, 0] if array.ndim == 2 and array.shape[1] == 1 else array


def is_frame(X: Any) -> bool:
    return hasattr(X, "columns")


def column_names(X: Any) -> list[Any]:
    # An Arrow table's `columns` are its data.
    return list(X.columns if hasattr(X, "iloc") else getattr(X, "column_names", X.columns))


def cell(X: Any, row: int, column: int) -> str:
    return f"row {row}, column {repr(column_names(X)[column]) if is_frame(X) else column}"


def index_of(X: Any) -> Any:
    """The index of a pandas frame, which cannot be edited in place; otherwise None."""
    return X.index if hasattr(X, "iloc") and X.ndim == 2 else None


def is_nan(value: object) -> bool:
    """Whether a value is missing. NaN differs from itself, and comparing pandas' NA raises."""
    return not isinstance(same := value == value, bool | np.bool_) or not same


missing = np.vectorize(lambda value: value is None or is_nan(value), otypes=[bool])


def _typed(column: Any) -> NDArray[Any]:
    categories = str(getattr(column, "dtype", "")) == "category"
    values = np.asarray(column)
    if np.ma.is_masked(column):
        values = np.where(column.mask, None, values)  # type: ignore[call-overload]
    if values.dtype.kind in "mM" and not categories:
        return (values - np.zeros((), values.dtype)) / np.timedelta64(1, "s")
    if values.dtype.kind in "biuf" and not categories:
        return values.astype(np.float64)
    values = values.astype(object)
    gaps = missing(values)
    known, result = values[~gaps], np.full(len(values), np.nan)
    if not categories and all(isinstance(value, numbers.Real | Decimal) for value in known):
        result[~gaps] = known
    elif not categories and all(isinstance(value, dt.date) for value in known):
        result[~gaps] = [_seconds(value) for value in known]
    else:
        values[gaps] = None
        return values
    return result


def _seconds(moment: dt.date) -> float:
    if not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time())
    return (moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp()
