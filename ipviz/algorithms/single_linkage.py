"""Single linkage, the classical method, which leaves no envy under the min aggregate.

It is not from the paper, which credits exact methods for the min to Aamand and others (2023). Its
tree, which `separated` uses too, takes O(n²) time and O(n) memory, and no recursion.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem, Stage, exact_alpha, record_stages, start_stage

# Measuring every pair of this many points takes some tens of seconds.
MAX_POINTS = 50_000


class Cut(NamedTuple):
    """The smaller child of `node` leaves cluster `parent`, and becomes cluster `new`."""

    node: int
    kept: int
    leaving: int
    parent: int
    new: int


class Dendrogram(NamedTuple):
    """Nodes 0 to n - 1 are the points. Each later node joins two earlier ones, lowest first."""

    # The points, arranged so that node u holds order[starts[u]:stops[u]].
    order: Ints
    starts: Ints
    stops: Ints
    # The length of the spanning-tree edge that joins a node's children; 0 for a point.
    heights: Floats
    # One row a node: its left and right child, or -1 twice for a point.
    children: Ints

    @property
    def root(self) -> int:
        return len(self.heights) - 1

    @property
    def joins(self) -> range:
        return range(len(self.order), len(self.heights))

    def points_of(self, node: int) -> Ints:
        return self.order[self.starts[node] : self.stops[node]]

    def larger_child_first(self, node: int) -> tuple[int, int]:
        left, right = self.children[node].tolist()
        if len(self.points_of(left)) >= len(self.points_of(right)):
            return left, right
        return right, left

    def cuts(self, nodes: Iterable[int]) -> Iterator[Cut]:
        """Undo the joins `nodes`, highest first. With a node, they must include its parent."""
        cluster_of = {self.root: 0}
        for new, node in enumerate(sorted(nodes, reverse=True), 1):
            kept, leaving = self.larger_child_first(node)
            cluster_of[kept], cluster_of[leaving] = cluster_of[node], new
            yield Cut(node, kept, leaving, cluster_of[node], new)

    def linkage(self) -> Floats:
        """The tree as `scipy.cluster.hierarchy` writes it."""
        columns = self.children, self.heights, self.stops - self.starts
        return np.column_stack(columns)[len(self.order) :]


def single_linkage_tree(space: Space, progress: Progress) -> Dendrogram:
    # Prim's algorithm finishes each single-linkage cluster before it leaves it. So a node is a
    # stretch of its order, and joining neighbouring stretches by rising edge length gives the tree.
    n = space.n
    order, lengths = _prim(space, progress)
    starts, stops = np.empty((2, 2 * n - 1), dtype=np.int64)
    starts[order], stops[order] = np.arange(n), np.arange(1, n + 1)
    heights, children = np.zeros(2 * n - 1), np.full((2 * n - 1, 2), -1)
    beginning_at, ending_at = order.copy(), order.copy()
    # Ties go from left to right, so that the other end of an edge is always in the left child.
    for node, place in enumerate(1 + lengths[1:].argsort(kind="stable"), n):
        children[node] = left, right = ending_at[place - 1], beginning_at[place]
        starts[node], stops[node], heights[node] = starts[left], stops[right], lengths[place]
        beginning_at[starts[node]] = ending_at[stops[node] - 1] = node
    return Dendrogram(order, starts, stops, heights, children)


def _prim(space: Space, progress: Progress) -> tuple[Ints, Floats]:
    """The points as they join a minimum spanning tree, and the length of the edge each takes."""
    order, lengths = np.zeros(space.n, dtype=np.int64), np.zeros(space.n)
    nearest, outside = np.full(space.n, np.inf), np.ones(space.n, dtype=bool)
    point = 0
    for place in range(1, space.n):
        if place % 256 == 1:
            progress("Growing the spanning tree", place / space.n)
        outside[point], nearest[point] = False, np.inf
        np.minimum(nearest, space.row(point), out=nearest, where=outside)
        order[place] = point = int(nearest.argmin())
        lengths[place] = nearest[point]
    return order, lengths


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
