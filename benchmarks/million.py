"""`fast` and `auto` at a million points."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_chunked

import ipviz
from benchmarks.report import Row
from benchmarks.timing import K, blobs, compile_kernels, peak_gigabytes, timed
from ipviz.arrays import Floats, Ints

_AGAINST_K_MEANS = "× the time of `KMeans(n_init=1)`"


def measure(quick: bool) -> Iterator[Row]:
    compile_kernels()
    n, checked = (150_000, 2_000) if quick else (1_000_000, 10_000)
    X, _ = blobs(n)
    peer, _ = timed(partial(KMeans(K, n_init=1, random_state=0).fit, X), 3)

    ours, run = timed(partial(ipviz.cluster, X, K, algorithm="fast"), 2)
    tenth, _ = timed(partial(ipviz.cluster, blobs(n // 10)[0], K, algorithm="fast"), 2)
    work = f"`fast`, n = {n:,}"
    detail = f"{ours:.1f} s against {peer:.2f} s; {run.status} at α = {run.alpha:.0f}"
    yield Row(work, ours / peer, _AGAINST_K_MEANS, "at most", 20, detail)
    unit = f"× its time at {n // 10:,}"
    yield Row(f"{work}, growth", ours / tenth, unit, "at most", 14, f"{tenth:.2f} s there")
    yield Row(f"{work}, memory", peak_gigabytes(n, algorithm="fast"), "GB", "at most", 2)

    ours, run = timed(partial(ipviz.cluster, X, K))
    work = f"`auto`, n = {n:,}"
    yield Row(work, ours / peer, _AGAINST_K_MEANS, "at most", 100, f"{ours:.1f} s; {run.status}")
    envious = _envious_in_sample(X, run.labels, checked)
    detail = f"an estimate: {envious} of {checked:,} random points, each checked exactly"
    yield Row(f"{work}, envious", 100 * envious / checked, "%", "at most", 0.1, detail)


def _envious_in_sample(X: Floats, labels: Ints, count: int) -> int:
    """Counted with scikit-learn's distances, not ours."""
    sample = np.random.default_rng(1).choice(len(X), count, replace=False)
    membership = np.eye(K)[labels]
    chunks = pairwise_distances_chunked(X[sample], X, reduce_func=lambda D, _: D @ membership)
    means = np.vstack(list(chunks)) / (membership.sum(axis=0) - membership[sample])
    return int(np.count_nonzero(means.argmin(axis=1) != labels[sample]))
