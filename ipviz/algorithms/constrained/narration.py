"""Recording moves as steps, each with a sentence that is true of it and a line of pseudocode."""

from typing import Any, NamedTuple

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.goal import Goal, Standing
from ipviz.arrays import Ints
from ipviz.search.recorder import MOVE_SENTENCE, Recorder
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
    """`table` must already have made the moves that it is told of."""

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
