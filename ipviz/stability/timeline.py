"""Envy after every step of a run, found by replaying it. Algorithms need not record any."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, total_by
from ipviz.progress import Progress, silent
from ipviz.stability.aggregates import TABLES
from ipviz.stability.audit import is_vast
from ipviz.stability.envy import Envy, envy_from, threshold
from ipviz.stability.mean_table import CANCELLATION, MeanTable, mean_distances
from ipviz.trace import Step, Trace

CONTENT = -1
_CELLS_AT_ONCE = 1 << 18


class Timeline(NamedTuple):
    """Arrays with one entry a step, and the changes in envy among the shown rows."""

    worst: Floats
    n_envious: Ints
    # Whether `worst` and `n_envious` are worked out from the shown rows alone. Those rows' own envy
    # is exact either way.
    estimated: bool
    # Step i's changes are entries starts[i] to starts[i + 1] of `points` and `envied`.
    starts: Ints
    # Indices into the shown rows, and the cluster that each now envies, or CONTENT. Before step 0
    # every row is CONTENT.
    points: Ints
    envied: Ints


class _Stretch(NamedTuple):
    """For some consecutive steps, the cluster that each point envies and the worst violation."""

    wishes: Ints
    worst: Floats

    @classmethod
    def of(cls, envy: Envy, alpha: float) -> "_Stretch":
        wishes = np.where(envy.envious(alpha), envy.envied, CONTENT)
        return cls(wishes[None], envy.violation.max(keepdims=True))


def envy_timeline(
    trace: Trace, shown_rows: Ints | None = None, progress: Progress = silent
) -> Timeline:
    """Replay `trace`. For very large data, `shown_rows` should be a uniform sample."""
    locations = trace.locations
    rows = np.arange(len(locations.of_row)) if shown_rows is None else np.asarray(shown_rows)
    counted = np.where(locations.weightless, 0.0, 1.0)
    shown, hidden = locations.of_row[rows], np.flatnonzero(locations.weightless[rows])
    if estimated := is_vast(locations.space, trace.aggregate):
        stretches = _replay_for(trace, shown, progress)
        shown, rows_each = np.arange(len(rows)), counted[rows] * (len(counted) / len(rows))
    else:
        stretches = _replay(trace, progress)
        rows_each = total_by(locations.of_row, counted, locations.space.n)

    columns, done = [], 0
    before = np.full((1, len(rows)), CONTENT)
    for wishes, worst in stretches:
        progress("Finding the envious points at each step", done / len(trace.steps))
        counts = np.einsum("ij,j->i", wishes != CONTENT, rows_each).round().astype(np.int64)
        rings = wishes.take(shown, axis=1)
        rings[:, hidden] = CONTENT
        changed = np.flatnonzero(np.vstack([rings[:1] != before, rings[1:] != rings[:-1]]))
        steps, points = np.divmod(changed, len(rows))
        columns.append((worst, counts, done + steps, points, rings.take(changed)))
        before, done = rings[-1:], done + len(worst)
    worst, counts, steps, points, envied = map(np.concatenate, zip(*columns, strict=True))
    starts = np.searchsorted(steps, np.arange(done + 1))
    return Timeline(worst, counts, estimated, starts, points, envied)


def _changes(trace: Trace, step: Step) -> tuple[Ints, Ints]:
    """The locations that a step moves, and where to."""
    points = trace.locations.of_row[step.points]
    firsts = trace.locations.first_row[points] == step.points
    return points[firsts], step.targets[firsts]


def _replay(trace: Trace, progress: Progress) -> Iterator[_Stretch]:
    start = trace.location_codes_at(0)
    table = TABLES[trace.aggregate](trace.locations.space, start, trace.k, progress)
    yield (stretch := _Stretch.of(table.envy(), trace.alpha))
    index = 1
    while index < len(trace.steps):
        if isinstance(table, MeanTable) and (moves := _replay_moves(trace, table, index)):
            stretch = moves
        elif len(trace.steps[index].points):
            table.relabel(*_changes(trace, trace.steps[index]))
            stretch = _Stretch.of(table.envy(), trace.alpha)
        else:
            stretch = _Stretch(stretch.wishes[-1:], stretch.worst[-1:])
        yield stretch
        index += len(stretch.worst)


def _moves_one_location(trace: Trace, step: Step) -> bool:
    """A replayed move may also rename clusters, or relabel rows of weight 0."""
    if step.kind != "move" or len(step.points) == 1:
        return step.kind == "move"
    points, targets = _changes(trace, step)
    first = trace.locations.of_row[step.points[0]], step.targets[0]
    return len(points) == 1 and (points[0], targets[0]) == first


def _replay_moves(trace: Trace, table: MeanTable, index: int) -> _Stretch | None:
    """Some of the single moves from step `index` on, if a kernel can take them."""
    space = table.space
    ahead = trace.steps[index : index + 1 + _CELLS_AT_ONCE // space.n] if space.compiled else ()
    steps = list(takewhile(lambda step: _moves_one_location(trace, step), ahead))
    if not steps or not table.sizes.all():
        return None
    # Imported here because it loads Numba.
    from ipviz.stability.move_kernels import replay_moves

    moves = np.array([(step.points[0], step.targets[0]) for step in steps])
    moves[:, 0] = trace.locations.of_row[moves[:, 0]]
    wishes, worst = np.empty((len(moves), space.n), dtype=np.int64), np.empty(len(moves))
    count = replay_moves(*table.kernel_arguments(), threshold(trace.alpha), moves, wishes, worst)
    return _Stretch(wishes[:count], worst[:count]) if count else None


def _replay_for(trace: Trace, watched: Ints, progress: Progress) -> Iterator[_Stretch]:
    """The envy of a few points, measured against all the others."""
    space, k = trace.locations.space, trace.k
    labels = trace.location_codes_at(0)
    sums, peaks = np.zeros((2, k, len(watched)))
    stale = np.ones(k, dtype=np.bool_)
    for step in trace.steps:
        points, targets = _changes(trace, step)
        moving = labels[points] != targets
        points, old, new = points[moving], labels[points[moving]], targets[moving]
        labels[points] = new
        if len(points) * space.n >= space.table_cost(k):
            stale[:] = True
        elif len(points):
            sums += space.changes(points, old, new, k, watched)
            np.maximum(peaks, sums, out=peaks)
            stale |= (sums < CANCELLATION * peaks).any(axis=1)
        for cluster in np.flatnonzero(stale):
            progress("Measuring the points that are shown", cluster / k)
            members = np.flatnonzero(labels == cluster)
            sums[cluster] = peaks[cluster] = space.sums_to(members, watched)
        stale[:] = False
        means = mean_distances(sums, total_by(labels, space.weights, k), labels[watched])
        yield _Stretch.of(envy_from(means, labels[watched]), trace.alpha)
