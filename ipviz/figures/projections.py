"""Flat pictures of the data. Envy is always measured in the data itself, never in these."""

from dataclasses import dataclass, replace

import numpy as np

from ipviz.arrays import Floats, Ints, is_sparse
from ipviz.distances import metrics
from ipviz.distances.coordinates import as_given
from ipviz.distances.make_space import make_space
from ipviz.distances.metrics import METRICS
from ipviz.distances.space import Space
from ipviz.figures.umap_layout import nearest_neighbours, umap_layout
from ipviz.progress import Progress, silent
from ipviz.tables import Dataset

METHODS = {"pca": "PCA", "umap": "UMAP", "columns": "Two columns", "mds": "MDS"}
MOST_POINTS_DRAWN = 20_000

_FEWEST_FOR_UMAP = 10
_MDS_LANDMARKS = 500
_MOST_ON_A_BARE_LINE = 40
_ONLY_A_PICTURE = "Only a picture: distances are measured in the data."


@dataclass(frozen=True)
class View:
    """A key of `METHODS`, or None for the usual one; and the axes, for ``"columns"``."""

    method: str | None = None
    columns: tuple[str, str] | None = None


@dataclass(frozen=True, eq=False)
class Projection:
    """Where to draw the points `rows` (positions in ``Dataset.X``), with a caption that says how.

    `axes` names the axes where they mean something. `same_scale` is whether a unit must be drawn
    as long across as up.
    """

    rows: Ints
    xy: Floats
    caption: str
    axes: tuple[str, str] | None = None
    same_scale: bool = True

    def thinned(self, most: int, count: str) -> "Projection":
        """Keep at most `most` random points. If any go, the sentence `count` opens the caption."""
        if len(self.rows) <= most:
            return self
        kept = np.random.default_rng(0).permutation(len(self.rows)) < most
        caption = f"{count} {self.caption.partition('. ')[2]}"
        return replace(self, rows=self.rows[kept], xy=self.xy[kept], caption=caption)


def methods_for(dataset: Dataset) -> list[str]:
    """The methods that suit the data, the usual one first."""
    if is_sparse(dataset.X):
        return ["mds"]
    suits = {
        "pca": METRICS[dataset.metric].picture != "mds",
        "mds": dataset.metric != "euclidean",
        "umap": dataset.n_points >= _FEWEST_FOR_UMAP,
        "columns": len(dataset.numeric_columns) >= 2 and not dataset.is_matrix,
    }
    return [method for method, suitable in suits.items() if suitable]


def method_title(method: str, dataset: Dataset) -> str:
    return "As it is" if method == "pca" and dataset.X.shape[1] <= 2 else METHODS[method]


def fit_view(view: View, dataset: Dataset) -> View:
    """The nearest view that the data allows, with its defaults filled in."""
    methods = methods_for(dataset)
    method = view.method if view.method in methods else methods[0]
    if method != "columns":
        return View(method)
    if view.columns and set(view.columns) <= set(dataset.numeric_columns):
        return view
    features = [name for name in dataset.feature_names if name in dataset.numeric_columns]
    across, up, *_ = dict.fromkeys([*features, *dataset.numeric_columns])
    return View(method, (across, up))


def drawn_rows(n_points: int) -> Ints:
    """Every point, or the same random sample each time when there are too many to draw."""
    if n_points <= MOST_POINTS_DRAWN:
        return np.arange(n_points)
    return np.sort(np.random.default_rng(0).choice(n_points, MOST_POINTS_DRAWN, replace=False))


def project(dataset: Dataset, view: View | None = None, progress: Progress = silent) -> Projection:
    """A picture of the data, or of a stated sample of it."""
    view = fit_view(view or View(), dataset)
    rows = drawn_rows(dataset.n_points)
    if view.columns:
        picture = _columns(dataset, rows, view.columns)
    elif view.method == "umap":
        picture = Projection(rows, _umap(dataset, rows, progress), f"UMAP. {_ONLY_A_PICTURE}")
    elif view.method == "mds":
        of = "" if dataset.is_matrix else f" (PCoA) of {METRICS[dataset.metric].word} distances"
        xy = _mds(_space(dataset, rows))
        picture = Projection(rows, xy, f"Classical MDS{of}. {_ONLY_A_PICTURE}")
    elif dataset.X.shape[1] <= 2:
        picture = _as_it_is(dataset, rows)
    else:
        picture = _pca(dataset, rows)
    count = f"{dataset.n_points:,} points."
    if len(rows) < dataset.n_points:
        count = f"A random {len(rows):,} of {dataset.n_points:,} points are drawn."
    caption = f"{count} {picture.caption}"
    return replace(picture, caption=caption)


