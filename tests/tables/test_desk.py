"""The edits that the Data page makes to a visitor's state."""

import pytest

import ipviz
from ipviz.datasets import Recipe
from ipviz.paths import DATA_FOLDER
from ipviz.tables import result_csv
from ipviz.ui.data.desk import Desk
from ipviz.ui.settings import Settings
from ipviz.ui.state import AppState


@pytest.fixture
def desk():
    desk = Desk(AppState(Recipe().build(), Settings(), Recipe()))
    desk.open((DATA_FOLDER / "towns.csv").read_bytes(), "towns.csv")
    return desk


@pytest.mark.parametrize(
    "fail",
    [
        lambda desk: desk.open(b"", "empty.csv"),
        lambda desk: desk.reread(matrix=True),
        lambda desk: desk.choose(features=()),
        lambda desk: desk.follow(Recipe(), n=1_000_000, dimensions=100),
    ],
)
def test_a_failed_edit_leaves_the_data_in_place(desk, fail):
    before = desk.state.dataset
    fail(desk)
    assert desk.problem and desk.state.dataset is before
    desk.dismiss()
    assert desk.problem is None and desk.file.dataset is before


def test_an_edit_that_fails_can_be_completed_by_the_next(desk):
    desk.choose(metric="haversine")
    desk.choose(features=("green_percent", "median_age"))
    assert (desk.problem, desk.state.dataset.metric) == (None, "haversine")
    desk.follow(Recipe("iris"))
    desk.follow(desk.recipe, features=())
    assert desk.problem and desk.recipe.features == ()
    desk.follow(desk.recipe, features=("petal width (cm)",))
    assert (desk.problem, desk.state.dataset.X.shape) == (None, (150, 1))


def test_chosen_labels_become_the_start(desk):
    desk.choose(labels="region")
    assert (desk.state.settings.start, desk.state.settings.k) == ("labels", 3)


def test_a_reopened_result_keeps_its_features_when_another_setting_changes(desk):
    desk.choose(features=("rent", "median_age"))
    run = ipviz.cluster(desk.state.dataset.X, 3)
    desk.open(result_csv(desk.state.dataset, run.labels, run.audit), "result.csv")
    desk.choose(scaling="none")
    assert desk.state.dataset.feature_names == ("rent", "median_age")
    assert desk.state.dataset.labels.tolist() == run.labels.tolist()
