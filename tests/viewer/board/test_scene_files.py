"""The scenes in data/lessons, and the CSV that the Sandbox saves and opens."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ipviz.course.drawings import EXAMPLES, OPENING
from ipviz.job.search import run_search
from ipviz.paths import APP_FOLDER, DATA_FOLDER
from ipviz.stability.aggregates import AGGREGATES
from ipviz.tables import prepare, read_table
from ipviz.viewer.board.sketch import MOST_POINTS, Sketch, sketch_settings
from ipviz.viewer.board.sketch_formats import read_sketch, sketch_csv

# As the first release wrote it. Later ones must keep opening this.
SAVED = (
    "\ufeffname,x,y,aggregate,alpha,cluster,violation,envious,envied_cluster,own_distance,"
    "other_distance\nA,0,0,max,1.5,0,0.25,False,2,1,4\n'=B,1,0,max,1.5,0,0.33,False,2,1,3\n"
    "C,4,0,max,1.5,2,0,False,0,0,4\n"
)


def test_the_script_makes_the_files_that_are_kept(tmp_path):
    runpy.run_path(str(APP_FOLDER / "scripts" / "make_lessons.py"))["main"](tmp_path)
    kept = sorted((DATA_FOLDER / "lessons").iterdir())
    assert [path.name for path in kept] == sorted(path.name for path in tmp_path.iterdir())
    for path in kept:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(tmp_path / path.name))


def test_the_first_format_still_opens():
    sketch, warnings = read_sketch(SAVED.encode(), "saved")
    assert (sketch.names, sketch.codes.tolist()) == (("A", "=B", "C"), [0, 0, 2])
    assert (sketch.aggregate, sketch.alpha, warnings) == ("max", 1.5, [])
    assert sketch.points.tolist() == [[0, 0], [1, 0], [4, 0]]


@pytest.mark.parametrize(
    ("points", "labels", "names"),
    [
        ([[0.1, 1 / 3], [1e-9, -2e7], [5, 5]], [0, 3, 3], ["<b>a</b>", "=1+1", 'é, "x"']),
        ([[1, 2], [3, 4], [5, 6]], ["north", "*south*", "-1"], ["007", "Total", "c"]),
        ([[1, 1], [1, 1]], [0, 1], ["A", "B"]),
        ([[1, 0], [2, 0], [3, 0]], [0, 0, 0], ["A", "B", "C"]),
        ([[2.5, 1]], [1], ["A"]),
    ],
)
def test_a_saved_scene_opens_as_it_was(points, labels, names):
    sketch = replace(Sketch.of("scene", points, labels, names), alpha=1.25, aggregate="median")
    opened, warnings = read_sketch(sketch_csv(sketch), "scene")
    assert (opened.to_json(), warnings) == (sketch.to_json(), [])


def test_the_data_page_restores_a_saved_scene():
    sketch = EXAMPLES[OPENING]()
    dataset = prepare(read_table(sketch_csv(sketch), "scene.csv"))
    assert dataset.restored
    assert np.array_equal(dataset.X, sketch.points)
    assert list(map(str, dataset.labels)) == sketch.labels.tolist()


def test_what_a_plain_table_lacks_is_reported():
    sketch, warnings = read_sketch(b"town;height;width\na;1,5;2\nb;;3\nc;7,5;1\n", "plain")
    assert sketch.points.tolist() == [[1.5, 2], [7.5, 1]]
    assert sketch.names == ("a", "c")
    assert "line 3" in warnings[0]
    assert "no column 'cluster'" in warnings[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b,c\n1.5,2,3\n4,5.5,7\n9,1,0.5\n", "columns 'x' and 'y'"),
        ("x,y\n" + "1.5,2\n" * (MOST_POINTS + 1), f"at most {MOST_POINTS} points"),
        ("x,y,cluster\n" + "".join(f"{i}.5,1,c{i}\n" for i in range(11)), "at most 10 clusters"),
        ("x,y\n1e120,2\n3,4\n", "beyond"),
        ("x,y,alpha\n1,2,0.5\n3,4,0.5\n", "'alpha' must hold a number from 1"),
        ("x,y,alpha\n1,2,high\n3,4,high\n", "'alpha' must hold a number from 1"),
        ("x,y,aggregate\n1,2,mode\n3,4,mode\n", "mode"),
        ("x,y\nleft,up\nright,down\n", "'x'"),
    ],
    ids=lambda value: value[:24],
)
def test_a_file_that_is_no_scene_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_sketch(text.encode(), "bad")


@pytest.mark.parametrize("aggregate", AGGREGATES)
def test_play_gets_the_rule_of_the_scene(aggregate):
    sketch = replace(EXAMPLES[OPENING](), aggregate=aggregate)
    settings = sketch_settings(sketch)
    run = run_search(sketch.dataset(), settings)
    assert (run.aggregate, len(run.cluster_names)) == (aggregate, 3)
    if aggregate != "min":
        assert (run.labels_at(0) == sketch.labels).all()


def test_a_saved_drawing_keeps_its_title_its_colours_and_an_empty_cluster():
    drawn = Sketch.of('My "2nd" try, é', [(0, 0), (1, 0), (5, 5)], ["a", "a", "b"])
    drawn = replace(drawn, clusters=("south", "empty", "=north"), codes=np.array([2, 2, 0]))
    saved = sketch_csv(drawn)
    assert read_sketch(saved, "my-2nd-try")[0].to_json() == drawn.to_json()
    retyped = read_sketch(saved.replace(b",south,0,", b",east,0,"), "edited")[0]
    assert (retyped.clusters[:3], retyped.labels[2]) == (drawn.clusters, "east")
    damaged = read_sketch(saved.replace(b'""clusters""', b'""other""'), "edited")[0]
    assert (damaged.title, damaged.labels.tolist()) == ("edited", drawn.labels.tolist())


@pytest.mark.parametrize("column", ["cluster", "group", "Group", "label", "class"])
def test_rows_that_cannot_be_drawn_are_counted_and_named(column):
    text = f"x,y,{column}\n0,0,a\n1,,a\n1,1,a\n9,9,\n9,8,b\n8,8,b\n"
    sketch, warnings = read_sketch(text.encode(), "gaps")
    assert (sketch.labels.tolist(), sketch.left_out) == (list("aabb"), 2)
    assert warnings == [
        "Left out 2 rows of 6 (lines 3 and 5), because a point needs two numbers and a cluster."
    ]
