"""Without the triangle inequality nothing is promised, and what is reported is still true."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ipviz
from ipviz import thresholds
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.distances.make_space import make_space
from ipviz.distances.triangle import worst_shortcut
from ipviz.run import trace_of
from ipviz.stability.median_potential import TOUR_FACTOR
from ipviz.stability.median_table import MedianTable
from ipviz.stability.sampling import ClusterSampler
from tests import oracle

X = np.random.default_rng(0).normal(size=(60, 2))


def with_a_hub(n):
    """Point 0 is at distance 0 from all the others, which are far from each other."""
    D = squareform(np.random.default_rng(0).uniform(1, 2, n * (n - 1) // 2))
    D[0] = D[:, 0] = 0
    return D


@pytest.mark.parametrize(
    ("data", "metric"),
    [(X, "cosine"), (pdist(X) ** 2, "precomputed"), (X, lambda a, b: np.abs(a - b).sum())],
)
def test_no_theorem_is_claimed(data, metric):
    run = ipviz.cluster(data, 3, metric=metric, algorithm="local-search")
    assert not run.proven
    assert "No theorem" in run.message
    assert "triangle inequality" in trace_of(run).script.guarantee


@pytest.mark.parametrize("D", [pdist(X), pdist(X[:, :1]).astype(np.float32)])
def test_a_matrix_without_shortcuts_keeps_its_theorem(D):
    assert ipviz.cluster(D, 3, metric="precomputed", algorithm="local-search").proven


def test_the_worst_shortcut_is_found():
    D = squareform(pdist(np.random.default_rng(0).normal(size=(300, 2))))
    D[280, 290] = D[290, 280] = 50
    start, stop, end = worst_shortcut(D)
    assert (start, end) == (280, 290)
    assert D[start, stop] + D[stop, end] == (D[280] + D[290]).min()


@pytest.mark.parametrize(
    "entry",
    [entry for entry in ALGORITHMS if entry.name not in ("line", "exhaustive")],
    ids=lambda entry: f"{entry.name}-{entry.aggregates[0]}",
)
def test_every_algorithm_survives_a_hub(entry):
    D, aggregate = with_a_hub(60), entry.aggregates[0]
    run = ipviz.cluster(
        D, 3, metric="precomputed", algorithm=entry.name, aggregate=aggregate, max_steps=200
    )
    violations = oracle.violations(D, run.labels, aggregate)
    np.testing.assert_allclose(run.audit.violation, violations)
    assert (run.status == "stable") == (violations.max() <= run.alpha * (1 + 1e-9))


def test_the_band_of_a_tour_holds_a_tour():
    D = with_a_hub(60)
    space = make_space(D, np.ones(60), "precomputed")
    _, high = MedianTable(space, np.zeros(60, dtype=int), 1).potential().band
    longest_edges = np.sqrt(D.max(axis=1)).sum()
    assert TOUR_FACTOR * np.sqrt(D.diagonal(1)).sum() < high <= TOUR_FACTOR * longest_edges + 1e-9


@pytest.mark.parametrize("share_at_hub", [0.5, 1])
def test_samples_around_a_hub_are_unbiased(share_at_hub):
    n, rng = 300, np.random.default_rng(0)
    D = with_a_hub(n)
    D[0, 1:] = D[1:, 0] = np.arange(1, n) > share_at_hub * n
    sampler = ClusterSampler(make_space(D, np.ones(n), "precomputed"), np.arange(n), 0, D[0])
    means = np.mean([sampler.averages(None, 64, rng)[0] for _ in range(50)], axis=0)
    np.testing.assert_allclose(means, D.mean(axis=1), rtol=0.05)
    assert sampler.pair_sum(rng) == pytest.approx(D.sum(), rel=0.02)


@pytest.mark.parametrize("metric", ["sqeuclidean", "cosine", "braycurtis"])
def test_no_false_bound_on_large_data(monkeypatch, metric):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 100)
    points = np.random.default_rng(0).lognormal(size=(350, 3))
    labels = points[:, 0] > np.sort(points[:, 0])[-5]
    worst = oracle.violations(oracle.distance_matrix(points, metric), labels).max()
    audit = ipviz.audit(points, labels, metric=metric, exact=False)
    assert audit.max_violation_bound >= worst * (1 - 1e-9)
    assert ipviz.audit(points, labels, metric=metric).max_violation == pytest.approx(worst)
