"""A table of mean distances in which only some sums are known, for data too large for all."""

import numpy as np

from ipviz.arrays import Bools, Floats, Ints, members_of, total_by
from ipviz.progress import Progress, silent
from ipviz.stability.bounds import Bounds, Sums, measure_pairs, measuring_cost
from ipviz.stability.envy import ROUNDING, Envy, violations
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.potential import Potential
from ipviz.stability.sampling import ClusterSampler

# A cluster's sums are measured again once rounding could have put one out by this share.
_MOST_WEAR = 1e-5
# For `Space.overhead`: the nanoseconds that bounding takes, and updating one cluster.
_BOUNDING_A_CELL, _BOUNDING_A_POINT = 60, 400
_UPDATING, _UPDATING_A_SUM = 200_000, 60


class PartialTable(MeanTable):
    """Unknown sums are NaN, and show no envy. Known sums are updated as points move.

    Each cluster's sum over pairs begins as an estimate, and changes by exact amounts.
    """

    # For each cluster, a bound on the relative rounding error of its known sums.
    wear: Floats
    # For each cluster, the points whose sums to it are known, in rising order.
    _known: list[Ints]
    _bounds: Bounds | None

    def recompute(self, progress: Progress = silent) -> None:
        self.sums = np.empty((self.k, self.space.n))
        self.sizes = total_by(self.labels, self.space.weights, self.k)
        self.pair_sums, self.peaks, self.wear = np.empty((3, self.k))
        self._known = [np.empty(0, dtype=np.int64)] * self.k
        for cluster in range(self.k):
            self._forget(cluster)
        self.drifted, self._bounds = False, None

    def bounds(self, limit: float, progress: Progress) -> Bounds:
        """Certain bounds, from the known sums where there are any. Kept until a point moves."""
        if self._bounds is None:
            self.space.overhead += (
                _BOUNDING_A_CELL * self.sums.size + _BOUNDING_A_POINT * self.space.n
            )
            known = [Sums(at, self.sums[c, at], self.wear[c]) for c, at in enumerate(self._known)]
            self._bounds = Bounds(self.space, self.labels.copy(), self.k, limit, progress, known)
        return self._bounds

    def cost(self, pairs: Bools) -> float:
        return measuring_cost(self.space, members_of(self.labels, self.k), pairs)

    def measure(self, pairs: Bools, progress: Progress) -> None:
        found = (
            measure_pairs(self.space, self.labels, pairs, progress)
            if self._bounds is None
            else self._bounds.measure(pairs)
        )
        for cluster, sums in enumerate(found):
            self._learn(cluster, sums.targets, sums.values)

    def envy(self) -> Envy:
        n = self.space.n
        own, other, envied = np.full(n, np.nan), np.full(n, np.inf), self.labels.copy()
        for cluster, (known, size) in enumerate(zip(self._known, self.sizes, strict=True)):
            sums, inside = self.sums[cluster].take(known), self.labels.take(known) == cluster
            own[known[inside]] = sums[inside] / (size - 1 if size > 1 else np.inf)
            if size:
                nearer = ~inside & (sums / size < other.take(known))
                other[known[nearer]], envied[known[nearer]] = sums[nearer] / size, cluster
        unknown = np.isnan(own)
        own[unknown], other[unknown], envied[unknown] = 0, np.inf, self.labels[unknown]
        return Envy(own, other, envied, violations(own, other))

    def move(self, points: Ints, target: int) -> None:
        self.relabel(points, np.full(len(points), target))

    def relabel(self, points: Ints, targets: Ints) -> None:
        old = self.labels[points]
        for cluster in np.union1d(old, targets):
            joining, leaving = targets == cluster, old == cluster
            self._update(cluster, points[joining & ~leaving], points[leaving & ~joining])
        self.labels[points] = targets
        self.sizes = total_by(self.labels, self.space.weights, self.k)
        self.drifted, self._bounds = True, None
        np.maximum(self.peaks, self.pair_sums, out=self.peaks)
        # Once a sum over pairs has fallen this far, its first estimate's error is too large a part.
        shrunk = self.pair_sums < self.peaks / 4
        for cluster in np.flatnonzero(shrunk | (self.wear > _MOST_WEAR)).tolist():
            known = self._known[cluster]
            self._forget(cluster)
            self._learn(cluster, known, self._sums_to(self.members(cluster), known))

    def potential(self) -> Potential:
        return super().potential()._replace(estimated=True)

    def _update(self, cluster: int, joining: Ints, leaving: Ints) -> None:
        space, sums, movers = self.space, self.sums[cluster], np.concatenate([joining, leaving])
        if len(unknown := movers[np.isnan(sums[movers])]):
            self._learn(cluster, unknown, self._sums_to(self.members(cluster), unknown))
        if not len(known := self._known[cluster]):
            return
        space.overhead += _UPDATING + _UPDATING_A_SUM * len(known)
        gained, lost = self._sums_to(joining, known), self._sums_to(leaving, known)
        before, old = sums[movers], sums[known]
        sums[known] = new = old + gained - lost
        # Sums of a few movers round far less than ROUNDING allows for.
        errors = self.wear[cluster] * old + ROUNDING / 100 * (old + gained + lost)
        self.wear[cluster] = (errors / new).max() if new.min() > 0 else np.inf
        changes = space.weights[movers] * (before + sums[movers])
        self.pair_sums[cluster] += changes[: len(joining)].sum() - changes[len(joining) :].sum()

    def _learn(self, cluster: int, points: Ints, sums: Floats) -> None:
        if len(points):
            self.sums[cluster, points] = sums
            self._known[cluster] = np.flatnonzero(~np.isnan(self.sums[cluster]))

    def _forget(self, cluster: int) -> None:
        rng = np.random.default_rng(0)
        sampler = ClusterSampler.around_central_point(self.space, self.members(cluster), rng)
        self.sums[cluster], self.wear[cluster] = np.nan, ROUNDING
        self._known[cluster] = self._known[cluster][:0]
        self.pair_sums[cluster] = self.peaks[cluster] = sampler.pair_sum(rng)
