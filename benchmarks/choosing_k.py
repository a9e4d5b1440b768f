"""`choose_k`: how often it is right, and its time against the usual loop."""

from collections.abc import Iterator
from functools import partial

from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score

import ipviz
from benchmarks.known_groups import one_cloud, uneven_groups
from benchmarks.report import Row
from benchmarks.timing import blobs, timed
from ipviz.arrays import Floats


def usual_choice(X: Floats) -> int:
    def silhouette(k: int) -> float:
        return float(silhouette_score(X, KMeans(k, n_init=10, random_state=0).fit_predict(X)))

    return max(range(2, 11), key=silhouette)


def measure(quick: bool) -> Iterator[Row]:
    seeds = range(5 if quick else 20)
    ours = theirs = 0
    for X, labels in map(uneven_groups, seeds):
        choice, k = ipviz.choose_k(X), len(set(labels))
        ours += (choice.k, choice.structure) == (k, "separate")
        theirs += usual_choice(X) == k
    of_all, detail = f"of {len(seeds)}", f"the best silhouette of k-means is right in {theirs}"
    work = "`choose_k` on uneven groups: the right k, and separate"
    yield Row(work, ours, of_all, "at least", len(seeds) - 1, detail)
    fooled = sum(ipviz.choose_k(one_cloud(seed)).structure == "separate" for seed in seeds)
    yield Row("`choose_k` on one cloud: called separate", fooled, of_all, "at most", 0)
    for n, target, repeats in ((2_000, 8, 3), (10_000 if quick else 50_000, 0.25, 1)):
        X, _ = blobs(n)
        time, peer = (timed(partial(f, X), repeats)[0] for f in (ipviz.choose_k, usual_choice))
        unit, detail = "× the time of the usual loop", f"{time:.2f} s against {peer:.2f} s"
        yield Row(f"`choose_k`, n = {n:,}", time / peer, unit, "at most", target, detail)
