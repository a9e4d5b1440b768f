"""Finding the table in a grid of cells.

This tells the data from what surrounds it: comments, titles, a header of one or more rows, and
rows that are not points, such as footnotes. `find_layout` is the entry point.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ipviz import wording
from ipviz.arrays import Bools, Ints
from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import orange
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.numbers import TOTAL, is_missing, looks_numeric
from ipviz.tables.reading.vectors import looks_like_vector

COMMENT = re.compile(r"\s*(#|%|//|```)")
_RULE = re.compile(r"[-=:+| ]*[-=]{3}[-=:+| ]*")
_FOOTNOTE = re.compile(r"(sources?|notes?)\b|\*", re.IGNORECASE)
_TOP_ROWS = 100

# Enough columns to judge by, however wide the table is.
_COLUMNS = 200
_YEARS_WITHIN = 20
_YEAR = re.compile(r"((?:18|19|20)[0-9]{2})(?:\.0)?(?: ?[^0-9.,%].*)?")
_BRACKETED = re.compile(r"[(\[<].*[)\]>]")
_NAME_HEADINGS = re.compile(r"name|id|sample|label|item|subject|country|city|gene", re.IGNORECASE)

_MOST_HEADER_ROWS = 5
# Words that caption a row of units, years or types, in the column that names the points.
_CAPTION = re.compile(
    r"\W*(units?|years?|period|time|date|type|format|einheit|jahr|unit[eé]s?|année|año|unidad"
    r"|str(ing)?|text|char(acter)?|chr|fct|factor|object|varchar.*|nominal|categor\w+)\W*",
    re.IGNORECASE,
)

_TRIANGULAR_SHARE = 0.7


@dataclass
class Layout:
    """Where the table is. `asides` has a mask of the rows that are not points, for each reason."""

    header: list[str] | None
    rows: Ints
    width: int
    asides: dict[str, Bools] = field(default_factory=dict)
    declared: dict[int, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def find_layout(grid: Grid, options: ReadOptions, separator: str | None) -> Layout:
    """Find the header and the rows of data.

    `separator` is None for a spreadsheet, where a cell cannot slip into the wrong column.
    """
    rows = np.flatnonzero(grid.filled) if len(grid.lengths) else grid.lengths
    comments = _comments(grid, rows, separator)
    rows = np.setdiff1d(rows, comments, assume_unique=True)
    if not len(rows):
        raise TableError("There is no table here: the file or sheet is empty.")

    if options.matrix is not False:
        _check_triangle(grid, rows)
    top = TopRows([grid.trimmed_row(row) for row in rows[:_TOP_ROWS]], grid.lines[rows[:_TOP_ROWS]])
    main, has_header, doubt = top.find_start(options, n_rows=len(rows))
    if main and has_header and options.skip is None and _orange_rows(grid, rows)[0] >= main:
        main = 0
    layout = Layout(None, rows[main:], 0)
    block = range(main, main)
    if has_header:
        block = _read_header(grid, rows, top, main, options, layout)
    start, body = block.start, rows[block.stop :]
    layout.rows = body
    if not len(body):
        raise TableError("The table has column names, but no rows below them.", "header")
    if not has_header and options.header is None and options.header_rows is None:
        layout.header = _commented_header(grid, comments[comments < body[0]], body[0])
    layout.width = max(int(grid.lengths[body].max()), len(layout.header or []))

    if start:
        title = quote(" ".join(top.rows[0]).strip())
        skipped = f"Skipped {wording.count(start, 'row')} above the table, from {title}."
        # Several rows of numbers are more likely data than a title.
        lost = int(np.count_nonzero(top.numbers[:start])) > 2
        layout.notes.append(Note(skipped, lost, "skip", doubt=lost and start * 4 > len(body)))
    if len(comments):
        first = f"the first is {quote(grid.row(comments[0])[0])}"
        layout.notes.append(
            Note(f"Skipped {wording.count(len(comments), 'comment line')}; {first}.")
        )
    if doubt and len(block) < 2:
        guess = "column names" if has_header else "data"
        row = quote(", ".join(top.rows[main]))
        layout.notes.append(Note(f"The first row, {row}, was read as {guess}.", True, "header"))
    if separator is not None:
        _check_lengths(grid, layout, separator)
    if layout.header is not None:
        _mark_headings(grid, layout, rows[block.start : block.stop], top.is_heading(block.stop))
    _mark_footnotes(grid, layout)
    return layout


def _read_header(
    grid: Grid, rows: Ints, top: TopRows, main: int, options: ReadOptions, layout: Layout
) -> range:
    """Set the header of `layout`, and return the rows that the header occupies."""
    declaring, kinds = _orange_rows(grid, rows[main:])
    block = range(main, main + 1 + declaring) if declaring else _header_block(top, main)
    asked = options.header_rows not in (None, len(block))
    if asked and options.header_rows:
        start = main if options.header_rows == 1 else block.start
        block, declaring, kinds = range(start, start + options.header_rows), 0, {}
    cells = [grid.row(row) for row in rows[block.start : block.stop]]
    header = cells[0]
    if len(cells) > 1 and not declaring:
        main_may_suffice = main < block.start + len(cells) - 1 or not asked
        header = _joined_names(cells, main - block.start if main_may_suffice else None, top)
    layout.header, prefixed = orange.without_prefixes(header)
    layout.declared = prefixed | kinds
    if len(cells) > 1:
        shown = quote(", ".join(filter(None, map(str.strip, cells[-1]))))
        text = f"The header takes {len(cells)} rows, down to {shown}."
        layout.notes.append(Note(text, option="header-rows"))
    return block


def _orange_rows(grid: Grid, rows: Ints) -> tuple[int, dict[int, str]]:
    below = rows[1:4]
    no_flags = len(below) > 1 and grid.lines[below[1]] == grid.lines[below[0]] + 2
    return orange.declaring_rows([grid.trimmed_row(row) for row in below], no_flags)


def _comments(grid: Grid, rows: Ints, separator: str | None) -> Ints:
    """Find comments, code fences and ruled lines. '#1 fan,3,4' and '#,x,y' are ordinary rows."""
    if not len(rows):
        return rows
    usual = float(np.median(grid.filled[rows]))
    flagged = np.zeros(len(rows), dtype=bool)
    for position, pattern in (
        (0, rf"^({COMMENT.pattern}|{_RULE.pattern}$)"),
        (1, f"^{_RULE.pattern}$"),
    ):
        matches = pc.match_substring_regex(grid.column(position, rows), pattern)
        flagged |= matches.to_numpy(zero_copy_only=False)
    plain = rows[~flagged]
    width = np.median(grid.lengths[plain if len(plain) > 1 else rows])

    def is_comment(row: int) -> bool:
        cells = [cell for cell in grid.trimmed_row(row) if cell]
        if _RULE.fullmatch("".join(cells)):
            return not len(plain) or row <= int(plain[0]) + 1 or len(cells) == 1 < usual
        if not COMMENT.match(grid.row(row)[0]):
            return False
        if grid.lengths[row] != width or (len(cells) == 1 and not cells[0].endswith(("!", "/A"))):
            return True
        if any(map(looks_numeric, cells[1:])):
            return separator == " " and cells[0] in ("#", "%", "//")
        # A row with words in every column is the header if numbers follow, and a remark if not.
        below = grid.trimmed_row(row + 1) if row + 1 < len(grid.lengths) else []
        first = not len(plain) or row < plain[0]
        if first and any(map(looks_numeric, below)) and separator != " ":
            return False
        return first or re.match(r"(#|%|//)\s", cells[0] + " ") is not None

    return np.array([row for row in rows[flagged] if is_comment(row)], dtype=np.int64)


def _commented_header(grid: Grid, comments: Ints, first_row: int) -> list[str] | None:
    """Take column names from a comment such as '# x y', which numpy.savetxt writes."""
    if not len(comments):
        return None
    cells = grid.trimmed_row(comments[-1])
    names = list(filter(None, [cells[0].lstrip("#%/ "), *cells[1:]]))
    fits = len(names) == grid.lengths[first_row] and not any(map(looks_numeric, names))
    return names if fits and cells[0].startswith(("#", "%")) else None


def _check_lengths(grid: Grid, layout: Layout, separator: str) -> None:
    """Set aside rows with too many cells, and warn about rows with too few."""
    lengths = grid.lengths[layout.rows]
    usual = int(np.bincount(lengths).argmax())
    header = layout.header
    is_triangle = _triangle_direction(grid.filled[layout.rows]) != 0
    beyond = len(header or [])
    # The header is one name short if most rows reach past it, or any row of a triangle does.
    past = grid.is_used(beyond, layout.rows).mean() > (0 if is_triangle else 0.5)
    past |= is_triangle and header == grid.column(0, layout.rows).to_pylist()
    if header and past and not grid.is_used(beyond + 1, layout.rows).any():
        # R writes no name above its row names.
        header.insert(0, "")
        layout.width = max(layout.width, len(header))
        shifted = "The header is one name short, so the first column was read as having no name."
        layout.notes.append(Note(shifted, separator != " ", "separator"))
    if is_triangle:
        return
    expected = usual if header is None else len(header)
    long = np.zeros(len(lengths), dtype=bool)
    for position in range(expected, layout.width):
        long |= grid.is_used(position, layout.rows)
    layout.asides[f"more than {wording.count(expected, 'cell')}"] = long
    if separator == " ":
        layout.asides[f"fewer than {wording.count(expected, 'cell')}"] = lengths < expected
    elif len(short := np.flatnonzero((lengths < min(usual, expected)) & (lengths > 1))):
        where = f"the first is line {grid.lines[layout.rows[short[0]]]:,}"
        problem = f"Too few cells in {wording.count(len(short), 'row')}; {where}."
        layout.notes.append(Note(f"{problem} The last columns were read as empty there.", True))


def _mark_headings(grid: Grid, layout: Layout, header_rows: Ints, first: bool) -> None:
    """Set aside repeats of the header, which appear where files were concatenated.

    `first` says that the first row of data has only words, and is to be set aside too.
    """
    headings = np.zeros(len(layout.rows), dtype=bool)
    for names in map(grid.row, header_rows):
        again = np.arange(len(layout.rows))
        for position, name in enumerate(names[:20]):
            same = pc.equal(grid.column(position, layout.rows[again]), name)
            again = again[same.to_numpy(zero_copy_only=False)]
        headings[again] = not all(map(looks_numeric, filter(None, names)))
    headings[0] |= first
    layout.asides["headings or units in place of numbers"] = headings


def _mark_footnotes(grid: Grid, layout: Layout) -> None:
    rows, footnotes = layout.rows, np.zeros(len(layout.rows), dtype=bool)
    for index in range(len(rows) - 1, max(0, len(rows) - 20), -1):
        text = "".join(grid.row(rows[index])[:2]).strip()
        if layout.width == 1 or grid.filled[rows[index]] > 1 or not text or looks_numeric(text):
            break
        set_apart = grid.lines[rows[index]] > grid.lines[rows[index - 1]] + 1
        if set_apart or grid.lengths[rows[index]] == 1 or _FOOTNOTE.match(text):
            footnotes[index:] = True
    layout.asides["a note below the table"] = footnotes


class Start(NamedTuple):
    """The table's first row, whether it names the columns, and whether that is in doubt."""

    row: int
    is_header: bool
    doubtful: bool = False


