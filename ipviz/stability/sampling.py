"""Mean distances and envy, estimated from samples of data too large to measure every pair.

The importance sampling is the paper's CalcAverage (Algorithm 6 and Lemma 5).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, total_by
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.stability.envy import Envy, envy_from, violations
from ipviz.stability.mean_table import mean_distances
from ipviz.stability.potential import cluster_potentials

# Each candidate is central enough with probability 1/2 or more.
_CENTRE_CANDIDATES = 10
_FIRST_SAMPLES = 128
_STANDARD_ERRORS = 4.5
# Enough to estimate a potential to about 0.2%, which is finer than any decision that rests on it.
_PAIRS = 40_000

# Every point gets the first number of samples in each set; those in doubt get the next.
_SAMPLES = (64, 1024, 16384)
# A comparison is in doubt within this many standard errors.
_DOUBT = 3.0
# The most samples to spend on one refinement, averaged over all the points asked about.
_REFINEMENT_BUDGET = 256


@dataclass(frozen=True, eq=False)
class ClusterSampler:
    """Draws members of a cluster, with odds set by their distance from a central member."""

    space: Space
    members: Ints
    centre: int
    # Each member's distance to the centre.
    radii: Floats

    @classmethod
    def around_central_point(
        cls, space: Space, members: Ints, rng: np.random.Generator
    ) -> "ClusterSampler":
        weights = space.weights[members]
        candidates = members[draw_by_odds(weights, min(_CENTRE_CANDIDATES, len(members)), rng)]
        distances = space.between(candidates, members)
        best = int(np.einsum("ij,j->i", distances, weights).argmin())
        return cls(space, members, int(candidates[best]), distances[best].copy())

    @cached_property
    def size(self) -> float:
        return float(self.space.weights[self.members].sum())

    @cached_property
    def mean_radius(self) -> float:
        return float(np.average(self.radii, weights=self.space.weights[self.members]))

    @cached_property
    def _is_hub(self) -> bool:
        """Whether two points at distance 0 from the centre are apart from each other, which can
        happen only without the triangle inequality."""
        touching = self.members[self.radii == 0]
        if len(touching) < 2 or self.space.obeys_triangle:
            return False
        return bool(self.space.sums_to(touching, np.flatnonzero(self.radii_of(None) == 0)).any())

    @property
    def _centre_tells_nothing(self) -> bool:
        return self.mean_radius == 0 and self._is_hub

    def radii_of(self, targets: Ints | None) -> Floats:
        if targets is None:
            return self.space.row(self.centre)
        return self.space.between(np.array([self.centre]), targets)[0]

    def draw(self, samples: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Two sets of indices into `members`: in proportion to the radius, and uniform.

        Each set is two draws from each of samples / 2 equally likely rings around the centre,
        which is as unbiased as independent draws and much steadier.
        """
        outwards, *totals = self._running_odds
        rings = np.arange(samples) // 2 * 2
        places = (rings + np.minimum(2, samples - rings) * rng.random((2, samples))) / samples
        far, anywhere = (outwards[_find(t, p)] for t, p in zip(totals, places, strict=True))
        return far, anywhere

    @cached_property
    def _running_odds(self) -> tuple[Ints, Floats, Floats]:
        outwards = np.argsort(self.radii)
        weights = self.space.weights[self.members[outwards]]
        return outwards, np.cumsum(weights * self.radii[outwards]), np.cumsum(weights)

    def averages(
        self, targets: Ints | None, samples: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Unbiased estimates of each target's mean distance to the cluster, and standard errors.

        A member q stands in for the detour d(q, centre) + d(centre, target), which is never
        shorter than d(q, target). Where the paper tosses a coin between its two sample sets, both
        are used and weighted by the coin's odds. A cluster no larger than both sets is measured.

        Without the triangle inequality a detour can be shorter, which biases nothing unless it is
        0. Then all are lengthened.
        """
        mean_radius = self.mean_radius
        if len(self.members) <= 2 * samples or self._centre_tells_nothing:
            means = self.space.sums_to(self.members, targets) / self.size
            return means, np.zeros_like(means)
        target_radii = self.radii_of(targets)
        if mean_radius == 0:
            return target_radii.copy(), np.zeros_like(target_radii)
        if self._is_hub:
            target_radii = target_radii + mean_radius
        means, variances = np.zeros((2, len(target_radii)))
        coin = np.asarray(mean_radius), target_radii
        for drawn, odds in zip(self.draw(samples, rng), coin, strict=True):
            shares, gaps = self.space.detour_moments(
                self.members[drawn], self.radii[drawn], targets, target_radii
            )
            means += odds * shares / samples
            variances += (odds / samples) ** 2 * gaps
        return means, np.sqrt(variances)

    def averages_within(self, tolerance: float, rng: np.random.Generator) -> tuple[Floats, bool]:
        """Every point's mean distance to the cluster, and whether all of them are exact.

        The paper's worst-case sample count exceeds any real cluster. Instead, a point gets more
        samples until the relative `tolerance` is several of its standard errors.
        """
        samples = _FIRST_SAMPLES
        means, errors = self.averages(None, samples, rng)
        exact = not errors.any()
        while len(loose := np.flatnonzero(_STANDARD_ERRORS * errors > tolerance * means)):
            samples *= 2
            finer_means, finer_errors = self.averages(loose, samples // 2, rng)
            # The new samples are as many as all the earlier ones; an exact mean replaces both.
            share = np.where(finer_errors > 0, 0.5, 1)
            means[loose] += share * (finer_means - means[loose])
            errors[loose] = np.hypot((1 - share) * errors[loose], share * finer_errors)
        return means, exact

    def pair_sum(self, rng: np.random.Generator) -> float:
        """An unbiased estimate of the sum over ordered pairs; exact for a small cluster.

        A pair is drawn in proportion to its detour through the centre, and detours sum to
        2 |C|^2 times the mean radius.
        """
        if (mean_radius := self.mean_radius) == 0 and not self._is_hub:
            return 0.0
        if len(self.members) ** 2 <= _PAIRS or self._centre_tells_nothing:
            sums = self.space.sums_to(self.members, self.members)
            return float((self.space.weights[self.members] * sums).sum())
        far, anywhere = self.draw(_PAIRS, rng)
        rng.shuffle(anywhere)
        if self._is_hub:
            # A pair with no detour would never be drawn, so draw all pairs alike.
            pairs = self.members[anywhere], self.members[rng.permutation(anywhere)]
            return float(self.size**2 * self.space.paired(*pairs).mean())
        distances = self.space.paired(self.members[far], self.members[anywhere])
        shares = distances / (self.radii[far] + self.radii[anywhere])
        return float(2 * self.size**2 * mean_radius * shares.mean())


def draw_by_odds(odds: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Independent draws of indices, in proportion to `odds`."""
    return _find(np.cumsum(odds), rng.random(count))


def _find(running_odds: Floats, places: Floats) -> Ints:
    """The indices at `places`, from 0 to 1, along a running total of odds."""
    found = np.searchsorted(running_odds, places * running_odds[-1], "right")
    return np.minimum(found, len(running_odds) - 1)


class EstimatedEnvy(NamedTuple):
    envy: Envy
    # The standard error of each violation.
    error: Floats


class Estimator:
    """Estimates envy under `labels`. `clusters` holds all or a sample of each one's members."""

    def __init__(
        self, space: Space, labels: Ints, clusters: list[Ints], rng: np.random.Generator
    ) -> None:
        self._space, self._labels, self._rng = space, labels, rng
        self._samplers = [ClusterSampler.around_central_point(space, c, rng) for c in clusters]
        self._sizes = total_by(labels, space.weights, len(clusters))

    def potential(self) -> float:
        pair_sums = np.array([sampler.pair_sum(self._rng) for sampler in self._samplers])
        return float(cluster_potentials(pair_sums, self._sizes).sum())

    def envy(self, alpha: float, progress: Progress, points: Ints | None = None) -> EstimatedEnvy:
        """The envy of `points` (by default all), with more samples for those close to `alpha`."""
        asked = np.arange(self._space.n) if points is None else points
        labels, k = self._labels[asked], len(self._samplers)
        means, errors = np.empty((2, k, len(labels)))
        for cluster, sampler in enumerate(self._samplers):
            progress("Estimating mean distances", cluster / k)
            means[cluster], errors[cluster] = sampler.averages(points, _SAMPLES[0], self._rng)
        found = self._summarise(means, errors, labels)

        for samples in _SAMPLES[1:]:
            with np.errstate(divide="ignore", invalid="ignore"):
                errors_away = np.abs(found.envy.violation - alpha) / found.error
            doubtful = np.flatnonzero(errors_away < _DOUBT)
            affordable = _REFINEMENT_BUDGET * len(asked) // samples
            doubtful = doubtful[np.argsort(errors_away[doubtful])[:affordable]]
            for cluster, sampler in enumerate(self._samplers):
                progress("Looking closer at the close calls", cluster / k)
                lowest = means[cluster, doubtful] - _DOUBT * errors[cluster, doubtful]
                in_play = (labels[doubtful] == cluster) | (lowest <= found.envy.other[doubtful])
                if len(chosen := doubtful[in_play]):
                    finer = sampler.averages(asked[chosen], samples, self._rng)
                    means[cluster, chosen], errors[cluster, chosen] = finer
            new = self._summarise(means[:, doubtful], errors[:, doubtful], labels[doubtful])
            for column, finer_column in zip(
                (*found.envy, found.error), (*new.envy, new.error), strict=True
            ):
                column[doubtful] = finer_column
        return found

    def _summarise(self, means: Floats, errors: Floats, labels: Ints) -> EstimatedEnvy:
        columns = np.arange(len(labels))
        envy = envy_from(mean_distances(means * self._sizes[:, None], self._sizes, labels), labels)
        relative = np.hypot(
            violations(errors[labels, columns], means[labels, columns]),
            violations(errors[envy.envied, columns], envy.other),
        )
        return EstimatedEnvy(envy, np.where(np.isinf(envy.violation), 0, envy.violation) * relative)
