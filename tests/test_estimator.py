import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import load_wine, make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import silhouette_samples
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from sklearn.utils.estimator_checks import check_estimator

from ipviz import IPStableClustering
from ipviz.datasets.constructions import no_way_out
from tests import oracle

TOO_FEW_POINTS = "fits 4 distinct points, and asking for more clusters than that is an error"
EXCEPTIONS_AT_8 = dict.fromkeys(
    ["check_sample_weights_shape", "check_sample_weights_not_overwritten"], TOO_FEW_POINTS
)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(("k", "exceptions"), [(3, {}), (8, EXCEPTIONS_AT_8)])
def test_passes_scikit_learns_checks(k, exceptions):
    results = check_estimator(IPStableClustering(k), expected_failed_checks=exceptions)
    assert len(results) > 40
    assert {r["check_name"] for r in results if r["status"] == "xfail"} == set(exceptions)


def test_in_a_pipeline():
    X = load_wine(as_frame=True).data
    pipeline = make_pipeline(StandardScaler(), IPStableClustering(5))
    labels = pipeline.fit_predict(X)
    assert pipeline[-1].n_envious_ == 0
    assert silhouette_samples(scale(X), labels).min() >= 0
    assert np.array_equal(pipeline.predict(X), labels)


@pytest.mark.parametrize("aggregate", ["mean", "median", "max", "min"])
@pytest.mark.parametrize("metric", ["manhattan", "precomputed"])
def test_predicts_the_nearest_cluster_by_the_aggregate(metric, aggregate):
    X, _ = make_blobs(460, centers=3, cluster_std=2, random_state=0)
    fitted, new = X[:60], X[60:]
    D = cdist(X, fitted, "cityblock")
    model = IPStableClustering(3, metric=metric, aggregate=aggregate)
    model.fit(D[:60] if metric == "precomputed" else fitted)
    summarise = oracle.AGGREGATES[aggregate]
    expected = [np.argmin([summarise(row[model.labels_ == c]) for c in range(3)]) for row in D[60:]]
    assert model.predict(D[60:] if metric == "precomputed" else new).tolist() == expected


def test_warns_when_the_result_is_not_stable():
    with pytest.warns(ConvergenceWarning, match="all have envy"):
        model = IPStableClustering(2).fit(no_way_out().points)
    assert model.n_envious_ > 0
    assert model.max_violation_ > 1


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_keeps_the_sizes_within_their_limits():
    X, _ = make_blobs([60, 20, 10], random_state=0)
    sizes = np.bincount(clone(IPStableClustering(3, min_size=25, max_size=35)).fit_predict(X))
    assert 25 <= sizes.min() <= sizes.max() <= 35


def test_a_subclass_may_add_a_parameter():
    class Scaled(IPStableClustering):
        def __init__(self, n_clusters=2, *, scale=1.0):
            super().__init__(n_clusters)
            self.scale = scale

    labels = Scaled(scale=2.0).fit_predict([[0], [1], [2], [10], [11]])
    assert labels.tolist() == [0, 0, 0, 1, 1]
