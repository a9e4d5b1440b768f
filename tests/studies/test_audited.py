"""Audited clusterings and their summaries, against the definitions and scikit-learn."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import silhouette_samples, silhouette_score

import ipviz
from ipviz import thresholds
from ipviz.datasets import Recipe, constructions
from ipviz.studies import sentences, summaries
from ipviz.studies.audited import from_labels, from_run, label_candidates, with_label_column
from ipviz.studies.verdict import envious_range, verdict_on
from ipviz.tables import Choices, Dataset, prepare, read_table, with_choices
from tests import oracle

LINE = Dataset.from_points([0, 1, 2, 6, 7, 20], names=list("abcdef"))
NOISY = "name,x,run\na,0,0\nb,1,0\nc,2,-1\nd,6,1\ne,7,\nf,20,1\n"


def random_clustering(aggregate="mean", weights=None):
    rng = np.random.default_rng(0)
    dataset = replace(Dataset.from_points(rng.normal(size=(40, 3))), weights=weights)
    labels = np.array([*rng.choice(["north", "south", "east"], 39), "alone"])
    return from_labels(dataset, labels, aggregate, 1.0)


def sentence(audited, point):
    return sentences.about_point(audited, point, audited.distances_from(point))


@pytest.mark.parametrize("aggregate", oracle.AGGREGATES)
def test_summaries_agree_with_the_definitions(aggregate):
    audited = random_clustering(aggregate)
    D = oracle.distance_matrix(audited.dataset.X)
    violations = oracle.violations(D, audited.labels, aggregate)
    worst_first = np.sort(violations)[::-1]
    assert violations[summaries.ranking(audited, 7)] == pytest.approx(worst_first[:7])
    assert audited.judged_at(1.1).audit.n_envious == (violations > 1.1).sum()

    flows = np.zeros((4, 4), dtype=int)
    for point in np.flatnonzero(violations > 1):
        others = set(range(4)) - {audited.codes[point]}
        to = {c: oracle.AGGREGATES[aggregate](D[point, audited.codes == c]) for c in others}
        flows[audited.codes[point], min(to, key=to.get)] += 1
    assert flows.any()
    assert summaries.envy_between(audited).tolist() == flows.tolist()

    groups = np.array(["even", "odd"] * 20, dtype=object)
    tally = summaries.by_group(audited, groups)
    assert tally.shares[0] >= tally.shares[1]
    for name, share, worst in zip(tally.names, tally.shares, tally.worst, strict=True):
        assert share == pytest.approx((violations[groups == name] > 1).mean())
        assert worst == pytest.approx(violations[groups == name].max())


def test_silhouettes_are_scikit_learns():
    audited = random_clustering()
    expected = silhouette_samples(audited.dataset.X, audited.labels)
    assert audited.audit.silhouette == pytest.approx(expected, abs=1e-6)


def test_the_silhouette_counts_a_weight_as_copies():
    copies = np.random.default_rng(1).integers(0, 4, 40)
    copies[-1] = 2
    audited = random_clustering(weights=copies.astype(float))
    X, labels = np.repeat(audited.dataset.X, copies, axis=0), np.repeat(audited.labels, copies)
    assert summaries.mean_silhouette(audited) == pytest.approx(
        silhouette_score(X, labels), abs=1e-6
    )
    assert "has weight 0" in sentence(audited, int(copies.argmin()))


def test_sentences_give_the_numbers_and_the_special_cases():
    audited = from_labels(LINE, [0, 0, 0, 0, 1, 1], "mean", 1.0)
    assert sentence(audited, 4) == (
        "e is on average 2.74 times as far from its own cluster 1 as from cluster 0. "
        "That is above α = 1, so it is envious."
    )
    assert sentence(audited.judged_at(3), 4).endswith("That is within α = 3.")
    assert verdict_on(audited.audit).headline == "1 of 6 points is envious"
    assert "1 of 6 points is envious at α = 1" in verdict_on(audited.judged_at(3).audit).headline
    assert "alone in cluster 1" in sentence(from_labels(LINE, [0] * 5 + [1], "mean", 1.0), 5)
    assert "no other cluster" in sentence(from_labels(LINE, [0] * 6, "mean", 1.0), 0)
    twins = from_labels(Dataset.from_points([0, 0, 5]), ["a", "b", "b"], "mean", 1.0)
    assert "violation is infinite" in sentence(twins, 1)
    assert twins.audit.silhouette.tolist() == [0, -1, 0]


def test_a_merge_leaves_an_empty_cluster_that_nobody_envies():
    points, k, labels = constructions.wasted_clusters()
    run = ipviz.cluster(points, k, algorithm="merge-split", init=labels)
    step = [step.kind for step in run.steps].index("merge")
    audited = from_run(Dataset.from_points(points), run, step, "median", 1.0)
    assert (len(audited.names), audited.n_clusters) == (k, k - 1)
    assert audited.sizes.argmin() not in audited.envied
    expected = oracle.violations(oracle.distance_matrix(points), run.labels_at(step), "median")
    assert audited.audit.violation == pytest.approx(expected)


def test_estimates_are_called_estimates_and_never_stable(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 500)
    dataset = Recipe("uniform", n=3000).build()
    labels = dataset.X[:, 0] > np.quantile(dataset.X[:, 0], 0.2)
    audited = from_labels(dataset, labels, "mean", 1.0)
    low, high = envious_range(audited.audit)
    assert low <= (silhouette_samples(dataset.X, labels) < 0).sum() <= high
    assert verdict_on(audited.audit).headline.startswith("An estimated")
    unsure = audited.judged_at(audited.audit.max_violation)
    assert "not verified" in verdict_on(unsure.audit).headline
    assert audited.judged_at(audited.audit.max_violation_bound).verified_stable


def test_small_shares_and_bounds_are_rounded_the_safe_way():
    shares = [0, 1e-9, 1e-6, 0.000284, 0.125, 0.5, 1 - 1e-6, 1]
    written = ["0%", "<0.0001%", "0.0001%", "0.028%", "12.5%", "50%", ">99.9%", "100%"]
    assert [*map(sentences.percent, shares)] == written
    assert sentences.rounded_up(1.0001) == "1.001"


@pytest.mark.parametrize(("noise", "names"), [("leave-out", "abdf"), ("cluster", "abcdf")])
def test_any_column_gives_labels_and_the_download_keeps_every_row(noise, names):
    whole = prepare(read_table(NOISY, "noisy.csv"), Choices(features=("x", "run")))
    assert "run" in label_candidates(whole, every=True)
    dataset = with_choices(whole, labels="run", noise=noise)
    assert ("".join(dataset.names), dataset.feature_columns) == (names, ("x",))
    lines = from_labels(dataset, dataset.labels, "mean", 1.0).csv().decode("utf-8-sig").splitlines()
    assert len(lines) == 7
    assert lines[5] == "e,7,,,,,,,,,-"


def test_a_column_of_nothing_but_noise_is_refused():
    dataset = Dataset.from_points([0, 1, 2], labels=[-1, -1, -1])
    with pytest.raises(ValueError, match=r"No row is left.*the label -1"):
        with_choices(dataset, labels="label")


def test_other_labels_make_another_data_set():
    first = with_label_column(LINE, np.array([0, 0, 0, 1, 1, 1]), "x")
    second = with_label_column(LINE, np.array([0, 0, 1, 1, 1, 1]), "x")
    assert len({LINE.fingerprint, first.fingerprint, second.fingerprint}) == 3
    assert (list(LINE.table), list(first.table)) == (["name", "x"], ["name", "x", "x'"])
