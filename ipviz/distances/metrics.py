"""The one table of metrics. Whatever differs from one metric to the next is a field of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ipviz.arrays import Floats, Rows
from ipviz.distances import coordinates as to
from ipviz.distances import formulas, gower

FUNCTION = "function"

_ANY_SCALING = ("standard", "range", "none")
_UNSCALED_FIRST = ("none", "standard", "range")


@dataclass(frozen=True, kw_only=True)
class Metric:
    """How two points are compared."""

    name: str
    # For a menu, and for the middle of a sentence: "with {word} distances".
    title: str
    word: str
    # What it suits, in a few words.
    summary: str
    # Give one of these two: a compiled formula, or a NumPy function of two arrays of coordinates
    # that broadcasts them and reduces the last axis. The function is slower on large data.
    formula: int = formulas.CUSTOM
    distance: Callable[[Floats, Floats], Floats] | None = None
    # Raises ValueError for data that it cannot take; `UnfitRows` where certain rows are the cause.
    coordinates: Callable[[Rows], Rows] = to.as_given
    # From coordinates back to data that has them, for a picture of a run.
    back: Callable[[Floats], Floats] = to.as_given
    # "amounts" are not negative, "presences" are zero or not, "categories" are equal or not,
    # "mixed" is as in gower.py, and "places" are latitude and longitude.
    takes: Literal[
        "numbers", "amounts", "presences", "categories", "mixed", "places", "distances"
    ] = "numbers"
    # The scalings that make sense for the columns of a file, the default first.
    scalings: tuple[str, ...] = _ANY_SCALING
    # Whether it obeys the triangle inequality; see also `obeys_triangle`. A matrix is checked.
    triangle: bool
    # Whether it is the length of the difference between two rows, by some norm.
    norm: bool = False
    # Whether a row is compared after taking away its own mean.
    centres_rows: bool = False
    # Whether straight lines between its coordinates are a fair stand-in, as k-means and PCA assume.
    has_centroids: bool = True

    def __post_init__(self) -> None:
        if (self.formula == formulas.CUSTOM) == (self.distance is None):
            raise TypeError(f"The metric {self.name!r} needs either a formula or a distance.")
        if self.centres_rows and self.formula != formulas.SQUARED:
            raise TypeError(f"The metric {self.name!r} can centre rows only with SQUARED.")

    @property
    def picture(self) -> Literal["pca", "mds", "map"]:
        if self.takes == "places":
            return "map"
        return "pca" if self.has_centroids else "mds"

    @property
    def default_scaling(self) -> str:
        return self.scalings[0]


_TABLE = (
    Metric(
        name="euclidean",
        title="Euclidean",
        word="Euclidean",
        summary="the straight line, for measurements",
        formula=formulas.EUCLIDEAN,
        triangle=True,
        norm=True,
    ),
    Metric(
        name="manhattan",
        title="Manhattan",
        word="Manhattan",
        summary="the sum of the gaps",
        formula=formulas.MANHATTAN,
        triangle=True,
        norm=True,
    ),
    Metric(
        name="chebyshev",
        title="Chebyshev",
        word="Chebyshev",
        summary="the largest gap",
        formula=formulas.CHEBYSHEV,
        triangle=True,
        norm=True,
    ),
    Metric(
        name="angular",
        title="Angular",
        word="angular",
        summary="the angle between rows",
        formula=formulas.ARC,
        coordinates=to.directions,
        triangle=True,
    ),
    Metric(
        name="haversine",
        title="On the globe",
        word="haversine",
        summary="great circles, from latitude and longitude",
        formula=formulas.ARC,
        coordinates=to.places_on_sphere,
        back=to.latitudes_and_longitudes,
        takes="places",
        scalings=("none",),
        triangle=True,
    ),
    Metric(
        name="cosine",
        title="Cosine",
        word="cosine",
        summary="direction alone, for embeddings and word counts",
        formula=formulas.SQUARED,
        coordinates=to.cosine_directions,
        scalings=_UNSCALED_FIRST,
        triangle=False,
    ),
    Metric(
        name="correlation",
        title="Correlation",
        word="correlation",
        summary="the shape of a row, for expression profiles and time series",
        formula=formulas.SQUARED,
        coordinates=to.profiles,
        scalings=_UNSCALED_FIRST,
        triangle=False,
        centres_rows=True,
    ),
    Metric(
        name="sqeuclidean",
        title="Squared Euclidean",
        word="squared Euclidean",
        summary="the straight line squared, as in k-means",
        formula=formulas.SQUARED,
        triangle=False,
    ),
    Metric(
        name="braycurtis",
        title="Bray-Curtis",
        word="Bray-Curtis",
        summary="for counts and amounts, such as species at sites",
        formula=formulas.BRAY_CURTIS,
        coordinates=to.amounts,
        takes="amounts",
        scalings=("none", "range"),
        triangle=False,
        has_centroids=False,
    ),
    Metric(
        name="jaccard",
        title="Jaccard",
        word="Jaccard",
        summary="for presence and absence, where shared absences do not count",
        formula=formulas.JACCARD,
        coordinates=to.presences,
        takes="presences",
        scalings=("none",),
        triangle=True,
        has_centroids=False,
    ),
    Metric(
        name="hamming",
        title="Hamming",
        word="Hamming",
        summary="the share of columns that differ, for answers and categories",
        formula=formulas.HAMMING,
        takes="categories",
        scalings=("none",),
        triangle=True,
        has_centroids=False,
    ),
    Metric(
        name="gower",
        title="Gower",
        word="Gower",
        summary="for tables that mix numbers, categories and gaps",
        formula=formulas.GOWER,
        coordinates=gower.coordinates,
        back=gower.as_encoded,
        takes="mixed",
        scalings=("none",),
        triangle=True,
        has_centroids=False,
    ),
    Metric(
        name="precomputed",
        title="Given distances",
        word="given",
        summary="a matrix of distances",
        formula=formulas.STORED,
        takes="distances",
        scalings=("none",),
        triangle=True,
        has_centroids=False,
    ),
    Metric(
        name=FUNCTION,
        title="A function",
        word="the function's",
        summary="the matrix that a function of two rows gives",
        formula=formulas.STORED,
        takes="distances",
        scalings=("none",),
        triangle=False,
        has_centroids=False,
    ),
)

METRICS = {metric.name: metric for metric in _TABLE}
# Those that work on the columns of a table.
FEATURE_METRICS = tuple(metric.name for metric in _TABLE if metric.takes != "distances")
NORMS = tuple(metric.name for metric in _TABLE if metric.norm)
ALIASES = {"cityblock": "manhattan", "l1": "manhattan", "l2": "euclidean"}


def canonical_metric(metric: object) -> str:
    name = ALIASES.get(metric, metric) if isinstance(metric, str) else ""
    offered = (*FEATURE_METRICS, "precomputed")
    if name not in offered:
        raise ValueError(
            f"Unknown metric {metric!r}. Choose from {', '.join(offered)}, or give a function of "
            "two rows."
        )
    return name


def coordinates(X: Rows, metric: str) -> Rows:
    """The rows as the metric's formula takes them: `X` itself, or unit vectors, for instance."""
    return METRICS[metric].coordinates(X)


def check_rows(X: Floats, metric: str) -> None:
    """Raise what `audit` and `cluster` would, if the metric cannot measure every pair of rows."""
    (gower.check_overlaps if METRICS[metric].takes == "mixed" else METRICS[metric].coordinates)(X)


def measure(first: Floats, second: Floats, metric: str) -> Floats:
    """Distances between matching rows of coordinates, with NumPy's broadcasting."""
    entry = METRICS[metric]
    if entry.distance is not None:
        return entry.distance(first, second)
    return formulas.apply(entry.formula, first, second)


def obeys_triangle(X: Rows, metric: str) -> bool:
    """Whether features obey the triangle inequality. Gower's distance does so only without gaps."""
    entry = METRICS[metric]
    return entry.triangle and not (entry.takes == "mixed" and np.isnan(X).any())


def why_no_theorem(metric: str) -> str:
    """Why no theorem applies to data that may break the triangle inequality, as a clause."""
    entry = METRICS[metric]
    if metric == FUNCTION:
        return "a function may break the triangle inequality"
    if entry.takes == "distances":
        return "the distances break the triangle inequality"
    gaps = " with gaps" if entry.triangle else ""
    return f"{entry.word} distances{gaps} can break the triangle inequality"
