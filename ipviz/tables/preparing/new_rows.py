"""Turning new rows into points in the terms of an earlier data set.

The categories, the values for gaps and the scaling all come from the earlier rows, so a new row's
point never depends on which other rows came with it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz.arrays import Floats, Ints
from ipviz.distances import gower
from ipviz.distances.coordinates import UnfitRows
from ipviz.distances.metrics import METRICS, check_rows
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.options import Choices
from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.preparing.features import Feature, choose_features, stray_notes
from ipviz.tables.preparing.rows import Rows
from ipviz.tables.reading.columns import Column
from ipviz.tables.reading.table import Table, loosely

# A feature's cells: floats with NaN for gaps, or categories as objects with None for gaps.
_Cells = NDArray[Any]


def matching_columns(dataset: Dataset, table: Table) -> dict[str, str]:
    """The column of `table` for each feature, by name. Case and spacing do not matter."""
    alike: dict[str, list[str]] = {}
    for name in table.columns:
        alike.setdefault(loosely(name), []).append(name)
    found = {
        name: [name] if name in table.columns else alike.get(loosely(name), [])
        for name in dataset.feature_columns
    }
    if missing := [name for name, columns in found.items() if len(columns) != 1]:
        raise TableError(
            f"{table.title} has no column {quoted_listing(missing, 20)}, which the result uses as "
            f"{'a feature' if len(missing) == 1 else 'features'}. Its columns are "
            f"{quoted_listing(table.columns, 20)}."
        )
    return {name: columns[0] for name, columns in found.items()}


def points_like(dataset: Dataset, table: Table) -> tuple[Floats, Ints, list[Note]]:
    """The points of the rows that can be measured, their positions in `table`, and notes."""
    assert dataset.source is not None
    metric, rule, source = METRICS[dataset.metric], dataset.choices.missing, dataset.source
    matching = matching_columns(dataset, table)
    rows = Rows(table, ())
    for reason, aside in table.asides.items():
        rows.leave_out(aside, reason)
    before = choose_features(
        source,
        Choices(
            features=tuple(matching), categories=dataset.choices.categories, metric=metric.name
        ),
        {},
    )
    now = choose_features(table, Choices(features=tuple(matching.values()), metric=metric.name), {})
    by_name = {feature.column: feature for feature in now}
    old_cells, new_cells, gaps, numeric = [], [], {}, []
    for feature in before:
        arriving = by_name[matching[feature.column]]
        old_column, new_column = source.columns[feature.column], table.columns[arriving.column]
        if (vectors := feature.vectors(source)) is not None:
            old_axes, new_axes = vectors[dataset.rows].T, _vectors(arriving, table, vectors).T
            old_cells += [_filled(axis, axis, rule) for axis in old_axes]
            new_cells += [_filled(*axes, rule) for axes in zip(new_axes, old_axes, strict=True)]
            gaps[arriving.column] = np.isnan(new_cells[-1])
            continue
        if feature.values is None:
            old, new = _categories(old_column, dataset.rows, new_column)
            rows.notes += _unseen_notes(arriving.column, old, new)
        else:
            old = feature.values[dataset.rows]
            new = _numbers(old_column, feature.values, new_column, arriving.values)
            numeric.append(arriving)
        old, new = _filled(old, old, rule), _filled(new, old, rule)
        if rule != "zero" or new.dtype != object:
            gaps[arriving.column] = pd.isna(new)
        old_cells.append(old)
        new_cells.append(new)
    rows.notes += stray_notes(table, numeric, rows.used)

    if metric.takes == "mixed":
        X: Floats = gower.Encoder(old_cells)(new_cells)
        rows.leave_out(np.asarray(np.isnan(X).all(axis=1)), "no value in any feature")
    else:
        with_gaps = [name for name, mask in gaps.items() if mask.any()]
        if with_gaps:
            reason = f"missing values in {quoted_listing(with_gaps, 4)}"
            rows.leave_out(np.any(list(gaps.values()), axis=0), reason)
        axes = [_axes(*cells, metric.takes) for cells in zip(old_cells, new_cells, strict=True)]
        old_X, X = (np.column_stack(parts) for parts in zip(*axes, strict=True))
        X = np.radians(X) if metric.takes == "places" else _scaled_like(X, old_X, dataset)
        _leave_out_unfit(X, rows, metric.name)
    if not rows.used.any():
        raise TableError(f"No row of {table.title} can be measured. {rows.notes[-1].text}")
    return X[rows.used], np.flatnonzero(rows.used), rows.notes


def _vectors(feature: Feature, table: Table, old: Floats) -> Floats:
    new = feature.vectors(table)
    if new is None or new.shape[1] != old.shape[1]:
        found = "no vectors" if new is None else f"vectors of {new.shape[1]:,} numbers"
        raise TableError(
            f"{quote(feature.column)} in {table.title} has {found}, but those of the result have "
            f"{old.shape[1]:,}."
        )
    return new


def _numbers(old: Column, old_values: Floats, new: Column, values: Floats | None) -> Floats:
    """A cell that is no number means what it meant before, as a tick or a blank tick box does."""
    if values is None:
        values = pd.to_numeric(new.text.astype(object), errors="coerce").to_numpy(np.float64)
    values = np.where(np.isfinite(values), values, np.nan)
    if (unread := np.isnan(values)).any():
        meanings = pd.Series(old_values, old.text.to_numpy(dtype=object))
        meanings = meanings[~meanings.index.duplicated()]
        values[unread] = meanings.reindex(new.text[unread].to_numpy(dtype=object)).to_numpy()
    return values


def _categories(old: Column, rows: Ints, new: Column) -> tuple[_Cells, _Cells]:
    """Spell new cells as the old ones are, since saving can turn 1 into 1.0, or True into TRUE."""

    def key(text: str) -> object:
        number = pd.to_numeric(text, errors="coerce")
        return text.casefold() if pd.isna(number) else number

    known = np.where(old.gaps, None, old.text.to_numpy(dtype=object))[rows]  # type: ignore[call-overload]
    kinds = set(known) - {None}
    by_key = {key(kind): kind for kind in sorted(kinds)}
    codes, typed = pd.factorize(new.text)
    spelled = [text if text in kinds else by_key.get(key(text), text) for text in typed]
    cells = np.array(spelled, dtype=object)[codes]
    cells[new.gaps & ~new.text.isin(kinds).to_numpy()] = None
    return known, cells


def _unseen_notes(column: str, old: _Cells, new: _Cells) -> list[Note]:
    if not (unseen := sorted(set(new) - set(old) - {None})):
        return []
    text = f"In {quote(column)}, the result never saw {quoted_listing(unseen, 4)}"
    return [Note(f"{text}. Such a value differs from all the known ones.", warning=True)]


def _filled(cells: _Cells, old: _Cells, rule: str | None) -> _Cells:
    """Apply the result's rule for gaps, with the median or commonest value of the `old` cells."""
    gaps = pd.isna(cells)
    if not gaps.any() or rule not in ("impute", "zero"):
        return cells
    if cells.dtype != object:
        return np.where(gaps, np.nanmedian(old) if rule == "impute" else 0, cells)
    return np.where(gaps, pd.Series(old).mode()[0], cells) if rule == "impute" else cells


