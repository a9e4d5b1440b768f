import base64

import numpy as np
import pytest
from sklearn.metrics import silhouette_samples

from ipviz import thresholds
from ipviz.algorithms.registry import find
from ipviz.datasets import Recipe
from ipviz.distances.metrics import FEATURE_METRICS
from ipviz.job.presets import OPENING_RECIPE, build_preset
from ipviz.job.search import has_theorem, run_search
from ipviz.job.settings import Settings
from ipviz.studies.verdict import judge_run
from ipviz.tables import Choices, prepare, read_table
from tests.viewer.player.test_exports import scene_of

NOT_METRICS = {"cosine", "correlation", "sqeuclidean", "braycurtis"}
DRAINED = [(0, "red", 10), (0.01, "blue", 12), (3, "blue", 8)]


def unpack(packed):
    return np.frombuffer(base64.b64decode(packed["base64"]), packed["array"]).tolist()


def table(metric, gap=False):
    rows = np.random.default_rng(1).integers(0, 6, (24, 2 if metric == "haversine" else 5)) + 1
    if metric == "jaccard":
        rows = np.column_stack([rows[:, :1] > 0, rows > 3]).astype(int)
    cells = rows.astype(str)
    cells[3, 1] = "" if gap else cells[3, 1]
    names = ["lat", "lon"] if metric == "haversine" else list("abcdef")[: rows.shape[1]]
    text = "\n".join(",".join(row) for row in [names, *cells])
    return prepare(read_table(text, "counts.csv"), Choices(metric=metric))


@pytest.mark.parametrize(("metric", "gap"), [*((m, False) for m in FEATURE_METRICS), ("gower", 1)])
def test_every_metric_plays_and_claims_a_theorem_only_if_it_is_a_metric(metric, gap):
    dataset, covered = table(metric, gap), not gap and metric not in NOT_METRICS
    scene = scene_of(dataset, run_search(dataset, Settings(k=3, algorithm="local-search")))
    assert len(scene["names"]) == 24
    assert scene["outcome"]["proof"].startswith("A theorem" if covered else "No theorem")
    assert has_theorem(dataset, find("local-search", "mean")) == covered


def test_a_verified_run_ends_with_no_envy_though_its_other_figures_are_estimates(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 389)
    dataset = Recipe("uniform", n=390).build()
    run = run_search(dataset, Settings(k=4))
    scene = scene_of(dataset, run)
    assert (run.audit.estimated, scene["outcome"]["tone"]) == (True, "good")
    counts = scene["charts"][2]
    assert (unpack(counts["values"])[-1], unpack(counts["estimated"])[-1]) == (0, False)
    rings = dict(zip(*(unpack(scene["envy"][part]) for part in ("points", "values")), strict=True))
    assert set(rings.values()) == {-1}


def test_a_tick_by_another_aggregate_says_how_the_mean_would_judge():
    dataset = OPENING_RECIPE.build()
    run = run_search(dataset, Settings(k=6, algorithm="single-linkage", aggregate="min"))
    outcome = scene_of(dataset, run)["outcome"]
    assert outcome["headline"].endswith("by nearest member")
    envious = (silhouette_samples(dataset.X, run.labels) < 0).sum()
    assert f"{envious} of 180 points are envious" in outcome["detail"]


def test_a_drained_cluster_is_a_warning_only_where_its_size_meant_something():
    scene, settings = build_preset("shared-spot")
    assert not judge_run(scene, run_search(scene, settings)).warnings
    rows = [f"{x + i / 50},{name}" for x, name, n in DRAINED for i in range(n)]
    own = prepare(read_table("\n".join(["x,team", *rows]), "teams.csv"), Choices(labels="team"))
    for algorithm in ("auto", "local-search"):
        run = run_search(own, Settings(k=2, algorithm=algorithm, alpha=1, start="labels"))
        (warning,) = judge_run(own, run).warnings
        assert "drains cluster blue from 20 points to 8" in warning.text
