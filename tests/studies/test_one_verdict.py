"""Every place that shows or saves a result agrees with its verdict."""

import io

import numpy as np
import pandas as pd
import pytest

import ipviz
from ipviz.algorithms.registry import ALGORITHMS, find
from ipviz.cli.result import Result
from ipviz.figures.projections import project
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.studies.audited import clustering_csv, result_stem
from ipviz.studies.comparison import Bench, Terms
from ipviz.studies.verdict import judge_run
from ipviz.tables import Dataset, prepare, read_table
from ipviz.tables.results import steps_csv
from ipviz.viewer.player.recording import build_recording
from tests import oracle

RUNS = [(entry.name, aggregate) for entry in ALGORITHMS for aggregate in entry.aggregates]
X = [[0.0], [2.0], [3.1], [4.3], [5.0], [5.6], [6.9], [8.0], [9.2], [12.5]]


@pytest.mark.parametrize(("algorithm", "aggregate"), RUNS)
def test_every_download_marks_the_envy_that_the_screen_shows(algorithm, aggregate):
    dataset, run = (
        Dataset.from_points(X),
        ipviz.cluster(X, 2, algorithm=algorithm, aggregate=aggregate),
    )
    alpha = run.alpha if find(algorithm, aggregate).default_alpha else 1
    envious = [
        bool(each > alpha + 1e-9)
        for each in oracle.violations(oracle.distance_matrix(X), run.labels, aggregate)
    ]
    assert any(envious) or algorithm not in ("separated", "ball-carving")

    saved = pd.read_csv(io.BytesIO(clustering_csv(dataset, run, -1)))
    assert saved["envious"].tolist() == envious
    cells, _ = Result(dataset, run.labels, run.audit, run).table()
    assert (cells["envious"] == "True").tolist() == envious
    picture = project(dataset)
    recording = build_recording(dataset, run, picture, envy_timeline(trace_of(run), picture.rows))
    steps = pd.read_csv(io.BytesIO(steps_csv(dataset, run, recording.timeline)))
    assert steps["envious_points"].iloc[-1] == sum(envious)
    rings = Result(dataset, run.labels, run.audit, run).report(0).count('href="#ring"')
    assert rings == sum(envious) + any(envious)  # The legend has one too.


def test_a_files_name_tells_results_apart_and_says_when_alpha_is_not_1():
    first, second = np.array([0, 0, 1]), np.array([0, 1, 1])
    assert result_stem("a.csv", first, "mean", 1) != result_stem("a.csv", second, "mean", 1)
    assert "alpha" not in result_stem("a.csv", first, "mean", 1)
    assert result_stem("a.csv", first, "max", 1.5).startswith("a-k2-max-alpha-1.5-")


def test_a_doubt_that_only_the_result_reveals_withholds_the_tick_on_compare_too():
    rows = [f"{i % 20},{i // 20 * 2}" for i in range(200)]
    dataset = prepare(read_table("\n".join(["x,y", *rows, "70,70"]), "far.csv"))
    assert not any(note.doubt for note in dataset.notes)
    (score,) = Bench(dataset).compare(["Single linkage"], Terms(k=2)).scores
    played = judge_run(dataset, ipviz.cluster(dataset.X, 2, init=[0] * 200 + [1]))
    for verdict in (score.verdict, played):
        assert (verdict.envy_tone, verdict.tone) == ("good", "neutral")
        assert verdict.doubts[0].remedy.label == "Leave out row 201"
