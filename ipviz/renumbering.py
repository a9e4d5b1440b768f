"""Renumbering a clustering to match another, so that clusters keep their colours."""

import numpy as np

from ipviz.arrays import Ints


def match(codes: Ints, reference: Ints, k: int) -> Ints:
    """The same clusters, renumbered to share the most points with those of `reference`."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    overlap = np.bincount(codes * k + reference, minlength=k * k).reshape(k, k)
    return np.asarray(linear_sum_assignment(overlap, maximize=True)[1][codes], dtype=np.int64)
