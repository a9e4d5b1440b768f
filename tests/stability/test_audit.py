import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from sklearn.datasets import make_blobs
from sklearn.metrics import pairwise_distances, silhouette_samples

import ipviz
from tests import oracle
from tests.strategies import cases

LINE = np.array([[0.0], [1], [2], [6], [7], [20]])


def silhouette_from(violation):
    return np.where(violation <= 1, 1 - violation, 1 / np.maximum(violation, 1) - 1)


def test_the_worked_example():
    audit = ipviz.audit(LINE, [0, 0, 0, 0, 1, 1])
    expected = [0.2222, 0.1867, 0.2029, 0.6667, 2.7368, 0.7324]
    assert audit.violation == pytest.approx(expected, abs=5e-5)
    assert audit.potential == pytest.approx(32)
    assert audit.envious.tolist() == [False, False, False, False, True, False]
    assert (audit.own[4], audit.other[4], audit.envied[4]) == (13, 4.75, 0)
    assert not audit.estimated
    assert audit.max_violation_bound == audit.max_violation


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cityblock", "chebyshev"])
@pytest.mark.parametrize(("n", "d", "k"), [(90, 2, 3), (777, 1, 4), (1300, 7, 5), (600, 64, 150)])
def test_agrees_with_the_silhouette(metric, n, d, k):
    X, labels = make_blobs(n, d, centers=k, cluster_std=6, random_state=0)
    audit = ipviz.audit(X, labels, metric=metric)
    silhouette = silhouette_samples(X, labels, metric=metric)
    assert silhouette_from(audit.violation) == pytest.approx(silhouette, abs=1e-6)
    assert audit.n_envious == np.count_nonzero(silhouette < 0)


@pytest.mark.parametrize("n", [60, 700])
@pytest.mark.parametrize("metric", ["angular", "haversine", "precomputed"])
def test_other_metrics_agree_with_the_silhouette(metric, n):
    rng = np.random.default_rng(1)
    X, labels = rng.uniform(-1.5, 1.5, (n, 2)), rng.integers(4, size=n)
    if metric == "angular":
        D = np.arccos(np.clip(1 - pairwise_distances(X, metric="cosine"), -1, 1))
    else:
        D = pairwise_distances(X, metric="haversine" if metric == "haversine" else "euclidean")
    audit = ipviz.audit(D if metric == "precomputed" else X, labels, metric=metric)
    silhouette = silhouette_samples(D, labels, metric="precomputed")
    assert silhouette_from(audit.violation) == pytest.approx(silhouette, abs=1e-6)
    assert audit.potential == pytest.approx(oracle.potential(D, labels))


@given(cases())
def test_agrees_with_brute_force(backend, case):
    labels = case.random_labels()
    audit = ipviz.audit(case.X, labels, **case.options)
    assert audit.violation == pytest.approx(oracle.violations(case.D, labels, "mean", case.weights))
    assert audit.potential == pytest.approx(oracle.potential(case.D, labels, case.weights))


@pytest.mark.parametrize(("scale", "shift"), [(1, 1e8), (1e-12, 0), (1e12, 0)])
def test_far_and_tiny_data_lose_nothing(backend, scale, shift):
    X, labels = make_blobs(80, 3, centers=3, cluster_std=5, random_state=2)
    X = X * scale + shift
    expected = oracle.violations(oracle.distance_matrix(X), labels)
    assert ipviz.audit(X, labels).violation == pytest.approx(expected, rel=1e-12)


def test_singletons_duplicates_and_ties(backend):
    assert ipviz.audit([[0], [1], [9]], [0, 0, 1]).violation[2] == 0
    assert ipviz.audit([[0], [0], [0], [0]], [0, 0, 1, 1]).max_violation == 0
    assert ipviz.audit([[0], [5], [0]], [0, 0, 1]).violation[0] == np.inf
    tie = ipviz.audit([[0.1], [0.2], [0.3]], [0, 1, 1])
    assert tie.violation[1] == pytest.approx(1)
    assert tie.n_envious == 0
    whole = ipviz.audit(LINE, ["all"] * 6)
    assert (whole.max_violation, whole.n_envious) == (0, 0)


def test_a_row_of_weight_zero_is_absent():
    weights, labels = np.array([1, 2, 0, 1, 3, 0]), np.array([0, 0, 0, 1, 1, 2])
    audit, kept = ipviz.audit(LINE, labels, sample_weight=weights), weights > 0
    without = ipviz.audit(LINE[kept], labels[kept], sample_weight=weights[kept])
    assert audit.violation[kept] == pytest.approx(without.violation)
    assert audit.potential == pytest.approx(without.potential)
    assert not audit.envious[~kept].any()


def test_weights_below_one_count_relative_to_the_lightest():
    labels, weights = [0, 0, 0, 0, 1, 1], np.array([1, 2, 1, 1, 3, 1])
    shares = ipviz.audit(LINE, labels, sample_weight=weights / weights.sum())
    assert shares.violation == pytest.approx(
        ipviz.audit(LINE, labels, sample_weight=weights).violation
    )


@pytest.mark.parametrize("names", [("x", "y"), (1, "1"), ((0, 1), (1, 0)), (None, -1), (7.5, -1)])
def test_labels_may_be_any_hashable_values(names):
    audit = ipviz.audit(LINE, [names[0]] * 4 + [names[1]] * 2)
    assert audit.envied.tolist() == [names[1]] * 4 + [names[0]] * 2


def test_data_frames_and_read_only_arrays_are_taken_and_left_alone():
    X, labels = make_blobs(500, 2, centers=3, random_state=0)
    X.setflags(write=False)
    frame = pd.DataFrame(X.copy(), columns=["a", "b"], index=np.arange(500)[::-1])
    from_frame = ipviz.audit(frame, pd.Series(labels, frame.index).astype("category"))
    assert from_frame.violation == pytest.approx(ipviz.audit(X, labels).violation)
    ipviz.cluster(frame, 3)
    assert np.array_equal(frame.to_numpy(), X)
