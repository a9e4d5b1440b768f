"""Envy after every step of a run, found by replaying it. Algorithms need not record any."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, total_by
from ipviz.progress import Progress, silent
from ipviz.stability.aggregates import TABLES
from ipviz.stability.audit import needs_sampling
from ipviz.stability.envy import Envy, envy_from
from ipviz.stability.mean_table import mean_distances
from ipviz.trace import Run, Step

CONTENT = -1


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


def envy_timeline(
    run: Run, shown_rows: Ints | None = None, progress: Progress = silent
) -> Timeline:
    """Replay `run`. For very large data, `shown_rows` should be a uniform sample."""
    locations = run._locations
    rows = np.arange(len(locations.of_row)) if shown_rows is None else np.asarray(shown_rows)
    shown = locations.of_row[rows]
    weightless = locations.weightless[rows]
    estimated = needs_sampling(locations, run.aggregate)
    if estimated:
        states = _replay_for(run, shown, progress)
        rows_each = ~weightless * (len(locations.of_row) / len(rows))
        shown = np.arange(len(rows))
    else:
        states = _replay(run, progress)
        rows_each = total_by(locations.of_row, np.where(locations.weightless, 0.0, 1.0), locations.space.n)

    worst, counts, points, envied = [], [], [], []
    before = np.full(len(rows), CONTENT)
    for index, envy in enumerate(states):
        if index % 16 == 0:
            progress("Finding the envious points at each step", index / len(run.steps))
        envious = envy.envious(run.alpha)
        worst.append(envy.violation.max())
        counts.append(round(rows_each[envious].sum()))
        now = np.where(envious[shown] & ~weightless, envy.envied[shown], CONTENT)
        points.append(np.flatnonzero(now != before))
        envied.append(now[points[-1]])
        before = now
    starts = np.cumsum([0, *map(len, points)])
    return Timeline(
        np.array(worst),
        np.array(counts),
        estimated,
        starts,
        np.concatenate(points),
        np.concatenate(envied),
    )


def _changes(run: Run, step: Step) -> tuple[Ints, Ints]:
    """The locations that a step moves, and where to."""
    points = run._locations.of_row[step.points]
    firsts = run._locations.first_row[points] == step.points
    return points[firsts], step.targets[firsts]


def _replay(run: Run, progress: Progress) -> Iterator[Envy]:
    start = run._codes_at(0)[run._locations.first_row]
    table = TABLES[run.aggregate](run._locations.space, start, len(run.cluster_names), progress)
    yield (envy := table.envy())
    for step in run.steps[1:]:
        if len(step.points):
            table.relabel(*_changes(run, step))
            envy = table.envy()
        yield envy


def _replay_for(run: Run, watched: Ints, progress: Progress) -> Iterator[Envy]:
    """The envy of a few points, measured against all the others."""
    space, k = run._locations.space, len(run.cluster_names)
    labels = run._codes_at(0)[run._locations.first_row]
    sums = np.empty((k, len(watched)))
    for cluster in range(k):
        progress("Measuring the points that are shown", cluster / k)
        sums[cluster] = space.sums_to(np.flatnonzero(labels == cluster), watched)
    sizes = total_by(labels, space.weights, k)
    for step in run.steps:
        points, targets = _changes(run, step)
        routes = labels[points] * k + targets
        for route in np.unique(routes[labels[points] != targets]):
            moved = points[routes == route]
            for totals, shifted in (
                (sums, space.sums_to(moved, watched)),
                (sizes, space.weights[moved].sum()),
            ):
                totals[route // k] -= shifted
                totals[route % k] += shifted
        labels[points] = targets
        sizes[sizes < 0.5] = 0
        yield envy_from(mean_distances(sums, sizes, labels[watched]), labels[watched])
