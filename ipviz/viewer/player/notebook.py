"""Showing a `Run` from Python: as the HTML of a replay, and as the output of a notebook's cell."""

import html
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ipviz.arrays import Ints, Rows
from ipviz.comparing import data_lost
from ipviz.distances.metrics import METRICS
from ipviz.distances.space import Space
from ipviz.figures.projections import project
from ipviz.progress import Progress, silent
from ipviz.run import Run, trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.studies.verdict import Verdict
from ipviz.tables import Dataset
from ipviz.tables.preparing.dataset import axis_names
from ipviz.viewer.player.recording import (
    MOST_VALUES_SENT,
    Recording,
    build_recording,
    join_recordings,
)
from ipviz.viewer.player.replay import replay_html

# A frame keeps each player's styles, keys and scripts apart from the notebook's and the others'.
_FRAME = (
    '<div><iframe class="ipviz-frame" title="ipviz player" allowfullscreen '
    'style="width: 100%; height: 36rem; border: 0" srcdoc="{page}"></iframe>'
    # A notebook that is not trusted drops the frame and the style, and so shows the hint.
    "<style>.ipviz-untrusted {{ display: none; }}</style>"
    '<p class="ipviz-untrusted">To see the player, trust this notebook or run the cell.</p></div>'
)


def run_html(run: Run, names: Iterable[object] | None) -> str:
    return replay_html(record(dataset_of(run, names), run)).decode()


def side_by_side_html(runs: Sequence[tuple[str, Run]], names: Iterable[object] | None) -> str:
    model = min((run for _, run in runs), key=data_lost)
    indexes = (trace_of(run).locations.index for _, run in runs)
    index = next((index for index in indexes if index is not None), None)
    names = _names(names, index, len(model.labels))
    picture = project(dataset_of(model, names))
    recordings = []
    for title, run in runs:
        timeline = envy_timeline(trace_of(run), picture.rows)
        recordings.append((title, build_recording(dataset_of(run, names), run, picture, timeline)))
    return replay_html(join_recordings(recordings)).decode()


def framed(page: str) -> str:
    """A page as the output of a cell."""
    # marimo limits an output's size in memory, which one letter beyond Latin-1 would double.
    return _FRAME.format(page=html.escape(page).encode("ascii", "xmlcharrefreplace").decode())


def record(
    dataset: Dataset, run: Run, progress: Progress = silent, verdict: Verdict | None = None
) -> Recording:
    """Pack a run for the player, with the usual picture of its data."""
    picture = project(dataset)
    timeline = envy_timeline(trace_of(run), picture.rows, progress)
    return build_recording(dataset, run, picture, timeline, verdict=verdict, progress=progress)


class NotebookPlayer:
    """The player in a notebook. IPython shows it at once, and others as the value of a cell."""

    def __init__(self, page: str) -> None:
        self._frame = framed(page)
        self._shown_in_cell: int | None = None
        if shell := _notebook_shell():
            self._ipython_display_()
            self._shown_in_cell = shell.execution_count

    def __repr__(self) -> str:
        return "<ipviz player: it needs a notebook; elsewhere, save to_html() and open that>"

    def _repr_html_(self) -> str:
        return self._frame

    def _ipython_display_(self) -> None:
        from IPython.display import display

        shell = _notebook_shell()
        # As the last line of a cell, `run.show()` would otherwise appear twice.
        if shell is None or shell.execution_count != self._shown_in_cell:
            display({"text/html": self._frame, "text/plain": repr(self)}, raw=True)


def _notebook_shell() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def dataset_of(run: Run, names: Iterable[object] | None) -> Dataset:
    locations = trace_of(run).locations
    space, of_row = locations.space, locations.of_row
    X, metric = _data_at(space, of_row)
    # Identical rows share their location's weight equally, so the distances match the run's.
    counted = ~locations.weightless
    weights = counted * (space.weights / np.bincount(of_row, counted))[of_row]
    return Dataset(
        title="Clustering",
        table=pd.DataFrame({"name": _names(names, locations.index, len(of_row))}),
        name_column="name",
        X=X,
        rows=np.arange(len(of_row)),
        feature_names=() if metric == "precomputed" else tuple(axis_names(X.shape[1])),
        metric=metric,
        weights=None if (weights == 1).all() else weights,
    )


def _data_at(space: Space, points: Ints) -> tuple[Rows, str]:
    """Return data and a metric that give the run's distances.

    The data is a distance matrix if there are no features, or if only the matrix is small enough to
    send to the browser.
    """
    rows = space.points if space.sparse_points is None else space.sparse_points
    if rows is not None and not len(points) ** 2 <= MOST_VALUES_SENT < len(points) * rows.shape[1]:
        return METRICS[space.metric].back(rows[points]), space.metric
    return space.between(points, points), "precomputed"


def _names(names: Iterable[object] | None, index: pd.Index | None, n: int) -> list[str]:
    """Return the rows' names. By default a row is named by its index, or its position from 0."""
    if names is None:
        keys = pd.RangeIndex(n) if index is None else index
        return [f"Point {key}" if keys.dtype.kind in "iu" else str(key) for key in keys]
    if (
        isinstance(names, str | bytes)
        or not isinstance(names, Iterable)
        or getattr(names, "ndim", 1) != 1
    ):
        raise ValueError("names must be a list or a column, with one name for each row.")
    listed = [str(name) for name in names]
    if len(listed) != n:
        raise ValueError(f"There are {n:,} rows but {len(listed):,} names. Give one for each row.")
    return listed
