"""Choosing, among several stable clusterings, the one that fits the data.

The potential rewards equal sizes, so the lowest one often halves a large group and joins two small
ones. Here several starts are each rid of envy, and the mean silhouette picks the winner. This is
ipviz's own heuristic, and not from the paper.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ipviz.algorithms.auto.attempts import Attempt, Improver
from ipviz.arrays import Floats, Ints, total_by
from ipviz.renumbering import match
from ipviz.search.problem import Problem
from ipviz.search.recorder import Moves, Recorder
from ipviz.search.starts import STARTS, k_means, ward_starts
from ipviz.stability.findings import silhouette_of
from ipviz.stability.imbalance import (
    Baseline,
    has_nearly_empty,
    imbalance,
    is_swollen,
    small_clusters_are_groups,
)
from ipviz.stability.table import EnvyTable
from ipviz.trace import Step

_NUDGES = 30
_BY_GAPS = "Ward's small clusters, joined across their narrowest gaps"
_FEW_MOVED = 0.02
# Silhouettes within this share of the best are a tie, which the potential breaks. The silhouette
# alone would too often isolate outliers.
_TIE = 0.02
_FAR_WORSE = 0.7
# If every result is lopsided, these starts are tried too, and then these multiples of
# alpha, to find one to suggest.
_MORE_STARTS = ("random", "k-means", "random", "random")
_LOOSER = (1.02, 1.05, 1.1, 1.25, 1.5)


class _Entry(NamedTuple):
    attempt: Attempt
    silhouette: float
    small_groups: bool
    # The steps that lead here from the first attempt and, for a new start, its name and table.
    way: list[Step | Moves]
    source: str = ""
    start: EnvyTable | None = None


def mean_silhouette(table: EnvyTable) -> float:
    envy, weights = table.envy(), table.space.weights
    alone = total_by(table.labels, weights, table.k)[table.labels] <= 1
    undefined = alone | np.isinf(envy.other) | (envy.own + envy.other == 0)
    return float(np.average(np.where(undefined, 0, silhouette_of(envy.violation)), weights=weights))


class Contest:
    """The trace shows the first attempt, and then only the way to the winner."""

    def __init__(self, problem: Problem, improver: Improver) -> None:
        self._problem, self._improver = problem, improver
        self._entries: list[_Entry] = []
        # The starts that were made to fit the data, before any envy was removed from them.
        self._starts: list[EnvyTable] = []
        self.baseline = Baseline()

    def run(self, table: EnvyTable) -> Attempt:
        """Go on from `table`, whose labels the trace already ends on."""
        problem, improver = self._problem, self._improver
        if problem.init == "k-means":
            self._starts.append(table.copy())
            self._add_to_baseline(table)
        first = improver.escape(improver.descend(table), _NUDGES)
        self._enter(first)
        if problem.k == 1 or problem.trace.steps_left == 0:
            return first
        regrouped = improver.regroup(first)
        if regrouped is not first:
            self._enter(improver.escape(regrouped, _NUDGES))
        self._try_other_starts()
        winner = self._winner()
        self._record(winner)
        self.baseline = self.baseline._replace(small_groups=winner.small_groups)
        if self._is_lopsided(winner) and not self._only_isolates(winner):
            self.baseline = self.baseline._replace(looser_alpha=self._looser_alpha())
        return winner.attempt

    def _try_other_starts(self) -> None:
        space, k, rng = self._problem.space, self._problem.k, self._problem.rng
        if self._problem.init != "k-means":
            self._try("a k-means clustering", k_means(space, k, rng))
        plain, by_gaps = ward_starts(space, k, rng)
        self._try("Ward's clustering", plain)
        self._try(_BY_GAPS, by_gaps)
        for name in _MORE_STARTS:
            if self._is_lopsided(self._winner()) and self._improver.can_afford(necessary=False):
                self._try(f"a new {name} clustering", STARTS[name](space, k, rng), regroup=True)

    def _try(self, source: str, labels: Ints, *, regroup: bool = False) -> None:
        problem, improver, first = self._problem, self._improver, self._entries[0].attempt
        if any(_same_clusters(labels, start.labels, problem.k) for start in self._starts):
            return
        problem.progress(f"Trying {source}", None)
        start = problem.table_for(match(labels, first.table.labels, problem.k))
        self._starts.append(start)
        # This step holds the place of the restart, whose reason is known only at the end.
        problem.trace.add("restart", start.potential(), "")
        attempt = improver.descend(start.copy())
        attempt = improver.escape(improver.regroup(attempt) if regroup else attempt, _NUDGES)
        self._enter(attempt, source, start)
        # These two starts have the same kind of sizes on any data, which count only if they hold.
        moved = np.average(attempt.table.labels != start.labels, weights=problem.space.weights)
        if moved <= _FEW_MOVED or not (source == _BY_GAPS or "random" in source):
            self._add_to_baseline(start)

    def _add_to_baseline(self, table: EnvyTable) -> None:
        shares = _sizes(table) / table.space.total_weight
        self.baseline = Baseline((*self.baseline.shares, shares))

    def _enter(self, attempt: Attempt, source: str = "", start: EnvyTable | None = None) -> None:
        table, trace = attempt.table, self._problem.trace
        first = self._entries[0].attempt if self._entries else attempt
        way = trace.cut(first.steps)[1 if start else 0 :]
        groups = small_clusters_are_groups(table)
        self._entries.append(_Entry(attempt, mean_silhouette(table), groups, way, source, start))

    def _is_lopsided(self, entry: _Entry) -> bool:
        baseline = self.baseline._replace(small_groups=entry.small_groups)
        sizes = _sizes(entry.attempt.table)
        return imbalance(np.arange(len(sizes)), sizes, baseline=baseline) is not None

    def _only_isolates(self, entry: _Entry) -> bool:
        """Whether the sizes have no flaw, other than perhaps a cluster of outliers."""
        drained = self._is_lopsided(entry._replace(small_groups=True))
        return not (drained or is_swollen(_sizes(entry.attempt.table)))

    def _flaws(self, entry: _Entry) -> int:
        """How lopsided the sizes are. A cluster wasted on a few outliers counts the most."""
        if not self._is_lopsided(entry):
            return 0
        sizes = _sizes(entry.attempt.table)
        return 1 + is_swollen(sizes) + 2 * (has_nearly_empty(sizes) and not entry.small_groups)

    def _winner(self) -> _Entry:
        if not (stable := [entry for entry in self._entries if entry.attempt.settled]):
            return min(self._entries, key=lambda entry: entry.attempt.worst)
        # Avoiding a cluster of outliers is not worth a far worse fit.
        bar = max((e.silhouette for e in stable if self._only_isolates(e)), default=0)
        stable = [entry for entry in stable if entry.silhouette >= _FAR_WORSE * bar] or stable
        least = min(map(self._flaws, stable))
        fair = [entry for entry in stable if self._flaws(entry) == least]
        best = max(entry.silhouette for entry in fair)
        winner, *tied = (entry for entry in fair if entry.silhouette >= best - _TIE * abs(best))
        for entry in tied:
            winner = entry if entry.attempt.beats(winner.attempt) else winner
        return winner

    def _record(self, winner: _Entry) -> None:
        first, trace = self._entries[0], self._problem.trace
        if winner.start is not None:
            changed = np.flatnonzero(winner.start.labels != first.attempt.table.labels)
            trace.add(
                "restart",
                winner.start.potential(),
                f"{self._reason(first, winner)}: go on from {winner.source}.",
                points=changed,
                targets=winner.start.labels[changed],
                worst=first.attempt.table.envy().violation.max(),
                silhouette=first.silhouette,
                final_silhouette=winner.silhouette,
            )
        trace.extend(winner.way)

    def _reason(self, first: _Entry, winner: _Entry) -> str:
        if not first.attempt.settled:
            return "Some points cannot settle"
        if self._flaws(first) > self._flaws(winner):
            return "No point is envious, but the sizes are lopsided"
        if winner.silhouette > first.silhouette + _TIE * abs(first.silhouette):
            return (
                "No point is envious, but another start leads to a better fit (a mean silhouette "
                "of {final_silhouette}, against {silhouette})"
            )
        return "No point is envious, but another start fits about as well, at a lower potential"

    def _looser_alpha(self) -> float | None:
        """The lowest of a few thresholds at which some start settles without being drained."""
        problem = self._problem
        for factor in _LOOSER:
            alpha = round(factor * problem.alpha, 2)
            for start in self._starts[:3]:
                trace = Recorder(problem.locations, problem.space.n)
                attempt = Improver(replace(problem, alpha=alpha, trace=trace)).descend(start.copy())
                entry = _Entry(attempt, 0, small_clusters_are_groups(attempt.table), [])
                if attempt.settled and self._only_isolates(entry):
                    return alpha
        return None


def number_by_size(problem: Problem, labels: Ints) -> Ints:
    """Renumber the whole trace so that the clusters of `labels` go from largest to smallest."""
    sizes = total_by(labels, problem.space.weights, problem.k)
    codes = np.argsort(np.argsort(-sizes, kind="stable"))
    problem.trace.renumber(codes)
    return codes[labels]


def _sizes(table: EnvyTable) -> Floats:
    return total_by(table.labels, table.space.weights, table.k)


def _same_clusters(first: Ints, second: Ints, k: int) -> bool:
    return len(np.unique(first * k + second)) == k
