"""A file after reading: its cells, what each column holds, and any result saved in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ipviz.arrays import Bools, Floats, Ints
from ipviz.tables.notes import Note, TableError, listing, quote, quoted_listing
from ipviz.tables.options import Choices, ReadOptions
from ipviz.tables.reading.columns import Column, describe_columns

RESULT_COLUMNS = (
    "cluster",
    "violation",
    "envious",
    "envied_cluster",
    "own_distance",
    "other_distance",
)
ESTIMATE_COLUMNS = ("estimated", "violation_standard_error", "max_violation_bound")
REPAIR_COLUMNS = ("previous_cluster", "moved")
SILHOUETTE_COLUMN, SETTINGS_COLUMN = "silhouette", "ipviz_settings"
# This fills the rest of the column of settings, so that pandas' dropna() keeps those rows.
NO_SETTINGS = "-"


class Matrix(NamedTuple):
    """Checked distances, the table row of each point, and the columns that they came from."""

    distances: Floats
    rows: Ints
    columns: tuple[str, ...]
    name_column: str | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """A file's cells. Reading is slow, so one `Table` is reused for every choice of features."""

    title: str
    frame: pd.DataFrame = field(repr=False)
    columns: Mapping[str, Column] = field(repr=False)
    # The names as typed; those of `frame` are trimmed, distinct and never blank.
    header: tuple[str, ...] | None = None
    # A mask of the rows that are not points, for each reason such as "totals".
    asides: Mapping[str, Bools] = field(default_factory=dict, repr=False)
    # The number of each row in the file, and the word for it there, such as "line".
    lines: Ints | None = field(default=None, repr=False)
    line_word: str = "row"
    sheets: tuple[str, ...] = ()
    matrix: Matrix | None = field(default=None, repr=False)
    saved: SavedResult | None = None
    options: ReadOptions = field(default_factory=ReadOptions, repr=False)
    notes: tuple[Note, ...] = ()
    # Whether ipviz generated the points, in which case nothing can have been misread.
    generated: bool = False

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, title: str, *, generated: bool = False) -> Table:
        """A table whose columns already have names and types."""
        columns = describe_columns(frame, {})
        return cls(title=title, frame=frame, columns=columns, generated=generated)

    @property
    def data_rows(self) -> Bools:
        """The rows that reading did not set aside."""
        return ~np.any([np.zeros(len(self.frame), dtype=bool), *self.asides.values()], axis=0)

    @property
    def is_doubtful(self) -> bool:
        """Whether the layout may have been misread, in which case minor advice is withheld."""
        return any(note.doubt for note in self.notes)

    def find(self, wanted: str) -> str:
        """The column that a user means by a name, in any case or spacing, or a number from 1."""
        if wanted in self.columns:
            return wanted
        alike = [name for name in self.columns if loosely(name) == loosely(wanted)]
        if len(alike) == 1:
            return alike[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.columns):
            return list(self.columns)[int(wanted) - 1]
        raise TableError(
            f"There is no column {quote(wanted)}. The columns are "
            f"{quoted_listing(self.columns, most=20)}."
        )

    def split_names(self, texts: Iterable[str]) -> tuple[str, ...]:
        """Split lists of columns at their commas, unless a column has that whole name."""
        parts = ([text] if text in self.columns else text.split(",") for text in texts)
        return tuple(name.strip() for part in parts for name in part if name.strip())

    def aside_notes(self) -> list[Note]:
        """Report the rows that were set aside, for a new table in which they have no rows."""
        return [
            Note(f"Left out {self.place(np.flatnonzero(rows))}, with {reason}.", True)
            for reason, rows in self.asides.items()
        ]

    def place(self, rows: Ints | list[int]) -> str:
        """Say where rows are in the file, as in 'line 4' or 'lines 4, 9 and 12 more'."""
        first = [row + 1 if self.lines is None else self.lines[row] for row in rows[:5]]
        numbers = listing([str(number) for number in first], total=len(rows))
        return f"{self.line_word}s {numbers}" if len(rows) > 1 else f"{self.line_word} {numbers}"

    def cell(self, row: int, column: str) -> str:
        return quote(str(self.frame[column].iloc[row]).strip())


