"""CSV and other plain text, which is how any file is read that no other format recognises.

This finds the separator, copes with quotes, and rejoins rows that were wrapped for printing.
"""

from __future__ import annotations

import csv
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ipviz.arrays import Floats, Ints
from ipviz.tables import limits
from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.options import SEPARATORS, ReadOptions
from ipviz.tables.reading.distances import is_symmetric
from ipviz.tables.reading.formats import phylip
from ipviz.tables.reading.formats.text import lines_of
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.layout import COMMENT, Layout, find_layout
from ipviz.tables.reading.numbers import looks_numeric, plain_numbers
from ipviz.tables.reading.source import Source
from ipviz.tables.reading.vectors import looks_like_vector

Rows = Iterator[tuple[int, list[str]]]

SINGLE_COLUMN = "\x1f"
# Columns lined up by two or more spaces, where a single space belongs to a name.
_ALIGNED = "  "
_SAMPLE_LINES = 200
_SAMPLE_LETTERS = 500_000


# The default of 128 kB would refuse a table that has one long document in it.
csv.field_size_limit(max(csv.field_size_limit(), 10_000_000))

_FEWEST_WRAPPED_POINTS = 5


class _Fit(NamedTuple):
    """How well a separator explains a sample of lines."""

    even_rows: float
    numeric_cells: float


def read_delimited(content: str, encoding: str, options: ReadOptions) -> Source:
    if options.matrix is not False and (source := phylip.read_distances(content, options)):
        return source
    grid, separator, notes = split_cells(content, options.separator, options.skip or 0)
    words = {mark: f"{name}-separated" for name, mark in SEPARATORS.items()}
    words[SINGLE_COLUMN] = "one column of"
    description = f"{words.get(separator, quote(separator) + '-separated')} {encoding} text"
    if separator == " " and (joined := side_by_side(grid)):
        grid, description = joined, f"{description}, printed in blocks"
    if options.matrix is not False and (square := unwrapped(grid)):
        layout = Layout(None, np.arange(len(square.lines)), len(square.lines))
        description += ", in which rows run on over several lines"
        return Source.from_grid(description, square, layout, separator=" ", is_matrix=True)
    layout = find_layout(grid, options, separator)
    return Source.from_grid(description, grid, layout, notes, separator=separator)


def split_cells(text: str, separator: str | None, skip: int) -> tuple[Grid, str, list[Note]]:
    """The cells below the first `skip` lines, the separator between them, and any warnings."""
    separator = SEPARATORS.get(separator or "", "\t" if separator == r"\t" else separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise TableError(
            f"The separator must be one character, or one of {', '.join(SEPARATORS)}.", "separator"
        )
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t]*[\r\n]', text, re.IGNORECASE):
        separator, skip = separator or declared[1], max(skip, 1)
    sample = _sample(lines_of(text, skip))
    notes = []
    if separator is None and _is_column_of_decimal_commas(sample):
        separator = SINGLE_COLUMN
        notes.append(Note("The commas were read as parts of numbers.", True, "separator"))
    if separator is None:
        separator = _guess_separator(sample)
        valid = _quoting_separators(text, skip)
        separator = separator if separator in valid or not valid else valid[0]
    if separator == " ":
        separator = _kind_of_spaces(sample)
    for line in sample:
        limits.check_shape(0, len(line.split(separator.strip(" ") or None, limits.MAX_COLUMNS)))
    padded = _is_padded(sample, separator)
    try:
        grid = Grid.from_rows(_rows(lines_of(text, skip), separator, padded, skip, notes))
    except csv.Error:
        grid = Grid.from_rows(_rows_despite_quotes(lines_of(text, skip), separator, skip, notes))
    return grid, separator[0], notes


def _sample(lines: Iterable[str]) -> list[str]:
    sample, letters = [], 0
    for line in filter(str.strip, lines):
        sample.append(line)
        letters += len(line)
        if len(sample) == _SAMPLE_LINES or (letters > _SAMPLE_LETTERS and len(sample) > 3):
            break
    uncommented = [line for line in sample if not COMMENT.match(line)]
    return uncommented if len(uncommented) > 1 else sample


def _is_column_of_decimal_commas(sample: list[str]) -> bool:
    return (
        len(sample) > 1
        and not re.search(r"[,;\t|]", sample[0])
        and not looks_numeric(sample[0])
        and any("," in line for line in sample)
        and all(re.fullmatch(r"-?[\d.]+(,\d+)?", line.strip()) for line in sample[1:])
        and all(looks_numeric(line) for line in sample[1:])
    )


