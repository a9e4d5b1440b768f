"""The compiled loop that replays single moves and finds the envy after each, for the mean."""

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.compiling import kernel
from ipviz.distances.kernels import TILE, fill_row
from ipviz.stability.mean_table import CANCELLATION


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
