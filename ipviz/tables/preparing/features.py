"""Which columns become features."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ipviz import wording
from ipviz.arrays import Bools, Floats
from ipviz.distances.metrics import METRICS, Metric
from ipviz.tables import limits
from ipviz.tables.notes import Note, TableError, listing, quote, quoted_listing
from ipviz.tables.options import Choices
from ipviz.tables.preparing.dataset import DEFAULT_METRIC, FOR_MIXED_TABLES
from ipviz.tables.preparing.roles import read_flags
from ipviz.tables.reading.columns import (
    BESIDE_COMPONENTS,
    BESIDE_VECTORS,
    CONSTANT,
    DOUBTFUL,
    MIXED,
    MOSTLY_EMPTY,
    STORED_AS_TEXT,
    TEXT,
    Column,
    names_a_clustering,
    names_labels,
)
from ipviz.tables.reading.table import Table

_NEVER_FEATURES = ("used as labels", "used as pins")
_LATITUDE = re.compile(r"(.*[\W_])?(lat|latitude)([\W_].*)?", re.IGNORECASE)
_LONGITUDE = re.compile(r"(.*[\W_])?(lon|lng|long|longitude)([\W_].*)?", re.IGNORECASE)


class Feature(NamedTuple):
    """A column, to be read as numbers, or else as the vectors or categories in its cells."""

    column: str
    values: Floats | None

    def vectors(self, table: Table) -> Floats | None:
        if (vectors := table.columns[self.column].vectors) and vectors.fault:
            row, problem = vectors.fault
            raise TableError(
                f"The vector in {quote(self.column)} at {table.place([row])} {problem}.", "exclude"
            )
        return vectors.values if vectors else None

    def gaps(self, table: Table) -> Bools:
        if (vectors := self.vectors(table)) is not None:
            return np.isnan(vectors[:, 0])
        if self.values is None:
            return table.columns[self.column].gaps
        return np.isnan(self.values)


def choose_features(table: Table, choices: Choices, taken: Mapping[str, str]) -> list[Feature]:
    """Pick the features. Columns `taken` by a role must be named; labels and pins never count."""
    metric = METRICS[choices.metric or DEFAULT_METRIC]
    categories = [table.find(name) for name in choices.categories]
    unwanted = {table.find(name) for name in choices.exclude}
    unwanted |= {name for name, role in taken.items() if role in _NEVER_FEATURES}
    if choices.features is not None:
        names = [table.find(name) for name in choices.features]
    else:
        chosen = {*_usual_features(table, metric, taken, choices), *categories}
        names = [name for name in table.columns if name in chosen]
    names = [name for name in dict.fromkeys([*names, *categories]) if name not in unwanted]
    if not names:
        raise TableError(_why_no_features(table, choices, taken), "features")
    if metric.takes == "places" and len(names) == 2:
        names = _latitude_and_longitude(names) or names
    return [
        Feature(name, None if name in categories else _values(table.columns[name], metric))
        for name in names
    ]


def category_features(table: Table, taken: Collection[str]) -> list[str]:
    """List the columns of text that describe the rows, leaving out names and clusterings."""
    return [
        name
        for name, column in table.columns.items()
        if column.objection == TEXT and name not in taken
        if not (names_a_clustering(name) or names_labels(name))
        if column.n_values <= min(limits.MAX_CATEGORIES, 0.8 * len(table.frame))
    ]


def _usual_features(
    table: Table, metric: Metric, taken: Collection[str], choices: Choices
) -> list[str]:
    free = {name: column for name, column in table.columns.items() if name not in taken}
    if metric.takes == "places" and (places := _latitude_and_longitude(list(free))):
        return places
    excluded = set(map(table.find, choices.exclude))
    fine = (None, MOSTLY_EMPTY) if metric.takes == "mixed" else (None,)
    names = [name for name, column in free.items() if column.objection in fine]
    if any(free[name].vectors and name not in excluded for name in names):
        return names
    if not set(names) - excluded:
        # The vectors or components that other columns gave way to are not wanted after all.
        beside = (BESIDE_VECTORS, BESIDE_COMPONENTS)
        names = [name for name, column in free.items() if column.objection in beside]
    if choices.missing == "zero":
        names += [name for name, column in free.items() if varies_with_zeros(column)]
    if metric.takes in ("mixed", "categories"):
        names += category_features(table, taken)
    if metric.takes == "presences":
        flags = category_features(table, taken)
        names += [name for name in flags if _values(free[name], metric) is not None]
    if names and metric.default_scaling == "none" and metric.takes != "places":
        # A species that is absent everywhere, or marked present everywhere, is still a species.
        # Any other constant is a setting or a version, and would only make all rows more alike.
        allowed = (0,) if metric.takes == "amounts" else (0, 1)
        names += [
            name
            for name, column in free.items()
            if column.objection == CONSTANT and column.numbers
            if np.nanmax(column.numbers.values) in allowed
        ]
    if not names and not choices.categories:
        names = [name for name, column in free.items() if column.objection in DOUBTFUL]
    return names


def varies_with_zeros(column: Column) -> bool:
    """Whether only its gaps keep a column from being a feature."""
    if column.numbers is None or column.objection not in (MOSTLY_EMPTY, CONSTANT):
        return False
    return bool(np.ptp(np.nan_to_num(column.numbers.values)) > 0)


def _values(column: Column, metric: Metric) -> Floats | None:
    if column.numbers is not None:
        return column.numbers.values
    if metric.takes == "presences":
        yes, unclear = read_flags(column)
        gaps = column.gaps & (column.text != "").to_numpy()
        return None if unclear.any() else np.where(gaps, np.nan, yes)
    return None


def stray_notes(table: Table, features: list[Feature], is_point: Bools) -> list[Note]:
    """A warning for each feature with cells that are neither numbers nor empty."""
    notes = []
    for name, values in features:
        numbers = table.columns[name].numbers
        if values is not None and numbers and len(rows := np.flatnonzero(numbers.stray & is_point)):
            rest = f", and so are {len(rows) - 1:,} more of its cells" if len(rows) > 1 else ""
            cell = f"{table.cell(rows[0], name)} in {quote(name)} ({table.place(rows[:1])})"
            notes.append(
                Note(f"{cell} is not a usable number. It is treated as missing{rest}.", True)
            )
    if len(notes) > 5:
        notes[5:] = [Note(f"{wording.count(len(notes) - 5, 'more column')} had such cells.", True)]
    return notes


def unused_columns(table: Table, used: Collection[str], roles: dict[str, str]) -> dict[str, str]:
    """Each column that is not a feature, with the reason."""
    return {
        name: roles.get(name) or column.objection or "not chosen"
        for name, column in table.columns.items()
        if name not in used
    }


def unused_notes(unused: dict[str, str], guessed: bool) -> list[Note]:
    """Say why columns are unused, and warn if a guess left out one that has numbers."""
    notes = [Note(f"Not features: {_reasons(unused)}.", option="features")] if unused else []
    for reason in (MIXED, MOSTLY_EMPTY, STORED_AS_TEXT) if guessed else ():
        if names := [name for name in unused if unused[name] == reason]:
            text = f"Left {quoted_listing(names)} out of the features, being {reason}."
            notes.append(Note(text, True, "features"))
    return notes


def _reasons(unused: dict[str, str]) -> str:
    by_reason: dict[str, list[str]] = {}
    for name, reason in unused.items():
        by_reason.setdefault(reason, []).append(quote(name))
    return "; ".join(f"{listing(names)} ({reason})" for reason, names in by_reason.items())


def _why_no_features(table: Table, choices: Choices, taken: Collection[str]) -> str:
    if choices.features is not None or choices.exclude:
        return "No feature is chosen. Choose at least one column besides any labels and pins."
    reasons = _reasons(unused_columns(table, (), dict.fromkeys(taken, "has another role")))
    return (
        f"No column has numbers that differ between rows: {reasons}. Choose features (text "
        f"becomes categories) or the metric {quote(FOR_MIXED_TABLES.name)}, or check the separator."
    )


def _latitude_and_longitude(names: list[str]) -> list[str] | None:
    found = [[name for name in names if form.fullmatch(name)] for form in (_LATITUDE, _LONGITUDE)]
    return [found[0][0], found[1][0]] if all(len(each) == 1 for each in found) else None
