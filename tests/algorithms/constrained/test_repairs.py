"""Repairs within limits on particular data: how good they are, what they say, and odd input."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_samples

import ipviz
from benchmarks import grid_data, repair
from ipviz import thresholds
from ipviz.algorithms.constrained import annealing, route
from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from tests import oracle

LINE = np.array([[0.0], [1], [2], [6], [7], [20]])
TEAMS = np.array(list("aaaabb"))


@pytest.fixture(scope="module")
def skewed():
    """Data on which k-means leaves much envy, and plain moves avalanche."""
    X = np.random.default_rng(1).exponential(size=(300, 4)) ** 1.5
    return X, KMeans(4, n_init=1, random_state=0).fit_predict(X)


def excess(X, labels):
    return np.maximum(oracle.violations(oracle.distance_matrix(X), labels) - 1, 0).sum()


def envious(X, labels):
    return int((silhouette_samples(X, labels) < -1e-7).sum())


@pytest.mark.parametrize("sampled", [False, True])
def test_a_budget_goes_much_further_than_stopping_early(skewed, monkeypatch, sampled):
    if sampled:
        for name, size in {"_WHOLE": 100, "_FOLLOWED": 100, "_WORST": 10, "_MOVERS": 60}.items():
            monkeypatch.setattr(annealing, name, size)
    X, start = skewed
    budget = envious(X, start) // 2
    run = ipviz.cluster(X, 4, init=start, max_moved=budget)
    stopped = ipviz.cluster(X, 4, init=start, max_steps=budget)
    assert run.status == "limited" and (run.labels != start).sum() <= budget
    assert excess(X, run.labels) < 0.6 * excess(X, stopped.labels)
    assert envious(X, run.labels) < envious(X, stopped.labels)


@pytest.mark.slow
@pytest.mark.skipif(not grid_data.FOLDER.is_dir(), reason="needs the public data")
def test_the_benchmarks_cases_are_left_with_little_envy():
    rows = [row for row in repair.on_the_grid(repair.grid_cases()) if row.unit != "s"]
    assert len(rows) == 6 and [row for row in rows if not row.met] == []


@pytest.mark.slow
def test_limits_hold_and_envy_is_exact_where_the_ordinary_run_would_sample(skewed, monkeypatch):
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", 50)
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 100)
    X, start = skewed
    run = ipviz.cluster(X, 4, init=start, max_moved=5)
    assert 0 < (run.labels != start).sum() <= 5 and not run.audit.estimated
    assert run.audit.n_envious == envious(X, run.labels) < envious(X, start)
    assert np.bincount(ipviz.cluster(X, 4, min_size=60).labels).min() >= 60


@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_repair_removes_all_envy_if_any_clustering_within_the_limits_does(seed):
    X = np.random.default_rng(seed).normal(size=(9, 2))
    start, D = np.arange(9) % 2, oracle.distance_matrix(X)
    fewest = min(
        (labels != start).sum()
        for labels in map(np.array, itertools.product((0, 1), repeat=9))
        if 0 < labels.sum() < 9 and oracle.violations(D, labels).max() <= 1
    )
    assert ipviz.cluster(X, 2, init=start, max_moved=fewest).status == "stable"
    assert ipviz.cluster(X, 2, init=start, max_moved=fewest - 1).status == "limited"


def test_limits_that_do_not_bind_change_nothing(skewed):
    X, start = skewed
    for init, wide in ((start, {"max_moved": 300}), (None, {"min_size": 1, "max_size": 300})):
        free, limited = (ipviz.cluster(X, 4, init=init, **given) for given in ({}, wide))
        assert [s.describe() for s in limited.steps] == [s.describe() for s in free.steps]


def test_the_same_seed_gives_the_same_run_which_can_be_pickled(skewed):
    first, second = (ipviz.cluster(skewed[0], 4, min_size=60, random_state=3) for _ in range(2))
    second = pickle.loads(pickle.dumps(second))
    assert [s.describe() for s in first.steps] == [s.describe() for s in second.steps]
    assert (first.labels == second.labels).all() and np.bincount(first.labels).min() >= 60


@pytest.mark.slow
@pytest.mark.parametrize(("share", "single_moves"), [(0.1, 400), (0, 400), (None, 400), (None, 20)])
def test_each_step_is_worded_truthfully(skewed, monkeypatch, share, single_moves):
    monkeypatch.setattr(route, "_MOST_SINGLE_MOVES", single_moves)
    X, start = skewed
    even = [dict.fromkeys(range(4), size) for size in (60, 90)]
    lowest, highest = even if share is None else sizes_within(start, None, share)
    run = ipviz.cluster(X, 4, init=start, min_size=lowest, max_size=highest)
    D, timeline = oracle.distance_matrix(X), envy_timeline(trace_of(run))
    moved = np.concatenate([step.points for step in run.steps[1:]])
    assert sorted(moved) == np.flatnonzero(run.labels != start).tolist()
    for index, step in enumerate(run.steps[1:], 1):
        labels, said = run.labels_at(index - 1), step.describe()
        assert step.details["worst"] == pytest.approx(timeline.worst[index - 1])
        if step.kind == "swap":
            continue
        (a, b), sizes = step.clusters, np.bincount(labels)
        own = D[step.points][:, labels == a].sum(axis=1) / (sizes[a] - 1)
        wishes = own > D[step.points][:, labels == b].mean(axis=1)
        assert (wishes == ("not envy" not in said and "its limit" not in said)).all()
        assert "larger than" not in said or sizes[a] > highest[a]
        assert "smaller than" not in said or sizes[b] < lowest[b]
        if "eases" in said:
            after = run.labels_at(index)
            assert (ipviz.audit(X, after).violation.clip(1).sum()) < (
                ipviz.audit(X, labels).violation.clip(1).sum()
            )
    if share is not None:
        assert timeline.worst.max() <= timeline.worst[0] * (1 + 1e-9)


def test_identical_rows_part_only_where_a_limit_needs_it():
    X, start = np.array([[0.0]] * 3 + [[1.0]] * 6 + [[9.0], [10]]), np.repeat([0, 1], [3, 8])
    assert ipviz.cluster(X, 2, init=start, max_moved=6).labels.tolist() == [0] * 9 + [1] * 2
    assert (ipviz.cluster(X, 2, init=start, max_moved=4).labels != start).sum() <= 4
    pinned = np.arange(11) == 4
    assert ipviz.cluster(X, 2, init=start, pinned=pinned).labels[3:9].tolist() in (
        [0, 1, 0, 0, 0, 0],
        [1] * 6,
    )
    for init in (start, None):
        labels = ipviz.cluster(X, 2, init=init, min_size=5).labels
        assert sorted(np.bincount(labels)) == [5, 6]


def test_sizes_count_weights_as_given_and_weightless_rows_stay():
    X, weights = np.vstack([LINE, [[7.1]]]), [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0]
    start = [*TEAMS, "b"]
    run = ipviz.cluster(X, 2, init=start, sample_weight=weights, max_moved=1, max_size=2.5)
    assert run.labels.tolist() == run.audit.to_frame().cluster.tolist() == list("aaaaabb")
    run = ipviz.cluster(X, 2, init=start, sample_weight=weights, min_size=1.5)
    assert run.labels.tolist() == list("aaabbbb")


def test_unequal_weights_are_packed_exactly():
    X, _ = make_blobs(60, random_state=0)
    weights = np.tile([7, 11, 13], 20)
    labels = ipviz.cluster(X, 4, sample_weight=weights, min_size=155, max_size=155).labels
    assert np.bincount(labels, weights).tolist() == [155] * 4


def test_sizes_may_be_given_for_some_labels():
    run = ipviz.cluster(LINE, 2, init=TEAMS, min_size=pd.Series({"b": 3}), max_moved=2)
    assert run.labels.tolist() == list("aaabbb")
    for small in (0, 1):
        labels = ipviz.cluster(LINE, 2, max_size={small: 1}).labels
        assert np.flatnonzero(labels == small).tolist() == [5]


def test_clusters_do_not_trade_names():
    for seed in range(8):
        assert (
            "".join(ipviz.cluster(LINE, 2, init=TEAMS, min_size=3, random_state=seed).labels)
            == "aaabbb"
        )


def test_one_cluster_and_a_function_as_the_metric():
    assert ipviz.cluster(LINE, 1, min_size=6).status == "stable"
    run = ipviz.cluster(LINE, 2, metric=lambda a, b: abs(a - b).sum(), init=TEAMS, min_size=3)
    assert run.labels.tolist() == list("aaabbb")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min_size": 4}, "min_size needs 8 rows to fill 2 clusters, but the data has only 6"),
        ({"min_size": np.inf}, "min_size is infinite"),
        ({"max_size": 2}, "max_size leaves room for 4 rows in 2 clusters, but the data has 6"),
        ({"min_size": 3, "max_size": {"b": 2}}, r"\(3\) is above max_size \(2\) for cluster 'b'"),
        ({"min_size": 2.2, "max_size": 2.8}, "No whole number"),
        ({"max_size": {"a": 0}}, "max_size is 0 for cluster 'a'"),
        ({"min_size": 3, "max_moved": 0}, "1 row must move to meet min_size, but max_moved is 0"),
        ({"max_size": 3, "pinned": TEAMS == "a"}, "pinned holds 4 rows in cluster 'a'"),
        ({"min_size": 3, "pinned": TEAMS == "a"}, "besides those that pinned holds"),
        ({"min_size": 3, "max_steps": 0}, "max_steps = 0"),
        ({"max_size": 8, "sample_weight": [9, 1, 1, 1, 1, 1]}, "One row has a weight of 9"),
        ({"max_size": 7, "sample_weight": [2, 2, 2, 2, 2, 4]}, "no way .* within max_size"),
        ({"min_size": {"c": 1}}, "names the cluster 'c', but the clusters are 'a', 'b'"),
        ({"min_size": [1, 2]}, "a number from 0 up, or a mapping"),
        ({"max_moved": 0.5}, "max_moved, a number of rows, must be a whole number"),
        ({"pinned": [0, 3]}, "pinned must be a mask"),
        ({"pinned": [0, 1, 2, 3, 4, 5]}, "row 2 has 2"),
        ({"max_moved": 1, "init": "k-means"}, "max_moved limits a repair"),
        ({"pinned": TEAMS == "a", "init": None}, "pinned limits a repair"),
        ({"min_size": 1, "algorithm": "fast"}, "only to the algorithm 'auto'"),
        ({"max_moved": 1, "aggregate": "max"}, "with the mean aggregate"),
    ],
)
def test_errors_name_the_conflict(options, cause):
    with pytest.raises(ValueError, match=cause):
        ipviz.cluster(LINE, 2, **{"init": TEAMS, **options})
