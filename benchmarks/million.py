"""`fast` and `auto` on very many points."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.cluster import KMeans

import ipviz
from benchmarks import timing
from benchmarks.report import Row
from benchmarks.timing import AGAINST_K_MEANS, K, blobs, peak_gigabytes, timed


def measure(quick: bool) -> Iterator[Row]:
    timing.compile_kernels()
    yield from _blobs(150_000 if quick else 1_000_000, checked=500 if quick else 2_000)
    for n in (30_000,) if quick else (100_000, 200_000):
        yield from _uniform(n)
    yield _cliff(30_000 if quick else 99_000)
    yield _plain_groups(30_000 if quick else 150_000)
    yield from _hard(6_000 if quick else 20_000, 20_000 if quick else 120_000)


def _cliff(n: int) -> Row:
    more = n * 10 // 9
    ours, peer = (timed(partial(ipviz.cluster, blobs(size)[0], K), 3)[0] for size in (n, more))
    detail = f"{ours:.2f} s against {peer:.2f} s"
    return Row(f"`auto`, n = {n:,}", ours / peer, f"× its time at {more:,}", "at most", 1.5, detail)


def _plain_groups(n: int) -> Row:
    rng = np.random.default_rng(0)
    groups = rng.choice(6, n, p=[0.6, 0.15, 0.1, 0.07, 0.05, 0.03])
    X = rng.normal(np.eye(10)[groups] * 8 / np.sqrt(2))
    ours, run = timed(partial(ipviz.cluster, X, 6), 2)
    peer, _ = timed(partial(KMeans(6, n_init=10, random_state=0).fit, X), 2)
    work, detail = f"`auto`, six plain groups, n = {n:,}", f"{ours:.2f} s against {peer:.2f} s"
    unit = "× the time of `KMeans(n_init=10)`"
    return Row(work, ours / peer, unit, "at most", 2, f"{detail}; {run.status}")


def _hard(few: int, many: int) -> Iterator[Row]:
    """Data with no groups, on which removing envy takes very many moves."""
    rng = np.random.default_rng(0)
    seconds, run = timed(partial(ipviz.cluster, rng.standard_t(3, (few, 30)), K))
    work, detail = f"`auto`, heavy tails, n = {few:,}, d = 30", f"{seconds:.1f} s; {run.status}"
    yield Row(work, run.audit.n_envious, "envious", "at most", 0, detail)
    for name, X, k in (
        ("heavy tails", rng.standard_t(3, (many, 10)), K),
        ("normal", rng.normal(size=(many, 5)), 110),
    ):
        ours, run = timed(partial(ipviz.cluster, X, k))
        peer, audit = timed(partial(ipviz.audit, X, run.labels))
        detail = f"{ours:.1f} s against {peer:.1f} s; {run.status}, {audit.n_envious:,} envious"
        work = f"`auto`, {name}, n = {many:,}, k = {k}"
        yield Row(work, ours / peer, "× the time of its exact audit", "at most", 3, detail)


def _blobs(n: int, checked: int) -> Iterator[Row]:
    X, _ = blobs(n)
    peer = timing.k_means_seconds(X, 3)

    ours, run = timed(partial(ipviz.cluster, X, K, algorithm="fast"), 2)
    tenth, _ = timed(partial(ipviz.cluster, blobs(n // 10)[0], K, algorithm="fast"), 2)
    work = f"`fast`, n = {n:,}"
    detail = f"{ours:.1f} s against {peer:.2f} s; {run.status} at α = {run.alpha:.0f}"
    yield Row(work, ours / peer, AGAINST_K_MEANS, "at most", 20, detail)
    unit = f"× its time at {n // 10:,}"
    yield Row(f"{work}, growth", ours / tenth, unit, "at most", 14, f"{tenth:.2f} s there")
    yield Row(f"{work}, memory", peak_gigabytes(n, algorithm="fast"), "GB", "at most", 2)

    ours, run = timed(partial(ipviz.cluster, X, K))
    work = f"`auto`, n = {n:,}"
    yield Row(work, ours / peer, AGAINST_K_MEANS, "at most", 6, f"{ours:.1f} s; {run.status}")
    detail = f"scikit-learn finds {timing.envious_in_sample(X, run.labels, checked)} envious "
    detail += f"among {checked:,} random points"
    bound = run.audit.max_violation_bound
    yield Row(f"{work}, worst violation", bound, "or less, for certain", "at most", 1, detail)
    yield Row(f"{work}, memory", peak_gigabytes(n), "GB", "at most", 1)


def _uniform(n: int) -> Iterator[Row]:
    X = np.random.default_rng(0).random((n, 6))
    ours, run = timed(partial(ipviz.cluster, X, K))
    peer, audit = timed(partial(ipviz.audit, X, run.labels))
    work, detail = f"`auto`, uniform, n = {n:,}, d = 6", f"{ours:.1f} s against {peer:.1f} s"
    yield Row(work, ours / peer, "× the time of its exact audit", "at most", 8, detail)
    yield Row(f"{work}, by that audit", audit.n_envious, "envious", "at most", 0, run.status)
