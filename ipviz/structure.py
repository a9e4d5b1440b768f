"""Are the clusters real groups? No envy cannot tell, since noise too has stable clusterings.

Two questions can, and both need only distances. Random halves of the points are clustered, and the
other half joins the nearest of those clusters. Do the clusters come back (Hennig's clusterwise
stability)? And does a gap part every pair of them? docs/choosing-k.md has the details.
"""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Literal

import numpy as np

from ipviz.algorithms.auto.search import AUTO
from ipviz.arrays import Bools, Floats, Ints, total_by
from ipviz.distances.locations import Locations
from ipviz.distances.space import MatrixSpace
from ipviz.progress import Progress, silent
from ipviz.search.problem import Problem
from ipviz.search.recorder import Recorder, usual_max_steps
from ipviz.stability.table import EnvyTable

Structure = Literal["separate", "repeatable", "arbitrary"]

# Larger data is judged on a sample of this many distinct points.
SAMPLE_POINTS = 3_000
# With fewer, a half is too small to say anything.
FEWEST_POINTS = 12
# A cluster comes back if its mean Jaccard index with its matches is at least this.
COMES_BACK = 0.75
# Two clusters are parted if the dip between them is this many standard errors deep.
PARTED = 2.0

_SPLITS = 2
# A cluster of so few points, with so little of the weight, holds outliers. It cannot be in both
# halves, so it is set aside, or one far row would hide the groups among the rest.
_OUTLIER_POINTS, _OUTLIER_SHARE = 3, 0.02
# Where points are counted, as shares of the way from one cluster's median to the other's.
_PEAKS, _VALLEYS, _WINDOW = (0.0, 1.0), (0.35, 0.5, 0.65), 1 / 3


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the halves say of one clustering.

    Attributes
    ----------
    agreements : ndarray of float
        For each cluster, its mean Jaccard index with its matches, on held-out points. It is NaN
        for a cluster of a few outliers, which is not tested.
    gap : float
        The depth of the shallowest dip between two clusters, in standard errors. It is NaN unless
        every cluster comes back, since the halves' clusters then have no true matches.
    sample_size : int or None
        How many points were tested, if not all.
    """

    agreements: Floats
    gap: float
    sample_size: int | None

    @property
    def outlying(self) -> Ints:
        return np.flatnonzero(np.isnan(self.agreements))

    @property
    def n_tested(self) -> int:
        return len(self.agreements) - len(self.outlying)

    @property
    def agreement(self) -> float:
        """That of the weakest cluster."""
        return float(np.nanmin(self.agreements))

    @property
    def shaky(self) -> Ints:
        """The clusters that do not come back."""
        return np.flatnonzero(self.agreements < COMES_BACK)

    @property
    def structure(self) -> Structure:
        if len(self.shaky):
            return "arbitrary"
        return "separate" if self.gap >= PARTED else "repeatable"


def most_testable(n_points: int) -> int:
    """The largest k for which a half has a point for each cluster; 0 if there are too few."""
    return min(n_points, SAMPLE_POINTS) // 2 if n_points >= FEWEST_POINTS else 0


class Halves:
    """A sample of the distinct points, cut in two a few times. The cuts serve every k.

    All copies of a point go to the same half, or the other half would not be held out.
    """

    def __init__(self, locations: Locations, seed: int) -> None:
        self._seed, rng = seed, np.random.default_rng([seed, 1])
        self.sample, self.points = locations, np.arange(locations.space.n)
        self.sample_size = SAMPLE_POINTS if locations.space.n > SAMPLE_POINTS else None
        if self.sample_size:
            self.points, weights = _priority_sample(locations.space.weights, rng)
            self.sample = locations.subset(self.points, weights)
        self._orders = [rng.permutation(len(self.points)) for _ in range(_SPLITS)]

    def search(self, locations: Locations, k: int, progress: Progress) -> EnvyTable:
        """Run the default search, as `ipviz.cluster` would with this seed."""
        problem = Problem(
            locations=locations,
            k=k,
            aggregate="mean",
            alpha=1.0,
            init=AUTO.default_init,
            rng=np.random.default_rng(self._seed),
            trace=Recorder(locations, usual_max_steps(locations.space.n)),
            progress=progress,
        )
        table = AUTO.search(problem).table
        assert table is not None
        return table

    def test(self, labels: Ints, k: int, progress: Progress = silent) -> Evidence:
        """Test a clustering of the sample, whose `labels` run from 0 to k - 1."""
        weights = self.sample.space.weights
        light = total_by(labels, weights, k) < _OUTLIER_SHARE * weights.sum()
        tested = ~light | (np.bincount(labels, minlength=k) > _OUTLIER_POINTS)
        if tested.sum() < 2 or tested.sum() > most_testable(int(tested[labels].sum())):
            tested[:] = True
        codes = np.where(tested, np.cumsum(tested) - 1, -1)[labels]
        agreements, gap = np.full(k, np.nan), np.nan
        agreements[tested], squares = self._hold_out(codes, int(tested.sum()), progress)
        if agreements[tested].min() >= COMES_BACK:
            gap = _shallowest_dip(squares, codes, weights)
        return Evidence(agreements, gap, self.sample_size)

    def _hold_out(self, labels: Ints, k: int, progress: Progress) -> tuple[Floats, Floats]:
        """Return each cluster's agreement, and each point's squared mean distance to each cluster.

        Those distances come from the halves that lack the point, because in many dimensions any
        clustering seems to have gaps on its own points. Points labelled -1 take no part.
        """
        # Imported here because SciPy is slow to load, and `import ipviz` has no other use for it.
        from scipy.optimize import linear_sum_assignment

        space, weights = self.sample.space, self.sample.space.weights
        scores, trials, squares = np.zeros(k), np.zeros(k), np.zeros((k, space.n))
        cuts = (np.array_split(order[labels[order] >= 0], 2) for order in self._orders)
        for kept, held_out in (pair for cut in cuts for pair in permutations(cut)):
            progress("Clustering halves of the points", None)
            half = self.sample.subset(kept, weights[kept])
            if isinstance(half.space, MatrixSpace):
                # A small half need not avoid the kernels if the whole has loaded them anyway.
                half.space.compiled = space.compiled
            found = self.search(half, k, progress).labels
            sums = np.array([space.sums_to(kept[found == c], held_out) for c in range(k)])
            means = sums / total_by(found, weights[kept], k)[:, None]
            pairs = labels[held_out] * k + means.argmin(axis=0)
            shared = total_by(pairs, weights[held_out], k * k).reshape(k, k)
            either = shared.sum(axis=1)[:, None] + shared.sum(axis=0) - shared
            jaccard = shared / np.maximum(either, 1)
            clusters, matches = linear_sum_assignment(jaccard, maximize=True)
            scores += jaccard[clusters, matches]
            trials += shared.any(axis=1)
            squares[:, held_out] += means[matches] ** 2
        return scores / np.maximum(trials, 1), squares


def _priority_sample(weights: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Draw points so that no heavy one is missed, and reweigh them to stand for the rest."""
    priorities = weights / (1 - rng.random(len(weights)))
    order = np.argpartition(-priorities, SAMPLE_POINTS)
    points = np.sort(order[:SAMPLE_POINTS])
    adjusted = np.maximum(weights[points], priorities[order[SAMPLE_POINTS]])
    return points, adjusted / adjusted.min()


