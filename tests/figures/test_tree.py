import json

import numpy as np
import plotly.graph_objects as go
import pytest

import ipviz
from ipviz import wording
from ipviz.figures.tree import tree_figure, tree_layout
from ipviz.run import trace_of


def figure_for(X, k):
    run = ipviz.cluster(np.reshape(X, (-1, 1)), k, algorithm="separated")
    cuts = {step.details["node"]: index for index, step in enumerate(run.steps) if index}
    figure = tree_figure(trace_of(run).exhibits["tree"], cuts)
    go.Figure(figure["data"])
    return json.loads(json.dumps(figure, allow_nan=False))


def test_the_chosen_nodes_show_their_beta_and_the_cut_its_gap():
    *_, chosen, cuts = figure_for([0, 1, 2, 12, 13], 2)["data"]
    assert sorted(chosen["text"]) == [wording.ratio(0.1), wording.ratio(0.2)]
    assert cuts["y"] == [10]
    assert min(chosen["x"]) < cuts["x"][0] < max(chosen["x"])


@pytest.mark.parametrize(("X", "k"), [([5.0], 1), ([0, 1], 2), (np.arange(300.0) ** 2, 40)])
def test_tiny_and_deep_trees_are_drawn_with_every_cut(X, k):
    *_, chosen, cuts = figure_for(X, k)["data"]
    assert (len(set(chosen["x"])), len(cuts["x"])) == (k, k - 1)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (2, 2), (40, 6), (300, 40)])
def test_the_players_tree_has_each_steps_clusters_at_their_sizes(n, k):
    run = ipviz.cluster(np.random.default_rng(0).normal(size=(n, 2)), k, algorithm="separated")
    layout = tree_layout(trace_of(run).exhibits["tree"], run.steps)
    nodes = json.loads(json.dumps(layout, allow_nan=False))["nodes"]
    assert all(node["parent"] < place for place, node in enumerate(nodes))
    for step in range(k):
        sizes = {
            node["cluster"]: int(node["size"].split()[0])
            for node in nodes
            if node["born"] is not None and node["born"] <= step < (node["cut"] or k)
        }
        assert sizes == dict(enumerate(np.bincount(run.labels_at(step))))
