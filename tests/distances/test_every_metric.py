"""The whole table of metrics against SciPy, on both sides of each change of method."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import ipviz
from ipviz import thresholds
from ipviz.distances import formulas, metrics
from ipviz.distances.make_space import make_space
from ipviz.distances.metrics import FEATURE_METRICS, METRICS, Metric
from ipviz.distances.wide_space import WIDE
from ipviz.paths import VIEWER_FOLDER
from tests import oracle
from tests.distances.test_metrics import assert_measures, scipy_distances

# The thresholds are lowered to this many points, so that both sides of each are quick.
EDGE = 60
CANBERRA = Metric(
    name="canberra",
    title="Canberra",
    word="Canberra",
    summary="relative gaps",
    distance=lambda a, b: (np.abs(a - b) / np.maximum(np.abs(a) + np.abs(b), 1e-300)).sum(axis=-1),
    triangle=True,
)
NAMES = list(dict.fromkeys([*FEATURE_METRICS, "canberra"]))


@pytest.fixture(autouse=True)
def with_canberra(monkeypatch):
    monkeypatch.setitem(METRICS, "canberra", METRICS.get("canberra", CANBERRA))
    monkeypatch.setattr(metrics, "FEATURE_METRICS", tuple(NAMES))


def rows(metric, n, width=31):
    rng = np.random.default_rng(0)
    if METRICS[metric].takes == "places":
        return rng.uniform(-1.5, 1.5, (n, 2))
    return rng.gamma(2, size=(n, width)) * (rng.random((n, width)) < 0.6)


def reference(X, metric):
    """A metric that SciPy does not know by its name needs a branch here."""
    if metric == "gower":
        return cdist(X / np.ptp(X, axis=0), X / np.ptp(X, axis=0), "cityblock") / X.shape[1]
    if metric == "haversine":
        lat, lon = X.T
        X = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        metric = "angular"
    return scipy_distances(X, X, metric)


@pytest.mark.parametrize("width", [31, WIDE - 1, WIDE])
@pytest.mark.parametrize("metric", NAMES)
def test_dense_rows_on_both_sides_of_each_threshold(monkeypatch, metric, width):
    monkeypatch.setattr(thresholds, "UNCOMPILED_POINTS", EDGE // 2)
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", EDGE)
    for n in (EDGE // 2, EDGE // 2 + 1, EDGE, EDGE + 1):
        X = rows(metric, n, width)
        assert assert_measures(X, metric, reference(X, metric)).n == n


@pytest.mark.parametrize("n", [EDGE, EDGE + 1])
@pytest.mark.parametrize("metric", [name for name in NAMES if name not in ("gower", "haversine")])
def test_sparse_rows_are_right_or_refused(monkeypatch, metric, n):
    monkeypatch.setattr(thresholds, "DENSE_CELLS", 0)
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", EDGE)
    X = np.hstack([rows(metric, n), np.zeros((n, 100))])
    if METRICS[metric].distance is None:
        assert assert_measures(sparse.csr_array(X), metric, reference(X, metric)).points is None
    else:
        with pytest.raises(ValueError, match="cannot take sparse rows"):
            ipviz.audit(sparse.csr_array(X), np.arange(n) % 2, metric=metric)


@pytest.mark.parametrize("exact_points", [450, 449])
@pytest.mark.parametrize("metric", NAMES)
def test_verdicts_and_bounds_hold(monkeypatch, metric, exact_points):
    monkeypatch.setattr(thresholds, "PLAIN_POINTS", 420)
    monkeypatch.setattr(thresholds, "EXACT_POINTS", exact_points)
    X = rows(metric, 450)
    run = ipviz.cluster(X, 2, metric=metric, max_steps=20)
    worst = oracle.violations(reference(X, metric), run.labels, "mean").max()
    assert run.audit.max_violation_bound >= worst * (1 - 1e-9)
    assert (run.status == "stable") == (worst <= 1 + 1e-9)


@pytest.mark.parametrize("metric", [name for name in NAMES if METRICS.get(name, CANBERRA).triangle])
def test_a_claimed_triangle_inequality_holds(metric):
    points = metrics.coordinates(rows(metric, EDGE), metric)
    D = metrics.measure(points[:, None], points, metric)
    assert (D[:, None] <= D[:, :, None] + D + 1e-9).all()


def test_the_player_knows_every_metric():
    source = (VIEWER_FOLDER / "js" / "distances.js").read_text()
    table = source.split("const METRICS = {")[1].split("\n};")[0]
    assert set(re.findall(r"^  (\w+)", table, re.MULTILINE)) == set(FEATURE_METRICS)


@pytest.mark.parametrize("n", [400, 401, 5_001])
def test_a_formula_without_code_raises(monkeypatch, n):
    monkeypatch.setitem(METRICS, "canberra", replace(CANBERRA, formula=99, distance=None))
    with pytest.raises(NotImplementedError, match=r"has no (NumPy version|kernel)"):
        make_space(rows("canberra", n), np.ones(n), "canberra")


@pytest.mark.parametrize(
    "change", [{"distance": None}, {"formula": formulas.MANHATTAN}, {"centres_rows": True}]
)
def test_an_inconsistent_entry_raises(change):
    with pytest.raises(TypeError, match="canberra"):
        replace(CANBERRA, **change)
