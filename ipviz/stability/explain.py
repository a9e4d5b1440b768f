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
    """The cluster of a finished run that each new row would join."""
    labels = trace.location_codes_at(-1)
    distances = distances_from_new_rows(trace.locations, labels, trace.k, trace.aggregate, X)
    return distances.argmin(axis=0)


def distances_from_new_rows(
    locations: Locations, labels: Ints, k: int, aggregate: str, X: Rows
) -> Floats:
    """A row for each cluster and a column for each new row, where `labels` go by location.

    `X` is checked features or, if the clustering had a matrix, distances to its rows.
    """
    space, combine = locations.space, TABLES[aggregate].aggregate
    clusters = [np.flatnonzero(labels == code) for code in range(k)]

    def from_distances(rows: Floats) -> Floats:
        return np.array([[combine(row[c], space.weights[c]) for row in rows] for c in clusters])

    if metrics.METRICS[space.metric].takes == "distances":
        return from_distances(X[:, locations.first_row])
    if space.points is not None and is_sparse(X):
        parts = (X[part].toarray() for part in blocks(np.arange(X.shape[0]), X.shape[1]))
        return np.hstack(
            [distances_from_new_rows(locations, labels, k, aggregate, p) for p in parts]
        )

    if space.points is None:
        from scipy import sparse

        new = metrics.coordinates(sparse.csr_array(X), space.metric)
        points = sparse.vstack([space.sparse_points, new], format="csr")
    else:
        points = np.vstack([space.points, metrics.coordinates(X, space.metric)])
    joint = make_space(points, np.concatenate([space.weights, np.ones(X.shape[0])]), space.metric)
    newcomers = np.arange(space.n, joint.n)
    if aggregate == "mean":
        return np.array([joint.sums_to(c, newcomers) / space.weights[c].sum() for c in clusters])
    fitted = np.arange(space.n)
    found = [from_distances(joint.between(block, fitted)) for block in blocks(newcomers, space.n)]
    return np.hstack(found)
