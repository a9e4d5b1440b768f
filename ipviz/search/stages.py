"""Recording an algorithm that builds its clustering in stages, and cannot stop halfway."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ipviz.arrays import Ints
from ipviz.search.problem import Problem
from ipviz.stability.potential import Potential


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