class TopRows:
    """The first rows that are not blank, from which the header is guessed.

    The main sign of a header is that it has words in the columns where lower rows have numbers.
    """

    def __init__(self, rows: list[list[str]], lines: Ints) -> None:
        self.extents = np.array([len(row) for row in rows])
        width = min(_COLUMNS, int(self.extents.max()))
        self.rows = [(row + [""] * width)[:width] for row in rows]
        self.lines = lines
        self.numeric = np.array(
            [[looks_numeric(cell) or looks_like_vector(cell) for cell in row] for row in self.rows]
        )
        wordy = ~self.numeric & ~np.array([[is_missing(cell) for cell in row] for row in self.rows])
        lower = slice(len(rows) // 2, None)
        numeric_columns = self.numeric[lower].sum(axis=0) > wordy[lower].sum(axis=0)
        self.numeric_columns = numeric_columns
        self.name_columns = wordy[lower].mean(axis=0) > 0.3 + numeric_columns
        self.numbers = self.numeric[:, numeric_columns].sum(axis=1)
        self.words = wordy[:, numeric_columns].sum(axis=1)
        self.filled = np.array([sum(map(bool, row)) for row in self.rows])
        usual = np.median(self.filled[lower])
        self.full = (self.filled > max(2, usual / 2)) | (self.filled >= usual)

    def find_start(self, options: ReadOptions, n_rows: int) -> Start:
        row = 0 if options.skip is not None else self._first_row()
        if options.header_rows is not None:
            return Start(row, options.header_rows > 0)
        if options.header is not None:
            return Start(row, options.header)
        if self._starts_triangle(row):
            return Start(row, False)
        if self.words[row] > self.numbers[row]:
            return Start(row, True)
        if not self.numbers[row]:
            return Start(row, not self._recurs(row))
        if self._names_the_rows(row):
            return Start(row, True)
        if self.is_years(row):
            return Start(row, True, doubtful=not self._steps_evenly(row))
        if self._is_numbered_header(row, n_rows - row) or self._stands_out(row):
            return Start(row, True, doubtful=True)
        return Start(row, False, doubtful=bool(self.words[row]))

    def is_heading(self, row: int) -> bool:
        """Whether a row has words, and no numbers, in the columns that hold numbers."""
        return row < len(self.rows) and self.words[row] > 0 == self.numbers[row]

    def numeric_cells(self, row: int) -> list[str]:
        """A row's cells in the columns that hold numbers."""
        return list(itertools.compress(self.rows[row], self.numeric_columns))

    def is_years(self, row: int) -> bool:
        """Whether all of a row's numbers are years, above columns that hold something else."""
        columns = np.flatnonzero(self.numeric[row] & self.numeric_columns)
        years = [_YEAR.fullmatch(self.rows[row][column]) for column in columns]
        if row > _YEARS_WITHIN or not years or not all(years):
            return False
        if self._steps_evenly(row) and not all(map(self._steps_evenly, range(row, len(self.rows)))):
            return True
        below = [
            [_magnitude(other[column]) for other in self.rows[row + 1 :]] for column in columns
        ]

        def unlike(low: int, high: int) -> int:
            outside = ([not low < each < high for each in cells] or [False] for cells in below)
            return sum(bool(np.mean(each) > 0.8) for each in outside)

        names = list(itertools.compress(self.rows[row], self.name_columns))
        if names and not any(names):
            return unlike(1900, 2050) > 0 if len(columns) > 1 else unlike(1000, 4000) > 0
        # Above values such as 1,500 or 2,600, the number 2021 is probably a value and not a year.
        return (
            unlike(1000, 4000) > len(columns) / 2
            and len(columns) > 1
            and self.words[row] <= len(columns)
            and len(self.rows) > row + 2
        )

    def _steps_evenly(self, row: int) -> bool:
        years = [int(found[1]) for found in map(_YEAR.fullmatch, self.numeric_cells(row)) if found]
        steps = set(np.diff(years))
        return len(years) > 2 and len(steps) == 1 and 0 < abs(int(steps.pop())) <= 10

    def _first_row(self) -> int:
        years = np.array([self.is_years(row) for row in range(len(self.rows))])
        data = np.flatnonzero(self.full & (self.numbers > self.words) & ~years)
        # Details such as "Year, 2024" look like data, but a blank line and a header follow them.
        for row in map(int, np.flatnonzero(np.diff(self.lines[:20]) > 1) + 1):
            details = self.extents[:row].max() <= 2 and not self.numeric[:row, 0].any()
            if details and self.is_heading(row) and self.full[row]:
                data = data[data > row]
                break
        if not len(data):
            return int(self.full.argmax())
        first = int(data[0])
        # Several lines such as "NAME: stops" are details about the file, and none is the header.
        keyed = [
            row for row in range(first) if ":" in (self.rows[row][0][-1:], *self.rows[row][1:2])
        ]
        above = [row for row in range(first) if self._could_be_header(row)]
        if len(keyed) > 1:
            above = [row for row in above if row not in keyed]
        best = max(above, key=self._header_score, default=None)
        if best is None or not self.full[best]:
            named_by_years = np.flatnonzero((years & self.full)[:first])
            if len(named_by_years) and (best is None or not self._heads(best, named_by_years[0])):
                return int(named_by_years[0])
        outdone = best is not None and not self.full[best] and self._is_numbered_header(first, 0)
        if best is not None and not outdone:
            return best
        while first > 0 and (self._starts_triangle(first - 1) or self._is_sparse_data(first - 1)):
            first -= 1
        return first

    def _header_score(self, row: int) -> tuple[int, ...]:
        """Rank a possible header. Of two like rows the upper wins, since units come below names."""
        # A row with stray extra cells must not win just by being wider than the rest.
        width = min(self.extents[row], self.extents[row + 1 :].max())
        names = [name for name in self.rows[row][:width] if name and not _BRACKETED.fullmatch(name)]
        count = len(names) if _rarely_repeat(names) else len(set(names))
        blank_lines_above = self.lines[row] - row
        return self.is_heading(row), count, width, blank_lines_above, -row

    def _heads(self, row: int, years: int) -> bool:
        """Whether a row with an empty corner names each column, above a row of years."""
        return row < years and all(self.numeric_cells(row))

    def _could_be_header(self, row: int) -> bool:
        wide = self.extents[row] >= np.median(self.extents[row:]) - 1 and self.extents[row] > 1
        named = self.words[row] >= self.numbers[row] or self._names_the_rows(row)
        lone_title = self.filled[row] == 1 and self.extents.max() > 2
        return bool(named and (self.full[row] or (wide and not lone_title)))

    def _is_sparse_data(self, row: int) -> bool:
        return bool(self.numbers[row] > self.words[row] and not self.rows[row][0].endswith(":"))

    def _starts_triangle(self, row: int) -> bool:
        """Whether a triangle of distances starts here, each row one cell longer than the last."""
        steps = np.diff(self.extents[row:])
        return len(steps) > 1 and bool((steps[:2] == 1).all() and np.mean(steps == 1) > 0.7)

    def _recurs(self, row: int) -> bool:
        """Whether most cells appear again lower in their columns, which suggests a row of data."""
        below = [other for other in self.rows[row + 1 :] if other != self.rows[row]]
        cells = [(position, cell) for position, cell in enumerate(self.rows[row]) if cell]
        again = sum(any(other[position] == cell for other in below) for position, cell in cells)
        return again > len(cells) / 2

    def _names_the_rows(self, row: int) -> bool:
        """Whether this is the top of a matrix whose points have numbers for names."""
        across = self.rows[row][1 : self.extents[row]]
        down = [other[0] for other in self.rows[row + 1 :]]
        shared = min(len(across), len(down))
        return not self.numeric[row, 0] and shared > 1 and across[:shared] == down[:shared]

    def _is_numbered_header(self, row: int, n_rows: int) -> bool:
        """Whether the numbers are years, or count in even steps, unlike those below."""
        if row + 1 == len(self.rows):
            return False
        columns = np.flatnonzero(self.numeric[row])
        cells = [self.rows[row][column] for column in columns]
        below = [other[column] for other in self.rows[row + 1 :] for column in columns]
        if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
            return False
        steps = np.diff([int(cell) for cell in cells])
        if all(map(_is_year, cells)) and ((steps > 0).all() or (steps < 0).all()):
            alike = _is_year if len(cells) > 1 else re.compile(r"[0-9]{3,4}").fullmatch
            return sum(bool(alike(cell)) for cell in below) < len(below) / 4
        # The first row of a matrix can count evenly too: 0, 1, 2 for points on a line.
        if len(set(steps)) != 1 or steps[0] <= 0 or (cells[0] == "0" and len(cells) == n_rows):
            return False
        fractions = sum(not cell.lstrip("-").isdigit() for cell in below) > len(below) * 0.9
        unnamed_corner = not self.rows[row][0] or self.words[row] > 0
        plain_count = cells[0] == "0" and steps[0] == 1
        return bool(unnamed_corner or (fractions and (plain_count or len(cells) > 3)))

    def _stands_out(self, row: int) -> bool:
        """Whether a row's numbers are column names, as in "name, 10, 25" or "100m, 400m".

        Rising numbers far above all those below them, such as wavelengths, count too.
        """
        columns = np.flatnonzero(self.numeric[row])
        if _NAME_HEADINGS.fullmatch(self.rows[row][0]):
            return True
        cells = pd.DataFrame(self.rows[row:])[columns]
        values = cells.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
        below = values[1:][np.isfinite(values[1:]).all(axis=1)]
        if len(below) < 3 or len(columns) < 2:
            return False
        if all(re.search(r"[^\d.]$", cell) for cell in cells.iloc[0]):
            return len(below) > len(values) / 2
        far = values[0] > below.max(axis=0) + 3 * np.ptp(below, axis=0)
        return len(columns) > 2 and bool(far.all() and (np.diff(values[0]) > 0).all())


def _rarely_repeat(names: list[str]) -> bool:
    """Whether most names stand alone. In a row of groups, most span several columns."""
    return sum(count for count in Counter(names).values() if count > 1) < len(names) / 2


def _magnitude(cell: str) -> float:
    """Return a number's rough size, whatever its separators, or 0 if the cell has no digits."""
    found = re.search(r"[0-9]{1,3}(?:[, ][0-9]{3})+|[0-9]{1,15}", cell)
    return float(re.sub(r"\D", "", found[0])) if found else 0.0


def _is_year(cell: str) -> bool:
    return re.fullmatch(r"(18|19|20)[0-9]{2}", cell) is not None


def _header_block(top: TopRows, main: int) -> range:
    """Find all the rows of the header, given the row `main` that names the most columns."""
    end = main + 1
    for row in range(main + 1, min(main + _MOST_HEADER_ROWS, len(top.rows) - 1)):
        if _is_subheading(top, row, main):
            end = row + 1
        elif not top.is_heading(row):
            break
    start = main
    while not _names_all(top, range(start, end)) and _is_upper_row(top, start - 1, main):
        start -= 1
    return range(start, end + _names_the_index(top, start, end))


def _joined_names(rows: list[list[str]], main: int | None, top: TopRows) -> list[str]:
    """Combine a header's rows into one name for each column.

    Row `main` is used alone if it already gives each numeric column a distinct name.
    """
    width = max(map(len, rows))
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    holds_numbers = [*top.numeric_columns, *[True] * width][:width]
    index = None
    if not any(cell for cell, numeric in zip(rows[-1], holds_numbers, strict=True) if numeric):
        index = rows.pop()
    names = [] if main is None else rows[main]
    numeric = [name for name, numeric in zip(names, holds_numbers, strict=False) if numeric]
    repeated = {name for name, count in Counter(numeric).items() if count > 1}
    if not all(numeric) or (repeated and not _rarely_repeat([*filter(None, names)])):
        names = []
    elif repeated and main is not None:
        # Only the names that repeat need the next row to tell them apart.
        names, rows = [name if name not in repeated else "" for name in names], rows[: main + 2]
    joined = []
    above: list[str] = []
    for at, parts in enumerate(map(list, zip(*rows, strict=True))):
        # A blank continues the heading to its left, as far as that has headings below it.
        for level in range(len(parts) - 1 if at and holds_numbers[at - 1] else 0):
            if parts[level] or not any(parts[level:]):
                break
            parts[level] = above[level]
        above = parts
        own = (index and index[at]) or (names and names[at])
        if not holds_numbers[at] and not own:
            parts = [part for part in parts if not _CAPTION.fullmatch(part)] or parts
        joined.append(own or " ".join(dict.fromkeys(filter(None, parts))))
    return joined


def _is_subheading(top: TopRows, row: int, main: int) -> bool:
    labels = [cell for cell, text in zip(top.rows[row], top.name_columns, strict=False) if text]
    names = [cell for cell, text in zip(top.rows[main], top.name_columns, strict=False) if text]
    # A merged cell repeats the name above it.
    unnamed = bool(labels) and all(
        not label or label == name or _CAPTION.fullmatch(label)
        for label, name in zip(labels, names, strict=True)
    )
    cells = top.numeric_cells(row)
    if top.is_years(row) or _counts_columns(top.rows[row], unnamed):
        return True
    if top.is_heading(row):
        return unnamed or not labels or len(set(cells) - {""}) > 1
    # Units such as 1000 look like numbers.
    return unnamed and top.words[row] >= max(1, top.numbers[row])


def _counts_columns(cells: list[str], unnamed: bool) -> bool:
    """Whether a row only numbers the columns, as (1), (2), (3) does."""
    numbers = [cell.strip("()[]") for cell in cells if cell]
    counts = len(numbers) > 1 and numbers == [str(at + 1) for at in range(len(numbers))]
    return counts and ((unnamed and len(numbers) > 2) or numbers[-1] not in cells)


def _names_all(top: TopRows, rows: range) -> bool:
    columns = list(zip(*(top.rows[row] for row in rows), strict=True))
    numeric = [parts for at, parts in enumerate(columns) if top.numeric_columns[at]]
    named = all(any(parts) for at, parts in enumerate(columns) if top.name_columns[at])
    return named and all(map(any, numeric)) and len(set(numeric)) == len(numeric)


def _is_upper_row(top: TopRows, row: int, main: int) -> bool:
    """Whether a row above the header groups its columns. A title leaves numeric columns blank."""
    if row < max(0, main - _MOST_HEADER_ROWS) or top.lines[row] + 1 < top.lines[row + 1]:
        return False
    spread = any(top.rows[row][1:]) and (not top.rows[row][0] or top.extents[row] > 2)
    return spread and (top.is_heading(row) or top.is_years(row))


def _names_the_index(top: TopRows, start: int, end: int) -> bool:
    """Whether the next row holds only the index's names, as pandas writes below a MultiIndex."""
    bare = (top.numbers + top.words == 0) & np.array(
        [not any(top.numeric_cells(row)) for row in range(len(top.rows))]
    )
    upper = top.numeric_cells(max(0, start - (end - start == 1)))
    levels = (end - start > 1 or start > 0) and all(upper) and len(set(upper)) < len(upper)
    return bool(levels and end < len(top.rows) - 1 and bare[end] and not bare[end + 1 :].any())


def _triangle_direction(filled: Ints) -> int:
    """Return 1 if most rows have one cell more than the last, -1 if one fewer, or else 0."""
    if len(filled) < 3 or np.ptp(filled) < len(filled) / 2:
        return 0
    for step in (1, -1):
        level = np.unique(filled - step * np.arange(len(filled)), return_counts=True)[1].max()
        steps = np.count_nonzero(np.diff(filled) == step)
        if level >= max(3, _TRIANGULAR_SHARE * len(filled)) or steps >= _TRIANGULAR_SHARE * (
            len(filled) - 1
        ):
            return step
    return 0


def _check_triangle(grid: Grid, rows: Ints) -> None:
    """Refuse a triangle that has a row of the wrong length.

    A triangle with a header is let through, because the check of its distances can name the cell at
    fault.
    """
    filled = grid.filled[rows]
    if len(rows) < 5 or not (step := _triangle_direction(filled)):
        return
    levels = filled - step * np.arange(len(rows))
    # A row's level is its length less its steps. A lost row shifts the level of all rows below it,
    # so the first level that two rows share is taken as the right one.
    values, firsts, counts = np.unique(levels, return_index=True, return_counts=True)
    first = int(firsts[counts > 1].min())
    needed = filled + values[firsts == first][0] - levels
    has_numbers = [any(map(looks_numeric, grid.row(row)[1:4] + grid.row(row)[-3:])) for row in rows]
    # A wide row is a header if the triangle starts narrow, if it has no numbers, or if it repeats
    # the names of the rows.
    wide = filled >= max(3, len(rows) / 2)
    names = {grid.row(row)[0].strip() for row in rows[first + 1 :][:3]}
    for at in np.flatnonzero(wide[: first + (step < 0)]):
        across = grid.trimmed_row(rows[at])
        if step > 0 or not has_numbers[at] or (len(names) > 2 and names.issubset(across)):
            return
    for at in np.flatnonzero((filled != needed) & (needed > 1)):
        cells = grid.trimmed_row(rows[at])
        # A row above the triangle may be a title or the number of points, and one below a note.
        is_title = at < first and not (has_numbers[at] or (at and step > 0))
        is_footer = (
            step > 0 and at > first and (not any(has_numbers[at:]) or TOTAL.fullmatch(cells[0]))
        )
        if not is_title and not is_footer and (cells[0] or at > first):
            raise TableError(
                f"This looks like a triangle of distances, but line {grid.lines[rows[at]]:,} has "
                f"{wording.count(int(filled[at]), 'cell')} where it needs {needed[at]:,}. Correct "
                "that line, or add a row that is missing above it.",
                "matrix",
            )
