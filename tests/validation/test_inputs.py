"""The forms that data comes in: whatever `silhouette_samples` and SciPy take."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, minkowski, pdist, squareform
from sklearn.metrics import silhouette_samples
from sklearn.neighbors import kneighbors_graph

import ipviz
from ipviz import IPStableClustering, thresholds
from tests import oracle

X = np.random.default_rng(0).normal(size=(40, 3))
X[1] = X[0]
D = squareform(pdist(X))
LABELS = np.arange(40) % 3
GRAPH = kneighbors_graph(X, 5, mode="distance")


@pytest.mark.parametrize(
    ("data", "metric"),
    [
        (pl.DataFrame(X), "euclidean"),
        (pd.DataFrame(X).convert_dtypes(), "euclidean"),
        (pd.DataFrame(X).astype(pd.SparseDtype(float, 0)), "l2"),
        (sparse.lil_matrix(X), "euclidean"),
        (pdist(X), "precomputed"),
        (pdist(X).tolist(), "precomputed"),
        (pl.DataFrame(D), "precomputed"),
        (sparse.csr_array(D), "precomputed"),
        (np.where(D == 0, -2e-16, D), "precomputed"),
        (X, lambda a, b: np.linalg.norm(a - b)),
        (sparse.csr_matrix(X), lambda a, b: np.linalg.norm((a - b).toarray())),
    ],
)
def test_every_form_of_the_data_gives_the_same_answer(data, metric):
    with warnings.catch_warnings(action="error"):
        found = ipviz.audit(data, LABELS, metric=metric).silhouette
        model = IPStableClustering(3, metric=metric).fit(data)
    np.testing.assert_allclose(found, silhouette_samples(D, LABELS, metric="precomputed"))
    assert oracle.violations(D, model.labels_).max() <= 1 + 1e-9
    again = D if metric == "precomputed" and not hasattr(data, "columns") else data
    assert model.predict(again).tolist() == model.labels_.tolist()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_one_column_stands_for_that_column(frame):
    names, weights = np.array(list("abc"))[LABELS], 1 + np.arange(40) % 2
    found = ipviz.audit(X, frame({"c": names}), sample_weight=frame({"w": weights}))
    np.testing.assert_allclose(found.violation, oracle.violations(D, LABELS, weights=weights))
    assert set(ipviz.cluster(X, 3, init=frame({"c": names})).labels) == set("abc")
    with pytest.raises(ValueError, match=r"missing value .* row 2"):
        ipviz.audit(X[:3], pl.DataFrame({"c": ["a", "b", None]}))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"a": [1.0, 2, 3], "b": pd.array([1, 2, None], dtype=kind)})
        for kind in ("Int64", "Float64", "int64[pyarrow]")
    ]
    + [
        pd.DataFrame({"a": [1.0, 2, 3], "b": [1, 2, pd.NA]}),
        pd.DataFrame({"a": [1.0, 2, 3], "b": pd.array([True, False, None])}),
        pl.DataFrame({"a": [1.0, 2, 3], "b": [1, 2, None]}),
    ],
)
def test_a_missing_value_is_reported_by_row_and_column(frame):
    for use in (lambda: ipviz.audit(frame, [0, 0, 1]), lambda: IPStableClustering(2).fit(frame)):
        with pytest.raises(ValueError, match=r"missing value.* row 2, column 'b'"):
            use()


def test_a_missing_value_outside_a_frame_is_reported_too():
    with pytest.raises(ValueError, match="NaN in row 1, column 0"):
        IPStableClustering(1).fit(np.array([[0, 1], [pd.NA, 2]]))
    with pytest.raises(ValueError, match="NaN in row 2, column 1"):
        ipviz.audit(sparse.csc_array([[0, 1], [0, 0], [0, np.nan]]), [0, 0, 1])


@pytest.mark.parametrize(
    "graph", [GRAPH, GRAPH.maximum(GRAPH.T), GRAPH.toarray(), (GRAPH + GRAPH.T).toarray() / 2]
)
def test_a_neighbour_graph_is_refused_however_it_is_passed(graph):
    with pytest.raises(ValueError, match="lacks most distances") as refusal:
        ipviz.audit(graph, LABELS, metric="precomputed")
    assert "toarray" not in str(refusal.value)
    assert "X.T" not in str(refusal.value)
    with pytest.raises(ValueError, match="lacks most distances"):
        IPStableClustering(3, metric="precomputed").fit(graph)
    with pytest.warns(UserWarning, match="lacks most distances"):
        ipviz.audit(graph, LABELS)


def test_a_matrix_of_many_equal_points_is_no_graph():
    repeats = squareform(pdist(X[[0] * 36 + [5, 6, 7, 8]]))
    assert ipviz.cluster(repeats, 2, metric="precomputed").status == "stable"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.ones(7), "7 distances"),
        (np.triu(D), "one triangle"),
        (D - 0.01, "cannot be negative"),
        (kneighbors_graph(X, 30, mode="distance"), "lacks some distances"),
        (kneighbors_graph(X, 30, mode="distance").toarray(), "missing distances"),
    ],
)
def test_what_is_no_matrix_of_distances_is_refused(data, cause):
    with pytest.raises(ValueError, match=cause):
        ipviz.audit(data, LABELS, metric="precomputed")


def test_features_that_look_like_distances_get_a_warning():
    with pytest.warns(UserWarning, match="metric='precomputed'") as caught:
        ipviz.cluster(pd.DataFrame(D), 2)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        ipviz.audit(np.abs(X[:3]), [0, 0, 1])


def test_a_large_sparse_matrix_is_never_made_dense():
    rng, n = np.random.default_rng(0), 600
    words = rng.integers(50, size=(n, 12)) + 1_000_000 * (np.arange(n) % 4)[:, None]
    counts = sparse.csr_matrix((np.ones(words.size), (np.repeat(range(n), 12), words.ravel())))
    IPStableClustering(4, metric="cosine").fit(counts[:20])  # Loads and compiles.
    tracemalloc.start()
    model = IPStableClustering(4, metric="cosine").fit(counts)
    predicted, peak = model.predict(counts), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * np.prod(counts.shape) / 200
    assert predicted.tolist() == model.labels_.tolist()
    expected = silhouette_samples(counts, model.labels_, metric="cosine")
    np.testing.assert_allclose(model.run_.audit.silhouette, expected)
    assert pickle.loads(pickle.dumps(model)).predict(counts[:9]).tolist() == predicted[:9].tolist()


def test_a_function_measures_new_rows_too():
    def cubic(a, b):
        return minkowski(a, b, 3)

    model = IPStableClustering(3, metric=cubic).fit(X[:25])
    to_fitted = cdist(X[25:], X[:25], "minkowski", p=3)
    means = [to_fitted[:, model.labels_ == c].mean(axis=1) for c in range(3)]
    assert model.predict(X[25:]).tolist() == np.argmin(means, axis=0).tolist()


def test_a_function_may_compare_text():
    words = pd.DataFrame({"word": ["tea", "eat", "ate", "loop", "pool", "polo", "tear"]})
    labels = ipviz.cluster(words, 2, metric=lambda a, b: len(set(a[0]) ^ set(b[0]))).labels
    assert (labels == labels[0]).tolist() == [True] * 3 + [False] * 3 + [True]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda a, b: a - b, "one number"),
        (lambda a, b: None, "gave None for rows 0 and 1"),
        (lambda a, b: np.inf, "finite"),
        (lambda a, b: (a - b).sum(), "cannot be negative"),
        (lambda a, b: np.exp(-np.abs(a - b).sum()), "row 0 and itself"),
        (lambda a, b: np.maximum(a - b, 0).sum(), "not symmetric"),
        (lambda a, b: a.sort(), "read-only"),
    ],
)
def test_a_function_that_gives_no_distances_is_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        ipviz.audit(X, LABELS, metric=function)


def test_a_function_is_limited_in_size():
    n = thresholds.FUNCTION_ROWS + 1
    with pytest.raises(ValueError, match="at most 5,000 rows"):
        ipviz.audit(np.zeros((n, 1)), np.zeros(n), metric=minkowski)
