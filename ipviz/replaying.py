"""`ipviz.replay`: a `Run` from anyone's sequence of labelings, such as k-means' iterations."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipviz import thresholds, validation, wording
from ipviz.arrays import Floats, Ints, Rows, is_sparse, total_by
from ipviz.distances.locations import collapse
from ipviz.distances.metrics import METRICS, canonical_metric, coordinates
from ipviz.progress import Progress, silent
from ipviz.run import Run
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.labelings import Labelings, histories, read_labelings
from ipviz.search.narration import narrate
from ipviz.search.problem import Problem
from ipviz.search.recorder import Recorder
from ipviz.search.replayed import K_MEANS, REPLAY
from ipviz.search.verdict import conclude
from ipviz.stability.aggregates import checked_aggregate
from ipviz.validation.data import Input

_MOST_ITERATIONS = 300
_POTENTIAL_NAMES = {
    "mean": "Potential",
    "median": "Potential (of the median)",
    "max": "Longest distance in a cluster",
    "min": "Longest way to a companion",
}


def replay(
    X: Any,
    labelings: Iterable[Any],
    *,
    metric: str | Callable[[Any, Any], float] = "euclidean",
    aggregate: str = "mean",
    alpha: float = 1.0,
    sample_weight: ArrayLike | None = None,
    potential: Callable[[Any, NDArray[Any]], float] | None = None,
    max_steps: int | None = None,
) -> Run:
    """Turn a sequence of labelings into a `Run`, checking every step and the result.

    Parameters
    ----------
    X, metric, aggregate, sample_weight
        As in `audit`.
    labelings : iterable
        The start, then the labels after each step. Each is copied as it comes, so a generator may
        change one array in place. The number of clusters may change.
    alpha : float
        The threshold of envy, at least 1.
    potential : callable, optional
        ``potential(X, labels)`` gives the number to plot, in place of the aggregate's own.
    max_steps : int, optional
        The most steps to read after the start. By default 10,000, and 20 more for each row.

    Returns
    -------
    Run
        Its ``status`` is ``"cycle"`` if the labelings keep going round one loop, which is shown
        once. Otherwise it is ``"stable"`` if no point is envious in the last of them, or else
        ``"step-limit"`` or ``"not-found"``.

    Examples
    --------
    >>> run = replay([[0], [1], [2], [6], [7], [20]], [[0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 0, 1]])
    >>> run.status, [step.kind for step in run.steps]
    ('stable', ['start', 'move'])
    """
    if isinstance(labelings, str) or not isinstance(labelings, Iterable):
        hint = " Call your function, and pass what it returns." if callable(labelings) else ""
        raise ValueError(f"labelings must be a list or a generator of labelings.{hint}")
    if potential is not None and not callable(potential):
        raise ValueError(f"potential must be a function of (X, labels); got {potential!r}.")
    aggregate, alpha = checked_aggregate(aggregate), validation.checked_alpha(alpha, least=1)
    if max_steps is not None:
        max_steps = validation.checked_count(max_steps, "{max_steps}", least=0)
    given = validation.checked_input(X, metric, sample_weight)
    validation.warn_if_reordered(given.index, sample_weight=sample_weight)
    measure = None if potential is None else partial(potential, X)
    read = read_labelings(labelings, len(given.weights), max_steps, measure, given.index)
    name = _POTENTIAL_NAMES[aggregate] if potential is None else "Your potential"
    return _play(replace(REPLAY, potential_name=name), given, read, aggregate, alpha)


def k_means_run(
    X: Any,
    start: Any,
    *,
    metric: str = "euclidean",
    aggregate: str = "mean",
    alpha: float = 1.0,
    sample_weight: ArrayLike | None = None,
    max_steps: int | None = None,
    progress: Progress = silent,
) -> Run:
    """Play Lloyd's iterations from the labels `start`, under the potential of the aggregate."""
    given = validation.checked_input(X, metric, sample_weight)
    n_rows = len(given.weights)
    if refusal := k_means_refusal(metric, n_rows):
        raise ValueError(refusal)
    codes, names = validation.checked_labels(start, n_rows, "start")
    points = coordinates(given.data, given.metric)
    labelings = (names[codes] for codes in _lloyd(points, given.weights, codes, progress))
    read = read_labelings(labelings, n_rows, _MOST_ITERATIONS if max_steps is None else max_steps)
    method = replace(K_MEANS, potential_name=_POTENTIAL_NAMES[aggregate])
    opening = "Each point joins its nearest centre. "
    ended = "k-means has converged."
    return _play(method, given, read, aggregate, alpha, progress, opening, ended)


