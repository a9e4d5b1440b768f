"""`audit` and `auto` on wide rows, such as embeddings."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

import ipviz
from benchmarks import timing
from benchmarks.report import Row
from benchmarks.timing import AGAINST_K_MEANS, K, blobs, timed

_AS_FAST = "× as fast as `silhouette_samples`"


def measure(quick: bool) -> Iterator[Row]:
    for metric in ("euclidean", "cosine"):
        ipviz.cluster(blobs(5_500, 160)[0], K, metric=metric)
    n = 5_500 if quick else 10_000
    yield from _audit(n, 1_536, "euclidean", target=None)
    yield from _audit(n, 384, "cosine", target=20)
    yield from _auto(n)
    yield from _auto_by_cosine(20_000 if quick else 200_000)


def _audit(n: int, d: int, metric: str, target: float | None) -> Iterator[Row]:
    X, labels = blobs(n, d)
    ours, audit = timed(partial(ipviz.audit, X, labels, metric=metric), 2)
    peer, _ = timed(partial(silhouette_samples, X, labels, metric=metric), 2)
    work = f"`audit`, {metric}, n = {n:,}, d = {d:,}"
    yield Row(work, peer / ours, _AS_FAST, "at least", target, f"{ours:.2f} s against {peer:.2f} s")
    members = X[labels == 0]
    own = cdist(members, members, metric).sum(axis=1) / (len(members) - 1)
    error = np.abs(audit.own[labels == 0] / own - 1).max()
    yield Row(f"{work}, error", error, "", "at most", 1e-13, "in one cluster, against `cdist`")


def _auto(n: int) -> Iterator[Row]:
    X, _ = blobs(n, 384)
    ours, run = timed(partial(ipviz.cluster, X, K), 2)
    peer, silhouette = timed(partial(silhouette_samples, X, run.labels), 2)
    work, detail = f"`auto`, n = {n:,}, d = 384", f"{ours:.1f} s against {peer:.1f} s"
    yield Row(work, ours / peer, "× the time of `silhouette_samples`", "at most", 3, detail)
    envious = int(np.count_nonzero(silhouette < -1e-9))
    yield Row(f"{work}, by scikit-learn", envious, "envious", "at most", 0, run.status)


def _auto_by_cosine(n: int) -> Iterator[Row]:
    X, _ = blobs(n, 384)
    ours, run = timed(partial(ipviz.cluster, X, K, metric="cosine"))
    peer = timing.k_means_seconds(X, 2)
    work, detail = f"`auto`, cosine, n = {n:,}, d = 384", f"{ours:.1f} s against {peer:.1f} s"
    yield Row(work, ours / peer, AGAINST_K_MEANS, "at most", 10, detail)
    detail = f"{run.status}; scikit-learn finds "
    detail += f"{timing.envious_in_sample(X, run.labels, 500, 'cosine')} among 500 random points"
    yield Row(f"{work}, by its audit", run.audit.n_envious, "envious", "at most", 0, detail)
