"""The dendrogram of `separated`, laid out for the player, and as a Plotly figure for the lesson."""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.algorithms.separated import Tree
from ipviz.figures import palette, theme
from ipviz.figures.axes import Spec
from ipviz.trace import Step

_MOST_BRANCHES = 18
_MOST_LABELS = 12
_ABOVE_THE_CUT = -1


def tree_layout(tree: Tree, steps: Sequence[Step]) -> dict[str, Any]:
    """The top of the tree, as the player's dendrogram.js draws it."""
    cuts = {int(step.details["node"]): index for index, step in enumerate(steps) if index}
    drawing = _Drawing(tree, cuts)
    # A parent's number is above its children's.
    nodes = sorted(drawing.across, reverse=True)
    parents = {child: node for node in drawing.opened for child in drawing.children(node)}
    places = {node: place for place, node in enumerate(nodes)}
    births: dict[int, tuple[int, int]] = {drawing.root: (0, 0)}
    for node, step in cuts.items():
        kept, new = steps[step].clusters
        for child in drawing.children(node):
            leaves = tree.rows[drawing.leaf_under(child)] in steps[step].points
            births[child] = step, int(new if leaves else kept)
    described = []
    for node in nodes:
        born, cluster = births.get(node, (None, None))
        described.append(
            {
                "across": drawing.across[node],
                "height": drawing.level(node),
                "parent": places[parents[node]] if node in parents else -1,
                "born": born,
                "cluster": cluster,
                "cut": cuts.get(node),
                "beta": wording.ratio(float(tree.beta[node])),
                "size": wording.count(int(drawing.sizes[node]), "distinct point"),
            }
        )
    scale = {"low": drawing.floor, "high": drawing.ceiling, "logarithmic": drawing.floor > 0}
    return {"nodes": described, "leaves": drawing.width, "scale": scale}


def tree_figure(tree: Tree, cuts: Mapping[int, int]) -> Spec:
    """The top of the tree, with the chosen nodes marked. `cuts` gives the step that cuts a node."""
    drawing = _Drawing(tree, cuts)
    clusters = [_ABOVE_THE_CUT, *range(len(tree.chosen))]
    traces = [drawing.branches(cluster) for cluster in clusters]
    chosen = tree.chosen.tolist()
    above = [node for node in cuts if node != drawing.root]
    below = [node for node in drawing.across if node not in chosen and node not in cuts]
    dot = {"color": theme.MUTED, "size": 4}
    cross = {"color": theme.ALARM, "symbol": "x", "size": 11}
    traces += [
        # There is room to print the betas that matter; the rest show under the pointer.
        drawing.nodes(below, dot, labelled=False),
        drawing.nodes(above, dot, labelled=len(chosen) <= _MOST_LABELS)
        | {"textposition": "top left"},
        drawing.nodes(
            chosen,
            {
                "color": [palette.colour(cluster) for cluster in range(len(chosen))],
                "symbol": [palette.shape(cluster) for cluster in range(len(chosen))],
                "size": 11,
            },
            labelled=len(chosen) <= _MOST_LABELS,
        ),
        drawing.nodes(list(cuts), cross, labelled=False),
    ]
    layout = {
        "showlegend": False,
        "hovermode": "closest",
        "xaxis": {"visible": False, "fixedrange": True, "range": [-1, drawing.width]},
        "yaxis": {"fixedrange": True, "ticksuffix": " ", **drawing.height_axis},
    }
    return {"data": traces, "layout": layout}


