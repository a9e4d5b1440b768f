"""Distances to the farthest, or the nearest, member of each cluster."""

from typing import ClassVar

import numpy as np

from ipviz.arrays import Floats, Ints, blocks
from ipviz.progress import Progress, silent
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable


class ExtremeTable(EnvyTable):
    """Remembers which member sets each distance, and searches again only when that one leaves."""

    # Scores are distances times this, which makes the extreme the highest score.
    sign: ClassVar[float]
    # partners[c, p] is the member of c, other than p, with the highest score (-inf for none).
    partners: Ints
    scores: Floats

    def recompute(self, progress: Progress = silent) -> None:
        everyone = np.arange(self.space.n)
        self.partners = np.zeros((self.k, self.space.n), dtype=np.int64)
        self.scores = np.full((self.k, self.space.n), -np.inf)
        measured = 0
        for cluster in range(self.k):
            members = self.members(cluster)
            for block in blocks(everyone, len(members)):
                self._offer(cluster, members, block)
                measured += len(block) * len(members)
                progress("Measuring every distance", measured / self.space.n**2)

    def distances(self) -> Floats:
        distances = np.abs(self.scores)
        distances[self.labels, np.arange(self.space.n)] = self.own()
        return distances

    def own(self) -> Floats:
        """Each point's distance to the rest of its cluster."""
        scores = self.scores[self.labels, np.arange(self.space.n)]
        # A second copy of the point is a companion at distance 0.
        scores = np.where(self.space.weights > 1, np.maximum(scores, 0), scores)
        return np.where(np.isinf(scores), 0, np.abs(scores))

    def move(self, points: Ints, target: int) -> None:
        sources = set(self.labels[points].tolist()) - {target}
        self.labels[points] = target
        if len(points) == 1:
            self._offer_one(target, int(points[0]))
        else:
            for block in blocks(np.arange(self.space.n), len(points)):
                self._offer(target, np.sort(points), block)
        for source in sources:
            unpartnered = np.flatnonzero(self.labels[self.partners[source]] != source)
            self.scores[source, unpartnered] = -np.inf
            members = self.members(source)
            for block in blocks(unpartnered, len(members)):
                self._offer(source, members, block)

    def potential(self) -> Potential:
        return Potential(float(self.own().max()))

    def _offer(self, cluster: int, members: Ints, points: Ints) -> None:
        """Let each of `points` take a better partner from `members`, which are sorted."""
        if not len(members):
            return
        scores = self.space.between(points, members)
        if self.sign < 0:
            np.negative(scores, out=scores)
        places = np.minimum(np.searchsorted(members, points), len(members) - 1)
        itself = np.flatnonzero(members[places] == points)
        scores[itself, places[itself]] = -np.inf
        best = scores.argmax(axis=1)
        highest = scores[np.arange(len(points)), best]
        better = highest > self.scores[cluster, points]
        self.scores[cluster, points[better]] = highest[better]
        self.partners[cluster, points[better]] = members[best[better]]

    def _offer_one(self, cluster: int, member: int) -> None:
        scores = self.sign * self.space.row(member)
        scores[member] = -np.inf
        better = scores > self.scores[cluster]
        self.scores[cluster, better] = scores[better]
        self.partners[cluster, better] = member


class MaxTable(ExtremeTable):
    """Its potential is the longest distance inside a cluster."""

    sign = 1.0

    @staticmethod
    def aggregate(distances: Floats, weights: Floats) -> float:
        return float(distances.max())

    def longest(self, count: int) -> tuple[float, ...]:
        """The `count` longest distances between two locations of one cluster, longest first."""
        # That many edges have at most twice as many ends, and those have the highest own scores.
        scores = self.scores[self.labels, np.arange(self.space.n)]
        others = max(0, self.space.n - 2 * count)
        ends = np.argpartition(scores, others)[others:]
        ends = np.union1d(ends, self.partners[self.labels[ends], ends])
        labels = self.labels[ends]
        first, second = np.nonzero((labels[:, None] == labels) & (ends[:, None] < ends))
        return tuple(np.sort(self.space.paired(ends[first], ends[second]))[::-1][:count].tolist())


class MinTable(ExtremeTable):
    """Its potential is the longest way from a point to its nearest companion."""

    sign = -1.0

    @staticmethod
    def aggregate(distances: Floats, weights: Floats) -> float:
        return float(distances.min())
