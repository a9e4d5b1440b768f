"""Certain bounds, and the verification that starts from them, against brute force."""

import numpy as np
import pytest
from hypothesis import given
from sklearn.datasets import make_blobs

from ipviz import thresholds
from ipviz.distances import metrics
from ipviz.distances.make_space import make_space
from ipviz.progress import silent
from ipviz.stability.bounds import rough_bounds, verify
from ipviz.stability.moment_bounds import moment_bounds
from ipviz.stability.partial_table import PartialTable
from tests import awkward, oracle
from tests.strategies import cases

N = 600
EVERYONE = np.arange(N)


def space_of(X, metric, weights):
    return make_space(metrics.coordinates(X, metric), weights, metric)


def distances_in(space):
    """Directions are compared as they were rounded."""
    if space.metric != "angular":
        return awkward.distances(space.points, space.metric)
    return 2 * np.arcsin(np.minimum(awkward.distances(space.points, "euclidean") / 2, 1))


@pytest.mark.slow
@pytest.mark.parametrize("shape", awkward.SHAPES)
@pytest.mark.parametrize("width", [1, 3, 40])
@pytest.mark.parametrize("metric", ["euclidean", "angular", "chebyshev", "manhattan"])
@pytest.mark.parametrize("weights", [np.ones(N), awkward.uneven_weights(N)], ids=["even", "uneven"])
def test_bounds_enclose_the_mean(shape, width, metric, weights):
    X, labels = awkward.awkward(shape, N, width)
    space = space_of(X, metric, weights)
    D = distances_in(space)
    for members in (EVERYONE, np.flatnonzero(labels == 0), EVERYONE[:2], EVERYONE[4:7], [9]):
        members = np.asarray(members)
        truth = np.average(D[members], axis=0, weights=weights[members])
        found = [rough_bounds(space, members, EVERYONE)]
        if metric in ("euclidean", "angular"):
            found += [moment_bounds(space, members, EVERYONE, cuts) for cuts in (0, 2, 7)]
        for lower, upper in found:
            assert np.all((lower <= truth) & (truth <= upper))


@pytest.mark.parametrize("shape", ["plain", "shifted", "tiny", "huge"])
def test_cells_tighten_the_bounds(shape):
    space = space_of(awkward.awkward(shape, N, 2)[0], "euclidean", np.ones(N))
    gaps = [np.max(np.divide(*moment_bounds(space, EVERYONE, EVERYONE, c)[::-1])) for c in (0, 6)]
    assert gaps[1] < 1.01 < gaps[0] < 1.6


@given(cases())
def test_verification_agrees_with_the_definition(case):
    weights = np.ones(len(case.X)) if case.weights is None else case.weights.astype(float)
    space, labels = make_space(case.X, weights, case.metric), case.random_labels()
    truth = oracle.violations(case.D, labels, "mean", case.weights)
    for alpha in (1, 3):
        found = verify(space, labels, case.k, alpha, silent)
        assert found.stable == (truth.max() <= alpha * (1 + 1e-9))
        assert np.all(found.ceilings.violation >= truth * (1 - 1e-12))
        np.testing.assert_allclose(found.ceilings.violation[found.exact], truth[found.exact])


@pytest.mark.parametrize("shape", awkward.SHAPES)
@pytest.mark.parametrize("metric", ["euclidean", "angular", "chebyshev"])
def test_verification_finds_the_one_point_that_is_barely_envious(shape, metric, monkeypatch):
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", 0)
    X, labels = awkward.awkward(shape, 1500, 3)
    space = space_of(X, metric, awkward.uneven_weights(1500))
    worst = awkward.violations(distances_in(space), labels, space.weights).max()
    assert verify(space, labels, 4, worst * (1 - 1e-8), silent).stable is False
    assert verify(space, labels, 4, worst, silent).stable is True


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", "angular"])
def test_bounds_alone_verify_separated_clusters(metric, monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 0)
    X, labels = make_blobs(N, centers=[(9, 0), (0, 9), (-9, 0)], random_state=0)
    space = space_of(X, metric, np.ones(N))
    assert verify(space, labels, 3, 2.0, silent).stable is True
    assert verify(space, EVERYONE % 3, 3, 1.0, silent).stable is None


def test_a_partial_table_stays_exact_when_an_outlier_leaves():
    X, labels = awkward.awkward("outliers", N, 3)
    weights, rng = awkward.uneven_weights(N), np.random.default_rng(0)
    table = PartialTable(space_of(X, "euclidean", weights), labels, 4)
    table.measure(rng.random((4, N)) < 0.1, silent)
    D = awkward.distances(X, "euclidean")
    for points in (np.arange(50, 90), np.arange(3), np.arange(70, 120)):
        table.relabel(points, (table.labels[points] + 1) % 4)
        known, truth = ~np.isnan(table.sums), awkward.sums(D, table.labels, weights)
        assert known.any()
        np.testing.assert_allclose(table.sums[known], truth[known], rtol=1e-10)
        ceilings, _ = table.bounds(1.0, silent).ceilings()
        assert np.all(ceilings.violation >= awkward.violations(D, table.labels, weights))
