"""What the player says of runs whose steps are given to us, and not searched for."""

from dataclasses import replace

from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.stability.aggregates import AGGREGATES


def _no_search(problem: Problem) -> Outcome:
    raise ValueError("A replay is given its steps. Call ipviz.replay(X, labelings) instead.")


REPLAY = Algorithm(
    name="replay",
    aggregates=AGGREGATES,
    title="Your search",
    summary="Plays the labelings that it is given.",
    guarantee="No theorem covers labelings from elsewhere; each step and the result were checked.",
    pseudocode={
        "start": "start from the first labeling",
        "for": "for each labeling after it:",
        "next": "  check what changed, and whether the potential rose",
        "return": "return the last one, checked",
    },
    search=_no_search,
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init=None,
)
K_MEANS = replace(
    REPLAY,
    title="k-means",
    summary="Lloyd's iterations, which look at centres and not at envy.",
    guarantee="k-means lowers the squared distances to centres, and promises nothing about envy.",
    pseudocode={
        "start": "start from any k clusters",
        "while": "while some point is nearer to another centre:",
        "next": "  put every point with its nearest centre",
        "next/centres": "  move each centre to the mean of its points",
        "return": "return the clustering",
    },
)
