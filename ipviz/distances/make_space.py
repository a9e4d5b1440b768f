"""Choosing the kind of space that suits the data."""

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Rows, is_sparse
from ipviz.distances import formulas, metrics
from ipviz.distances.space import MatrixSpace, NumpySpace, Space


def make_space(data: Rows, weights: Floats, metric: str) -> Space:
    """`data` is a checked matrix, or the result of `metrics.coordinates`."""
    if metrics.METRICS[metric].takes == "distances":
        return MatrixSpace(data, weights, metric, None)
    if is_sparse(data):
        from ipviz.distances.sparse_space import SparseSpace

        return SparseSpace(data, weights, metric)
    if len(data) <= thresholds.UNCOMPILED_POINTS:
        matrix = np.array([metrics.measure(point, data, metric) for point in data])
        return MatrixSpace(matrix, weights, metric, data)
    if (formula := metrics.METRICS[metric].formula) == formulas.CUSTOM:
        return NumpySpace(weights, metric, data)
    # Imported here, like SparseSpace, because they load Numba.
    from ipviz.distances.closed_forms import ColumnSpace, SquaresSpace, category_columns
    from ipviz.distances.point_space import PointSpace
    from ipviz.distances.wide_space import WIDE, WideSpace

    if len(data) > thresholds.PLAIN_POINTS:
        if formula == formulas.SQUARED:
            return SquaresSpace(data, weights, metric)
        if (categories := category_columns(data, formula)) is not None:
            return ColumnSpace(data, weights, metric, categories)
        if formula in (formulas.EUCLIDEAN, formulas.ARC) and data.shape[1] >= WIDE:
            return WideSpace(data, weights, metric)
    return PointSpace(data, weights, metric)
