from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs

import ipviz
from ipviz.algorithms.fast import EPSILON, LazyAverages
from ipviz.datasets import constructions
from ipviz.distances.make_space import make_space
from ipviz.run import trace_of
from ipviz.stability.sampling import ClusterSampler
from tests import oracle
from tests.strategies import cases


def space_of(X, weights=None):
    return make_space(X, np.ones(len(X)) if weights is None else weights, "euclidean")


@given(cases())
def test_ends_stable_at_the_papers_alpha(backend, case):
    run = ipviz.cluster(case.X, case.k, algorithm="fast", init="random", **case.options)
    assert (run.status, run.proven, len(set(run.labels))) == ("stable", True, case.k)
    assert oracle.violations(case.D, run.labels, "mean", case.weights).max() <= run.alpha
    assert all(step.estimated and "{" not in step.describe() for step in run.steps)


@given(cases())
def test_below_the_proven_alpha_the_status_is_the_truth(case):
    run = ipviz.cluster(case.X, case.k, algorithm="fast", alpha=1, init="random", **case.options)
    worst = oracle.violations(case.D, run.labels, "mean", case.weights).max()
    assert (run.status == "stable") == (worst <= 1 + 1e-9)
    assert (run.proven, len(set(run.labels))) == (False, case.k)


@pytest.mark.slow
def test_moves_and_the_error_budget_forces_refreshes():
    points, k, _ = constructions.cut_town(scale=6)
    run = ipviz.cluster(points, k, algorithm="fast")
    D = oracle.distance_matrix(points)
    assert oracle.violations(D, run.labels_at(0)).max() > run.alpha
    assert run.status == "stable"
    assert oracle.violations(D, run.labels).max() <= run.alpha
    assert Counter(step.kind for step in run.steps)["move"] > 100
    assert any(step.details.get("reason") == "error" for step in run.steps)
    for index in range(0, len(run.steps), 400):
        exact = oracle.potential(D, run.labels_at(index))
        assert run.steps[index].potential == pytest.approx(exact, rel=EPSILON)


def test_the_heap_makes_many_moves_between_refreshes():
    """Strays in a huge weighted cluster shift its averages too little to spend the budget."""
    X = np.array([0, 1, 10, 10.001, *np.linspace(10.0001, 10.0009, 8)])[:, None]
    weights = [1e11] * 4 + [1] * 8
    init = [0, 0, 1, 1] + [0] * 8
    run = ipviz.cluster(X, 2, algorithm="fast", init=init, sample_weight=weights)
    kinds = [step.kind for step in run.steps]
    assert kinds == ["start", "epoch", "refresh", "refresh"] + ["move"] * 8
    violations = [step.details["violation"] for step in run.steps[4:]]
    assert violations == sorted(violations, reverse=True)


def test_merges_and_splits():
    points, k, start = constructions.wasted_clusters()
    run = ipviz.cluster(points, k, algorithm="fast", init=start)
    merge = [step.kind for step in run.steps].index("merge")
    assert run.steps[merge + 1].kind == "split"
    D = oracle.distance_matrix(points)
    assert oracle.potential(D, run.labels_at(merge + 1)) < oracle.potential(D, start)
    assert len(set(run.labels[:50])) == 1
    assert run.status == "stable"


def test_an_epoch_ends_when_the_potential_has_halved():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, 1e-3, (40, 2)), rng.normal(100, 1e-3, (40, 2))])
    run = ipviz.cluster(X, 2, algorithm="fast", init=[0] * 44 + [1] * 36)
    epochs = [step.potential for step in run.steps if step.kind == "epoch"]
    assert len(epochs) >= 3
    assert epochs[1] < 0.55 * epochs[0]


def test_ten_times_the_points_cost_at_most_fifteen_times_the_distances():
    def distances(n):
        X, _ = make_blobs(n, 10, centers=10, cluster_std=3, random_state=0)
        run = ipviz.cluster(X, 10, algorithm="fast")
        assert run.status == "stable"
        return trace_of(run).locations.space.evaluations

    small, large = distances(10_000), distances(100_000)
    assert small < large <= 15 * small
    assert large < 100_000**2 / 20


@pytest.mark.parametrize("dimensions", [1, 2, 10])
@pytest.mark.parametrize("seed", range(3))
def test_sampled_averages_keep_their_band_where_uniform_sampling_fails(seed, dimensions):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(8000, dimensions))
    X[:8] *= 10_000
    averages = LazyAverages(space_of(X), np.zeros(8000, dtype=np.int64), 1, rng)
    averages.refresh(0)
    assert not averages.exact[0]
    checked = np.arange(0, 8000, 7)
    truth = cdist(X[checked], X).mean(axis=1)
    ratios = averages.estimates[0, checked] / truth
    assert 1 <= ratios.min() <= ratios.max() <= 1 + EPSILON
    uniform = cdist(X[checked], X[rng.integers(8000, size=256)]).mean(axis=1) / truth
    assert np.abs(uniform - 1).max() > EPSILON


@given(cases())
def test_the_tracked_error_bounds_the_true_drift(case):
    rng, n = np.random.default_rng(case.seed), len(case.X)
    weights = np.ones(n) if case.weights is None else case.weights.astype(float)
    space = make_space(case.D, weights, "precomputed")
    averages = LazyAverages(space, case.random_labels(), case.k, rng)

    def true_means():
        inside = (averages.labels == np.arange(case.k)[:, None]) * weights
        return inside @ case.D / inside.sum(axis=1, keepdims=True)

    for cluster in range(case.k):
        averages.refresh(cluster)
    at_refresh = true_means()
    for point, target in zip(rng.integers(n, size=20), rng.integers(case.k, size=20), strict=True):
        source = averages.labels[point]
        if source != target and len(averages.members(source)) > 1:
            averages.move(point, target)
        drift = np.abs(true_means() - at_refresh).max(axis=1)
        assert np.all(drift <= averages.errors + 1e-12 * case.D.max())


@pytest.mark.parametrize("samples", [3, 10])
def test_sampled_averages_are_unbiased(backend, samples):
    rng = np.random.default_rng(0)
    X, weights = rng.lognormal(size=(60, 2)), rng.integers(1, 9, 60).astype(float)
    sampler = ClusterSampler.around_central_point(space_of(X, weights), np.arange(50), rng)
    means, errors = np.mean([sampler.averages(None, samples, rng) for _ in range(1500)], axis=0)
    assert means == pytest.approx(np.average(cdist(X, X[:50]), 1, weights[:50]), rel=0.02)
    assert errors.max() > 0
