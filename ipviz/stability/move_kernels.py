"""The compiled loops that make single moves in a MeanTable: to search, and to replay a run."""

import math

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.compiling import kernel
from ipviz.distances.kernels import TILE, fill_row
from ipviz.stability.mean_table import CANCELLATION


@kernel()
def move_most_envious(
    data: Floats,
    formula: int,
    weights: Floats,
    labels: Ints,
    sums: Floats,
    sizes: Floats,
    pair_sums: Floats,
    peaks: Floats,
    threshold: float,
    routes: Ints,
    figures: Floats,
) -> tuple[int, bool]:
    """Update a MeanTable's arrays in place, and fill `routes` and `figures` as in `Moves`.

    Returns the number of moves, and whether no point is envious. Stops early when a cluster's
    sums have cancelled, so that the table can measure them again.
    """
    k, n = sums.shape
    row = np.empty(n + TILE)
    own = np.empty(n)
    # A lower bound on each point's distance to the nearest other cluster. A move changes only two
    # clusters, so keeping a bound costs O(n), and few points come near enough to need all k.
    floor = np.empty(n)
    for j in range(n):
        floor[j] = np.inf
    for cluster in range(k):
        _shift(sums, sizes, cluster, 0.0, weights, labels, own, floor)

    for step in range(len(routes)):
        point, target, worst = -1, -1, threshold
        for j in range(n):
            if own[j] > worst * floor[j] * (1 - 1e-12):
                other, envied = np.inf, -1
                for cluster in range(k):
                    if cluster != labels[j] and sums[cluster, j] / sizes[cluster] < other:
                        other, envied = sums[cluster, j] / sizes[cluster], cluster
                floor[j] = other
                if own[j] / other > worst:
                    point, target, worst = j, envied, own[j] / other
        if point < 0:
            return step, True

        source, weight = labels[point], weights[point]
        routes[step, 0], routes[step, 1], routes[step, 2] = point, source, target
        figures[step, 0], figures[step, 1], figures[step, 2] = own[point], floor[point], worst
        fill_row(data, formula, point, row)
        labels[point] = target
        for cluster, change in ((source, -weight), (target, weight)):
            pair_sums[cluster] += 2 * change * sums[cluster, point]
            sizes[cluster] += change
            _shift(sums, sizes, cluster, change, row, labels, own, floor)
        if pair_sums[target] > peaks[target]:
            peaks[target] = pair_sums[target]

        potential = 0.0
        for cluster in range(k):
            potential += math.log2(sizes[cluster]) / sizes[cluster] * pair_sums[cluster]
        figures[step, 3] = potential
        if pair_sums[source] < CANCELLATION * peaks[source]:
            return step + 1, False
    return len(routes), False


@kernel()
def _shift(
    sums: Floats,
    sizes: Floats,
    cluster: int,
    weight: float,
    row: Floats,
    labels: Ints,
    own: Floats,
    floor: Floats,
) -> None:
    """Add `weight` times `row` to a cluster's sums, and bring `own` and `floor` up to date."""
    per_member = 1 / sizes[cluster]
    per_companion = 1 / (sizes[cluster] - 1) if sizes[cluster] > 1 else 0.0
    totals = sums[cluster]
    for j in range(len(totals)):
        total = totals[j] + weight * row[j]
        totals[j] = total
        inside = labels[j] == cluster
        mean = np.inf if inside else total * per_member
        own[j] = total * per_companion if inside else own[j]
        floor[j] = mean if mean < floor[j] else floor[j]


@kernel()
def replay_moves(
    data: Floats,
    formula: int,
    weights: Floats,
    labels: Ints,
    sums: Floats,
    sizes: Floats,
    pair_sums: Floats,
    peaks: Floats,
    threshold: float,
    moves: Ints,
    wishes: Ints,
    worst: Floats,
) -> int:
    """Apply `moves` (point, target) to a MeanTable's arrays in place; return how many were made.

    After move i, ``wishes[i]`` is the cluster that each point envies, or -1, and ``worst[i]`` the
    worst violation. Stops before a move that would cancel a cluster's sums.
    """
    k, n = sums.shape
    row, own, other = np.empty(n + TILE), np.empty(n), np.empty(n)
    for step in range(len(moves)):
        point, target = moves[step, 0], moves[step, 1]
        source, weight = labels[point], weights[point]
        if pair_sums[source] - 2 * weight * sums[source, point] <= CANCELLATION * peaks[source]:
            return step
        fill_row(data, formula, point, row)
        labels[point] = target
        for cluster, change in ((source, -weight), (target, weight)):
            totals = sums[cluster]
            pair_sums[cluster] += 2 * change * totals[point]
            sizes[cluster] += change
            for j in range(n):
                totals[j] += change * row[j]
        if pair_sums[target] > peaks[target]:
            peaks[target] = pair_sums[target]

        envied = wishes[step]
        for j in range(n):
            other[j] = np.inf
        for cluster in range(k):
            totals, size = sums[cluster], sizes[cluster]
            per_member, per_companion = 1 / size, 1 / (size - 1) if size > 1 else 0.0
            for j in range(n):
                inside = labels[j] == cluster
                own[j] = totals[j] * per_companion if inside else own[j]
                mean = np.inf if inside else totals[j] * per_member
                envied[j] = cluster if mean < other[j] else envied[j]
                other[j] = mean if mean < other[j] else other[j]
        for j in range(n):
            own[j] = own[j] / other[j] if own[j] > 0 else 0.0
            envied[j] = envied[j] if own[j] > threshold else -1
        highest = 0.0
        for j in range(n):
            if own[j] > highest:
                highest = own[j]
        worst[step] = highest
    return len(moves)
