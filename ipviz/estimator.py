"""The scikit-learn face of `ipviz.cluster`."""

import warnings
from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ipviz import validation
from ipviz.clustering import cluster
from ipviz.distances import gower
from ipviz.distances.metrics import METRICS
from ipviz.run import trace_of
from ipviz.stability.explain import nearest_clusters
from ipviz.validation import containers, data, functions
from ipviz.warning_filters import one_at_a_time


class IPStableClustering(ClusterMixin, BaseEstimator):
    """Clustering in which no point is nearer, on average, to another cluster than to its own.

    Parameters
    ----------
    n_clusters : int
    algorithm, metric, aggregate, alpha, init, random_state, prefer, max_steps, min_size, max_size
        As in `ipviz.cluster`.

    Attributes
    ----------
    labels_ : ndarray
    max_violation_ : float
    n_envious_ : int
        Like `max_violation_`, an estimate if ``run_.audit.estimated``.
    run_ : Run
        The whole run. Unless its status is ``"stable"``, `fit` gives a ConvergenceWarning.

    Examples
    --------
    >>> model = IPStableClustering(2).fit([[0, 0], [0, 1], [5, 5], [6, 5]])
    >>> model.n_envious_
    0
    >>> bool(model.predict([[7, 7]])[0] == model.labels_[3])
    True
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        algorithm: str = "auto",
        metric: str | Callable[[Any, Any], float] = "euclidean",
        aggregate: str = "mean",
        alpha: float | None = None,
        init: Any = None,
        random_state: Any = 0,
        prefer: str = "silhouette",
        max_steps: int | None = None,
        min_size: float | Mapping[Any, float] | None = None,
        max_size: float | Mapping[Any, float] | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.algorithm = algorithm
        self.metric = metric
        self.aggregate = aggregate
        self.alpha = alpha
        self.init = init
        self.random_state = random_state
        self.prefer = prefer
        self.max_steps = max_steps
        self.min_size = min_size
        self.max_size = max_size

    def fit(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Cluster `X`. A weight w stands for w copies of a row; `y` is ignored."""
        # A subclass may add parameters, or fix some of these, so `get_params` is not the list.
        options = {name: getattr(self, name) for name in signature(IPStableClustering).parameters}
        k = validation.checked_count(options.pop("n_clusters"), "n_clusters", least=1)
        if self._takes == "distances" and not containers.is_frame(X) and np.ndim(X) == 1:
            X = data.checked_distances(X, square=True)
        X = self._validated(X, reset=True)
        if k > (n_rows := X.shape[0]):
            raise ValueError(f"n_samples={n_rows} is fewer than n_clusters={k}.")
        self.run_ = cluster(X, k, sample_weight=sample_weight, **options)
        # What `predict` needs, beyond the run, to put new rows in the run's terms.
        if callable(self.metric):
            self._rows = functions.rows_of(X)
        elif self._takes == "mixed":
            weights = validation.checked_weights(sample_weight, n_rows)
            self._encoder = gower.Encoder(data.checked_columns(X), weights > 0)
        self.labels_ = self.run_.labels
        self.max_violation_ = self.run_.audit.max_violation
        self.n_envious_ = self.run_.audit.n_envious
        if self.run_.status != "stable":
            warnings.warn(self.run_.message, ConvergenceWarning, stacklevel=2)
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """The cluster that each new point is nearest to, by the fitted aggregate.

        With a precomputed metric, `X` holds distances from the new points to the fitted rows.
        Limits on size bind only the fit.
        """
        check_is_fitted(self)
        X, trace = self._validated(X, reset=False), trace_of(self.run_)
        if callable(self.metric):
            rows = functions.distances_between(functions.rows_of(X), self._rows, self.metric)
        elif self._takes == "mixed":
            rows = self._encoder(data.checked_columns(X))
        elif self._takes == "distances":
            rows = data.checked_distances(X, square=False)
        else:
            rows = data.checked_data(X, trace.locations.space.metric)
        return self.run_.cluster_names[nearest_clusters(trace, rows)]

    @property
    def _takes(self) -> str | None:
        entry = METRICS.get(self.metric) if isinstance(self.metric, str) else None
        return entry.takes if entry else None

    def _validated(self, X: Any, *, reset: bool) -> Any:
        """Note or compare the columns. Values are left to our checks, which name the cell."""
        mixed = callable(self.metric) or self._takes == "mixed"
        if mixed and not hasattr(X, "shape"):
            X = np.array(X, dtype=object)
        has_gaps = isinstance(X, np.ndarray) and X.dtype == object and containers.missing(X).any()
        if as_it_is := mixed or has_gaps or containers.is_frame(X):
            containers.check_table_shape(X.shape)
        with one_at_a_time():
            return validate_data(
                self,
                X,
                reset=reset,
                skip_check_array=as_it_is,
                accept_sparse=True,
                ensure_all_finite=False,
            )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self._takes == "distances"
        tags.input_tags.sparse = self._takes != "distances"
        tags.input_tags.allow_nan = tags.input_tags.categorical = self._takes == "mixed"
        return tags
