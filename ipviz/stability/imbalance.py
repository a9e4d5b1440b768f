"""Noticing that a result drains a cluster or puts nearly everything in one, and what prevents it.

Removing envy can do either: a tight cluster that gains points attracts more.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Floats, total_by
from ipviz.stability.table import EnvyTable

KEEP_SIZES = 0.2
# A cluster is drained if it keeps at most this share, and loses at least this many points.
_DRAINED, _FEWEST_LOST = 0.6, 5
# Shares of n / k: below the first a cluster is nearly empty, and the second is the limit offered.
_NEARLY_EMPTY, _SMALLEST_OFFERED = 0.05, 0.25
# Compared with k-means, a search drained a cluster if the smallest has shrunk to the first factor.
# It swelled one if the largest has grown by the second, and by the third over any start.
_SHRUNK, _GROWN, _GROWN_PAST_ALL = 0.3, 1.6, 1.25
# A small cluster is a real group if it has this many points, and its mean distance within is at
# most this many times that of all clusters.
_FEWEST_IN_A_GROUP, _LOOSE = 4, 1.25
# However tight they are, fewer points than this beside one huge cluster are worth a warning.
_HANDFUL = 10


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
    # A larger threshold that is known to avoid it too.
    alpha: float | None = None
    # Whether the only fault is a cluster of outliers, which a larger threshold would not prevent.
    only_outliers: bool = False

    @property
    def warning(self) -> str:
        """The text and its remedies, in the words of the Python API."""
        limits = {"min_size": self.min_size, "max_size": self.max_size}
        sizes = " and ".join(f"{name}={size}" for name, size in limits.items() if size)
        if self.only_outliers:
            return f"{self.text} Look for outliers, or limit the sizes with {sizes}."
        alpha = f"alpha={self.alpha:g}" if self.alpha else "a slightly larger alpha, such as 1.05"
        return (
            f"{self.text} Try {alpha}, or limit the sizes with {sizes or 'min_size and max_size'}."
        )


class Baseline(NamedTuple):
    """What a search knows about the sizes that suit the data."""

    # Each cluster's share of the weight, before envy was removed: in k-means, then in other starts.
    shares: tuple[Floats, ...] = ()
    # Whether the result's small clusters are tight groups, which excuses their being small.
    small_groups: bool = False
    # A threshold at which the search found a result that is not lopsided.
    looser_alpha: float | None = None


def small_clusters_are_groups(table: EnvyTable) -> bool:
    """Whether each small cluster has some points and is tight, unlike a handful of outliers."""
    weights = table.space.weights
    sizes = total_by(table.labels, weights, table.k)
    spreads = total_by(table.labels, weights * table.envy().own, table.k)
    small = sizes < _SMALLEST_OFFERED * sizes.mean()
    tight = spreads <= _LOOSE * sizes * spreads.sum() / sizes.sum()
    return bool((tight & (sizes >= _FEWEST_IN_A_GROUP))[small].all())


def imbalance(
    names: NDArray[Any],
    after: Floats,
    before: Floats | None = None,
    baseline: Baseline | None = None,
) -> Imbalance | None:
    """Judge the sizes of a result, counting weight. `before` are those of the labels it repairs."""
    if np.count_nonzero(after if before is None else before) < 2:
        return None
    if before is None:
        return _of_search(names, after, baseline or Baseline())
    return _of_repair(names, after, before)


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
    if is_swollen(after) and after.max() - before[after.argmax()] >= 0.05 * after.sum():
        words.append(_nearly_everything(names, after))
    remedy = f"Keep every size within {KEEP_SIZES:.0%}"
    return Imbalance(" ".join(words), remedy, keep_sizes=KEEP_SIZES) if words else None


def _of_search(names: NDArray[Any], sizes: Floats, baseline: Baseline) -> Imbalance | None:
    total, even = sizes.sum(), sizes.sum() / len(sizes)
    words, least, most = [], None, None
    starts = total * np.array(baseline.shares or [sizes / total])
    largest, smallest = starts[0].max(), starts[0].min()
    # A size is blamed on removing envy only if no start had one much like it.
    grown = sizes.max() >= max(_GROWN * largest, _GROWN_PAST_ALL * starts.max(), total / 2)
    drained = sizes.min() <= min(
        _SHRUNK * smallest, starts.min() / 2, smallest - _FEWEST_LOST, _SMALLEST_OFFERED * even
    )
    a_handful_left = total - sizes.max() < _HANDFUL
    if is_swollen(sizes) and (grown or a_handful_left or not baseline.small_groups):
        words.append(_nearly_everything(names, sizes))
    elif grown:
        words.append(
            f"Removing envy swells cluster {names[sizes.argmax()]} to "
            f"{wording.number(sizes.max())} of {wording.number(total)} points, where k-means' "
            f"largest has about {largest:,.0f}."
        )
    if words:
        most = math.ceil(max(1.5 * even, total / 2))
    if drained:
        words.append(
            f"Removing envy drains cluster {names[sizes.argmin()]} to "
            f"{wording.number(sizes.min())} of {wording.number(total)} points, where k-means' "
            f"smallest has about {smallest:,.0f}."
        )
        least = math.ceil(min(smallest, even) / 2)
    elif has_nearly_empty(sizes) and not baseline.small_groups:
        words.append(
            f"Cluster {names[sizes.argmin()]} is nearly empty, with {wording.number(sizes.min())} "
            f"of {wording.number(total)} points."
        )
        least = math.ceil(_SMALLEST_OFFERED * even)
    if not words:
        return None
    bounds = [f"at {end} {size:,}" for end, size in (("least", least), ("most", most)) if size]
    remedy = f"Give every cluster {' and '.join(bounds)} points"
    return Imbalance(
        " ".join(words),
        remedy,
        min_size=least,
        max_size=most,
        alpha=baseline.looser_alpha,
        only_outliers=not (drained or most),
    )


def has_nearly_empty(sizes: Floats) -> bool:
    return bool(sizes.min() < _NEARLY_EMPTY * sizes.mean())


def is_swollen(sizes: Floats) -> bool:
    nearly_all = 0.9 if np.count_nonzero(sizes) == 2 else 0.8
    return bool(sizes.max() >= nearly_all * sizes.sum())


def _nearly_everything(names: NDArray[Any], sizes: Floats) -> str:
    return (
        f"Nearly everything is in cluster {names[sizes.argmax()]}: {wording.number(sizes.max())} "
        f"of {wording.number(sizes.sum())} points ({min(sizes.max() / sizes.sum(), 0.99):.0%})."
    )
