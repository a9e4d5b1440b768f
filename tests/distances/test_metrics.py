"""Every metric against SciPy, through each way that the package has of measuring."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import ipviz
from ipviz import thresholds
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.distances import gower
from ipviz.distances.locations import collapse
from ipviz.distances.metrics import FEATURE_METRICS, METRICS, check_rows
from ipviz.stability.aggregates import AGGREGATES
from ipviz.validation import checked_data
from tests import oracle

FROM_SCIPY = ["cosine", "correlation", "sqeuclidean", "braycurtis", "jaccard", "hamming"]
SPARSE = [*FROM_SCIPY, "euclidean", "manhattan", "chebyshev", "angular"]


def counts(n, width, seed=0):
    """Mostly zeros, with a repeated row, a doubled one, and none that is constant."""
    rng = np.random.default_rng(seed)
    X = rng.poisson(rng.gamma(0.5, 3, (3, width))[rng.integers(3, size=n)]).astype(float)
    X[np.arange(n), rng.integers(width, size=n)] = 1 + X.max(axis=1)
    X[1], X[2] = X[0], 2 * X[0]
    return X


def scipy_distances(A, B, metric):
    if metric == "angular":
        A, B = (X / np.linalg.norm(X, axis=1, keepdims=True) for X in (A, B))
        return 2 * np.arcsin(cdist(A, B) / 2)
    if metric == "jaccard":  # Older SciPy compares the values too.
        A, B = A != 0, B != 0
    D = cdist(A, B, metric.replace("manhattan", "cityblock"))
    return np.where(D < 1e-14, 0, D)


def assert_measures(X, metric, D):
    n = len(D)
    locations = collapse(checked_data(X, metric), np.ones(n), metric)
    space, rows = locations.space, locations.first_row
    np.testing.assert_allclose(D[rows[locations.of_row], np.arange(n)], 0, atol=1e-14)
    D, everyone, some = D[np.ix_(rows, rows)], np.arange(space.n), np.arange(1, space.n, 3)
    labels = everyone % 3
    sums = [space.weights[labels == c] @ D[labels == c] for c in range(3)]
    for found, expected in [
        (space.row(space.n - 1), D[-1]),
        (space.between(some), D[some]),
        (space.between(everyone, some), D[:, some]),
        (space.paired(everyone, everyone[::-1].copy()), D[everyone, everyone[::-1]]),
        (space.sums_to(some), space.weights[some] @ D[some]),
        (space.cluster_sums(labels, 3), sums),
    ]:
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-13)
    return space


@pytest.mark.parametrize("width", [7, 12])
@pytest.mark.parametrize("metric", FROM_SCIPY)
def test_distances_equal_scipys(backend, metric, width):
    X = counts(300, width)
    assert_measures(X, metric, scipy_distances(X, X, metric))


@pytest.mark.parametrize("metric", SPARSE)
def test_sparse_rows_are_measured_as_they_are(monkeypatch, metric):
    monkeypatch.setattr(thresholds, "DENSE_CELLS", 0)
    X = np.hstack([counts(120, 9), np.zeros((120, 30))])
    if metric in ("euclidean", "manhattan", "sqeuclidean"):
        X[:, 0] += 1e8
    space = assert_measures(sparse.coo_matrix(X), metric, scipy_distances(X, X, metric))
    assert space.points is None


@pytest.mark.parametrize("entry", ALGORITHMS, ids=lambda entry: f"{entry.name}-{entry.aggregates}")
@pytest.mark.parametrize("metric", FROM_SCIPY)
def test_every_algorithm_tells_the_truth(metric, entry):
    X = counts(min(40, (entry.max_points or 99) - 3), 8)
    options = {"algorithm": entry.name, "aggregate": entry.aggregates[0], "metric": metric}
    if entry.needs_one_dimension:
        with pytest.raises(ValueError, match="needs points on a line"):
            ipviz.cluster(X, 3, **options)
        return
    run = ipviz.cluster(X, 3, **options)
    violations = oracle.violations(scipy_distances(X, X, metric), run.labels, run.aggregate)
    np.testing.assert_allclose(run.audit.violation, violations, rtol=1e-9, atol=1e-12)
    assert (run.status == "stable") == (violations.max() <= run.alpha * (1 + 1e-9))
    assert len(set(run.labels)) == 3
    assert METRICS[metric].triangle or not run.proven


@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("metric", FROM_SCIPY)
def test_searches_on_hundreds_of_points_leave_no_envy(monkeypatch, metric, layout):
    monkeypatch.setattr(thresholds, "DENSE_CELLS", 0)
    X = np.hstack([counts(500, 41), np.zeros((500, 50))])
    run = ipviz.cluster(layout(X), 4, metric=metric)
    assert run.status == "stable"
    assert oracle.violations(scipy_distances(X, X, metric), run.labels).max() <= 1 + 1e-9


@pytest.mark.parametrize("aggregate", AGGREGATES)
@pytest.mark.parametrize("metric", FROM_SCIPY)
@pytest.mark.parametrize("layouts", ["dense-dense", "sparse-dense", "dense-sparse"])
def test_predicts_the_nearest_cluster(monkeypatch, metric, aggregate, layouts):
    monkeypatch.setattr(thresholds, "DENSE_CELLS", 0)
    X = np.hstack([counts(50, 10), np.zeros((50, 20))])
    X[30:, -1] = 1
    fitted, new = (
        sparse.csr_matrix(part) if layout == "sparse" else part
        for part, layout in zip((X[:30], X[30:]), layouts.split("-"), strict=True)
    )
    model = ipviz.IPStableClustering(3, metric=metric, aggregate=aggregate, alpha=5).fit(fitted)
    D, summarise = scipy_distances(X[30:], X[:30], metric), oracle.AGGREGATES[aggregate]
    to_clusters = np.array([[summarise(row[model.labels_ == c]) for c in range(3)] for row in D])
    np.testing.assert_allclose(to_clusters[range(20), model.predict(new)], to_clusters.min(axis=1))


@pytest.mark.parametrize("metric", FEATURE_METRICS)
def test_coordinates_lead_back_to_data_that_has_them(metric):
    entry, X = METRICS[metric], np.random.default_rng(0).random((9, 2))
    if entry.takes == "mixed":
        X = gower.encode([X[:, 0], np.array(list("abcabcabd"), dtype=object)])
    points = entry.coordinates(X)
    np.testing.assert_allclose(entry.coordinates(entry.back(points)), points)


def test_rows_of_one_shape_do_not_envy_each_other_by_rounding():
    X = np.random.default_rng(0).normal(size=(200, 2))
    labels = (X[:, 0] > X[:, 1]) * (1 + np.arange(200) % 2)
    assert ipviz.audit(X, labels, metric="correlation").n_envious == 0


@pytest.mark.parametrize(
    ("metric", "X", "cause"),
    [
        ("cosine", [[1, 2], [0, 0], [0, 0]], "Row 1 is all zeros.* 1 more row"),
        ("correlation", [[1, 2], [2, 1], [0.1, 0.1]], "Row 2 is constant"),
        ("braycurtis", [[1, 2], [2, -1], [3, 1]], "Row 1 has a negative value"),
        ("braycurtis", [[0, 0], [2, 1], [0, 0]], "Row 0 and row 2 are all zeros"),
        ("gower", [[1, 2], [np.nan, np.nan], [3, 1]], "Row 1 has no value"),
        ("gower", [[1, 2], [np.nan, 5], [3, np.nan]], "Row 1 and row 2 .* no common column"),
    ],
)
def test_rows_that_a_metric_cannot_take_are_named(metric, X, cause):
    with pytest.raises(ValueError, match=cause):
        ipviz.audit(X, [0, 0, 1], metric=metric)
    with pytest.raises(ValueError, match=cause):
        check_rows(np.array(X), metric)
