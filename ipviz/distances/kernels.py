"""Numba kernels for distances between coordinates.

Targets are stored in tiles: TILE points, transposed, so that the inner loops run along contiguous
memory. Sources are rows, taken GROUP at a time so that each loaded coordinate is used four times.
Both have an even number of dimensions, and are padded with points of weight 0. Differences are
taken directly, because expanding the square loses small distances far from the origin.
"""

import math

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.compiling import kernel
from ipviz.distances.formulas import (
    ARC,
    BRAY_CURTIS,
    CHEBYSHEV,
    EUCLIDEAN,
    GOWER,
    HAMMING,
    JACCARD,
    MANHATTAN,
    SQUARED,
    STORED,
)

TILE = 256
GROUP = 4
# The formulas that these kernels compute. They would mistake any other for one of these, so
# `PointSpace` refuses it.
IMPLEMENTED = EUCLIDEAN, MANHATTAN, CHEBYSHEV, ARC, SQUARED, BRAY_CURTIS, JACCARD, HAMMING, GOWER


def padded(values: Floats, multiple: int) -> Floats:
    """A copy with a multiple of `multiple` rows and, for coordinates, an even width."""
    rows = -(-len(values) // multiple) * multiple
    result = np.zeros((rows, *(width + width % 2 for width in values.shape[1:])))
    result[tuple(map(slice, values.shape))] = values
    return result


def tiled(points: Floats) -> Floats:
    """Rearrange points into one row per tile: TILE first coordinates, then the second, and so
    on."""
    rows = padded(points, TILE)
    width = rows.shape[1]
    return rows.reshape(-1, TILE, width).transpose(0, 2, 1).copy().reshape(-1, width * TILE)


@kernel(reorder=True)
def _add_two_gaps(total: float, first: float, second: float, formula: int) -> float:
    if formula == MANHATTAN:
        return total + abs(first) + abs(second)
    if formula == CHEBYSHEV:
        larger = abs(first) if abs(first) > abs(second) else abs(second)
        return larger if larger > total else total
    return total + first * first + second * second


@kernel(reorder=True)
def distance_from(total: float, formula: int) -> float:
    if formula == EUCLIDEAN:
        return math.sqrt(total)
    if formula == ARC:
        return 2 * math.asin(min(math.sqrt(total) / 2, 1.0))
    return total


@kernel(reorder=True)
def finish(totals: Floats, formula: int) -> None:
    for j in range(len(totals)):
        totals[j] = distance_from(totals[j], formula)


@kernel(reorder=True)
def _fractions_to_tile(
    source: Floats, stride: int, tile: Floats, formula: int, out: Floats
) -> None:
    """Fill `out` with one of the `FRACTIONS`, from one source, whose axes lie `stride` apart."""
    wholes = np.zeros(TILE)
    for j in range(TILE):
        out[j] = 0.0
    for axis in range(len(tile) // TILE):
        x, targets = source[axis * stride], tile[axis * TILE :]
        if formula in (BRAY_CURTIS, JACCARD):
            # Between 0s and 1s, x + y - xy is 1 where either is.
            overlap = x if formula == JACCARD else 0.0
            for j in range(TILE):
                out[j] += abs(targets[j] - x)
                wholes[j] += x + targets[j] * (1 - overlap)
        else:
            slack = 0.0 if formula == HAMMING else 1.0
            for j in range(TILE):
                # NaN fails both comparisons.
                gap = abs(targets[j] - x)
                out[j] += 1.0 if gap > slack else gap if gap >= 0 else 0.0
                wholes[j] += 1.0 if gap >= 0 else 0.0
    nothing_shared = 1.0 if formula == GOWER else 0.0
    for j in range(TILE):
        out[j] = out[j] / wholes[j] if wholes[j] > 0 else nothing_shared


@kernel(reorder=True)
def _group_to_tile(sources: Floats, first: int, tile: Floats, formula: int, out: Floats) -> None:
    """Fill `out` with the totals for `distance_from`, from GROUP sources in turn to a tile."""
    if formula >= BRAY_CURTIS:
        for g in range(GROUP):
            _fractions_to_tile(sources[first + g], 1, tile, formula, out[g * TILE :])
        return
    for j in range(GROUP * TILE):
        out[j] = 0.0
    for axis in range(0, sources.shape[1], 2):
        pair = tile[axis * TILE :]
        ax, ay = sources[first, axis], sources[first, axis + 1]
        bx, by = sources[first + 1, axis], sources[first + 1, axis + 1]
        cx, cy = sources[first + 2, axis], sources[first + 2, axis + 1]
        dx, dy = sources[first + 3, axis], sources[first + 3, axis + 1]
        for j in range(TILE):
            x, y = pair[j], pair[TILE + j]
            out[j] = _add_two_gaps(out[j], x - ax, y - ay, formula)
            out[TILE + j] = _add_two_gaps(out[TILE + j], x - bx, y - by, formula)
            out[2 * TILE + j] = _add_two_gaps(out[2 * TILE + j], x - cx, y - cy, formula)
            out[3 * TILE + j] = _add_two_gaps(out[3 * TILE + j], x - dx, y - dy, formula)


@kernel(reorder=True)
def fill_row(data: Floats, formula: int, point: int, out: Floats) -> None:
    """Distances from one point to all. `data` is their tiles, or a stored matrix."""
    if formula == STORED:
        for j in range(data.shape[1]):
            out[j] = data[point, j]
        return
    source = data[point // TILE, point % TILE :]
    for t in range(len(data)):
        part = out[t * TILE : (t + 1) * TILE]
        if formula >= BRAY_CURTIS:
            _fractions_to_tile(source, TILE, data[t], formula, part)
            continue
        for j in range(TILE):
            part[j] = 0.0
        for offset in range(0, data.shape[1], 2 * TILE):
            pair = data[t, offset:]
            x, y = source[offset], source[offset + TILE]
            for j in range(TILE):
                part[j] = _add_two_gaps(part[j], pair[j] - x, pair[TILE + j] - y, formula)
        finish(part, formula)


@kernel(reorder=True)
def all_distances(sources: Floats, tiles: Floats, formula: int) -> Floats:
    result = np.empty((len(sources), len(tiles) * TILE))
    group = np.empty(GROUP * TILE)
    for t in range(len(tiles)):
        for first in range(0, len(sources), GROUP):
            _group_to_tile(sources, first, tiles[t], formula, group)
            finish(group, formula)
            for g in range(GROUP):
                part, distances = result[first + g, t * TILE :], group[g * TILE :]
                for j in range(TILE):
                    part[j] = distances[j]
    return result


@kernel(reorder=True)
def weighted_sums(sources: Floats, weights: Floats, tiles: Floats, formula: int) -> Floats:
    """For each target, the weighted sum of its distances to the sources."""
    result = np.zeros(len(tiles) * TILE)
    group = np.empty(GROUP * TILE)
    for t in range(len(tiles)):
        part = result[t * TILE :]
        for first in range(0, len(sources), GROUP):
            _group_to_tile(sources, first, tiles[t], formula, group)
            finish(group, formula)
            for g in range(GROUP):
                weight, distances = weights[first + g], group[g * TILE :]
                for j in range(TILE):
                    part[j] += weight * distances[j]
    return result


@kernel(reorder=True)
def changes(
    sources: Floats, weights: Floats, old: Ints, new: Ints, k: int, tiles: Floats, formula: int
) -> Floats:
    """As `Space.changes`."""
    result = np.empty((k, len(tiles) * TILE))
    group, sums = np.empty(GROUP * TILE), np.empty((k, TILE))
    for t in range(len(tiles)):
        sums.fill(0.0)
        for first in range(0, len(weights), GROUP):
            _group_to_tile(sources, first, tiles[t], formula, group)
            for source in range(first, min(first + GROUP, len(weights))):
                weight, totals = weights[source], group[(source - first) * TILE :]
                left, joined = sums[old[source]], sums[new[source]]
                for j in range(TILE):
                    amount = weight * distance_from(totals[j], formula)
                    left[j] -= amount
                    joined[j] += amount
        for cluster in range(k):
            part = result[cluster, t * TILE :]
            for j in range(TILE):
                part[j] = sums[cluster, j]
    return result


@kernel(reorder=True)
def detour_moments(
    sources: Floats, source_radii: Floats, tiles: Floats, target_radii: Floats, formula: int
) -> Floats:
    """As `Space.detour_moments`."""
    result = np.zeros((2, len(tiles) * TILE))
    group = np.empty(GROUP * TILE)
    for t in range(len(tiles)):
        sums, gaps, radii = result[0, t * TILE :], result[1, t * TILE :], target_radii[t * TILE :]
        for first in range(0, len(source_radii), GROUP):
            _group_to_tile(sources, first, tiles[t], formula, group)
            finish(group, formula)
            for g in range(0, min(GROUP, len(source_radii) - first), 2):
                paired = first + g + 1 < len(source_radii)
                radius_a = source_radii[first + g]
                radius_b = source_radii[first + g + 1] if paired else -np.inf
                distances = group[g * TILE :]
                for j in range(TILE):
                    detour_a, detour_b = radius_a + radii[j], radius_b + radii[j]
                    a = distances[j] / detour_a if detour_a > 0 else 0.0
                    b = distances[TILE + j] / detour_b if detour_b > 0 else 0.0
                    sums[j] += a + b
                    gaps[j] += (a - b) ** 2 if paired else 0.0
    return result


@kernel(reorder=True)
def sums_with_earlier_points(
    points: Floats,
    weights: Floats,
    labels: Ints,
    tile: Floats,
    start: int,
    cuts: Ints,
    formula: int,
) -> tuple[Floats, Floats]:
    """Measure each pair once: the tile at `start` against itself and all the points before it.

    Points are sorted by cluster, and `cuts` are the cluster boundaries within the tile. Returns the
    sums from the tile's points to each cluster, and from the earlier points to each piece of it.
    """
    to_clusters = np.zeros((labels[start + TILE - 1] + 1, TILE))
    to_pieces = np.empty((len(cuts) - 1, start))
    group = np.empty(GROUP * TILE)
    for first in range(0, start + TILE, GROUP):
        _group_to_tile(points, first, tile, formula, group)
        for g in range(GROUP):
            point = first + g
            weight = weights[point]
            for piece in range(len(cuts) - 1):
                cut = cuts[piece]
                sums, totals = to_clusters[labels[point], cut:], group[g * TILE + cut :]
                piece_weights = weights[start + cut :]
                to_piece = 0.0
                # Both sums share a loop with the slow square root, which hides their cost.
                for j in range(cuts[piece + 1] - cut):
                    distance = distance_from(totals[j], formula)
                    sums[j] += weight * distance
                    to_piece += piece_weights[j] * distance
                if point < start:
                    to_pieces[piece, point] = to_piece
    return to_clusters, to_pieces


@kernel()
def centroid(points: Floats, weights: Floats, members: Ints) -> Floats:
    """The weighted mean of `members`, as an offset from one of them to keep its precision."""
    origin, offset, size = points[members[0]], np.zeros(points.shape[1]), 0.0
    for member in members:
        point, weight = points[member], weights[member]
        size += weight
        for axis in range(len(offset)):
            offset[axis] += weight * (point[axis] - origin[axis])
    for axis in range(len(offset)):
        offset[axis] = origin[axis] + offset[axis] / size
    return offset
