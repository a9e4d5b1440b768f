"""Checking `X`, whatever the metric takes it to be."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import thresholds
from ipviz.arrays import Floats, Rows, is_sparse
from ipviz.distances import gower
from ipviz.distances.metrics import FUNCTION, METRICS, canonical_metric
from ipviz.validation import containers, functions, matrices
from ipviz.validation.arguments import checked_weights

# Squares of coordinates beyond these would overflow, or vanish.
_LARGEST, _SMALLEST = 1e140, 1e-140


class Input(NamedTuple):
    """`metric` is a key of the table of metrics, and `index` that of a data frame, or None."""

    data: Rows
    metric: str
    weights: Floats
    index: Any


def checked_input(X: Any, metric: Any, sample_weight: Any) -> Input:
    """Check the data, the metric and the weights, which together define the points."""
    name = FUNCTION if callable(metric) else canonical_metric(metric)
    if name == FUNCTION:
        data = functions.distance_matrix(functions.rows_of(X), metric)
    elif METRICS[name].takes == "mixed" and not isinstance(X, gower.Encoded):
        columns = checked_columns(X)
        data = gower.encode(columns, checked_weights(sample_weight, len(columns[0])))
    else:
        data = checked_data(X, name)
    if METRICS[name].takes == "mixed":
        gower.check_overlaps(data)
    elif METRICS[name].takes != "distances" and (likeness := matrices.likeness(data)):
        warnings.warn(f"X is taken as features, but {likeness}", stacklevel=3)
    return Input(data, name, checked_weights(sample_weight, data.shape[0]), containers.index_of(X))


def checked_data(X: Any, metric: str) -> Rows:
    """`X` in float64, never written to. Only large, sparse features stay sparse."""
    takes = METRICS[metric].takes
    if takes == "mixed":
        return X if isinstance(X, gower.Encoded) else gower.encode(checked_columns(X))
    if takes == "distances":
        return matrices.checked_matrix(checked_distances(X, square=True))
    data = checked_numbers(X)
    if is_sparse(data):
        data.eliminate_zeros()
        if math.prod(data.shape) <= max(thresholds.DENSE_CELLS, 2 * data.nnz) or data.shape[1] <= 2:
            return data.toarray()
    return data


def checked_distances(X: Any, *, square: bool) -> Floats:
    """Check given distances. If they should be `square`, a condensed vector is accepted too."""
    if (graph := containers.as_sparse(X)) is not None:
        X = matrices.filled_in(graph, square=square)
    elif square and not containers.is_frame(X) and (X := containers.as_floats(X, "X")).ndim == 1:
        X = matrices.uncondensed(X)
    return matrices.not_negative(checked_numbers(X))


def checked_numbers(X: Any) -> Rows:
    rows = containers.as_sparse(X)
    data: Rows = containers.as_floats(X, "X") if rows is None else rows
    containers.check_table_shape(data.shape)
    values = data.data if is_sparse(data) else data
    largest = max(values.max(initial=0), -values.min(initial=0))
    if not math.isfinite(largest):
        at = int(np.isfinite(values).argmin())
        if is_sparse(data):
            row, column = int(data.indptr.searchsorted(at, "right")) - 1, data.indices[at]
        else:
            row, column = divmod(at, data.shape[1])
        what = "a missing value: NA or NaN" if np.isnan(values.flat[at]) else "an infinite value"
        raise ValueError(
            f"X has {what} in {containers.cell(X, row, column)}. Drop the row or fill it in."
        )
    if largest > _LARGEST or 0 < largest < _SMALLEST:
        raise ValueError(
            f"The largest value in X is {largest:.3g}, which is too extreme to measure distances "
            "with. Multiply X by a constant: violations do not depend on the unit."
        )
    return data


def checked_columns(X: Any) -> list[NDArray[Any]]:
    """Check a table of numbers, categories and gaps, and return its columns."""
    if is_sparse(X):
        if math.prod(X.shape) > thresholds.DENSE_CELLS:
            raise ValueError(
                "The gower metric takes no large sparse matrix. Without categories or gaps it is "
                "'manhattan' on columns divided by their ranges, which does."
            )
        X = X.toarray()
    columns = containers.as_columns(X)
    for at, column in enumerate(columns):
        if column.dtype == object:
            try:
                set(column)
            except TypeError as error:
                raise ValueError(
                    f"Column {at} of X holds neither numbers nor categories ({error})."
                ) from None
        elif (infinite := np.isinf(column)).any():
            where = containers.cell(X, int(infinite.argmax()), at)
            raise ValueError(f"X has an infinite value in {where}. Make it a gap, or drop the row.")
    return columns
