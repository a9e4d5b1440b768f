"""Each metric gets a table in the form that it takes, and its results reopen."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz.datasets import Recipe
from ipviz.distances.metrics import FEATURE_METRICS
from ipviz.tables import Choices, reading_warnings, with_choices
from tests.tables.helpers import load, reopened, warnings

N = 24
RNG = np.random.default_rng(2)
LABELS = np.arange(N) % 2
COUNTS = pd.DataFrame(RNG.poisson(1.5, (N, 5)), columns=[*"abcde"]).assign(everywhere=1)
MIXED = pd.DataFrame(
    {
        "who": [f"p{row}" for row in range(N)],
        "age": np.where(np.arange(N) % 5, RNG.integers(20, 70, N), np.nan),
        "pay": RNG.normal(30, 5, N).round(1),
        "job": RNG.choice(["cook", "nurse", "pilot", None], N),
        "town": RNG.choice(["Oslo", "Rome"], N),
        "kmeans": RNG.choice(["one", "two"], N),
    }
)


def prepared(frame, **choices):
    return load(frame.to_csv(index=False), Choices(**choices))


def assert_distances(dataset, expected):
    found = ipviz.audit(dataset.X, LABELS, metric=dataset.metric).silhouette
    np.fill_diagonal(expected, 0)
    assert found == pytest.approx(silhouette_samples(expected, LABELS, metric="precomputed"))


@pytest.mark.parametrize("metric", ["braycurtis", "cosine", "correlation", "hamming", "jaccard"])
def test_counts_are_taken_as_they_are(metric):
    values = COUNTS.to_numpy() > 0 if metric == "jaccard" else COUNTS.to_numpy()
    # Bray-Curtis takes back no constant but 0.
    values = values[:, :-1] if metric == "braycurtis" else values
    assert_distances(prepared(COUNTS, metric=metric), cdist(values, values, metric))


def test_jaccard_takes_yes_and_no():
    present = COUNTS.to_numpy() > 0
    dataset = prepared((COUNTS > 0).replace({True: "yes", False: "no"}), metric="jaccard")
    assert_distances(dataset, cdist(present, present, "jaccard"))


def test_hamming_counts_a_column_of_text_once():
    answers = COUNTS.map(lambda count: "ABCDEFGHIJ"[count])
    assert_distances(prepared(answers, metric="hamming"), cdist(COUNTS, COUNTS, "hamming"))


def test_gower_takes_text_and_gaps_as_they_are():
    dataset = prepared(MIXED, metric="gower")
    assert (dataset.feature_names, dataset.n_points) == (("age", "pay", "job", "town"), N)
    gaps = []
    for name in dataset.feature_names:
        column, known = MIXED[name], MIXED[name].notna().to_numpy()
        if name in ("age", "pay"):
            gap = np.abs(np.subtract.outer(*[column.to_numpy()] * 2)) / (
                column.max() - column.min()
            )
        else:
            gap = np.not_equal.outer(*[pd.factorize(column)[0]] * 2)
        gaps.append(np.where(np.outer(known, known), gap, np.nan))
    assert_distances(dataset, np.nanmean(gaps, axis=0))
    assert (warnings(dataset), reading_warnings(dataset, LABELS)) == ("", ())
    assert not np.isnan(prepared(MIXED, metric="gower", missing="impute").X).any()
    assert prepared(MIXED, metric="gower", missing="leave-out").n_points == len(MIXED.dropna())


def test_gower_is_suggested_where_much_would_be_lost():
    dataset = prepared(MIXED)
    (note,) = [note for note in dataset.notes if note.option == "metric"]
    assert "'gower' would use the 2 columns of text" in note.text and "5 rows" in note.text
    assert with_choices(dataset, **{note.remedy.setting: note.remedy.value}).n_points == N
    assert not any(note.remedy for note in prepared(MIXED[["who", "pay", "town"]]).notes)
    assert "gower" in warnings(prepared(MIXED[["pay", "job", "town"]]))
    with pytest.raises(ValueError, match="'gower'"):
        prepared(MIXED[["job", "town"]])


@pytest.mark.parametrize(
    ("text", "choices", "cause"),
    [
        ("a,b\n1,2\n3,-1\n5,5", {"metric": "braycurtis"}, "Line 3 has a negative value"),
        ("a,b\n1,2\n3,1", {"metric": "braycurtis", "scaling": "standard"}, "'none' or 'range'"),
        ("a,b\n1,2\n3,1\n0,0", {"metric": "cosine"}, "Line 4 is all zeros"),
        ("a,b\n1,2\n3,3\n5,1", {"metric": "correlation"}, "Line 3 is constant"),
        ("a,b\n1,2\n3,\n,1\n4,4", {"metric": "gower"}, "Line 3 and line 4 have values in no"),
    ],
)
def test_data_that_a_metric_cannot_take(text, choices, cause):
    with pytest.raises(ValueError, match=cause):
        load(text, Choices(**choices))


@pytest.mark.parametrize("metric", FEATURE_METRICS)
def test_a_result_reopens_under_every_metric(metric):
    features = ("a", "b") if metric == "haversine" else None
    dataset = prepared(COUNTS.assign(f=np.arange(N) % 7), metric=metric, features=features)
    again = reopened(dataset)
    assert (again.metric, again.feature_names) == (metric, dataset.feature_names)
    assert np.array_equal(again.X, dataset.X) and "do not match" not in warnings(again)


@pytest.mark.parametrize("choices", [{}, {"missing": "impute"}, {"exclude": ("town",)}])
def test_a_mixed_result_reopens(choices):
    dataset = prepared(MIXED, metric="gower", **choices)
    assert np.array_equal(reopened(dataset).X, dataset.X, equal_nan=True)


def test_a_sample_gets_the_metric_s_own_scaling():
    assert Recipe("iris").build().scaling == "standard"
    assert Recipe("iris", metric="braycurtis").build().scaling == "none"


@pytest.mark.parametrize("metric", ["euclidean", "gower"])
@pytest.mark.parametrize("role", [{"exclude": ("zone",)}, {"categories": ("zone",)}, {}])
@pytest.mark.parametrize("first", [0, 5])
def test_a_column_that_is_constant_within_clusters_reopens_as_it_was(metric, role, first):
    frame = MIXED[["pay"]].assign(zone=np.arange(N) % 2 + first, size=RNG.random(N))
    dataset = prepared(frame, metric=metric, **role)
    again = reopened(dataset)
    assert (again.metric, set(again.feature_columns)) == (metric, set(dataset.feature_columns))
    assert warnings(again) == ""


def test_a_result_whose_distances_are_all_zero_keeps_its_metric():
    dataset = prepared(MIXED[["pay"]].assign(size=1 + RNG.random(N), age=9), metric="jaccard")
    assert reopened(dataset).metric == "jaccard"
