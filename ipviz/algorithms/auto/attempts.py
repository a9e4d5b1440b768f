"""The parts of `auto` that improve one start: moves, merges with splits, and nudges."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ipviz import wording
from ipviz.algorithms.auto.rounds import descend_in_rounds, suits_rounds
from ipviz.algorithms.merge_split import Reason, merge, split
from ipviz.arrays import Floats, Ints, total_by
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.descent import SETTLED, descend
from ipviz.search.problem import Problem
from ipviz.stability.mean_table import MeanTable, mean_distances
from ipviz.stability.partial_table import PartialTable
from ipviz.stability.potential import cluster_potentials
from ipviz.stability.table import EnvyTable

# Regrouping stops after this many rejected trials in a row.
_PATIENCE = 4
# A regrouping that first raises the potential by this share of a cluster's is not tried.
_HOPELESS = 0.1
# A smaller relative fall in potential is not worth the steps.
_LEAST_GAIN = 1e-4
# A move made in Python takes about as long as this many distances in a kernel.
_UNCOMPILED_MOVE = 50_000
# Removing envy may use this many times the work that lowering the potential may.
_NECESSITY = 10

_REFINING_ROUNDS = 4
_SHORTLIST = 8


class Attempt(NamedTuple):
    """A clustering at which moves came to rest, or began to go round in circles."""

    table: EnvyTable
    # The points that keep moving; none if no point is envious.
    restless: Ints
    # The worst violation, or 0 if no point is envious.
    worst: float
    # The length of the trace that leads here.
    steps: int

    @property
    def settled(self) -> bool:
        return self.worst == 0

    @property
    def potential(self) -> float:
        return self.table.potential().value

    def beats(self, other: Attempt) -> bool:
        """Less envy wins, and between stable clusterings the lower potential does. Their
        violations are not compared, since merely isolating outliers would lower those."""
        if self.settled and other.settled:
            return self.potential < other.potential * (1 - _LEAST_GAIN)
        return self.worst < other.worst


class Improver:
    """Improves a clustering within a budget. The trace ends at whichever Attempt is returned."""

    def __init__(self, problem: Problem, necessary: float | None = None) -> None:
        """Removing envy may take `necessary` distances; by default, a multiple of the budget."""
        self._problem, self._trace, space = problem, problem.trace, problem.space
        self._in_rounds = problem.aggregate == "mean" and suits_rounds(space)
        # Work is a count of distances, not a time, so that a seed gives the same run everywhere.
        budget = 1.5 * space.n**2 if self._in_rounds else 2e8 + 3 * space.n**2
        self._budget = space.work + budget
        self._most = _NECESSITY * self._budget if necessary is None else space.work + necessary
        self._overhead = 0

    def can_afford(self, *, necessary: bool) -> bool:
        work = self._problem.space.work + self._overhead
        return self._trace.steps_left > 0 and work < (self._most if necessary else self._budget)

    def descend(self, table: EnvyTable) -> Attempt:
        problem, before = self._problem, len(self._trace)
        if isinstance(table, MeanTable) and (self._in_rounds or isinstance(table, PartialTable)):
            may_go_on = partial(self.can_afford, necessary=True)
            ending, restless = descend_in_rounds(problem, table, may_go_on)
        else:
            # Moves can wander for long without repeating; that is treated like a cycle.
            ending, restless = descend(problem, table, most_steps=200 + 4 * table.space.n)
        if not (isinstance(table, MeanTable) and table.space.compiled):
            self._overhead += _UNCOMPILED_MOVE * (len(self._trace) - before)
        worst = 0.0 if ending == SETTLED else float(table.envy().violation.max())
        return Attempt(table, restless, worst, len(self._trace))

    def improve(self, table: EnvyTable, nudges: int) -> Attempt:
        """Move envious points, merge and split while the potential falls, then break any cycle."""
        first = self.descend(table)
        attempt, last_settled = self._regroup(first)
        attempt = self.escape(attempt, nudges)
        if last_settled.settled and not attempt.beats(last_settled):
            self._trace.cut(last_settled.steps)
            return last_settled
        return attempt

    def regroup(self, attempt: Attempt) -> Attempt:
        """Merge and split for as long as that lowers the potential."""
        return self._regroup(attempt)[0]

    def _regroup(self, attempt: Attempt) -> tuple[Attempt, Attempt]:
        """The last attempt that was kept, and the last one among them with no envy, if any."""
        regrouper, failures, last_settled = Regrouper(), 0, attempt
        while (
            failures < _PATIENCE and self._trace.steps_left > 2 and self.can_afford(necessary=False)
        ):
            if not isinstance(table := attempt.table, MeanTable):
                break
            proposal = regrouper.propose(table, self._problem.progress)
            if proposal is None or proposal.change > _HOPELESS * attempt.potential / table.k:
                break
            trial_table = table.copy()
            apply_regrouping(self._problem, trial_table, proposal)
            trial = self.descend(trial_table)
            if trial.potential < attempt.potential * (1 - _LEAST_GAIN):
                attempt, failures = trial, 0
                last_settled = trial if trial.settled else last_settled
            else:
                self._trace.cut(attempt.steps)
                failures += 1
        return attempt, last_settled

    def escape(self, attempt: Attempt, nudges: int) -> Attempt:
        """Nudge and move until no point is envious, or else return the best clustering met."""
        best = attempt
        for tried in range(nudges):
            if best.settled or not self.can_afford(necessary=True):
                break
            table = attempt.table.copy() if attempt is best else attempt.table
            if self._nudge(table, attempt, reach=2 ** (1 + tried % 7)):
                attempt = self.descend(table)
                best = attempt if attempt.beats(best) else best
        self._trace.cut(best.steps)
        return best

    def _nudge(self, table: EnvyTable, attempt: Attempt, reach: int) -> bool:
        """Gather a restless point and some neighbours in one cluster. False if none can go."""
        rng, space = self._problem.rng, table.space
        point = int(rng.choice(attempt.restless))
        neighbours = int(rng.integers(1, min(reach, space.n // table.k) + 1))
        near = np.sort(np.argpartition(space.row(point), neighbours)[: neighbours + 1])
        target = int(rng.choice([table.labels[point], table.envy().envied[point]]))
        near = near[table.labels[near] != target]
        staying = np.bincount(np.delete(table.labels, near), minlength=table.k)
        near = near[staying[table.labels[near]] > 0]
        if len(near):
            table.move(near, target)
            self._trace.add(
                "nudge",
                table.potential(),
                "{point} cannot settle. To break the cycle, cluster {a} takes {moved} around it.",
                points=near,
                targets=target,
                clusters=(target,),
                point=point,
                moved=wording.count(len(near), "point"),
                worst=attempt.worst,
            )
        return len(near) > 0


class Split(NamedTuple):
    leaving: Ints
    gain: float


class Regrouping(NamedTuple):
    kept: int
    absorbed: int
    leaving: Ints
    # The change in potential before any point moves.
    change: float


class Regrouper:
    """Proposes each merge and split at most once, and remembers splits of unchanged clusters."""

    def __init__(self) -> None:
        self._splits: dict[int, Split | None] = {}
        self._tried: set[tuple[int, ...]] = set()

    def propose(self, table: MeanTable, progress: Progress) -> Regrouping | None:
        """The most promising pair of a cheap merge and a rewarding split that is yet untried."""
        if table.k < 3:
            return None
        clusters = [table.members(cluster) for cluster in range(table.k)]
        keys = [hash(members.tobytes()) for members in clusters]
        for cluster, key in enumerate(keys):
            if key not in self._splits:
                progress("Looking for a cluster to split", cluster / table.k)
                members = clusters[cluster]
                self._splits[key] = _two_way_split(
                    table.space, members, table.sums[cluster, members]
                )
        splits = [(found, c) for c, key in enumerate(keys) if (found := self._splits[key])]
        splits.sort(key=lambda pair: -pair[0].gain)

        costs = _merge_costs(table)
        firsts, seconds = np.triu_indices(table.k, 1)
        cheapest = np.argsort(costs[firsts, seconds], kind="stable")[:_SHORTLIST]
        options = [
            (float(costs[a, b]) - found.gain, int(a), int(b), parent, found)
            for a, b in zip(firsts[cheapest], seconds[cheapest], strict=True)
            for found, parent in splits[:_SHORTLIST]
            if parent not in (a, b)
        ]
        for change, a, b, parent, found in sorted(options, key=lambda option: option[0]):
            if (trial := (keys[a], keys[b], keys[parent])) not in self._tried:
                self._tried.add(trial)
                kept, absorbed = (a, b) if table.sizes[a] >= table.sizes[b] else (b, a)
                return Regrouping(kept, absorbed, found.leaving, change)
        return None


def apply_regrouping(problem: Problem, table: MeanTable, regrouping: Regrouping) -> None:
    merging = "Clusters {a} and {b} are cheap to merge: it raises the potential by {change}."
    splitting = (
        "Cluster {a} is worth splitting: its far end becomes cluster {b}, and the potential falls "
        "by {change}."
    )
    worst = table.envy().violation.max()
    merge(problem, table, regrouping.kept, regrouping.absorbed, Reason(merging, {"worst": worst}))
    split(problem, table, regrouping.absorbed, regrouping.leaving, Reason(splitting, {}))


def _merge_costs(table: MeanTable) -> Floats:
    weights, own = table.space.weights, table.potentials()
    across = np.array([np.bincount(table.labels, weights * sums, table.k) for sums in table.sums])
    pair_sums = table.pair_sums[:, None] + table.pair_sums + 2 * across
    return cluster_potentials(pair_sums, table.sizes[:, None] + table.sizes) - own[:, None] - own


def _two_way_split(space: Space, members: Ints, own_sums: Floats) -> Split | None:
    """Divide a cluster between its two far ends, then let each member choose a side."""
    if len(members) < 2:
        return None
    weights = space.weights[members]
    to_first = space.paired(int(members[own_sums.argmax()]), members)
    to_second = space.paired(int(members[to_first.argmax()]), members)
    side = (to_second < to_first).astype(np.int64)
    whole = cluster_potentials((weights * own_sums).sum(), weights.sum())
    best = None
    for _ in range(_REFINING_ROUNDS):
        if side.min() == side.max():
            break
        if 2 * side.sum() > len(side):
            side = 1 - side
        leaving = members[side == 1]
        to_leaving = space.sums_to(leaving, members)
        sums = np.array([own_sums - to_leaving, to_leaving])
        sizes = total_by(side, weights, 2)
        pair_sums = total_by(side, weights * sums[side, np.arange(len(side))], 2)
        gain = float(whole - cluster_potentials(pair_sums, sizes).sum())
        if best is not None and gain <= best.gain:
            break
        best = Split(leaving, gain)
        side = mean_distances(sums, sizes, side).argmin(axis=0)
    return best