class _Drawing:
    """Where the nodes go. Below the `opened` ones, a whole subtree is drawn as one branch."""

    def __init__(self, tree: Tree, cuts: Mapping[int, int]) -> None:
        self.tree, self.n = tree, len(tree.order)
        self.root = 2 * self.n - 2
        self.heights = np.append(np.zeros(self.n), tree.linkage[:, 2])
        self.sizes = np.append(np.ones(self.n), tree.linkage[:, 3]).astype(np.int64)
        self.opened = self._open(cuts)
        self.across: dict[int, float] = {}
        self.cluster: dict[int, int] = {}
        self.width = 0
        self._place()

        top = float(self.heights[self.root]) or 1.0
        gaps = [self.heights[node] for node in self.across if self.heights[node] > 0]
        self.floor, self.ceiling = 0.0, 1.05 * top
        self.height_axis: Spec = {"range": [0, self.ceiling]}
        if gaps and top > 10 * min(gaps):
            self.floor, self.ceiling = float(min(gaps)) / 2, 1.3 * top
            decades = np.log10([self.floor, self.ceiling]).tolist()
            self.height_axis = {"type": "log", "range": decades}
            self.height_axis |= {"dtick": int(np.ceil(np.log10(top / self.floor) / 5))}

    def children(self, node: int) -> list[int]:
        return [int(child) for child in self.tree.linkage[node - self.n, :2]]

    def leaf_under(self, node: int) -> int:
        while node >= self.n:
            node = self.children(node)[0]
        return node

    def _open(self, cuts: Mapping[int, int]) -> set[int]:
        """Choose the nodes whose children are drawn: all that are cut, then the highest others."""
        opened: set[int] = set()
        waiting = [(False, 0.0, self.root)]
        while waiting:
            _, _, node = heapq.heappop(waiting)
            if node >= self.n and (node in cuts or len(opened) < _MOST_BRANCHES - 1):
                opened.add(node)
                for child in self.children(node):
                    heapq.heappush(waiting, (child not in cuts, -self.heights[child], child))
        return opened

    def _place(self) -> None:
        chosen = {int(node): cluster for cluster, node in enumerate(self.tree.chosen)}
        waiting = [(self.root, _ABOVE_THE_CUT)]
        while waiting:
            node, inherited = waiting.pop()
            self.cluster[node] = chosen.get(node, inherited)
            if node in self.opened:
                waiting += [(child, self.cluster[node]) for child in self.children(node)[::-1]]
            else:
                self.across[node] = self.width
                self.width += 1
        # A child's number is below its parent's.
        for node in sorted(self.opened):
            self.across[node] = sum(self.across[child] for child in self.children(node)) / 2

    def level(self, node: int) -> float:
        return max(self.floor, float(self.heights[node]))

    def branches(self, cluster: int) -> Spec:
        x: list[float | None] = []
        y: list[float | None] = []
        for node in (node for node in self.across if self.cluster[node] == cluster):
            level = self.level(node)
            if node in self.opened:
                left, right = self.children(node)
                x += [*[self.across[left]] * 2, *[self.across[right]] * 2, None]
                y += [self.level(left), level, level, self.level(right), None]
            else:
                x += [self.across[node], self.across[node], None]
                y += [level, self.floor, None]
        colour = theme.MUTED if cluster == _ABOVE_THE_CUT else palette.colour(cluster)
        line = {"color": colour, "width": 1.6}
        return {
            "type": "scatter",
            "mode": "lines",
            "x": x,
            "y": y,
            "line": line,
            "hoverinfo": "skip",
        }

    def nodes(self, nodes: list[int], marker: Spec, *, labelled: bool) -> Spec:
        betas = [wording.ratio(float(self.tree.beta[node])) for node in nodes]
        sizes = [int(self.sizes[node]) for node in nodes]
        return {
            "type": "scatter",
            "mode": "markers+text" if labelled else "markers",
            "x": [self.across[node] for node in nodes],
            "y": [self.level(node) for node in nodes],
            "marker": marker | {"opacity": 1, "line": {"width": 0}},
            "text": betas,
            "textposition": "top right",
            "hovertext": [
                f"β = {beta}, {wording.count(size, 'distinct point')}"
                for beta, size in zip(betas, sizes, strict=True)
            ],
            "hoverinfo": "text",
            "cliponaxis": False,
        }
