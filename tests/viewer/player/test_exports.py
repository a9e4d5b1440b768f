import io
import json

import numpy as np
import pandas as pd
import pytest

import ipviz
from ipviz import thresholds
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.datasets import Recipe
from ipviz.figures.projections import project
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS
from ipviz.job.search import fit_settings, run_search
from ipviz.job.settings import Settings
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.studies.audited import clustering_csv
from ipviz.studies.comparison import Bench, Terms
from ipviz.tables import Dataset, prepare, read_table
from ipviz.tables.results import file_stem, steps_csv
from ipviz.viewer.player.recording import build_recording

DATA = OPENING_RECIPE.build()
RUN = run_search(DATA, OPENING_SETTINGS)


def read(content):
    return pd.read_csv(io.BytesIO(content))


def scene_of(dataset, run):
    picture = project(dataset)
    return json.loads(
        build_recording(dataset, run, picture, envy_timeline(trace_of(run), picture.rows)).json
    )


@pytest.mark.parametrize(("far", "covered"), [(2, True), (9, False)])
def test_no_theorem_is_claimed_for_distances_that_break_the_triangle_inequality(far, covered):
    text = f",a,b,c\na,0,1,{far}\nb,1,0,1\nc,{far},1,0\n"
    dataset = prepare(read_table(text, "roads.csv"))
    run = run_search(dataset, Settings(k=2, algorithm="merge-split"))
    assert scene_of(dataset, run)["outcome"]["proof"].startswith("A theorem") == covered
    (score,) = Bench(dataset).compare(["merge-split"], Terms(k=2, own_alpha=True)).scores
    assert score.proven == covered


def test_the_csv_of_a_merge_is_audited_as_it_stands():
    merge = [step.kind for step in RUN.steps].index("merge")
    table = read(clustering_csv(DATA, RUN, merge))
    assert table["cluster"].nunique() == OPENING_SETTINGS.k - 1
    np.testing.assert_allclose(table["violation"], ipviz.audit(DATA.X, table["cluster"]).violation)


def test_each_row_of_the_steps_agrees_with_an_audit():
    table = read(steps_csv(DATA, RUN, envy_timeline(trace_of(RUN))))
    assert len(table) == len(RUN.steps)
    for row in table[::20].itertuples():
        audit = ipviz.audit(DATA.X, RUN.labels_at(row.step))
        assert row.envious_points == audit.n_envious
        assert row.potential == pytest.approx(audit.potential)
        assert row.worst_violation == pytest.approx(audit.max_violation)


def test_a_name_in_the_steps_is_never_a_formula():
    dataset = Dataset.from_points([0, 1, 9, 10], names=["a", "b", "=1+1", "d"], labels=[0, 0, 0, 1])
    run = run_search(dataset, Settings(k=2, start="labels"))
    move = read(steps_csv(dataset, run, envy_timeline(trace_of(run)))).iloc[1]
    for cell in (move["point"], move["sentence"]):
        assert "=1+1" in cell
        assert not cell.startswith("=")


@pytest.mark.parametrize(
    ("title", "stem"),
    [("Gapminder 2007", "gapminder-2007"), ("../a b.csv.gz", "a-b"), ("**", "ipviz")],
)
def test_file_names_come_from_the_title(title, stem):
    assert file_stem(title) == stem


@pytest.mark.parametrize("entry", ALGORITHMS, ids=lambda e: f"{e.name}-{e.aggregates[0]}")
@pytest.mark.parametrize("k", [1, 3])
def test_every_algorithm_makes_a_scene_whose_steps_light_a_line(entry, k):
    dataset = Recipe("blobs", n=9, centres=3, dimensions=1).build()
    wish = Settings(
        k=k, algorithm=entry.name, aggregate=entry.aggregates[0], alpha=1, start="random"
    )
    scene = scene_of(dataset, run_search(dataset, fit_settings(wish, dataset)))
    assert set(scene["steps"]["lines"]) <= dict(scene["algorithm"]["pseudocode"]).keys()
    assert (scene["tree"] is not None) == (entry.name == "separated")


def test_estimates_are_marked_and_never_called_stable(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 100)
    dataset = Recipe("uniform", n=390).build()
    run = run_search(dataset, Settings(k=4))
    scene = scene_of(dataset, run)
    potential, violation, envious = (f"{c['title']} {c['note']}" for c in scene["charts"])
    assert "estimate" in potential
    assert "sample" in violation
    assert "estimate" in envious
    unverified = scene_of(dataset, ipviz.cluster(dataset.X, 4, init="random", max_steps=1))
    assert unverified["outcome"]["tone"] == "bad"