def _guess_separator(sample: list[str]) -> str:
    # Ties go to the earlier separator. The comma is last, because cells often contain one.
    fits = {separator: _fit(sample, separator) for separator in "\t;|,"}
    best = max(fits, key=lambda each: fits[each].even_rows + fits[each].numeric_cells)
    for mark in "\t;|" if best == "," else "":
        # In 'a;b;1,5' the comma also leaves a number, but it is a decimal mark.
        if fits[mark].numeric_cells and fits[mark].even_rows >= max(0.8, fits[","].even_rows):
            return mark
    spaces = _fit(sample, _kind_of_spaces(sample))
    tidier = spaces.even_rows > fits[best].even_rows
    if tidier and spaces.numeric_cells >= fits[best].numeric_cells and best == "\t":
        return " "
    if spaces.numeric_cells > 0.9 > fits[best].numeric_cells and best == ",":
        return " "
    if fits[best].numeric_cells == 0 < spaces.numeric_cells:
        return " "
    return best if fits[best].even_rows else SINGLE_COLUMN


def _quoting_separators(text: str, skip: int) -> list[str]:
    """List the separators that make the text a valid CSV with some cells in quotes or brackets.

    What such cells hold, whether spaces, numbers or line breaks, says nothing about the separator.
    """
    widths = {}
    for mark in ",;\t|":
        if not re.search(rf'(?m)(^|{re.escape(mark)})["\[]', text[:_SAMPLE_LETTERS]):
            continue
        lines = itertools.dropwhile(COMMENT.match, lines_of(text, skip))
        try:
            rows = list(
                itertools.islice(filter(None, csv.reader(lines, delimiter=mark, strict=True)), 50)
            )
        except csv.Error:
            continue
        # A title or two may stand above the header.
        lengths = [len(row) for row in itertools.dropwhile(lambda row: len(row) == 1, rows)]
        if len(lengths) > 1 and len(set(lengths)) == 1:
            widths[mark] = lengths[0]
        elif not lengths and any(looks_like_vector(row[0]) for row in rows):
            widths[mark] = 1
    return [mark for mark in widths if widths[mark] > 1] or list(widths)


def _kind_of_spaces(sample: list[str]) -> str:
    single, aligned = _fit(sample, " "), _fit(sample, _ALIGNED)
    better = aligned.even_rows > single.even_rows and aligned.numeric_cells >= single.numeric_cells
    return _ALIGNED if better else " "


