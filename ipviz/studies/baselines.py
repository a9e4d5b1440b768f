"""The classical methods that ours are compared with, from scikit-learn and SciPy."""

from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances import metrics
from ipviz.distances.make_space import make_space
from ipviz.search.starts import fit_k_means
from ipviz.tables import Dataset

# SciPy holds every pairwise distance twice: 800 MB at this size.
MOST_POINTS_LINKED = 10_000
K_MEANS_STARTS = 10


class Baseline(NamedTuple):
    """`linkage` is SciPy's name for it, or None for k-means."""

    linkage: str | None
    # It works on centroids, and so on Euclidean coordinates, whatever the data's metric.
    euclidean: bool
    # Repeating a point changes nothing, so positive weights can be ignored.
    ignores_copies: bool = False


BASELINES = {
    "k-means": Baseline(None, euclidean=True),
    "Ward": Baseline("ward", euclidean=True),
    "Average linkage": Baseline("average", euclidean=False),
    "Complete linkage": Baseline("complete", euclidean=False, ignores_copies=True),
    "Single linkage": Baseline("single", euclidean=False, ignores_copies=True),
}


def refusal(baseline: Baseline, dataset: Dataset) -> str | None:
    """Why the method cannot take this data, or None if it can."""
    if baseline.euclidean and dataset.is_matrix:
        return "It needs coordinates, and this data is a matrix of distances."
    if baseline.euclidean and metrics.METRICS[dataset.metric].takes in ("categories", "mixed"):
        return (
            "It averages numbers, and this distance takes the columns as categories or with gaps."
        )
    if baseline.linkage is None:
        return None
    if dataset.n_points > MOST_POINTS_LINKED:
        return (
            f"It stores every pairwise distance, so it takes at most {MOST_POINTS_LINKED:,} "
            f"points here, and the data has {dataset.n_points:,}."
        )
    weights = dataset.weights
    if weights is None or np.ptp(weights) == 0 or (baseline.ignores_copies and weights.all()):
        return None
    return "SciPy's linkage takes no weights, and these would change its result."


def k_means(dataset: Dataset, k: int, seed: int) -> Ints:
    if k > dataset.n_points:
        raise ValueError(f"k is {k:,}, but there are only {dataset.n_points:,} points.")
    points = metrics.coordinates(dataset.X, dataset.metric).copy()
    # Its time is compared with ours, so it gets all the threads that it would by itself.
    return fit_k_means(points, dataset.weights, k, fits=K_MEANS_STARTS, seed=seed, threads=None)


def linkage_tree(dataset: Dataset, baseline: Baseline) -> Floats:
    # Imported here because it takes a second.
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import pdist, squareform

    if dataset.is_matrix:
        return np.asarray(linkage(squareform(dataset.X, checks=False), baseline.linkage))
    points = metrics.coordinates(dataset.X, dataset.metric)
    metric = "euclidean" if baseline.euclidean else dataset.metric
    if metric in ("euclidean", "manhattan", "chebyshev"):
        distances = pdist(points, metric.replace("manhattan", "cityblock"))
    else:
        space, everyone = make_space(points, np.ones(len(points)), metric), np.arange(len(points))
        parts = blocks(everyone, space.n)
        distances = np.concatenate(
            [space.between(part)[part[:, None] < everyone] for part in parts]
        )
    return np.asarray(linkage(distances, baseline.linkage))


def cut(tree: Floats, k: int) -> Ints:
    """Undo the last k - 1 joins."""
    from scipy.cluster.hierarchy import fcluster

    n = len(tree) + 1
    if k > n:
        raise ValueError(f"k is {k:,}, but there are only {n:,} points.")
    # By rank rather than by height, since tied heights would give fewer than k clusters.
    ranked = tree.copy()
    ranked[:, 2] = np.arange(1, n)
    return np.asarray(fcluster(ranked, n - k, "distance"), dtype=np.int64) - 1