def _as_it_is(dataset: Dataset, rows: Ints) -> Projection:
    X, metric = dataset.X[rows], METRICS[dataset.metric]
    if metric.picture == "map":
        caption = "A flat map; distances are measured on the globe."
        return Projection(rows, np.degrees(X[:, ::-1]), caption, ("longitude", "latitude"))
    suffix = "" if dataset.scaling == "none" else " (scaled)"
    names = [f"{name}{suffix}" for name in dataset.feature_names]
    if X.shape[1] == 2:
        caption = f"Drawn as they are; {metric.title} distance."
        if metric.coordinates is not as_given:
            caption += " Points that look far apart may be near by that distance."
        return Projection(rows, X, caption, (names[0], names[1]))
    spread = len(rows) > _MOST_ON_A_BARE_LINE
    heights = np.random.default_rng(0).uniform(0, np.ptp(X) / 6 * spread, len(rows))
    caption = "They lie on a line" + ("; the height only spreads them out." if spread else ".")
    return Projection(rows, np.column_stack([X, heights]), caption, (names[0], ""))


def _columns(dataset: Dataset, rows: Ints, columns: tuple[str, str]) -> Projection:
    xy = np.column_stack([dataset.column(name)[rows] for name in columns])
    known = np.isfinite(xy).all(axis=1)
    if not known.any():
        raise ValueError(f"No point has a value in both '{columns[0]}' and '{columns[1]}'.")
    missing = "" if known.all() else f" ({np.count_nonzero(~known):,} with no value are not drawn)"
    caption = f"Two columns{missing}. {_ONLY_A_PICTURE}"
    return Projection(rows[known], xy[known], caption, columns, same_scale=False)


def _pca(dataset: Dataset, rows: Ints) -> Projection:
    points = metrics.coordinates(dataset.X[rows], dataset.metric)
    centred = points - points.mean(axis=0)
    centred /= np.abs(centred).max() or 1
    if len(centred) >= centred.shape[1]:
        variances, directions = _leading_pair(centred.T @ centred)
        xy = centred @ directions
    else:
        variances, directions = _leading_pair(centred @ centred.T)
        xy = directions * np.sqrt(variances)
    total = np.square(centred).sum()
    kept = variances.sum() / total if total else 1.0
    caption = f"PCA of {dataset.X.shape[1]} features, with {kept:.0%} of the variance."
    return Projection(rows, xy, f"{caption} {_ONLY_A_PICTURE}")


def _space(dataset: Dataset, rows: Ints) -> Space:
    points = metrics.coordinates(dataset.X, dataset.metric)
    if len(rows) < dataset.n_points:
        points = points[np.ix_(rows, rows) if dataset.is_matrix else rows]
    return make_space(points, np.ones(len(rows)), dataset.metric)


def _mds(space: Space) -> Floats:
    """Classical MDS of a few hundred landmarks. Other points are placed by distance to those."""
    chosen = np.random.default_rng(0).permutation(space.n)[:_MDS_LANDMARKS]
    distances = space.between(chosen)
    squares = np.square(distances / (distances.max() or 1))
    squares -= squares[:, chosen].mean(axis=1, keepdims=True)
    products = (squares.mean(axis=0) - squares) / 2
    variances, directions = _leading_pair(products[:, chosen])
    real = variances > 1e-12 * variances[0]
    return products.T @ directions * real / np.sqrt(np.where(real, variances, 1))


def _leading_pair(symmetric: Floats) -> tuple[Floats, Floats]:
    """The two largest eigenvalues and their vectors, with the same signs on every machine."""
    values, vectors = np.linalg.eigh(symmetric)
    last = [-1, -min(2, len(values))]
    values, vectors = values[last], vectors[:, last]
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    return np.maximum(values, 0), vectors * signs


def _umap(dataset: Dataset, rows: Ints, progress: Progress) -> Floats:
    metric = METRICS[dataset.metric]
    if dataset.is_matrix:
        return umap_layout(dataset.X[np.ix_(rows, rows)], "precomputed", progress)
    if not metric.has_centroids:
        space = _space(dataset, rows)
        return umap_layout(_mds(space), "euclidean", progress, nearest_neighbours(space, progress))
    points = metrics.coordinates(dataset.X[rows], dataset.metric)
    # UMAP works in single precision, which would lose data that is far from the origin.
    centred = points - points.mean(axis=0)
    return umap_layout(centred, metric.name if metric.norm else "euclidean", progress)
