"""The median's potential by Held and Karp's programme. Nothing here calls ipviz."""

import math
from functools import cache

import numpy as np

FACTOR = 1 / (2 - math.sqrt(2))


def tour_potential(D):
    lengths = np.sqrt(D).tolist()

    @cache
    def longest_way_home(here, left):
        ways = (lengths[here][stop] + longest_way_home(stop, left - {stop}) for stop in left)
        return max(ways, default=lengths[here][0])

    return FACTOR * longest_way_home(0, frozenset(range(1, len(D))))
