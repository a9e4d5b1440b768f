"""Certain bounds on a mean straight-line or angular distance, from two moments of its square.

The mean and variance of x = |p - q|^2, over the points q of a cell, follow from the mean and
covariance of their coordinates. Both distances are concave in x, with a positive third derivative.
So among all distributions with those moments, the mean distance is lowest for the two-point one
that includes the lowest possible x, and highest for the one that includes the highest (Gauss-Radau
quadrature).
"""

import math

import numpy as np

from ipviz.arrays import Floats, Ints, blocks, members_of
from ipviz.distances import metrics, threads
from ipviz.distances.compiling import kernel
from ipviz.distances.formulas import ARC
from ipviz.distances.kernels import TILE, centroid, distance_from, finish
from ipviz.distances.space import Space
from ipviz.stability.envy import ROUNDING

# The range of x is widened by this share, so that its ends stay clear of its mean.
_CLEARANCE = 1e-4
# x between unit vectors that are at a right angle, and that are opposite.
_RIGHT_ANGLE, _OPPOSITE = 2.0, 4.0


def moment_bounds(space: Space, members: Ints, targets: Ints, cuts: int) -> tuple[Floats, Floats]:
    """Lower and upper bounds on each target's mean distance to `members`. The members are halved
    `cuts` times into cells, and more cells give tighter bounds."""
    points, formula = space.points, metrics.METRICS[space.metric].formula
    assert points is not None
    inside, weights = points[members], space.weights[members]
    cells = [cell for cell in members_of(_cells(inside, cuts), 1 << cuts) if len(cell)]
    shares = np.array([weights[cell].sum() for cell in cells]) / weights.sum()
    found = (_describe(inside, weights, cell) for cell in cells)
    described = tuple(map(np.array, zip(*found, strict=True)))
    parts = threads.in_order(
        lambda block: _bounds(points, block, formula, shares, *described)[:, : len(block)],
        blocks(targets, max(len(cells), 32) * points.shape[1]),
    )
    lower, upper = np.hstack(list(parts))
    return lower * (1 - ROUNDING), upper * (1 + ROUNDING)


@kernel()
def _cells(points: Floats, cuts: int) -> Ints:
    """Each cut divides every cell at its mean, along the axis in which it varies most."""
    n, width = points.shape
    cells = np.zeros(n, dtype=np.int64)
    for cut in range(cuts):
        counts, origins = np.zeros(1 << cut), np.zeros((1 << cut, width))
        sums, squares = np.zeros((1 << cut, width)), np.zeros((1 << cut, width))
        for i in range(n):
            cell = cells[i]
            for axis in range(width):
                if counts[cell] == 0:
                    origins[cell, axis] = points[i, axis]
                gap = points[i, axis] - origins[cell, axis]
                sums[cell, axis] += gap
                squares[cell, axis] += gap * gap
            counts[cell] += 1
        axes, widest = np.zeros(1 << cut, dtype=np.int64), np.zeros(1 << cut)
        for cell in range(1 << cut):
            for axis in range(width):
                spread = squares[cell, axis] - sums[cell, axis] ** 2 / counts[cell]
                if spread > widest[cell]:
                    axes[cell], widest[cell] = axis, spread
        for i in range(n):
            cell, axis = cells[i], axes[cells[i]]
            beyond = (points[i, axis] - origins[cell, axis]) * counts[cell] > sums[cell, axis]
            cells[i] = 2 * cell + beyond
    return cells


@kernel(reorder=True)
def _describe(points: Floats, weights: Floats, cell: Ints) -> tuple[Floats, float, Floats, Floats]:
    """A cell's centre and radius R, and the mean and covariance of v = (-2 z, |z|^2), where z is a
    point's offset in units of R. For y = p - centre, x is |y|^2 + R (y, R) . v."""
    width = points.shape[1]
    centre, radius, size = centroid(points, weights, cell), 0.0, 0.0
    v, mean = np.zeros((len(cell), width + 1)), np.zeros(width + 1)
    for i, member in enumerate(cell):
        square = 0.0
        for axis in range(width):
            gap = points[member, axis] - centre[axis]
            v[i, axis] = -2 * gap
            square += gap * gap
        v[i, width], radius, size = square, max(radius, square), size + weights[member]
    radius = math.sqrt(radius)
    per_radius = 1 / radius if radius > 0 else 0.0
    for i, member in enumerate(cell):
        v[i, width] *= per_radius
        for axis in range(width + 1):
            v[i, axis] *= per_radius
            mean[axis] += weights[member] / size * v[i, axis]
    # Only the lower triangle is filled.
    covariance, gaps = np.zeros((width + 1, width + 1)), np.empty(width + 1)
    for i, member in enumerate(cell):
        for axis in range(width + 1):
            gaps[axis] = v[i, axis] - mean[axis]
        for a in range(width + 1):
            row, factor = covariance[a], weights[member] / size * gaps[a]
            for b in range(a + 1):
                row[b] += factor * gaps[b]
    return centre, radius, mean, covariance


