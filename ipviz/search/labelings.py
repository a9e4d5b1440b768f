"""Reading someone else's sequence of labelings, until it ends or goes round in circles.

A rule may be random or have a memory, so one return to a clustering proves nothing. Only a loop
that is repeated many times over, with no exception, is taken for a cycle.
"""

import hashlib
import math
import numbers
from collections.abc import Callable, Iterable, Sequence, Sized
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import validation
from ipviz.arrays import Ints
from ipviz.search.recorder import usual_max_steps


class Evidence(NamedTuple):
    """How long a loop must last to be a cycle: in laps, and in changes after the first lap."""

    laps: int
    changes: int


_TO_INTERRUPT = Evidence(laps=20, changes=500)
# Where the labelings have stopped anyway, less will do, since no way out of the loop is cut off.
_AT_THE_END = Evidence(laps=3, changes=24)
# Without `max_steps`, an endless rule that relabels every row at each step would fill the memory.
_MOST_CHANGES_KEPT = 20_000_000


class Change(NamedTuple):
    """The rows that a labeling gives another label than the one before, and their new codes."""

    rows: Ints
    targets: Ints
    # The value of the caller's own potential, if there is one.
    potential: float | None


class Cycle(NamedTuple):
    """Step `last` has the labels of step `first`, and that loop was seen `laps` times in a row."""

    first: int
    last: int
    laps: int


class Labelings(NamedTuple):
    """`changes` begin with the start. Their targets are positions in `names`."""

    changes: list[Change]
    names: NDArray[Any]
    cut_short: bool
    cycle: Cycle | None


def read_labelings(
    labelings: Iterable[Any],
    n_rows: int,
    max_steps: int | None,
    potential: Callable[[NDArray[Any]], Any] | None = None,
    index: Any = None,
) -> Labelings:
    """Keep what each labeling changes. An exception from the caller's code is left to pass."""
    most_steps = usual_max_steps(n_rows) if max_steps is None else max_steps
    room = max(_MOST_CHANGES_KEPT, 200 * n_rows) if max_steps is None else math.inf
    code_of: dict[Any, int] = {}
    changes: list[Change] = []
    # A fingerprint of the labels after each step that changed any, and the number of that step.
    states: list[bytes] = []
    steps: list[int] = []
    before, next_look = np.full(n_rows, -1), _TO_INTERRUPT.changes
    for step, labeling in enumerate(islice(labelings, most_steps + 1)):
        validation.warn_if_reordered(index, labeling=labeling)
        own, names = validation.checked_labels(labeling, n_rows, f"The labeling of step {step}")
        codes = np.array([code_of.setdefault(name, len(code_of)) for name in names.tolist()])[own]
        rows = np.flatnonzero(codes != before)
        value = None if potential is None else _checked_potential(potential(names[own]), step)
        changes.append(Change(rows, codes[rows], value))
        before, room = codes, room - len(rows)
        if len(rows):
            states.append(hashlib.sha256(codes.tobytes()).digest())
            steps.append(step)
        if len(states) > next_look:
            next_look += max(50, len(states) // 10)
            if _cycle(states, steps, _TO_INTERRUPT):
                break
        if room < 0:
            break
    if not changes:
        raise ValueError(
            "labelings is empty. Give at least the start; a generator can be played only once."
        )
    exhausted = isinstance(labelings, Sized) and len(labelings) == len(changes)
    cut_short = not exhausted and (len(changes) > most_steps or room < 0)
    order, names = validation.checked_labels(list(code_of), len(code_of), "labelings")
    changes = [change._replace(targets=order[change.targets]) for change in changes]
    cycle = _cycle(states, steps, _AT_THE_END)
    # A rule that has since stood still for as long as a lap has left its loop.
    if cycle and len(changes) - 1 - steps[-1] >= cycle.last - cycle.first:
        cycle = None
    return Labelings(changes, names, cut_short, cycle)


def histories(changes: Sequence[Change]) -> Ints:
    """A number for each row, shared by the rows that have the same label at every step."""
    history = changes[0].targets.copy()
    unused = int(history.max()) + 1
    for rows, targets, _ in changes[1:]:
        if len(rows):
            pairs = history[rows] * (targets.max() + 1) + targets
            history[rows] = unused + np.unique(pairs, return_inverse=True)[1]
            unused += len(rows)
    return history


def _cycle(states: Sequence[bytes], steps: Sequence[int], needed: Evidence) -> Cycle | None:
    """Find the longest periodic ending of `states`, by Knuth, Morris and Pratt's borders."""
    backwards, borders, found = states[::-1], [0], None
    for length, state in enumerate(backwards[1:], 2):
        border = borders[-1]
        while border and backwards[border] != state:
            border = borders[border - 1]
        borders.append(border + (backwards[border] == state))
        period = length - borders[-1]
        if length >= needed.laps * period and borders[-1] >= needed.changes:
            found = Cycle(steps[-length], steps[period - length], (length - 1) // period)
    return found


def _checked_potential(value: Any, step: int) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise ValueError(f"potential must return one number, but at step {step} gave {value!r}.")
    return float(value)
