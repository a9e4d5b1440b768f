"""One point's view of a clustering."""

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.locations import Locations
from ipviz.stability.aggregates import TABLES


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
