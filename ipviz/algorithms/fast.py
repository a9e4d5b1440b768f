"""Merge-and-split search on sampled mean distances, which measures about nk distances.

This is the paper's Fast-LS (Algorithm 4, Theorem 2). It repeats Epoch (Algorithm 5, Theorem 7).
"""

import heapq

import numpy as np

from ipviz import wording
from ipviz.algorithms.local_search import log
from ipviz.algorithms.merge_split import random_halves
from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.search.descent import CYCLE, SETTLED, STEP_LIMIT, CycleWatch, Wish, return_to_best
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.stability.envy import Envy, envy_from, threshold
from ipviz.stability.potential import Potential, cluster_potentials
from ipviz.stability.sampling import ClusterSampler

EPSILON = 0.1
# An unbiased estimate this close to the truth, divided by 1 - _TOLERANCE, is between the truth
# and 1 + EPSILON times it.
_TOLERANCE = EPSILON / (2 + EPSILON)

_HALVED = "halved"
# Below the proven alpha nothing bounds the number of refreshes, so distances are rationed: this
# many for each pair of a point and a cluster, on top of a fixed allowance.
_UNPROVEN_DISTANCES = 10_000
_UNPROVEN_ALLOWANCE = 5e9


class LazyAverages:
    """A clustering, and for each cluster the estimates from when it was last refreshed."""

    def __init__(self, space: Space, labels: Ints, k: int, rng: np.random.Generator) -> None:
        self.space, self.labels, self.k, self._rng = space, labels, k, rng
        # estimates[c, p] is p's mean distance to cluster c, with p itself counted in.
        self.estimates = np.zeros((k, space.n))
        self.exact = np.zeros(k, dtype=np.bool_)
        # A bound on how far any point's true mean has drifted since the refresh.
        self.errors = np.zeros(k)
        self.swaps = np.zeros(k)
        self.sizes = np.zeros(k)
        self.sizes_at_refresh = np.zeros(k)
        self._pair_sums = np.zeros(k)
        for cluster in range(k):
            self._recount(cluster)

    def members(self, cluster: int) -> Ints:
        return np.flatnonzero(self.labels == cluster)

    def potentials(self) -> Floats:
        return cluster_potentials(self._pair_sums, self.sizes)

    def potential(self) -> Potential:
        return Potential(float(self.potentials().sum()), estimated=True)

    def potential_of(self, members: Ints) -> float:
        """Estimate the potential of one set of points (the paper's CalcPotential)."""
        size = self.space.weights[members].sum()
        return float(cluster_potentials(self._sampled_pair_sum(members), size))

    def refresh(self, cluster: int) -> None:
        """Estimate every point's mean distance to `cluster` again (the paper's CalcAverage)."""
        sampler = self._sampler(self.members(cluster))
        means, self.exact[cluster] = sampler.averages_within(_TOLERANCE, self._rng)
        self.estimates[cluster] = means if self.exact[cluster] else means / (1 - _TOLERANCE)
        self.errors[cluster] = self.swaps[cluster] = 0
        self.sizes[cluster] = self.sizes_at_refresh[cluster] = sampler.size
        self._pair_sums[cluster] = (
            sampler.size * (self.space.weights[sampler.members] * means[sampler.members]).sum()
        )

    def envy(self) -> Envy:
        """Each point's envy according to the current estimates."""
        distances = self.estimates.copy()
        points = np.arange(self.space.n)
        distances[self.labels, points] *= self.without_itself()[self.labels]
        return envy_from(distances, self.labels)

    def without_itself(self) -> Floats:
        """The factor, for each cluster, that leaves a member out of its own mean."""
        return self.sizes / np.where(self.sizes > 1, self.sizes - 1, np.inf)

    def move(self, point: int, target: int) -> None:
        """Move one point in constant time. The estimates stay, and their error bounds grow."""
        source, weight = int(self.labels[point]), self.space.weights[point]
        self.labels[point] = target
        for cluster, change in ((source, -weight), (target, weight)):
            mean = self.estimates[cluster, point]
            unbiased = mean if self.exact[cluster] else mean * (1 - _TOLERANCE)
            pair_sum = self._pair_sums[cluster] + 2 * change * self.sizes[cluster] * unbiased
            self._pair_sums[cluster] = max(pair_sum, 0)
            self.sizes[cluster] += change
            self.errors[cluster] += weight * (mean + self.errors[cluster]) / self.sizes[cluster]
            self.swaps[cluster] += weight

    def transfer(self, points: Ints, target: int) -> None:
        """Move part or all of one cluster. Both clusters then need a refresh."""
        source = int(self.labels[points[0]])
        self.labels[points] = target
        self._recount(source)
        self._recount(target)

    def _recount(self, cluster: int) -> None:
        members = self.members(cluster)
        self.sizes[cluster] = self.space.weights[members].sum()
        self._pair_sums[cluster] = self._sampled_pair_sum(members) if len(members) else 0

    def _sampled_pair_sum(self, members: Ints) -> float:
        return self._sampler(members).pair_sum(self._rng)

    def _sampler(self, members: Ints) -> ClusterSampler:
        return ClusterSampler.around_central_point(self.space, members, self._rng)


