"""No envy in one dimension. This is not from the paper, but after Ahmadi and others (ICML 2022).

Clusters are stretches of the sorted points, and cluster c is places bounds[c] to bounds[c + 1] - 1.
Boundaries only ever move left, so the search ends.
"""

from collections import deque
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from ipviz import thresholds, wording
from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress, silent
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem, Stage, exact_alpha, record_stages, start_stage
from ipviz.stability.potential import cluster_potentials

# With more slides than this, a step shows whole sweeps, and there are about this many steps.
_MOST_SLIDES = 1_000
_SWEEP_STEPS = 40


class _Line:
    """The sorted points. Sums are exact integers: floats would cancel where scales are mixed."""

    def __init__(self, space: Space) -> None:
        assert space.points is not None and space.one_dimensional
        self.order = space.points[:, 0].argsort(kind="stable")
        self._positions, self._weights = space.points[self.order, 0], space.weights[self.order]
        self._x, self._x_unit = _as_integers(self._positions)
        weights, self._one_copy = _as_integers(self._weights)
        self._weight = [0, *accumulate(weights)]
        self._moment = [0, *accumulate(w * x for w, x in zip(weights, self._x, strict=True))]

    def first_bounds(self, k: int) -> list[int]:
        n = len(self.order)
        return [0, *range(n - k + 1, n + 1)]

    def sweeps(self, k: int, progress: Progress) -> Iterator[list[int]]:
        """The bounds after each pass over the boundaries, until one would change nothing."""
        bounds, before, passes = self.first_bounds(k), None, 0
        while bounds != before:
            yield (before := bounds.copy())
            if passes % 64 == 0:
                progress("Sliding the boundaries", None)
            passes += 1
            for c in range(1, k):
                while self._last_is_envious(bounds[c - 1], bounds[c], bounds[c + 1]):
                    bounds[c] -= 1

    def _last_is_envious(self, start: int, boundary: int, stop: int) -> bool:
        to_own, companions, to_next, neighbours = self._sums(start, boundary, stop)
        return to_own * neighbours > to_next * companions

    def last_distances(self, start: int, boundary: int, stop: int) -> tuple[float, float]:
        """From the point before `boundary`, the mean distance to its cluster and to the next."""
        to_own, companions, to_next, neighbours = self._sums(start, boundary, stop)
        return to_own / (companions * self._x_unit), to_next / (neighbours * self._x_unit)

    def _sums(self, start: int, boundary: int, stop: int) -> tuple[int, int, int, int]:
        x, weight, moment = self._x[boundary - 1], self._weight, self._moment
        own, following = weight[boundary] - weight[start], weight[stop] - weight[boundary]
        to_own = x * own - (moment[boundary] - moment[start])
        to_next = moment[stop] - moment[boundary] - x * following
        return to_own, own - self._one_copy, to_next, following

    def labels(self, bounds: list[int]) -> Ints:
        labels = np.empty(len(self.order), dtype=np.int64)
        labels[self.order] = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        return labels

    def potential(self, start: int, stop: int) -> float:
        """A gap counts once for each ordered pair that has a point on either side of it."""
        weights = self._weights[start:stop]
        left, right = weights.cumsum(), weights[::-1].cumsum()[::-1]
        pair_sum = 2 * (np.diff(self._positions[start:stop]) * left[:-1] * right[1:]).sum()
        return float(cluster_potentials(pair_sum, left[-1]))

    def potentials(self, bounds: list[int]) -> list[float]:
        return [self.potential(*stretch) for stretch in pairwise(bounds)]


def _as_integers(values: Floats) -> tuple[list[int], int]:
    """The values as exact multiples of 1 / unit, and that unit."""
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    unit = max(denominator for _, denominator in ratios)
    return [numerator * (unit // denominator) for numerator, denominator in ratios], unit


def line_labels(space: Space, k: int, progress: Progress = silent) -> Ints:
    """A clustering of a one-dimensional space with no envy under the mean, from left to right."""
    line = _Line(space)
    return line.labels(deque(line.sweeps(k, progress), maxlen=1)[0])


def search(problem: Problem) -> Outcome:
    line = _Line(problem.space)
    history, spacing = _thinned(line.sweeps(problem.k, problem.progress))
    start = start_stage(
        line.labels(history[0]),
        sum(line.potentials(history[0])),
        "For k = {k}, each cluster but the first starts as one of the rightmost points.",
        k=problem.k,
    )
    if spacing == 1 and np.count_nonzero(np.diff(history, axis=0)) <= _MOST_SLIDES:
        stages = _slides(line, history)
    else:
        shown = np.unique(np.linspace(0, len(history) - 1, _SWEEP_STEPS + 1).astype(int))
        stages = _whole_sweeps(line, [history[index] for index in shown])
    record_stages(problem, [start, *stages])
    return Outcome(alpha=exact_alpha(problem))


def _thinned(sweeps: Iterator[list[int]]) -> tuple[list[list[int]], int]:
    """Keep the first and last sweeps and evenly spaced others; return them and the spacing."""
    kept, spacing = [last := next(sweeps)], 1
    for index, last in enumerate(sweeps, 1):
        if index % spacing == 0:
            kept.append(last)
        if len(kept) > _MOST_SLIDES:
            kept, spacing = kept[::2], 2 * spacing
    return (kept if kept[-1] is last else [*kept, last]), spacing


def _slides(line: _Line, history: list[list[int]]) -> Iterator[Stage]:
    bounds, potentials = history[0].copy(), line.potentials(history[0])
    for after in history[1:]:
        for c in np.flatnonzero(np.not_equal(bounds, after)).tolist():
            own, other = line.last_distances(*bounds[c - 1 : c + 2])
            points = line.order[after[c] : bounds[c]]
            bounds[c] = after[c]
            potentials[c - 1 : c + 1] = line.potentials(bounds[c - 1 : c + 2])
            yield Stage(
                "slide",
                sum(potentials),
                "{point}, the last of cluster {a}, is farther from it ({own}) than from cluster "
                "{b} ({other}). Their boundary slides left, past {passed}.",
                points,
                c,
                (c - 1, c),
                {
                    "point": points[-1],
                    "own": own,
                    "other": other,
                    "passed": wording.count(len(points), "point"),
                },
            )


def _whole_sweeps(line: _Line, history: list[list[int]]) -> Iterator[Stage]:
    for before, after in pairwise(history):
        labels = line.labels(after)
        points = np.flatnonzero(labels != line.labels(before))
        yield Stage(
            "sweep",
            sum(line.potentials(after)),
            "Many slides are shown as one step. Between them they move {moved}.",
            points,
            labels[points],
            details={"moved": wording.count(len(points), "point")},
            line="slide",
        )


LINE = Algorithm(
    name="line",
    aggregates=("mean",),
    title="Line",
    summary="Slides boundaries, for one feature only.",
    guarantee="On a line it always ends with no envy, after at most nk moves.",
    pseudocode={
        "start": "sort; the k − 1 rightmost points start alone",
        "while": "while some cluster's last point envies the next cluster:",
        "slide": "  slide that boundary left until the last is content",
        "return": "return the clustering",
    },
    search=search,
    default_alpha=None,
    proven=True,
    default_init=None,
    max_points=thresholds.EXACT_POINTS,
    needs_one_dimension=True,
)
