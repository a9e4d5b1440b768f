"""A weighted metric space: the one interface through which distances are measured."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, Rows, blocks
from ipviz.distances import formulas, metrics
from ipviz.distances.triangle import worst_shortcut
from ipviz.progress import Progress, silent


class Space(ABC):
    """Points 0 to n - 1, each of weight 1 or more. Where `targets` is None, it means all points."""

    # Whether compiled loops can get rows from `row_source`, and the space is large enough for them.
    compiled = True
    # Whether sums to a whole cluster take near-linear time.
    closed_form = False
    # The coordinates, where they are sparse.
    sparse_points: Rows | None = None

    def __init__(self, weights: Floats, metric: str, points: Floats | None) -> None:
        self.weights = weights
        self.metric = metric
        # The result of `metrics.coordinates`; None for a matrix of distances or for sparse rows.
        self.points = points
        self.n = len(weights)
        self.total_weight = float(weights.sum())
        # How many distances have been asked for so far.
        self.evaluations = 0
        # Roughly the nanoseconds spent on bookkeeping for large searches, by a fixed model.
        self.overhead = 0.0

    @property
    def one_dimensional(self) -> bool:
        return self.points is not None and self.points.shape[1] == 1 and self.has_norm

    @property
    def has_norm(self) -> bool:
        return metrics.METRICS[self.metric].norm

    @property
    def effort(self) -> float:
        """Roughly the nanoseconds that one distance of a long sum takes on two cores."""
        return 10.0

    @property
    def work(self) -> float:
        """All that has been spent so far, in distances. It is the same on any machine."""
        return self.evaluations + self.overhead / self.effort

    def portions(self, points: Ints, others: int) -> list[Ints]:
        """Cut `points` into parts that each take about a second to measure against `others`
        points."""
        whole = self.closed_form or self.n <= thresholds.PLAIN_POINTS
        return blocks(points, others, len(points) * others if whole else int(1e9 / self.effort))

    def table_cost(self, k: int) -> float:
        """The time that `cluster_sums` takes, as a number of single distances."""
        return self.n**2 / 2

    @cached_property
    def obeys_triangle(self) -> bool:
        """Whether theorems and bounds that rest on the triangle inequality may be used."""
        return metrics.obeys_triangle(self.points, self.metric)

    @cached_property
    def farthest(self) -> Floats:
        """Each point's largest distance, in quadratic time."""
        parts = blocks(np.arange(self.n), self.n)
        return np.concatenate([self.between(block).max(axis=1) for block in parts])

    def row(self, point: int) -> Floats:
        """Distances from one point to all. Do not write to the result."""
        return self.between(np.array([point]))[0]

    @abstractmethod
    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        """A new matrix of distances, one row a source."""

    @abstractmethod
    def paired(self, first: Ints | int, second: Ints) -> Floats:
        """Distances from ``first[i]``, or from the single point `first`, to ``second[i]``."""

    def row_source(self) -> tuple[Floats, int]:
        """The `data` and `formula` arguments of ``kernels.fill_row``, if `compiled`."""
        raise NotImplementedError

    def row_source_among(self, points: Ints) -> tuple[Floats, int]:
        """As `row_source`, for a few points alone."""
        return self.between(points, points), formulas.STORED

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        """For each target, the weighted sum of its distances to `members`."""
        sums = np.zeros(self.n if targets is None else len(targets))
        for block in blocks(members, len(sums)):
            sums += np.einsum("i,ij->j", self.weights[block], self.between(block, targets))
        return sums

    def cluster_sums(self, labels: Ints, k: int, progress: Progress = silent) -> Floats:
        """The k x n table of weighted distance sums from each point to each cluster."""
        sums = np.empty((k, self.n))
        for cluster in range(k):
            if self.n > thresholds.UNCOMPILED_POINTS:
                progress("Measuring every distance", cluster / k)
            sums[cluster] = self.sums_to(np.flatnonzero(labels == cluster))
        return sums

    def changes(
        self, points: Ints, old: Ints, new: Ints, k: int, targets: Ints | None = None
    ) -> Floats:
        """How the targets' sums to k clusters change as `points` go from `old` to `new` ones."""
        changes = np.zeros((k, self.n if targets is None else len(targets)))
        routes = old * k + new
        for route in np.unique(routes):
            shifted = self.sums_to(points[routes == route], targets)
            changes[route // k] -= shifted
            changes[route % k] += shifted
        return changes

    def detour_moments(
        self, sources: Ints, source_radii: Floats, targets: Ints | None, target_radii: Floats
    ) -> Floats:
        """Two sums for each target, of the shares distance / (source's radius + target's radius).

        The first sum is of all the shares. The second is of the squared differences between
        sources 0 and 1, 2 and 3, and so on.
        """
        moments = np.zeros((2, len(target_radii)))
        for firsts in blocks(np.arange(0, len(sources), 2), 2 * len(target_radii)):
            block = slice(firsts[0], firsts[-1] + 2)
            detours = source_radii[block, None] + target_radii
            shares = self.between(sources[block], targets) / np.where(detours > 0, detours, np.inf)
            moments += shares.sum(axis=0), np.square(shares[:-1:2] - shares[1::2]).sum(axis=0)
        return moments


class MatrixSpace(Space):
    """Distances that are looked up: a precomputed matrix, or few enough points to store one."""

    def __init__(self, matrix: Floats, weights: Floats, metric: str, points: Floats | None) -> None:
        super().__init__(weights, metric, points)
        self._matrix = matrix
        self.compiled = self.n > thresholds.UNCOMPILED_POINTS

    @cached_property
    def obeys_triangle(self) -> bool:
        by_metric = metrics.obeys_triangle(self.points, self.metric)
        return by_metric and (self.points is not None or worst_shortcut(self._matrix) is None)

    def row(self, point: int) -> Floats:
        self.evaluations += self.n
        return self._matrix[point]

    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        found = self._matrix[sources if targets is None else np.ix_(sources, targets)]
        self.evaluations += found.size
        return found

    def paired(self, first: Ints | int, second: Ints) -> Floats:
        self.evaluations += len(second)
        return self._matrix[first, second]

    def row_source(self) -> tuple[Floats, int]:
        return self._matrix, formulas.STORED


class NumpySpace(Space):
    """Distances measured on demand by NumPy, for a metric that has no compiled formula."""

    compiled = False
    points: Floats

    @property
    def effort(self) -> float:
        return 10.0 * self.points.shape[1]

    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        ends = self.points if targets is None else self.points[targets]
        self.evaluations += len(sources) * len(ends)
        found = np.empty((len(sources), len(ends)))
        for part in blocks(np.arange(len(sources)), 4 * ends.size):
            found[part] = metrics.measure(self.points[sources[part], None], ends, self.metric)
        return found

    def paired(self, first: Ints | int, second: Ints) -> Floats:
        self.evaluations += len(second)
        return metrics.measure(self.points[first], self.points[second], self.metric)
