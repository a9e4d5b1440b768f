"""Settling for certain whether anybody is envious by the mean, without measuring every pair.

Cheap bounds on the mean distances clear most points, and only the rest are measured exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ipviz import thresholds, wording
from ipviz.arrays import Bools, Floats, Ints, blocks, members_of
from ipviz.distances import formulas, metrics
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.stability.envy import ROUNDING, Envy, envy_from, envy_in_slices, threshold
from ipviz.stability.sampling import ClusterSampler

# Takes targets, and gives lower and upper bounds on their mean distances to a cluster.
_Bound = Callable[[Ints], tuple[Floats, Floats]]

# Up to this many columns, a cluster's moments cost no more than the rough bounds.
_NARROW = 32
_MOST_CUTS = 9

# The likeliest points are measured first, since one envious point settles the question.
_LIKELIEST = 1_000


class Sums(NamedTuple):
    """The weighted sums of distances from some points to one cluster."""

    targets: Ints
    values: Floats
    # The share by which they may be out, beyond the rounding of a fresh sum.
    wear: float = 0.0


class Bounds:
    """Bounds on every point's mean distance to every cluster. A pair of a cluster and a point is
    *open* while its bounds allow a violation above `limit`."""

    def __init__(
        self,
        space: Space,
        labels: Ints,
        k: int,
        limit: float,
        progress: Progress,
        known: Sequence[Sums] = (),
    ) -> None:
        """No cluster may be empty. `known` is empty, or has the exact sums of each cluster."""
        self.space, self.labels, self._progress = space, labels, progress
        self._clusters = members_of(labels, k)
        self._sizes = np.array([space.weights[members].sum() for members in self._clusters])
        # At least the mean distance to the point's own cluster, and at most that to each other.
        self._means = np.zeros((k, space.n))
        self._own = labels, np.arange(space.n)
        self._means[self._own] = np.where(self._sizes[labels] > 1, np.inf, 0)
        self._exact = np.zeros((k, space.n), dtype=np.bool_)
        unknown = ~self._exact
        for cluster, (targets, sums, wear) in enumerate(known):
            means, unknown[cluster, targets] = sums / self._sizes[cluster], False
            self._tighten(cluster, targets, means * (1 - wear), means * (1 + wear))
        ladders = [list(_ladder(space, members)) for members in self._clusters]
        for rung in range(max(map(len, ladders))):
            for cluster, wanted in enumerate(self.open(limit) & unknown):
                progress("Bounding violations", cluster / k)
                if rung < len(ladders[cluster]) and len(targets := np.flatnonzero(wanted)):
                    self._tighten(cluster, targets, *ladders[cluster][rung](targets))

    def open(self, limit: float) -> Bools:
        """The k x n pairs that are open, and not yet measured."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            pairs = self._means < self._means[self._own] / limit
        pairs[self._own] = False
        pairs[self._own] = pairs.any(axis=0)
        return pairs & ~self._exact

    def cost(self, pairs: Bools) -> float:
        """How many distances it takes to measure `pairs`."""
        return measuring_cost(self.space, self._clusters, pairs)

    def measure(self, pairs: Bools) -> list[Sums]:
        found = measure_pairs(self.space, self.labels, pairs, self._progress)
        for cluster, (targets, sums, _) in enumerate(found):
            means = sums / self._sizes[cluster]
            self._exact[cluster, targets] = True
            self._means[cluster, targets] = means * self._without_itself(cluster, targets)
        return found

    def ceilings(self) -> tuple[Envy, Bools]:
        """The most envy that each point can have, and whether it has exactly that."""
        envy = envy_in_slices(
            self.space.n,
            len(self._means),
            lambda part: envy_from(self._means[:, part].copy(), self.labels[part]),
        )
        return envy, self._exact[self._own] & self._exact[envy.envied, self._own[1]]

    def _tighten(self, cluster: int, targets: Ints, lower: Floats, upper: Floats) -> None:
        before = self._means[cluster, targets]
        upper = upper * self._without_itself(cluster, targets)
        # fmin and fmax ignore a bound that has overflowed into NaN.
        self._means[cluster, targets] = np.where(
            self.labels[targets] == cluster, np.fmin(before, upper), np.fmax(before, lower)
        )

    def _without_itself(self, cluster: int, targets: Ints) -> Floats:
        size = self._sizes[cluster]
        return np.where(self.labels[targets] == cluster, size / (size - 1) if size > 1 else 0, 1)