@kernel()
def _bounds(
    points: Floats,
    targets: Ints,
    formula: int,
    shares: Floats,
    centres: Floats,
    radii: Floats,
    means: Floats,
    covariances: Floats,
) -> Floats:
    width = centres.shape[1]
    tiles = -(-len(targets) // TILE)
    result, tile = np.zeros((2, tiles * TILE)), np.zeros((width, TILE))
    y, nodes, odds = np.empty((width + 1, TILE)), np.empty(4 * TILE), np.empty(2 * TILE)
    squares, linear, quadratic, inner = np.empty((4, TILE))
    for t in range(tiles):
        for j, target in enumerate(targets[t * TILE : (t + 1) * TILE]):
            for a in range(width):
                tile[a, j] = points[target, a]
        lower, upper = result[0, t * TILE :], result[1, t * TILE :]
        for cell, radius in enumerate(radii):
            for j in range(TILE):
                y[width, j], squares[j], linear[j], quadratic[j] = radius, 0.0, 0.0, 0.0
            for a in range(width):
                column, middle, gaps = tile[a], centres[cell, a], y[a]
                for j in range(TILE):
                    gaps[j] = column[j] - middle
                    squares[j] += gaps[j] * gaps[j]
            for a in range(width + 1):
                gaps, mean, variance = y[a], means[cell, a], covariances[cell, a, a]
                for j in range(TILE):
                    inner[j] = variance * gaps[j]
                for b in range(a):
                    others, twice = y[b], 2 * covariances[cell, a, b]
                    for j in range(TILE):
                        inner[j] += twice * others[j]
                for j in range(TILE):
                    linear[j] += mean * gaps[j]
                    quadratic[j] += inner[j] * gaps[j]
            _radau(squares, linear, quadratic, radius, nodes, odds)
            share = shares[cell]
            if formula == ARC:
                for j in range(TILE):
                    highest = min(nodes[2 * TILE + j], _OPPOSITE)
                    if highest > _RIGHT_ANGLE:
                        upper[j] += share * max(distance_from(highest, ARC) - _bent(highest), 0)
                for j in range(4 * TILE):
                    nodes[j] = _bent(nodes[j])
            else:
                finish(nodes, formula)
            for j in range(TILE):
                lower[j] += share * (odds[j] * nodes[j] + (1 - odds[j]) * nodes[TILE + j])
                far = odds[TILE + j]
                upper[j] += share * (far * nodes[2 * TILE + j] + (1 - far) * nodes[3 * TILE + j])
    return result


@kernel()
def _bent(square: float) -> float:
    """The angle, but along its tangent beyond a right angle, where it stops being concave."""
    return distance_from(min(square, _RIGHT_ANGLE), ARC) + max(square - _RIGHT_ANGLE, 0.0) / 2


@kernel()
def _radau(
    squares: Floats, linear: Floats, quadratic: Floats, radius: float, nodes: Floats, odds: Floats
) -> None:
    """Fill `nodes` with the lowest x and its partner, then the highest and its partner, and `odds`
    with the chances of the lowest and the highest."""
    for j in range(TILE):
        mean = squares[j] + radius * linear[j]
        # From here on in units of the mean, whose own square could overflow.
        per_mean = 1 / mean if mean > 0 else 0.0
        variance = (radius * radius * per_mean) * (quadratic[j] * per_mean)
        # More variance lowers the mean of a concave function, so rounding is allowed for by this.
        slack = ROUNDING * (1 + variance)
        more, less = variance + slack, max(variance - slack, 0.0)
        reach = math.sqrt(squares[j])
        lowest = max(reach * (1 - _CLEARANCE) - radius * (1 + _CLEARANCE), 0.0) ** 2
        highest = ((reach + radius) * (1 + _CLEARANCE)) ** 2
        below, above = 1 - lowest * per_mean, highest * per_mean - 1
        nodes[j], nodes[TILE + j] = lowest, mean * (1 + more / below)
        odds[j] = more / (more + below * below)
        nodes[2 * TILE + j] = highest
        nodes[3 * TILE + j] = mean * max(1 - less / above, 0.0)
        odds[TILE + j] = less / (less + above * above)
