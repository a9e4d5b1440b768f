"""Mean distances, from a k x n table of sums in which a move updates two rows."""

from collections.abc import Iterator

import numpy as np

from ipviz import thresholds
from ipviz.arrays import Floats, Ints, total_by
from ipviz.progress import Progress, silent
from ipviz.stability.envy import Envy, envy_from, envy_in_slices
from ipviz.stability.potential import Potential, cluster_potentials
from ipviz.stability.table import EnvyTable

# When a cluster's spread falls to this share of its peak, subtraction has cancelled that many
# leading digits of its sums, and they are measured again.
CANCELLATION = 1e-4


class MeanTable(EnvyTable):
    # sums[c, p] is the weighted sum of distances from p to cluster c.
    sums: Floats
    sizes: Floats
    # Each cluster's sum over ordered pairs, and its largest value since the row was measured.
    pair_sums: Floats
    peaks: Floats

    def recompute(self, progress: Progress = silent) -> None:
        self.sums = self.space.cluster_sums(self.labels, self.k, progress)
        self._total_up()
        self.peaks = self.pair_sums.copy()
        self.drifted = False

    def distances(self) -> Floats:
        return mean_distances(self.sums, self.sizes, self.labels)

    def envy(self) -> Envy:
        def envy_of(part: slice) -> Envy:
            labels = self.labels[part]
            return envy_from(mean_distances(self.sums[:, part], self.sizes, labels), labels)

        return envy_in_slices(self.space.n, self.k, envy_of)

    def move(self, points: Ints, target: int) -> None:
        sources = self.labels[points]
        self.labels[points] = target
        for source in set(sources.tolist()) - {target}:
            leaving, staying = points[sources == source], self.members(source)
            # Measure whichever part of the cluster is smaller, and subtract for the other.
            if len(leaving) <= len(staying):
                shifted = self._sums_to(leaving)
                self.sums[source] -= shifted
            else:
                kept = self._sums_to(staying)
                shifted = self.sums[source] - kept
                self.sums[source] = kept
                self.peaks[target] = max(self.peaks[target], self.peaks[source])
            self.sums[target] += shifted
        self.drifted = True
        self.mend_cancellation()

    def relabel(self, points: Ints, targets: Ints) -> None:
        space, old = self.space, self.labels[points]
        if space.n <= thresholds.PLAIN_POINTS:
            return super().relabel(points, targets)
        self.labels[points] = targets
        if len(points) * space.n >= space.table_cost(self.k):
            return self.recompute(self._progress)
        for part in self._reporting(np.arange(len(points)), space.n):
            self.sums += space.changes(points[part], old[part], targets[part], self.k)
        self.drifted = True
        return self.mend_cancellation()

    def mend_cancellation(self) -> None:
        """Bring sizes and pair sums up to date, and measure again any row that has lost digits."""
        self._total_up()
        np.maximum(self.peaks, self.pair_sums, out=self.peaks)
        spoiled = np.flatnonzero(self.pair_sums < CANCELLATION * self.peaks)
        if len(spoiled):
            for cluster in spoiled.tolist():
                self.sums[cluster] = self._sums_to(self.members(cluster))
            self._total_up()
            self.peaks[spoiled] = self.pair_sums[spoiled]

    def kernel_arguments(self) -> tuple[object, ...]:
        """The leading arguments of the kernels that make moves in place."""
        state = self.labels, self.sums, self.sizes, self.pair_sums, self.peaks
        return *self.space.row_source(), self.space.weights, *state

    def potentials(self) -> Floats:
        return cluster_potentials(self.pair_sums, self.sizes)

    def potential(self) -> Potential:
        return Potential(float(self.potentials().sum()))

    @staticmethod
    def aggregate(distances: Floats, weights: Floats) -> float:
        return float(np.average(distances, weights=weights))

    def _sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        if len(members) == 1 and targets is None:
            return self.space.weights[members[0]] * self.space.row(members[0])
        sums = np.zeros(self.space.n if targets is None else len(targets))
        for part in self._reporting(members, len(sums)):
            sums += self.space.sums_to(part, targets)
        return sums

    def _reporting(self, points: Ints, others: int) -> Iterator[Ints]:
        """`points` in portions, between which a long update can be stopped."""
        parts = self.space.portions(points, others)
        for done, part in enumerate(parts):
            if done:
                self._progress("Bringing mean distances up to date", done / len(parts))
            yield part

    def _total_up(self) -> None:
        weights = self.space.weights
        own_sums = self.sums[self.labels, np.arange(self.space.n)]
        self.sizes = total_by(self.labels, weights, self.k)
        self.pair_sums = total_by(self.labels, weights * own_sums, self.k)


def mean_distances(sums: Floats, sizes: Floats, labels: Ints) -> Floats:
    """Turn sums into means. The columns may be any points, and `labels` are their clusters."""
    means = sums / np.maximum(sizes, 1)[:, None]
    means[sizes == 0] = np.inf
    points = np.arange(len(labels))
    companions = np.where(sizes > 1, sizes - 1, np.inf)
    means[labels, points] = sums[labels, points] / companions[labels]
    return means
