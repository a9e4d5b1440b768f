"""What an algorithm is given, and how one that builds its clustering in stages records them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ipviz.arrays import Ints
from ipviz.distances.locations import Locations
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.recorder import Recorder
from ipviz.search.starts import STARTS
from ipviz.stability.aggregates import TABLES
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable

PREFERENCES = ("silhouette", "potential")


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Checked input. Points are the distinct locations, and there are at least k of them."""

    locations: Locations
    k: int
    aggregate: str
    # NaN for an algorithm that takes none.
    alpha: float
    # The name of a start, the user's own labels, or None for an algorithm that takes no start.
    init: str | Ints | None
    rng: np.random.Generator
    trace: Recorder
    progress: Progress
    # Which stable clustering `auto` looks for: one of `PREFERENCES`.
    prefer: str = PREFERENCES[0]

    @property
    def space(self) -> Space:
        return self.locations.space

    def start_labels(self) -> Ints:
        assert self.init is not None
        if not isinstance(self.init, str):
            return self.init.copy()
        self.progress(f"Choosing a {self.init} start", None)
        return STARTS[self.init](self.space, self.k, self.rng)

    def record_start(self, labels: Ints, potential: Potential, **details: Any) -> None:
        how = f"a {self.init} clustering" if isinstance(self.init, str) else "the given clustering"
        self.trace.add(
            "start",
            potential,
            f"The search starts from {how} of {{n}} points, with k = {{k}}.",
            points=np.arange(self.space.n),
            targets=labels,
            n=len(self.locations.of_row),
            k=self.k,
            **details,
        )

    def table_for(self, labels: Ints) -> EnvyTable:
        return TABLES[self.aggregate](self.space, labels, self.k, self.progress)

    def start_table(self) -> EnvyTable:
        """Record step 0, and return its table."""
        table = self.table_for(self.start_labels())
        self.record_start(table.labels, table.potential())
        return table


class Stage(NamedTuple):
    """The arguments of `Recorder.add`."""

    kind: str
    potential: float
    sentence: str
    points: Ints
    targets: Ints | int
    clusters: tuple[int, ...] = ()
    details: Mapping[str, Any] = {}
    line: str | None = None


def start_stage(labels: Ints, potential: float, sentence: str, **details: Any) -> Stage:
    return Stage("start", potential, sentence, np.arange(len(labels)), labels, details=details)


def record_stages(problem: Problem, stages: Sequence[Stage]) -> None:
    """Write the whole trace. Stages that `max_steps` has no room for become part of the start."""
    if (surplus := len(stages) - problem.trace.steps_left) > 0:
        labels = np.empty(problem.space.n, dtype=np.int64)
        for stage in stages[: surplus + 1]:
            labels[stage.points] = stage.targets
        sentence = "To stay within the step limit, the run is shown from its step {skipped} on."
        start = start_stage(labels, stages[surplus].potential, sentence, skipped=surplus)
        stages = [start, *stages[surplus + 1 :]]
    for stage in stages:
        problem.trace.add(
            stage.kind,
            Potential(stage.potential),
            stage.sentence,
            line=stage.line,
            points=stage.points,
            targets=stage.targets,
            clusters=stage.clusters,
            **stage.details,
        )


def exact_alpha(problem: Problem) -> float:
    """The threshold for a method that aims at no envy: 1, unless `auto` was asked for another."""
    return 1.0 if math.isnan(problem.alpha) else problem.alpha
