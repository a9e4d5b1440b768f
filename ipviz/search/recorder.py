"""Writing a trace. Algorithms work on distinct locations, which become the user's rows here."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.locations import Locations
from ipviz.stability.potential import Potential
from ipviz.trace import DETAILS_THAT_ARE_ROWS, Step

NOBODY = np.empty(0, dtype=np.int64)

MOVE_SENTENCE = (
    "{point} is {violation} times as far from its own cluster {a} ({own}) as from cluster {b} "
    "({other}), so it moves there."
)


class Moves(NamedTuple):
    """A batch of plain moves. Most belong to rejected trials, and never become steps."""

    # Columns: point, source, target.
    routes: Ints
    # Columns: own, other, violation, potential after.
    figures: Floats


def _length(event: Step | Moves) -> int:
    return 1 if isinstance(event, Step) else len(event.routes)


def usual_max_steps(n_points: int) -> int:
    """The step limit of a run whose caller gave none."""
    return 10_000 + 20 * n_points


class Recorder:
    def __init__(self, locations: Locations, max_steps: int, staying: Bools | None = None) -> None:
        """Rows marked as `staying` keep their first cluster even when their location moves."""
        self._locations = locations
        self._staying = staying
        self.max_steps = max_steps
        self._events: list[Step | Moves] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def steps_left(self) -> int:
        """How many more steps may be taken. The start is not counted."""
        return self.max_steps + 1 - self._count

    def add(
        self,
        kind: str,
        potential: Potential,
        sentence: str,
        /,
        *,
        line: str | None = None,
        points: Ints = NOBODY,
        targets: Ints | int = NOBODY,
        clusters: tuple[int, ...] = (),
        **details: Any,
    ) -> None:
        """Record that `points` joined `targets`, at pseudocode `line` (by default, `kind`).

        `sentence` is a format string over `details`, and over {a} and {b} for `clusters`. The
        details ``point`` and ``partner`` are locations, and are shown by name. The detail
        ``worst`` or else ``violation`` is the worst violation before the step.
        """
        rows, index = self._locations.rows_at(np.array(points))
        if self._staying is not None and self._count:
            rows, index = rows[~self._staying[rows]], index[~self._staying[rows]]
        for key, value in details.items():
            if key in DETAILS_THAT_ARE_ROWS:
                details[key] = int(self._locations.first_row[value])
            elif isinstance(value, np.generic):
                details[key] = value.item()
        step = Step(
            kind,
            float(potential.value),
            potential.estimated,
            potential.band,
            rows,
            np.broadcast_to(targets, len(points))[index].astype(np.int64),
            tuple(map(int, clusters)),
            details,
            line or kind,
            sentence,
        )
        self.extend([step])

    def extend(self, events: list[Step | Moves]) -> None:
        self._events += events
        self._count += sum(map(_length, events))

    def cut(self, count: int) -> list[Step | Moves]:
        """Remove and return all but the first `count` steps."""
        removed: list[Step | Moves] = []
        while self._count > count:
            event = self._events.pop()
            self._count -= _length(event)
            if isinstance(event, Moves) and (kept := count - self._count) > 0:
                self.extend([Moves(event.routes[:kept], event.figures[:kept])])
                event = Moves(event.routes[kept:], event.figures[kept:])
            removed.append(event)
        return removed[::-1]

    def renumber(self, codes: Ints) -> None:
        """Give cluster c the code ``codes[c]`` in every step so far."""
        for at, event in enumerate(self._events):
            if isinstance(event, Step):
                clusters = tuple(int(codes[cluster]) for cluster in event.clusters)
                self._events[at] = replace(event, targets=codes[event.targets], clusters=clusters)
            else:
                event.routes[:, 1:] = codes[event.routes[:, 1:]]

    def steps(self) -> list[Step]:
        return [
            step
            for event in self._events
            for step in ([event] if isinstance(event, Step) else self._as_steps(event))
        ]

    def _as_steps(self, moves: Moves) -> Iterator[Step]:
        first_rows = self._locations.first_row[moves.routes[:, 0]].tolist()
        rows, index = self._locations.rows_at(moves.routes[:, 0].copy())
        targets = moves.routes[index, 2]
        cuts = np.searchsorted(index, np.arange(len(first_rows) + 1)).tolist()
        clusters = moves.routes[:, 1:].tolist()
        for i, (own, other, violation, potential) in enumerate(moves.figures.tolist()):
            part = slice(cuts[i], cuts[i + 1])
            details = {"point": first_rows[i], "own": own, "other": other, "violation": violation}
            yield Step(
                "move",
                potential,
                False,
                None,
                rows[part],
                targets[part],
                tuple(clusters[i]),
                details,
                "move",
                MOVE_SENTENCE,
            )
