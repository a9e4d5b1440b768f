"""Single linkage, the classical method, which leaves no envy under the min aggregate.

It is not from the paper, which credits exact methods for the min to Aamand and others (2023).
"""

import numpy as np

from ipviz.search.dendrogram import MAX_POINTS, single_linkage_tree
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.search.stages import Stage, exact_alpha, record_stages, start_stage


def search(problem: Problem) -> Outcome:
    tree = single_linkage_tree(problem.space, problem.progress)
    stages = [
        start_stage(
            np.zeros(problem.space.n, dtype=np.int64),
            tree.heights[tree.root],
            "All points start as one cluster, linked by their minimum spanning tree.",
        )
    ]
    # Nodes are numbered by height, so the node before a cut is the longest edge that is left.
    stages += [
        Stage(
            "split",
            tree.heights[cut.node - 1],
            "The longest edge left in the tree ({gap}) is cut: cluster {b} leaves cluster {a}.",
            tree.points_of(cut.leaving),
            cut.new,
            (cut.parent, cut.new),
            {"gap": tree.heights[cut.node]},
        )
        for cut in tree.cuts(range(tree.root, tree.root - (problem.k - 1), -1))
    ]
    record_stages(problem, stages)
    return Outcome(alpha=exact_alpha(problem))


SINGLE_LINKAGE = Algorithm(
    name="single-linkage",
    aggregates=("min",),
    title="Single linkage",
    summary="Cuts the longest links between points.",
    guarantee="No envy: every point that has company shares a cluster with a nearest neighbour.",
    pseudocode={
        "start": "link all points by a minimum spanning tree",
        "repeat": "k − 1 times:",
        "split": "  cut the longest edge that is left",
        "return": "return the k connected parts",
    },
    search=search,
    default_alpha=None,
    proven=True,
    default_init=None,
    potential_name="Longest edge left in the tree",
    max_points=MAX_POINTS,
)
