"""How far single points are from each cluster: a row of the data, or new rows to be assigned."""

import numpy as np

from ipviz.arrays import Floats, Ints, Rows, blocks, is_sparse
from ipviz.distances import metrics
from ipviz.distances.locations import Locations
from ipviz.distances.make_space import make_space
from ipviz.stability.aggregates import TABLES
from ipviz.trace import Trace


def distances_to_clusters(
    locations: Locations, codes: Ints, k: int, row: int, aggregate: str
) -> Floats:
    """The exact distance from `row` to each cluster, in linear time, where `codes` go by row.

    The row is left out of its own cluster (0 if it is alone); an empty cluster is infinitely far.
    """
    point = locations.of_row[row]
    labels = codes[locations.first_row]
    weights = locations.space.weights.copy()
    weights[point] -= 1
    distances = locations.space.row(point)
    result = np.full(k, np.inf)
    result[labels[point]] = 0
    for cluster in range(k):
        if (members := (labels == cluster) & (weights > 0)).any():
            result[cluster] = TABLES[aggregate].aggregate(distances[members], weights[members])
    return result


def nearest_clusters(trace: Trace, X: Rows) -> Ints:
    """The cluster that each new row would join. `X` is checked features or, if the run had a
    matrix, distances to the run's rows."""
    locations, space = trace.locations, trace.locations.space
    labels = trace.location_codes_at(-1)
    clusters = [np.flatnonzero(labels == code) for code in range(trace.k)]
    aggregate = TABLES[trace.aggregate].aggregate

    def from_distances(rows: Floats) -> Floats:
        return np.array([[aggregate(row[c], space.weights[c]) for row in rows] for c in clusters])

    if metrics.METRICS[space.metric].takes == "distances":
        return from_distances(X[:, locations.first_row]).argmin(axis=0)
    if space.points is not None and is_sparse(X):
        parts = blocks(np.arange(X.shape[0]), X.shape[1])
        return np.concatenate([nearest_clusters(trace, X[part].toarray()) for part in parts])

    if space.points is None:
        from scipy import sparse

        new = metrics.coordinates(sparse.csr_array(X), space.metric)
        points = sparse.vstack([space.sparse_points, new], format="csr")
    else:
        points = np.vstack([space.points, metrics.coordinates(X, space.metric)])
    joint = make_space(points, np.concatenate([space.weights, np.ones(X.shape[0])]), space.metric)
    newcomers = np.arange(space.n, joint.n)
    if trace.aggregate == "mean":
        means = [joint.sums_to(c, newcomers) / space.weights[c].sum() for c in clusters]
        return np.argmin(means, axis=0)
    fitted = np.arange(space.n)
    found = [from_distances(joint.between(block, fitted)) for block in blocks(newcomers, space.n)]
    return np.hstack(found).argmin(axis=0)
