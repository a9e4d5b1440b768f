"""Local search in polynomial time: where a move would gain too little, merge and split instead.

For the mean this is the paper's Algorithm 3, with Algorithm 2 as its split. It is the simpler,
slower form of Theorem 2 (Section 3, Lemmas 2 to 4). The loop is shared with the median, as in
Theorem 11, and what depends on the aggregate is in a `Framework`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ipviz import thresholds
from ipviz.algorithms.local_search import log
from ipviz.arrays import Ints
from ipviz.distances.space import Space
from ipviz.search.descent import Wish, move, search_locally
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.potential import potential_of
from ipviz.stability.table import EnvyTable

_MOST_REDRAWS = 64


class Reason(NamedTuple):
    """A sentence for `Recorder.add`, with the numbers that it names."""

    sentence: str
    details: dict[str, Any]


class Framework(Protocol):
    """The two decisions of the merge-and-split loop that depend on the aggregate."""

    def reason_to_merge(self, problem: Problem, table: Any, wish: Wish) -> Reason | None:
        """Why merging the wish's two clusters surely costs less than a split gains, if it does."""

    def split(self, problem: Problem, table: Any) -> tuple[Ints, Reason]:
        """The points that leave their cluster to form a new one."""


def merge_split_search(framework: Framework) -> Callable[[Problem], Outcome]:
    def grant(problem: Problem, table: EnvyTable, wish: Wish) -> bool:
        reason = framework.reason_to_merge(problem, table, wish)
        if reason is None:
            return move(problem, table, wish)
        if problem.trace.steps_left >= 2:
            reason = reason._replace(details=wish.details | reason.details)
            merge(problem, table, wish.target, wish.source, reason)
            split(problem, table, wish.source, *framework.split(problem, table))
        return False

    return lambda problem: search_locally(problem, grant)


def merge(problem: Problem, table: EnvyTable, kept: int, absorbed: int, reason: Reason) -> None:
    _transfer(problem, table, "merge", table.members(absorbed), (kept, absorbed), kept, reason)


def split(problem: Problem, table: EnvyTable, free: int, leaving: Ints, reason: Reason) -> None:
    parent = int(table.labels[leaving[0]])
    _transfer(problem, table, "split", leaving, (parent, free), free, reason)


def _transfer(
    problem: Problem,
    table: EnvyTable,
    kind: str,
    points: Ints,
    clusters: tuple[int, int],
    target: int,
    reason: Reason,
) -> None:
    """Move and record. Sentences may name {change}, the size of the change in potential."""
    before = table.potential().value
    table.move(points, target)
    after = table.potential()
    problem.trace.add(
        kind,
        after,
        reason.sentence,
        points=points,
        targets=target,
        clusters=clusters,
        change=abs(after.value - before),
        **reason.details,
    )


def random_halves(
    space: Space,
    members: Ints,
    potential: Callable[[Ints], float],
    goal: float,
    rng: np.random.Generator,
) -> tuple[Ints, int]:
    """Halve `members` at random until the halves' potentials add up to `goal` or less.

    Returns one half, and the number of draws. A location cannot be divided, so with heavy weights
    the goal may be out of reach; the best draw is then taken.
    """
    best, lowest = members[:1], np.inf
    for draws in range(1, _MOST_REDRAWS + 1):
        shuffled = rng.permutation(members)
        weight_before = np.cumsum(space.weights[shuffled])
        cut = 1 + int(np.abs(weight_before[:-1] - weight_before[-1] / 2).argmin())
        total = potential(shuffled[:cut]) + potential(shuffled[cut:])
        if total < lowest:
            best, lowest = np.sort(shuffled[:cut]), total
        if lowest <= goal:
            return best, draws
    return best, _MOST_REDRAWS


class MeanFramework:
    def reason_to_merge(self, problem: Problem, table: MeanTable, wish: Wish) -> Reason | None:
        n = table.space.total_weight
        split_gain = table.potential().value / (4 * table.k * log(n))
        worth_moving = split_gain / (5 * n * log(n))
        if wish.own >= worth_moving:
            return None
        return Reason(
            "{point} envies cluster {a}, but is only {own} from its own cluster {b}: below "
            "{worth_moving}, a move gains too little. The two merge, at a cost of {change}.",
            {"worth_moving": worth_moving},
        )

    def split(self, problem: Problem, table: MeanTable) -> tuple[Ints, Reason]:
        space, potentials = table.space, table.potentials()
        divisible = np.bincount(table.labels, minlength=table.k) > 1
        largest = int(np.where(divisible, potentials, -1).argmax())
        goal = potentials[largest] * (1 - 1 / (4 * log(space.total_weight)))
        leaving, draws = random_halves(
            space, table.members(largest), lambda half: potential_of(space, half), goal, problem.rng
        )
        return leaving, Reason(
            "Cluster {a} has the largest potential, so a random half of it becomes cluster {b}. "
            "The potential falls by {change}.",
            {"draws": draws},
        )


MERGE_SPLIT = Algorithm(
    name="merge-split",
    aggregates=("mean",),
    title="Merge and split",
    summary="Regroups when a move gains little.",
    guarantee="At α ≥ 4 log n it ends by meeting α, in about n²k time.",
    pseudocode={
        "start": "start from k clusters (by default, greedy k-center)",
        "while": "while some point p envies a cluster C′ by more than α:",
        "if": "  if p's distance to its own cluster C is large enough:",
        "move": "    move p to C′",
        "else": "  otherwise:",
        "merge": "    merge C and C′",
        "split": "    halve the cluster of largest potential at random",
        "return": "return the clustering",
    },
    search=merge_split_search(MeanFramework()),
    default_alpha=lambda n: 4 * log(n),
    proven=True,
    default_init="k-center",
    max_points=thresholds.EXACT_POINTS,
)
