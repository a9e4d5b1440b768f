"""Adding a clustering that comes in a file of its own to the table that it belongs to."""

from __future__ import annotations

import dataclasses

import numpy as np
import pandas as pd

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.tables.escaping import as_text
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import columns as kinds
from ipviz.tables.reading.formats.delimited import SINGLE_COLUMN
from ipviz.tables.reading.reader import read_table
from ipviz.tables.reading.table import Table, distinct_names

_OPTION = "labels-file"
_AS_IT_STANDS = ReadOptions(matrix=False, pairs=False, keep_totals=True)


def add_labels(
    table: Table, data: bytes | str, title: str, column: str | None = None
) -> tuple[Table, str]:
    """Return `table` with one more column, which holds the labels in `data`, and its name.

    Rows are matched by name if the file has names, and otherwise by position. `column` picks one
    of several clusterings in the file.
    """
    rows = table.matrix.rows if table.matrix else np.flatnonzero(table.data_rows)
    try:
        file = _read(data, title, table, rows)
        column = _label_column(file, column)
    except TableError as error:
        raise TableError(f"In {title}: {error}", _OPTION) from None
    order, how = _match(table, rows, file, column)
    cells = np.full(len(table.frame), "", dtype=object)
    # numpy.savetxt writes the label 1 as 1.000000000000000000e+00.
    text = _text(file, column)
    if text.str.fullmatch(r"-?\d\.\d+e\+0\d").all():
        text = text.astype(float).map("{:.15g}".format)
    cells[rows] = text.to_numpy(dtype=object)[order]
    is_unnamed = file.header is None or column.startswith("column_") or column.isdigit()
    name = distinct_names([*table.columns, "label" if is_unnamed else column])[-1]
    frame = table.frame.assign(**{name: as_text(pd.Series(cells, index=table.frame.index))})
    added = kinds.Column(frame[name], None, kinds.CLASSES, file.columns[column].missing_words)
    note = Note(f"{quote(name)} comes from {title}, matched by {how}.", option=_OPTION)
    return dataclasses.replace(
        table,
        frame=frame,
        columns={**table.columns, name: added},
        header=None if table.header is None else (*table.header, name),
        notes=(*table.notes, note),
    ), name


def _read(data: bytes | str, title: str, table: Table, rows: Ints) -> Table:
    options = _AS_IT_STANDS
    file = read_table(data, title, options)
    if len(file.frame) == 1 < len(rows) and file.header is None:
        # The labels are all on one line.
        return read_table(data, title, dataclasses.replace(options, transpose=True))
    if "space-separated" in file.notes[0].text and not _is_key(
        _text(file, next(iter(file.columns)))
    ):
        # The spaces are inside labels, such as 'North East'.
        options = dataclasses.replace(options, separator=SINGLE_COLUMN)
        file = read_table(data, title, options)
    first, last = (list(file.columns.values())[at] for at in (0, -1))
    if file.header is None and len(file.columns) > 1 and first.text.iloc[0] == "":
        # A data frame's index has no name above it.
        return read_table(data, title, dataclasses.replace(options, header=True))
    if file.header is not None and len(file.frame) == len(rows) - 1:
        # The supposed header is the first label, if it comes again or stands beside a row's name.
        names = {cell for key in _keys(table, rows).values() for cell in key}
        if file.header[0].strip() in names or file.header[-1].strip() in set(last.text):
            return read_table(data, title, dataclasses.replace(options, header=False))
    return file


def _label_column(file: Table, asked: str | None) -> str:
    if asked:
        return file.find(asked)
    if file.saved:
        return file.saved.cluster
    names = list(file.columns)
    repeating = [name for name in names if not _is_key(_text(file, name))] or names[-1:]
    called = [name for name in repeating if kinds.names_a_clustering(name)]
    called = called or [name for name in repeating if kinds.names_classes(name)] or repeating
    if len(called) > 1:
        raise TableError(f"The labels could be {quoted_listing(called)}. Say which they are.")
    return called[0]