def _shallowest_dip(squares: Floats, labels: Ints, weights: Floats) -> float:
    # A few very heavy points would otherwise make up the whole standard error.
    weights = np.minimum(weights, np.quantile(weights, 0.9))
    dips = []
    for a, b in combinations(range(len(squares)), 2):
        pair = np.flatnonzero((labels == a) | (labels == b))
        # In Euclidean space this is close to a point's place on the line between the two centres.
        dips.append(_dip(squares[a, pair] - squares[b, pair], labels[pair] == a, weights[pair]))
    return min(dips)


def _dip(places: Floats, in_first: Bools, weights: Floats) -> float:
    """How much emptier it is between two clusters than at the lower of their two medians."""
    start, end = np.median(places[in_first]), np.median(places[~in_first])
    if end <= start:
        return 0.0
    along = (places - start) / (end - start)

    def emptiest(centres: tuple[float, ...]) -> Floats:
        return min((weights[abs(along - at) <= _WINDOW / 2] for at in centres), key=np.sum)

    peak, valley = emptiest(_PEAKS), emptiest(_VALLEYS)
    # A weighted point is still one observation, so scaling every weight changes nothing.
    error = np.sqrt(np.square(peak).sum() + np.square(valley).sum())
    return float((peak.sum() - valley.sum()) / error) if error else 0.0
