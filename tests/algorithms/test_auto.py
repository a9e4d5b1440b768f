import pickle

import numpy as np
import pytest
from hypothesis import given
from sklearn.cluster import KMeans
from sklearn.datasets import load_breast_cancer, make_blobs
from sklearn.metrics import adjusted_rand_score, silhouette_samples
from sklearn.preprocessing import scale

import ipviz
from benchmarks import grid_data
from ipviz.datasets.constructions import no_way_out
from ipviz.run import trace_of
from ipviz.stability.timeline import CONTENT, envy_timeline
from tests import oracle
from tests.strategies import cases


@pytest.mark.slow
def test_the_stability_grid(shared_data):
    gains = []
    for name, X, metric, k in grid_data.cells(shared_data):
        run = ipviz.cluster(X, k, metric=metric)
        assert (run.status, len(set(run.labels))) == ("stable", k), (name, metric, k)
        silhouettes = silhouette_samples(X, run.labels, metric=metric)
        assert silhouettes.min() > -1e-7
        baseline = KMeans(k, n_init=1, random_state=0).fit_predict(X)
        gains.append(silhouettes.mean() - silhouette_samples(X, baseline, metric=metric).mean())
    assert len(gains) == 54
    assert np.mean(gains) >= 0.015
    assert min(gains) >= -0.03


@pytest.mark.parametrize("aggregate", ["mean", "median", "max", "min"])
@given(cases(max_points=24))
def test_the_status_is_the_truth(aggregate, case):
    run = ipviz.cluster(case.X, case.k, aggregate=aggregate, **case.options)
    worst = oracle.violations(case.D, run.labels, aggregate, case.weights).max()
    assert len(set(run.labels)) == case.k
    assert run.audit.max_violation == pytest.approx(worst)
    assert (run.status == "stable") == (worst <= 1 + 1e-9)
    assert run.status == "stable" or aggregate in ("mean", "median")


@given(cases())
def test_every_step_replays_to_its_recorded_potential(backend, case):
    run = ipviz.cluster(case.X, case.k, init="random", **case.options)
    for index, step in enumerate(run.steps):
        expected = oracle.potential(case.D, run.labels_at(index), case.weights)
        assert step.potential == pytest.approx(expected, rel=1e-9)
        assert "{" not in step.describe()


def test_merges_and_splits_find_the_true_clusters_from_a_random_start():
    centres = [(6 * x, 6 * y) for x in range(5) for y in range(4)]
    X, truth = make_blobs(1000, centers=centres, random_state=0)
    run = ipviz.cluster(X, 20, init="random")
    plain = ipviz.cluster(X, 20, init="random", algorithm="local-search", alpha=1)
    assert {"move", "merge", "split"} <= {step.kind for step in run.steps}
    assert adjusted_rand_score(truth, run.labels) > 0.97 > adjusted_rand_score(truth, plain.labels)


def test_escapes_cycles_that_stop_plain_local_search():
    escapes = set()
    for seed in range(40):
        X = np.random.default_rng(seed).lognormal(size=(450, 4))
        options = {"init": "k-means", "random_state": seed}
        if ipviz.cluster(X, 6, algorithm="local-search", alpha=1, **options).status == "cycle":
            run = ipviz.cluster(X, 6, **options)
            assert run.status == "stable"
            assert silhouette_samples(X, run.labels).min() > -1e-7
            escapes |= {step.kind for step in run.steps}
    assert {"nudge", "restart"} <= escapes


@pytest.mark.parametrize("init", [None, no_way_out().start])
def test_says_when_no_stable_clustering_exists(init):
    run = ipviz.cluster(no_way_out().points, 2, init=init)
    assert run.status == "impossible"
    assert run.audit.max_violation == pytest.approx(1.0288, abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_one_dimension_is_always_stable(seed):
    X = np.random.default_rng(seed).lognormal(0, 2, (150, 1))
    run = ipviz.cluster(X, 2 + seed)
    assert run.status == "stable"
    assert silhouette_samples(X, run.labels).min() > -1e-7


@pytest.mark.parametrize("aggregate", ["mean", "median", "max", "min"])
def test_a_repair_keeps_the_names_and_only_moves(aggregate):
    X, truth = make_blobs(120, centers=3, cluster_std=0.5, random_state=1)
    given_labels = np.array(["north", "south", "east"])[truth]
    spoiled = given_labels.copy()
    spoiled[:6] = np.array(["south", "east", "north"])[truth[:6]]
    run = ipviz.cluster(X, 3, init=spoiled, aggregate=aggregate)
    assert run.status == "stable"
    assert np.array_equal(run.labels_at(0), spoiled)
    assert {step.kind for step in run.steps} <= {"start", "move", "nudge"}
    assert set(run.labels) == {"north", "south", "east"}
    if aggregate == "mean":
        assert np.array_equal(run.labels, given_labels)


def test_identical_rows_share_a_cluster_and_act_as_a_weight():
    rng = np.random.default_rng(3)
    X, copies = rng.normal(size=(60, 2)), rng.integers(1, 400, 60)
    repeated = ipviz.cluster(np.repeat(X, copies, axis=0), 5)
    weighted = ipviz.cluster(X, 5, sample_weight=copies)
    assert np.array_equal(repeated.labels, np.repeat(weighted.labels, copies))


@pytest.mark.parametrize("algorithm", ["auto", "local-search", "merge-split", "fast"])
def test_the_same_seed_gives_the_same_run(algorithm):
    X = scale(load_breast_cancer().data)

    def story(seed):
        options = {"algorithm": algorithm, "alpha": 1, "init": "random", "max_steps": 300}
        run = ipviz.cluster(X, 6, random_state=seed, **options)
        return [(step.kind, step.points.tolist(), step.potential) for step in run.steps]

    assert story(4) == story(4) != story(5)


@pytest.mark.parametrize("limit", [0, 1, 2, 40, 230])
def test_the_step_limit_holds(limit):
    X, _ = make_blobs(450, centers=8, random_state=0)
    run = ipviz.cluster(X, 8, init="random", max_steps=limit)
    assert run.status == "step-limit"
    assert len(run.steps) <= limit + 1
    assert len(set(run.labels)) == 8


def test_raising_from_progress_stops_the_run():
    def stop(message, fraction):
        if message.startswith("Moving"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ipviz.cluster(make_blobs(900, random_state=0)[0], 5, init="random", progress=stop)


def test_a_run_can_be_pickled():
    run = ipviz.cluster(make_blobs(500, random_state=0)[0], 3, init="random")
    assert np.array_equal(pickle.loads(pickle.dumps(run)).labels_at(9), run.labels_at(9))


@pytest.mark.slow
@given(cases())
def test_the_timeline_is_the_audit_of_each_step(backend, case):
    run = ipviz.cluster(case.X, case.k, init="random", **case.options)
    timeline, rings = envy_timeline(trace_of(run)), np.full(len(case.X), CONTENT)
    for index in range(len(run.steps)):
        violations = oracle.violations(case.D, run.labels_at(index), "mean", case.weights)
        part = slice(*timeline.starts[index : index + 2])
        rings[timeline.points[part]] = timeline.envied[part]
        assert np.array_equal(rings != CONTENT, violations > 1 + 1e-9)
        assert timeline.n_envious[index] == np.count_nonzero(rings != CONTENT)
        assert timeline.worst[index] == pytest.approx(violations.max())


def test_the_order_of_rows_and_columns_does_not_matter():
    X = scale(load_breast_cancer().data)
    assert np.array_equal(ipviz.cluster(X[::-1, ::-1], 4).labels[::-1], ipviz.cluster(X, 4).labels)
