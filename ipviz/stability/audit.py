"""Who is envious in a clustering, and by how much."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipviz import limits, validation
from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.locations import Locations, collapse
from ipviz.distances.metrics import canonical_metric
from ipviz.progress import Progress, silent
from ipviz.stability.aggregates import TABLES, checked_aggregate
from ipviz.stability.bounds import violation_bounds
from ipviz.stability.envy import Envy, threshold
from ipviz.stability.estimate import Estimator
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.potential import potential_of
from ipviz.stability.table import EnvyTable


@dataclass(frozen=True, eq=False)
class Audit:
    """How well a clustering serves each row.

    Attributes
    ----------
    own : ndarray of float
        The distance to the other members of the row's cluster; 0 for a singleton.
    other : ndarray of float
        The distance to the nearest other cluster; infinite if there is none.
    envied : ndarray
        The label of that nearest other cluster, whether or not the row is envious.
    violation : ndarray of float
        ``own / other``.
    envious : ndarray of bool
        Whether the violation is above `alpha`.
    n_envious : int
        The number of envious rows.
    max_violation : float
    potential : float
        The paper's potential for the mean, whichever aggregate was audited.
    alpha : float
    estimated : bool
        Whether all of the above come from samples.
    uncertainty : ndarray of float or None
        For estimates, the standard error of each violation.
    max_violation_bound : float
        A number that the true worst violation is certain not to exceed.
    """

    own: Floats = field(repr=False)
    other: Floats = field(repr=False)
    envied: NDArray[Any] = field(repr=False)
    violation: Floats = field(repr=False)
    envious: Bools = field(repr=False)
    n_envious: int
    max_violation: float
    potential: float
    alpha: float
    estimated: bool
    uncertainty: Floats | None = field(repr=False)
    max_violation_bound: float


def audit(
    X: ArrayLike,
    labels: Any,
    *,
    metric: str = "euclidean",
    aggregate: str = "mean",
    alpha: float = 1.0,
    sample_weight: ArrayLike | None = None,
    exact: bool = True,
    progress: Progress | None = None,
) -> Audit:
    """Measure, for each row, how far it is from its own cluster and from the nearest other one.

    Parameters
    ----------
    X : array or data frame
        One row a point, or a square matrix of distances. Never modified or rescaled.
    labels : sequence
        The cluster of each row: any hashable values. -1 is a cluster like any other.
    metric : str
        ``"euclidean"``, ``"manhattan"`` (or ``"cityblock"``), ``"chebyshev"``, ``"angular"``,
        ``"haversine"`` (latitude and longitude in radians) or ``"precomputed"``.
    aggregate : {"mean", "median", "max", "min"}
        How distances to the members make a distance to the cluster.
    alpha : float
        A row is envious when its violation is above this.
    sample_weight : array, optional
        A weight w stands for w copies of the row.
    exact : bool
        With False, mean distances between more than 100,000 distinct points are estimated.
    progress : callable, optional
        Called as ``progress(message, fraction or None)``. Raise from it to stop.

    Returns
    -------
    Audit

    Examples
    --------
    >>> result = audit([[0], [1], [2], [6], [7], [20]], [0, 0, 0, 0, 1, 1])
    >>> result.n_envious, round(result.max_violation, 4)
    (1, 2.7368)
    """
    metric, aggregate = canonical_metric(metric), checked_aggregate(aggregate)
    alpha = validation.checked_alpha(alpha, least=0)
    data = validation.checked_data(X, metric)
    codes, names = validation.checked_labels(labels, len(data), "labels")
    locations = collapse(data, validation.checked_weights(sample_weight, len(data)), metric, codes)
    return audit_locations(
        locations, codes[locations.first_row], names, aggregate, alpha, exact, progress or silent
    )


def audit_locations(
    locations: Locations,
    labels: Ints,
    names: NDArray[Any],
    aggregate: str,
    alpha: float,
    exact: bool,
    progress: Progress,
) -> Audit:
    """The audit of checked input; `labels` has one code a location."""
    space = locations.space
    used, labels = np.unique(labels, return_inverse=True)
    names, k = names[used], len(used)
    if exact or not needs_sampling(locations, aggregate):
        validation.check_table_size(space.n, k)
        return audit_table(locations, TABLES[aggregate](space, labels, k, progress), names, alpha)
    estimator = Estimator(space, labels, k, np.random.default_rng(0))
    envy, error = estimator.envy(alpha, progress)
    bounds = violation_bounds(space, labels, k, progress)
    envy = envy._replace(violation=np.minimum(envy.violation, bounds))
    return _by_row(locations, envy, names, alpha, estimator.potential(), error, float(bounds.max()))


def needs_sampling(locations: Locations, aggregate: str) -> bool:
    """Whether exact sums are too slow. A precomputed matrix is already as large as that work."""
    space = locations.space
    return aggregate == "mean" and space.points is not None and space.n > limits.EXACT_POINTS


def audit_table(locations: Locations, table: EnvyTable, names: NDArray[Any], alpha: float) -> Audit:
    """The audit that a table without drift holds."""
    if isinstance(table, MeanTable):
        potential = table.potential().value
    else:
        potential = sum(potential_of(table.space, table.members(c)) for c in range(table.k))
    return _by_row(locations, table.envy(), names, alpha, potential, None, None)


def _by_row(
    locations: Locations,
    envy: Envy,
    names: NDArray[Any],
    alpha: float,
    potential: float,
    error: Floats | None,
    bound: float | None,
) -> Audit:
    def spread(values: Floats, for_weightless: float) -> Floats:
        return np.where(locations.weightless, for_weightless, values[locations.of_row])

    violation = spread(envy.violation, 0)
    envious = violation > threshold(alpha)
    worst = float(violation.max())
    return Audit(
        own=spread(envy.own, np.nan),
        other=spread(envy.other, np.nan),
        envied=names[envy.envied[locations.of_row]],
        violation=violation,
        envious=envious,
        n_envious=int(envious.sum()),
        max_violation=worst,
        potential=float(potential),
        alpha=alpha,
        estimated=error is not None,
        uncertainty=None if error is None else spread(error, 0),
        max_violation_bound=worst if bound is None else bound,
    )