def distinct_names(typed: list[str]) -> list[str]:
    """Make names unique: a second 'x' becomes 'x (2)', and a blank becomes 'column_3'."""
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for position, given in enumerate(typed, 1):
        name = base = " ".join(given.split()) or f"column_{position}"
        while name in names:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        names[name] = None
    return list(names)


def loosely(name: str) -> str:
    """Normalise a name, so that case, spaces, hyphens and underscores do not matter."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


class Envy(NamedTuple):
    """The names of a saved clustering's columns of envy, or None for one that was deleted."""

    envied_cluster: str | None
    own_distance: str | None
    other_distance: str | None


class SavedSettings(NamedTuple):
    """The settings of a saved clustering, or else the `problem` that makes them unusable."""

    choices: Choices | None = None
    search: Mapping[str, Any] = {}
    problem: str | None = None
    features_guessed: bool = False


class SavedResult(NamedTuple):
    """The columns that ipviz added to a file. Each new clustering of it adds another set."""

    # Each column of clusters, oldest first, with its columns of distances.
    clusterings: Mapping[str, Envy]
    columns: tuple[str, ...]
    estimated: bool
    # The clusterings that repairs started from.
    starts: tuple[str, ...]
    # For each clustering that was saved with settings, their column, or None if it was deleted.
    settings_columns: Mapping[str, str | None] = {}
    # What those columns hold, once `ipviz.job.results` has checked it.
    settings: Mapping[str, SavedSettings] = {}

    @property
    def cluster(self) -> str:
        return list(self.clusterings)[-1]

    def settings_for(self, labels: str | None) -> SavedSettings | None:
        """The settings of that clustering if it is a saved one, and else those of the latest."""
        return self.settings.get(labels if labels and labels in self.clusterings else self.cluster)


def find_saved_result(names: Sequence[str]) -> SavedResult | None:
    """Recognise our own columns, also after a spreadsheet has moved or deleted some."""
    stems = [re.sub(r"_\d+$", "", name.casefold().replace(" ", "_")) for name in names]
    size = len(RESULT_COLUMNS)
    starts = [at for at in range(len(names)) if tuple(stems[at : at + size]) == RESULT_COLUMNS]
    clusterings: dict[str, Envy] = {}
    columns: list[str] = []
    settings: dict[str, str | None] = {}
    estimated = False
    for at in starts:
        end, found = at + size, []
        for extra in (ESTIMATE_COLUMNS, REPAIR_COLUMNS, (SILHOUETTE_COLUMN,), (SETTINGS_COLUMN,)):
            if tuple(stems[end : end + len(extra)]) == extra:
                end += len(extra)
                found.append(extra)
        estimated = ESTIMATE_COLUMNS in found
        if stems[end - 1] in (SILHOUETTE_COLUMN, SETTINGS_COLUMN):
            settings[names[at]] = names[end - 1] if stems[end - 1] == SETTINGS_COLUMN else None
        columns += names[at:end]
        clusterings[names[at]] = Envy(*names[at + size - len(Envy._fields) : at + size])
    if not starts:
        latest = dict(zip(stems, names, strict=True))
        if "cluster" not in latest or len(latest.keys() & set(RESULT_COLUMNS)) < 3:
            return None
        repair = REPAIR_COLUMNS if REPAIR_COLUMNS[0] in latest else ()
        ours = RESULT_COLUMNS + ESTIMATE_COLUMNS + repair + (SILHOUETTE_COLUMN,)
        columns = [latest[stem] for stem in ours if stem in latest]
        clusterings[latest["cluster"]] = Envy(*map(latest.get, Envy._fields))
        estimated = "estimated" in latest
    for name, stem in zip(names, stems, strict=True):
        if stem == SETTINGS_COLUMN and name not in columns:
            # It was moved away from the other columns, and is taken to be the latest clustering's.
            settings[list(clusterings)[-1]] = name
            columns.append(name)
    before = tuple(name for name in columns if stems[names.index(name)] == REPAIR_COLUMNS[0])
    return SavedResult(clusterings, tuple(columns), estimated, before, settings)
