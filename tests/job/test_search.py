import dataclasses

import pytest

from ipviz.algorithms.registry import ALGORITHMS
from ipviz.app.state import links
from ipviz.datasets import Recipe
from ipviz.job.presets import build_preset
from ipviz.job.search import algorithms_for, fit_settings, run_search, starts_for
from ipviz.job.settings import Settings
from ipviz.tables import Dataset

LINE = Recipe("blobs", n=9, centres=2, dimensions=1).build()


@pytest.mark.parametrize("entry", ALGORITHMS, ids=lambda e: f"{e.name}-{e.aggregates[0]}")
def test_every_combination_on_offer_runs(entry):
    assert entry in algorithms_for(LINE)
    for aggregate in entry.aggregates:
        for start in starts_for(LINE, entry) or ["random"]:
            wish = Settings(k=3, algorithm=entry.name, aggregate=aggregate, alpha=2, start=start)
            settings = fit_settings(wish, LINE)
            assert (settings.algorithm, settings.aggregate) == (entry.name, aggregate)
            assert len(set(run_search(LINE, settings).labels)) == (2 if start == "labels" else 3)


def test_auto_repairs_given_labels_under_the_min_though_it_needs_no_start():
    wish = Settings(k=2, aggregate="min", start="labels")
    assert fit_settings(wish, LINE) == wish
    assert run_search(LINE, wish).labels_at(0).tolist() == LINE.labels.tolist()
    assert starts_for(Dataset.from_points([0, 1, 2]), wish.entry) == []


def test_algorithms_that_cannot_take_the_data_are_not_offered():
    dataset = Recipe("uniform", n=300).build()
    assert not {"line", "exhaustive"} & {entry.name for entry in algorithms_for(dataset)}
    wish = Settings(k=900, algorithm="line", start="labels")
    assert fit_settings(wish, dataset) == Settings(k=300)


@pytest.mark.parametrize(
    ("name", "status", "kind"),
    [
        ("villages", "stable", "move"),
        ("cut-town", "stable", "move"),
        ("wasted-clusters", "stable", "merge"),
        ("no-way-out", "cycle", "move"),
    ],
)
def test_each_scene_shows_what_it_is_for(name, status, kind):
    run = run_search(*build_preset(name))
    assert (run.status, run.steps[1].kind) == (status, kind)


def test_a_saved_result_opens_at_its_own_clustering():
    state = links.from_query({"algorithm": "separated"})
    state.replace_dataset(dataclasses.replace(LINE, restored=True))
    assert run_search(state.dataset, state.settings).labels_at(0).tolist() == LINE.labels.tolist()


def test_trying_an_example_does_not_lose_the_visitors_data():
    state, own = links.from_query({}), Dataset.from_points([0, 1, 2])
    state.replace_dataset(own)
    state.replace_dataset(Recipe("moons", centres=2).build(), Recipe("moons", centres=2))
    assert (state.own_dataset, state.settings.k) == (own, 2)
