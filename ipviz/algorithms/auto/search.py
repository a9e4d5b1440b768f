"""`auto`, the default, which aims for no envy in a clustering that fits the data.

It is ipviz's own heuristic and not from the paper, so no theorem covers it. It runs the moves of
Algorithm 1 at alpha = 1, and adds merges, splits, nudges and restarts. For the max and the min it
hands over to the exact methods.
"""

from dataclasses import replace

import numpy as np

from ipviz.algorithms.auto.attempts import Attempt, Improver
from ipviz.algorithms.auto.contest import Contest, number_by_size
from ipviz.algorithms.auto.large import LARGE, starts_on_a_sample
from ipviz.algorithms.exhaustive import best_clustering, can_try_all
from ipviz.algorithms.line import line_labels
from ipviz.algorithms.max_search import MAX_LOCAL_SEARCH
from ipviz.algorithms.median_search import MEDIAN_LOCAL_SEARCH
from ipviz.algorithms.single_linkage import SINGLE_LINKAGE
from ipviz.arrays import Ints
from ipviz.renumbering import match
from ipviz.search.descent import STEP_LIMIT, give_up
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.search.starts import STARTS
from ipviz.stability.audit import is_vast
from ipviz.stability.envy import threshold

_NUDGES = 30
# A repair cannot restart from another clustering, so it gets more nudges.
_NUDGES_IN_REPAIR = 300
_RESTARTS = ("k-means", "k-center", "k-means", "random") * 3
# A stable clustering whose potential is more than this many times the start's has cost too much,
# and a few of the restarts look for a better one.
_FAIR_PRICE = 1.05
_RESTARTS_FOR_PRICE = 4


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._improver = problem, Improver(problem)
        self._ending = "not-found"

    def run(self) -> Outcome:
        problem, improver = self._problem, self._improver
        table = problem.start_table()
        baseline = None
        if (
            isinstance(problem.init, str)
            and problem.prefer == "silhouette"
            and problem.aggregate != "min"
        ):
            contest = Contest(problem, improver)
            best = contest.run(table)
            if not best.settled:
                best = self._try_other_starts(best, np.inf)
            baseline = contest.baseline
            table = problem.table_for(number_by_size(problem, best.table.labels))
            best = (
                improver.escape(improver.descend(table), _NUDGES)
                if best.settled
                else (best._replace(table=table))
            )
        elif isinstance(problem.init, str):
            fair_potential = table.potential().value * _FAIR_PRICE
            nudges = 0 if can_try_all(problem.space.n, problem.k) else _NUDGES
            best = self._try_other_starts(improver.improve(table, nudges), fair_potential)
        else:
            best = improver.escape(improver.descend(table), _NUDGES_IN_REPAIR)
            if not best.settled:
                self._best_possible()
        while best.settled and best.table.drifted:
            best.table.recompute(problem.progress)
            best = improver.escape(improver.descend(best.table), _NUDGES)
        if best.settled:
            return Outcome(table=best.table, baseline=baseline)
        return give_up(
            problem, best.table, STEP_LIMIT if problem.trace.steps_left == 0 else self._ending
        )

    def _try_other_starts(self, first: Attempt, fair_potential: float) -> Attempt:
        problem, best = self._problem, first
        if problem.aggregate == "mean" and problem.space.one_dimensional:
            labels = line_labels(problem.space, problem.k, problem.progress)
            best = self._restart(first, best, labels, "the exact method for points on a line")
        elif not best.settled and (optimum := self._best_possible()) is not None:
            return self._restart(first, best, optimum, "the best of all clusterings")
        for tried, start in enumerate(_RESTARTS):
            too_dear = problem.aggregate == "mean" and best.potential > fair_potential
            if best.settled and not (too_dear and tried < _RESTARTS_FOR_PRICE):
                break
            if not self._improver.can_afford(necessary=not best.settled):
                break
            labels = STARTS[start](problem.space, problem.k, problem.rng)
            best = self._restart(first, best, labels, f"a new {start} clustering")
        return best

    def _best_possible(self) -> Ints | None:
        """For a tiny input, the optimum, which also tells whether envy can be avoided at all."""
        problem = self._problem
        if problem.trace.steps_left == 0 or not can_try_all(problem.space.n, problem.k):
            return None
        labels, worst = best_clustering(
            problem.space, problem.k, problem.aggregate, problem.alpha, problem.progress
        )
        if worst > threshold(problem.alpha):
            self._ending = "impossible"
        return labels

    def _restart(self, first: Attempt, best: Attempt, labels: Ints, source: str) -> Attempt:
        """Try another start. The trace shows the first attempt, and then only the best one."""
        problem, trace = self._problem, self._problem.trace
        way_to_best = trace.cut(first.steps)
        if trace.steps_left > 0:
            table = problem.table_for(match(labels, first.table.labels, problem.k))
            changed = np.flatnonzero(table.labels != first.table.labels)
            why = "No point is envious, but a lower potential is to be had"
            trace.add(
                "restart",
                table.potential(),
                f"{why if first.settled else 'Some points cannot settle'}: go on from {source}.",
                points=changed,
                targets=table.labels[changed],
                worst=first.table.envy().violation.max(),
            )
            if self._ending == "impossible":
                envy = table.envy().violation
                attempt = Attempt(table, changed, float(envy.max()), len(trace))
            else:
                attempt = self._improver.improve(table, _NUDGES)
            if attempt.beats(best):
                return attempt
            trace.cut(first.steps)
        trace.extend(way_to_best)
        return best


