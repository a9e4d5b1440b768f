"""Moving the most envious point until none is left: the loop under every local search.

Below its proven threshold a search can cycle. It then stops, and returns to its best clustering.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.search.entry import Outcome
from ipviz.search.problem import Problem
from ipviz.search.recorder import MOVE_SENTENCE, NOBODY, Moves
from ipviz.stability.envy import threshold
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable
from ipviz.trace import replay

SETTLED, CYCLE, STEP_LIMIT = "settled", "cycle", "step-limit"


class CycleWatch:
    """Recognises a clustering seen before, by a hash that each move updates."""

    def __init__(self) -> None:
        self._state = 0
        self._seen_after = {0: 0}
        self._moved: list[int] = []

    def after(self, point: int, source: int, target: int) -> Ints | None:
        """The points of the cycle that this move closes, if it closes one."""
        # Python's tuple hash is too nearly linear on its own, so its square is taken.
        self._state += hash((point, target)) ** 2 - hash((point, source)) ** 2
        self._moved.append(point)
        first = self._seen_after.setdefault(self._state, len(self._moved))
        return np.unique(self._moved[first:]) if first < len(self._moved) else None


def return_to_best(problem: Problem, worst_now: float, *, cycled: bool) -> None:
    """End the trace on its clustering with the lowest worst violation, unless it already does."""
    trace, steps = problem.trace, problem.trace.steps()
    # A step records the worst violation of the clustering before it.
    worst = [step.details.get("worst", step.details.get("violation", np.inf)) for step in steps[1:]]
    if worst_now <= threshold(min(worst, default=np.inf)):
        return
    best = int(np.argmin(worst))
    if trace.steps_left == 0:
        # The way back is a step too, and a merge cannot stand without its split.
        trace.cut(len(steps) - (2 if steps[-1].kind == "split" else 1))
    first_row = problem.locations.first_row
    labels = replay(steps[: best + 1])[first_row]
    changed = np.flatnonzero(labels != replay(steps[: len(trace)])[first_row])
    if len(changed):
        then = steps[best]
        trace.add(
            "rewind",
            Potential(then.potential, then.band, then.estimated),
            f"The search {'goes round in circles' if cycled else 'has to stop'}, so it returns to "
            "its best clustering: step {step}, with a worst violation of "
            f"{'about ' if then.estimated else ''}{{violation}}.",
            line="return",
            points=changed,
            targets=labels[changed],
            step=best,
            violation=worst[best],
        )


class Wish(NamedTuple):
    """The most envious point, and the move that it wants to make."""

    point: int
    source: int
    target: int
    own: float
    other: float
    violation: float

    @property
    def details(self) -> dict[str, Any]:
        """The move's figures, as keyword arguments for `Recorder.add`."""
        return {key: getattr(self, key) for key in ("point", "own", "other", "violation")}


# Acts on a wish by a move, or by a merge and a split. Returns True if it made the plain move.
Grant = Callable[[Problem, EnvyTable, Wish], bool]


class Descent(NamedTuple):
    ending: str
    # Unless settled: the points that go round in the cycle, or the one that would move next.
    restless: Ints = NOBODY


def most_envious(table: EnvyTable, alpha: float) -> Wish | None:
    envy = table.envy()
    point = int(envy.violation.argmax())
    if not envy.violation[point] > threshold(alpha):
        return None
    figures = float(envy.own[point]), float(envy.other[point]), float(envy.violation[point])
    return Wish(point, int(table.labels[point]), int(envy.envied[point]), *figures)


def move(problem: Problem, table: EnvyTable, wish: Wish) -> bool:
    """Grant a wish by moving the point."""
    points = np.array([wish.point])
    table.move(points, wish.target)
    problem.trace.add(
        "move",
        table.potential(),
        MOVE_SENTENCE,
        points=points,
        targets=wish.target,
        clusters=(wish.source, wish.target),
        **wish.details,
    )
    return True


def descend(
    problem: Problem, table: EnvyTable, *, grant: Grant = move, most_steps: int | None = None
) -> Descent:
    """Move envious points until none is left, a clustering repeats, or the steps run out."""
    trace = problem.trace
    last = len(trace) + (
        trace.steps_left if most_steps is None else min(trace.steps_left, most_steps)
    )
    compiled = grant is move and isinstance(table, MeanTable) and table.space.compiled
    watch = CycleWatch()
    batch = 16
    while True:
        before, steps_left = len(trace), last - len(trace)
        if compiled and steps_left > 0:
            assert isinstance(table, MeanTable)
            moves, settled = _compiled_moves(table, problem.alpha, min(batch, steps_left))
            trace.extend([moves])
            if settled:
                return Descent(SETTLED)
            routes = moves.routes.tolist()
            batch = min(2 * batch, 256)
        elif (wish := most_envious(table, problem.alpha)) is None:
            return Descent(SETTLED)
        elif steps_left > 0 and grant(problem, table, wish):
            routes = [list(wish[:3])]
        elif len(trace) == before:
            return Descent(STEP_LIMIT, np.array([wish.point]))
        else:
            # Merges and splits are made only where they lower the potential; count afresh.
            watch, routes = CycleWatch(), []
        for index, route in enumerate(routes, 1):
            if (cycling := watch.after(*route)) is not None:
                if extra := routes[index:]:
                    _undo(table, extra)
                    trace.cut(len(trace) - len(extra))
                return Descent(CYCLE, cycling)
        if before // 16 != len(trace) // 16:
            problem.progress(f"Moving envious points: {wording.count(len(trace), 'step')}", None)


def search_locally(problem: Problem, grant: Grant = move) -> Outcome:
    """A whole run: start, descend, and fall back on the best clustering seen."""
    table = problem.start_table()
    while (ending := descend(problem, table, grant=grant).ending) == SETTLED:
        if not table.drifted:
            return Outcome(table=table)
        table.recompute(problem.progress)
    return give_up(problem, table, ending)


def give_up(problem: Problem, table: EnvyTable, ending: str) -> Outcome:
    """End an unsettled search on the best clustering in its trace."""
    worst = float(table.envy().violation.max())
    return_to_best(problem, worst, cycled=ending == CYCLE)
    return Outcome(ending=ending, table=table)


def _undo(table: EnvyTable, routes: list[list[int]]) -> None:
    homes = {point: source for point, source, _ in reversed(routes)}
    table.relabel(np.array(list(homes)), np.array(list(homes.values())))


def _compiled_moves(table: MeanTable, alpha: float, limit: int) -> tuple[Moves, bool]:
    # Imported here because it loads Numba.
    from ipviz.stability.move_kernels import move_most_envious

    space = table.space
    routes, figures = np.empty((limit, 3), dtype=np.int64), np.empty((limit, 4))
    count, settled = move_most_envious(*table.kernel_arguments(), threshold(alpha), routes, figures)
    if count:
        space.evaluations += count * space.n
        table.drifted = True
        table.mend_cancellation()
        figures[count - 1, 3] = table.potential().value
    return Moves(routes[:count], figures[:count]), settled
