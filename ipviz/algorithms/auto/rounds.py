"""Moves in rounds, for data so large that bringing every point up to date after each is slow.

Within a round the most envious of a shortlist moves, again and again, by exact sums. The rest of
the points then catch up with all those moves in one pass.
"""

from collections.abc import Callable

import numpy as np

from ipviz import thresholds, wording
from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.search.descent import CYCLE, SETTLED, STEP_LIMIT, CycleWatch, Descent
from ipviz.search.problem import Problem
from ipviz.search.recorder import NOBODY
from ipviz.stability.envy import Envy, threshold
from ipviz.stability.mean_table import MeanTable

# Single moves are kept while a pass over all points takes up to this many nanoseconds.
_QUICK_PASS = 20_000
_LONGEST_SHORTLIST = 2_048
# With this many times more envious points than a shortlist holds, all move at once.
_CROWD = 8
# For `Space.overhead`: the nanoseconds to look for a cycle after a move, and a round's for a point.
_WATCHING_A_MOVE, _A_ROUND = 2_000, 60


def suits_rounds(space: Space) -> bool:
    slow = space.n > thresholds.PLAIN_POINTS and space.n * space.effort > _QUICK_PASS
    return slow or space.n > thresholds.EXACT_POINTS


def descend_in_rounds(problem: Problem, table: MeanTable, may_go_on: Callable[[], bool]) -> Descent:
    """As `descend`, with one step a round.

    Points that go round in a cycle rest until the others have settled, which often ends it.
    """
    alpha, resting, fewest = problem.alpha, NOBODY, np.inf
    seen, woken = {hash(table.labels.tobytes())}, set()
    # Rounds can wander for long without repeating; that is treated like a cycle.
    rounds = 200 + table.space.n // 100
    while (envy := table.envy()).envious(alpha).any():
        worst, most_envious = envy.violation.max(), np.array([envy.violation.argmax()])
        if (rounds := rounds - 1) < 0 or not may_go_on():
            return Descent(STEP_LIMIT, most_envious)
        envy.violation[resting] = 0
        if not (count := int(envy.envious(alpha).sum())):
            if (state := hash(table.labels.tobytes())) in woken:
                return Descent(CYCLE, resting)
            woken.add(state)
            resting, seen = NOBODY, {state}
            continue
        problem.progress(f"Moving envious points: {count:,} to go", None)
        # Moving all at once can swing to and fro, so it stops as soon as it stops helping.
        if _CROWD * _LONGEST_SHORTLIST < count < fewest:
            points, targets, cycling = *_all_at_once(table, envy, alpha), NOBODY
        else:
            points, targets, cycling = _one_by_one(table, envy.violation, count, alpha)
        fewest, changed = min(fewest, count), targets != table.labels[points]
        if changed.any():
            _move(problem, table, points[changed], targets[changed], worst)
        if (state := hash(table.labels.tobytes())) in seen and not len(cycling):
            cycling = np.union1d(points, envy.violation.argmax())
        seen.add(state)
        resting = np.union1d(resting, cycling)
    return Descent(SETTLED)


def _move(problem: Problem, table: MeanTable, points: Ints, targets: Ints, worst: float) -> None:
    table.relabel(points, targets)
    problem.trace.add(
        "sweep",
        table.potential(),
        "In one round of moves, envy takes {moved} to another cluster.",
        line="move",
        points=points,
        targets=targets,
        moved=wording.count(len(points), "point"),
        worst=worst,
    )


def _all_at_once(table: MeanTable, envy: Envy, alpha: float) -> tuple[Ints, Ints]:
    leaving = envy.envious(alpha)
    # A cluster that everybody wants to leave keeps its least envious member.
    for deserted in np.flatnonzero(np.bincount(table.labels[~leaving], minlength=table.k) == 0):
        members = table.members(int(deserted))
        leaving[members[envy.violation[members].argmin()]] = False
    return np.flatnonzero(leaving), envy.envied[leaving]


def _one_by_one(
    table: MeanTable, violations: Floats, count: int, alpha: float
) -> tuple[Ints, Ints, Ints]:
    """Move the most envious of a shortlist until it settles or cycles. Returns the points that
    moved, their new clusters, and the points of any cycle."""
    # Imported here because it loads Numba.
    from ipviz.stability.move_kernels import move_most_envious

    space, candidates = table.space, np.flatnonzero(violations)
    length = min(max(4 * count, space.n // 32), _LONGEST_SHORTLIST, len(candidates))
    least = np.partition(violations[candidates], -length)[-length]
    shortlist = np.flatnonzero(violations >= least)
    shortlist = shortlist[np.argsort(-violations[shortlist], kind="stable")[:length]]
    labels, sums = table.labels[shortlist], table.sums.take(shortlist, axis=1)
    totals = table.sizes.copy(), table.pair_sums.copy(), table.peaks.copy()
    state = *space.row_source_among(shortlist), space.weights[shortlist], labels, sums
    routes, figures = np.empty((2 * length, 3), dtype=np.int64), np.empty((2 * length, 4))
    made, _ = move_most_envious(*state, *totals, threshold(alpha), routes, figures)
    space.overhead += made * (length * (2 + space.effort) + _WATCHING_A_MOVE) + _A_ROUND * space.n

    watch, ends, cycling = CycleWatch(), {}, NOBODY
    for point, source, target in routes[:made].tolist():
        ends[point] = target
        if (cycle := watch.after(point, source, target)) is not None:
            cycling = shortlist[cycle]
            break
    return shortlist[list(ends)], np.array(list(ends.values()), dtype=np.int64), cycling
