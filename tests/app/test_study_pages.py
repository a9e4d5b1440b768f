"""Inspect and Compare, without a browser."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_samples
from sklearn.preprocessing import scale
from streamlit.testing.v1 import AppTest

from ipviz import thresholds
from ipviz.app.inspect.inspection import VIEWS
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.state.links import from_query
from ipviz.job.settings import Settings
from ipviz.paths import APP_FOLDER
from ipviz.studies.repair import Repairer
from ipviz.tables import Dataset


def on_page(page):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    return app.switch_page(f"pages/{page}.py")


def visit(page, state=None, editor=None, **query):
    app = on_page(page)
    app.query_params.update(query)
    if state is not None:
        app.session_state["ipviz-state"] = state
        app.session_state["ipviz-editor"] = editor or DataEditor(state)
    assert not app.run().exception
    return app


def with_upload(page, text):
    app = on_page(page)
    app.session_state["ipviz-state"] = state = from_query({})
    app.session_state["ipviz-editor"] = editor = DataEditor(state)
    editor.open(text, "mine.csv")
    assert not app.run().exception
    return app


def html_of(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


def labelled_table(column):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(40, 2)).round(2), columns=["x", "y"])
    table[column] = np.digitize(table["x"] + rng.normal(size=40), [-0.5, 0.5])
    envious = (silhouette_samples(scale(table[["x", "y"]]), table[column]) < 0).sum()
    return table.to_csv(index=False), f"{envious} of 40 points are envious"


def test_inspect_opens_on_a_column_that_is_named_as_a_clustering():
    text, verdict = labelled_table("cluster")
    assert verdict in html_of(with_upload("inspect", text))


def test_a_numeric_column_chosen_on_inspect_stops_being_a_feature():
    text, verdict = labelled_table("v3")
    app = with_upload("inspect", text)
    assert "its last" in html_of(app)
    assert verdict in html_of(app.selectbox("inspect-source").select("column:v3").run())
    assert app.session_state["ipviz-state"].dataset.feature_columns == ("x", "y")


def test_a_step_chosen_in_play_comes_before_the_visitors_clustering():
    app = with_upload("inspect", labelled_table("cluster")[0])
    app.selectbox("inspect-source").select("run").run()
    app.selectbox("inspect-source").select("column:cluster").run()
    app.session_state["ipviz-state"].go_to(1)
    assert "Step 1." in html_of(app.run())


@pytest.mark.parametrize("page", ["inspect", "compare"])
def test_a_doubt_stands_beside_the_verdict_with_its_way_out(page):
    rows = [f"{x % 7}.5,{x % 5}.25" for x in range(20)]
    app = with_upload(page, "\n".join(["x,y", *rows[:9], "9990.5,7020.5", *rows[9:]]))
    assert any("far from all others" in warning.value for warning in app.warning)
    app.button("ipviz-remedy-doubt-0").click().run()
    assert not any("far from all others" in warning.value for warning in app.warning)
    assert app.session_state["ipviz-state"].dataset.n_points == 20


@pytest.mark.parametrize("page", ["inspect", "compare"])
def test_a_doubted_reading_is_never_green(page):
    alike = 100 - 9 * np.abs(np.subtract.outer(*[np.array([0, 1, 2, 5, 6, 7, 10])] * 2))
    rows = ["\t".join([name, *map(str, alike[at, :at])]) for at, name in enumerate("ABCDEFG")]
    app = with_upload(page, "\n".join(rows))
    assert '"ipviz-neutral">Stable' in html_of(app)
    assert '"ipviz-good"' not in html_of(app)
    assert '"ipviz-good">Stable' in html_of(app.button("ipviz-remedy-doubt-0").click().run())


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["braycurtis", "cosine", "gower", "precomputed"])
def test_every_view_agrees_with_scikit_learn_under_other_metrics(metric):
    rng = np.random.default_rng(1)
    counts, labels = rng.poisson(rng.gamma(1, 30, (3, 4)).repeat(8, axis=0)), np.arange(24) // 8
    labels[[0, 9]] = 2
    table = pd.DataFrame(counts + 0.5, columns=list("abcd"))
    if metric == "gower":
        table.loc[3, "a"], table["kind"] = np.nan, rng.choice(["up", "down"], 24)
        numbers = table[list("abcd")].to_numpy()
        gaps = np.abs(numbers[:, None] - numbers) / (np.nanmax(numbers, 0) - np.nanmin(numbers, 0))
        kinds = table["kind"].to_numpy(dtype=str)
        D = np.nanmean(np.dstack([gaps, kinds[:, None] != kinds]), axis=2)
    else:
        D = squareform(pdist(table, metric.replace("precomputed", "cityblock")))
    if metric == "precomputed":
        names = [f"p{row}" for row in range(24)]
        table = pd.DataFrame(D, names, names).reset_index(names="name")
    if metric != "gower":
        table["kind"] = rng.choice(["up", "down"], 24)
    envious = (silhouette_samples(D, labels, metric="precomputed") < 0).sum()

    app = with_upload("data", table.assign(cluster=labels).to_csv(index=False))
    editor = app.session_state["ipviz-editor"]
    if metric != "precomputed":
        editor.choose(metric=metric)
        assert not app.run().exception
    for page, views in (("inspect", VIEWS), ("compare", ["Table"])):
        app = visit(page, editor.state, editor)
        for view in views:
            app.session_state["ipviz-tabs"][f"{page}-view"] = view
            assert f"{envious} of 24 points are envious" in html_of(app.run())
            assert not app.error


def test_a_lopsided_result_says_so_and_offers_the_limit():
    points = np.r_[np.linspace(0, 1, 58), 90, 91]
    dataset = Dataset.from_points(points)
    state = AppState(dataset, Settings(k=2), own_dataset=dataset)
    assert "Lopsided: sizes 2 to 58" in html_of(visit("compare", state))
    app = visit("inspect", state)
    assert "Nearly everything" in app.warning[0].value
    assert not app.button("inspect-limit-sizes").click().run().warning
    assert np.bincount(state.result.run.labels).max() <= 45


def test_limits_that_clash_or_cannot_apply_say_so_in_the_pages_words():
    link = {"data": "gapminder", "labels": "continent", "tab": "repair", "repair_min_size": "90"}
    (error,) = visit("inspect", **link).error
    assert "“Smallest size” needs 450" in error.value
    assert (
        "yours are not applied" in visit("inspect", judge_aggregate="min", **link).warning[0].value
    )


def test_penguins_are_checked_by_the_column_that_is_suggested(shared_data):
    app = with_upload("data", (shared_data / "penguins.csv").read_text(encoding="utf-8"))
    editor = app.session_state["ipviz-editor"]
    editor.check(editor.state.dataset.likely_labels[0])
    shown = html_of(visit("inspect", editor.state, editor))
    assert "11 of 342 points are envious" in shown
    assert "Left out: 2 of 344 rows" in shown


def test_arrests_show_the_envy_that_their_own_column_would_hide(shared_data):
    table = pd.read_csv(shared_data / "USArrests.csv")
    table["km"] = KMeans(4, n_init=10, random_state=0).fit_predict(table.iloc[:, 1:])
    app = with_upload("inspect", table.to_csv(index=False))
    app.selectbox("inspect-source").select("column:km").run()
    assert "17 of 50 points are envious" in html_of(app)


@pytest.mark.slow
def test_a_verified_run_shows_no_envy_though_other_figures_are_estimates(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 1_000)
    link = {"data": "uniform", "n": "1500", "k": "3", "judge_alpha": "1.01"}
    for tab in ("who-envies-whom", "profiles"):
        shown = html_of(visit("inspect", tab=tab, **link))
        assert '"ipviz-good">Stable' in shown
        assert re.search(r"≈ 0\.\d", shown)
        assert not re.search(r"≈ 0[%< ]", shown)


def test_the_trade_on_large_data_waits_to_be_asked_for(monkeypatch):
    monkeypatch.setattr(Repairer, "is_slow", True)
    app = visit("inspect", data="iris", labels="species", tab="repair")
    assert len(app.get("plotly_chart")) == 1
    next(button for button in app.button if button.label == "Draw it").click().run()
    assert len(app.get("plotly_chart")) == 2


def test_envy_by_group_has_intervals():
    rows = [f"{x},{'ab'[x > 4]},{'rare' if x < 3 else 'usual'}" for x in range(1, 12)]
    app = with_upload("inspect", "\n".join(["x,cluster,kind", "11.5,a,rare", *rows]))
    app.session_state["ipviz-tabs"]["inspect-view"] = "Groups"
    assert "6.1% to 79.2%" in html_of(app.run())
    assert "33" not in html_of(app).partition("group-table")[2].partition("6.1%")[0]


def test_a_link_carries_the_limits_of_a_repair():
    limits = {"repair_max_moved": "4", "repair_keep_sizes": "50"}
    app = visit("inspect", data="gapminder", labels="continent", tab="repair", **limits)
    assert "with at most 4 moves and sizes within 50%" in html_of(app)


def test_a_link_sets_the_terms_of_a_comparison():
    terms = {"compare_k": "2", "judge_alpha": "1.5", "judge_aggregate": "max"}
    app = visit("compare", scene="no-way-out", k="3", tab="table", **terms)
    contest = app.session_state["ipviz-contest"]
    assert (contest.k, contest.alpha, contest.aggregate) == (2, 1.5, "max")
    assert app.session_state["compare-view"] == "Table"


def test_bad_settings_of_a_page_fall_back_with_a_notice():
    app = visit("inspect", tab="nowhere", judge_alpha="0", labels="nothing")
    assert all(word in app.warning[0].value for word in ("nowhere", "from 1 to", "nothing"))
    assert app.number_input[0].value == 1


def test_one_cluster_has_no_distances_to_compare():
    app = visit("inspect", k="1", tab="points")
    assert len(app.get("plotly_chart")) == 1


def test_methods_that_fail_for_one_reason_share_a_notice():
    dataset = Dataset.from_points([1, 1, 1, 2])
    app = visit("compare", AppState(dataset, Settings(k=3), own_dataset=dataset))
    (notice,) = (w.value for w in app.warning if "number of distinct points" in w.value)
    assert "auto" in notice
    assert "search** failed" in notice


def test_compare_starts_with_four_methods_and_no_two_lines_share_a_colour():
    points = np.random.default_rng(0).normal(size=8)
    dataset = Dataset.from_points(points, labels=points > 0)
    app = visit("compare", AppState(dataset, Settings(k=2), own_dataset=dataset))
    ticked = [box.label for box in app.checkbox if box.value]
    assert ticked == ["Your clustering", "auto", "local-search", "k-means"]
    contest = app.session_state["ipviz-contest"]
    contest.wanted, contest.last_k = {box.label: True for box in app.checkbox}, 2
    app.session_state["ipviz-tabs"]["compare-view"] = "Across k"
    lines = json.loads(app.run().get("plotly_chart")[0].proto.spec)["data"]
    assert len({line["line"]["color"] for line in lines}) == len(lines) == len(app.checkbox) > 10
