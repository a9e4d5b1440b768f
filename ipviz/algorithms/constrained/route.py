"""Turning a search's result into steps, each with a sentence and a line of pseudocode.

Each point moves once, straight to its final cluster. The order keeps every step within the limits,
so that a run can be stopped anywhere, and if possible below the start's worst violation. Moves that
achieve this only together are recorded as one step.
"""

from typing import Any, NamedTuple

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.goal import Goal, Standing
from ipviz.arrays import Bools, Floats, Ints
from ipviz.search.problem import Problem
from ipviz.search.recorder import MOVE_SENTENCE, Recorder
from ipviz.stability.envy import threshold, violations
from ipviz.stability.mean_table import MeanTable

PSEUDOCODE = {
    "start": "start from k clusters (by default, k-means)",
    "plan": "anneal, to find little envy within the limits; then:",
    "resize": "  while a size is outside its limits: mend it",
    "move": "  move an envious point,",
    "ease": "  or another, which eases the envy of others,",
    "prepare": "  or one that the later moves need,",
    "swap": "  or several that keep the limits only together",
    "return": "return the clustering, checked",
}

_CONTENT = "{point} does not envy cluster {b} ({other}, against {own} in its own cluster {a})"
_ALL_CONTENT = "{moved} of cluster {a} do not envy cluster {b}"
# Each reason's line of pseudocode, and its sentence for one point and for several.
_REASONS = {
    "envious": (
        "move",
        MOVE_SENTENCE,
        "{moved} of cluster {a} envy cluster {b}, so they move there.",
    ),
    "too large": (
        "resize",
        "Cluster {a} is larger than its limit, so {point} moves to cluster {b}.",
        "Cluster {a} is larger than its limit, so {moved} move to cluster {b}.",
    ),
    "too small": (
        "resize",
        "Cluster {b} is smaller than its limit, so {point} joins it from cluster {a}.",
        "Cluster {b} is smaller than its limit, so {moved} join it from cluster {a}.",
    ),
    "eases": (
        "ease",
        _CONTENT + ", but moving it there eases the envy of others{relief}.",
        _ALL_CONTENT + ", but moving them there eases the envy of others{relief}.",
    ),
    "makes room": (
        "prepare",
        _CONTENT + ", but it moves there so that a later move fits the limits on size.",
        _ALL_CONTENT + ", but they move there so that later moves fit the limits on size.",
    ),
    "planned": (
        "prepare",
        _CONTENT + ", but the best clustering found within the limits has it there.",
        _ALL_CONTENT + ", but the best clustering found within the limits has them there.",
    ),
}
_ONE_AT_A_TIME = {
    True: "one at a time, they would break a limit on size",
    False: "one at a time, they would raise the worst violation above the start's",
}

# With more moves than this, those with the same route and reason share steps.
_MOST_SINGLE_MOVES = 400
# Each step reads the whole table, so one with more cells than this gets half as many.
_LARGE_TABLE = 500_000
# To keep under the ceiling, this many moves are tried, and then this many may join the last.
_TRIES, _COMPANIONS = 4, 8


class Move(NamedTuple):
    """Points that go from one cluster to another. The figures are the first one's, beforehand."""

    points: Ints
    source: int
    target: int
    own: float
    other: float
    violation: float
    # A key of _REASONS, as far as it can be told beforehand.
    reason: str


class Narrator:
    """Records moves as steps. `table` must already have made the moves that are recorded."""

    def __init__(self, trace: Recorder, goal: Goal, table: MeanTable) -> None:
        self._trace, self._goal, self._table = trace, goal, table

    def tell_move(self, move: Move, before: Standing, after: Standing) -> None:
        reason, details = move.reason, dict[str, Any]()
        if reason in ("planned", "makes room") and after.excess < before.excess:
            reason, details["relief"] = "eases", ""
            if after.envious < before.envious:
                details["relief"] = f": {before.envious:,} envious before, {after.envious:,} after"
        line, for_one, for_several = _REASONS[reason]
        if alone := len(move.points) == 1:
            details |= {"point": move.points[0], "own": move.own, "other": move.other}
            details["violation"] = move.violation
        else:
            details["moved"] = self._counted(move.points)
        self._trace.add(
            "move" if alone else "group",
            self._table.potential(),
            for_one if alone else for_several,
            line=line,
            points=move.points,
            targets=move.target,
            clusters=(move.source, move.target),
            worst=before.worst,
            **details,
        )

    def tell_together(self, moves: list[Move], before: Standing, for_size: bool) -> None:
        points = np.concatenate([move.points for move in moves])
        first, why = moves[0], _ONE_AT_A_TIME[for_size]
        details: dict[str, Any] = {"moved": self._counted(points)}
        sentence = f"{{moved}} move together: {why}."
        if before.breach:
            sentence = "{moved} move together, to bring the sizes nearer to their limits."
        elif len(points) == 2:
            sentence = "{point} moves from cluster {a} to cluster {b}, and {partner} moves too: "
            sentence += f"{why}."
            details = {"point": points[0], "partner": points[1]}
            details["clusters"] = first.source, first.target
        self._trace.add(
            "swap",
            self._table.potential(),
            sentence,
            points=points,
            targets=self._table.labels[points],
            worst=before.worst,
            **details,
        )

    def _counted(self, points: Ints) -> str:
        return wording.count(int(self._goal.rows[points].sum()), "point")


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
        """Record every move. If the steps run out, end on the best clustering and return False."""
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
        """Choose the next move among those that help the sizes most: the most envious point's
        or, if the point `lifted` is now above the ceiling, the one that lowers its violation
        most."""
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
