"""Giving each point a row, in a table that has its points in columns or spread over many rows."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.tables import limits
from ipviz.tables.escaping import to_arrow
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.reading import columns as kinds
from ipviz.tables.reading.numbers import looks_numeric
from ipviz.tables.reading.source import Source
from ipviz.tables.reading.table import Table

_KEYS_WITHIN = 8
_NAMING = (kinds.IDENTIFIER, kinds.ROW_NUMBERS, kinds.INDEX)


class LongLayout(NamedTuple):
    """The columns of a long table, which has a row for each pair of a thing and a variable."""

    things: str
    variables: str
    values: tuple[str, ...]


def transposed(source: Source, table: Table) -> Source:
    """Make a row of each column of numbers. `table` is `source`, read as it stands."""
    columns = table.columns
    first = next(iter(columns))
    naming = [name for name, column in columns.items() if column.numbers is None][:1]
    if columns[first].objection in (*_NAMING, kinds.MIXED):
        naming = [first]
    points = [name for name in columns if columns[name].numbers and name not in naming]
    if not points:
        raise TableError("There is no column of numbers to make a row of.", "transpose")
    rows = np.flatnonzero(table.data_rows)
    limits.check_shape(len(points), len(rows) + 1)
    text = pa.concat_arrays([_text(table, name, rows) for name in points])
    text = text.take(np.arange(len(text)).reshape(len(points), -1).T.ravel())
    cells = [text.slice(at * len(points), len(points)) for at in range(len(rows))]
    values = list(np.column_stack([_values(table, name)[rows] for name in points]))
    header = _text(table, naming[0], rows).to_pylist() if naming else [""] * len(rows)
    said = f"Transposed: {wording.count(len(points), 'column')} became the rows."
    named = [pa.array(points, pa.large_string())] if table.header is not None else []
    return _reshaped(
        source,
        table,
        ["name", *header] if named else header,
        named + cells,
        values,
        Note(said, option="transpose"),
        used={*naming, *points},
    )


def pivoted(source: Source, table: Table, asked: Sequence[str]) -> Source:
    """Make a row of each thing and a column of each variable. `asked` may name their columns."""
    layout = _layout_asked(table, asked)
    rows = np.flatnonzero(table.data_rows)
    (things, _), (variables, names) = (_codes(table, key, rows) for key in layout[:2])
    for key, codes in zip(layout[:2], (things, variables), strict=True):
        if len(blank := rows[codes < 0]):
            raise TableError(f"{quote(key)} is empty at {table.place(blank)}.", "pivot")
    pairs = things * len(names) + variables
    if len(again := np.flatnonzero(pd.Series(pairs).duplicated())):
        same = rows[pairs == pairs[again[0]]]
        raise TableError(
            f"{table.cell(same[0], layout.things)} has {table.cell(same[0], layout.variables)} "
            f"more than once, at {table.place(same)}. Keep one row for each pair.",
            "pivot",
        )
    firsts = np.unique(things, return_index=True)[1]
    limits.check_shape(len(firsts), len(names) * len(layout.values))
    # A column that is the same in all rows of a thing describes the thing, and is kept.
    header = [layout.things]
    for name in table.columns:
        codes = _codes(table, name, rows)[0]
        if name not in (*layout[:2], *layout.values) and (codes == codes[firsts][things]).all():
            header.append(name)
    used = {*header, layout.variables, *layout.values}
    cells, values = [_text(table, name, rows[firsts]) for name in header], []
    places = np.full((len(names), len(firsts)), -1)
    places[variables, things] = rows
    for value in layout.values:
        text, numbers = _text(table, value, np.arange(len(table.frame))), _values(table, value)
        for variable, found in zip(names, places, strict=True):
            header.append(variable if len(layout.values) == 1 else f"{value} {variable}")
            cells.append(text.take(pa.array(found, mask=found < 0)).fill_null(""))
            values.append(np.where(found < 0, np.nan, numbers[found]))
    said = (
        f"Pivoted: a row for each {quote(layout.things)} and a column for each "
        f"{quote(layout.variables)}, holding {quoted_listing(layout.values)}."
    )
    return _reshaped(source, table, header, cells, values, Note(said, option="pivot"), used)


def find_long_layout(table: Table) -> LongLayout | None:
    """Find two columns whose values repeat, but never as a pair, and the numbers beside them."""
    rows = np.flatnonzero(table.data_rows)
    keys = {}
    for name, column in list(table.columns.items())[:_KEYS_WITHIN]:
        if column.numbers is None or kinds.are_whole(column.numbers.values):
            codes, names = _codes(table, name, rows)
            if 1 < len(names) <= len(rows) / 2 and codes.min() >= 0:
                keys[name] = codes, len(names)
    fullness = {
        (a, b): len(rows) / (keys[a][1] * keys[b][1])
        for a, b in itertools.combinations(keys, 2)
        if pd.Series(keys[a][0] * keys[b][1] + keys[b][0]).is_unique
    }
    for pair in sorted(fullness, key=lambda pair: -fullness[pair]):
        things, variables = sorted(pair, key=lambda name: _is_time(table.columns[name]))
        if values := _value_columns(table, things, variables):
            return LongLayout(things, variables, values)
    return None


def _is_time(column: kinds.Column) -> bool:
    """Dates and years are more often the variables than the things, wherever they stand."""
    if column.numbers is None:
        return column.objection == kinds.DATES
    return bool(
        np.nanmin(column.numbers.values) >= 1800 and np.nanmax(column.numbers.values) < 2100
    )


def _value_columns(table: Table, things: str, variables: str) -> tuple[str, ...]:
    """The columns of numbers that depend on both the thing and the variable."""
    rows = np.flatnonzero(table.data_rows)
    keys = [_codes(table, key, rows)[0] for key in (things, variables)]
    return tuple(
        name
        for name, column in table.columns.items()
        if column.is_numeric and column.objection not in (*_NAMING, kinds.RESULT)
        if all(
            pd.Series(_values(table, name)[rows]).groupby(key).nunique().max() > 1 for key in keys
        )
    )


def _layout_asked(table: Table, asked: Sequence[str]) -> LongLayout:
    names = [table.find(name) for name in table.split_names(asked)]
    layout = None
    if not names:
        layout = find_long_layout(table)
    elif len(set(names)) == len(names) > 1:
        values = tuple(names[2:]) or _value_columns(table, names[0], names[1])
        layout = LongLayout(names[0], names[1], values)
    if layout is None or not layout.values:
        raise TableError(
            "A long table has one row for each pair of a thing and a variable. To pivot it, name "
            "three columns: those of the things, the variables and the values.",
            "pivot-columns",
        )
    return layout


def _codes(table: Table, name: str, rows: Ints) -> tuple[Ints, list[str]]:
    """Number a column's values in order of appearance, with -1 for an empty cell."""
    text = table.columns[name].text.iloc[rows]
    codes, names = pd.factorize(text.mask(text == ""))
    return codes.astype(np.int64), names.tolist()


