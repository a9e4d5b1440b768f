"""The limits that a search or a repair must keep, as every front end describes them."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.arrays import Floats

# One size for all clusters, or (label, size) pairs: unlike a mapping, they can be a cache's key.
Sizes = float | tuple[tuple[Any, float], ...]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None means no limit. Limits apply only to the algorithm ``auto`` with the mean."""

    max_moved: int | None = None
    # Positions in ``Dataset.X``.
    pinned: tuple[int, ...] | None = None
    # The share by which each cluster's size may differ from its size in the given clustering.
    keep_sizes: float | None = None
    min_size: Sizes | None = None
    max_size: Sizes | None = None

    def in_force(self) -> dict[str, Any]:
        """The limits that are set, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(Limits)}
        return {name: value for name, value in values.items() if value is not None}

    def without_a_start(self) -> "Limits":
        """The limits that still mean something when no clustering is given to start from."""
        least, most = (None if isinstance(s, tuple) else s for s in (self.min_size, self.max_size))
        return Limits(min_size=least, max_size=most)

    def for_clusters(self, labels: NDArray[Any] | None, weights: Floats | None) -> "Limits":
        """The same limits, with `keep_sizes` turned into a least and a most for each label."""
        least, most = self.min_size, self.max_size
        if self.keep_sizes is not None and labels is not None:
            lows, highs = sizes_within(labels, weights, self.keep_sizes)
            least = tuple((name, max(low, _size(least, name, 0))) for name, low in lows.items())
            most = tuple(
                (name, min(top, _size(most, name, math.inf))) for name, top in highs.items()
            )
        return Limits(max_moved=self.max_moved, pinned=self.pinned, min_size=least, max_size=most)

    def arguments(
        self, n_points: int, labels: NDArray[Any] | None, weights: Floats | None
    ) -> dict[str, Any]:
        """The keyword arguments that ask `ipviz.cluster` for these limits."""
        given = self.for_clusters(labels, weights).in_force()
        if "pinned" in given:
            given["pinned"] = np.isin(np.arange(n_points), given["pinned"])
        return {name: dict(v) if isinstance(v, tuple) else v for name, v in given.items()}


def _size(sizes: Sizes | None, label: Any, unlimited: float) -> float:
    size = dict(sizes).get(label) if isinstance(sizes, tuple) else sizes
    return unlimited if size is None else size
