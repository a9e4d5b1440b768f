"""Whether `auto` finds the groups that are there, beside k-means, Ward and FasterMSC."""

import importlib
import importlib.util
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.metrics import adjusted_rand_score, silhouette_samples, silhouette_score
from sklearn.preprocessing import scale

import ipviz
from benchmarks import grid_data
from benchmarks.known_groups import uneven_groups
from benchmarks.report import Row
from ipviz.arrays import Floats, Ints

Method = Callable[[Floats, int], Ints]
# The adjusted Rand index from which the groups count as found.
_FOUND = 0.9


def measure(quick: bool) -> Iterator[Row]:
    yield from _known_groups(5 if quick else 40)
    cases = [uneven_groups(seed, 8_000 if quick else 30_000) for seed in range(2 if quick else 8)]
    found = sum(adjusted_rand_score(y, _auto(X, y.max() + 1)) >= _FOUND for X, y in cases)
    yield Row(
        f"`auto`, uneven groups, n = {len(cases[0][0]):,}", found, "found", "at least", len(cases)
    )
    yield from _tables((3,) if quick else (3, 5, 8))


def _auto(X: Floats, k: int, **options: Any) -> Ints:
    return ipviz.cluster(X, k, **options).labels


def _k_means(X: Floats, k: int) -> Ints:
    return np.asarray(KMeans(k, n_init=10, random_state=0).fit_predict(X))


def _peers() -> dict[str, Method]:
    peers: dict[str, Method] = {
        '`prefer="potential"`': partial(_auto, prefer="potential"),
        "`KMeans(n_init=10)`": _k_means,
        "Ward": lambda X, k: AgglomerativeClustering(k).fit_predict(X),
    }
    if importlib.util.find_spec("kmedoids"):
        search = importlib.import_module("kmedoids").fastermsc
        peers["FasterMSC"] = lambda X, k: (
            search(squareform(pdist(X)), int(k), random_state=0).labels
        )
    return peers


def _known_groups(count: int) -> Iterator[Row]:
    cases = [uneven_groups(seed) for seed in range(count)]
    ours: dict[str, Method] = {
        "`auto`": _auto,
        "`auto` from a random start": partial(_auto, init="random"),
        "`auto` by manhattan": partial(_auto, metric="manhattan"),
        "`auto` on a matrix": lambda X, k: _auto(squareform(pdist(X)), k, metric="precomputed"),
    }
    for name, method in (ours | _peers()).items():
        metric, found, content = "manhattan" if "manhattan" in name else "euclidean", 0, 0
        for X, truth in cases:
            labels = method(X, truth.max() + 1)
            if adjusted_rand_score(truth, labels) >= _FOUND:
                found += 1
                content += silhouette_samples(X, labels, metric=metric).min() > -1e-7
        work, target = f"{name}, {count} uneven groupings", count - 1 if name in ours else None
        yield Row(work, content, "found with no envy", "at least", target, f"{found} found")


def _tables(ks: tuple[int, ...]) -> Iterator[Row]:
    names = "iris", "wine", "breast_cancer", "diabetes", "digits"
    tables = [scale(getattr(datasets, f"load_{name}")().data) for name in names]
    if grid_data.FOLDER.is_dir():
        tables += grid_data.data_sets(grid_data.FOLDER).values()
    cases = [(X, k) for X in tables for k in ks]
    baseline = np.array([silhouette_score(X, _k_means(X, k)) for X, k in cases])
    for name, method in {"`auto`": _auto, **_peers()}.items():
        results = [(X, k, method(X, k).astype(np.int64)) for X, k in cases]
        gains = np.array([silhouette_score(X, labels) for X, _, labels in results]) - baseline
        lopsided = sum(np.bincount(labels).min() < 0.05 * len(X) / k for X, k, labels in results)
        detail = f"{(gains < -0.03).sum()} are 0.03 below; {lopsided} lopsided"
        work, target = f"{name}, {len(cases)} real cases", 0.015 if name == "`auto`" else None
        yield Row(work, gains.mean(), "silhouette above k-means'", "at least", target, detail)
