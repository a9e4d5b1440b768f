"""Finding rows far from all others, which are often totals or headings that were read as points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz.arrays import Floats, Ints
from ipviz.tables.notes import Note, Remedy, listing, quote
from ipviz.tables.preparing.dataset import Dataset, distances_from
from ipviz.tables.preparing.features import Feature
from ipviz.tables.preparing.suspicions import deciding_columns
from ipviz.tables.reading.table import Table

# A row decides a feature's scale if the spread is this many times wider with it than without.
_WIDENING = 3.0
# Skewed data has such rows too. So it must also lie this many ranges of the others beyond them,
# or one range if it does so in most features.
_GAP = 4.0
# With fewer rows than this, one is often far from the others by chance.
_FEWEST_ROWS = 6
# Two or three far rows hide each other, so they are tried together.
_MOST_TOGETHER = 3
# A row must dominate this share of the features, since in a wide table one always does.
_SHARE_OF_FEATURES = 0.05
_SAMPLE = 300
_MOST_LONE_ROWS = 5


class FarRows(NamedTuple):
    """Outlying rows, and a phrase for their effect, such as "has a cluster to itself"."""

    rows: Ints
    effect: str

    def note(self, table: Table, dropped: tuple[int, ...]) -> Note:
        """Make the warning. Its remedy leaves out these rows as well as those already `dropped`."""
        numbers = [int(row) + 1 for row in self.rows]
        one = len(numbers) == 1
        who = f"row{'' if one else 's'} {listing([str(number) for number in numbers])}"
        where = "" if table.lines is None else f" ({table.place(self.rows)})"
        cause = "it is a heading, a total or a slip" if one else "they are headings or totals"
        return Note.of_doubt(
            f"{who.capitalize()}{where} {'is' if one else 'are'} far from all others, and "
            f"{self.effect}. If {cause}, leave out {who}.",
            "drop-rows",
            Remedy(f"Leave out {who}", "drop_rows", (*dropped, *numbers)),
        )


def deciding_rows(
    table: Table, features: Sequence[Feature], rows: Ints, scaling: str
) -> list[FarRows]:
    """The row, or the few rows, that decide the scale of features."""
    columns = {name: values[rows] for name, values in features if values is not None}
    if (total := _total(list(columns.values()))) is not None:
        return [FarRows(rows[[total]], "holds their sum")]
    if scaling == "none" and columns:
        # Unscaled, a column counts only if it is among the widest.
        spreads = {name: _spread(values, scaling) for name, values in columns.items()}
        least = max(spreads.values()) / _WIDENING
        columns = {name: values for name, values in columns.items() if spreads[name] >= least}
    decided: dict[tuple[int, ...], dict[str, float]] = {}
    for name, values in columns.items():
        far, gap = _far_points(values, scaling)
        if far:
            decided.setdefault(far, {})[name] = gap
    found = []
    for far, gaps in sorted(decided.items(), key=lambda item: -len(item[1])):
        names = sorted(gaps, key=lambda name: -gaps[name])
        stands_out = gaps[names[0]] >= _GAP or len(names) >= max(2, len(columns) / 2)
        if stands_out and len(names) >= _SHARE_OF_FEATURES * len(columns):
            others = np.delete(columns[names[0]], far)
            cells = listing([table.cell(int(rows[point]), names[0]) for point in far])
            effect = "the distances" if scaling == "none" else "the scaling"
            problem = (
                f"{'decides' if len(far) == 1 else 'decide'} {effect}: "
                f"{quote(names[0])} is {cells} there, and from {np.nanmin(others):,.6g} to "
                f"{np.nanmax(others):,.6g} elsewhere"
            )
            found.append(FarRows(rows[list(far)], problem))
    return found[:_MOST_TOGETHER]


def _total(columns: list[Floats]) -> int | None:
    """The point that is the sum of all others in most features, whatever it is called."""
    sums = []
    for values in columns if len(columns) > 1 and len(columns[0]) >= _FEWEST_ROWS else ():
        top = float(np.fmax.reduce(values))
        rest = (values / top)[values < top] if top > 0 else values[:0]
        # In a sparse column, 2 is the sum of 1 and 1 by chance.
        if np.count_nonzero(rest) >= _FEWEST_ROWS - 2 and abs(rest.sum() - 1) < 0.01:
            sums.append(int(np.nanargmax(values)))
    point = max(set(sums), key=sums.count, default=None)
    return point if point is not None and sums.count(point) >= max(2, len(columns) / 2) else None


def _lone_rows(dataset: Dataset, labels: ArrayLike) -> list[FarRows]:
    """Find far points that are clusters of their own."""
    distances = partial(distances_from, dataset.X, metric=dataset.metric)
    codes = pd.factorize(np.asarray(labels))[0]
    alone = np.bincount(codes)[codes] == 1
    others = np.flatnonzero(~alone)
    if not 0 < alone.sum() <= _MOST_LONE_ROWS or len(others) < _FEWEST_ROWS - 2:
        return []
    sample = others[:: -(-len(others) // _SAMPLE)]
    among = np.sort([distances(point, sample) for point in sample[:: -(-len(sample) // 30)]])[:, 1:]
    # Real data has outliers too, such as Alaska among the states. So the gap must exceed the
    # others' whole width or thrice their median distance, and twice that to a nearest neighbour.
    far = max(min(among.max(), 3 * np.median(among)), 2 * np.median(among[:, 0]))
    return [
        FarRows(dataset.rows[[point]], "has a cluster to itself")
        for point in np.flatnonzero(alone)
        if distances(int(point), others).min() > far
    ]


def _spread(values: Floats, scaling: str) -> float:
    values = values[~np.isnan(values)]
    size = np.abs(values).max(initial=0)
    measure = np.ptp if scaling == "range" else np.std
    return float(measure(values / size) / 2 * size) if size else 0.0


def _far_points(values: Floats, scaling: str) -> tuple[tuple[int, ...], float]:
    """Find the points that decide the scale, and their gap from the rest in units of its range."""
    present = np.flatnonzero(~np.isnan(values))
    if len(present) < _FEWEST_ROWS:
        return (), 0
    halves = values[present] / 4
    most = max(1, min(_MOST_TOGETHER, len(present) // 10))
    ranked = np.sort(halves)
    if (ranked[-1 - most] - ranked[most]) * 2 > ranked[-1] - ranked[0]:
        return (), 0
    furthest = np.argpartition(-np.abs(halves - np.median(halves)), range(most))[:most]
    whole = _spread(halves, scaling)
    for count in range(1, most + 1):
        rest = np.delete(halves, furthest[:count])
        # Beside a flag that is nearly always 0, any other value is "far".
        if _spread(rest, scaling) < whole / _WIDENING and len(np.unique(rest)) > 2:
            far = halves[furthest[:count]]
            gap = float(np.maximum(far - rest.max(), rest.min() - far).min()) / float(np.ptp(rest))
            if gap >= 1:
                return tuple(sorted(present[furthest[:count]].tolist())), gap
    return (), 0


def reading_warnings(dataset: Dataset, labels: ArrayLike | None = None) -> tuple[Note, ...]:
    """List the signs that the file was misread.

    Given a label for each point, it also finds far rows that have a cluster to themselves, and
    columns that decide the clusters though they may not be measurements.
    """
    found = [note for note in dataset.notes if note.doubt]
    table, dropped = dataset.source, dataset.choices.drop_rows
    if labels is not None and table is not None and not (table.generated or table.is_doubtful):
        remedies = [note.remedy for note in found if note.remedy]
        named = {row for each in remedies if each.setting == "drop_rows" for row in each.value}
        lone = _lone_rows(dataset, labels)
        found += [far.note(table, dropped) for far in lone if far.rows[0] + 1 not in named]
        found += deciding_columns(dataset, labels)
    return tuple(found)
