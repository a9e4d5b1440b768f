"""The ready-made drawings that the lessons show and the Sandbox offers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ipviz.paths import DATA_FOLDER
from ipviz.viewer.board.sketch import Sketch
from ipviz.viewer.board.sketch_formats import read_sketch

OPENING = "Three neighbourhoods"
# The Sandbox's one line of instruction, in Markdown.
INVITATION = (
    "**A ringed point is envious:** on the whole, another cluster is nearer than its own. "
    "Cure them all!"
)

_FILES = {
    OPENING: "neighbourhoods",
    "Six points": "six-points",
    "No way out": "no-way-out",
    "Far relations": "far-relations",
    "Two shores": "islands",
}


def lesson_sketch(name: str, title: str) -> Sketch:
    """Read one of the drawings that scripts/make_lessons.py writes."""
    return read_sketch((DATA_FOLDER / "lessons" / f"{name}.csv").read_bytes(), title)[0]


def empty_sketch() -> Sketch:
    nothing = np.empty(0, dtype=np.int64)
    return Sketch(
        title="My drawing", points=np.empty((0, 2)), names=(), codes=nothing, clusters=("0", "1")
    )


EXAMPLES: dict[str, Callable[[], Sketch]] = {
    "An empty board": empty_sketch,
    **{title: partial(lesson_sketch, name, title) for title, name in _FILES.items()},
}
