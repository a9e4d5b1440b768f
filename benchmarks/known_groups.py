"""Invented data whose right answer is known: groups of uneven sizes, and clouds with no groups."""

import numpy as np
from scipy.spatial.distance import pdist
from sklearn.preprocessing import scale

from ipviz.arrays import Floats, Ints


def uneven_groups(seed: int, n: int = 1000) -> tuple[Floats, Ints]:
    """Three to eight normal groups, seven or more deviations apart, and each point's group.

    The largest is up to 40 times the smallest, which has at least 20 points.
    """
    rng = np.random.default_rng([seed, 7])
    k, d = 3 + seed % 6, (2, 5, 10, 50, 200)[seed % 5]
    shares = rng.uniform(8, 40) ** np.linspace(0, 1, k)
    labels = np.repeat(np.arange(k), 20 + ((n - 20 * k) * shares / shares.sum()).astype(int))
    # Of many random layouts, take the one whose centres are most evenly spread.
    layouts = rng.normal(size=(50, k, d))
    centres = min(layouts, key=lambda layout: pdist(layout).max() / pdist(layout).min())
    centres *= rng.uniform(7, 10) / pdist(centres).min()
    return rng.normal(centres[labels]), labels


def one_cloud(seed: int, n: int = 600) -> Floats:
    """Standardised points with no groups. Any 20 seeds in a row give five shapes in four widths."""
    rng, d = np.random.default_rng([seed, 8]), (2, 5, 20, 100)[seed % 4]
    normal = rng.normal(size=(n, d))
    shapes = (
        normal,
        rng.uniform(size=(n, d)),
        np.exp(0.7 * normal),
        rng.standard_t(4, (n, d)),
        np.cumsum(normal, axis=1),
    )
    return scale(shapes[seed % 5])
