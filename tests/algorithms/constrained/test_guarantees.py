"""What a search within limits promises, against brute force and the slow definitions."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipviz
from ipviz.run import trace_of
from tests import oracle
from tests.strategies import cases


def random_limits(case, start, rng):
    """Some of the four limits, with sizes that the start may or may not be within."""
    n, sizes = len(start), np.bincount(start, case.weights)
    centres = sizes if rng.random() < 0.6 else np.full(case.k, sizes.mean())
    slack = rng.choice([0, 1, 3])
    limits = {
        "max_moved": int(rng.integers(0, n // 2 + 1)),
        "pinned": rng.random(n) < 0.25,
        "min_size": dict(enumerate(np.maximum(np.floor(centres) - slack, 0))),
        "max_size": dict(enumerate(np.ceil(centres) + slack)),
    }
    kept = rng.permutation(list(limits))[: rng.integers(1, 5)]
    return {name: limits[name] for name in kept}


def within(labels, start, weights, max_moved=None, pinned=None, min_size=None, max_size=None):
    sizes, moved = np.bincount(labels, weights, start.max() + 1), labels != start
    return (
        sizes.all()
        and (max_moved is None or moved.sum() <= max_moved)
        and (pinned is None or not moved[pinned].any())
        and all(sizes[label] >= size for label, size in (min_size or {}).items())
        and all(sizes[label] <= size for label, size in (max_size or {}).items())
    )


@pytest.mark.slow
@settings(max_examples=120)
@given(cases(max_points=7, max_k=3))
def test_limits_are_refused_only_if_no_clustering_keeps_them(case):
    start = case.random_labels()
    limits = random_limits(case, start, np.random.default_rng(case.seed))
    everything = map(np.array, itertools.product(range(case.k), repeat=len(start)))
    if any(within(labels, start, case.weights, **limits) for labels in everything):
        run = ipviz.cluster(case.X, case.k, init=start, **case.options, **limits)
        assert within(run.labels, start, case.weights, **limits)
    else:
        with pytest.raises(ValueError, match="_size"):
            ipviz.cluster(case.X, case.k, init=start, **case.options, **limits)


@pytest.mark.slow
@settings(max_examples=100)
@given(cases(), st.sampled_from([1, 1, 1.3]), st.sampled_from([None, None, 1, 3]))
def test_every_guarantee_holds_on_awkward_data(case, alpha, max_steps):
    start = case.random_labels()
    limits = random_limits(case, start, np.random.default_rng(case.seed))
    options = {"init": start, "alpha": alpha, "max_steps": max_steps, **case.options}
    try:
        run = ipviz.cluster(case.X, case.k, **options, **limits)
    except ValueError as error:
        assert not within(start, start, case.weights, **limits) and "_size" in str(error)
        return
    before, after = (
        oracle.violations(case.D, c, weights=case.weights) for c in (start, run.labels)
    )
    envious = after > alpha * (1 + 1e-9)
    assert within(run.labels, start, case.weights, **limits)
    assert run.audit.n_envious == envious.sum()
    assert (run.status == "stable") == (not envious.any())
    assert run.status in ("stable", "limited", "step-limit" if max_steps else "limited")
    assert len(run.steps) - 1 <= (max_steps or len(run.steps))
    assert {*trace_of(run).lines} <= {*trace_of(run).script.pseudocode}
    assert all(step.describe().endswith(".") for step in run.steps)
    if within(start, start, case.weights, **limits):
        assert after.max() <= max(before.max(), alpha) * (1 + 1e-9)
        assert envious.sum() <= (before > alpha * (1 + 1e-9)).sum()
        for step in range(len(run.steps)):
            assert within(run.labels_at(step), start, case.weights, **limits)
    ordinary = ipviz.cluster(case.X, case.k, **options)
    if ordinary.status == "stable" and within(ordinary.labels, start, case.weights, **limits):
        assert run.status == "stable"


@pytest.mark.slow
@given(cases(), st.sampled_from([None, "random", "k-center"]), st.sampled_from([None, 0, 2]))
def test_sizes_hold_without_a_clustering_to_repair(case, init, max_steps):
    weights = np.ones(len(case.X)) if case.weights is None else case.weights
    share, heaviest = weights.sum() / case.k, weights.max()
    lowest, highest = max(share - heaviest, 0), share + heaviest
    run = ipviz.cluster(
        case.X,
        case.k,
        init=init,
        max_steps=max_steps,
        min_size=lowest,
        max_size=highest,
        **case.options,
    )
    sizes = np.bincount(run.labels, weights, case.k)
    assert sizes.all() and lowest <= sizes.min() and sizes.max() <= highest
    assert max_steps is None or len(run.steps) <= max_steps + 1
    stable = oracle.violations(case.D, run.labels, weights=case.weights).max() <= 1 + 1e-9
    assert (run.status == "stable") == stable
