"""The net under the reader's guesses: far rows, and many rows left out."""

import numpy as np
import pandas as pd
import pytest

from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.tables import (
    Choices,
    prepare,
    read_file,
    read_table,
    reading_warnings,
    row_numbers,
    with_choices,
)


def table(n, *extra, width=3):
    frame = pd.DataFrame(np.random.default_rng(n).normal(50, 5, (n, width)).round(1))
    frame.columns = [f"v{at}" for at in range(width)]
    return "Survey\n\n" + frame.to_csv(index=False) + "\n".join(extra)


def load(text, **choices):
    return prepare(read_table(text, "file"), Choices(**choices))


@pytest.mark.parametrize("n", [8, 60, 2000])
@pytest.mark.parametrize("scaling", ["standard", "range", "none"])
@pytest.mark.parametrize("row", ["2021,2021,2020", "51,-9999,48"])
def test_a_row_that_decides_the_scaling_is_named_with_its_way_out(n, scaling, row):
    dataset = load(table(n, row), scaling=scaling)
    (doubt,) = reading_warnings(dataset, np.arange(n + 1) // n)
    assert doubt.text.startswith(f"Row {n + 1} (line {n + 4}) is far from all others")
    mended = with_choices(dataset, **{doubt.remedy.setting: doubt.remedy.value})
    assert reading_warnings(mended) == ()
    assert np.array_equal(mended.X, load(table(n), scaling=scaling).X)


def test_far_rows_do_not_hide_each_other():
    (doubt,) = reading_warnings(load(table(40, "900,800,950", "910,790,940")))
    assert doubt.text.startswith("Rows 41 and 42 (lines 44 and 45) are far")


def test_a_total_is_known_by_its_sum_and_not_by_its_name():
    parts = np.array([[900, 300, 20, 10, 50, 200, 5, 700], [40, 500, 30, 20, 10, 90, 60, 300]]).T
    frame = pd.DataFrame([parts.sum(axis=0), *parts], ["EU", *"ABCDEFGH"], ["cars", "vans"])
    (doubt,) = reading_warnings(load(frame.to_csv()))
    assert doubt.text.startswith("Row 1 (line 2)") and "holds their sum" in doubt.text


def test_the_long_tail_of_one_feature_is_no_doubt():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=[*"abc"])
    frame["income"] = [*np.geomspace(1, 100, 29), 450]
    assert reading_warnings(load(frame.to_csv(index=False))) == ()


def test_a_far_row_with_a_cluster_to_itself():
    dataset = load(table(200, "90,95,85"))
    assert reading_warnings(dataset) == reading_warnings(dataset, np.arange(201) % 2) == ()
    (doubt,) = reading_warnings(dataset, ["a", "b"] * 100 + ["c"])
    assert "Row 201 (line 204)" in doubt.text and "a cluster to itself" in doubt.text
    assert reading_warnings(dataset, ["c"] + ["a", "b"] * 100) == ()


def test_a_lone_point_of_a_matrix():
    line = np.array([0, 1, 2, 3, 5, 6, 7, 90])
    text = "\n".join(",".join(map(str, row)) for row in np.abs(line[:, None] - line))
    assert "Row 8 (line 8)" in reading_warnings(load(text), [0, 0, 0, 0, 1, 1, 1, 2])[0].text


def test_a_rare_flag_is_not_far():
    assert (
        reading_warnings(load("x,flag\n" + "".join(f"{x}.5,{int(x == 3)}\n" for x in range(99))))
        == ()
    )


def test_a_large_share_left_out():
    assert reading_warnings(load(table(20, *["50,,50"] * 2))) == ()
    (doubt,) = reading_warnings(dataset := load(table(20, *["50,,50"] * 9)))
    assert "Only 20 of 29 rows" in doubt.text and "lines 24, 25" in doubt.text
    assert with_choices(dataset, **{doubt.remedy.setting: doubt.remedy.value}).n_points == 29
    assert reading_warnings(load(table(20), drop_rows=row_numbers(["1-9, 12"]))) == ()


def test_rows_to_leave_out_are_checked():
    with pytest.raises(ValueError, match="rows 1 to 8, so row 9 cannot"):
        load(table(8), drop_rows=(9,))
    with pytest.raises(ValueError, match="not 'x'"):
        row_numbers(["1,x"])


@pytest.mark.parametrize("name", [*GENERATORS, *SAMPLES])
def test_our_own_data_raises_no_doubt(name):
    assert reading_warnings(Recipe(name).build()) == ()


@pytest.mark.parametrize("name", ["USArrests.csv", "penguins.csv", "ilpd.csv", "eurodist.csv"])
def test_public_files_raise_no_doubt(shared_data, name):
    assert reading_warnings(prepare(read_file(shared_data / name))) == ()


def test_an_ordinary_outlier_with_a_cluster_to_itself_is_no_doubt():
    # It is six deviations out, but nearer to the others than they are wide.
    assert reading_warnings(load(table(200, "80,50,50")), [0, 1] * 100 + [2]) == ()
