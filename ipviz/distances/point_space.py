"""Distances between coordinates, measured on demand in O(n (k + d)) memory."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances import formulas, kernels, metrics, threads
from ipviz.distances.kernels import GROUP, TILE
from ipviz.distances.space import Space
from ipviz.progress import Progress, silent

# Below this many distances, handing work to another thread costs more than it saves.
_SMALLEST_JOB = 200_000
_LARGEST_JOB = 100_000_000
# Chosen targets are copied into tiles, but never more than this many by one job.
_MOST_TILES = 64
# Up to this `effort`, measuring a row when it is needed beats storing them all.
_LOOKING_UP = 3.0


class PointSpace(Space):
    points: Floats

    def __init__(self, points: Floats, weights: Floats, metric: str) -> None:
        super().__init__(weights, metric, points)
        self._formula = metrics.METRICS[metric].formula
        if self._formula not in kernels.IMPLEMENTED:
            raise NotImplementedError(f"The formula of {metric!r} has no kernel in kernels.py.")
        self._columns = points
        if self._formula in (formulas.HAMMING, formulas.GOWER) and points.shape[1] % 2:
            # The kernels' own padding, a column of zeros, would count as a match.
            self._columns = np.column_stack([points, np.full(self.n, np.nan)])

    @cached_property
    def _tiles(self) -> Floats:
        return kernels.tiled(self._columns)

    @property
    def effort(self) -> float:
        by_column = 1 / 6 if self._formula in formulas.FRACTIONS else 1 / 30
        return (6.0 if self._formula == formulas.ARC else 0.6) + by_column * self.points.shape[1]

    def row_source(self) -> tuple[Floats, int]:
        return self._tiles, self._formula

    def row_source_among(self, points: Ints) -> tuple[Floats, int]:
        if self.effort > _LOOKING_UP:
            return super().row_source_among(points)
        return kernels.tiled(self._columns[points]), self._formula

    def row(self, point: int) -> Floats:
        self.evaluations += self.n
        distances = np.empty(len(self._tiles) * TILE)
        kernels.fill_row(self._tiles, self._formula, int(point), distances)
        return distances[: self.n]

    def paired(self, first: Ints | int, second: Ints) -> Floats:
        self.evaluations += len(second)
        distances = np.empty(len(second))
        for block in blocks(np.arange(len(second)), 16 * self.points.shape[1]):
            ends = self.points.take(
                first[block] if isinstance(first, np.ndarray) else first, axis=0
            )
            distances[block] = metrics.measure(
                ends, self.points.take(second[block], axis=0), self.metric
            )
        return distances

    def between(self, sources: Ints, targets: Ints | None = None) -> Floats:
        rows = kernels.padded(self._columns[sources], GROUP)
        distances = self._over_targets(
            lambda tiles, _: kernels.all_distances(rows, tiles, self._formula), sources, targets
        )
        return distances[: len(sources)]

    def sums_to(self, members: Ints, targets: Ints | None = None) -> Floats:
        rows = kernels.padded(self._columns[members], GROUP)
        weights = kernels.padded(self.weights[members], GROUP)
        return self._over_targets(
            lambda tiles, _: kernels.weighted_sums(rows, weights, tiles, self._formula),
            members,
            targets,
        )

    def changes(
        self, points: Ints, old: Ints, new: Ints, k: int, targets: Ints | None = None
    ) -> Floats:
        rows, weights = kernels.padded(self._columns[points], GROUP), self.weights[points]
        return self._over_targets(
            lambda tiles, _: kernels.changes(rows, weights, old, new, k, tiles, self._formula),
            points,
            targets,
        )

    def detour_moments(
        self, sources: Ints, source_radii: Floats, targets: Ints | None, target_radii: Floats
    ) -> Floats:
        rows = kernels.padded(self._columns[sources], GROUP)
        radii = kernels.padded(target_radii, TILE)
        return self._over_targets(
            lambda tiles, start: kernels.detour_moments(
                rows, source_radii, tiles, radii[start:], self._formula
            ),
            sources,
            targets,
        )

    def cluster_sums(self, labels: Ints, k: int, progress: Progress = silent) -> Floats:
        order = np.argsort(labels, kind="stable")
        points = kernels.padded(self._columns[order], TILE)
        weights = kernels.padded(self.weights[order], TILE)
        sorted_labels = np.pad(labels[order], (0, len(points) - self.n), mode="edge")
        tiles = kernels.tiled(points)

        def measure(start: int) -> tuple[Ints, Floats, Floats]:
            clusters, firsts = np.unique(sorted_labels[start : start + TILE], return_index=True)
            tile, cuts = tiles[start // TILE], np.append(firsts, TILE)
            to_clusters, to_pieces = kernels.sums_with_earlier_points(
                points, weights, sorted_labels, tile, start, cuts, self._formula
            )
            return clusters, to_clusters, to_pieces

        sums = np.zeros((k, len(points)))
        starts = range(0, len(points), TILE)
        for start, found in zip(starts, threads.in_order(measure, starts), strict=True):
            clusters, to_clusters, to_pieces = found
            sums[: len(to_clusters), start : start + TILE] += to_clusters
            sums[clusters, :start] += to_pieces
            progress("Measuring every distance", ((start + TILE) / len(points)) ** 2)
        self.evaluations += self.n * (self.n + 1) // 2
        return sums.take(np.argsort(order), axis=1)

    def _over_targets(
        self, work: Callable[[Floats, int], Floats], sources: Ints, targets: Ints | None
    ) -> Floats:
        """Join ``work(tiles, index of their first target)`` over runs of the targets' tiles."""
        count = self.n if targets is None else len(targets)
        tiles = len(self._tiles) if targets is None else -(-count // TILE)
        cost = len(sources) * count
        self.evaluations += cost
        jobs = max(min(threads.workers(), cost // _SMALLEST_JOB), cost // _LARGEST_JOB, 1)
        run = min(max(-(-tiles // jobs), 1), _MOST_TILES)

        def measure(first: int) -> Floats:
            if targets is None:
                return work(self._tiles[first : first + run], first * TILE)
            chosen = self._columns.take(targets[first * TILE : (first + run) * TILE], axis=0)
            return work(kernels.tiled(chosen), first * TILE)

        if tiles <= run:
            return measure(0)[..., :count]
        firsts = range(0, tiles, run)
        for first, part in zip(firsts, threads.in_order(measure, firsts), strict=True):
            if not first:
                result = np.empty((*part.shape[:-1], tiles * TILE))
            result[..., first * TILE : (first + run) * TILE] = part
        return result[..., :count]
