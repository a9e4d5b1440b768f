"""Running a search, and finding the settings that make sense for given data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ipviz import cluster, thresholds
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.choosing_k import KChoice, choose_k
from ipviz.distances.metrics import NORMS, obeys_triangle
from ipviz.job.results import saved_search
from ipviz.job.settings import STARTS, Limits, Settings, most_clusters, with_values
from ipviz.progress import Progress, silent
from ipviz.run import Run
from ipviz.search.entry import Algorithm
from ipviz.stability.aggregates import AGGREGATES
from ipviz.tables import Dataset
from ipviz.tables.reading.distances import BROKEN_TRIANGLE

# Beyond this a random start makes a run that is slow to find and too long to watch.
MOST_POINTS_FOR_A_RANDOM_START = 5_000


def run_search(dataset: Dataset, settings: Settings, progress: Progress = silent) -> Run:
    """Call `ipviz.cluster`. Settings that are not named here are passed under their own names."""
    arguments = dict(vars(settings))
    start, seed, limits = (arguments.pop(name) for name in ("start", "seed", "limits"))
    return cluster(
        dataset.X,
        metric=dataset.metric,
        sample_weight=dataset.weights,
        init=dataset.labels if start == "labels" else start,
        random_state=seed,
        progress=progress,
        **limits.arguments(dataset.n_points, dataset.labels, dataset.weights),
        **arguments,
    )


def refusal_of(entry: Algorithm, dataset: Dataset) -> str | None:
    """Why an algorithm cannot take this data, or None if it can."""
    on_a_line = dataset.X.shape[1] == 1 and dataset.metric in NORMS
    return entry.refusal(n_points=dataset.n_points, one_dimensional=on_a_line)


def choose_k_for(dataset: Dataset, seed: int, progress: Progress = silent) -> KChoice:
    return choose_k(
        dataset.X,
        metric=dataset.metric,
        sample_weight=dataset.weights,
        random_state=seed,
        progress=progress,
    )


def algorithms_for(dataset: Dataset) -> list[Algorithm]:
    """The registry's entries that can take this data."""
    return [entry for entry in ALGORITHMS if refusal_of(entry, dataset) is None]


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
    limits = settings.limits if start == "labels" else settings.limits.without_a_start()
    limits = limits if settings.takes_limits else Limits()
    return replace(settings, k=k, alpha=alpha, start=start, limits=limits)


def usual_start(dataset: Dataset) -> str | None:
    """Start at random where that is affordable, since it gives the most steps to watch."""
    return "random" if dataset.n_points <= MOST_POINTS_FOR_A_RANDOM_START else None


def usual_settings(dataset: Dataset) -> Settings:
    """The settings that new data opens with. A saved result opens at its own clustering."""
    k = count_labels(dataset)
    start = "labels" if dataset.restored else usual_start(dataset)
    asked = {"k": k if k > 1 else Settings.k, "start": start, "algorithm": Settings.algorithm}
    return fit_settings(with_saved_search(dataset, asked), dataset)


def with_saved_search(dataset: Dataset, asked: Mapping[str, Any]) -> Settings:
    """The settings that are `asked` for, with those of a reopened result wherever they suit."""
    settings = with_values(Settings(), asked)
    limited, start = settings.limits.in_force(), settings.start
    for name, value in saved_search(dataset).items():
        wider = with_values(settings, {name: value})
        entries = [
            entry
            for entry in algorithms_for(dataset)
            if entry.name == wider.algorithm and wider.aggregate in entry.aggregates
            if entry.takes_init or start is None
            if wider.alpha is None or (entry.default_alpha and wider.alpha >= 1)
        ]
        if name not in asked and entries and (wider.takes_limits or not limited):
            settings = wider
    return settings


def unforced(settings: Settings, dataset: Dataset) -> Settings:
    """Undo the choices that the algorithm forced, so that the next one does not inherit them."""
    if aggregates_for(dataset, settings.algorithm) == [settings.aggregate]:
        settings = replace(settings, aggregate=Settings.aggregate)
    entries = [entry for entry in ALGORITHMS if entry.name == settings.algorithm]
    if settings.start is None and not any(entry.takes_init for entry in entries):
        settings = replace(settings, start=usual_start(dataset))
    return settings