def _ladder(space: Space, members: Ints) -> Iterator[_Bound]:
    """Yield ways to bound the distances to one cluster, from the cheapest to the tightest.

    A matrix gets none, because it is only spot-checked for the triangle inequality.
    """
    if space.points is None or not space.obeys_triangle:
        return
    width = space.points.shape[1]
    straight = metrics.METRICS[space.metric].formula in (formulas.EUCLIDEAN, formulas.ARC)
    # A cell costs about as much as `width + 16` members.
    cuts = min((len(members) // (4 * (width + 16))).bit_length() - 1, _MOST_CUTS)
    by_moments = straight and cuts >= 0 and space.n > thresholds.PLAIN_POINTS
    if not by_moments or width > _NARROW:
        yield partial(rough_bounds, space, members)
    if by_moments:
        # Imported here because it loads Numba.
        from ipviz.stability.moment_bounds import moment_bounds

        for count in sorted({0, cuts // 2, cuts} if width <= _NARROW else {0}):
            yield partial(moment_bounds, space, members, cuts=count)


def measuring_cost(space: Space, clusters: list[Ints], pairs: Bools) -> float:
    counts = np.count_nonzero(pairs, axis=1)
    return min(float(counts @ list(map(len, clusters))), space.table_cost(len(clusters)))


def measure_pairs(space: Space, labels: Ints, pairs: Bools, progress: Progress) -> list[Sums]:
    """For each cluster, the sums of the k x n `pairs`, or all its sums if that is quicker."""
    clusters = members_of(labels, len(pairs))
    cost, done, found = measuring_cost(space, clusters, pairs), 0, []
    if cost == space.table_cost(len(pairs)):
        everyone = np.arange(space.n)
        return [Sums(everyone, row) for row in space.cluster_sums(labels, len(pairs), progress)]
    for members, wanted in zip(clusters, pairs, strict=True):
        targets, parts = np.flatnonzero(wanted), [np.empty(0)]
        for block in space.portions(targets, len(members)):
            progress("Measuring the close calls", done / cost)
            parts.append(space.sums_to(members, block))
            done += len(block) * len(members)
        found.append(Sums(targets, np.concatenate(parts)))
    return found


def rough_bounds(space: Space, members: Ints, targets: Ints) -> tuple[Floats, Floats]:
    """Lower and upper bounds on each target's mean distance to `members`, from its distance to
    one central point and the triangle inequality."""
    lower, upper = (_around_centroid if space.has_norm else _around_member)(space, members, targets)
    return lower, upper * (1 + ROUNDING)


def _around_centroid(space: Space, members: Ints, targets: Ints) -> tuple[Floats, Floats]:
    """A norm is convex, so the mean distance is at least the distance to the centroid."""
    points, weights = space.points, space.weights[members]
    assert points is not None
    # Measuring from a member keeps small clusters far from the origin accurate.
    origin = points[members[0]]
    centroid = np.average(points[members] - origin, axis=0, weights=weights)

    def to_centroid(rows: Ints) -> Floats:
        offsets = (points.take(block, axis=0) - origin for block in blocks(rows, 64 * len(origin)))
        return np.concatenate([metrics.measure(part, centroid, space.metric) for part in offsets])

    radii, reach = to_centroid(members), to_centroid(targets)
    mean_radius = np.average(radii, weights=weights)
    # The first member may be an outlier, which makes the centroid that much less exact.
    slack = ROUNDING * (reach + mean_radius) + ROUNDING**2 * radii[0]
    # No point is nearer, on average, than half the mean distance between members.
    return np.maximum(reach, mean_radius / 2) - slack, reach + mean_radius + slack


def _around_member(space: Space, members: Ints, targets: Ints) -> tuple[Floats, Floats]:
    """d(p, q) is at least |r(p) - r(q)|, where r is the distance to a central member."""
    sampler = ClusterSampler.around_central_point(space, members, np.random.default_rng(0))
    order = np.argsort(sampler.radii)
    radii, shares = sampler.radii[order], space.weights[members][order] / sampler.size
    share_within = np.concatenate([[0], np.cumsum(shares)])
    radius_within = np.concatenate([[0], np.cumsum(shares * radii)])
    reach = sampler.radii_of(targets)
    nearer = np.searchsorted(radii, reach)
    gaps = reach * (2 * share_within[nearer] - 1) + radius_within[-1] - 2 * radius_within[nearer]
    return gaps - ROUNDING * (reach + radius_within[-1]), reach + sampler.mean_radius


class Verification(NamedTuple):
    # None if it would take too long to tell.
    stable: bool | None
    # The most envy that each point can have, and whether it has exactly that.
    ceilings: Envy
    exact: Bools
    # If `stable` is None, a sentence on how much work a full check would be.
    remaining: str = ""


def affordable(space: Space) -> float:
    """How many distances one check may take: about half a minute's worth, and always more than
    the largest table that is measured in full."""
    return thresholds.EXACT_POINTS**2 * max(1, 4 / space.effort)


def verify(
    space: Space, labels: Ints, k: int, alpha: float, progress: Progress, checks: int = 1
) -> Verification:
    return verify_from(Bounds(space, labels, k, threshold(alpha), progress), alpha, checks)


def verify_from(bounds: Bounds, alpha: float, checks: int = 1) -> Verification:
    """Measure the open pairs, unless that costs over `checks` times what is `affordable`."""
    space, limit = bounds.space, threshold(alpha)
    pairs = bounds.open(limit)
    may_give_up = space.points is not None and not space.closed_form
    if may_give_up and bounds.cost(pairs) > checks * affordable(space):
        return Verification(None, *bounds.ceilings(), _price(space, pairs, bounds.cost(pairs)))
    ceilings, exact = bounds.ceilings()
    for count in (_LIKELIEST, space.n):
        if not pairs.any() or (exact & ceilings.envious(alpha)).any():
            break
        if count < space.n:
            pairs[:, np.argpartition(-ceilings.violation, count)[count:]] = False
        bounds.measure(pairs)
        (ceilings, exact), pairs = bounds.ceilings(), bounds.open(limit)
    return Verification(not ceilings.envious(alpha).any(), ceilings, exact)


def _price(space: Space, pairs: Bools, distances: float) -> str:
    minutes = max(1, round(distances * space.effort / 60e9))
    time = wording.count(minutes, "minute") if minutes < 120 else f"{minutes / 60:,.0f} hours"
    return (
        f"Certain bounds leave {wording.count(int(pairs.any(axis=0).sum()), 'point')} undecided. "
        f"Checking those would take {wording.number(distances / 1e9)} billion distances, or "
        f"roughly {time} on two cores, and removing any envy a few times as long. A higher α "
        "leaves fewer undecided."
    )
