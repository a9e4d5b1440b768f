"""`ipviz.audit`: check the arguments, and measure who is envious."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ipviz import validation
from ipviz.distances.locations import collapse
from ipviz.progress import Progress, silent
from ipviz.stability.aggregates import checked_aggregate
from ipviz.stability.audit import audit_locations
from ipviz.stability.findings import Audit


def audit(
    X: Any,
    labels: Any,
    *,
    metric: str | Callable[[Any, Any], float] = "euclidean",
    aggregate: str = "mean",
    alpha: float = 1.0,
    sample_weight: ArrayLike | None = None,
    exact: bool = True,
    progress: Progress | None = None,
) -> Audit:
    """Measure, for each row, how far it is from its own cluster and from the nearest other one.

    Parameters
    ----------
    X : array, sparse matrix or data frame
        One row a point; or distances, as a square matrix or a condensed vector. Never modified,
        and rescaled only by the gower metric.
    labels : sequence
        The cluster of each row: any hashable values. -1 is a cluster like any other.
    metric : str or callable
        As in SciPy: ``"euclidean"``, ``"manhattan"`` (or ``"cityblock"``), ``"chebyshev"``,
        ``"cosine"``, ``"correlation"``, ``"sqeuclidean"``, ``"braycurtis"``, ``"jaccard"`` or
        ``"hamming"``. Or ``"angular"``, ``"haversine"`` (latitude and longitude in radians),
        ``"gower"`` (numbers, categories and gaps), ``"precomputed"``, or a function of two rows.
    aggregate : {"mean", "median", "max", "min"}
        How distances to the members make a distance to the cluster.
    alpha : float
        A row is envious when its violation is above this.
    sample_weight : array, optional
        A weight w stands for w copies of the row.
    exact : bool
        With False, mean distances between more than 100,000 distinct points are estimated, if the
        metric has no closed form. ``max_violation_bound`` is certain all the same.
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
    aggregate = checked_aggregate(aggregate)
    alpha = validation.checked_alpha(alpha, least=0)
    data, metric, weights, index = validation.checked_input(X, metric, sample_weight)
    validation.warn_if_reordered(index, labels=labels, sample_weight=sample_weight)
    codes, names = validation.checked_labels(labels, len(weights), "labels")
    locations = collapse(data, weights, metric, codes, index)
    return audit_locations(
        locations, codes[locations.first_row], names, aggregate, alpha, exact, progress or silent
    )
