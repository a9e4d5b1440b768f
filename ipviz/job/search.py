"""How to cluster, and which choices make sense for given data. No Streamlit here."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ipviz import cluster, thresholds
from ipviz.algorithms.registry import ALGORITHMS, find
from ipviz.distances.metrics import NORMS, obeys_triangle
from ipviz.progress import Progress, silent
from ipviz.run import Run
from ipviz.search.entry import Algorithm
from ipviz.stability.aggregates import AGGREGATES
from ipviz.tables import Dataset
from ipviz.tables.reading.distances import BROKEN_TRIANGLE
from ipviz.viewer.board.sketch import Sketch

STARTS = {
    "random": "Random",
    "k-means": "k-means",
    "k-center": "k-center",
    "labels": "The given clustering",
}
MAX_SEED = 2**32 - 1
# Beyond this a random start makes a run that is slow to find and too long to watch.
MOST_POINTS_FOR_A_RANDOM_START = 5_000

# One size for all clusters, or (label, size) pairs: unlike a mapping, they can be a cache's key.
Sizes = float | tuple[tuple[Any, float], ...]
NO_LIMITS: dict[str, Any] = {"max_moved": None, "pinned": (), "min_size": None, "max_size": None}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `ipviz.cluster`.

    `start` is a key of `STARTS`. For it and for `alpha`, None means the algorithm's own choice.
    `pinned` holds positions in ``Dataset.X``.
    """

    k: int = 4
    algorithm: str = "auto"
    aggregate: str = "mean"
    alpha: float | None = None
    start: str | None = None
    seed: int = 0
    max_moved: int | None = None
    pinned: tuple[int, ...] = ()
    min_size: Sizes | None = None
    max_size: Sizes | None = None

    @property
    def limits(self) -> dict[str, Any]:
        """The limits that are set."""
        values = {name: getattr(self, name) for name in NO_LIMITS}
        return {name: value for name, value in values.items() if value != NO_LIMITS[name]}

    @property
    def takes_limits(self) -> bool:
        return (self.algorithm, self.aggregate) == ("auto", "mean")

    @property
    def entry(self) -> Algorithm:
        return find(self.algorithm, self.aggregate)


def run_search(dataset: Dataset, settings: Settings, progress: Progress = silent) -> Run:
    init: Any = dataset.labels if settings.start == "labels" else settings.start
    held: dict[str, Any] = {
        name: dict(each) if isinstance(each, tuple) and name != "pinned" else each
        for name, each in settings.limits.items()
    }
    if settings.pinned:
        held["pinned"] = np.isin(np.arange(dataset.n_points), settings.pinned)
    return cluster(
        dataset.X,
        settings.k,
        algorithm=settings.algorithm,
        metric=dataset.metric,
        aggregate=settings.aggregate,
        alpha=settings.alpha,
        init=init,
        sample_weight=dataset.weights,
        random_state=settings.seed,
        progress=progress,
        **held,
    )


def algorithms_for(dataset: Dataset) -> list[Algorithm]:
    """The registry's entries that can take this data."""
    on_a_line = dataset.X.shape[1] == 1 and dataset.metric in NORMS
    return [
        entry
        for entry in ALGORITHMS
        if entry.refusal(n_points=dataset.n_points, one_dimensional=on_a_line) is None
    ]


def aggregates_for(dataset: Dataset, algorithm: str) -> list[str]:
    entries = [entry for entry in algorithms_for(dataset) if entry.name == algorithm]
    return [name for name in AGGREGATES if any(name in entry.aggregates for entry in entries)]


def starts_for(dataset: Dataset, entry: Algorithm) -> list[str]:
    fresh = [start for start in STARTS if start != "labels"] if entry.default_init else []
    return [*fresh, "labels"] if entry.takes_init and count_labels(dataset) else fresh


def default_alpha(dataset: Dataset, entry: Algorithm) -> float | None:
    """The algorithm's own threshold for this data; None if it takes none."""
    total = dataset.n_points if dataset.weights is None else float(dataset.weights.sum())
    return entry.default_alpha(total) if entry.default_alpha else None


def has_theorem(dataset: Dataset, entry: Algorithm) -> bool:
    """Whether a run at the default α will be proven. Theorems rest on the triangle inequality."""
    broken = any(note.text.startswith(BROKEN_TRIANGLE) for note in dataset.notes)
    return entry.proven and not broken and obeys_triangle(dataset.X, dataset.metric)


def count_labels(dataset: Dataset) -> int:
    """How many clusters the data's own labels make; 0 if it has none, or too many."""
    count = 0 if dataset.labels is None else len(set(dataset.labels.tolist()))
    return count if count <= thresholds.MAX_CLUSTERS else 0


def most_clusters(dataset: Dataset) -> int:
    return min(dataset.n_points, thresholds.MAX_CLUSTERS)


def fit_settings(settings: Settings, dataset: Dataset) -> Settings:
    """The nearest settings that make sense for the data."""
    if not aggregates_for(dataset, settings.algorithm):
        settings = replace(settings, algorithm="auto")
    aggregates = aggregates_for(dataset, settings.algorithm) or ["mean"]
    if settings.aggregate not in aggregates:
        settings = replace(settings, aggregate=aggregates[0])
    entry = settings.entry
    start = settings.start if settings.start in starts_for(dataset, entry) else None
    k = count_labels(dataset) if start == "labels" else min(settings.k, most_clusters(dataset))
    alpha = settings.alpha if entry.default_alpha else None
    return _fit_limits(replace(settings, k=k, alpha=alpha, start=start))


def _fit_limits(settings: Settings) -> Settings:
    if not settings.takes_limits:
        return replace(settings, **NO_LIMITS)
    if settings.start == "labels":
        return settings
    # Without the given clustering, nothing can move from it, and its names mean nothing.
    named = {name: NO_LIMITS[name] for name, v in settings.limits.items() if isinstance(v, tuple)}
    named["max_moved"] = None
    return replace(settings, **named)


def usual_start(dataset: Dataset) -> str | None:
    """A random start gives the most to watch."""
    return "random" if dataset.n_points <= MOST_POINTS_FOR_A_RANDOM_START else None


def usual_settings(dataset: Dataset) -> Settings:
    """What new data starts from. A saved result opens at its own clustering."""
    k = count_labels(dataset)
    start = "labels" if dataset.restored else usual_start(dataset)
    return fit_settings(Settings(k=k if k > 1 else Settings.k, start=start), dataset)


def unforced(settings: Settings, dataset: Dataset) -> Settings:
    """Without what only their algorithm imposes, so that the next algorithm does not inherit it."""
    if aggregates_for(dataset, settings.algorithm) == [settings.aggregate]:
        settings = replace(settings, aggregate=Settings.aggregate)
    entries = [entry for entry in ALGORITHMS if entry.name == settings.algorithm]
    if settings.start is None and not any(entry.takes_init for entry in entries):
        settings = replace(settings, start=usual_start(dataset))
    return settings


def sketch_settings(sketch: Sketch) -> Settings:
    """A search that starts from a sketch's clusters, where the aggregate has one that can."""
    k = len(set(sketch.codes.tolist()))
    wanted = Settings(k=k, aggregate=sketch.aggregate, alpha=sketch.alpha, start="labels")
    return fit_settings(wanted, sketch.dataset())
