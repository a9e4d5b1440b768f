"""Compiling the kernels while the visitor looks at the first picture, which needs none of them."""

import threading
from functools import cache

import numpy as np

from ipviz import cluster, thresholds
from ipviz.app.state.store import has_browser
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline

# Compiling holds the interpreter, so it waits until the first picture has gone out.
_DELAY_SECONDS = 4.0


@cache
def warm_kernels() -> None:
    """Start compiling in the background, once for each server."""
    if not has_browser():
        # There is no visitor to wait for, and the process may end in the middle of a compilation.
        return
    timer = threading.Timer(_DELAY_SECONDS, _run_a_small_search)
    timer.daemon = True
    timer.start()


def _run_a_small_search() -> None:
    X = np.random.default_rng(0).normal(size=(thresholds.UNCOMPILED_POINTS + 1, 2))
    for init in ("random", "k-means"):
        envy_timeline(trace_of(cluster(X, 3, init=init)), np.arange(len(X)))
    cluster(X[:40], 3, init=np.arange(40) % 3, max_moved=1)
