"""What a search did, replayable to any step.

Inside a trace clusters are numbered 0 to k - 1 ("codes"). A merge frees a code and the split after
it takes that code again, so a cluster keeps its code, and its colour, for the whole run.
"""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.distances.locations import Locations

DETAILS_THAT_ARE_ROWS = ("point", "partner")


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """One change to the clustering, or one decision about it.

    Attributes
    ----------
    kind : str
        ``"start"`` for step 0, then ``"move"``, ``"merge"``, ``"split"`` or a kind that is
        particular to an algorithm.
    potential : float
        The potential after the step.
    estimated : bool
        Whether `potential` is an estimate. In a run on sampled averages, so are the `details`.
    band : (float, float) or None
        Bounds on the true potential, where it cannot be computed exactly.
    points : ndarray of int
        The rows that changed cluster; every row for step 0.
    targets : ndarray of int
        The cluster that each of them joined, as an index into ``Run.cluster_names``.
    clusters : tuple of int
        The clusters concerned: (from, to) for a move, (kept, absorbed) for a merge and
        (parent, new) for a split.
    details : mapping
        The numbers behind the step. A move has ``point``, ``own``, ``other`` and ``violation``.
    """

    kind: str
    potential: float
    estimated: bool
    band: tuple[float, float] | None
    points: Ints = field(repr=False)
    targets: Ints = field(repr=False)
    clusters: tuple[int, ...]
    details: Mapping[str, Any]
    _line: str = field(repr=False)
    _template: str = field(repr=False)

    def describe(
        self,
        point_names: Sequence[object] | NDArray[Any] | None = None,
        cluster_names: Sequence[object] | NDArray[Any] | None = None,
    ) -> str:
        """One plain-text sentence that says what changed and why."""
        words: dict[str, object] = {}
        for key, value in self.details.items():
            if key in DETAILS_THAT_ARE_ROWS:
                words[key] = f"Point {value}" if point_names is None else point_names[value]
            elif key == "violation":
                words[key] = wording.ratio(value)
            elif isinstance(value, float):
                words[key] = wording.number(value)
            else:
                words[key] = f"{value:,}" if isinstance(value, int) else value
        for key, code in zip("ab", self.clusters, strict=False):
            words[key] = code if cluster_names is None else cluster_names[code]
        return self._template.format_map(words)


@dataclass(frozen=True, eq=False)
class Script:
    """What a viewer needs in order to follow a run; `Step._line` is a key of `pseudocode`."""

    title: str
    guarantee: str
    pseudocode: Mapping[str, str]
    potential_name: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """A run's steps, the space in which they were taken, and the rule that judges them."""

    steps: Sequence[Step]
    locations: Locations
    k: int
    aggregate: str
    alpha: float
    script: Script
    # Whatever else an algorithm has to show, such as the tree of `separated`.
    exhibits: Mapping[str, Any]
    # What the search has to add to the verdict.
    note: str = ""

    @property
    def lines(self) -> list[str]:
        """For each step, the key of the line of pseudocode that made it."""
        return [step._line for step in self.steps]

    def codes_at(self, step: int) -> Ints:
        """The code of each row's cluster after `step`; negative numbers count from the end."""
        total = len(self.steps)
        if not -total <= operator.index(step) < total:
            raise NoSuchStep(f"This run has steps 0 to {total - 1}; there is no step {step}.")
        return replay(self.steps[: step % total + 1])

    def location_codes_at(self, step: int) -> Ints:
        return self.codes_at(step)[self.locations.first_row]


def replay(steps: Sequence[Step]) -> Ints:
    """The code of each row's cluster after `steps`, which begin with the start."""
    codes = np.empty(len(steps[0].points), dtype=np.int64)
    for step in steps:
        codes[step.points] = step.targets
    return codes


class NoSuchStep(ValueError, IndexError):
    """A step number outside the run."""