def _text(table: Table, name: str, rows: Ints) -> pa.Array:
    return to_arrow(table.frame[name]).take(rows).cast(pa.large_string()).fill_null("")


def _values(table: Table, name: str) -> Floats:
    numbers = table.columns[name].numbers
    return numbers.values if numbers else np.full(len(table.frame), np.nan)


def _are_numbers(cells: pa.Array) -> bool:
    return all(map(looks_numeric, cells[:20].to_pylist()))


def _reshaped(
    source: Source,
    table: Table,
    header: list[str],
    cells: list[pa.Array],
    values: list[Floats],
    said: Note,
    used: set[str],
) -> Source:
    """`values` are the numbers of the last columns, which need not be read a second time."""
    notes = [*table.notes[1:], said]
    if lost := [name for name in table.columns if name not in used]:
        notes.append(Note(f"{quoted_listing(lost)} had no place in the new table.", True))
    notes += table.aside_notes()
    stored = dict(enumerate(values, len(cells) - len(values)))
    return dataclasses.replace(
        source,
        header=header if any(header) else None,
        cells=cells,
        typed=False,
        stored=stored,
        # The names of the new rows may be numbers, such as years.
        declared={0: kinds.INDEX} if len(cells) > len(values) and _are_numbers(cells[0]) else {},
        missing={},
        asides={},
        lines=None,
        notes=notes,
    )
