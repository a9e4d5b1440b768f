"""Median distances. A weight counts as that many copies, and the median is the lower one."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances.space import Space
from ipviz.progress import Progress, silent
from ipviz.stability.median_potential import highest_potential, rests_on_triangle, tour_potential
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable

if TYPE_CHECKING:
    from ipviz.stability.ranking import Cursors, Ranking

# Up to here, moves are made quick by a `Ranking`, which takes 4 n² bytes. Audits never build one.
RANKED_POINTS = 10_000
# Beyond this total weight, running sums of weights are too coarse to count single copies.
_RANKED_WEIGHT = 1e12
# A larger move is quicker to measure afresh.
_RANKED_MOVE = 64

Weight = TypeVar("Weight", float, Floats)


def half_of(weight: Weight) -> Weight:
    """The weight at or below the median, less a margin so that rounding does not break a tie."""
    return weight / 2 - np.minimum(1e-12 * weight, 0.25)


class MedianTable(EnvyTable):
    # medians[c, p] leaves out one copy of p if p is in c.
    medians: Floats
    _ranking: Ranking | None = None
    # Cached for each cluster, and dropped when its members change.
    _cursors: dict[int, Cursors]
    _bands: dict[int, tuple[float, float]]

    def recompute(self, progress: Progress = silent) -> None:
        self.medians = np.empty((self.k, self.space.n))
        self._cursors, self._bands = {}, {}
        done = 0.0
        for cluster in range(self.k):
            members = self.members(cluster)
            self._measure(cluster, members, progress, done)
            done += len(members) / self.space.n
        self.drifted = False

    def distances(self) -> Floats:
        return self.medians.copy()

    def move(self, points: Ints, target: int) -> None:
        points = points[self.labels[points] != target]
        sources = self.labels[points]
        self.labels[points] = target
        self._update(target, points, 1)
        for source in set(sources.tolist()):
            self._update(source, points[sources == source], -1)

    def potential(self) -> Potential:
        """Exact where all clusters are tiny, and otherwise a guess within a band that holds it."""
        for cluster in set(range(self.k)) - self._bands.keys():
            members = self.members(cluster)
            self._bands[cluster] = tour_potential(
                self.space, members, self.medians[cluster, members]
            )
        low, high = map(sum, zip(*(self._bands[c] for c in range(self.k)), strict=True))
        if not self.space.obeys_triangle and rests_on_triangle(self.space, self.labels):
            return Potential(
                (low + high) / 2, (low, max(high, highest_potential(self.space))), True
            )
        return Potential(low) if low == high else Potential((low + high) / 2, (low, high), True)

    @staticmethod
    def aggregate(distances: Floats, weights: Floats) -> float:
        return float(_quantiles(distances[None], weights, half_of(float(weights.sum())))[0])

    def _update(self, cluster: int, moved: Ints, sign: int) -> None:
        """Follow `moved` joining (sign 1) or leaving (sign -1) the cluster."""
        space, members = self.space, self.members(cluster)
        self._bands.pop(cluster, None)
        before = self._cursors.pop(cluster, None)
        # In a ranking, the members of a small cluster lie too far apart to walk between.
        walkable = len(moved) <= _RANKED_MOVE and 4 * len(members) ** 2 > space.n
        if not (walkable and _can_rank(space)):
            self._measure(cluster, members)
            return
        if self._ranking is None:
            # Imported here because it loads Numba.
            from ipviz.stability.ranking import rank

            self._ranking = rank(space)
        inside = self.labels == cluster
        goals = np.where(inside, *_goals(float(space.weights[members].sum())))
        cursors = self._ranking.advance(before, moved, sign, inside, space.weights, goals)
        self._cursors[cluster] = cursors
        if before is None:
            changed = np.arange(space.n)
        else:
            changed = np.flatnonzero(cursors.middles != before.middles)
        self.medians[cluster, changed] = space.paired(changed, cursors.middles[changed])
        self.drifted = True

    def _measure(
        self, cluster: int, members: Ints, progress: Progress = silent, done: float = 0
    ) -> None:
        space, medians = self.space, self.medians[cluster]
        if not len(members):
            medians[:] = np.inf
            return
        weights, outsiders = space.weights[members], np.flatnonzero(self.labels != cluster)
        for points, goal in zip((members, outsiders), _goals(float(weights.sum())), strict=True):
            for block in blocks(points, 4 * len(members)):
                progress("Measuring every distance", min(done, 1))
                medians[block] = _quantiles(space.between(block, members), weights, goal)
                done += len(block) * len(members) / space.n**2


def _can_rank(space: Space) -> bool:
    sized = thresholds.UNCOMPILED_POINTS < space.n <= RANKED_POINTS
    return sized and space.total_weight <= _RANKED_WEIGHT


def _goals(weight: float) -> tuple[float, float]:
    """The weight within the median distance of a member (itself included), and of an outsider."""
    return 1 + half_of(weight - 1), half_of(weight)


def _quantiles(distances: Floats, weights: Floats, goal: float) -> Floats:
    """In each row, the smallest distance with a weight of at least `goal` at or below it."""
    if weights.sum() <= 4 * len(weights) and (weights == np.floor(weights)).all():
        # Selecting among a few repeats is several times quicker than sorting.
        copies = np.repeat(distances, weights.astype(int), 1) if weights.max() > 1 else distances
        place = int(np.ceil(goal)) - 1
        return np.partition(copies, place, axis=1)[:, place]
    rows, order = np.arange(len(distances)), distances.argsort(axis=1)
    places = np.count_nonzero(weights[order].cumsum(axis=1)[:, :-1] < goal, axis=1)
    return distances[rows, order[rows, places]]
