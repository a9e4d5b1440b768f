"""A small single-linkage tree, with the beta of its upper nodes and the chosen ones in colour."""

import numpy as np

from ipviz import wording
from ipviz.algorithms.separated import Tree
from ipviz.figures import axes, palette, theme
from ipviz.figures.axes import Spec


def beta_tree_figure(tree: Tree, *, labelled: int) -> Spec:
    """The children of the `labelled` highest joins have their beta written on their branch."""
    n = len(tree.order)
    children = tree.linkage[:, :2].astype(np.int64)
    heights = np.concatenate([np.zeros(n), tree.linkage[:, 2]])
    places, clusters = np.zeros(2 * n - 1), np.full(2 * n - 1, -1)
    places[tree.order], clusters[tree.chosen] = np.arange(n), np.arange(len(tree.chosen))
    for node, pair in enumerate(children, n):
        places[node] = places[pair].mean()
    traces, notes = [], []
    for node in range(2 * n - 2, n - 1, -1):
        for child in children[node - n].tolist():
            clusters[child] = max(clusters[child], clusters[node])
            colour = theme.MUTED if clusters[child] < 0 else palette.colour(clusters[child])
            x, y = places[[node, child, child]], heights[[node, node, child]]
            line = {"color": colour, "width": 3}
            traces.append({"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line})
            if node >= 2 * n - 1 - labelled:
                text = f"β = {wording.ratio(tree.beta[child])}"
                notes.append(
                    {"x": x[1], "y": y[1:].mean(), "xanchor": "left", "xshift": 3}
                    | {"text": f"<b>{text} ✓</b>" if child in tree.chosen else text}
                    | {"showarrow": False, "font": {"size": 17}}
                )
    codes = clusters[:n].tolist()
    marker = {"color": [*map(palette.colour, codes)], "symbol": [*map(palette.shape, codes)]}
    leaves = {"x": places[:n], "y": heights[:n], "marker": marker | {"size": 15}}
    return axes.figure(
        [*traces, {"type": "scatter", "mode": "markers", **leaves}],
        xaxis={"visible": False, "fixedrange": True, "range": [-0.6, n + 0.2]},
        yaxis={"title": "The gap at which two groups join", "fixedrange": True, "zeroline": False},
        annotations=notes,
        hovermode=False,
    )
