"""Awkward inputs for property tests: mixed scales, duplicates, weights and graph metrics."""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from tests.oracle import distance_matrix


class Case(NamedTuple):
    X: np.ndarray
    metric: str
    weights: np.ndarray | None
    k: int
    seed: int

    @property
    def D(self):
        return distance_matrix(self.X, self.metric)

    @property
    def options(self):
        return {"metric": self.metric, "sample_weight": self.weights}

    def random_labels(self):
        return np.random.default_rng(self.seed).permutation(len(self.X)) % self.k


def multi_scale(rng, n, dimensions=2):
    """Clumps whose spreads and separations range over eight orders of magnitude."""
    clumps = rng.integers(1, 6)
    centres = rng.normal(size=(clumps, dimensions)) * 10.0 ** rng.integers(-3, 3, (clumps, 1))
    spreads = 10.0 ** rng.integers(-6, 1, (clumps, 1))
    clump = rng.integers(clumps, size=n)
    return centres[clump] + spreads[clump] * rng.normal(size=(n, dimensions))


def graph_metric(rng, n):
    lengths = 10.0 ** rng.uniform(-3, 2, (n, n)) * (rng.random((n, n)) < 0.15)
    lengths[np.arange(n - 1), np.arange(1, n)] = 10.0 ** rng.uniform(-3, 2, n - 1)
    D = shortest_path(lengths, directed=False)
    return np.minimum(D, D.T)


@st.composite
def cases(draw, max_points=30, max_k=5):
    seed = draw(st.integers(0, 2**32 - 1))
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, max_points + 1))
    shape = draw(st.sampled_from(["multi-scale", "lattice", "graph"]))
    metric = draw(st.sampled_from(["euclidean", "manhattan", "chebyshev"]))
    if shape == "graph":
        X, metric = graph_metric(rng, n), "precomputed"
    elif shape == "lattice":
        X = rng.integers(0, 4, (n, 2)).astype(float)
    else:
        X = multi_scale(rng, n, int(rng.integers(1, 4)))
    weights = rng.integers(1, 5, n) if draw(st.booleans()) else None
    k = min(int(rng.integers(2, max_k + 1)), len(np.unique(X, axis=0)))
    return Case(X, metric, weights, k, seed)
