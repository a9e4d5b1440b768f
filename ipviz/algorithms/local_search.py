"""The natural local search for the mean: an envious point moves, until none is left.

This is the paper's Algorithm 1. By Theorem 1 it ends whenever alpha is at least 2 log n.
"""

import math

from ipviz import thresholds
from ipviz.search.descent import search_locally
from ipviz.search.entry import Algorithm


def log(n: float) -> float:
    """The paper's log n: base 2, and never below 1, so that thresholds hold for tiny inputs."""
    return max(1.0, math.log2(n))


LOCAL_SEARCH = Algorithm(
    name="local-search",
    aggregates=("mean",),
    title="Local search",
    summary="Moves one envious point at a time.",
    guarantee="At α ≥ 2 log n every move lowers the potential, so it ends by meeting α.",
    pseudocode={
        "start": "start from any k clusters",
        "while": "while some point p envies a cluster by more than α:",
        "move": "  move the most envious p to the cluster it envies",
        "return": "return the clustering",
    },
    search=search_locally,
    default_alpha=lambda n: 2 * log(n),
    proven=True,
    default_init="random",
    max_points=thresholds.EXACT_POINTS,
)
