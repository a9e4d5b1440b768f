"""Local search for the max: the paper's Algorithm 9, which ends with no envy (Theorem 5).

Its potential is a string with a bit for each pair of points, longest pair first, that is set when
the two share a cluster. A move clears an earlier bit than any that it sets. Each step shows the
front of that string: the longest distances inside clusters.
"""

import numpy as np

from ipviz.search.descent import SETTLED, Wish, descend, give_up
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.stability.extreme_table import MaxTable
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable

# How many distances the detail ``longest`` holds.
SHOWN_DISTANCES = 5


def search(problem: Problem) -> Outcome:
    table = MaxTable(problem.space, problem.start_labels(), problem.k, problem.progress)
    problem.record_start(table.labels, table.potential(), longest=table.longest(SHOWN_DISTANCES))
    ending = descend(problem, table, grant=_move).ending
    return Outcome(table=table) if ending == SETTLED else give_up(problem, table, ending)


def _move(problem: Problem, table: EnvyTable, wish: Wish) -> bool:
    assert isinstance(table, MaxTable)
    points, partner = np.array([wish.point]), table.partners[wish.source, wish.point]
    table.move(points, wish.target)
    longest = table.longest(SHOWN_DISTANCES)
    problem.trace.add(
        "move",
        Potential(max(longest, default=0.0)),
        "{point} is {own} from {partner} in its own cluster {a}, {violation} times its longest "
        "distance to cluster {b}. Moving there clears that edge's bit, and sets only shorter ones.",
        points=points,
        targets=wish.target,
        clusters=(wish.source, wish.target),
        partner=partner,
        longest=longest,
        **wish.details,
    )
    return True


MAX_LOCAL_SEARCH = Algorithm(
    name="local-search",
    aggregates=("max",),
    title="Local search",
    summary="Moves the most envious point, which trades its longest edge for shorter ones.",
    guarantee=(
        "Every move lowers the list of distances inside clusters in dictionary order, so the "
        "search ends with no envy, even at α = 1."
    ),
    pseudocode={
        "start": "start from any k clusters",
        "while": "while some p envies a cluster C′ by farthest member:",
        "move": "  move the most envious p to its C′",
        "return": "return the clustering",
    },
    search=search,
    default_alpha=lambda n: 1.0,
    proven=True,
    default_init="k-center",
    potential_name="Longest distance in a cluster",
    max_points=20_000,
)
