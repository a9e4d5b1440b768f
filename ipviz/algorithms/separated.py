"""Well-separated clusters, by a dynamic programme over the single-linkage tree.

The tree is the paper's Algorithm 7, and the programme is that of Theorem 9, which proves Theorem 3.
It minimises beta: a cluster's diameter over its distance to the nearest point outside it. No
member's violation can be higher than that.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.algorithms.single_linkage import MAX_POINTS, Dendrogram, single_linkage_tree
from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem, Stage, record_stages, start_stage
from ipviz.stability.envy import violations


class Tree(NamedTuple):
    """The exhibit ``"tree"`` of a run: all that a drawing of the dendrogram needs.

    Nodes 0 to n - 1 are the run's n locations, and node n + i is row i of `linkage`. Every step
    after the start names the node that it cuts in its detail ``node``.

    Attributes
    ----------
    linkage : ndarray of shape (n - 1, 4)
        In SciPy's format: left child, right child, height, number of locations.
    beta : ndarray of shape (2n - 1,)
        Each node's diameter over its parent's height; 0 for a location and for the root.
    chosen : ndarray of shape (k,)
        The node that each final cluster is, by cluster code.
    order : ndarray of shape (n,)
        The locations from left to right. The tree can be n deep, so draw it without recursion.
    rows : ndarray of shape (n,)
        The first row of the data at each location.
    """

    linkage: Floats
    beta: Floats
    chosen: Ints
    order: Ints
    rows: Ints


def search(problem: Problem) -> Outcome:
    tree = single_linkage_tree(problem.space, problem.progress)
    diameters = _diameters(problem.space, tree, problem.progress)
    gaps = np.full(len(diameters), np.inf)
    gaps[tree.children[tree.joins]] = tree.heights[tree.joins, None]
    beta = violations(diameters, gaps)
    shares = _best_shares(tree, beta, problem.k, problem.progress)

    chosen = [tree.root]
    stages = [
        start_stage(
            np.zeros(problem.space.n, dtype=np.int64),
            diameters[tree.root],
            "All points start as one cluster, the root of their single-linkage tree. The "
            "programme has chosen which nodes to cut for k = {k}.",
            k=problem.k,
        )
    ]
    for cut in tree.cuts(_nodes_to_cut(tree, shares, problem.k)):
        chosen[cut.parent] = cut.kept
        chosen.append(cut.leaving)
        stages.append(
            Stage(
                "split",
                diameters[chosen].max(),
                "The tree is cut at a gap of {gap}: cluster {b} (β = {beta_new}) leaves cluster "
                "{a} (now β = {beta_kept}).",
                tree.points_of(cut.leaving),
                cut.new,
                (cut.parent, cut.new),
                {
                    "node": cut.node,
                    "gap": tree.heights[cut.node],
                    "beta_new": beta[cut.leaving],
                    "beta_kept": beta[cut.kept],
                },
            )
        )
    record_stages(problem, stages)
    exhibit = Tree(tree.linkage(), beta, np.array(chosen), tree.order, problem.locations.first_row)
    return _outcome(float(beta[chosen].max()), exhibit)


def _outcome(beta: float, tree: Tree) -> Outcome:
    if beta < 1:
        note = f"β = {wording.ratio(beta)} bounds every violation, and no clustering has a lower β."
        return Outcome(alpha=1.0, note=note, exhibits={"tree": tree})
    note = (
        f"No clustering has β below 1 (this one has {wording.ratio(beta)}), so the guarantee does "
        "not apply: this α was measured afterwards, not promised. 'auto' aims for no envy."
    )
    return Outcome(note=note, method=replace(SEPARATED, proven=False), exhibits={"tree": tree})


def _diameters(space: Space, tree: Dendrogram, progress: Progress) -> Floats:
    """Each pair of points is measured once, at the node that joins them."""
    diameters = np.zeros(len(tree.heights))
    measured = reported = 0.0
    for node in tree.joins:
        many, few = map(tree.points_of, tree.larger_child_first(node))
        diameters[node] = diameters[tree.children[node]].max()
        for block in blocks(few, len(many)):
            diameters[node] = max(diameters[node], space.between(block, many).max())
            measured += 2 * len(block) * len(many) / space.n**2
            if measured > reported + 0.01:
                progress("Measuring the nodes of the tree", reported := measured)
    return diameters


def _best_shares(
    tree: Dendrogram, beta: Floats, k: int, progress: Progress
) -> dict[int, NDArray[np.int16]]:
    """Run the programme. ``shares[u][j - 1]`` is how many clusters the smaller child of node u
    gets, in the best cut of u into j clusters."""
    # lowest[u][j - 1] is the largest beta in that cut. It is dropped once the parent has used it.
    lowest = {point: beta[point : point + 1] for point in range(len(tree.order))}
    shares = {}
    for node in tree.joins:
        if node % 1024 == 0:
            progress("Choosing where to cut the tree", None)
        larger, smaller = map(lowest.pop, tree.larger_child_first(node))
        best = np.full(min(k, len(larger) + len(smaller)), np.inf)
        # Where every cut has an infinite beta, any share that is possible will do.
        share = np.maximum(1, np.arange(1, len(best) + 1) - len(larger)).astype(np.int16)
        best[0] = beta[node]
        for count, smaller_beta in enumerate(smaller[: k - 1], 1):
            candidates = np.maximum(larger[: len(best) - count], smaller_beta)
            better = np.flatnonzero(candidates < best[count : count + len(candidates)])
            best[count + better], share[count + better] = candidates[better], count
        lowest[node], shares[node] = best, share
    return shares


def _nodes_to_cut(tree: Dendrogram, shares: dict[int, NDArray[np.int16]], k: int) -> list[int]:
    nodes, waiting = [], [(tree.root, k)]
    while waiting:
        node, count = waiting.pop()
        if count > 1:
            nodes.append(node)
            larger, smaller = tree.larger_child_first(node)
            share = int(shares[node][count - 1])
            waiting += [(larger, count - share), (smaller, share)]
    return nodes


SEPARATED = Algorithm(
    name="separated",
    aggregates=("mean",),
    title="Separated clusters",
    summary="Cuts along wide gaps, if any.",
    guarantee=(
        "If some clustering has β < 1, it finds the lowest β, and no violation is above that. "
        "Otherwise nothing is promised."
    ),
    pseudocode={
        "start": "build the single-linkage tree",
        "start/beta": "β of a node = its diameter / its parent's height",
        "start/for": "for each node, from the leaves up, and each j ≤ k:",
        "start/share": "  share j between its children for the lowest worst β",
        "split": "from the root down, cut each node whose share is over 1",
        "return": "return the k nodes that are left",
    },
    search=search,
    default_alpha=None,
    proven=True,
    default_init=None,
    potential_name="Longest distance in a cluster",
    max_points=MAX_POINTS,
)
