"""The median's potential, against exact longest tours."""

import math

import numpy as np
import pytest
from hypothesis import given

from ipviz.distances.make_space import make_space
from ipviz.stability import median_potential
from ipviz.stability.median_table import MedianTable
from tests import oracle
from tests.strategies import cases
from tests.tours import FACTOR, tour_potential


def band(D, weights):
    space = make_space(D, np.asarray(weights, dtype=float), "precomputed")
    return median_potential.tour_potential(space, np.arange(len(D)), D.sum(axis=1))


@given(case=cases(max_points=8))
def test_a_point_adds_between_1_and_6c_times_the_root_of_its_median(case):
    D, n = case.D, len(case.D)
    whole = tour_potential(D)
    assert band(D, np.ones(n)) == pytest.approx((whole, whole))
    for point in range(n):
        rest = np.delete(np.arange(n), point)
        root = math.sqrt(oracle.AGGREGATES["median"](D[point, rest]))
        added = whole - tour_potential(D[np.ix_(rest, rest)])
        assert root - 1e-9 <= added <= 6 * FACTOR * root + 1e-9


@pytest.mark.parametrize("measured", [0, 48], ids=["large clusters", "medium clusters"])
@given(case=cases(max_points=7))
def test_bands_hold_the_longest_tour(measured, case):
    n = len(case.D)
    weights = 1 + np.bincount(np.random.default_rng(case.seed).integers(2, size=3), minlength=n)
    exact = tour_potential(oracle.repeated(case.D, np.zeros(n), weights)[0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(median_potential, "EXACT_COPIES", 0)
        patch.setattr(median_potential, "MEASURED_COPIES", measured)
        low, high = band(case.D, weights)
    assert exact / 4 <= low <= exact * (1 + 1e-9)
    assert exact <= high * (1 + 1e-9) <= 2 * exact


@pytest.mark.parametrize(("weights", "edges"), [([1e30, 1], 2), ([1e30, 3e30], 2e30)])
def test_huge_weights_are_not_expanded(weights, edges):
    assert band(np.array([[0.0, 4], [4, 0]]), weights) == pytest.approx([FACTOR * 2 * edges] * 2)


def test_a_large_clustering_has_a_narrow_labelled_band_that_follows_moves():
    X = np.random.default_rng(0).normal(size=(300, 2))
    space = make_space(X, np.ones(300), "euclidean")
    table = MedianTable(space, np.arange(300) % 3, 3)
    before = table.potential()
    assert before.estimated
    assert before.band[0] < before.value < before.band[1] < 1.25 * before.band[0]
    table.move(np.array([0, 3]), 1)
    assert before != table.potential() == MedianTable(space, table.labels, 3).potential()
