"""Turning a search's result into steps. Each point moves once, straight to where it ends.

The order keeps every step within the limits, so that a run can be stopped anywhere, and where it
can, under the start's worst violation. Moves that do so only together make one step.
"""

from __future__ import annotations

import numpy as np

from ipviz.algorithms.constrained.goal import Goal, Standing
from ipviz.algorithms.constrained.narration import Move, Narrator
from ipviz.arrays import Bools, Floats, Ints
from ipviz.search.problem import Problem
from ipviz.stability.envy import threshold, violations
from ipviz.stability.mean_table import MeanTable

# With more moves than this, those with the same route and reason share steps.
_MOST_SINGLE_MOVES = 400
# Each step reads the whole table, so one with more cells than this gets half as many.
_LARGE_TABLE = 500_000
# To keep under the ceiling, this many moves are tried, and then this many may join the last.
_TRIES, _COMPANIONS = 4, 8


class Route:
    """Records the way from `table`, which it changes, to the labels `end`."""

    def __init__(self, problem: Problem, goal: Goal, table: MeanTable, end: Ints) -> None:
        self._problem, self._goal, self._table, self._end = problem, goal, table, end
        self._total = int(np.count_nonzero(table.labels != end))
        most_steps = _MOST_SINGLE_MOVES // (2 if table.sums.size > _LARGE_TABLE else 1)
        self._pace = -(-self._total // most_steps)
        self._refusals = np.zeros(len(end), dtype=np.int64)
        self._ceiling = goal.ceiling
        self._narrator = Narrator(problem.trace, goal, table)

    def walk(self) -> bool:
        """False if the steps ran out. The trace then ends on the best clustering reached."""
        goal, table, trace = self._goal, self._table, self._problem.trace
        standing = goal.standing(table)
        best = len(trace), standing
        while left := np.count_nonzero(table.labels != self._end):
            if trace.steps_left == 0:
                trace.cut(best[0])
                return False
            self._problem.progress("Putting the moves in order", 1 - left / self._total)
            # The last step allowed must end within the limits, whatever it takes.
            standing = self._step(standing, standing.breach if trace.steps_left > 1 else 0)
            if goal.accepts(standing) and (
                best[1].breach or goal.rank(standing) < goal.rank(best[1])
            ):
                best = len(trace), standing
        return True

    def _step(self, before: Standing, breach_allowed: float) -> Standing:
        def make(lifted: int | None = None) -> Standing:
            moves.append(self._choose(lifted))
            self._table.move(moves[-1].points, moves[-1].target)
            return self._goal.standing(self._table)

        def undo() -> None:
            while moves:
                move = moves.pop()
                self._table.move(move.points, move.source)

        moves: list[Move] = []
        for tries_left in reversed(range(_TRIES)):
            after, for_size, companions = make(), False, 0 if tries_left else _COMPANIONS
            while (self._table.labels != self._end).any():
                if after.breach > breach_allowed:
                    after, for_size = make(), True
                elif after.worst > self._ceiling and companions:
                    after, companions = make(after.worst_point), companions - 1
                else:
                    break
            if after.worst <= self._ceiling:
                break
            self._refusals[moves[0].points] += 1
            undo()
        else:
            # The way to the result leads over the ceiling, as from a start that is far from it.
            self._ceiling, self._refusals[:] = np.inf, 0
            return self._step(before, breach_allowed)
        if len(moves) == 1:
            self._narrator.tell_move(moves[0], before, after)
        else:
            self._narrator.tell_together(moves, before, for_size)
        return after

    def _choose(self, lifted: int | None) -> Move:
        """Of the moves that do most for the sizes, the one that is most wished for, or that most
        lowers the violation of a point that was `lifted` over the ceiling."""
        table, terms = self._table, self._goal.terms
        points = np.flatnonzero(table.labels != self._end)
        sources, targets = table.labels[points], self._end[points]
        sizes, weights = self._goal.sizes(table.labels), self._goal.weights[points]
        own = table.sums[sources, points] / np.where(
            table.sizes[sources] > 1, table.sizes[sources] - 1, np.inf
        )
        other = table.sums[targets, points] / np.maximum(table.sizes[targets], 1)
        wishes = violations(own, np.maximum(other, 0))
        harm = self._harm(sizes, sources, targets, weights)
        if lifted is None:
            order = np.lexsort((-wishes, self._refusals[points], np.sign(harm)))
        else:
            order = np.lexsort((self._effects_on(lifted, points), np.sign(harm)))
        first, envious = order[0], wishes > threshold(self._goal.alpha)
        source, target = int(sources[first]), int(targets[first])

        alike = (sources == source) & (targets == target) & (envious == envious[first])
        batch = order[alike[order]][: self._pace]
        harms = self._harm(sizes, sources[batch], targets[batch], np.cumsum(weights[batch]))
        # Each further point must do as the first does: mend a size, or leave all within limits.
        batch = batch[
            : _leading(np.sign(np.diff(harms, prepend=0)) == min(np.sign(harm[first]), 0))
        ]

        if envious[first]:
            reason = "envious"
        elif harm[first] < 0:
            reason = "too large" if sizes[source] > terms.highest[source] else "too small"
        else:
            blocked = (harm > 0) & (
                ((targets == source) & (sizes[source] + weights > terms.highest[source]))
                | ((sources == target) & (sizes[target] - weights < terms.lowest[target]))
            )
            reason = "makes room" if blocked.any() else "planned"
        figures = float(own[first]), float(other[first]), float(wishes[first])
        return Move(points[batch], source, target, *figures, reason)

    def _effects_on(self, point: int, movers: Ints) -> Floats:
        """To first order, the share by which each mover would change a point's violation."""
        table = self._table
        sums, distances = table.sums[:, point], table.space.row(point)[movers]
        means = sums / np.maximum(table.sizes, 1)
        own = table.labels[point]
        envied = np.where(np.arange(table.k) == own, np.inf, means).argmin()
        effects = np.zeros(len(movers))
        for cluster, sign in ((own, 1), (envied, -1)):
            flow = 1.0 * (self._end[movers] == cluster) - (table.labels[movers] == cluster)
            effects += sign * flow * (distances - means[cluster]) / (sums[cluster] or 1)
        return np.where(movers == point, -np.inf, effects * table.space.weights[movers])

    def _harm(self, sizes: Floats, sources: Ints, targets: Ints, weights: Floats) -> Floats:
        """By how much each move, made alone, would widen the breach of the limits on size."""
        terms = self._goal.terms
        harm = sum(
            terms.breach(sizes[clusters] + gain, clusters) - terms.breach(sizes[clusters], clusters)
            for clusters, gain in ((sources, -weights), (targets, weights))
        )
        # Passing a breach on to another cluster does no harm, whatever the rounding says.
        return np.round(harm / weights, 3) * weights


def _leading(flags: Bools) -> int:
    """How many flags are set before the first that is not; the very first always counts."""
    return 1 + int(np.argmin(np.append(flags[1:], False)))