def _axes(old: _Cells, new: _Cells, takes: str) -> tuple[Floats, Floats]:
    """The unscaled coordinates that one feature gives to the old rows and to the new ones."""
    if old.dtype != object:
        return old, new
    kinds = pd.Index(sorted(set(old) - {None}), dtype=object)
    codes = [kinds.get_indexer(pd.Index(cells, dtype=object)) for cells in (old, new)]
    if takes != "categories":
        codes = [each[:, None] == np.arange(len(kinds)) for each in codes]
    return codes[0].astype(np.float64), codes[1].astype(np.float64)


def _scaled_like(X: Floats, old: Floats, dataset: Dataset) -> Floats:
    """Scaling is linear in each column, so the two most extreme old rows determine it."""
    if dataset.scaling == "none":
        return X
    axes = np.arange(old.shape[1])
    low, high = (old.argmin(axis=0), axes), (old.argmax(axis=0), axes)
    span = old[high] / 2 - old[low] / 2
    with np.errstate(over="ignore", invalid="ignore"):
        share = (X / 2 - old[low] / 2) / np.where(span > 0, span, np.inf)
        return dataset.X[low] + share * (dataset.X[high] - dataset.X[low])


def _leave_out_unfit(X: Floats, rows: Rows, metric: str) -> None:
    rows.leave_out(~(np.abs(X).max(axis=1) < 1e150), "values too large to measure")
    while len(used := np.flatnonzero(rows.used)):
        try:
            check_rows(X[used], metric)
            return
        except UnfitRows as unfit:
            unusable = np.isin(np.arange(len(X)), used[unfit.rows])
            rows.leave_out(unusable, f"values that have no {METRICS[metric].word} distance")
