"""Giving new rows their nearest clusters in a saved result, whose own labels never change."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz import validation, wording
from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.locations import collapse
from ipviz.job.results import saved_judging, saved_search
from ipviz.progress import Progress, silent
from ipviz.stability.explain import distances_from_new_rows
from ipviz.studies.audited import from_labels
from ipviz.tables import Dataset, Note, ReadOptions, Table, TableError
from ipviz.tables.notes import listing, quote
from ipviz.tables.preparing.new_rows import points_like
from ipviz.tables.results import with_added_columns

# A call is close if the second nearest cluster is at most this many times as far as the nearest.
CLOSE_CALL = 1.1
# A row is far from a cluster beyond this many times the distance within which nearly all of the
# cluster's own rows lie.
_FAR, _NEARLY_ALL = 1.25, 0.99
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Assignment:
    """The arrays have an entry for each of `rows`, which are those of `table` that were measured.

    `distances` has a row for each cluster, in the order of `names`.
    """

    table: Table
    rows: Ints
    names: NDArray[Any]
    distances: Floats
    far: Bools
    notes: tuple[Note, ...]

    @property
    def labels(self) -> NDArray[Any]:
        return self.names[self.distances.argmin(axis=0)]

    @property
    def close_call(self) -> Bools:
        if len(self.names) == 1:
            return np.zeros(len(self.rows), dtype=bool)
        nearest, second = np.sort(self.distances, axis=0)[:2]
        return second <= CLOSE_CALL * nearest

    @property
    def sizes(self) -> dict[str, int]:
        counts = np.bincount(self.distances.argmin(axis=0), minlength=len(self.names))
        return dict(zip(map(str, self.names.tolist()), counts.tolist(), strict=True))

    def by_row(self, values: NDArray[Any]) -> list[Any]:
        """One value for each row of the table, with None for those that were not measured."""
        spread = np.full(len(self.table.frame), None, dtype=object)
        spread[self.rows] = values.tolist()
        return spread.tolist()

    def cells(self) -> tuple[pd.DataFrame, list[str]]:
        """The new rows as they came, then each one's cluster; and the header for that table."""
        order = np.argsort(self.distances, axis=0, kind="stable")
        distances, has_second = np.take_along_axis(self.distances, order, 0), len(self.names) > 1
        added = {
            "cluster": self.labels.astype(str),
            "distance": distances[0],
            "second_cluster": self.names[order[1]].astype(str) if has_second else "",
            "second_distance": distances[1] if has_second else np.nan,
            "close_call": self.close_call.astype(str),
            "far_from_all": self.far.astype(str),
        }
        return with_added_columns(self.table.frame, self.table.header, self.rows, added)

    def sentences(self) -> list[str]:
        total, done = len(self.table.frame), len(self.rows)
        rows = wording.count(total, "new row")
        sizes = listing([f"{n:,} in {quote(name)}" for name, n in self.sizes.items() if n], 12)
        return [
            f"Assigned {rows if done == total else f'{done:,} of {rows}'}: {sizes}.",
            f"Close calls, with a second cluster at most {CLOSE_CALL - 1:.0%} farther: "
            f"{int(self.close_call.sum()):,}.",
            f"Far from every cluster: {int(self.far.sum()):,}.",
        ]


def refusal_to_assign(result: Dataset) -> str | None:
    """Why new rows cannot be given the clusters of this data, or None if they can."""
    if not result.restored:
        return (
            f"{result.title} is not a result of ipviz. Make one with 'ipviz cluster', or from your "
            "own labels with 'ipviz audit'."
        )
    if result.is_matrix:
        return (
            f"{result.title} was clustered from a matrix of distances, so it has no features by "
            "which new rows could be measured. Add them to the matrix and cluster it again."
        )
    return None


def read_new_rows(
    read: Callable[[ReadOptions], Table], options: ReadOptions, result: Dataset
) -> Table:
    """Read a file whose shape is known from the result, so that a few rows mislead no guess."""
    assert result.source is not None
    options = replace(options, matrix=False, pairs=False, na=options.na or result.source.options.na)
    if options.header is None:
        unnamed = all(name.startswith("column_") for name in result.feature_columns)
        options = replace(options, header=None if unnamed else True)
    return read(options)


def assign(result: Dataset, table: Table, progress: Progress = silent) -> Assignment:
    """Find each new row's nearest cluster, as `IPStableClustering.predict` does."""
    if refusal := refusal_to_assign(result):
        raise TableError(refusal)
    X, rows, notes = points_like(result, table)
    aggregate, _ = saved_judging(result)
    codes, names = validation.checked_labels(result.labels, result.n_points, "labels")
    weights = validation.checked_weights(result.weights, result.n_points)
    old = validation.checked_data(result.X, result.metric)
    locations = collapse(old, weights, result.metric, codes)
    labels, parts = codes[locations.first_row], []
    for start in range(0, len(X), _ROWS_AT_ONCE):
        progress("Measuring the new rows", start / len(X))
        block = X[start : start + _ROWS_AT_ONCE]
        parts.append(distances_from_new_rows(locations, labels, len(names), aggregate, block))
    distances = np.hstack(parts)
    if not (measured := np.isfinite(distances).all(axis=0)).all():
        place = table.place(rows[~measured])
        notes.append(Note(f"Left out {place}: too few values to compare with the old rows.", True))
        rows, distances = rows[measured], distances[:, measured]
    far = (distances - _reaches(result, codes, aggregate, progress)[:, None]).min(axis=0) > 0
    return Assignment(table, rows, names, distances, far, (*_doubts_about(result), *notes))


def _reaches(result: Dataset, codes: Ints, aggregate: str, progress: Progress) -> Floats:
    """How far from each cluster a row can be, and still be like that cluster's own rows."""
    assert result.source and result.source.saved and result.label_column
    column = result.source.saved.clusterings[result.label_column].own_distance
    numbers = result.source.columns[column].numbers if column else None
    if saved_search(result) and numbers and np.isfinite(numbers.values[result.rows]).all():
        own = numbers.values[result.rows]
    else:
        own = from_labels(result, result.labels, aggregate, 1.0, progress).audit.own
    by_cluster = pd.Series(own).groupby(codes).quantile(_NEARLY_ALL).to_numpy()
    # A cluster of one row has no spread of its own, so it borrows the typical one.
    return _FAR * np.maximum(by_cluster, np.median(own))


def _doubts_about(result: Dataset) -> list[Note]:
    """Warn if the result may have been measured in another way than the new rows now are."""
    if saved_search(result):
        return []
    guess = (
        f"{result.title} has no usable settings, so new rows are measured by the mean, with "
        f"{result.metric} distances on {listing([quote(name) for name in result.feature_columns])}."
    )
    unspecific = [note for note in result.notes if note.warning and note.option is None]
    return [Note(guess, warning=True), *(note._replace(doubt=False) for note in unspecific)]
