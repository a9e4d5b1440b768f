"""The classical methods that ours are compared with, from scikit-learn and SciPy."""

import warnings
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances import metrics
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
    # Imported here, like SciPy below, because it takes a second.
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    if k > dataset.n_points:
        raise ValueError(f"k is {k:,}, but there are only {dataset.n_points:,} points.")
    model = KMeans(k, n_init=K_MEANS_STARTS, random_state=seed)
    with warnings.catch_warnings():
        # It warns of finding fewer than k clusters, which the caller reports.
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit(metrics.coordinates(dataset.X, dataset.metric), sample_weight=dataset.weights)
    return np.asarray(model.labels_, dtype=np.int64)


def linkage_tree(dataset: Dataset, baseline: Baseline) -> Floats:
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import pdist, squareform

    if dataset.is_matrix:
        return np.asarray(linkage(squareform(dataset.X, checks=False), baseline.linkage))
    points = metrics.coordinates(dataset.X, dataset.metric)
    metric = "euclidean" if baseline.euclidean else dataset.metric
    if metric in metrics.NORMS:
        distances = pdist(points, metric.replace("manhattan", "cityblock"))
    else:
        distances = 2 * np.arcsin(np.minimum(pdist(points) / 2, 1))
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
