"""`ipviz.replay`, against the definitions in tests/oracle.py and against scikit-learn."""

import itertools
import pickle
import traceback

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cluster import AgglomerativeClustering, KMeans

import ipviz
from ipviz.replaying import k_means_run
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from tests import oracle

LINE = [[0], [1], [2], [6], [7], [20]]
A, B, C = [0, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 1]
STABLE = [0, 0, 0, 0, 0, 1]


def flags(step):
    return step.details.get("flags", ())


def wander(rng, n, steps):
    """Moves, merges, splits, renamings and shuffles, all made in one array."""
    labels = rng.integers(3, size=n)
    yield labels
    for kind in rng.integers(8, size=steps):
        if kind == 0:
            labels[labels == labels[0]] = labels[-1]
        elif kind == 1:
            labels[(labels == labels[0]) & (rng.random(n) < 0.5)] = rng.integers(6)
        elif kind == 2:
            labels[:] = rng.permutation(6)[labels]
            labels[rng.integers(n)] = labels[0]
        elif kind == 3:
            labels[rng.integers(n, size=5)] = rng.integers(4, size=5)
        else:
            labels[rng.integers(n)] = labels[rng.integers(n)]
        yield labels


@pytest.mark.parametrize("aggregate", oracle.AGGREGATES)
@pytest.mark.parametrize("seed", range(3))
def test_every_step_agrees_with_the_definitions(aggregate, seed):
    rng = np.random.default_rng(seed)
    X, weights = rng.integers(5, size=(14, 2)), rng.integers(1, 3, size=14)
    D, seen = oracle.distance_matrix(X), []
    labelings = (seen.append(each.copy()) or each for each in wander(rng, 14, 50))
    run = ipviz.replay(X, labelings, aggregate=aggregate, alpha=1.1, sample_weight=weights)
    truth = [oracle.violations(D, labels, aggregate, weights) for labels in seen]
    assert [run.labels_at(i).tolist() for i in range(51)] == [each.tolist() for each in seen]
    assert envy_timeline(trace_of(run)).worst == pytest.approx([each.max() for each in truth])
    assert run.audit.violation == pytest.approx(truth[-1])
    assert (run.status == "stable") == (truth[-1].max() <= 1.1)
    for i, step in enumerate(run.steps[1:], 1):
        content = step.kind == "move" and truth[i - 1][step.details["point"]] <= 1.1 + 1e-9
        assert ("not envious" in flags(step)) == ("not envious" in step.describe()) == content
        if aggregate == "mean":
            before, after = (oracle.potential(D, seen[j], weights) for j in (i - 1, i))
            assert step.potential == pytest.approx(after)
            rose = after > before + 1e-9
            assert ("potential rose" in flags(step)) == ("rose" in step.describe()) == rose
    assert "ipviz-player" in run.to_html()


def test_the_rings_of_a_compiled_replay_follow_renamings_and_weightless_rows():
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(450, 2)), np.arange(450) % 2
    seen = [rng.integers(3, size=450)]
    for step in range(30):
        seen.append((seen[-1] + (step % 4 == 0)) % 3)
        seen[-1][rng.integers(450, size=1 + step % 2)] = rng.integers(3)
    run = ipviz.replay(X, seen, sample_weight=weights)
    expected = [ipviz.audit(X, labels, sample_weight=weights).max_violation for labels in seen]
    assert envy_timeline(trace_of(run)).worst == pytest.approx(expected)
    assert run.labels.tolist() == run.audit.to_frame()["cluster"].tolist() == seen[-1].tolist()


def test_kinds_and_sentences():
    labelings = ["aaabbb", "aaaabb", "aaaaaa", "aaccaa", "ccaacc", "ccaacc", "acaccc"]
    run = ipviz.replay(pd.DataFrame(LINE), map(list, labelings))
    said = [step.describe(list("PQRSTU"), run.cluster_names) for step in run.steps]
    kinds = ["start", "move", "merge", "split", "rename", "stay", "reassign"]
    assert [step.kind for step in run.steps] == kinds
    assert said[1].startswith("S moves from cluster b to cluster a. It was envious: 1.5 times")
    assert said[2].startswith("Cluster b, with 2 points, merges into cluster a. The potential rose")
    assert said[3] == "Cluster a splits, and gives 2 points to a new cluster c."
    assert said[6].startswith("2 points change cluster; 1 of them was envious.")
    assert run.status == "not-found"
    assert "nearly empty" not in run.to_html()
    assert pickle.loads(pickle.dumps(run)).labels.tolist() == list("acaccc")


def test_a_hierarchy_is_merges_however_its_clusters_are_numbered():
    X = np.random.default_rng(0).normal(size=(12, 2))
    cuts = [AgglomerativeClustering(k).fit_predict(X) for k in range(12, 0, -1)]
    assert {step.kind for step in ipviz.replay(X, cuts).steps[1:]} == {"merge"}
    assert {step.kind for step in ipviz.replay(X, cuts[::-1]).steps[1:]} == {"split"}


