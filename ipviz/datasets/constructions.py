"""Point sets on which the paper's rules fire at the paper's own thresholds."""

from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints


class Construction(NamedTuple):
    points: Floats
    k: int
    # The clustering to start from; None for greedy k-center from the first point.
    start: Ints | None


def _round_gaussian(
    rng: np.random.Generator, count: int, centre: tuple[float, float], spread: float
) -> Floats:
    return rng.normal(centre, spread, (count, 2))


def villages(seed: int = 0) -> Construction:
    """Cluster 0 is one village less 12 strays, who move home at alpha = 2 log n."""
    rng = np.random.default_rng(seed)
    centres = (0, 0), (10, 0), (5, 8), (15, 8)
    points = np.vstack([_round_gaussian(rng, 40, centre, 0.05) for centre in centres])
    start = 1 + np.arange(160) % 3
    start[:28] = 0
    return Construction(points, 4, start)


def cut_town(seed: int = 0, scale: int = 1) -> Construction:
    """k-center cuts a tight town in two, and one part is lumped with a distant suburb."""
    rng = np.random.default_rng(seed)
    town = _round_gaussian(rng, 200 * scale, (0.004, 0), 0.01)
    suburb = _round_gaussian(rng, 150 * scale, (-9, 0), 0.4)
    return Construction(np.vstack([[[-10, 0], [10, 0]], town, suburb]), 2, None)


def wasted_clusters(seed: int = 0) -> Construction:
    """Two clusters share a speck while a third covers two clouds: a merge and split at 4 log n."""
    rng = np.random.default_rng(seed)
    parts = (30, (0, 0), 1e-5), (20, (0.002, 0), 1e-5), (60, (8, 0), 0.8), (60, (8, 8), 0.8)
    points = np.vstack([_round_gaussian(rng, *part) for part in parts])
    return Construction(points, 3, np.repeat([0, 1, 2], [25, 25, 120]))


def no_way_out() -> Construction:
    """Four points whose seven 2-clusterings all have envy."""
    points = np.array([[9.0, 9.0], [9.0, 1.0], [4.0, 4.0], [1.0, 8.0]])
    return Construction(points, 2, np.array([0, 0, 1, 1]))
