"""`audit` and `auto` at sizes where every distance is measured."""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_samples

import ipviz
from benchmarks import grid_data
from benchmarks.report import Row
from benchmarks.timing import K, blobs, compile_kernels, peak_gigabytes, timed
from ipviz.arrays import Floats


def measure(quick: bool) -> Iterator[Row]:
    compile_kernels()
    yield from _audit(5_000 if quick else 20_000)
    yield from _auto(10_000 if quick else 50_000)
    if grid_data.FOLDER.is_dir():
        yield from _grid(every=7 if quick else 1)
        yield _adult(5_000 if quick else None)
    else:
        print("The grid and Adult are left out: ../shared/data is absent.", file=sys.stderr)


def _audit(n: int) -> Iterator[Row]:
    worst_gap = 0.0
    for d, target in ((2, 20), (10, 8), (64, 2.5)):
        X, labels = blobs(n, d)
        ours, audit = timed(partial(ipviz.audit, X, labels), 3)
        peer, silhouette = timed(partial(silhouette_samples, X, labels), 3)
        expected = (audit.other - audit.own) / np.maximum(audit.own, audit.other)
        worst_gap = max(worst_gap, np.abs(expected - silhouette).max())
        work, detail = f"`audit`, n = {n:,}, d = {d}", f"{ours:.2f} s against {peer:.2f} s"
        yield Row(
            work, peer / ours, "× as fast as `silhouette_samples`", "at least", target, detail
        )
    yield Row("`audit`, largest difference from the silhouette", worst_gap, "", "at most", 1e-6)


def _auto(n: int) -> Iterator[Row]:
    X, _ = blobs(n)
    ours, run = timed(partial(ipviz.cluster, X, K), 2)
    peer, silhouette = timed(partial(silhouette_samples, X, run.labels))
    work = f"`auto`, n = {n:,}, d = 10"
    detail = f"{ours:.1f} s against {peer:.1f} s; {run.status}, {_negative(silhouette)} envious"
    yield Row(work, ours / peer, "× the time of `silhouette_samples`", "at most", 0.5, detail)
    yield Row(f"{work}, memory", peak_gigabytes(n), "GB", "at most", 1)


def _grid(every: int) -> Iterator[Row]:
    cells = list(grid_data.cells(grid_data.FOLDER))[::every]
    ours = peer = 0.0
    stable, stable_by_k_means, gains = 0, 0, []
    for _, X, metric, k in cells:
        seconds, run = timed(partial(ipviz.cluster, X, k, metric=metric))
        ours += seconds
        peer += timed(partial(KMeans(k, n_init=10, random_state=0).fit, X))[0]
        baseline = ipviz.audit(X, KMeans(k, n_init=1, random_state=0).fit_predict(X), metric=metric)
        stable += _negative(silhouette_samples(X, run.labels, metric=metric)) == 0
        stable_by_k_means += baseline.n_envious == 0
        gains.append(run.audit.silhouette.mean() - baseline.silhouette.mean())
    work, detail = f"`auto`, {len(cells)} grid cells", f"{ours:.1f} s against {peer:.1f} s"
    yield Row(work, ours / peer, "× the time of `KMeans(n_init=10)`", "at most", 5, detail)
    detail = f"k-means: {stable_by_k_means}"
    yield Row(f"{work}, with no envy", stable, "cells", "at least", len(cells), detail)
    for which, gain, target in (("mean", np.mean(gains), 0.015), ("worst", min(gains), -0.03)):
        yield Row(f"{work}, {which} silhouette", float(gain), "above k-means'", "at least", target)


def _adult(rows: int | None) -> Row:
    X = grid_data.adult(grid_data.FOLDER, rows)
    seconds, run = timed(partial(ipviz.cluster, X, K))
    envious = _negative(silhouette_samples(X, run.labels))
    detail = f"{seconds:.1f} s, {len(run.steps) - 1:,} steps; {run.status}"
    return Row(f"`auto`, {len(X):,} rows of Adult", envious, "envious", "at most", 0, detail)


def _negative(silhouette: Floats) -> int:
    """The envious points, by scikit-learn's account."""
    return int(np.count_nonzero(silhouette < -1e-7))
