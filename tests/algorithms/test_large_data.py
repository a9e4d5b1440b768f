"""`auto` and `audit` for large data, with the sizes lowered so that the truth is known."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score, silhouette_samples

import ipviz
from ipviz import thresholds
from ipviz.algorithms.auto import rounds
from ipviz.arrays import blocks
from ipviz.distances import threads
from ipviz.distances.space import Space
from ipviz.progress import silent
from ipviz.run import trace_of
from ipviz.search.starts import STARTS
from ipviz.stability.bounds import verify
from ipviz.stability.timeline import CONTENT, envy_timeline
from ipviz.studies.verdict import verdict_on, verdict_on_run
from tests import awkward

N = 1500
X, TRUTH = make_blobs(6000, 5, centers=4, cluster_std=4, random_state=0)


@pytest.fixture(autouse=True)
def lowered(monkeypatch):
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", 100)
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 1000)
    monkeypatch.setattr(rounds, "_QUICK_PASS", 0)
    monkeypatch.setattr(rounds, "_LONGEST_SHORTLIST", 64)


def assert_no_envy_is_reported(run, points, **options):
    for audit in (run.audit, ipviz.audit(points, run.labels, exact=False, **options)):
        assert (audit.n_envious, verdict_on(audit).tone) == (0, "good")
        assert audit.max_violation <= audit.max_violation_bound <= 1 + 1e-9
        assert np.all(audit.own <= audit.other * (1 + 1e-9))
    timeline = envy_timeline(trace_of(run), np.arange(len(points)))
    assert timeline.n_envious[-1] == 0


@pytest.mark.slow
@pytest.mark.parametrize("shape", awkward.SHAPES)
@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", "manhattan", "sqeuclidean"])
def test_auto_ends_verified_and_brute_force_agrees(shape, metric):
    points, _ = awkward.awkward(shape, N, 4)
    points[-100:] = points[100:200]
    options = {"metric": metric, "sample_weight": np.minimum(awkward.uneven_weights(N), 50)}
    run = ipviz.cluster(points, 5, init="random", **options)
    D = awkward.distances(points, metric)
    assert run.status == "stable"
    assert awkward.violations(D, run.labels, options["sample_weight"]).max() <= 1 + 2e-9
    assert_no_envy_is_reported(run, points, **options)


@pytest.mark.parametrize(
    ("metric", "width"), [("euclidean", 2), ("euclidean", 160), ("cosine", 30), ("hamming", 12)]
)
@pytest.mark.parametrize("size", [500, 1100])
def test_a_repair_in_rounds_is_the_same_on_any_number_of_threads(metric, width, size, monkeypatch):
    points = np.random.default_rng(0).random((size, width))
    points[:, :2] *= 4
    points = (2 * points).round() if metric == "hamming" else points
    start, runs = np.array(list("abc"))[np.arange(size) % 3], []
    for count in (1, 3):
        monkeypatch.setattr(threads, "workers", lambda count=count: count)
        runs.append(ipviz.cluster(points, 3, metric=metric, init=start))
    first, second = ([(s.potential, s.points.tolist()) for s in run.steps] for run in runs)
    assert first == second
    assert (runs[0].status, runs[0].steps[1].kind) == ("stable", "sweep")
    assert silhouette_samples(points, runs[0].labels, metric=metric).min() > -1e-8


def test_verifying_measures_few_of_the_pairs(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 5000)
    points, labels = make_blobs(20_000, 2, centers=4, cluster_std=1.5, random_state=0)
    run = ipviz.cluster(points, 4, init=labels)
    space = trace_of(run).locations.space
    space.evaluations = 0
    assert verify(space, run.labels, 4, 1.0, silent).stable
    assert space.evaluations < 0.01 * len(points) ** 2
    run, exact = pickle.loads(pickle.dumps(run)), ipviz.audit(points, run.labels)
    assert (run.status, exact.n_envious, run.audit.estimated) == ("stable", 0, True)
    assert exact.max_violation <= run.audit.max_violation_bound * (1 + 1e-12) <= 1
    assert run.steps[-1].potential == pytest.approx(exact.potential, rel=0.01)
    assert all(step.estimated and "{" not in step.describe() for step in run.steps)


def test_an_estimated_audit_is_honest_about_its_error():
    exact, estimate = ipviz.audit(X, TRUTH), ipviz.audit(X, TRUTH, exact=False)
    assert (exact.estimated, estimate.estimated) == (False, True)
    assert estimate.max_violation_bound >= exact.max_violation
    misses = np.abs(estimate.violation - exact.violation)
    assert np.mean(misses <= 3 * estimate.uncertainty + 1e-9) > 0.97
    assert np.median(estimate.uncertainty / exact.violation) < 0.05
    assert estimate.n_envious == pytest.approx(exact.n_envious, rel=0.02)
    assert estimate.potential == pytest.approx(exact.potential, rel=0.01)


@pytest.mark.parametrize("init", ["k-center", TRUTH])
def test_what_takes_too_long_is_marked_as_an_estimate_with_its_price(init):
    run = ipviz.cluster(X, 4, metric="chebyshev", init=init)
    assert (run.status, run.audit.estimated) == ("estimated", True)
    assert all(step.estimated for step in run.steps)
    for words in (run.message, verdict_on_run(run).detail):
        assert "undecided. Checking those would take" in words
    assert verdict_on_run(run).tone != "good"
    before, after = (ipviz.audit(X, run.labels_at(at), metric="chebyshev") for at in (0, -1))
    assert before.n_envious > 3 * after.n_envious
    assert run.audit.max_violation_bound >= after.max_violation


def test_one_cluster_is_stable():
    run = ipviz.cluster(X, 1)
    assert (run.status, run.audit.max_violation_bound) == ("stable", 0)


def test_rounds_leave_no_cluster_empty():
    init = np.where(np.arange(len(X)) < 40, 4, np.arange(len(X)) % 4)
    run = ipviz.cluster(X, 5, metric="cosine", init=init, max_steps=2)
    assert (run.status, len(run.steps), len(set(run.labels))) == ("step-limit", 3, 5)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_the_timeline_is_exact_for_the_rows_that_are_shown(metric):
    points, shown = X[:N], np.arange(0, N, 10)
    run = ipviz.cluster(points, 4, metric=metric, init="k-center", max_steps=2)
    timeline, rings = envy_timeline(trace_of(run), shown), np.full(len(shown), CONTENT)
    assert timeline.estimated
    for index in range(3):
        part = slice(*timeline.starts[index : index + 2])
        rings[timeline.points[part]] = timeline.envied[part]
        exact = ipviz.audit(points, run.labels_at(index), metric=metric)
        assert np.array_equal(rings, np.where(exact.envious, exact.envied, CONTENT)[shown])
        assert timeline.n_envious[index] == 10 * exact.envious[shown].sum()


def test_close_calls_are_settled_exactly_even_where_certainty_costs_too_much():
    points, truth = make_blobs(9000, 8, centers=6, cluster_std=3.5, random_state=0)
    run = ipviz.cluster(points, 6, metric="chebyshev", init=truth)
    assert run.status == "estimated"
    assert "rehearsal" not in {step.kind for step in run.steps}
    before, after = (ipviz.audit(points, at, metric="chebyshev") for at in (truth, run.labels))
    assert after.n_envious < before.n_envious / 20


def test_a_rehearsal_mends_a_poor_start(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 3000)
    centres = [(0, 0), (30, 0), (0, 30), (30, 30)]
    points, truth = make_blobs(4000, centers=centres, random_state=0)
    poor = np.where(truth == 0, points[:, 0] > 0, np.maximum(truth, 2) + (truth == 2))
    monkeypatch.setitem(STARTS, "k-means", lambda *_: poor.astype(np.int64))
    run = ipviz.cluster(points, 4, prefer="potential")
    assert (run.status, run.steps[1].kind) == ("stable", "rehearsal")
    assert adjusted_rand_score(truth, run.labels) == 1


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["angular", "haversine", "correlation", "braycurtis", "gower"])
def test_other_metrics_end_verified(metric):
    points = np.random.default_rng(0).random((1200, 2 if metric == "haversine" else 4))
    run = ipviz.cluster(points, 3, metric=metric)
    assert (run.status, ipviz.audit(points, run.labels, metric=metric).n_envious) == ("stable", 0)
    assert_no_envy_is_reported(run, points, metric=metric)


def test_sparse_rows_move_in_rounds():
    rows = sparse.random_array((1500, 900), density=0.02, random_state=0).tocsr()
    run = ipviz.cluster(rows, 3, metric="cosine")
    assert (run.status, run.audit.estimated) == ("stable", False)
    assert silhouette_samples(rows, run.labels, metric="cosine").min() > -1e-8


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_limits_hold(metric):
    points, start = X[:N], TRUTH[:N]
    run = ipviz.cluster(points, 4, metric=metric, init=start, max_moved=40)
    before, after = (ipviz.audit(points, at, metric=metric) for at in (start, run.labels))
    assert (run.status, run.audit.n_envious) == ("limited", after.n_envious)
    assert np.count_nonzero(run.labels != start) <= 40
    assert after.n_envious < before.n_envious


def test_a_run_can_be_stopped_at_every_stage(monkeypatch):
    monkeypatch.setattr(Space, "portions", lambda _, points, others: blocks(points, 1, 50))
    stages = {}
    ipviz.cluster(X[:N], 4, init="random", progress=lambda text, _: stages.setdefault(text[:12]))
    assert {"Bounding vio", "Measuring th", "Moving envio", "Bringing mea"} <= stages.keys()
    for stage in stages:

        def stop(text, _, stage=stage):
            if text.startswith(stage):
                raise InterruptedError

        with pytest.raises(InterruptedError):
            ipviz.cluster(X[:N], 4, init="random", progress=stop)


def test_an_estimated_audit_takes_any_alpha():
    assert ipviz.audit(X[:N], TRUTH[:N], alpha=0, exact=False).n_envious == N


def test_points_that_cycle_rest_while_the_others_settle():
    # These four points have no stable clustering in two, and are far from all the others.
    restless = np.array([[9, 9], [9, 1], [4, 4], [1, 8]]) + 1000
    points = np.vstack([restless, np.random.default_rng(0).random((1100, 2))])
    run = ipviz.cluster(points, 4, init=np.r_[0, 0, 1, 1, 2 + np.arange(1100) % 2])
    envious = ipviz.audit(points, run.labels).envious
    assert not envious[4:].any()
    assert (run.status == "stable") == (not envious.any())