def test_our_own_run_comes_back_with_identical_rows_moving_as_one():
    X = np.random.default_rng(1).integers(6, size=(60, 2))
    ours = ipviz.cluster(X, 3, algorithm="local-search", alpha=1.2)
    again = ipviz.replay(X, map(ours.labels_at, range(len(ours.steps))), alpha=1.2)
    assert [step.kind for step in again.steps] == [step.kind for step in ours.steps]
    assert [s.potential for s in again.steps] == pytest.approx([s.potential for s in ours.steps])
    assert again.status == ours.status == "stable"


@pytest.mark.parametrize("loop", [[A, B], [A, B, A, C], [A, A, B, B, C], [STABLE, A]])
@pytest.mark.parametrize("max_steps", [None, 100])
def test_a_cycle_is_shown_once_round(loop, max_steps):
    lead = [[0, 1, 0, 1, 0, 1]]
    run = ipviz.replay(LINE, itertools.chain(lead, itertools.cycle(loop)), max_steps=max_steps)
    assert run.status == "cycle"
    assert [run.labels_at(i).tolist() for i in range(len(run.steps))] == [*lead, *loop, loop[0]]
    assert run.steps[-1].describe().endswith("This is the clustering of step 1 again.")


@pytest.mark.parametrize("labelings", [[A, B] * 100, [A] * 2_000, [A, B, A, C, A]])
def test_a_loop_that_is_left_is_no_cycle(labelings):
    run = ipviz.replay(LINE, iter([*labelings, STABLE]))
    assert (run.status, len(run.steps)) == ("stable", len(labelings) + 1)


def test_an_endless_random_rule_stops_at_the_limit():
    rng = np.random.default_rng(0)
    run = ipviz.replay(LINE, ([A, B, C][rng.integers(3)] for _ in itertools.count()), max_steps=900)
    assert (run.status, len(run.steps)) == ("step-limit", 901)
    assert ipviz.replay(LINE, [A, B], max_steps=1).status == "not-found"


def test_a_potential_of_ones_own():
    def largest(X, labels):
        assert X is LINE
        return np.bincount(labels).max()

    run = ipviz.replay(LINE, [A, B, C], potential=largest)
    assert [step.potential for step in run.steps] == [4, 3, 4]
    assert ["potential rose" in flags(step) for step in run.steps] == [False, False, True]


@pytest.mark.parametrize(
    ("labelings", "options", "message"),
    [
        ([A, B, [0, 1]], {}, "step 2 has 2 labels, but X has 6 rows"),
        ([A, None], {}, "step 1 must be a list"),
        ([], {}, "labelings is empty"),
        (wander, {}, "Call your function"),
        ([A], {"potential": lambda X, labels: None}, "at step 0 gave None"),
        ([A], {"potential": 3}, "function of"),
        ([A], {"max_steps": -1}, "max_steps must be"),
    ],
)
def test_errors_name_the_cause(labelings, options, message):
    with pytest.raises(ValueError, match=message):
        ipviz.replay(LINE, labelings, **options)


def test_a_series_in_another_order_gets_a_warning():
    with pytest.warns(UserWarning, match="in another order"):
        ipviz.replay(pd.DataFrame(LINE), [A, pd.Series(B)[::-1]])


def test_an_exception_in_the_rule_keeps_its_traceback():
    def rule():
        yield A
        yield {}["mine"]

    with pytest.raises(KeyError, match="mine") as caught:
        ipviz.replay(LINE, rule())
    assert traceback.extract_tb(caught.tb)[-1].name == "rule"


@pytest.mark.parametrize("offset", [0, 1e8])
def test_k_means_ends_where_scikit_learn_does(offset):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(200, 3)), rng.integers(1, 4, size=200)
    start = np.digitize(X[:, 0], [-1, 0, 1])
    centres = [np.average(X[start == c], axis=0, weights=weights[start == c]) for c in range(4)]
    model = KMeans(4, init=np.array(centres), tol=0).fit(X, sample_weight=weights)
    run = k_means_run(X + offset, start, sample_weight=weights)
    assert run.labels_at(0).tolist() == start.tolist()
    assert run.labels.tolist() == model.labels_.tolist()
    assert "k-means has converged" in run.message


def test_k_means_keeps_k_clusters_and_takes_sparse_rows():
    X = sparse.random_array((60, 20_000), density=0.002, random_state=0, format="csr")
    assert len(set(k_means_run(X, np.arange(60) % 3, metric="cosine").labels)) == 3
    assert len(set(k_means_run(LINE, [0, 1, 1, 2, 2, 0]).labels)) == 3
    with pytest.raises(ValueError, match="these distances have none"):
        k_means_run(oracle.distance_matrix(LINE), A, metric="precomputed")
