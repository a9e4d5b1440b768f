"""Exact audits of a million points, by the metrics whose means need not visit every pair."""

from collections.abc import Iterator
from functools import partial

import ipviz
from benchmarks.report import Row
from benchmarks.timing import AGAINST_K_MEANS, blobs, k_means_seconds, timed

METRICS = "cosine", "correlation", "sqeuclidean", "manhattan", "hamming"


def measure(quick: bool) -> Iterator[Row]:
    n = 150_000 if quick else 1_000_000
    sizes = blobs(n // 10), blobs(n)
    peer = k_means_seconds(sizes[1][0], 3)
    for metric in METRICS:
        # Hamming compares categories.
        cases = [(X.round() if metric == "hamming" else X, labels) for X, labels in sizes]
        tenth, ours = (timed(partial(ipviz.audit, *case, metric=metric), 3)[0] for case in cases)
        work, detail = f"`audit`, {metric}, n = {n:,}", f"{ours:.2f} s against {peer:.2f} s"
        yield Row(work, ours / peer, AGAINST_K_MEANS, "at most", 30, detail)
        unit = f"× its time at {n // 10:,}"
        yield Row(f"{work}, growth", ours / tenth, unit, "at most", None, f"{tenth:.3f} s there")
