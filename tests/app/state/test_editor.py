"""The edits that the Data page makes to a visitor's state."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipviz
from ipviz.app.state.app_state import AppState
from ipviz.app.state.column_roles import ColumnRoles
from ipviz.app.state.editor import DataEditor, LabelsFile
from ipviz.datasets import Recipe
from ipviz.job.results import result_csv
from ipviz.job.settings import Settings
from ipviz.paths import DATA_FOLDER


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
    assert editor.state.settings.start is None
    assert editor.state.awaits_k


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


def roles_of(editor):
    file = editor.file
    return ColumnRoles.of(file.table, file.choices, file.dataset).by_column()


PEOPLE = "\n".join(
    ["who,kind,side,x,y,count,keep"]
    + [
        f"P{n},{'abc'[n % 3]},{'lr'[n % 2]},{n * 7 % 11}.5,{n * n % 13}.5,{n % 4 + 1},{n // 9}"
        for n in range(18)
    ]
)
SUITABLE = {
    "who": ["name", "feature", "unused"],
    "kind": ["feature", "name", "clustering", "group", "feature and group", "unused"],
    "side": ["feature", "clustering", "group", "unused"],
    "count": ["feature", "name", "clustering", "group", "weight", "feature and group", "unused"],
    "keep": ["feature", "clustering", "pin", "unused"],
    "y": ["feature", "weight", "unused"],
}
CHANGES = [(name, role) for name, roles in SUITABLE.items() for role in roles]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(["euclidean", "gower"]), st.lists(st.sampled_from(CHANGES), max_size=6))
def test_a_new_role_changes_only_its_column_and_the_one_that_had_it(metric, changes):
    editor = DataEditor(AppState(Recipe().build(), Settings(), Recipe()))
    editor.open(PEOPLE, "people.csv")
    editor.choose(metric=metric)
    finish(editor)
    for name, role in changes:
        taken = {"feature and group": "group", "feature": None}.get(role, role)
        expected = {
            other: ["feature"] if taken == "group" and held == ["feature and group"] else held
            for other, held in roles_of(editor).items()
        }
        expected = {other: [r for r in held if r != taken] for other, held in expected.items()}
        expected[name] = [] if role == "unused" else [role]
        editor.assign([name], role)
        finish(editor)
        assert editor.problem is None
        assert roles_of(editor) == {other: held for other, held in expected.items() if held}


def test_taking_a_column_out_leaves_the_other_features_to_the_metric(editor):
    editor.assign(["rent"], "unused")
    finish(editor)
    editor.choose(metric="gower")
    assert finish(editor).feature_columns[:2] == ("region", "commute_minutes")


def test_a_role_can_be_changed_in_a_reopened_result(editor):
    editor.choose(weights="median_age", missing="impute")
    run = ipviz.cluster(finish(editor).X, 3, sample_weight=editor.state.dataset.weights)
    editor.open(result_csv(editor.state.dataset, run.labels, run.audit), "result.csv")
    assert finish(editor).weight_column == "median_age"
    editor.assign(["median_age"], "feature")
    dataset = finish(editor)
    assert (dataset.weights, dataset.n_points, len(dataset.feature_columns)) == (None, 120, 4)


def test_a_labels_file_can_be_refused_replaced_and_removed(editor):
    editor.use_labels(LabelsFile("1\n2\n1\n", "short.txt"))
    assert finish(editor).labels is None and "3 labels" in editor.problem
    for size in (2, 3):
        editor.use_labels(LabelsFile("\n".join(str(n % size) for n in range(120)), "mine.txt"))
        dataset = finish(editor)
        assert dataset.labels.tolist() == (dataset.rows % size).tolist()
    editor.reread(keep_totals=True)
    assert finish(editor).labels.tolist() == dataset.labels.tolist()
    editor.use_labels(None)
    assert (finish(editor).labels, editor.problem) == (None, None)
    assert editor.state.dataset.table.shape == (120, 7)


def test_transposing_keeps_the_metric_though_the_columns_are_gone(editor):
    editor.open("taxon,a,b,c\nx,1,0,5\ny,2,4,0\nz,0,3,3\nw,7,1,2\n", "taxa.csv")
    editor.choose(metric="braycurtis", names="taxon")
    finish(editor)
    editor.reread(transpose=True)
    assert (finish(editor).metric, editor.state.dataset.X.shape) == ("braycurtis", (3, 4))
