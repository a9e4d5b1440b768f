"""The default: a heuristic that aims for no envy and a low potential, and is checked afterwards."""

from __future__ import annotations

import numpy as np

from ipviz.algorithms.descent import (
    CYCLE,
    SETTLED,
    descend,
    descend_and_verify,
    give_up,
)
from ipviz.algorithms.entry import Algorithm
from ipviz.algorithms.merge_split import Reason, merge, split
from ipviz.algorithms.problem import Outcome, Problem
from ipviz.algorithms.regroup import Regrouper
from ipviz.algorithms.starts import STARTS
from ipviz.stability.mean_table import MeanTable

NUDGES = 40
PATIENCE = 4
RESTARTS = ("k-means", "k-center", "k-means", "random")


def search(problem: Problem) -> Outcome:
    table = problem.start_table()
    descent = descend(problem, table)
    repair = not isinstance(problem.init, str)
    if not repair and isinstance(table, MeanTable):
        table, descent = regroup(problem, table, descent)
    table, descent = escape(problem, table, descent)
    for start in () if repair else RESTARTS:
        if descent.ending != CYCLE:
            break
        mark = len(problem.trace)
        fresh = problem.table_for(STARTS[start](problem.space, problem.k, problem.rng))
        problem.trace.add(
            "restart",
            fresh.potential(),
            "Restart",
            points=np.arange(problem.space.n),
            targets=fresh.labels,
        )
        again = descend(problem, fresh)
        fresh, again = regroup(problem, fresh, again)
        fresh, again = escape(problem, fresh, again)
        if again.ending == SETTLED:
            table, descent = fresh, again
        else:
            problem.trace.truncate(mark)
    if descent.ending == SETTLED:
        descent = descend_and_verify(problem, table)
    if descent.ending == SETTLED:
        return Outcome(table=table)
    return give_up(problem, table, descent.ending)


def regroup(problem, table, descent):
    regrouper = Regrouper()
    failures = 0
    proposals = regrouper.proposals(table)
    while failures < PATIENCE and problem.trace.room >= 2 and (proposal := next(proposals, None)):
        mark, trial = len(problem.trace), table.copy()
        merge(
            problem,
            trial,
            proposal.kept,
            proposal.absorbed,
            Reason("Clusters {a} and {b} are the cheapest to merge: it costs {change}.", {}),
        )
        split(
            problem,
            trial,
            proposal.absorbed,
            proposal.leaving,
            Reason(
                "Cluster {a} splits, and its far end becomes cluster {b}. The potential falls by {change}.",
                {},
            ),
        )
        again = descend(problem, trial)
        if trial.potential().value < table.potential().value * (1 - 1e-6) and (
            again.ending == SETTLED or descent.ending == CYCLE
        ):
            table, descent, failures = trial, again, 0
            proposals = regrouper.proposals(table)
        else:
            problem.trace.truncate(mark)
            failures += 1
    return table, descent


def escape(problem, table, descent):
    rng = problem.rng
    for attempt in range(NUDGES):
        if descent.ending != CYCLE or problem.trace.room < 1:
            break
        point = rng.choice(descent.cycling)
        size = rng.integers(2, 4 + attempt)
        near = np.argsort(problem.space.row(point))[:size]
        target = int(rng.choice([table.labels[point], table.envy().envied[point]]))
        near = near[table.labels[near] != target]
        left = np.bincount(table.labels, minlength=table.k) - np.bincount(
            table.labels[near], minlength=table.k
        )
        near = near[left[table.labels[near]] > 0]
        if len(near) == 0:
            continue
        table.move(near, target)
        problem.trace.add("nudge", table.potential(), "Nudge", points=near, targets=target)
        descent = descend(problem, table)
    return table, descent


AUTO = Algorithm(
    name="auto",
    aggregates=("mean",),
    title="Auto",
    summary="Aims for no envy at all, while keeping the potential low.",
    guarantee="A heuristic: nothing is promised in advance, and the result is checked.",
    pseudocode={
        "start": "start from k-means, or the chosen clustering",
        "move": "while a point is envious: move the most envious",
        "merge": "merge the two clusters that are cheapest to join,",
        "split": "  split the most rewarding; keep if the potential fell",
        "nudge": "on a cycle: nudge the points around it,",
        "restart": "  and if that fails, try another start",
        "return": "return the best clustering, checked",
    },
    search=search,
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init="k-means",
)
