"""A second run differs from the first in one respect, and travels in the link."""

from dataclasses import replace

import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from ipviz.app.state import links
from ipviz.datasets import Recipe
from ipviz.job.rivals import Rival, rival_titles, rivals_for, run_rival
from ipviz.job.search import fit_settings, run_search
from ipviz.job.settings import Settings

RECIPE = Recipe("blobs", n=70, centres=4, noise=0.9)
DATA = RECIPE.build()
SEARCHES = ("auto", "local-search", "merge-split", "fast", "k-means", "alpha", "prefer")


@pytest.mark.parametrize("start", ["random", "k-center", "labels", None])
@pytest.mark.parametrize("algorithm", ["auto", "merge-split", "separated"])
def test_every_rival_on_offer_runs_and_shares_the_start(algorithm, start):
    settings = fit_settings(Settings(k=3, algorithm=algorithm, alpha=1, start=start, seed=5), DATA)
    run = run_search(DATA, settings)
    for kind in rivals_for(DATA, settings):
        second = run_rival(DATA, settings, run, Rival(kind))
        assert len(set(rival_titles(DATA, settings, Rival(kind)))) == 2
        assert len(set(second.labels)) == settings.k
        if algorithm != "separated" and kind in SEARCHES:
            assert adjusted_rand_score(run.labels_at(0), second.labels_at(0)) == 1, kind


def test_k_means_ends_where_scikit_learn_does_from_that_start():
    settings = Settings(k=4, algorithm="local-search", alpha=1, start="k-center")
    run = run_search(DATA, settings)
    centres = [DATA.X[run.labels_at(0) == code].mean(axis=0) for code in range(4)]
    expected = KMeans(4, init=centres, n_init=1, tol=0).fit_predict(DATA.X)
    assert (
        adjusted_rand_score(run_rival(DATA, settings, run, Rival("k-means")).labels, expected) == 1
    )


def test_another_alpha_is_used_and_k_means_needs_centres():
    settings = Settings(start="random")
    run = run_search(DATA, settings)
    assert run_rival(DATA, settings, run, Rival("alpha", 1.25)).alpha == 1.25
    assert "k-means" not in rivals_for(replace(DATA, metric="gower"), settings)


@pytest.mark.parametrize("rival", [Rival("k-means"), Rival("alpha", 1.25), Rival("prefer")])
def test_a_rival_and_a_step_past_the_first_run_survive_the_link(rival):
    state = links.from_query(RECIPE.to_query())
    state.compare_with(rival)
    again = links.from_query(links.to_query(state) | {"step": "5000"})
    again.accept(run := run_search(again.dataset, again.settings))
    assert (again.rival, again.notices, again.step) == (rival, [], len(run.steps) - 1)
    assert links.to_query(again)["step"] == "5000"


def test_a_rival_that_does_not_suit_is_set_aside_and_comes_back():
    assert "with=line was ignored" in links.from_query({"with": "line"}).notices[0]
    state = links.from_query({"with": "prefer"})
    state.pick_algorithm("fast")
    assert "with" not in links.to_query(state)
    state.pick_algorithm("auto")
    assert links.to_query(state)["with"] == "prefer"
