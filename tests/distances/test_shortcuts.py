"""Closed forms and matrix products against brute force, with the size for them lowered."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

import ipviz
from ipviz import thresholds
from ipviz.distances import closed_forms, coordinates, metrics, threads, wide_space
from ipviz.distances.make_space import make_space
from tests import awkward

N = 300
WEIGHTS = awkward.uneven_weights(N)


@pytest.fixture(autouse=True)
def shortcuts(monkeypatch):
    monkeypatch.setattr(thresholds, "UNCOMPILED_POINTS", 0)
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", 0)
    monkeypatch.setattr(closed_forms, "_SORTING", 5)
    monkeypatch.setattr(coordinates, "_SLICE", 500)
    monkeypatch.setattr(wide_space, "_BLOCK", 128)


@pytest.mark.slow
@pytest.mark.parametrize("shape", awkward.SHAPES)
@pytest.mark.parametrize(
    ("metric", "width", "kind"),
    [
        ("sqeuclidean", 5, "SquaresSpace"),
        ("cosine", 5, "SquaresSpace"),
        ("correlation", 40, "SquaresSpace"),
        ("manhattan", 5, "ColumnSpace"),
        ("hamming", 5, "ColumnSpace"),
        ("euclidean", 1, "ColumnSpace"),
        ("euclidean", 200, "WideSpace"),
        ("angular", 200, "WideSpace"),
        ("euclidean", 5, "PointSpace"),
    ],
)
def test_sums_lose_no_digits(metric, width, kind, shape):
    X, labels = awkward.awkward(shape, N, width)
    points = metrics.coordinates(X, metric)
    space = make_space(points, WEIGHTS, metric)
    assert type(space).__name__ == kind
    # Rounding a direction is no fault of the sums, so directions are compared as they were rounded.
    if metric == "angular":
        D = 2 * np.arcsin(np.minimum(awkward.distances(points, "euclidean") / 2, 1))
    else:
        D = awkward.distances(points, "sqeuclidean" if kind == "SquaresSpace" else metric)
    truth = awkward.sums(D, labels, WEIGHTS)
    np.testing.assert_allclose(space.cluster_sums(labels, 4), truth, rtol=1e-12)
    members, some = np.flatnonzero(labels == 1), np.arange(N)[::-2]
    np.testing.assert_allclose(space.sums_to(members, some), truth[1, some], rtol=1e-12)
    np.testing.assert_allclose(space.between(members, some), D[np.ix_(members, some)], rtol=1e-12)

    movers, after = np.arange(10, 160), labels.copy()
    after[movers] = (labels[movers] + 1 + movers % 2) % 4
    changes = space.changes(movers, labels[movers], after[movers], 4)
    np.testing.assert_allclose(truth + changes, awkward.sums(D, after, WEIGHTS), rtol=1e-9)


@pytest.mark.parametrize("metric", ["cosine", "correlation", "sqeuclidean", "manhattan", "hamming"])
def test_an_audit_by_a_closed_form_is_exact_at_any_size(metric, monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 10)
    X, labels = awkward.awkward("lattice", N, 6)
    # Duplicates within and across clusters, a cluster of one, and a cluster of two copies.
    X[200:] = X[:100]
    labels[150], labels[[0, 200]] = 4, 5
    audit = ipviz.audit(X, labels, metric=metric, exact=False)
    with np.errstate(divide="ignore"):
        truth = awkward.violations(awkward.distances(X, metric), labels, np.ones(N))
    assert not audit.estimated
    np.testing.assert_allclose(audit.violation, truth, rtol=1e-11)
    assert not audit.own[[0, 150, 200]].any()


@pytest.mark.parametrize("gaps", [False, True])
def test_gower_has_a_closed_form_only_without_gaps(gaps):
    X, labels = awkward.awkward("shifted", N, 2)
    kinds, flags = np.arange(N) % 7, np.arange(N) % 2
    X[::10, 0] = np.nan if gaps else X[::10, 0]
    frame = pd.DataFrame(X).assign(kind=kinds.astype(str), flag=flags.astype(str))
    parts = [np.abs(x - x[:, None]) / (np.nanmax(x) - np.nanmin(x)) for x in X.T]
    D = np.nanmean([*parts, kinds != kinds[:, None], flags != flags[:, None]], axis=0)
    run = ipviz.cluster(frame, 4, metric="gower", init=labels, sample_weight=WEIGHTS, max_steps=0)
    assert run._trace.locations.space.closed_form is not gaps
    np.testing.assert_allclose(run.audit.violation, awkward.violations(D, labels, WEIGHTS), 1e-11)


@pytest.mark.parametrize("shape", awkward.SHAPES)
@pytest.mark.parametrize("metric", ["sqeuclidean", "cosine", "correlation"])
def test_sparse_rows_have_a_closed_form_that_loses_no_digits(metric, shape):
    X, labels = awkward.awkward(shape, N, 12)
    X[labels[:, None] != np.arange(12) % 4] = 0
    points = metrics.coordinates(sparse.csr_array(X), metric)
    space = make_space(points, WEIGHTS, metric)
    assert space.closed_form
    if metric == "correlation":
        D = space.between(np.arange(N))
        np.testing.assert_allclose(D, awkward.distances(X, metric), atol=1e-13)
    else:
        D = awkward.distances(points.toarray(), "sqeuclidean")
    truth = awkward.sums(D, labels, WEIGHTS)
    np.testing.assert_allclose(space.cluster_sums(labels, 4), truth, rtol=1e-12)


def test_slices_of_rows_are_refused_by_their_places_in_the_whole():
    X, labels = awkward.awkward("plain", N, 6)
    X[[170, 290]] = 0
    with pytest.raises(ValueError, match=r"Row 170 is all zeros.*1 more row"):
        ipviz.audit(X, labels, metric="cosine")


def test_products_use_one_thread_each_and_leave_the_setting_as_it_was(monkeypatch):
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def stop(message, fraction):
        during.append(counts())
        raise InterruptedError

    # Libraries that were loaded since the first product count too.
    threads._blas.cache_clear()
    during = []
    with threadpool_limits(2, "blas"):
        with pytest.raises(InterruptedError):
            ipviz.audit(*awkward.awkward("plain", N, 200), progress=stop)
        assert (during, counts()) == ([{1}], {2})
