"""Noticing that a result drains a cluster or puts nearly everything in one, and what prevents it.

Removing envy can do either: a tight cluster that gains points attracts more.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Floats, total_by
from ipviz.run import Run, trace_of
from ipviz.studies.sentences import percent

KEEP_SIZES = 0.2
# A cluster is drained if it keeps at most this share, and loses at least this many points.
_DRAINED, _FEWEST_LOST = 0.6, 5
# Shares of n / k: below the first a cluster is nearly empty, and the second is the limit offered.
_NEARLY_EMPTY, _SMALLEST_OFFERED = 0.05, 0.25


class Imbalance(NamedTuple):
    """Plain text: what happened, and the `remedy` as a button would say it.

    The remedy for a repair is `keep_sizes`, the share by which each size may change. For other
    runs it is `min_size`, `max_size` or both.
    """

    text: str
    remedy: str
    keep_sizes: float | None = None
    min_size: int | None = None
    max_size: int | None = None


def imbalance_of_run(run: Run, *, repair: bool, weights: Floats | None = None) -> Imbalance | None:
    """`repair` says that the run began from someone's own labels, whose sizes mean something.

    `weights` are the rows' own, as limits count them. A run keeps them only in proportion.
    """
    trace, k = trace_of(run), len(run.cluster_names)

    def sizes(step: int) -> Floats:
        if weights is None:
            return total_by(trace.location_codes_at(step), trace.locations.space.weights, k)
        return total_by(trace.codes_at(step), weights, k)

    after = sizes(-1)
    # A replay also has names for clusters that are gone by its end.
    kept = slice(None) if repair else after > 0
    found = imbalance(run.cluster_names[kept], after[kept], sizes(0) if repair else None)
    if found is None or weights is None:
        return found
    return found._replace(text=f"{found.text} These sizes count weight.")


def imbalance(names: NDArray[Any], after: Floats, before: Floats | None = None) -> Imbalance | None:
    """From each cluster's size, counting weight, in a result and in the labels that it repairs."""
    if np.count_nonzero(after if before is None else before) < 2:
        return None
    return _of_search(names, after) if before is None else _of_repair(names, after, before)


def _of_repair(names: NDArray[Any], after: Floats, before: Floats) -> Imbalance | None:
    words = []
    drained = np.flatnonzero((after <= _DRAINED * before) & (before - after >= _FEWEST_LOST))
    if len(drained):
        worst = drained[(after[drained] / before[drained]).argmin()]
        words.append(
            f"This repair drains cluster {names[worst]} from {wording.number(before[worst])} "
            f"points to {wording.number(after[worst])}, so its name may no longer describe it."
        )
    if others := max(0, len(drained) - 1):
        words.append(f"It also drains {wording.count(others, 'more cluster')}.")
    if _swollen(after) and after.max() - before[after.argmax()] >= 0.05 * after.sum():
        words.append(_nearly_everything(names, after))
    remedy = f"Keep every size within {percent(KEEP_SIZES)}"
    return Imbalance(" ".join(words), remedy, keep_sizes=KEEP_SIZES) if words else None


def _of_search(names: NDArray[Any], sizes: Floats) -> Imbalance | None:
    total, even = sizes.sum(), sizes.sum() / len(sizes)
    words, least, most = [], None, None
    if _swollen(sizes):
        words.append(_nearly_everything(names, sizes))
        most = math.ceil(max(1.5 * even, total / 2))
    if sizes.min() < _NEARLY_EMPTY * even:
        words.append(
            f"Cluster {names[sizes.argmin()]} is nearly empty, with {wording.number(sizes.min())} "
            f"of {wording.number(total)} points."
        )
        least = math.ceil(_SMALLEST_OFFERED * even)
    if not words:
        return None
    bounds = [f"at {end} {size:,}" for end, size in (("least", least), ("most", most)) if size]
    remedy = f"Give every cluster {' and '.join(bounds)} points"
    return Imbalance(" ".join(words), remedy, min_size=least, max_size=most)


def _swollen(sizes: Floats) -> bool:
    nearly_all = 0.9 if np.count_nonzero(sizes) == 2 else 0.8
    return bool(sizes.max() >= nearly_all * sizes.sum())


def _nearly_everything(names: NDArray[Any], sizes: Floats) -> str:
    return (
        f"Nearly everything is in cluster {names[sizes.argmax()]}: {wording.number(sizes.max())} "
        f"of {wording.number(sizes.sum())} points ({percent(sizes.max() / sizes.sum())})."
    )