def _fit(sample: list[str], separator: str) -> _Fit:
    lines = (line[:_SAMPLE_LETTERS] for line in sample)
    rows = [cells for _, cells in _rows_despite_quotes(lines, separator, 0, [])]
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not any(len(row) > 1 for row in rows[len(rows) // 2 :]):
        return _Fit(0, 0)
    cells = [cell for row in rows[-40:] for cell in row[:40] if cell.strip()]
    numeric = sum(map(looks_numeric, cells)) / max(1, len(cells))
    return _Fit(max(widths.values()) / len(rows), numeric)


def _is_padded(sample: list[str], separator: str) -> bool:
    """Whether spaces after the separator belong to it, and not to the next cell."""
    text = "".join(sample[1:])
    spaced = text.count(separator + " ")
    return spaced > text.count(separator) * 0.9 or f'{separator} "' in text


def _rows(lines: Iterable[str], separator: str, padded: bool, skip: int, notes: list[Note]) -> Rows:
    if separator in (" ", _ALIGNED):
        yield from _rows_despite_quotes(lines, separator, skip, notes)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=padded, strict=True)
    line, warned = 1, False
    for cells in reader:
        if reader.line_num > line and not warned:
            # If two stray quotes swallowed whole rows, the cell holds exactly those rows'
            # separators.
            inner = sum(cell.count(separator) for cell in cells if re.search("[\r\n]", cell))
            if warned := inner == (len(cells) - 1) * (reader.line_num - line) > 0:
                span = f"Lines {line + skip:,} to {reader.line_num + skip:,}"
                notes.append(Note(f"{span} are one row, because quotes enclose them.", True))
        yield line + skip, cells
        line = reader.line_num + 1


def _rows_despite_quotes(
    lines: Iterable[str], separator: str, skip: int, notes: list[Note]
) -> Rows:
    """Read each line as one row, so that an unclosed quote cannot swallow the rows below it."""
    warned = False
    for number, whole in enumerate(lines, skip + 1):
        line = whole.rstrip("\r\n")
        if separator == _ALIGNED:
            yield number, re.split(r"\s{2,}|\t", line.strip())
            continue
        if separator == " ":
            line = " ".join(line.split())
        if '"' not in line:
            yield number, line.split(separator)
            continue
        # Databases write \" where spreadsheets write "".
        doubled = re.sub(rf'\\"(?!{re.escape(separator)}|$)', '""', line)
        try:
            cells = next(csv.reader([doubled + "\n"], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise TableError(f"Line {number:,} has a cell that is too long to read.") from None
        if cells[-1].endswith("\n"):
            cells = line.split(separator)
            if not warned:
                problem = f"Line {number:,} opens a quote that it does not close: {quote(line)}."
                notes.append(Note(f"{problem} Each line was read as one row.", warned := True))
        yield number, cells


def side_by_side(grid: Grid) -> Grid | None:
    """Rejoin a wide table that R or pandas printed in blocks of columns, or return None."""
    rows = np.flatnonzero(grid.filled) if len(grid.lengths) else grid.lengths
    names = grid.column(0, rows)
    if len(rows) < 8 or (size := pc.index(names, names[1], start=2).as_py() - 1) < 4:
        return None
    down = names[1:size]
    if len(rows) % size or any(
        names[at + 1 : at + size] != down for at in range(0, len(rows), size)
    ):
        return None
    blocks = rows.reshape(-1, size)
    headers = [[name for name in grid.trimmed_row(row) if name != "\\"] for row in blocks[:, 0]]
    across = [*itertools.chain(*headers)]
    room = np.array([[len(header) + 1] for header in headers])
    if len(set(across)) < len(across):
        return None
    if (grid.filled[blocks[:, 1:]].max(axis=1, keepdims=True) != room).any():
        return None
    joined = [(grid.lines[rows[0]], ["", *across])]
    for parts, name in zip(blocks.T[1:], down.to_pylist(), strict=True):
        cells = [name]
        for row, header in zip(parts, headers, strict=True):
            cells += [*grid.row(row)[1:], *[""] * len(header)][: len(header)]
        joined.append((grid.lines[parts[0]], cells))
    return Grid.from_rows(joined)


def unwrapped(grid: Grid) -> Grid | None:
    """Rejoin a bare matrix whose rows run on over several lines.

    Return None unless its size and its zeros leave no doubt that it is one.
    """
    if len(grid.lengths) < 3:
        return None
    starts_with_zero = "".join(grid.trimmed_row(0)[:1]).strip("0.eE+") == ""
    if not starts_with_zero and grid.filled[:3].tolist() != [1, 2, 3]:
        return None
    cells = pc.utf8_trim_whitespace(grid.filled_cells())
    line_ends = np.cumsum(grid.filled)
    numbers = plain_numbers(cells)
    if not numbers or not (found := _row_extents(numbers.values, line_ends)):
        return None
    starts, sizes = found
    ends = np.cumsum(sizes)
    if np.array_equal(np.unique(ends[sizes > 0]), np.unique(line_ends[line_ends > 0])):
        return None
    limits.check_matrix(len(sizes))
    lines = grid.lines[np.searchsorted(line_ends, ends - sizes, side="right")]
    spans = itertools.pairwise([0, *ends])
    return Grid.from_rows(
        (line, [""] * start + (cells[first:end].to_pylist() or [""]))
        for line, start, (first, end) in zip(lines, starts, spans, strict=True)
    )


def _row_extents(values: Floats, line_ends: Ints) -> tuple[Ints, Ints] | None:
    """The column where each row starts, and how many numbers it has."""
    # Many zeros would fit any diagonal.
    few_zeros = np.mean(values == 0) < 0.4
    n = math.isqrt(len(values))
    if (
        n >= _FEWEST_WRAPPED_POINTS
        and n * n == len(values)
        and few_zeros
        and not values[:: n + 1].any()
    ):
        return (np.zeros(n, int), np.full(n, n)) if is_symmetric(values.reshape(n, n)) else None
    n = math.isqrt(2 * len(values))
    if n < _FEWEST_WRAPPED_POINTS or n * (n + 1) != 2 * len(values) or not few_zeros:
        return None
    steps = np.arange(1, n + 1)
    if not values[np.cumsum(steps) - 1].any():
        return np.zeros(n, int), steps
    if not values[np.cumsum(steps[::-1]) - steps[::-1]].any():
        return steps - 1, steps[::-1]
    # With no diagonal, only the ends of lines show where rows end.
    ends_lines = np.isin(np.cumsum(steps), line_ends).all()
    if ends_lines and n < len(line_ends) and line_ends[:3].tolist() == [1, 3, 6]:
        return np.zeros(n + 1, int), np.arange(n + 1)
    return None
