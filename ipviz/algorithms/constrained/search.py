"""The search within limits: the ordinary run if that keeps them, and simulated annealing if not.

It is ipviz's own heuristic and not from the paper, which has no limits on moves or sizes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipviz.algorithms.auto.search import AUTO
from ipviz.algorithms.constrained.goal import Goal
from ipviz.algorithms.constrained.route import PSEUDOCODE, Route
from ipviz.algorithms.constrained.starts import balance, costs_in, fit, fitted_start, renumbered
from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Ints
from ipviz.distances.locations import Locations
from ipviz.errors import SettingError
from ipviz.renumbering import match
from ipviz.run import Run, trace_of
from ipviz.search.descent import STEP_LIMIT, descend
from ipviz.search.entry import Outcome
from ipviz.search.problem import Problem
from ipviz.search.recorder import Recorder
from ipviz.search.verdict import conclude
from ipviz.stability.mean_table import MeanTable
from ipviz.trace import Trace

LIMITED = replace(
    AUTO,
    title="Auto, within limits",
    guarantee="A heuristic. The limits always hold, and from a start within them the worst "
    "violation never rises.",
    pseudocode=PSEUDOCODE,
)
_POLISHING_EFFORT = 0.15


def keep_within(
    terms: Terms, ordinary: Run, problem: Problem, locate: Callable[[Ints], Locations]
) -> Run:
    """Return `ordinary`, the run without limits, if it keeps them, and otherwise search again.
    `locate` makes new locations, in which duplicate rows with different keys are separate."""
    fits = ordinary.status == "stable" and terms.allow(trace_of(ordinary).codes_at(-1))
    if fits and (terms.home is None or _never_strays(terms, ordinary)):
        return ordinary
    run = _search(terms, trace_of(ordinary), problem, locate)
    # Only `max_steps` can keep the search from matching an ordinary result that fits.
    return ordinary if fits and run.status != "stable" else run


def _search(
    terms: Terms, ordinary: Trace, problem: Problem, locate: Callable[[Ints], Locations]
) -> Run:
    """`start`, `fitted` and `usual` are codes of rows: the ordinary run's first clustering, one
    within the limits, and the ordinary run's last."""
    start, usual = ordinary.codes_at(0), ordinary.codes_at(-1)
    if terms.home is None and not terms.allow(start):
        start = renumbered(start, terms)
    table = _table(problem, start)
    if terms.allow(start):
        fitted = start
    elif terms.home is None:
        fitted = usual = fitted_start(problem, terms, table, usual)
    else:
        fitted = fit(terms, start, costs_in(table)[:, problem.locations.of_row])

    if (keys := _duplicate_keys(problem.locations, terms, start, fitted)) is not None:
        problem = replace(problem, locations=locate(keys))
        table = _table(problem, start)
    # Rows of weight 0 follow their nearest row, except out of a clustering that was given.
    staying = None if terms.home is None else terms.weights == 0
    problem = replace(problem, trace=Recorder(problem.locations, problem.trace.max_steps, staying))
    first_row = problem.locations.first_row
    first = _moved_to(table, fitted[first_row])
    table = _record_start(problem, terms, table, first)

    goal, finished = Goal(terms, problem.locations, table, problem.alpha), False
    if problem.trace.steps_left:
        end = _lower_envy(problem, goal, first, usual[first_row])
        finished = Route(problem, goal, table, end).walk()
    outcome = Outcome(ending="limited" if finished else STEP_LIMIT, table=table, method=LIMITED)
    return conclude(problem, AUTO, outcome, terms.names)


def _never_strays(terms: Terms, run: Run) -> bool:
    """Whether a run, once within the limits, stays within them."""
    codes, within = trace_of(run).codes_at(0), []
    for step in run.steps:
        codes[step.points] = step.targets
        within.append(terms.allow(codes))
    return within == sorted(within)


