"""Names, the columns that are not features, and a drained result, wherever they are shown."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import ipviz
from ipviz.studies.audited import clustering_csv, from_labels
from ipviz.studies.comparison import Bench, Terms
from ipviz.studies.meaning import profiles
from ipviz.studies.naming import ClusterNames, renamed
from ipviz.studies.verdict import judge_run
from ipviz.tables import Choices, Dataset, prepare, read_table
from ipviz.viewer.report.page import report_html
from tests.app.test_study_pages import html_of, labelled_table, visit, with_upload

RNG = np.random.default_rng(0)
GROUPS = np.arange(120) % 3
CUSTOMERS = pd.DataFrame(
    {
        "spend": (RNG.normal(size=120) + 12 * GROUPS).round(2),
        "visits": (RNG.normal(size=120) + 12 * (GROUPS == 1)).round(2),
        "churn": np.where(RNG.random(120) < np.array([0.05, 0.2, 0.7])[GROUPS], "yes", "no"),
        "age": RNG.integers(20, 40, 120) + 20 * GROUPS,
        "homes": RNG.integers(1, 9, 120),
    }
)


def customers(**choices):
    table = read_table(CUSTOMERS.to_csv(index=False), "customers.csv")
    return from_labels(
        prepare(table, Choices(features=("spend", "visits"), **choices)), GROUPS, "mean", 1
    )


def rename(app, *names):
    for field, name in zip(app.text_input, names, strict=False):
        field.set_value(name)
    return next(each for each in app.button if each.label == "Save names").click().run()


def test_clusters_are_described_by_the_columns_that_are_not_features():
    audited = customers()
    rates = (CUSTOMERS["churn"] == "yes").groupby(GROUPS).mean()
    ages, report = CUSTOMERS["age"].groupby(GROUPS).mean(), report_html(audited)
    for profile in profiles(audited):
        others = {trait.column: trait.value for trait in profile.others}
        assert others["churn"] == f"yes ({100 * rates[profile.code]:g}%)"
        assert float(others["age"]) == pytest.approx(ages[profile.code], abs=0.06)
        assert others["churn"] in report
    assert "churn = yes" in profile.also and "homes" not in profile.also


def test_with_weights_sizes_are_given_both_ways_and_the_report_names_the_pins():
    audited = customers(weights="homes")
    weight = CUSTOMERS["homes"][GROUPS == 0].sum()
    assert re.search(f"has 40 points .* Its weight is {weight} ", profiles(audited)[0].sentence)
    report = report_html(audited, before=audited, pinned=[4, 76])
    assert "Points in" in report and "Weight in" in report
    assert "<bdi>Row 5</bdi>, <bdi>Row 77</bdi>." in report


@pytest.mark.parametrize("names", [("NA", "=1+1", 'Zoë, "VIP"'), ("-1", "<b>", "07")])
def test_names_survive_the_csv(names):
    audited = renamed(customers(), dict(zip("012", names, strict=True)))
    reopened = prepare(read_table(audited.csv(), "result.csv"))
    assert reopened.labels.tolist() == [names[group] for group in GROUPS]


def test_names_belong_to_one_clustering_and_must_differ():
    names = ClusterNames()
    names.give(GROUPS, {"0": " Big  spenders ", "1": "", "2": "2"})
    assert names.of(GROUPS) == {"0": "Big spenders"}
    assert names.of(GROUPS[::-1]) == {}
    with pytest.raises(ValueError, match="Two clusters are called '1'"):
        names.give(GROUPS, {"0": "1", "1": "", "2": "2"})


def test_a_stable_result_opens_on_its_profiles_and_its_names_reach_play_and_the_csv():
    app = visit("inspect")
    assert [tab.label for tab in app.tabs] == ["Points", "Profiles", "Spread", "More…"]
    assert "Cluster Loyal has" in html_of(rename(app, "Loyal"))
    assert "Two clusters" in rename(app, "Same", "Same").error[0].value
    state = app.session_state["ipviz-state"]
    run = state.result.run
    assert (
        visit("inspect", state).session_state["ipviz-state"].result.run.cluster_names[0] == "Loyal"
    )
    saved = pd.read_csv(io.BytesIO(clustering_csv(state.dataset, run, -1)), dtype=str)
    assert (saved["cluster"] == "Loyal").tolist() == (state.result.found.labels == 0).tolist()
    assert "Loyal" in set(saved["envied_cluster"])
    assert "Cluster 0 has" in html_of(rename(app, "", "1"))


def test_the_names_of_ones_own_clusters_follow_them_into_a_repair():
    app = with_upload("inspect", labelled_table("cluster")[0])
    assert "More…" not in [tab.label for tab in app.tabs]
    app.session_state["inspect-view"] = "Profiles"
    state, editor = app.session_state["ipviz-state"], app.session_state["ipviz-editor"]
    state.cluster_names.give(state.dataset.labels, {"0": "Low", "1": "Mid", "2": "High"})
    assert "High" in html_of(visit("inspect", state, editor, tab="repair"))
    state.change_settings(start="labels")
    state.accept(ipviz.cluster(state.dataset.X, 3, init=state.dataset.labels))
    assert state.result.run.cluster_names.tolist() == ["Low", "Mid", "High"]


def test_a_drained_result_has_remedies_that_work_and_is_flagged_on_compare():
    X = np.random.default_rng(0).standard_t(3, (300, 20))
    dataset = Dataset.from_points(X)
    sizes, looser = judge_run(dataset, ipviz.cluster(X, 3)).warnings
    limits = {name: getattr(sizes.remedy.value, name) for name in ("min_size", "max_size")}
    assert judge_run(dataset, ipviz.cluster(X, 3, **limits)).warnings == ()
    # A larger α undoes the swelling. An outlier may still be alone, which the verdict then says.
    assert "Nearly everything" in sizes.text
    eased = ipviz.cluster(X, 3, alpha=looser.remedy.value)
    assert eased.status == "stable" and np.bincount(eased.labels).max() < 200
    (score,) = Bench(dataset).compare(["auto"], Terms(k=3)).scores
    assert score.verdict.warnings[0].text == sizes.text
