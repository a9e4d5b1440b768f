"""Each point's neighbours in order of distance, so that a median can be updated in a few steps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz.arrays import Bools, Floats, Ints, blocks
from ipviz.distances.compiling import kernel
from ipviz.distances.space import Space

Places = NDArray[np.uint16]


class Cursors(NamedTuple):
    """For one cluster, where each point's median lies in that point's list."""

    places: Ints
    # The cluster's weight up to and including that place.
    reached: Floats
    # The member at that place.
    middles: Ints


class Ranking(NamedTuple):
    # lists[p, i] is the i-th nearest point to p, and places[q, p] is the place of q in that list.
    lists: Places
    places: Places

    def advance(
        self,
        before: Cursors | None,
        moved: Ints,
        sign: int,
        inside: Bools,
        weights: Floats,
        goals: Floats,
    ) -> Cursors:
        """The first places at which the cluster, now `inside`, reaches the weights `goals`."""
        n = len(weights)
        if before is None:
            cursors = Cursors(np.full(n, -1), np.zeros(n), np.zeros(n, dtype=np.int64))
        else:
            reached = before.reached.copy()
            for point in moved:
                reached += sign * weights[point] * (self.places[point] <= before.places)
            cursors = Cursors(before.places.copy(), reached, before.middles.copy())
        _walk(self.lists, weights * inside, goals, *cursors)
        return cursors


def rank(space: Space) -> Ranking:
    lists, places = np.empty((2, space.n, space.n), dtype=np.uint16)
    for block in blocks(np.arange(space.n), 4 * space.n):
        lists[block] = order = space.between(block).argsort(axis=1)
        inverse = np.empty(order.shape, dtype=np.uint16)
        np.put_along_axis(inverse, order, np.arange(space.n, dtype=np.uint16)[None], axis=1)
        places[:, block[0] : block[-1] + 1] = inverse.T
    return Ranking(lists, places)


@kernel()
def _walk(
    lists: Places, weights: Floats, goals: Floats, places: Ints, reached: Floats, middles: Ints
) -> None:
    n = len(weights)
    for point in range(n):
        place, weight, middle = places[point], reached[point], middles[point]
        while weight < goals[point] and place < n - 1:
            place += 1
            middle = lists[point, place]
            weight += weights[middle]
        while place > 0 and weight - weights[middle] >= goals[point]:
            weight -= weights[middle]
            place -= 1
            middle = lists[point, place]
        places[point], reached[point], middles[point] = place, weight, middle
