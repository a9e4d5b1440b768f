import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_iris, make_blobs
from sklearn.metrics import silhouette_score
from sklearn.preprocessing import scale

import ipviz
from benchmarks.known_groups import one_cloud, uneven_groups
from ipviz import structure
from ipviz.studies.realness import evidence_for, in_words

CENTRES = [[0, 0], [12, 0], [0, 12]]
X, GROUPS = make_blobs([150, 50, 25], centers=CENTRES, random_state=0)
FEW = range(2, 6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_uneven_groups_are_counted_and_called_separate(seed):
    points, labels = uneven_groups(seed)
    choice = ipviz.choose_k(points)
    assert (choice.k, choice.structure) == (len(set(labels)), "separate")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_one_cloud_is_never_separate_however_often_it_is_repeated(seed):
    cloud = one_cloud(seed, 300)
    once = ipviz.choose_k(cloud, FEW).to_frame()
    heavy = ipviz.choose_k(cloud, FEW, sample_weight=np.full(300, 1000)).to_frame()
    assert "separate" not in {*once["structure"], *heavy["structure"]}


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (cdist(X, X), {"metric": "precomputed"}),
        (X, {"metric": "manhattan"}),
        (X, {"metric": "gower"}),
        (X, {"sample_weight": np.arange(len(X)) % 4}),
    ],
)
def test_only_distances_are_needed(data, options):
    choice = ipviz.choose_k(data, FEW, **options)
    assert (choice.k, choice.structure) == (3, "separate")


def test_a_weight_stands_for_copies():
    copies = 1 + np.arange(len(X)) % 3
    weighed = ipviz.choose_k(X, FEW, sample_weight=copies).to_frame()
    assert weighed.equals(ipviz.choose_k(np.repeat(X, copies, axis=0), FEW).to_frame())


def test_iris_has_two_separate_groups_and_three_come_back():
    iris = scale(load_iris().data)
    choice = ipviz.choose_k(iris, FEW, random_state=1)
    frame = choice.to_frame()
    assert choice.k == 2
    assert frame["structure"][[2, 3]].tolist() == ["separate", "repeatable"]
    assert frame.equals(ipviz.choose_k(iris, FEW, random_state=1).to_frame())
    for k in FEW:
        run = ipviz.cluster(iris, k, random_state=1)
        assert frame["silhouette"][k] == pytest.approx(silhouette_score(iris, run.labels))
        assert evidence_for(run, 1).structure == frame["structure"][k]
    drawn = {int(k): y for bar in choice.plot().data[:3] for k, y in zip(bar.x, bar.y, strict=True)}
    assert drawn == frame["agreement"].to_dict()


def test_one_far_row_hides_no_group_and_is_not_called_one():
    points = np.vstack([X, [[5000, 5000]]])
    choice = ipviz.choose_k(points, FEW)
    assert (choice.k, choice.structure) == (4, "separate")
    heading, text = in_words(evidence_for(ipviz.cluster(points, 4), 0), "abcd")
    assert heading == "3 separate groups:"
    assert "Cluster 'd' is too small to test." in text


def test_the_halves_of_one_group_are_the_shaky_clusters():
    points = np.random.default_rng(0).normal(size=(300, 10))
    points[:60, 0] += 30
    run = ipviz.cluster(points, 3)
    evidence = evidence_for(run, 0)
    assert evidence.structure == "arbitrary"
    assert set(evidence.shaky) == set(run.labels[60:]) != set(run.labels)


def test_large_data_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(structure, "SAMPLE_POINTS", 150)
    choice = ipviz.choose_k(X, FEW)
    assert (choice.k, choice.sample_size) == (3, 150)
    assert choice.to_frame()["estimated"].all()
    assert "sample of 150" in choice.plot().layout.title.text
    assert "sample of 150" in in_words(evidence_for(ipviz.cluster(X, 3), 0), "abc")[1]


def test_the_usual_candidates_shrink_to_fit_few_rows():
    assert ipviz.choose_k(X[:17]).to_frame().index.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("data", "candidates", "cause"),
    [
        (X[:5], FEW, "too few rows"),
        (np.repeat(X[:3], 50, axis=0), FEW, "there are 3"),
        (X, [], "no candidates"),
        (X, [1, 2], "at least 2"),
        (X, [2.5], "whole number"),
        (X, 4, "must list values"),
        (X, range(2, 10**12), "allow at most 112"),
    ],
)
def test_what_cannot_be_tried_is_refused(data, candidates, cause):
    with pytest.raises(ValueError, match=cause):
        ipviz.choose_k(data, candidates)


def test_progress_can_stop_it():
    def stop(message, fraction):
        if fraction:
            raise KeyboardInterrupt(message)

    with pytest.raises(KeyboardInterrupt, match="k = 3"):
        ipviz.choose_k(X, progress=stop)
