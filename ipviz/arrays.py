"""The array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def total_by(groups: Ints, values: Floats, count: int) -> Floats:
    """The sum of `values` in each of `count` groups."""
    return np.asarray(np.bincount(groups, values, count), dtype=np.float64)