def _proven_alpha(n: float) -> float:
    return 16 * log(n)


def search(problem: Problem) -> Outcome:
    averages = LazyAverages(problem.space, problem.start_labels(), problem.k, problem.rng)
    problem.record_start(averages.labels, averages.potential())
    number = 0
    while True:
        number += 1
        before = averages.potential().value
        ending = _Epoch(problem, averages).run(number)
        if ending in (CYCLE, STEP_LIMIT):
            worst = float(averages.envy().violation.max())
            return_to_best(problem, worst, cycled=ending == CYCLE)
            return Outcome(ending=ending, verify_by_bounds=True)
        if ending == SETTLED and averages.potential().value >= 7 / 8 * before:
            return Outcome(verify_by_bounds=True, note=_note(problem, averages))


def _note(problem: Problem, averages: LazyAverages) -> str:
    if averages.exact.all() or problem.alpha > (1 + EPSILON) ** 2:
        return ""
    return f"Sampled means may be {EPSILON:.0%} off, too much for so low an α: 'auto' suits it."


class _Epoch:
    """One epoch, which ends when the estimates show no envy or the potential has about halved."""

    def __init__(self, problem: Problem, averages: LazyAverages) -> None:
        self._problem, self._averages, self._trace = problem, averages, problem.trace
        self._log_n = log(problem.space.total_weight)
        self._first_potential = averages.potential().value
        self._t_star = self._first_potential / (48 * problem.k * self._log_n**2)
        # The clusters to refresh, and why.
        self._stale = dict.fromkeys(range(problem.k), "epoch")
        self._heap: list[tuple[float, int, int]] = []
        self._watch = CycleWatch()

    def run(self, number: int) -> str:
        averages = self._averages
        if self._spent():
            return STEP_LIMIT
        self._trace.add(
            "epoch",
            averages.potential(),
            "Epoch {epoch} begins at an estimated potential of {potential}. Clusters that cost "
            "less than t* = {t_star} to join will be merged.",
            epoch=number,
            potential=self._first_potential,
            t_star=self._t_star,
        )
        while True:
            wish = None if self._stale else self._next_wish()
            if wish is None and not self._stale:
                return SETTLED
            if self._spent():
                return STEP_LIMIT
            if wish is not None:
                self._move(wish)
                if self._watch.after(wish.point, wish.source, wish.target) is not None:
                    return CYCLE
                continue
            cluster = next(iter(self._stale))
            self._refresh(cluster)
            if averages.potential().value < (1 + EPSILON) / 2 * self._first_potential:
                return _HALVED
            if (neighbour := self._too_close(cluster)) is not None:
                if self._trace.steps_left < 2:
                    return STEP_LIMIT
                self._merge_and_split(cluster, *neighbour)

    def _spent(self) -> bool:
        space = self._problem.space
        ration = _UNPROVEN_ALLOWANCE + _UNPROVEN_DISTANCES * space.n * self._problem.k
        unproven = self._problem.alpha < _proven_alpha(space.total_weight)
        # A precomputed matrix is not checked for the triangle inequality here, so that its runs
        # stay as they were released.
        overdrawn = space.evaluations > ration and (
            unproven or (space.metric != "precomputed" and not space.obeys_triangle)
        )
        return self._trace.steps_left <= 0 or overdrawn

    def _next_wish(self) -> Wish | None:
        """Estimates change only at a refresh, so until then a heap has the moves in order."""
        averages = self._averages
        # Half of alpha leaves room for the errors. A move must also surely be a gain.
        trigger = threshold(
            max(self._problem.alpha / 2, 1 if averages.exact.all() else 1 + EPSILON)
        )
        for rebuild in (False, True):
            if rebuild:
                envy = averages.envy()
                points = np.flatnonzero(envy.violation > trigger)
                columns = -envy.violation[points], points, envy.envied[points]
                self._heap = list(zip(*(column.tolist() for column in columns), strict=True))
                heapq.heapify(self._heap)
            while self._heap:
                _, point, target = heapq.heappop(self._heap)
                source = int(averages.labels[point])
                own = float(averages.estimates[source, point] * averages.without_itself()[source])
                other = float(averages.estimates[target, point])
                violation = own / other if other else np.inf
                if own > 0 and violation > trigger:
                    return Wish(point, source, target, own, other, violation)
        return None

    def _move(self, wish: Wish) -> None:
        averages = self._averages
        averages.move(wish.point, wish.target)
        for cluster in (wish.source, wish.target):
            budget = self._t_star / (100 * self._problem.alpha * averages.sizes[cluster])
            if averages.errors[cluster] > budget:
                self._stale[cluster] = "error"
            elif averages.swaps[cluster] > averages.sizes_at_refresh[cluster] / 2:
                self._stale[cluster] = "swaps"
        self._trace.add(
            "move",
            averages.potential(),
            "By the estimates, {point} is {violation} times as far from its own cluster {a} "
            "({own}) as from cluster {b} ({other}), so it moves there.",
            points=np.array([wish.point]),
            targets=wish.target,
            clusters=(wish.source, wish.target),
            **wish.details,
        )

    def _refresh(self, cluster: int) -> None:
        averages, reason = self._averages, self._stale.pop(cluster)
        self._problem.progress(
            f"Sampling averages: {wording.count(len(self._trace), 'step')}", None
        )
        error = averages.errors[cluster]
        averages.refresh(cluster)
        self._heap = []
        why = {
            "epoch": "Cluster {a} has no averages in this epoch yet",
            "changed": "Cluster {a} has been merged or split",
            "error": "Moves may have shifted cluster {a}'s averages by {error}, over its budget",
            "swaps": "Over half of cluster {a} has come or gone",
        }[reason]
        how = "measured afresh" if averages.exact[cluster] else "estimated from a new sample"
        self._trace.add(
            "refresh",
            averages.potential(),
            f"{why}, so every point's mean distance to it is {how}.",
            clusters=(cluster,),
            reason=reason,
            error=error,
        )

    def _too_close(self, cluster: int) -> tuple[int, float] | None:
        """The cluster that is cheapest to merge with `cluster`, if it costs less than t*."""
        averages, sizes = self._averages, self._averages.sizes
        weighted = averages.space.weights * averages.estimates[cluster]
        costs = np.minimum(sizes, sizes[cluster]) / sizes * np.bincount(averages.labels, weighted)
        costs[cluster] = np.inf
        neighbour = int(costs.argmin())
        return (neighbour, float(costs[neighbour])) if costs[neighbour] < self._t_star else None

    def _merge_and_split(self, cluster: int, neighbour: int, cost: float) -> None:
        averages = self._averages
        kept, freed = sorted((cluster, neighbour), key=lambda c: -averages.sizes[c])
        absorbed = averages.members(freed)
        averages.transfer(absorbed, kept)
        self._trace.add(
            "merge",
            averages.potential(),
            "Merging clusters {a} and {b} costs about {cost}, below t* = {t_star}, so they merge.",
            points=absorbed,
            targets=kept,
            clusters=(kept, freed),
            cost=cost,
            t_star=self._t_star,
        )

        # The paper's FastSplit (Lemma 6).
        potentials = averages.potentials()
        divisible = np.bincount(averages.labels, minlength=averages.k) > 1
        parent = int(np.where(divisible, potentials, -1).argmax())
        goal = potentials[parent] * (1 - 1 / (5 * self._log_n))
        leaving, draws = random_halves(
            averages.space, averages.members(parent), averages.potential_of, goal, self._problem.rng
        )
        averages.transfer(leaving, freed)
        self._trace.add(
            "split",
            averages.potential(),
            "Cluster {a} has the largest estimated potential, so a random half of it becomes "
            "cluster {b}. The estimate falls by {change}.",
            points=leaving,
            targets=freed,
            clusters=(parent, freed),
            change=potentials.sum() - averages.potential().value,
            draws=draws,
        )
        self._stale |= dict.fromkeys((kept, parent, freed), "changed")
        self._watch = CycleWatch()


FAST = Algorithm(
    name="fast",
    aggregates=("mean",),
    title="Fast local search",
    summary="Samples distances, for large data.",
    guarantee="At α ≥ 16 log n it very probably ends by meeting α, in about nk time.",
    pseudocode={
        "start": "start from k clusters (by default, greedy k-center)",
        "epoch": "repeat epochs while they lower the potential by 1/8:",
        "refresh": "  sample new averages for any stale cluster C;",
        "merge": "    if C costs under t* to join to another, merge them",
        "split": "    and halve the cluster of largest potential",
        "move": "  move a point that seems envious by α/2; add to errors",
        "return": "verify the clustering, and return it",
    },
    search=search,
    default_alpha=_proven_alpha,
    proven=True,
    default_init="k-center",
    potential_name="Potential (estimated)",
)
