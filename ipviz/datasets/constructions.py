"""Point sets built to show the algorithms at work.

The first few make the rules of the paper fire at its own thresholds. Those from `strays` on have so
few points that a class can follow each one.
"""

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


def _village(centre: tuple[float, float], count: int, radius: float) -> Floats:
    """Points around a circle, a little unevenly, so that no two distances tie."""
    turns = np.arange(count)
    angles = 2 * np.pi * turns / count + 0.2 * np.sin(3 * turns + centre[0]) + 0.6
    reach = radius * (1 + 0.1 * np.cos(2 * turns + centre[1]))
    return np.column_stack([np.cos(angles), np.sin(angles)]) * reach[:, None] + centre


def strays(radius: float = 0.75) -> Construction:
    """Four villages of four. As misplaced points leave a cluster, others want to join it."""
    centres = (0, 0), (12, 0.5), (1.5, 8), (13, 8.5)
    points = np.vstack([_village(centre, 4, radius) for centre in centres])
    return Construction(points, 4, np.array([0, 3, 0, 1, 1, 1, 2, 1, 2, 2, 3, 2, 3, 3, 3, 3]))


def shared_spot(radius: float = 0.68, spot: float = 0.004) -> Construction:
    """Two clusters share a spot of this width, while the third covers two distant villages."""
    left, right = _village((6, 7), 3, spot / 400), _village((6 + spot, 7), 3, spot / 400)
    villages = _village((0, 0), 4, radius), _village((12, 0), 5, radius), [[12, 0]]
    return Construction(np.vstack([left, right, *villages]), 3, np.repeat([0, 1, 2], [4, 2, 10]))


def islands() -> Construction:
    """Four islands, each narrower than the water around it."""
    parts = ((0, 0), 7, 1.5), ((7.5, 0.5), 4, 0.8), ((10.5, 4.5), 4, 0.7), ((3, 7.5), 5, 1.1)
    return Construction(np.vstack([_village(*part) for part in parts]), 4, None)


def town_and_hamlets() -> Construction:
    """One large group and two small. Halving it and joining them lowers the potential."""
    turns = np.arange(40)
    radii, angles = 2.6 * np.sqrt((turns + 0.5) / 40), turns * np.pi * (3 - np.sqrt(5))
    town = np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None]
    hamlets = _village((8, 3.25), 5, 0.55), _village((8.5, -3.25), 5, 0.55)
    return Construction(np.vstack([town, *hamlets]), 3, None)


def chains() -> Construction:
    """Two arcs and a village: each is held together by short links only."""
    angles = np.linspace(0, np.pi, 10) + 0.04 * np.sin(np.arange(10) * 2)
    arc = 4 * np.column_stack([np.cos(angles), np.sin(angles)])
    return Construction(np.vstack([arc, [4, 1.2] - arc, _village((8.5, 4.6), 4, 0.7)]), 3, None)


def scattered(n: int, k: int, seed: int, dimensions: int = 2) -> Construction:
    """Points at random, no two of which touch."""
    rng = np.random.default_rng(seed)
    size = np.array([14.0, 9.0] if dimensions == 2 else [30.0])
    points = rng.uniform(0, size, (1, dimensions)).round(1)
    while len(points) < n:
        point = rng.uniform(0, size).round(1)
        if np.linalg.norm(points - point, axis=1).min() > 0.9:
            points = np.vstack([points, point])
    return Construction(np.sort(points, axis=0) if dimensions == 1 else points, k, None)
