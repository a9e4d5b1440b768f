"""`Run.to_html` and `Run.show`, without a browser."""

import base64
import html
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics.pairwise import haversine_distances

import ipviz
from ipviz.distances.metrics import measure

LINE = [[0], [1], [2], [6], [7], [20]]


def scene_in(page):
    return json.loads(
        json.loads(re.search(r'\((\{"recording".*\})\);</script>', page)[1])["recording"]
    )


@pytest.mark.parametrize(
    ("X", "names", "expected"),
    [
        (LINE, None, [f"Point {row}" for row in range(6)]),
        (pd.DataFrame(LINE, index=list("abcdef")), None, list("abcdef")),
        (pd.DataFrame(LINE, index=range(10, 16)), None, [f"Point {row}" for row in range(10, 16)]),
        (pd.DataFrame(LINE, index=list("abcdef")), pd.Series(range(6)), list("012345")),
    ],
)
def test_rows_are_called_what_finds_them_in_python(X, names, expected):
    assert scene_in(ipviz.cluster(X, 2).to_html(names))["names"] == expected


@pytest.mark.parametrize("names", [["a"], "abcdef", 6, np.zeros((6, 2))])
def test_unusable_names_are_refused(names):
    with pytest.raises(ValueError, match="names"):
        ipviz.cluster(LINE, 2).to_html(names)


def floats_in(packed):
    return np.frombuffer(base64.b64decode(packed["base64"]), "<f8")


def distances_sent(run):
    space = scene_in(run.to_html())["space"]
    values = floats_in(space["values"]).reshape(-1, space["width"])
    if space["metric"] == "precomputed":
        return values
    return measure(values[:, None], values, space["metric"])


COUNTS = np.random.default_rng(0).poisson(1.5, (30, 8)).astype(float)[[*range(30), 0, 0]]


@pytest.mark.parametrize(
    "metric", ["euclidean", "cosine", "correlation", "sqeuclidean", "braycurtis", "hamming"]
)
def test_the_page_gets_the_distances_of_the_run(metric):
    run = ipviz.cluster(COUNTS, 3, metric=metric)
    assert distances_sent(run) == pytest.approx(squareform(pdist(COUNTS, metric)), abs=1e-12)


def test_the_page_gets_distances_on_the_globe_by_gower_and_by_a_function():
    places = np.random.default_rng(0).uniform(-1, 1, (12, 2))
    run = ipviz.cluster(places, 2, metric="haversine")
    assert distances_sent(run) == pytest.approx(haversine_distances(places), abs=1e-12)

    mixed = pd.DataFrame({"size": [0, 4, 8, None], "kind": ["a", "b", "c", "a"]})
    run = ipviz.cluster(mixed, 2, metric="gower")
    assert distances_sent(run)[0] == pytest.approx([0, 0.75, 1, 0])

    run = ipviz.cluster(LINE, 2, metric=lambda a, b: abs(a[0] - b[0]) ** 0.5)
    assert distances_sent(run) == pytest.approx(np.sqrt(squareform(pdist(LINE))))


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["euclidean", "correlation"])
@pytest.mark.parametrize("width", [8, 40_000])
def test_the_page_gets_the_distances_between_sparse_rows(metric, width):
    dense = np.pad(COUNTS, ((0, 0), (0, width - 8)))
    run = ipviz.cluster(sparse.csr_array(dense), 3, metric=metric)
    assert distances_sent(run) == pytest.approx(squareform(pdist(dense, metric)), abs=1e-9)


@pytest.mark.slow
def test_large_sparse_rows_are_drawn_without_being_made_dense():
    rows = sparse.hstack([np.arange(700.0)[:, None], sparse.csr_array((700, 10**5))], "csr")
    scene = scene_in(ipviz.cluster(rows, 2).to_html())
    assert scene["space"] is None
    assert abs(np.corrcoef(floats_in(scene["x"]), np.arange(700))[0, 1]) == pytest.approx(1)


def test_show_wraps_the_same_page_in_a_frame():
    run = ipviz.cluster(LINE, 2)
    assert (
        html.unescape(re.search('srcdoc="([^"]*)"', run.show()._repr_html_())[1]) == run.to_html()
    )


def test_nothing_for_notebooks_loads_streamlit():
    code = (
        f"import ipviz, sys; run = ipviz.cluster({LINE}, 2, init='random'); run.show();"
        "run.audit.plot(); run.audit.to_frame(); sys.exit('streamlit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
