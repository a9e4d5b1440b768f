"""`ipviz.cluster`: check the arguments, run an algorithm, verify its result."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ipviz import thresholds, validation
from ipviz.algorithms import registry
from ipviz.algorithms.constrained.search import keep_within
from ipviz.algorithms.constrained.terms import Size, checked_terms, refuse_conflicts
from ipviz.arrays import Ints
from ipviz.distances.locations import Locations, collapse
from ipviz.progress import Progress, silent
from ipviz.run import Run
from ipviz.search.entry import Algorithm
from ipviz.search.problem import PREFERENCES, Problem
from ipviz.search.recorder import Recorder, usual_max_steps
from ipviz.search.starts import STARTS
from ipviz.search.verdict import conclude
from ipviz.stability.aggregates import checked_aggregate


def cluster(
    X: Any,
    k: int,
    *,
    algorithm: str = "auto",
    metric: str | Callable[[Any, Any], float] = "euclidean",
    aggregate: str = "mean",
    alpha: float | None = None,
    init: Any = None,
    sample_weight: ArrayLike | None = None,
    random_state: Any = 0,
    prefer: str = "silhouette",
    max_steps: int | None = None,
    max_moved: int | None = None,
    pinned: ArrayLike | None = None,
    min_size: Size | None = None,
    max_size: Size | None = None,
    progress: Progress | None = None,
) -> Run:
    """Search for k clusters in which no point is envious, and record every step.

    Parameters
    ----------
    X : array, sparse matrix or data frame
        As in `audit`. The run keeps its own copy.
    k : int
        The number of clusters, from 1 to the number of distinct points.
    algorithm : str
        ``"auto"`` aims for no envy at all. The others are ``"local-search"``, ``"merge-split"``,
        ``"fast"``, ``"separated"``, ``"ball-carving"``, ``"line"``, ``"single-linkage"`` and
        ``"exhaustive"``.
    metric, aggregate, sample_weight, progress
        As in `audit`.
    alpha : float, optional
        The threshold of envy, at least 1. By default 1 for ``"auto"``, and otherwise the lowest
        at which the algorithm is proven to work.
    init : {"k-means", "k-center", "random"} or sequence of labels, optional
        Where a search starts. From labels, ``"auto"`` repairs them and keeps their names.
    random_state : int, NumPy generator or None
        The same seed gives the same run.
    prefer : {"silhouette", "potential"}
        Which stable clustering ``"auto"`` looks for: the one that fits the data best, or the one
        with the lowest potential, which favours equal sizes. A repair ignores it.
    max_steps : int, optional
        The most steps to take after the start.
    max_moved : int, optional
        How many rows may end outside their cluster in `init`, which must be labels.
    pinned : boolean mask, optional
        The rows that stay in their cluster in `init`, which must be labels.
    min_size, max_size : number or mapping from label to number, optional
        The weight that each cluster must hold, and may hold. All four limits are for ``"auto"``
        with the mean. They always hold, and the status is ``"limited"`` if envy remains.

    Returns
    -------
    Run
        Its ``status`` is ``"stable"`` only if that was verified.

    Examples
    --------
    >>> run = cluster([[0], [1], [2], [6], [7], [20]], 2, init=[0, 0, 0, 0, 1, 1])
    >>> run.status, run.labels.tolist()
    ('stable', [0, 0, 0, 0, 0, 1])
    """
    aggregate = checked_aggregate(aggregate)
    method = registry.find(algorithm, aggregate)
    k = validation.checked_count(k, "k, the number of clusters,", least=1)
    _check_options(method, alpha, init)
    if not isinstance(prefer, str) or prefer not in PREFERENCES:
        raise ValueError(f"Unknown prefer {prefer!r}. Choose from {', '.join(PREFERENCES)}.")
    bounds = {"max_moved": max_moved, "pinned": pinned, "min_size": min_size, "max_size": max_size}
    limited = [name for name, value in bounds.items() if value is not None]
    if limited and (algorithm, aggregate) != ("auto", "mean"):
        raise ValueError(
            f"Limits ({', '.join(limited)}) apply only to the algorithm 'auto' with the mean "
            f"aggregate, not to '{algorithm}' with the {aggregate}."
        )
    if alpha is not None:
        alpha = validation.checked_alpha(alpha, least=1)
    if max_steps is not None:
        max_steps = validation.checked_count(max_steps, "{max_steps}", least=0)
    rng = validation.checked_generator(random_state)
    data, metric, weights, index = validation.checked_input(X, metric, sample_weight)
    validation.warn_if_reordered(index, init=init, sample_weight=sample_weight, pinned=pinned)

    def locate(labels: Ints | None) -> Locations:
        return collapse(data, weights, metric, labels, index, copy=True)

    start: str | Ints | None
    if init is None or isinstance(init, str):
        locations, codes, names = locate(None), None, None
        start = init or method.default_init
    else:
        codes, names = validation.checked_labels(init, len(weights), "init")
        locations = locate(codes)
        start = codes[locations.first_row]
        if not k == len(names) == len(np.unique(start)):
            found = len(names) if len(names) != k else len(np.unique(start))
            raise ValueError(
                f"init has {found:,} clusters with points in them, but k is {k:,}. Make them agree."
            )
    _check_size(method, locations, k)
    names = np.arange(k) if names is None else names
    if limited:
        # Sizes count the weights as given, which `weights` has rescaled if any is below 1.
        given = weights if sample_weight is None else np.asarray(sample_weight, float).ravel()
        terms = checked_terms(given, names, codes, **bounds)
        refuse_conflicts(terms)

    space = locations.space
    # In a repair within limits, rows of weight 0 stay where they are.
    staying = locations.weightless if limited and codes is not None else None
    max_steps = usual_max_steps(space.n) if max_steps is None else max_steps
    if alpha is None:
        alpha = method.default_alpha(space.total_weight) if method.default_alpha else math.nan
    problem = Problem(
        locations=locations,
        k=k,
        aggregate=aggregate,
        alpha=alpha,
        init=start,
        prefer=prefer,
        rng=rng,
        trace=Recorder(locations, max_steps, staying),
        progress=progress or silent,
    )
    run = conclude(problem, method, method.search(problem), names)
    return keep_within(terms, run, problem, locate) if limited else run


def _check_options(method: Algorithm, alpha: Any, init: Any) -> None:
    if alpha is not None and method.default_alpha is None:
        raise ValueError(
            f"'{method.name}' takes no alpha: it reports the threshold that it reaches. Leave "
            "alpha out."
        )
    if init is not None and not method.takes_init:
        raise ValueError(f"'{method.name}' does not start from a clustering. Leave init out.")
    if isinstance(init, str) and init not in STARTS:
        raise ValueError(
            f"Unknown init {init!r}. Choose from {', '.join(STARTS)}, or give a label for each row."
        )


def _check_size(method: Algorithm, locations: Locations, k: int) -> None:
    space = locations.space
    if k > locations.n_distinct:
        raise ValueError(
            f"k is {k:,}, but the number of distinct points is only {locations.n_distinct:,}. "
            "Choose a smaller k."
        )
    if k > thresholds.MAX_CLUSTERS:
        raise ValueError(
            f"k is {k:,}, but at most {thresholds.MAX_CLUSTERS:,} clusters are supported."
        )
    validation.check_table_size(space.n, k)
    if refusal := method.refusal(n_points=space.n, one_dimensional=space.one_dimensional):
        raise ValueError(refusal)
