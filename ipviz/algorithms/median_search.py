"""The two searches for the median, which both lower the potential of the paper's Theorem 12.

Local search is Algorithm 1 with medians in place of means. Merge and split is the polynomial
algorithm of Theorem 4: the framework of Theorem 11, with Algorithm 8 as its split.
"""

import math
from dataclasses import replace

import numpy as np

from ipviz.algorithms.local_search import LOCAL_SEARCH
from ipviz.algorithms.merge_split import MERGE_SPLIT, Reason, merge_split_search
from ipviz.arrays import Ints, blocks
from ipviz.search.descent import Wish
from ipviz.search.problem import Problem
from ipviz.stability.median_potential import TOUR_FACTOR
from ipviz.stability.median_table import RANKED_POINTS, MedianTable

# A point adds between 1 and 6 TOUR_FACTOR times the root of its median to a cluster's potential.
# A tenth more leaves every move a gain, and squaring undoes the root: 127.
ALPHA = float(math.ceil((1.1 * 6 * TOUR_FACTOR) ** 2))

POTENTIAL_NAME = "Potential (longest tours)"


class MedianFramework:
    def reason_to_merge(self, problem: Problem, table: MedianTable, wish: Wish) -> Reason | None:
        n = table.space.total_weight
        cost = 2 * TOUR_FACTOR * n * (math.sqrt(wish.own) + math.sqrt(wish.other))
        # The bound nearly always decides, and saves measuring every pair.
        if cost > _split_gain(_diameter_bound(table)) / 2:
            return None
        gain = _split_gain(_widest_pair(table)[0])
        if cost > gain / 2:
            return None
        return Reason(
            "{point} envies cluster {a}, and is very near its own cluster {b} too ({own}). The two "
            "merge: that costs at most {cost}, and a split will gain at least {gain}.",
            {"cost": cost, "gain": gain},
        )

    def split(self, problem: Problem, table: MedianTable) -> tuple[Ints, Reason]:
        diameter, *ends = _widest_pair(table)
        partner, point = sorted(ends, key=lambda end: table.medians[table.labels[end], end])
        return np.array([point]), Reason(
            "Cluster {a} is the widest: {point} and {partner} are {diameter} apart. The first is "
            "at least as far from the rest, so it becomes cluster {b}.",
            {"point": point, "partner": partner, "diameter": diameter},
        )


def _split_gain(diameter: float) -> float:
    """The least by which the potential falls when a cluster this wide is split."""
    return math.sqrt(diameter / 2)


def _diameter_bound(table: MedianTable) -> float:
    """No cluster is wider than twice the distance from one of its members to the farthest."""
    points = np.arange(table.space.n)
    a_member = np.zeros(table.k, dtype=np.int64)
    a_member[table.labels] = points
    return 2 * float(table.space.paired(a_member[table.labels], points).max())


def _widest_pair(table: MedianTable) -> tuple[float, int, int]:
    """The longest distance inside any cluster, and its two ends."""
    widest = (0.0, 0, 0)
    for members in map(table.members, range(table.k)):
        for block in blocks(members, len(members)):
            distances = table.space.between(block, members)
            row, column = divmod(int(distances.argmax()), len(members))
            widest = max(widest, (distances[row, column], int(block[row]), int(members[column])))
    return widest


MEDIAN_LOCAL_SEARCH = replace(
    LOCAL_SEARCH,
    aggregates=("median",),
    guarantee=f"At α ≥ {ALPHA:g} every move lowers the potential, so it ends by meeting α.",
    default_alpha=lambda n: ALPHA,
    potential_name=POTENTIAL_NAME,
    max_points=RANKED_POINTS,
)

MEDIAN_MERGE_SPLIT = replace(
    MERGE_SPLIT,
    aggregates=("median",),
    guarantee=f"At α ≥ {ALPHA:g} it ends by meeting α, in polynomial time.",
    pseudocode={
        "start": "start from k clusters (by default, greedy k-center)",
        "while": "while some point p envies a cluster C′ by more than α:",
        "if": "  if merging may cost over half of what a split gains:",
        "move": "    move p from its cluster C to C′",
        "else": "  otherwise:",
        "merge": "    merge C and C′",
        "split": "    split off one end of the widest cluster",
        "return": "return the clustering",
    },
    search=merge_split_search(MedianFramework()),
    default_alpha=lambda n: ALPHA,
    potential_name=POTENTIAL_NAME,
    max_points=RANKED_POINTS,
)
