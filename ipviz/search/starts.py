"""First clusterings. Each has exactly k clusters, none of them empty."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from ipviz.arrays import Floats, Ints, Rows, blocks, without_empty_columns
from ipviz.distances import formulas
from ipviz.distances.make_space import make_space
from ipviz.distances.metrics import METRICS, measure
from ipviz.distances.space import Space
from ipviz.distances.threads import serial_blas
from ipviz.stability.sampling import draw_by_odds
from ipviz.warning_filters import ignoring, one_at_a_time

_MEDOID_ROUNDS = 10
_MEDOID_CANDIDATES = 256
# One fit of k-means often lands in a poor optimum, so small inputs get the best of a few.
_FITS_WHERE_CHEAP = 4
_CHEAP_CELLS = 20_000
# Ward's method takes quadratic time and memory, so it sees at most this many copies of points.
_WARD_COPIES = 3_000
# How many of its clusters there are for each one wanted, before they are joined by their gaps.
_WARD_PIECES = 3

# A fit of up to this many coordinates times clusters is over in a moment.
_BRIEF = 2_000_000


def farthest_first(space: Space, k: int) -> tuple[Ints, Ints]:
    """Greedy k-center from the first point: the centres, and each point's nearest one."""
    return _seed(space, k, 0, lambda nearest: int(nearest.argmax()))


def k_center(space: Space, k: int, rng: np.random.Generator) -> Ints:
    return farthest_first(space, k)[1]


def random_labels(space: Space, k: int, rng: np.random.Generator) -> Ints:
    return rng.permutation(space.n) % k


def k_means(space: Space, k: int, rng: np.random.Generator) -> Ints:
    """scikit-learn's k-means where the metric has centroids, and k-medoids where it has none."""
    if not METRICS[space.metric].has_centroids:
        return _k_medoids(space, k, rng)
    if (points := space.points) is None:
        points, order = without_empty_columns(space.sparse_points), np.arange(space.n)
    else:
        # Sorting from the middle outwards keeps the order of rows and columns from mattering.
        middle, parts = points.mean(axis=0), blocks(np.arange(space.n), 16 * points.shape[1])
        radii = [measure(points[part], middle, "euclidean") for part in parts]
        order = np.argsort(np.concatenate(radii), kind="stable")
    fits = _FITS_WHERE_CHEAP if space.n * k <= _CHEAP_CELLS else 1
    seed = int(rng.integers(1 << 31))
    labels = np.empty(space.n, dtype=np.int64)
    labels[order] = fit_k_means(points[order], space.weights[order], k, fits=fits, seed=seed)
    return _without_empty_clusters(space, labels, k)


def _without_empty_clusters(space: Space, labels: Ints, k: int) -> Ints:
    for empty in np.setdiff1d(np.arange(k), labels):
        members = np.flatnonzero(labels == np.bincount(labels).argmax())
        labels[members[space.paired(int(members[0]), members).argmax()]] = empty
    return labels


