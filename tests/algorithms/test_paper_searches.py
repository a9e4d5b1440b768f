"""`local-search` and `merge-split` for the mean."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ipviz
from ipviz.datasets import constructions
from tests import oracle
from tests.strategies import cases

SEARCHES = ["local-search", "merge-split"]


def run_on(construction, algorithm, **options):
    points, k, start = construction
    return ipviz.cluster(points, k, algorithm=algorithm, init=start, **options)


def kinds(run):
    return Counter(step.kind for step in run.steps[1:])


def assert_potential_falls_as_recorded(run, D, weights=None):
    potentials = [oracle.potential(D, run.labels_at(i), weights) for i in range(len(run.steps))]
    assert [step.potential for step in run.steps] == pytest.approx(potentials, rel=1e-9)
    whole = [p for p, step in zip(potentials, run.steps, strict=True) if step.kind != "merge"]
    assert np.all(np.diff(whole) < 0)


@given(cases(), st.data())
def test_adding_a_point_changes_the_potential_within_the_papers_bounds(case, data):
    n, D = len(case.X), case.D
    size = data.draw(st.integers(1, n - 1))

    def potential(count):
        return ipviz.audit(D[:count, :count], [0] * count, metric="precomputed").potential

    change, mean = potential(size + 1) - potential(size), D[size, :size].mean()
    slack = 1e-9 * potential(size + 1)
    assert mean - slack <= change <= 2 * math.log2(n) * mean + slack


@pytest.mark.parametrize("algorithm", SEARCHES)
@given(cases())
def test_ends_stable_at_the_papers_alpha(backend, algorithm, case):
    run = ipviz.cluster(case.X, case.k, algorithm=algorithm, init="random", **case.options)
    assert (run.status, run.proven) == ("stable", True)
    assert len(set(run.labels)) == case.k
    assert oracle.violations(case.D, run.labels, "mean", case.weights).max() <= run.alpha * 1.000001
    assert_potential_falls_as_recorded(run, case.D, case.weights)


def test_villages(backend):
    villages = constructions.villages()
    run = run_on(villages, "local-search")
    assert run.alpha == pytest.approx(2 * math.log2(160))
    assert kinds(run) == {"move": 12}
    assert set(run.labels[:40]) == {0}
    assert_potential_falls_as_recorded(run, oracle.distance_matrix(villages.points))


def test_cut_town():
    town = constructions.cut_town()
    run = run_on(town, "merge-split")
    assert set(kinds(run)) == {"move"}
    assert 55 < len(run.steps) < 95
    assert 50 < run.steps[1].details["violation"] < 80
    assert run.audit.max_violation == pytest.approx(0.53, abs=0.01)
    assert_potential_falls_as_recorded(run, oracle.distance_matrix(town.points))


def test_wasted_clusters(backend):
    wasted = constructions.wasted_clusters()
    run = run_on(wasted, "merge-split")
    assert [step.kind for step in run.steps] == ["start", "merge", "split"]
    assert [len(set(run.labels_at(i))) for i in range(3)] == [3, 2, 3]
    assert len(set(run.labels[:50])) == 1
    assert_potential_falls_as_recorded(run, oracle.distance_matrix(wasted.points))


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_cycle_ends_on_the_best_clustering_seen(backend, algorithm):
    points = constructions.no_way_out().points
    run = run_on(constructions.no_way_out(), algorithm, alpha=1)
    assert (run.status, run.proven) == ("cycle", False)
    assert len(run.steps) < 12
    seen = [ipviz.audit(points, run.labels_at(i)).max_violation for i in range(len(run.steps))]
    assert run.audit.max_violation == pytest.approx(min(seen))
    assert "unproven" in run.message


def test_says_so_when_the_start_is_already_stable():
    run = ipviz.cluster(np.random.default_rng(0).random((200, 2)), 4, algorithm="merge-split")
    assert len(run.steps) == 1
    assert "lower α to see moves" in run.message


@pytest.mark.parametrize("limit", [0, 1, 5])
def test_the_step_limit_holds(backend, limit):
    run = run_on(constructions.villages(), "local-search", max_steps=limit)
    assert run.status == "step-limit"
    assert len(run.steps) <= limit + 1


def test_a_merge_is_never_left_without_its_split():
    run = run_on(constructions.wasted_clusters(), "merge-split", max_steps=1)
    assert (run.status, len(set(run.labels))) == ("step-limit", 3)


def test_sums_survive_a_far_point_leaving_a_tiny_cluster(backend):
    rng = np.random.default_rng(0)
    specks = np.vstack([rng.normal(0, 1e-9, (20, 2)), rng.normal(5e-9, 1e-9, (20, 2))])
    X = np.vstack([specks, rng.normal(1e8, 1, (6, 2))])
    run = ipviz.cluster(X, 3, algorithm="local-search", alpha=1, init=[0, 1] * 21 + [2] * 4)
    D = oracle.distance_matrix(X)
    assert run.status == "stable"
    for index, step in enumerate(run.steps[1:]):
        worst = oracle.violations(D, run.labels_at(index)).max()
        assert step.details["violation"] == pytest.approx(worst, rel=1e-6)


@pytest.mark.parametrize("algorithm", ["local-search", "merge-split", "fast"])
def test_the_papers_alpha_comes_with_a_warning_where_it_hides_envy(algorithm):
    X = np.random.default_rng(0).normal(size=(60, 2))
    run = ipviz.cluster(X, 3, algorithm=algorithm, init="random")
    assert (run.status, run.audit.n_envious) == ("stable", 0)
    assert ipviz.audit(X, run.labels).n_envious > 0
    (warning,) = run.warnings
    assert warning.startswith("No point moved.")
    assert "alpha=1" in warning
    assert ipviz.cluster(X, 3, algorithm=algorithm, alpha=1.2).warnings == ()
    # `fast` verifies by bounds, so it does not learn that a start has no envy at all.
    settled = ipviz.cluster(X, 3, algorithm=algorithm, init=ipviz.cluster(X, 3).labels)
    assert bool(settled.warnings) == (algorithm == "fast")
