"""What a lesson is made of: its words, and the four kinds of exhibit that it can show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ipviz.arrays import Ints
from ipviz.course.figures import points_figure
from ipviz.course.paper import Statement
from ipviz.datasets import Recipe
from ipviz.figures.axes import Spec
from ipviz.job.presets import PRESET_TITLES, build_preset
from ipviz.job.rivals import Rival, rival_titles, run_rival
from ipviz.job.search import run_search
from ipviz.job.settings import Settings
from ipviz.run import Run
from ipviz.tables import Dataset
from ipviz.viewer.board.sketch import Sketch, sketch_settings


@dataclass(frozen=True, eq=False)
class Panel:
    """One chart. Its `title` is Markdown, which wraps where a chart's own text would not."""

    figure: Spec = field(repr=False)
    title: str = ""
    lit: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    title: str
    panels: Sequence[Panel]
    caption: str
    # Half as many on a phone.
    columns: Literal[1, 2, 4] = 1


@dataclass(frozen=True, eq=False)
class Drawing:
    """Points to drag; `point` starts selected, and `mode` says which control is offered."""

    title: str
    sketch: Sketch
    point: int | None = None
    mode: Literal["drag", "alpha", "aggregate"] = "drag"
    axes: tuple[str, str] = ("x", "y")


@dataclass(frozen=True, eq=False)
class Experiment:
    """A picture that is made afresh by ``draw(samples, seed)``.

    ``words(samples, seed)`` gives the fields of the `Lesson` whose numbers depend on that draw.
    """

    title: str
    draw: Callable[[int, int], Picture]
    words: Callable[[int, int], dict[str, Any]]
    sample_counts: tuple[int, ...]
    usual_samples: int


@dataclass(frozen=True, eq=False)
class Replay:
    """A run in the player. With a `recipe` or a `construction`, a link from Play can carry it."""

    title: str
    dataset: Dataset
    settings: Settings
    recipe: Recipe | None = None
    construction: str | None = None
    # A second run to show beside it, on the same clock.
    rival: Rival | None = None

    @classmethod
    def of_construction(cls, name: str, title: str | None = None) -> Replay:
        return cls(title or PRESET_TITLES[name], *build_preset(name), construction=name)

    @classmethod
    def of_sketch(cls, sketch: Sketch) -> Replay:
        return cls(sketch.title, sketch.dataset(), sketch_settings(sketch))

    @cached_property
    def run(self) -> Run:
        return run_search(self.dataset, self.settings)

    @cached_property
    def titled_runs(self) -> list[tuple[str, Run]]:
        """The run, and then its rival if it has one. A run that is shown alone has no title."""
        if self.rival is None:
            return [("", self.run)]
        second = run_rival(self.dataset, self.settings, self.run, self.rival)
        titles = rival_titles(self.dataset, self.settings, self.rival)
        return list(zip(titles, (self.run, second), strict=True))

    def sketch(self, step: int = 0) -> Sketch:
        return Sketch.at_step(self.dataset, self.run, step)


Exhibit = Picture | Drawing | Experiment | Replay


@dataclass(frozen=True, eq=False, kw_only=True)
class Lesson:
    """A question, the exhibits that answer it, and what the paper says. All text is Markdown.

    Attributes
    ----------
    choices : dict
        Each prediction, and whether the computed result bears it out. Exactly one must be true.
    opening, definition
        These are shown during the question, so they must not give the answer away.
    exhibits, result
        These are shown after the prediction.
    watch : str
        If given, the first exhibit is a `Replay`; this says what to look for in it, and the answer
        waits until it has been played.
    caveat : str
        What the lesson does not show.
    sketch, replay
        What opens in the Sandbox and in Play, when the exhibit on show has no points of its own.
    """

    setup: str
    question: str
    choices: dict[str, bool]
    opening: Picture | Drawing
    definition: Statement
    exhibits: tuple[Exhibit, ...]
    result: Statement
    watch: str = ""
    why: str
    caveat: str
    sketch: Sketch
    replay: Replay

    def __post_init__(self) -> None:
        if sum(map(bool, self.choices.values())) != 1:
            raise ValueError(f"This lesson's scene gives no single answer to: {self.question}")

    @property
    def answer(self) -> str:
        return next(choice for choice, holds in self.choices.items() if holds)


def figure_of(sketch: Sketch, *, rings: bool = True, **more: Any) -> Spec:
    """Draw a sketch. A code of -1 is a point in no cluster yet. `more` goes to `points_figure`."""
    envied = envied_in(sketch) if rings else None
    return points_figure(sketch.points, sketch.codes, envied, sketch.names, **more)


def envied_in(sketch: Sketch) -> Ints:
    """The code of the cluster that each point envies, or -1."""
    audit = sketch.audit()
    return np.where(audit.envious, [sketch.clusters.index(name) for name in audit.envied], -1)