def _match(table: Table, rows: Ints, file: Table, column: str) -> tuple[Ints, str]:
    """Find the position in the file of each row's label, and say how it was found."""
    ours = _keys(table, rows)
    theirs = {
        name: _text(file, name)
        for name, each in file.columns.items()
        if name != column and each.objection != kinds.RESULT and _may_name(each)
        if _text(file, name).nunique() > file.data_rows.sum() / 2
    }
    shared = {
        (mine, other): len(set(ours[mine]) & set(theirs[other]))
        for mine in ours
        for other in theirs
    }
    best = max(shared, key=shared.__getitem__, default=None)
    # A data frame's index is only a count of the rows, unless the table has the same numbers.
    counts = {name: order for name in theirs if (order := _counted(theirs[name])) is not None}
    if (
        best
        and shared[best]
        and (shared[best] == len(rows) or not _is_index(file, best[1], counts))
    ):
        return _by_name(ours[best[0]], theirs[best[1]], file.title), f"{quote(best[0])}"
    if names := [name for name in theirs if name not in counts]:
        raise TableError(
            f"{file.title} names its rows ({quoted_listing(theirs[names[0]], 3)}), but no column "
            "of the table has these names. Use the table's names, or give the labels alone.",
            _OPTION,
        )
    if (size := int(file.data_rows.sum())) != len(rows):
        below = f" below the header {quote(column)}" if file.header else ""
        raise TableError(
            f"{file.title} has {wording.count(size, 'label')}{below}, but the table has "
            f"{wording.count(len(rows), 'row')}. Give one label for each row, in the same order.",
            _OPTION,
        )
    return next(iter(counts.values()), np.arange(size)), "position"


def _by_name(ours: pd.Series, theirs: pd.Series, title: str) -> Ints:
    problems = [
        f"{quoted_listing(dict.fromkeys(names), 5)} {problem}"
        for names, problem in (
            (ours[~ours.isin(theirs)], "only in the table"),
            (theirs[~theirs.isin(ours)], f"only in {title}"),
            (theirs[theirs.duplicated()], f"more than once in {title}"),
            (ours[ours.duplicated()], "more than once in the table"),
        )
        if len(names)
    ]
    if problems:
        raise TableError(f"The names do not match: {'; '.join(problems)}.", _OPTION)
    return pd.Index(theirs).get_indexer(pd.Index(ours))


def _keys(table: Table, rows: Ints) -> dict[str, pd.Series]:
    """The columns that could name the rows. A matrix may have its names only in the header."""
    distances = set(table.matrix.columns if table.matrix else ())
    keys = {
        name: column.text.iloc[rows]
        for name, column in table.columns.items()
        if name not in distances and _may_name(column) and column.n_values > len(rows) / 2
    }
    if table.matrix and table.header and not keys and len(distances) == len(rows):
        keys["the header"] = pd.Series(table.matrix.columns)
    return keys


def _may_name(column: kinds.Column) -> bool:
    return kinds.are_whole(column.numbers.values) if column.numbers else not column.vectors


def _is_key(text: pd.Series) -> bool:
    return text.nunique() > 0.9 * len(text)


def _is_index(file: Table, name: str, counts: dict[str, Ints]) -> bool:
    return name in counts and name.startswith("column_") and file.header is not None


def _counted(text: pd.Series) -> Ints | None:
    """The order that sorts a column, if it numbers the rows from 0 or from 1."""
    if not text.str.fullmatch("[0-9]{1,9}").all():
        return None
    numbers = text.astype(np.int64).to_numpy()
    counts = numbers.min() <= 1 and bool((np.diff(np.sort(numbers)) == 1).all())
    return np.argsort(numbers) if counts else None


def _text(file: Table, name: str) -> pd.Series:
    return file.columns[name].text[file.data_rows]
