"""Presets: the first screen, and for each algorithm some data that makes its rules fire.

The app calls them scenes. Each runs at its algorithm's own threshold, with a seed chosen so that
what `watch` describes does happen.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from string import ascii_uppercase
from typing import Any, NamedTuple

from ipviz.datasets import Recipe, constructions
from ipviz.datasets.constructions import Construction
from ipviz.job.settings import Settings
from ipviz.tables import Dataset

# Small enough to need no compiled kernel, and seeded so that the run has a merge and a split.
OPENING_RECIPE = Recipe("blobs", n=180, centres=6, seed=139)
OPENING_SETTINGS = Settings(k=6, start="random", seed=3, prefer="potential")


class Preset(NamedTuple):
    title: str
    watch: str
    construct: Callable[[], Construction]
    settings: Settings


def _preset(
    title: str, watch: str, construct: Callable[[], Construction], algorithm: str, **more: Any
) -> Preset:
    return Preset(title, watch, construct, Settings(algorithm=algorithm, **more))


# The keys appear in links, so neither they nor their runs ever change.
_SHOWCASES = {
    "regroup": _preset(
        "Regrouping",
        "Moves alone leave two clusters on one island. A merge and a split mend that.",
        constructions.islands,
        "auto",
        start="random",
        seed=36,
        prefer="potential",
    ),
    "uneven": _preset(
        "Lower is not better",
        "The start is right, with no envy. A lower potential joins two groups and halves the "
        "third. That is why Auto prefers the best fit by default.",
        constructions.town_and_hamlets,
        "auto",
        prefer="potential",
    ),
    "restless": _preset(
        "Restless points",
        "The moves go round in a circle, until a nudge and a new start find a better way.",
        partial(constructions.scattered, 18, 4, seed=369),
        "auto",
        start="k-center",
        prefer="potential",
    ),
    "median-restless": _preset(
        "Restless points (median)",
        "By median distance too, moves can circle. It takes nudges and a new start.",
        partial(constructions.scattered, 20, 5, seed=49),
        "auto",
        aggregate="median",
        start="random",
        prefer="potential",
    ),
    "strays": _preset(
        "Strays",
        "At α = 2 log 16 = 8, four strays go home, and each move lowers the potential.",
        constructions.strays,
        "local-search",
    ),
    "median-strays": _preset(
        "Strays (median)",
        "The median's guarantee starts at α = 127, so the villages must be this tight.",
        partial(constructions.strays, radius=0.02),
        "local-search",
        aggregate="median",
    ),
    "long-edges": _preset(
        "Long edges (max)",
        "Each move trades a long distance inside a cluster for shorter ones, even at α = 1.",
        partial(constructions.scattered, 12, 3, seed=2),
        "local-search",
        aggregate="max",
        start="random",
    ),
    "shared-spot": _preset(
        "Shared spot",
        "At α = 4 log 16 = 16, two clusters on one spot merge, and a wide one is split.",
        constructions.shared_spot,
        "merge-split",
        seed=236,
    ),
    "median-spot": _preset(
        "Shared spot (median)",
        "At α = 127, two clusters on one spot merge, and one far point founds a new cluster.",
        partial(constructions.shared_spot, radius=0.02, spot=0.0002),
        "merge-split",
        aggregate="median",
    ),
    "epochs": _preset(
        "Epochs",
        "At α = 16 log 16 = 64: epochs, refreshed averages, a merge, a split and a move.",
        partial(constructions.shared_spot, radius=0.15),
        "fast",
        seed=98,
    ),
    "islands": _preset(
        "Islands",
        "Each island is narrower than the water around it (β < 1), so no point is envious.",
        constructions.islands,
        "separated",
    ),
    "border": _preset(
        "Border",
        "Small pieces on the border change sides whole. That bounds envy, but leaves some.",
        partial(constructions.scattered, 60, 2, seed=28),
        "ball-carving",
    ),
    "street": _preset(
        "Street",
        "On a line, the boundaries between clusters slide left until no point is envious.",
        partial(constructions.scattered, 16, 4, seed=2, dimensions=1),
        "line",
    ),
    "chains": _preset(
        "Chains (min)",
        "Cutting the two longest links leaves every point with its nearest neighbour.",
        constructions.chains,
        "single-linkage",
        aggregate="min",
    ),
    "eight-points": _preset(
        "Eight points",
        "All 966 ways to make three clusters are tried. Each step is a new best.",
        partial(constructions.scattered, 8, 3, seed=2),
        "exhaustive",
    ),
}
PRESETS = _SHOWCASES | {
    "villages": _preset(
        "Villages",
        "At α = 2 log n, twelve strays go home to a cluster that has nobody from elsewhere.",
        constructions.villages,
        "local-search",
    ),
    "cut-town": _preset(
        "Cut town",
        "Greedy k-center cuts a tight town in two. At α = 4 log n, moves reunite it.",
        constructions.cut_town,
        "merge-split",
        start="k-center",
    ),
    "wasted-clusters": _preset(
        "Wasted clusters",
        "Two clusters share a speck, while a third covers two clouds: a merge and a split.",
        constructions.wasted_clusters,
        "merge-split",
    ),
    "no-way-out": _preset(
        "No way out",
        "Every way to make two clusters of these four points has envy at α = 1.",
        constructions.no_way_out,
        "local-search",
        alpha=1.0,
    ),
}
PRESET_TITLES = {name: preset.title for name, preset in PRESETS.items()}


def build_preset(name: str) -> tuple[Dataset, Settings]:
    """Return the data and the settings of one of `PRESETS`."""
    preset = PRESETS[name]
    points, k, labels = preset.construct()
    # A letter fits beside its point, and cannot be taken for a cluster's number.
    lettered = name in _SHOWCASES and len(points) <= len(ascii_uppercase)
    names = list(ascii_uppercase[: len(points)]) if lettered else None
    start = preset.settings.start if labels is None else "labels"
    dataset = Dataset.from_points(points, title=preset.title, names=names, labels=labels)
    return dataset, replace(preset.settings, k=k, start=start)


def presets_for(algorithm: str) -> list[str]:
    """Return the keys of the small presets that were made for an algorithm."""
    return [name for name, preset in _SHOWCASES.items() if preset.settings.algorithm == algorithm]
