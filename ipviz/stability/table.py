"""A clustering together with every point's distance to every cluster, kept up to date."""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from ipviz.arrays import Floats, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress, silent
from ipviz.stability.envy import Envy, envy_from
from ipviz.stability.potential import Potential


class EnvyTable(ABC):
    """Each aggregate has a subclass. Between a merge and its split, one cluster is empty."""

    def __init__(self, space: Space, labels: Ints, k: int, progress: Progress = silent) -> None:
        self.space = space
        self.labels = labels.copy()
        self.k = k
        self._progress = progress
        # Whether the distances carry rounding from updates, and so cannot verify stability.
        self.drifted = False
        self.recompute(progress)

    @abstractmethod
    def recompute(self, progress: Progress = silent) -> None:
        """Measure everything from `labels`, and clear `drifted`."""

    @abstractmethod
    def distances(self) -> Floats:
        """A new k x n array, as `envy_from` takes it."""

    @abstractmethod
    def move(self, points: Ints, target: int) -> None:
        """Put `points`, from any clusters, into `target`."""

    @abstractmethod
    def potential(self) -> Potential:
        """The potential that searches with this aggregate lower."""

    @staticmethod
    @abstractmethod
    def aggregate(distances: Floats, weights: Floats) -> float:
        """One point's distance to a set of points, whose weights are all positive."""

    def envy(self) -> Envy:
        return envy_from(self.distances(), self.labels)

    def members(self, cluster: int) -> Ints:
        return np.flatnonzero(self.labels == cluster)

    def relabel(self, points: Ints, targets: Ints) -> None:
        """Put each of `points` into its own target."""
        for target in np.unique(targets):
            self.move(points[targets == target], int(target))

    def copy(self) -> Self:
        duplicate = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray | list | dict):
                setattr(duplicate, name, value.copy())
        return duplicate
