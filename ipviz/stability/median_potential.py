"""The median's potential: the longest tour of a cluster, where an edge counts as √distance.

This is the paper's Definition 9. A tour visits a location once for each whole copy of it. Finding
the longest is NP-hard, so all but tiny clusters get a lower and an upper bound instead.
"""

import math
from functools import cache
from itertools import permutations

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space

# With this factor, a point that joins a cluster adds at least the root of its median distance.
TOUR_FACTOR = 1 / (2 - math.sqrt(2))

# The most copies for which every tour is tried, and for which all their distances are measured.
EXACT_COPIES = 8
MEASURED_COPIES = 48


def tour_potential(space: Space, members: Ints, remoteness: Floats) -> tuple[float, float]:
    """A lower and an upper bound on one cluster's potential, equal if it is known exactly.

    `remoteness` tells central members (low) from outlying ones. It only makes the bounds tighter.
    Where `rests_on_triangle`, the upper one is a bound only if that inequality holds.
    """
    if len(members) < 2:
        return 0.0, 0.0
    copies = np.rint(space.weights[members])
    # Copies that outnumber all the others must follow each other, which adds no length.
    heaviest = copies.argmax()
    most, copies[heaviest] = copies[heaviest], 0
    copies[heaviest] = min(most, copies.sum())

    if copies.sum() > MEASURED_COPIES:
        low = _striding_tour(space, members, copies, int(members[remoteness.argmax()]))
        high = _bound_through(space, members, copies, int(members[remoteness.argmin()]))
    else:
        stops = np.repeat(members, copies.astype(int))
        lengths = np.sqrt(space.between(stops, stops))
        if len(stops) <= EXACT_COPIES:
            low = high = float(lengths.take(_all_tours(len(stops))).sum(axis=0).max())
        else:
            low, high = _greedy_tour(lengths), _best_assignment(lengths)
    return TOUR_FACTOR * low, TOUR_FACTOR * max(low, high)


def rests_on_triangle(space: Space, labels: Ints) -> bool:
    return bool(np.bincount(labels, np.rint(space.weights)).max() > MEASURED_COPIES)


def highest_potential(space: Space) -> float:
    """An upper bound for any clustering and metric, from each point's farthest neighbour."""
    return TOUR_FACTOR * float(np.rint(space.weights) @ np.sqrt(space.farthest))


@cache
def _all_tours(n: int) -> Ints:
    """One column a tour, holding its edges as indices into a flat n x n matrix."""
    tours = np.array([(0, *rest) for rest in permutations(range(1, n)) if rest[0] <= rest[-1]])
    return np.ascontiguousarray((tours * n + np.roll(tours, 1, axis=1)).T)


def _greedy_tour(lengths: Floats) -> float:
    """Always go on to the farthest stop that is left."""
    left, here, total = lengths.copy(), 0, 0.0
    for _ in range(len(lengths) - 1):
        left[:, here] = -1
        farthest = int(left[here].argmax())
        total, here = total + lengths[here, farthest], farthest
    return float(total + lengths[here, 0])


def _best_assignment(lengths: Floats) -> float:
    """Give each stop its own successor: a tour does so too, but may not close early."""
    # Imported here because it is slow to load, and audits have no use for it.
    from scipy.optimize import linear_sum_assignment

    return float(lengths[linear_sum_assignment(lengths, maximize=True)].sum())


def _striding_tour(space: Space, members: Ints, copies: Floats, outlier: int) -> float:
    """Line the copies up by distance from `outlier`, and go round in strides of about half."""
    order = space.row(outlier)[members].argsort()
    members, ends = members[order], copies[order].cumsum()
    total = int(ends[-1])
    stride = total // 2
    while math.gcd(stride, total) > 1:  # A common factor would close the tour early.
        stride -= 1
    counts, here, there = _overlaps(ends, np.concatenate([ends, ends + ends[-1]]) - float(stride))
    return float(counts @ np.sqrt(space.paired(members[here], members[there % len(members)])))


def _bound_through(space: Space, members: Ints, copies: Floats, centre: int) -> float:
    """The best assignment if every edge went by way of `centre`, which is never shorter.

    The root is concave, so that assignment pairs the nearest copies with the farthest.
    """
    radii = space.row(centre)[members]
    order = radii.argsort()
    radii, copies = radii[order], copies[order]
    counts, near, far = _overlaps(copies.cumsum(), copies[::-1].cumsum())
    return float(counts @ np.sqrt(radii[near] + radii[::-1][far]))


def _overlaps(first: Floats, second: Floats) -> tuple[Floats, Ints, Ints]:
    """Lay two rows of runs, given by their ends, side by side from 0 to the end of the first.

    Returns the length of each stretch, and the run of either row that it lies in.
    """
    second_ends = second[second.searchsorted(0, "right") : second.searchsorted(first[-1])]
    if len(first) == first[-1] == len(second_ends) + 1:
        # The common case, and much quicker: every run is one copy.
        runs = np.arange(len(first))
        return np.ones(len(first)), runs, runs + second.searchsorted(0, "right")
    ends = np.sort(np.concatenate([first, second_ends]))
    starts = np.concatenate([[0], ends[:-1]])
    return ends - starts, first.searchsorted(ends), second[:-1].searchsorted(ends)
