"""The paper's potential for the mean: log|C| / |C| times the sum over ordered pairs in C."""

from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space


class Potential(NamedTuple):
    """A potential as a step records it."""

    value: float
    band: tuple[float, float] | None = None
    estimated: bool = False


def cluster_potentials(pair_sums: Floats | float, sizes: Floats | float) -> Floats:
    """The potential of each cluster, from its weight and its sum over ordered pairs."""
    at_least_one = np.maximum(sizes, 1)
    return np.log2(at_least_one) / at_least_one * pair_sums


def potential_of(space: Space, members: Ints) -> float:
    """The exact potential of one cluster, in time quadratic in its size."""
    weights = space.weights[members]
    pair_sum = (weights * space.sums_to(members, members)).sum()
    return float(cluster_potentials(pair_sum, weights.sum()))