def k_means_refusal(metric: str, n_points: int) -> str | None:
    """Why k-means' iterations cannot be played on such data, or None if they can."""
    if not METRICS[canonical_metric(metric)].has_centroids:
        return "k-means needs the centre of a cluster, and these distances have none."
    if n_points > thresholds.EXACT_POINTS:
        return f"k-means' iterations are played on at most {thresholds.EXACT_POINTS:,} points."
    return None


def _play(
    method: Algorithm,
    given: Input,
    read: Labelings,
    aggregate: str,
    alpha: float,
    progress: Progress = silent,
    opening: str = "",
    ended: str = "",
) -> Run:
    """Check the steps and verify the result. `ended` is said if the labelings ran out."""
    changes, names, cut_short, cycle = read
    ending, note = ("step-limit", "") if cut_short else ("not-found", ended)
    if cycle:
        changes, ending = changes[: cycle.last + 1], "cycle"
        note = (
            f"Step {cycle.last:,} is back at step {cycle.first:,}. That loop came round "
            f"{wording.count(cycle.laps, 'time')} in a row, and is shown once."
        )
    # Identical rows are one location only if no labeling parts them.
    locations = collapse(
        given.data, given.weights, given.metric, histories(changes), given.index, copy=True
    )
    validation.check_table_size(locations.space.n, len(names))
    start = changes[0].targets[locations.first_row]
    problem = Problem(
        locations=locations,
        k=len(names),
        aggregate=aggregate,
        alpha=alpha,
        init=start,
        rng=np.random.default_rng(0),
        trace=Recorder(locations, len(changes) - 1),
        progress=progress,
    )
    table = problem.table_for(start)
    steps = list(narrate(problem, table, changes, opening))
    if cycle:
        again = f" This is the clustering of step {cycle.first:,} again."
        steps[-1] = replace(steps[-1], _template=steps[-1]._template + again)
    problem.trace.extend([*steps])
    run = conclude(problem, method, Outcome(ending=ending, table=table, note=note), names)
    if cycle and run.status == "stable":
        message = f"The search went round in circles, through a clustering with no envy. {note}"
        return replace(run, status="cycle", message=message)
    return run


def _lloyd(points: Rows, weights: Floats, codes: Ints, progress: Progress) -> Iterator[Ints]:
    """Yield `codes`, then each iteration that changes them."""
    from scipy.sparse import csr_array

    k, rows = int(codes.max()) + 1, np.arange(len(codes))
    if is_sparse(points):
        lengths = np.asarray(points.multiply(points).sum(axis=1)).ravel()
    else:
        # Squares are expanded below, which would lose small distances far from the origin.
        points = points - points.mean(axis=0)
        lengths = np.einsum("ij,ij->i", points, points)
    while True:
        yield codes
        progress("Running k-means", None)
        sizes = total_by(codes, weights, k)
        sums = csr_array((weights, (codes, rows)), shape=(k, len(rows))) @ points
        centres = (sums.toarray() if is_sparse(sums) else sums) / np.maximum(sizes, 1)[:, None]
        squares = np.where(sizes > 0, (centres**2).sum(axis=1), np.inf) - 2 * (points @ centres.T)
        nearest = squares.argmin(axis=1)
        # On a tie a point stays, or two clusters with one centre could trade points for ever.
        nearest = np.where(squares[rows, nearest] < squares[rows, codes], nearest, codes)
        # A cluster that has lost every point takes the one that is farthest from its centre.
        costs = np.where(weights > 0, squares[rows, nearest] + lengths, 0)
        for empty in np.flatnonzero(total_by(nearest, weights, k) == 0):
            costs[np.bincount(nearest[weights > 0], minlength=k)[nearest] < 2] = 0
            if costs.max() > 0:
                nearest[costs.argmax()] = empty
        if np.array_equal(nearest, codes):
            return
        codes = nearest
