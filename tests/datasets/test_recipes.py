"""Generators, samples, and the recipes that rebuild them from a link."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from sklearn.metrics import silhouette_score

from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.paths import APP_FOLDER, DATA_FOLDER


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize(("n", "centres", "dimensions"), [(2, 50, 1), (7, 7, 2), (101, 1, 5)])
def test_a_generator_gives_what_was_asked_and_follows_its_seed(name, n, centres, dimensions):
    def points(seed):
        return Recipe(name, n, centres, dimensions=dimensions, seed=seed).build().X

    assert points(0).shape == (n, dimensions)
    assert np.isfinite(points(0)).all()
    assert np.array_equal(points(0), points(0))
    assert not np.array_equal(points(0), points(1))


def test_the_shapes_are_what_they_are_called():
    blobs, noisy = Recipe("blobs").build(), Recipe("blobs", noise=2).build()
    assert silhouette_score(blobs.X, blobs.labels) > 0.5 > silhouette_score(noisy.X, noisy.labels)
    _, sizes = np.unique(Recipe("uneven").build().labels, return_counts=True)
    assert sizes.max() > 8 * sizes.min()
    radii = np.linalg.norm(Recipe("rings", centres=2, noise=0).build().X, axis=1)
    assert set(radii.round(9)) == {3, 6}
    outliers = Recipe("outliers").build()
    reach, stray = np.linalg.norm(outliers.X, axis=1), outliers.labels == "outlier"
    assert reach[stray].min() > reach[~stray].max()


def test_a_link_gives_the_same_points_in_every_release():
    first = [Recipe(name, n=10, seed=3).build().X[0].round(4).tolist() for name in GENERATORS]
    assert first == [
        [-3.1443, 0.9334],
        [-1.6136, -0.9834],
        [3.9464, 0.9223],
        [2.6663, 1.3966],
        [3.2932, -7.3315],
        [-4.1435, -2.6319],
    ]


@pytest.mark.parametrize(
    ("name", "shape", "groups"),
    [
        ("iris", (150, 4), 3),
        ("wine", (178, 13), 3),
        ("breast-cancer", (569, 30), 2),
        ("digits", (1797, 61), 10),
        ("gapminder", (142, 3), 5),
    ],
)
def test_samples(name, shape, groups):
    dataset = Recipe(name).build()
    assert dataset.X.shape == shape
    assert len(set(dataset.column(SAMPLES[name].group))) == len(set(dataset.labels)) == groups
    assert ("Chile" in dataset.names.tolist()) == (name == "gapminder")


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(),
        Recipe("rings", 1_000_000, 3, 0.15, 10, 2**32 - 1),
        Recipe("iris", features=("petal width (cm)",), scaling="range", metric="manhattan"),
    ],
)
def test_a_recipe_round_trips_through_strings(recipe):
    query = recipe.to_query()
    assert all(isinstance(value, str) for value in query.values())
    assert Recipe.from_query({**query, "k": "3"}) == recipe


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"data": "cubes"}, "'data' must be one of blobs"),
        ({"n": "1000001"}, "'n' must be a whole number from 2 to 1,000,000"),
        ({"n": "2.5"}, "'n' must be a whole number"),
        ({"noise": "nan"}, "'noise' must be a number"),
        ({"seed": "-1"}, "'seed' must be"),
        ({"n": "1000000", "dimensions": "100"}, "at most 20 dimensions"),
        ({"metric": "precomputed"}, "'metric' must be one of"),
        ({"data": "iris", "features": "beak"}, "no column 'beak'"),
    ],
)
def test_a_bad_recipe_names_its_setting(query, cause):
    with pytest.raises(ValueError, match=cause):
        Recipe.from_query(query).build()


def test_generating_data_loads_no_heavy_library():
    code = "import sys, ipviz.datasets as d; d.Recipe().build(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=APP_FOLDER, text=True)
    heavy = {"sklearn", "plotly", "streamlit", "umap", "python_calamine", "charset_normalizer"}
    assert heavy.isdisjoint(loaded.split())


def test_the_example_files_are_what_their_script_writes(tmp_path):
    runpy.run_path(str(APP_FOLDER / "scripts" / "make_examples.py"))["main"](tmp_path)
    written = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert written == {
        name: (DATA_FOLDER / name).read_text("utf-8") for name in ("towns.csv", "ferries.csv")
    }
