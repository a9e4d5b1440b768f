"""Browsing loses nothing: what the app changed for one choice, it changes back."""

from dataclasses import replace

import pytest

from ipviz.algorithms.registry import ALGORITHMS
from ipviz.app.state import links
from ipviz.datasets import Recipe
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS, build_preset
from ipviz.job.search import usual_settings
from ipviz.job.settings import Settings
from ipviz.tables import Dataset

NAMES = list(dict.fromkeys(entry.name for entry in ALGORITHMS))
UPLOAD = Dataset.from_points([[0, 1], [1, 0], [5, 5], [6, 5], [9, 0]] * 4, title="mine.csv")


@pytest.fixture
def state():
    return links.from_query({})


@pytest.mark.parametrize("first", NAMES)
def test_any_two_algorithms_and_then_auto_give_the_opening_demo(state, first):
    for second in NAMES:
        for name in (first, second, "auto"):
            state.pick_algorithm(name)
            assert state.settings.algorithm == name
        assert (state.recipe, state.settings) == (OPENING_RECIPE, OPENING_SETTINGS)


@pytest.mark.parametrize("name", ["local-search", "merge-split", "fast"])
def test_a_search_starts_at_1_but_a_link_keeps_the_papers_threshold(state, name):
    state.pick_algorithm(name)
    assert state.settings.alpha == 1
    assert links.from_query({"algorithm": name, "alpha": "default"}).settings.alpha is None


def test_what_the_visitor_chose_outlasts_an_algorithm_that_cannot_use_it(state):
    state.change_settings(aggregate="median", start="k-center", alpha=1.5)
    chosen = state.settings
    for name in ("single-linkage", "auto"):
        state.pick_algorithm(name)
    assert state.settings == chosen


def test_a_link_or_a_scene_does_not_pass_on_what_its_algorithm_imposed(state):
    state.pick_algorithm("single-linkage")
    arrived = links.from_query(links.to_query(state))
    arrived.pick_algorithm("auto")
    assert arrived.settings == OPENING_SETTINGS
    state.open(*build_preset("chains"), construction="chains")
    state.pick_algorithm("local-search")
    assert state.settings == Settings(k=3, algorithm="local-search", alpha=1, start="random")


def test_leaving_a_scene_brings_back_the_upload_and_its_settings(state):
    state.replace_dataset(UPLOAD)
    state.change_settings(k=2, seed=5)
    chosen = state.settings
    state.show_preset("regroup")
    state.show_preset("restless")
    state.leave_preset()
    assert (state.dataset, state.settings) == (UPLOAD, chosen)


def test_an_upload_does_not_inherit_a_high_threshold(state):
    state.open(*build_preset("median-strays"), construction="median-strays")
    state.replace_dataset(UPLOAD)
    assert state.settings == Settings(start="random")


def test_an_example_keeps_the_algorithm_under_study_but_not_its_threshold(state):
    state.open(*build_preset("median-strays"), construction="median-strays")
    moons = Recipe("moons", centres=2)
    state.replace_dataset(moons.build(), moons)
    assert state.settings == Settings(k=2, algorithm="local-search", alpha=1, start="random")


def test_reset_keeps_an_upload_and_else_returns_to_the_first_screen(state):
    state.replace_dataset(UPLOAD)
    state.change_settings(k=2, aggregate="max")
    state.reset()
    assert (state.dataset, state.settings) == (UPLOAD, usual_settings(UPLOAD))
    state.show_preset("strays")
    state.reset()
    assert links.to_query(state) == links.to_query(links.from_query({}))
    assert state.own_dataset is UPLOAD


def test_data_sent_to_play_never_replaces_the_upload(state):
    state.replace_dataset(UPLOAD)
    drawing = replace(UPLOAD, X=UPLOAD.X + 1)
    state.open(drawing, Settings(k=2))
    assert (state.own_dataset, state.guest.dataset) == (UPLOAD, drawing)


@pytest.mark.parametrize(
    ("algorithm", "larger"), [("exhaustive", {"n": 20}), ("line", {"n": 8, "dimensions": 2})]
)
def test_an_algorithm_that_cannot_take_the_new_data_gives_way_with_a_notice(algorithm, larger):
    state = links.from_query({"data": "blobs", "n": "8", "dimensions": "1", "algorithm": algorithm})
    title, recipe = state.settings.entry.title, Recipe("blobs", **larger)
    state.replace_dataset(recipe.build(), recipe)
    assert state.settings.algorithm == "auto"
    assert state.notices[0].startswith(f"{title} cannot take this data, so Auto runs")
