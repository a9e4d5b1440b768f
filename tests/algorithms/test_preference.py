"""The default looks for the stable clustering that fits the data, and warns of a drained one."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score, silhouette_samples, silhouette_score

import ipviz
from benchmarks.known_groups import uneven_groups
from ipviz import thresholds
from ipviz.algorithms.auto import large
from ipviz.job.presets import build_preset
from ipviz.job.search import run_search
from ipviz.run import imbalance_of_run


def assert_finds(run, truth):
    assert (run.status, run.warnings) == ("stable", ())
    assert adjusted_rand_score(truth, run.labels) > 0.95


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"init": "random"},
        {"init": "k-center"},
        {"metric": "manhattan"},
        {"aggregate": "median"},
    ],
    ids=str,
)
def test_uneven_groups_are_found_and_numbered_by_size(seed, options):
    X, truth = uneven_groups(seed, 300)
    run = ipviz.cluster(X, truth.max() + 1, **options)
    assert_finds(run, truth)
    assert (np.diff(np.bincount(run.labels)) <= 0).all()


@pytest.mark.parametrize("form", ["dense", "matrix", "sparse", "weighted", "random", "bounded"])
def test_a_contest_on_a_sample_finds_them_too(monkeypatch, form):
    monkeypatch.setattr(large, "_CONTEST_POINTS", 350)
    monkeypatch.setattr(thresholds, "DENSE_CELLS", 0)
    monkeypatch.setattr(large, "_QUICK_TABLE", 0 if form == "bounded" else 1e8)
    X, truth = uneven_groups(2, 1200)
    data, options = {
        "matrix": (squareform(pdist(X)), {"metric": "precomputed"}),
        "sparse": (sparse.csr_array(np.hstack([X, np.zeros((len(X), 30))])), {}),
        "weighted": (X, {"sample_weight": 1 + np.arange(len(X)) % 7}),
        "random": (X, {"init": "random"}),
    }.get(form, (X, {}))
    run = ipviz.cluster(data, truth.max() + 1, **options)
    assert_finds(run, truth)
    assert run.steps[0].estimated
    assert not run.audit.estimated


def test_data_made_from_the_searchs_own_seed_is_sampled_fairly(monkeypatch):
    monkeypatch.setattr(large, "_CONTEST_POINTS", 300)
    rng = np.random.default_rng(0)
    truth = rng.choice(3, 1500, p=[0.7, 0.2, 0.1])
    assert_finds(ipviz.cluster(10 * np.eye(3)[truth] + rng.normal(size=(1500, 3)), 3), truth)


def test_a_far_outlier_gets_a_cluster_rather_than_spoiling_the_groups():
    X, truth = uneven_groups(1, 400)
    run = ipviz.cluster(np.vstack([X, np.full(X.shape[1], 60)]), truth.max() + 2)
    assert adjusted_rand_score(truth, run.labels[:-1]) > 0.95


def test_a_restart_quotes_the_true_silhouettes():
    checked = 0
    for seed in range(10):
        X, truth = uneven_groups(seed, 700)
        run = ipviz.cluster(X, truth.max() + 1)
        for index, step in enumerate(run.steps):
            if step.kind == "restart" and "better fit" in step.describe():
                before = silhouette_samples(X, run.labels_at(index - 1))
                assert before.min() > -1e-7
                assert step.details["silhouette"] == pytest.approx(before.mean())
                assert step.details["final_silhouette"] == pytest.approx(
                    silhouette_score(X, run.labels)
                )
                checked += 1
    assert checked


def test_the_scene_trades_the_groups_for_a_lower_potential():
    dataset, settings = build_preset("uneven")
    low, fit = run_search(dataset, settings), ipviz.cluster(dataset.X, 3)
    assert [step.kind for step in low.steps] == ["start", "merge", "split"]
    assert np.bincount(fit.labels).tolist() == [40, 5, 5]
    assert adjusted_rand_score(fit.labels, low.labels_at(0)) == 1
    assert low.status == fit.status == "stable"
    assert low.audit.potential < fit.audit.potential
    assert silhouette_score(dataset.X, low.labels) < 0.6 * silhouette_score(dataset.X, fit.labels)


@pytest.mark.parametrize("prefer", ["silhouette", "potential"])
def test_a_drained_result_warns_and_its_remedies_work(prefer):
    X = np.random.default_rng(0).standard_t(3, (400, 30))
    run = ipviz.cluster(X, 4, prefer=prefer)
    assert np.bincount(run.labels).max() > 300
    (warning,) = run.warnings
    assert warning in run.message
    offer = imbalance_of_run(run, repair=False)
    limited = ipviz.cluster(X, 4, prefer=prefer, min_size=offer.min_size, max_size=offer.max_size)
    assert limited.warnings == ()
    if prefer == "silhouette":
        assert f"alpha={offer.alpha:g}" in warning
        looser = ipviz.cluster(X, 4, alpha=offer.alpha)
        assert looser.status == "stable"
        assert np.bincount(looser.labels).max() < 300


@pytest.mark.parametrize("max_steps", range(6))
def test_a_step_limit_holds(max_steps):
    X, _ = uneven_groups(0, 120)
    assert len(ipviz.cluster(X, 4, init="k-center", max_steps=max_steps).steps) <= max_steps + 1


def test_an_unknown_preference_is_refused():
    with pytest.raises(ValueError, match="Choose from silhouette, potential"):
        ipviz.cluster([[0], [1]], 2, prefer="best")


@pytest.mark.parametrize("limit", [{"min_size": 1}, {"max_size": 6}, {"max_moved": 7}], ids=str)
def test_a_row_of_weight_zero_stays_even_if_no_limit_binds(limit):
    X, weights = [[0], [1], [2], [6], [7], [20], [7.1]], [1] * 6 + [0]
    run = ipviz.cluster(X, 2, init=list("aaaabbb"), sample_weight=weights, **limit)
    assert "".join(run.labels) == "aaaaabb"
    assert run.audit.to_frame()["cluster"].tolist() == run.labels.tolist()
