"""Sums of squared gaps in closed form, for the sqeuclidean, cosine and correlation metrics.

Around any centre c, the sum over members q of w |p - q|^2 is

    W |p - c|^2 + sum of w |q - c|^2 - 2 (p - c) . sum of w (q - c).

With the centroid as c the last term is only its rounding error, so nothing cancels.
"""

import numpy as np

from ipviz.arrays import Floats, Ints, blocks, members_of
from ipviz.distances import threads
from ipviz.distances.compiling import kernel
from ipviz.distances.kernels import centroid
from ipviz.distances.point_space import PointSpace
from ipviz.progress import Progress, silent


class SquaresSpace(PointSpace):
    closed_form = True

    def table_cost(self, k: int) -> float:
        # Reading the points takes most of the time, however many clusters there are.
        return self.n

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        return self._sums([members], np.arange(self.n) if targets is None else targets)[0]

    def cluster_sums(self, labels: Ints, k: int, progress: Progress = silent) -> Floats:
        return self._sums(members_of(labels, k), np.arange(self.n))

    def _sums(self, clusters: list[Ints], targets: Ints) -> Floats:
        self.evaluations += len(clusters) * len(targets)
        found = threads.in_order(lambda c: _summary(self.points, self.weights, c), clusters)
        summaries = tuple(map(np.array, zip(*found, strict=True)))
        sums = np.empty((len(clusters), len(targets)))
        parts = blocks(np.arange(len(targets)), len(clusters) * self.points.shape[1])
        list(threads.in_order(lambda at: _fill(sums, at, self.points, targets, *summaries), parts))
        return sums


@kernel(reorder=True)
def _summary(points: Floats, weights: Floats, members: Ints) -> tuple[Floats, Floats, float, float]:
    """The centre, the weighted sums of the offsets from it and of their squares, and the size."""
    offsets, squares, size = np.zeros(points.shape[1]), 0.0, 0.0
    centre = centroid(points, weights, members) if len(members) else np.zeros(len(offsets))
    for member in members:
        point, weight, square = points[member], weights[member], 0.0
        for axis in range(len(centre)):
            gap = point[axis] - centre[axis]
            offsets[axis] += weight * gap
            square += gap * gap
        squares += weight * square
        size += weight
    return centre, offsets, squares, size


@kernel(reorder=True)
def _fill(
    sums: Floats,
    columns: Ints,
    points: Floats,
    targets: Ints,
    centres: Floats,
    offsets: Floats,
    squares: Floats,
    sizes: Floats,
) -> None:
    for j in columns:
        target = targets[j]
        for c in range(len(centres)):
            square = across = 0.0
            for axis in range(points.shape[1]):
                gap = points[target, axis] - centres[c, axis]
                square += gap * gap
                across += gap * offsets[c, axis]
            sums[c, j] = sizes[c] * square + squares[c] - 2 * across
