"""Which steps of a run go into which kind of file."""

import numbers
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Ints
from ipviz.progress import Progress, silent
from ipviz.run import Run
from ipviz.trace import NoSuchStep
from ipviz.viewer.player.notebook import dataset_of, record
from ipviz.viewer.player.recording import Recording
from ipviz.viewer.player.replay import replay_html

FORMATS = ("svg", "png", "pdf", "gif", "html")
MOST_FRAMES = 120
# Merges and splits are kept beyond `MOST_FRAMES`, until they would make a file that nobody can use.
_MOST_LANDMARKS = 500

Steps = int | Iterable[int] | None


class Selection(NamedTuple):
    """The steps to draw. `note` says so if some that were asked for are left out."""

    steps: list[int]
    note: str = ""


def save(
    run: Run, path: Path, steps: Steps, names: Iterable[object] | None, progress: Progress
) -> None:
    """The file is opened only once its whole content is ready."""
    file_format = format_of(path)
    chosen = select(run, file_format, steps)
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no folder {path.parent}.")
    recording = record(dataset_of(run, names), run, progress)
    path.write_bytes(figure_file(run, recording, file_format, chosen, progress))


def format_of(name: str | PurePath) -> str:
    ending = PurePath(name).suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise ValueError(
            f"Cannot tell a figure's format from the name '{name}'. End it in "
            f"{', '.join(f'.{each}' for each in FORMATS[:-1])} or .{FORMATS[-1]}."
        )
    return ending


def select(run: Run, file_format: str, steps: Steps) -> Selection:
    """Check `steps`, and thin them if they are too many."""
    total = len(run.steps)
    if steps is None:
        steps = range(total) if file_format == "gif" else 0 if file_format == "html" else -1
    asked: list[int] = []
    for step in steps if isinstance(steps, Iterable) and not isinstance(steps, str) else [steps]:
        if isinstance(step, bool) or not isinstance(step, numbers.Integral):
            raise ValueError(f"steps must be a whole number or a sequence of them; got {step!r}.")
        if not -total <= int(step) < total:
            raise NoSuchStep(f"This run has steps 0 to {total - 1}; there is no step {step}.")
        asked.append(int(step) % total)
    if not asked:
        raise ValueError("steps is empty. Give at least one step.")
    if len(asked) > 1 and file_format not in ("gif", "pdf"):
        takes = "opens at" if file_format == "html" else "shows"
        raise ValueError(
            f"A .{file_format} file {takes} one step, not {len(asked):,}. For several, save a "
            ".gif, or a .pdf with a page for each."
        )
    return _thinned(run, asked) if len(asked) > MOST_FRAMES else Selection(asked)


def figure_file(
    run: Run, recording: Recording, file_format: str, chosen: Selection, progress: Progress = silent
) -> bytes:
    if file_format == "html":
        return replay_html(recording, chosen.steps[0])
    progress("Loading Matplotlib", None)
    from ipviz.viewer.slides.writing import write

    return write(run, recording, file_format, chosen.steps, chosen.note, progress)


def _thinned(run: Run, asked: Sequence[int]) -> Selection:
    is_landmark = np.array([run.steps[step].kind in ("merge", "split") for step in asked])
    landmarks = _evenly(np.flatnonzero(is_landmark), _MOST_LANDMARKS)
    room = max(MOST_FRAMES - len(landmarks), MOST_FRAMES // 4)
    others = _evenly(np.flatnonzero(~is_landmark), room)
    kept = [asked[place] for place in sorted({0, *landmarks, *others, len(asked) - 1})]
    if len(kept) == len(asked):
        return Selection(kept)
    note = f"Thinned to {len(kept):,} of {len(asked):,} steps"
    if len(landmarks) < is_landmark.sum():
        note += f", with {len(landmarks):,} of the {is_landmark.sum():,} merges and splits"
    elif landmarks:
        note += ", with every merge and split"
    return Selection(kept, f"{note}.")


def _evenly(places: Ints, most: int) -> list[int]:
    picked = np.linspace(0, len(places) - 1, min(most, len(places))).round().astype(int)
    return list(places[picked].tolist())
