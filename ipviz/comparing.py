"""`side_by_side`: several runs of the same rows, on one clock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ipviz.arrays import Ints, Rows, is_sparse
from ipviz.distances import metrics
from ipviz.distances.locations import Locations
from ipviz.run import Run, trace_of
from ipviz.validation.data import checked_data

_MOST_RUNS = 4
# Loose enough for data that has been through single precision.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class SideBySide:
    """Runs on one clock. As the value of a notebook's cell, it shows itself."""

    _runs: list[tuple[str, Run]]

    def show(self, names: Iterable[object] | None = None) -> object:
        """Show the runs in a notebook. `names` has one for each row; by default, X's index."""
        from ipviz.viewer.player.notebook import NotebookPlayer

        return NotebookPlayer(self.to_html(names))

    def to_html(self, names: Iterable[object] | None = None) -> str:
        """The runs as one page that works offline. It holds the rows' names and features."""
        from ipviz.viewer.player.notebook import side_by_side_html

        return side_by_side_html(self._runs, names)

    def __repr__(self) -> str:
        return f"<ipviz runs side by side: {', '.join(repr(title) for title, _ in self._runs)}>"

    def _repr_html_(self) -> str:
        from ipviz.viewer.player.notebook import framed

        return framed(self.to_html())


def side_by_side(runs: Mapping[Any, Run]) -> SideBySide:
    """Put two to four runs of the same rows on one clock.

    They share their axes, slider and selected point, and their curves are overlaid. Clusters that
    share most of their points have the same colour.

    Parameters
    ----------
    runs : mapping from title to Run
        The runs may differ in anything but their rows, which must be in the same order.

    Returns
    -------
    object
        It has ``show(names=None)`` and ``to_html(names=None)``, as a `Run` has.
    """
    if not isinstance(runs, Mapping):
        raise ValueError('runs must be a dictionary, such as {"before": run, "after": other}.')
    titled = [(str(title), run) for title, run in runs.items()]
    if not 2 <= len(titled) <= _MOST_RUNS:
        raise ValueError(f"Give 2 to {_MOST_RUNS} runs to show side by side, not {len(titled)}.")
    for title, run in titled:
        if not isinstance(run, Run):
            raise ValueError(
                f"{title!r} must be a Run, not {type(run).__name__}. ipviz.cluster gives one, and "
                "ipviz.replay makes one from labels."
            )
    # Each run is compared with the one that has kept most of the original data.
    model_title, model = min(titled, key=lambda pair: data_lost(pair[1]))
    for title, run in titled:
        if run is not model and (why := _difference(model, run)):
            raise ValueError(f"{model_title!r} and {title!r} are runs of different data: {why}.")
    return SideBySide(titled)


def data_lost(run: Run) -> tuple[bool, bool, int]:
    """Sorts runs by how far their metric and weights have changed the rows that they were given."""
    locations = trace_of(run).locations
    metric = metrics.METRICS[locations.space.metric]
    changed = not (metric.norm or metric.takes == "places")
    return metric.takes == "distances", changed, int(locations.weightless.sum())


def _difference(model: Run, other: Run) -> str:
    """How the data of two runs differs, or an empty string."""
    first, second = trace_of(model).locations, trace_of(other).locations
    if len(first.of_row) != len(second.of_row):
        return f"one has {len(first.of_row):,} rows and the other {len(second.of_row):,}"
    # A run does not keep its rows of weight 0.
    rows = np.flatnonzero(~(first.weightless | second.weightless))
    if len(rows) == 0:
        return "no row has weight in both"
    if _features(first, rows) is None or _features(second, rows) is None:
        distances = (each.space.between(*[each.of_row[rows]] * 2) for each in (first, second))
        if _close(*distances):
            return ""
        return "their distances differ, and one of them has no features to compare"
    if _derives(first, second, rows) or _derives(second, first, rows):
        return ""
    return "their rows differ in their values or their order"


def _features(locations: Locations, rows: Ints) -> Rows | None:
    space = locations.space
    points = space.points if space.sparse_points is None else space.sparse_points
    return None if points is None else points[locations.of_row[rows]]


def _derives(source: Locations, target: Locations, rows: Ints) -> bool:
    """Whether `target`'s metric, given `source`'s data, would arrive at `target`'s coordinates."""
    features, metric = _features(source, rows), target.space.metric
    assert features is not None
    if source.space.metric != metric:
        data = metrics.METRICS[source.space.metric].back(features)
        try:
            features = metrics.coordinates(checked_data(data, metric), metric)
        except ValueError:
            return False
    return _close(features, _features(target, rows))


def _close(first: Any, second: Any) -> bool:
    if first.shape != second.shape:
        return False
    if is_sparse(first) or is_sparse(second):
        return bool(abs(first - second).max() <= _TOLERANCE * abs(first).max())
    # The margin goes by each column's spread, so that data far from the origin is told apart too.
    spread = np.nan_to_num(np.fmax.reduce(first) - np.fmin.reduce(first))
    return np.allclose(first, second, rtol=1e-12, atol=_TOLERANCE * spread, equal_nan=True)