def ward_starts(space: Space, k: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Ward's k clusters, and a finer cut of his tree joined down to k across the narrowest gaps.

    Like k-means, Ward's method would rather halve a large group than keep two small ones apart.
    The second clustering pays no heed to sizes, so it keeps them apart.
    """
    # Imported here because they are slow to load.
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import squareform

    # SciPy takes no weights, so evenly spaced draws repeat each point in proportion to its own.
    count = int(min(space.total_weight, max(_WARD_COPIES, 2 * k), 3 * space.n + 500))
    places = (np.arange(count) + rng.random()) * (space.total_weight / count)
    drawn = np.minimum(np.searchsorted(np.cumsum(space.weights), places, "right"), space.n - 1)
    entry = METRICS[space.metric]
    if space.points is not None and entry.has_centroids and entry.formula != formulas.SQUARED:
        # Like k-means, the method is made for straight lines.
        straight = (
            make_space(space.points, space.weights, "euclidean")
            if (entry.formula != formulas.EUCLIDEAN)
            else space
        )
        distances = straight.between(drawn, drawn)
    else:
        distances = space.between(drawn, drawn)
        distances = np.sqrt(distances) if entry.formula == formulas.SQUARED else distances
    distances /= distances.max() or 1
    tree = linkage(squareform(distances, checks=False), "ward")

    def cut(clusters: int) -> Ints:
        return np.asarray(fcluster(tree, clusters, "maxclust") - 1, dtype=np.int64)

    def for_all_points(codes: Ints) -> Ints:
        labels = np.full(space.n, -1)
        labels[drawn] = codes
        if len(rest := np.flatnonzero(labels < 0)):
            clusters = (np.flatnonzero(labels == code) for code in np.unique(labels[drawn]))
            means = [space.sums_to(c, rest) / space.weights[c].sum() for c in clusters]
            labels[rest] = np.unique(labels[drawn])[np.argmin(means, axis=0)]
        return _without_empty_clusters(space, labels, k)

    by_gaps = _joined_by_gaps(distances, cut(min(_WARD_PIECES * k, k + 50)), k)
    return for_all_points(cut(k)), for_all_points(by_gaps)


def _joined_by_gaps(distances: Floats, pieces: Ints, k: int) -> Ints:
    """Join pieces until k are left. A gap is the mean distance across, less that within."""
    sizes, order = np.bincount(pieces).astype(np.float64), np.argsort(pieces, kind="stable")
    starts = np.searchsorted(pieces[order], np.arange(len(sizes)))
    by_piece = np.array([distances[rows].sum(axis=0) for rows in np.split(order, starts[1:])])
    sums, owner = np.add.reduceat(by_piece[:, order], starts, axis=1), np.arange(len(sizes))
    while len(sizes) > k:
        within = sums.diagonal() / np.maximum(sizes * (sizes - 1), 1)
        gaps = sums / np.outer(sizes, sizes) - (within[:, None] + within) / 2
        np.fill_diagonal(gaps, np.inf)
        kept, gone = sorted(divmod(int(gaps.argmin()), len(sizes)))
        sums[kept] += sums[gone]
        sums[:, kept] += sums[:, gone]
        sizes[kept] += sizes[gone]
        sums, sizes = np.delete(np.delete(sums, gone, 0), gone, 1), np.delete(sizes, gone)
        owner = np.where(owner == gone, kept, owner - (owner > gone))
    return owner[pieces]


def _k_medoids(space: Space, k: int, rng: np.random.Generator) -> Ints:
    def next_centre(nearest: Floats) -> int:
        odds = space.weights * np.maximum(nearest, 0)
        if not odds.any():
            return int(nearest.argmax())
        # As in greedy k-means++: the best of a few draws.
        drawn = draw_by_odds(odds * nearest / nearest.max(), 2 + int(np.log(k)), rng)
        costs = (np.minimum(space.between(drawn), nearest) * space.weights).sum(axis=1)
        return int(drawn[costs.argmin()])

    centres, labels = _seed(space, k, int(draw_by_odds(space.weights, 1, rng)[0]), next_centre)
    for _ in range(_MEDOID_ROUNDS):
        clusters = (np.flatnonzero(labels == cluster) for cluster in range(k))
        medoids = np.array([_medoid(space, members) for members in clusters])
        if np.array_equal(medoids, centres):
            break
        centres, labels = medoids, space.between(medoids).argmin(axis=0)
        labels[centres] = np.arange(k)
    return labels


def _medoid(space: Space, members: Ints) -> int:
    """The most central member. Unless distances are stored, only some members are tried."""
    stored = METRICS[space.metric].takes == "distances"
    candidates = members if stored else members[:: -(-len(members) // _MEDOID_CANDIDATES)]
    return int(candidates[space.sums_to(members, candidates).argmin()])


def _seed(space: Space, k: int, first: int, choose: Callable[[Floats], int]) -> tuple[Ints, Ints]:
    """Add centres one by one; `choose` sees each point's distance to the nearest so far."""
    centres = np.empty(k, dtype=np.int64)
    labels = np.zeros(space.n, dtype=np.int64)
    nearest = np.full(space.n, np.inf)
    for cluster in range(k):
        centres[cluster] = centre = choose(nearest) if cluster else first
        distances = space.row(centre)
        labels[distances < nearest] = cluster
        np.minimum(nearest, distances, out=nearest)
        # A centre keeps its cluster and is not chosen again, even at distance 0 from another.
        labels[centre], nearest[centre] = cluster, -1
    return centres, labels


STARTS = {"k-means": k_means, "k-center": k_center, "random": random_labels}


def fit_k_means(
    points: Rows, weights: Floats | None, k: int, *, fits: int, seed: int, threads: int | None = 1
) -> Ints:
    """Labels from the best of several k-means `fits`. Clusters may be empty, and `points` is
    overwritten.

    One thread is the default because, with more, the result depends on their timing and a forked
    process hangs. With `threads=None` scikit-learn chooses.
    """
    # Imported here because loading it takes a second, which would delay the app's first picture.
    from sklearn.cluster import KMeans

    model = KMeans(k, n_init=fits, random_state=seed, copy_x=False)
    turn = one_at_a_time() if points.size * k <= _BRIEF else nullcontext()
    with (
        turn,
        serial_blas(),
        _openmp().limit(limits=threads),
        ignoring("Number of distinct clusters"),
    ):
        return np.asarray(model.fit(points, sample_weight=weights).labels_, dtype=np.int64)


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")
