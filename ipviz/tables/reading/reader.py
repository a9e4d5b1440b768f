"""Reading a table. Uploads, pasted text and the command line all come through here."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ipviz import wording
from ipviz.arrays import Floats
from ipviz.progress import Progress
from ipviz.tables import limits
from ipviz.tables.escaping import TEXT_TYPE, from_arrow, is_text, to_arrow, unguard
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.options import DECIMAL_MARKS, ReadOptions, require_one_of
from ipviz.tables.reading import pace
from ipviz.tables.reading.columns import (
    DATES,
    INDEX,
    RESULT,
    STORED_AS_TEXT,
    TEXT,
    WEIGHTS,
    describe_columns,
    stored_numbers,
)
from ipviz.tables.reading.formats.arff import WEIGHT_COLUMN
from ipviz.tables.reading.formats.registry import open_source
from ipviz.tables.reading.matrix import with_matrix
from ipviz.tables.reading.measurements import with_measurements
from ipviz.tables.reading.numbers import (
    MISSING_TEXT,
    Numbers,
    find_totals,
    finite_numbers,
    parse_columns,
    plain_numbers,
)
from ipviz.tables.reading.pairs import with_pairs
from ipviz.tables.reading.reshaping import pivoted, transposed
from ipviz.tables.reading.source import Source
from ipviz.tables.reading.table import Table, distinct_names, find_saved_result
from ipviz.tables.reading.vectors import holds_vectors


def read_file(
    path: str | Path, options: ReadOptions | None = None, progress: Progress | None = None
) -> Table:
    """Read a table from disk. Bad input raises a `ValueError` that says what to do."""
    return read_table(file_bytes(path), Path(path).name, options, progress)


def file_bytes(path: str | Path) -> bytes:
    path = Path(path)
    try:
        limits.check_bytes(size := path.stat().st_size)
        with path.open("rb") as file:
            # A pipe reports a size of 0, so it is read up to the limit instead.
            return file.read(size or limits.MAX_BYTES + 1)
    except OSError as error:
        raise TableError(f"Cannot read {path}: {error.strerror}.") from None


def read_table(
    data: bytes | str,
    title: str,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Table:
    """Read a file's bytes, or pasted text. The contents decide the format; the name does not.

    `progress` is called often, and stops the reading by raising.
    """
    # Guesses may overflow on absurd values, and then simply do not apply.
    with pace.reporting_to(progress), np.errstate(over="ignore", invalid="ignore"):
        pace.report("Reading the file")
        return _read(data, title, options or ReadOptions())


def _read(data: bytes | str, title: str, options: ReadOptions) -> Table:
    require_one_of("decimal", options.decimal, tuple(DECIMAL_MARKS))
    if options.skip is not None and options.skip < 0:
        raise TableError("The number of lines to skip cannot be negative.", "skip")
    if options.header_rows is not None and options.header_rows < 0:
        raise TableError("The number of header rows cannot be negative.", "header-rows")
    if options.pairs and options.matrix is False:
        raise TableError("Pairs are read as distances, so not also as features.", "pairs")
    if isinstance(data, str):
        data, options = data.encode(errors="replace"), dataclasses.replace(options, encoding=None)
    limits.check_bytes(len(data))
    source = open_source(data, options)
    if not source.cells or not len(source.cells[0]):
        raise TableError("The table has no rows.")
    limits.check_shape(len(source.cells[0]), len(source.cells))
    pivot = bool(options.pivot_columns) if options.pivot is None else options.pivot
    if options.transpose or pivot:
        if options.transpose and pivot:
            raise TableError("A table can be transposed or pivoted, but not both.", "pivot")
        table = _assemble(source, title, dataclasses.replace(options, na=()))
        source = (
            pivoted(source, table, options.pivot_columns) if pivot else transposed(source, table)
        )
    if source.is_matrix:
        options = dataclasses.replace(options, matrix=True)
    table = with_pairs(_assemble(source, title, options), options)
    table = table if table.matrix else with_matrix(table, options)
    return table if table.matrix else with_measurements(table)


def _assemble(source: Source, title: str, options: ReadOptions) -> Table:
    """Name the columns that a format found, read their numbers, and judge what each holds."""
    typed = list(source.header or [""] * len(source.cells))
    series = [from_arrow(cells) for cells in source.cells]
    # A separator at the end of each line makes an empty last column, which is dropped.
    kept = [at for at, name in enumerate(typed) if name.strip() or not _is_blank(series[at])]
    typed, series = [typed[at] for at in kept], [series[at] for at in kept]
    if source.separator and find_saved_result(distinct_names(typed)):
        typed = unguard(pd.Series(typed, dtype=TEXT_TYPE)).tolist()
        series = [unguard(cells) for cells in series]
    names = distinct_names(typed)
    saved = find_saved_result(names)
    frame = pd.DataFrame(dict(zip(names, series, strict=True)), copy=False)
    results = saved.columns if saved else ()

    places = dict(zip(names, kept, strict=True))
    declared = {name: source.declared[at] for name, at in places.items() if at in source.declared}
    stored = {
        name: source.stored.get(at)
        for name, at in places.items()
        if is_text(frame[name]) and declared.get(name) not in (TEXT, DATES)
        if not holds_vectors(frame[name])
    }
    asides = dict(source.asides)
    notes: list[Note] = []
    na = {name: options.na for name in names if options.na and name not in results}
    known = _blanked(frame, na)
    if source.typed:
        parsed = _typed_numbers(known, stored, declared)
    else:
        parsed, notes = parse_columns(known, stored, options.decimal, source.separator, results)
    if na:
        notes.append(_blank_codes(frame, known, parsed, na))
    if not (source.typed or options.keep_totals) and (totals := find_totals(frame, parsed)).any():
        asides["totals"] = totals
    missing = {
        name: (*source.missing.get(at, MISSING_TEXT), *na.get(name, ()))
        for name, at in places.items()
    }
    declared |= dict.fromkeys(results, RESULT)
    if saved and WEIGHT_COLUMN in names:
        declared[WEIGHT_COLUMN] = WEIGHTS
    size = f"{wording.count(len(frame), 'row')} and {wording.count(len(names), 'column')}"
    headless = ", with no header" if source.header is None else ""
    return Table(
        title=title,
        frame=frame,
        columns=describe_columns(frame, parsed, asides.values(), declared, missing),
        header=tuple(typed) if source.header is not None else None,
        asides=asides,
        lines=source.lines,
        line_word="row" if source.lines is None else "sheet row" if source.sheets else "line",
        sheets=source.sheets,
        saved=saved,
        options=options,
        notes=(Note(f"Read {size} as {source.description}{headless}."), *source.notes, *notes),
    )


def _blanked(frame: pd.DataFrame, na: Mapping[str, tuple[str, ...]]) -> pd.DataFrame:
    """Empty the cells of text that `na` calls missing, in a copy: a result keeps them as typed."""
    if not na:
        return frame
    columns = {name: frame[name] for name in frame.columns}
    for name, words in na.items():
        if is_text(cells := columns[name]):
            columns[name] = cells.mask(cells.str.strip().isin(words), "")
    return pd.DataFrame(columns, copy=False)


def _blank_codes(
    frame: pd.DataFrame,
    known: pd.DataFrame,
    parsed: dict[str, Numbers],
    na: Mapping[str, tuple[str, ...]],
) -> Note:
    """Take the numbers in `na` out of `parsed`, however they are spelled, and report all gaps."""
    words = next(iter(na.values()))
    codes = pd.to_numeric(pd.Series(words), errors="coerce").dropna().to_numpy(dtype=float)
    # A file of single precision holds only the nearest number to -99.9.
    codes = np.append(codes, codes.astype(np.float32))
    counts = {}
    for name in na:
        found = np.zeros(len(frame), dtype=bool)
        if is_text(frame[name]):
            found = (frame[name] != known[name]).to_numpy(dtype=bool)
        if numbers := parsed.get(name) or stored_numbers(frame[name]):
            found = found | np.isin(numbers.values, codes)
            parsed[name] = numbers._replace(values=np.where(found, np.nan, numbers.values))
        if found.any():
            counts[name] = int(found.sum())
    if not counts:
        return Note(f"No cell holds {' or '.join(map(quote, words))}.", True, "na")
    cells = f"{wording.count(sum(counts.values()), 'cell')} of {quoted_listing(counts)}"
    return Note(f"Read {quoted_listing(words)} as missing, in {cells}.", option="na")


def _typed_numbers(
    frame: pd.DataFrame, stored: Mapping[str, Floats | None], declared: dict[str, str]
) -> dict[str, Numbers]:
    """Read numbers that a typed format stores as text.

    Such columns are added to `declared`, so that they become features only if the user chooses
    them.
    """
    parsed = {}
    for name, values in stored.items():
        if values is not None:
            parsed[name] = finite_numbers(values)
        elif declared.get(name) != INDEX and (numbers := plain_numbers(to_arrow(frame[name]))):
            parsed[name], declared[name] = numbers, STORED_AS_TEXT
    return parsed


def _is_blank(cells: pd.Series) -> bool:
    return is_text(cells) and not cells.iloc[0].strip() and not any(cells.str.strip())
