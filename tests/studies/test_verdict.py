from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz.studies.verdict import state_on_the_way, verdict_on, verdict_on_run

X = np.array([[0.0], [1], [4], [5], [6]])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.sampled_from([1, 1.2, 2, 50]), st.sampled_from([0, 1, 4]))
def test_good_means_that_no_silhouette_is_negative(seed, alpha, apart):
    labels = np.arange(9) % 3
    points = np.random.default_rng(seed).normal(size=(9, 2)) + apart * labels[:, None]
    silhouettes = silhouette_samples(points, labels)
    envious, over_alpha = (silhouettes < 0).sum(), (silhouettes < 1 / alpha - 1).sum()
    verdict = verdict_on(ipviz.audit(points, labels, alpha=alpha))
    tone, headline, detail = verdict.tone, verdict.headline, verdict.detail
    assert tone == ("bad" if over_alpha else "neutral" if envious else "good")
    assert not envious or f"{envious} of 9 points" in (detail if over_alpha else "") + headline


@pytest.mark.parametrize("labels", [[0] * 5, range(5)], ids=["one cluster", "all alone"])
def test_a_clustering_that_cannot_have_envy_earns_no_tick(labels):
    assert verdict_on(ipviz.audit(X, list(labels))).tone == "neutral"


def test_an_estimate_without_a_certain_bound_is_never_good():
    exact = ipviz.audit(X, [0, 0, 1, 1, 1])
    guess = replace(exact, estimated=True, uncertainty=np.full(5, 0.01), max_violation_bound=3.0)
    assert (verdict_on(guess).tone, verdict_on(guess).headline) == (
        "neutral",
        "No envy was found at α = 1, but that is not verified",
    )
    assert verdict_on(replace(guess, max_violation_bound=0.9)).tone == "good"


def test_a_run_says_why_envy_remains():
    run = ipviz.cluster(X, 2, init=[0, 0, 0, 1, 1], max_moved=0)
    verdict = verdict_on_run(run)
    assert (verdict.tone, verdict.headline) == ("bad", "1 of 5 points is envious")
    assert "within the limits" in verdict.detail


@pytest.mark.parametrize(
    ("envious", "at_1", "alpha", "aggregate", "words"),
    [
        (2, 2, 1, "mean", "2 of 9 points are envious"),
        (1, 5, 8, "mean", "1 of 9 points is envious at α = 8"),
        (0, 5, 8, "median", "5 of 9 points are envious by median distance at α = 1"),
        (0, 0, 1, "min", "No point is envious by nearest member, but the run goes on"),
    ],
)
def test_a_step_on_the_way_never_hides_envy(envious, at_1, alpha, aggregate, words):
    assert state_on_the_way(9, envious, at_1, alpha, aggregate, estimated=False) == words
