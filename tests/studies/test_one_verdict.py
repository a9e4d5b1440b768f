"""Every place that shows or saves a result agrees with its verdict."""

import io

import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.cli.result import Result
from ipviz.figures.projections import project
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.studies.audited import clustering_csv
from ipviz.studies.comparison import Bench, Terms
from ipviz.studies.verdict import judge_run
from ipviz.tables import Dataset, prepare, read_table
from ipviz.tables.results import steps_csv
from ipviz.viewer.player.recording import build_recording

MEASURE_THEIR_ALPHA = [
    entry.name for entry in ALGORITHMS if entry.default_alpha is None and "mean" in entry.aggregates
]


@pytest.mark.parametrize("algorithm", MEASURE_THEIR_ALPHA)
def test_files_mark_the_envy_at_1_when_the_run_only_measured_its_alpha(algorithm):
    X = [[0.0], [2.0], [3.1], [4.3], [5.0], [5.6], [6.9], [8.0], [9.2], [12.5]]
    dataset, run = Dataset.from_points(X), ipviz.cluster(X, 2, algorithm=algorithm)
    envious = (silhouette_samples(X, run.labels) < 0).tolist()
    assert any(envious) or algorithm in ("line", "exhaustive")

    saved = pd.read_csv(io.BytesIO(clustering_csv(dataset, run, -1)))
    assert saved["envious"].tolist() == envious
    cells, _ = Result(dataset, run.labels, run.audit, run).table()
    assert (cells["envious"] == "True").tolist() == envious
    picture = project(dataset)
    recording = build_recording(dataset, run, picture, envy_timeline(trace_of(run), picture.rows))
    steps = pd.read_csv(io.BytesIO(steps_csv(dataset, run, recording.timeline)))
    assert steps["envious_points"].iloc[-1] == sum(envious)


def test_a_doubt_that_only_the_result_reveals_withholds_the_tick_on_compare_too():
    rows = [f"{i % 20},{i // 20 * 2}" for i in range(200)]
    dataset = prepare(read_table("\n".join(["x,y", *rows, "70,70"]), "far.csv"))
    assert not any(note.doubt for note in dataset.notes)
    (score,) = Bench(dataset).compare(["Single linkage"], Terms(k=2)).scores
    played = judge_run(dataset, ipviz.cluster(dataset.X, 2, init=[0] * 200 + [1]))
    for verdict in (score.verdict, played):
        assert (verdict.envy_tone, verdict.tone) == ("good", "neutral")
        assert verdict.doubts[0].remedy.label == "Leave out row 201"
