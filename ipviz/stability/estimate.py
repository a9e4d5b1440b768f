"""Envy by the mean, estimated from samples, for data too large to measure every pair."""

from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.stability.envy import Envy, violations
from ipviz.stability.potential import cluster_potentials
from ipviz.stability.sampling import ClusterSampler

# Every point gets the first number of samples in each set; those in doubt get the next.
_SAMPLES = (64, 1024, 16384)
# A point is in doubt within this many standard errors of alpha.
_DOUBT = 3.0
# The most distances to spend on one refinement, for each point of the data and each cluster.
_REFINEMENT_BUDGET = 512


class EstimatedEnvy(NamedTuple):
    envy: Envy
    # The standard error of each violation.
    error: Floats


class Estimator:
    """Estimates for one clustering, none of whose k clusters is empty."""

    def __init__(self, space: Space, labels: Ints, k: int, rng: np.random.Generator) -> None:
        self._space, self._labels, self._rng = space, labels, rng
        self._samplers = [
            ClusterSampler.around_central_point(space, np.flatnonzero(labels == cluster), rng)
            for cluster in range(k)
        ]

    def potential(self) -> float:
        pair_sums = [sampler.pair_sum(self._rng) for sampler in self._samplers]
        sizes = [sampler.size for sampler in self._samplers]
        return float(cluster_potentials(np.array(pair_sums), np.array(sizes)).sum())

    def envy(self, alpha: float, progress: Progress, points: Ints | None = None) -> EstimatedEnvy:
        """The envy of `points` (default: all), with more samples for those close to `alpha`."""
        found = self._sample(points, _SAMPLES[0], progress)
        points = np.arange(self._space.n) if points is None else points
        for samples in _SAMPLES[1:]:
            with np.errstate(divide="ignore", invalid="ignore"):
                errors_away = np.abs(found.envy.violation - alpha) / found.error
            doubtful = np.flatnonzero(errors_away < _DOUBT)
            affordable = _REFINEMENT_BUDGET * self._space.n // (2 * samples)
            doubtful = doubtful[np.argsort(errors_away[doubtful])[:affordable]]
            if len(doubtful) == 0:
                break
            finer = self._sample(points[doubtful], samples, progress)
            for old, new in zip(
                (*found.envy, found.error), (*finer.envy, finer.error), strict=True
            ):
                old[doubtful] = new
        return found

    def _sample(self, points: Ints | None, samples: int, progress: Progress) -> EstimatedEnvy:
        labels = self._labels if points is None else self._labels[points]
        own, own_error, other_error = np.zeros((3, len(labels)))
        other, envied = np.full(len(labels), np.inf), labels.copy()
        for cluster, sampler in enumerate(self._samplers):
            progress("Estimating mean distances", cluster / len(self._samplers))
            means, errors = sampler.averages(points, samples, self._rng)
            inside = labels == cluster
            without_itself = sampler.size / (sampler.size - 1) if sampler.size > 1 else 0
            own[inside] = means[inside] * without_itself
            own_error[inside] = errors[inside] * without_itself
            nearer = ~inside & (means < other)
            other[nearer], other_error[nearer], envied[nearer] = (
                means[nearer],
                errors[nearer],
                cluster,
            )
        violation = violations(own, other)
        relative = np.hypot(violations(own_error, own), violations(other_error, other))
        error = np.where(np.isfinite(violation), violation, 0) * relative
        return EstimatedEnvy(Envy(own, other, envied, violation), error)
