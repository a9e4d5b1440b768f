"""An algorithm that is only half added fails loudly."""

import importlib
import pkgutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ipviz
from ipviz import algorithms
from ipviz.algorithms import registry
from ipviz.algorithms.local_search import LOCAL_SEARCH
from ipviz.search.entry import Algorithm, Outcome
from ipviz.stability.potential import Potential


def test_every_algorithm_is_registered_once_and_documented():
    modules = pkgutil.walk_packages(algorithms.__path__, "ipviz.algorithms.")
    values = [v for module in modules for v in vars(importlib.import_module(module.name)).values()]
    defined = {(v.name, a) for v in values if isinstance(v, Algorithm) for a in v.aggregates}
    listed = [(entry.name, a) for entry in registry.ALGORITHMS for a in entry.aggregates]
    assert sorted(listed) == sorted(defined)
    manual = (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text()
    assert [name for name in registry.NAMES if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("change", [{"aggregates": ("mode",)}, {"default_init": "kmeans"}])
def test_an_entry_with_an_unknown_name_raises(change):
    with pytest.raises(TypeError, match=next(iter(change))):
        replace(LOCAL_SEARCH, **change)


def one_cluster(problem):
    problem.record_start(np.zeros(problem.space.n, dtype=np.int64), Potential(0))
    return Outcome()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"search": lambda problem: Outcome()}, "recorded no start"),
        ({"search": one_cluster}, "did not end with 2 clusters"),
        ({"pseudocode": {"move": "move"}}, "lacks the lines"),
    ],
)
def test_an_unfinished_search_raises(monkeypatch, change, complaint):
    monkeypatch.setattr(registry, "ALGORITHMS", (replace(LOCAL_SEARCH, **change),))
    with pytest.raises(RuntimeError, match=complaint):
        ipviz.cluster([[0], [1], [5], [6]], 2, algorithm="local-search")