def _record_start(problem: Problem, terms: Terms, table: MeanTable, first: MeanTable) -> MeanTable:
    """Returns the table from which moves are counted."""
    changed = np.flatnonzero(first.labels != table.labels)
    if len(changed) and problem.trace.max_steps == 0:
        if terms.home is not None:
            raise SettingError(
                "The sizes in {init} are outside {min_size} or {max_size}, and {max_steps} = 0 "
                "allows no step to mend them."
            )
        table, changed = first, changed[:0]
    problem.record_start(table.labels, table.potential())
    if terms.home is not None or not len(changed):
        return table
    problem.trace.add(
        "resize",
        first.potential(),
        "Some sizes are outside their limits, so the clusters are drawn again to fit them.",
        points=changed,
        targets=first.labels[changed],
        worst=table.envy().violation.max(),
    )
    return first.copy()


def _lower_envy(problem: Problem, goal: Goal, first: MeanTable, usual: Ints) -> Ints:
    """The best labels found. `first` is within the limits; `usual` is the ordinary result."""
    if goal.terms.max_moved == 0 or not goal.free.any() or not goal.standing(first).envious:
        return first.labels
    # Imported here because it loads Numba.
    from ipviz.algorithms.constrained.annealing import Annealer

    annealer, progress = Annealer(goal, first, problem.rng), problem.progress
    # Where the limits are wide, or the start is poor, the ordinary result is the better origin.
    far = _moved_to(first, np.where(goal.free, usual, goal.home))
    origins = [first]
    if far.sizes.all():
        annealer.offer(far)
        if goal.standing(far).breach:
            balance(far, goal.terms, goal.weights, goal.free, progress)
        standing = goal.standing(far)
        if standing.moved <= goal.terms.max_moved and goal.rank(standing) < goal.rank(
            goal.standing(first)
        ):
            origins.append(far)
    for origin in origins:
        annealer.anneal(origin, 1 / len(origins), progress)
    if annealer.standing.envious:
        annealer.offer(_settled(problem, annealer.best))
    if goal.terms.home is not None:
        # Small clusters can trade places on the way, and then their names should trade back.
        annealer.offer(_moved_to(annealer.best, match(annealer.best.labels, goal.home, problem.k)))
    annealer.polish(_POLISHING_EFFORT, progress)
    return annealer.best.labels


def _settled(problem: Problem, table: MeanTable) -> MeanTable:
    """Where plain moves lead from `table`. They remove the last envy if the limits are wide."""
    table = table.copy()
    descend(replace(problem, trace=Recorder(problem.locations, problem.space.n)), table)
    return table


def _table(problem: Problem, codes: Ints) -> MeanTable:
    return MeanTable(problem.space, codes[problem.locations.first_row], problem.k, problem.progress)


def _moved_to(table: MeanTable, labels: Ints) -> MeanTable:
    table, changed = table.copy(), np.flatnonzero(table.labels != labels)
    table.relabel(changed, labels[changed])
    return table


def _duplicate_keys(locations: Locations, terms: Terms, start: Ints, fitted: Ints) -> Ints | None:
    """A key for each row, which differs between duplicates that must be able to move separately.

    That is so if only one is pinned, if `fitted` separates them, or if together they are too many
    to move. The last kind are cut into pieces of 1, 2, 4, ... rows, which can add up to any number.
    Returns None if all duplicates can stay together.
    """
    rows = np.flatnonzero(~locations.weightless)
    if len(rows) == locations.space.n:
        return None
    groups = _numbered((locations.of_row[rows] * terms.k + fitted[rows]) * 2 + terms.pinned[rows])
    counts, weights = np.bincount(groups), np.bincount(groups, terms.weights[rows])
    room = (terms.highest - terms.lowest)[start[rows]]
    unwieldy = (counts[groups] > terms.max_moved) | (weights[groups] > room)
    order = np.argsort(groups, kind="stable")
    place = np.argsort(order) - (np.cumsum(counts) - counts)[groups]
    piece = np.where(unwieldy & ~terms.pinned[rows], np.log2(place + 1), 0).astype(np.int64)

    keys = np.empty(len(start), dtype=np.int64)
    keys[rows] = _numbered(groups * 64 + piece)
    if keys[rows].max() + 1 == locations.space.n:
        return None
    keys[locations.weightless] = keys[locations.first_row[locations.of_row[locations.weightless]]]
    return keys


def _numbered(keys: Ints) -> Ints:
    return np.unique(keys, return_inverse=True)[1].astype(np.int64)
