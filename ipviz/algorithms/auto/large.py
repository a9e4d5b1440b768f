"""`auto` on very many points: search a sample first, then finish exactly where it matters.

Exact sums are kept only for the pairs of a cluster and a point that might show envy. Like the rest
of `auto`, this is ipviz's own heuristic and not from the paper.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipviz import thresholds, wording
from ipviz.algorithms.auto.attempts import Improver
from ipviz.arrays import Bools, Ints, members_of
from ipviz.search.descent import STEP_LIMIT
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.search.recorder import Recorder
from ipviz.stability.bounds import affordable
from ipviz.stability.envy import envy_from, threshold
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.partial_table import PartialTable
from ipviz.stability.sampling import Estimator

# Moves shift the boundaries, so points within one of these shares of alpha are measured too.
_MARGINS = (0.01, 0.001)
# That may triple the cost, or cost as much as new bounds: this many distances for each point.
_BOUNDING = 2_000

# Finishing for certain may take this many times the distances of one check.
_CHECKS = 6
_NUDGES = 100
# A sample has mostly fitted its own noise if its potential falls by less than the first share. So
# has any of its clusters that loses less than the second share of its members.
_LEAST_GAIN, _LEAST_LOSS = 0.01, 0.02


def open_pairs(problem: Problem, table: PartialTable) -> Bools:
    """The pairs that the bounds cannot clear of envy, and the near misses if they are cheap."""
    limit, unknown = threshold(problem.alpha), np.isnan(table.sums)
    bounds = table.bounds(limit * (1 - _MARGINS[0]), problem.progress)
    pairs = bounds.open(limit)
    if (pairs & unknown).any():
        most = max(3 * table.cost(pairs), _BOUNDING * table.space.n)
        for margin in _MARGINS:
            wider = pairs | (unknown & bounds.open(limit * (1 - margin)))
            if table.cost(wider) <= min(most, affordable(table.space)):
                return wider
    return pairs


def doubtful_pairs(problem: Problem, table: PartialTable) -> Bools:
    """The pairs that samples cannot clear: such a point with its own and its nearest cluster."""
    labels = table.labels
    estimator = Estimator(table.space, labels, members_of(labels, table.k), problem.rng)
    envy, error = estimator.envy(problem.alpha, problem.progress)
    points = np.flatnonzero(envy.violation + 2 * error > problem.alpha)
    pairs = np.zeros(table.sums.shape, dtype=np.bool_)
    pairs[labels[points], points] = pairs[envy.envied[points], points] = True
    return pairs & np.isnan(table.sums)


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._note = problem, ""
        self._table = self._table_for(problem.start_labels())
        problem.record_start(self._table.labels, self._table.potential())

    def run(self) -> Outcome:
        problem, space = self._problem, self._problem.space
        if isinstance(problem.init, str):
            self._rehearse(thresholds.EXACT_POINTS // 5, regroup=True)
        if space.closed_form:
            self._settle(Improver(problem, necessary=np.inf), _NUDGES)
        elif not self._finish(open_pairs, _CHECKS):
            if not self._finish(doubtful_pairs, 2):
                self._rehearse(thresholds.EXACT_POINTS, regroup=False)
                self._finish(doubtful_pairs, 2)
            # Most of the envy has gone, which may have brought certainty within reach.
            self._finish(open_pairs, _CHECKS)
        ending = "not-found" if problem.trace.steps_left else STEP_LIMIT
        return Outcome(ending=ending, table=self._table, method=LARGE, note=self._note)

    def _table_for(self, labels: Ints) -> MeanTable:
        space = self._problem.space
        kind = MeanTable if space.closed_form else PartialTable
        return kind(space, labels, self._problem.k, self._problem.progress)

    def _settle(self, improver: Improver, nudges: int) -> bool:
        attempt = improver.escape(improver.descend(self._table), nudges)
        assert isinstance(attempt.table, MeanTable)
        self._table = attempt.table
        return attempt.settled

    def _finish(self, choose: Callable[[Problem, PartialTable], Bools], checks: int) -> bool:
        """Measure the pairs that `choose` picks and move envious points, until none moves.

        Returns False if even the first measurement would take too long.
        """
        problem, space = self._problem, self._problem.space
        improver, begun = Improver(problem, necessary=checks * affordable(space)), False
        measured_at = 0
        while problem.trace.steps_left:
            table, steps = self._table, len(problem.trace)
            assert isinstance(table, PartialTable)
            if table.cost(pairs := choose(problem, table)) > affordable(space):
                return begun
            begun, self._note = True, ""
            # Newly measured points may end a cycle by moving, so nudges wait until there are none.
            newly_measured = (
                bool(np.isnan(table.sums[pairs]).any()) and len(problem.trace) > measured_at
            )
            measured_at = len(problem.trace)
            table.measure(pairs, problem.progress)
            settled = self._settle(improver, 0 if newly_measured else _NUDGES)
            if settled and len(problem.trace) == steps:
                break
            if problem.trace.steps_left and not improver.can_afford(necessary=True):
                self._note = "The work allowed for moves ran out; a repair of this result goes on."
                break
            if not (settled or newly_measured):
                break
        return True

    def _rehearse(self, size: int, *, regroup: bool) -> None:
        """Search a sample exactly, and move the points that envy one of its clusters."""
        problem, space, labels = self._problem, self._problem.space, self._table.labels
        if not problem.trace.steps_left:
            return
        # One member of each cluster is sure to be in the sample.
        firsts = np.unique(labels, return_index=True)[1]
        sample = np.union1d(problem.rng.choice(space.n, size, replace=False), firsts)
        locations = problem.locations.subset(sample)
        small = replace(problem, locations=locations, trace=Recorder(locations, 20 * len(sample)))
        improver, table = Improver(small), small.table_for(labels[sample])
        before = table.potential().value
        table = (improver.improve(table, nudges=0) if regroup else improver.descend(table)).table
        if regroup and table.potential().value > (1 - _LEAST_GAIN) * before:
            return

        homes = labels[sample]
        losses = np.bincount(homes, table.labels != homes) / np.bincount(homes)
        points = np.flatnonzero((losses >= _LEAST_LOSS * regroup)[labels])
        clusters = [sample[members] for members in members_of(table.labels, problem.k)]
        if space.closed_form:
            means = [space.sums_to(c, points) / space.weights[c].sum() for c in clusters]
            envy = envy_from(np.array(means), labels[points])
        else:
            estimator = Estimator(space, labels, clusters, problem.rng)
            envy = estimator.envy(problem.alpha, problem.progress, points).envy
        result = labels.copy()
        result[points] = np.where(envy.envious(problem.alpha), envy.envied, labels[points])
        result[sample] = table.labels
        if len(changed := np.flatnonzero(result != labels)):
            self._table = self._table_for(result)
            problem.trace.add(
                "rehearsal",
                self._table.potential(),
                "An exact search on a sample of {size} points reassigns {moved} in all.",
                points=changed,
                targets=result[changed],
                size=len(sample),
                moved=wording.count(len(changed), "point"),
            )


LARGE = Algorithm(
    name="auto",
    aggregates=("mean",),
    title="Auto, for very many points",
    summary="Searches a sample, then moves envious points in rounds, by exact sums.",
    guarantee="A heuristic: nothing is promised in advance, and the result is checked.",
    pseudocode={
        "start": "start from k clusters (by default, k-means)",
        "rehearsal": "search a sample, and follow its clusters",
        "bound": "repeat: measure the points that bounds cannot clear,",
        "move": "  and move the envious ones, in rounds",
        "nudge": "  on a cycle: nudge the points around it",
        "return": "return the clustering, checked if that can be afforded",
    },
    search=lambda problem: _Search(problem).run(),
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init="k-means",
)
