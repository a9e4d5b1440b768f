"""`ipviz.replay` on single moves, against auditing each labeling afresh."""

from collections.abc import Iterator

import numpy as np

import ipviz
from benchmarks.report import Row
from benchmarks.timing import K, blobs, timed
from ipviz.arrays import Ints


def measure(quick: bool) -> Iterator[Row]:
    n, moves = (2_000, 100) if quick else (5_000, 1_000)
    X, start = blobs(n)

    def labelings() -> Iterator[Ints]:
        labels = start.copy()
        yield labels
        for point in np.random.default_rng(0).choice(n, moves, replace=False):
            labels[point] = (labels[point] + 1) % K
            yield labels

    ipviz.replay(X, labelings(), max_steps=2)
    ours, _ = timed(lambda: ipviz.replay(X, labelings()), 2)
    peer, _ = timed(lambda: [ipviz.audit(X, labels).n_envious for labels in labelings()])
    work, detail = f"`replay`, {moves:,} moves, n = {n:,}", f"{ours:.2f} s against {peer:.1f} s"
    yield Row(work, ours / peer, "× the time of auditing each", "at most", 0.25, detail)
