"""The edits that the Data page makes to a visitor's state."""

import pytest

import ipviz
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.datasets import Recipe
from ipviz.job.settings import Settings
from ipviz.paths import DATA_FOLDER
from ipviz.tables import result_csv


def finish(editor):
    if editor.pending:
        editor.accept(editor.pending.loaded())
    return editor.state.dataset


@pytest.fixture
def editor():
    editor = DataEditor(AppState(Recipe().build(), Settings(), Recipe()))
    editor.open((DATA_FOLDER / "towns.csv").read_bytes(), "towns.csv")
    finish(editor)
    return editor


@pytest.mark.parametrize(
    "fail",
    [
        lambda editor: editor.open(b"", "empty.csv"),
        lambda editor: editor.reread(matrix=True),
        lambda editor: editor.choose(features=()),
        lambda editor: editor.follow(Recipe(), n=1_000_000, dimensions=100),
    ],
)
def test_a_failed_edit_leaves_the_data_in_place(editor, fail):
    before = editor.state.dataset
    fail(editor)
    finish(editor)
    assert editor.problem and editor.state.dataset is before
    editor.dismiss()
    assert editor.problem is None and editor.file.dataset is before


def test_an_edit_that_fails_can_be_completed_by_the_next(editor):
    editor.choose(metric="haversine")
    finish(editor)
    assert editor.problem
    editor.choose(features=("green_percent", "median_age"))
    finish(editor)
    assert (editor.problem, editor.state.dataset.metric) == (None, "haversine")
    editor.follow(Recipe("iris"))
    editor.follow(editor.recipe, features=())
    assert editor.problem and editor.recipe.features == ()
    editor.follow(editor.recipe, features=("petal width (cm)",))
    assert (editor.problem, editor.state.dataset.X.shape) == (None, (150, 1))


def test_chosen_labels_become_the_start(editor):
    editor.check("region")
    finish(editor)
    assert (editor.state.settings.start, editor.state.settings.k) == ("labels", 3)
    editor.find_clusters()
    editor.choose(scaling="none")
    finish(editor)
    assert editor.state.settings.start == "random"


def test_a_former_clustering_stays_out_and_finding_clusters_brings_rows_back(editor):
    rows = [f"{x}.5,{x * x % 7}.5,{x % 3 - 1},{x % 2}" for x in range(12)]
    editor.open("\n".join(["x,y,a,b", *rows]), "two.csv")
    finish(editor)
    for column in "ba":
        editor.check(column)
        finish(editor)
    assert (editor.state.dataset.feature_columns, editor.state.dataset.n_points) == (("x", "y"), 8)
    editor.find_clusters()
    assert (finish(editor).feature_columns, editor.state.dataset.n_points) == (("x", "y"), 12)


def test_reading_another_way_keeps_the_choices_that_still_suit(editor):
    editor.choose(labels="region", metric="manhattan", drop_rows=(1,))
    finish(editor)
    editor.reread(keep_totals=True)
    dataset = finish(editor)
    assert (dataset.label_column, dataset.metric, dataset.rows[0]) == ("region", "manhattan", 0)
    editor.reread(skip=1, header=False)
    assert (finish(editor).label_column, editor.problem) == (None, None)


def test_a_new_metric_brings_its_own_scaling(editor):
    editor.choose(scaling="range")
    editor.choose(metric="manhattan")
    assert (finish(editor).metric, editor.state.dataset.scaling) == ("manhattan", "standard")


def test_reading_can_be_stopped_and_changes_nothing(editor):
    def stop(message, fraction):
        raise KeyboardInterrupt

    before = editor.state.dataset
    editor.open("x,y\n1,2\n3,5\n", "next.csv")
    with pytest.raises(KeyboardInterrupt):
        editor.pending.loaded(stop)
    editor.dismiss()
    assert editor.file.dataset is editor.state.dataset is before


def test_a_reopened_result_keeps_its_features_when_another_setting_changes(editor):
    editor.choose(features=("rent", "median_age"))
    run = ipviz.cluster(finish(editor).X, 3)
    editor.open(result_csv(editor.state.dataset, run.labels, run.audit), "result.csv")
    finish(editor)
    editor.choose(scaling="none")
    finish(editor)
    assert editor.state.dataset.feature_names == ("rent", "median_age")
    assert editor.state.dataset.labels.tolist() == run.labels.tolist()
