"""A sketch: a clustering in the plane that is small enough to edit by hand on the board."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipviz import audit, validation
from ipviz.arrays import Floats, Ints
from ipviz.figures.palette import COLOURS, cluster_styles
from ipviz.job.search import fit_settings
from ipviz.job.settings import Settings
from ipviz.run import Run
from ipviz.stability.findings import Audit
from ipviz.tables import Dataset

# The browser measures every pair again on each frame of a drag.
MOST_POINTS = 400
MOST_CLUSTERS = len(COLOURS)
# What js/editor.js needs to know of them.
BOARD_LIMITS = {"points": MOST_POINTS, "styles": cluster_styles(range(MOST_CLUSTERS))}

_DIGITS = tuple(str(cluster) for cluster in range(MOST_CLUSTERS))
# Squares of larger coordinates overflow.
LARGEST_COORDINATE = 1e100


@dataclass(frozen=True, eq=False, kw_only=True)
class Sketch:
    """Points with names and clusters, and the rule of envy to judge them by.

    `codes` are positions in `clusters`, whose order fixes the colours. A cluster may be empty.
    """

    title: str
    points: Floats = field(repr=False)
    names: tuple[str, ...] = field(repr=False)
    codes: Ints = field(repr=False)
    clusters: tuple[str, ...]
    alpha: float = 1.0
    aggregate: str = "mean"
    # Whether the points are a visitor's own data, which goes into a link only if they ask.
    private: bool = False
    # How many rows of its file could not be drawn. While any are missing, no verdict is green.
    left_out: int = 0

    @classmethod
    def of(
        cls,
        title: str,
        points: ArrayLike,
        labels: ArrayLike,
        names: Sequence[str] | NDArray[Any] | None = None,
    ) -> Sketch:
        """Make a sketch, or raise a `ValueError` that says why the board cannot hold it."""
        xy = np.asarray(points, dtype=np.float64)
        if len(xy) > MOST_POINTS:
            raise ValueError(
                f"The Sandbox holds at most {MOST_POINTS} points, and this has {len(xy):,}. "
                "The Data page takes more."
            )
        if not (np.abs(xy) <= LARGEST_COORDINATE).all():
            raise ValueError(f"A coordinate is beyond ±{LARGEST_COORDINATE:g}. Use larger units.")
        codes, found = validation.checked_labels(labels, len(xy), "labels")
        clusters = tuple(str(name) for name in found)
        if len(clusters) > MOST_CLUSTERS:
            raise ValueError(
                f"The Sandbox holds at most {MOST_CLUSTERS} clusters, and this has "
                f"{len(clusters):,}. The Data page takes more."
            )
        if set(clusters) <= set(_DIGITS):
            # A numbered cluster keeps its colour even when a lower number is unused.
            codes = np.array(clusters, dtype=np.int64)[codes]
            clusters = _DIGITS[: max(2, codes.max() + 1)]
        called = [f"Point {row + 1}" for row in range(len(xy))] if names is None else names
        return cls(
            title=title, points=xy, names=tuple(map(str, called)), codes=codes, clusters=clusters
        )

    @classmethod
    def at_step(cls, dataset: Dataset, run: Run, step: int) -> Sketch:
        if dataset.X.shape[1] != 2 or dataset.metric != "euclidean" or dataset.weights is not None:
            raise ValueError("The Sandbox needs two features, Euclidean distance and no weights.")
        sketch = cls.of(dataset.title, dataset.X, run.labels_at(step), dataset.names)
        alpha = run.alpha if 1 <= run.alpha < np.inf else 1.0
        return replace(sketch, aggregate=run.aggregate, alpha=alpha)

    @classmethod
    def from_json(cls, text: str) -> Sketch:
        """Read what `to_json` or the browser wrote. js/sketch.js describes the format."""
        message = json.loads(text)
        points = message["points"]
        return cls(
            title=message["title"],
            points=np.array([(p["x"], p["y"]) for p in points], dtype=np.float64).reshape(-1, 2),
            names=tuple(point["name"] for point in points),
            codes=np.array([point["cluster"] for point in points], dtype=np.int64),
            clusters=tuple(message["clusters"]),
            alpha=float(message["alpha"]),
            aggregate=message["aggregate"],
            private=message.get("private", False),
            left_out=int(message.get("leftOut", 0)),
        )

    def to_json(self) -> str:
        rows = zip(self.names, self.points.tolist(), self.codes.tolist(), strict=True)
        points = [{"name": name, "x": x, "y": y, "cluster": code} for name, (x, y), code in rows]
        rest: dict[str, Any] = {
            "alpha": self.alpha,
            "aggregate": self.aggregate,
            "private": self.private,
        }
        rest["leftOut"] = self.left_out
        return json.dumps({"title": self.title, "points": points, "clusters": self.clusters} | rest)

    @property
    def labels(self) -> NDArray[Any]:
        return np.array(self.clusters, dtype=object)[self.codes]

    def audit(self) -> Audit:
        return audit(self.points, self.labels, aggregate=self.aggregate, alpha=self.alpha)

    def dataset(self) -> Dataset:
        return Dataset.from_points(
            self.points, title=self.title, names=self.names, labels=self.labels
        )


def sketch_settings(sketch: Sketch) -> Settings:
    """A search that starts from a sketch's clusters, if its aggregate has such a search."""
    k = len(set(sketch.codes.tolist()))
    wanted = Settings(k=k, aggregate=sketch.aggregate, alpha=sketch.alpha, start="labels")
    return fit_settings(wanted, sketch.dataset())
