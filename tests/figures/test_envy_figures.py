"""The charts of Inspect and Compare are valid Plotly, and say what the audit says."""

import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from ipviz.datasets import Recipe
from ipviz.figures import palette, theme
from ipviz.figures.comparison import MEASURES, across_k
from ipviz.figures.envy_charts import (
    envy_matrix,
    share_intervals,
    silhouette_plot,
    trade_curve,
    violation_histogram,
    worst_bars,
)
from ipviz.figures.envy_map import envy_map, map_caption, ringed
from ipviz.figures.projections import project
from ipviz.studies.audited import from_labels
from ipviz.studies.comparison import Bench, Terms
from ipviz.studies.repair import Repairer, RepairTerms
from ipviz.studies.summaries import Tally, by_cluster
from ipviz.tables import Dataset
from tests import oracle

BLOBS = Recipe("blobs", n=200, centres=4, noise=1.0).build()
MARKUP = ["<i>a</i>", "<i>%{x}</i>"]
CASES = {
    "ordinary": (BLOBS, BLOBS.labels, 1.0),
    "lenient": (BLOBS, BLOBS.labels, 150.0),
    "many clusters": (BLOBS, np.arange(200) % 80, 1.2),
    "huge": (Dataset.from_points([0, 1e-3, 2e-3, 50, 51]), [0, 0, 1, 1, 1], 1.0),
    "infinite": (Dataset.from_points([0, 0, 5], names=[*MARKUP, "c"]), [*MARKUP, MARKUP[1]], 1.0),
    "all zero": (Dataset.from_points([0, 0, 5, 5]), [0, 0, 1, 1], 1.0),
}


@pytest.fixture(params=CASES)
def audited(request):
    dataset, labels, alpha = CASES[request.param]
    return from_labels(dataset, labels, "mean", alpha)


def true_violations(audited):
    return oracle.violations(oracle.distance_matrix(audited.dataset.X), audited.labels)


def test_figures_are_valid_finite_and_free_of_users_markup(audited):
    tally = by_cluster(audited)
    figures = [
        envy_map(audited, project(audited.dataset), selected=1),
        violation_histogram(audited),
        silhouette_plot(audited.audit),
    ]
    if audited.audit.n_envious == 0:
        figures.append(worst_bars(tally, audited.audit.alpha, estimated=False))
    else:
        offers = Repairer(audited).trade(RepairTerms())
        figures += [envy_matrix(audited), trade_curve(offers, offers[-1], estimated=False)]
        figures.append(share_intervals(tally, audited.envious_share, estimated=False))
    for figure in figures:
        go.Figure(figure)
        text = json.dumps(figure, allow_nan=False, default=lambda array: array.tolist())
        assert not any(name in text for name in MARKUP)


def test_the_histogram_has_every_point_and_the_envious_ones_in_red(audited):
    (bars,) = violation_histogram(audited)["data"]
    red = np.array(bars["marker"]["color"]) == theme.ALARM
    assert sum(bars["y"]) == audited.dataset.n_points
    assert np.array(bars["y"])[red].sum() == (true_violations(audited) > audited.audit.alpha).sum()


def test_rings_are_on_the_envious_points_in_the_colour_that_they_envy(audited):
    rings = {
        point: trace["marker"]["color"]
        for trace in envy_map(audited, project(audited.dataset))["data"]
        if trace["marker"]["symbol"] == "circle-open"
        for point in trace["customdata"]
    }
    envious = np.flatnonzero(true_violations(audited) > audited.audit.alpha)
    assert rings == {point: palette.colour(audited.envied[point]) for point in envious}


def test_a_crowd_has_rings_on_a_stated_sample():
    crowd = Recipe("uniform", n=3500).build()
    audited, picture = from_labels(crowd, np.arange(3500) % 2, "mean", 1.0), project(crowd)
    rings = ringed(audited, picture)
    assert audited.audit.envious[rings].all()
    assert rings.sum() < audited.audit.envious.sum()
    assert f"A random {rings.sum()} envious points" in map_caption(audited, picture)


def test_the_caption_says_when_the_chosen_point_is_not_drawn():
    audited, whole = from_labels(BLOBS, BLOBS.labels, "mean", 1.0), project(BLOBS)
    picture = replace(whole, rows=whole.rows[1:], xy=whole.xy[1:])
    assert "not in the picture" in map_caption(audited, picture, 0)
    assert "not in the picture" not in map_caption(audited, picture, 1)


def test_only_a_group_that_is_surely_served_worse_is_red_and_no_share_stands_alone():
    tally = Tally(np.array(["tiny", "large"]), np.array([3, 400]), np.array([1, 80]), np.ones(2))
    spans, _, figures = share_intervals(tally, 0.1, estimated=False)["data"]
    assert spans["marker"]["color"] == [theme.MUTED, theme.ALARM]
    assert figures["text"][0] == " 1 of 3 (6.1% to 79.2%)"


@pytest.mark.parametrize("measure", MEASURES)
def test_across_k_has_a_line_for_each_method(measure):
    methods = ["auto", "Single linkage"]
    scores = Bench(BLOBS).across_k(methods, Terms(k=4), [2, 3, 4]).scores
    lines = {line.name: line for line in go.Figure(across_k(scores, measure, methods, 1.0)).data}
    for method in methods:
        expected = [(s.k, getattr(s, measure)) for s in scores if s.method == method]
        assert list(zip(lines[method].x, lines[method].y, strict=True)) == expected