def _search(problem: Problem) -> Outcome:
    if is_vast(problem.space, problem.aggregate) or starts_on_a_sample(problem):
        return LARGE.search(problem)
    if problem.aggregate == "max":
        return replace(MAX_LOCAL_SEARCH.search(problem), method=MAX_LOCAL_SEARCH)
    if problem.aggregate == "min" and problem.init is None:
        return replace(SINGLE_LINKAGE.search(problem), method=SINGLE_LINKAGE)
    return _Search(problem).run()


_PSEUDOCODE = {
    "start": "start from k clusters (by default, k-means)",
    "move": "while a point is envious: move the most envious",
    "merge": "merge two clusters that are cheap to join,",
    "split": "  split a rewarding one; keep if the potential falls",
    "nudge": "on a cycle: nudge the points around it",
    "restart": "try other starts; keep the best result",
    "return": "return the best clustering, checked",
}
_WITHOUT_REGROUPING = {k: line for k, line in _PSEUDOCODE.items() if k not in ("merge", "split")}

AUTO = Algorithm(
    name="auto",
    aggregates=("mean",),
    title="Auto",
    summary="Aims for no envy at all, in clusters that fit the data.",
    guarantee="A heuristic: nothing is promised in advance, and the result is checked.",
    pseudocode=_PSEUDOCODE,
    search=_search,
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init="k-means",
)
AUTO_MEDIAN = replace(
    AUTO,
    aggregates=("median",),
    summary="Aims for no envy at all, and reports how near it came.",
    pseudocode=_WITHOUT_REGROUPING,
    potential_name=MEDIAN_LOCAL_SEARCH.potential_name,
    max_points=MEDIAN_LOCAL_SEARCH.max_points,
)
AUTO_MAX = replace(
    MAX_LOCAL_SEARCH,
    name="auto",
    title="Auto",
    summary="Local search, which is exact for the max.",
    search=_search,
    default_init="k-means",
)
AUTO_MIN = replace(
    AUTO,
    aggregates=("min",),
    summary="Single linkage, which is exact for the min. From a given clustering, local moves.",
    guarantee="With no start there is no envy. From a start it is a heuristic, and is checked.",
    pseudocode=_WITHOUT_REGROUPING | {"start": "start from the chosen clustering"},
    default_init=None,
    optional_init=True,
    max_points=SINGLE_LINKAGE.max_points,
)
