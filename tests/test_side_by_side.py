"""`ipviz.side_by_side`, without a browser."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import ipviz
from tests.viewer.player.test_notebook import scene_in

X = np.random.default_rng(0).uniform(0.1, 1, (24, 3))
RUN = ipviz.cluster(X, 3)
THIRDS = np.arange(24) // 8


def looks(*runs):
    """For each run, the colour of each cluster by its name."""
    shared = scene_in(ipviz.side_by_side(dict(enumerate(runs))).to_html())
    clusters = [(shared | own)["clusters"] for own in shared["runs"]]
    return [{style["name"]: style["colour"] for style in styles} for styles in clusters]


def colours(look, labels):
    return [look[str(label)] for label in labels]


def test_the_same_clusters_under_other_names_have_the_same_colours():
    renamed = np.array(list("cab"))[RUN.labels]
    first, second = looks(RUN, ipviz.replay(X, [THIRDS.astype(str), renamed]))
    assert colours(first, RUN.labels) == colours(second, renamed)
    assert len(set(second.values())) == len(second)


def test_runs_from_one_start_look_alike_at_that_start():
    renamed = (THIRDS + 1) % 3
    first, second = looks(ipviz.replay(X, [THIRDS]), ipviz.replay(X, [renamed, (THIRDS + 2) % 3]))
    assert colours(first, THIRDS) == colours(second, renamed)


def test_a_cluster_that_the_first_run_lacks_gets_a_colour_of_its_own():
    finer = np.where(np.arange(24) < 2, 0, THIRDS + 1)
    first, second = looks(ipviz.replay(X, [THIRDS]), ipviz.replay(X, [finer]))
    assert colours(first, THIRDS[2:]) == colours(second, finer[2:])
    assert second["0"] not in first.values()


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (X.astype(np.float32), {}),
        (pd.DataFrame(X), {"metric": "manhattan", "aggregate": "median"}),
        (X, {"metric": "cosine"}),
        (X, {"metric": "gower"}),
        (X, {"sample_weight": np.arange(24) % 3}),
        (sparse.csr_array(X), {}),
        (squareform(pdist(X)), {"metric": "precomputed"}),
    ],
)
def test_the_same_rows_in_any_form_are_drawn_by_their_features(data, options):
    page = ipviz.side_by_side({"other": ipviz.cluster(data, 2, **options), "run": RUN}).to_html()
    assert scene_in(page)["caption"] == scene_in(RUN.to_html())["caption"]


def edited(row, by):
    data = X.copy()
    data[row, 0] += by
    return data


@pytest.mark.parametrize(
    ("data", "metric", "why"),
    [
        (X[:-1], "euclidean", "24 rows and the other 23"),
        (X[::-1], "euclidean", "their order"),
        (X[:, :2], "euclidean", "their values"),
        (edited(17, 1e-3), "euclidean", "their values"),
        (edited(17, 0.1), "cosine", "their values"),
        (squareform(pdist(edited(3, 0.1))), "precomputed", "distances differ"),
    ],
)
def test_runs_of_different_data_are_refused(data, metric, why):
    with pytest.raises(ValueError, match=f"'a' and 'b' are runs of different data.*{why}"):
        ipviz.side_by_side({"a": RUN, "b": ipviz.cluster(data, 3, metric=metric)})


def test_data_far_from_the_origin_is_told_apart():
    runs = {seed: ipviz.cluster(1e9 + np.roll(X, seed, axis=0), 2) for seed in (0, 1)}
    with pytest.raises(ValueError, match="different data"):
        ipviz.side_by_side(runs)


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ([RUN, RUN], "dictionary"),
        ({"a": RUN}, "2 to 4 runs"),
        (dict.fromkeys("abcde", RUN), "not 5"),
        ({"a": RUN, "b": RUN.labels}, "'b' must be a Run"),
    ],
)
def test_other_arguments_are_refused(runs, message):
    with pytest.raises(ValueError, match=message):
        ipviz.side_by_side(runs)


def test_names_may_come_once_only_and_a_frame_is_ascii_for_marimos_sake():
    pair = ipviz.side_by_side({"α = 1": RUN, "again": RUN})
    names = [f"Ω{row}" for row in range(24)]
    assert scene_in(pair.to_html(iter(names)))["names"] == names
    for shown, page in ((pair.show(names), pair.to_html(names)), (RUN.show(), RUN.to_html())):
        frame = shown._repr_html_()
        assert frame.isascii()
        assert html.unescape(re.search('srcdoc="([^"]*)"', frame)[1]) == page
