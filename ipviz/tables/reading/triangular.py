"""Recognising a triangular matrix by its rows, each one cell longer or shorter than the last."""

from __future__ import annotations

import numpy as np

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.tables.notes import TableError
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.numbers import TOTAL, looks_numeric

_MOST_STEPS = 0.7


def direction(filled: Ints) -> int:
    """Return 1 if most rows have one cell more than the last, -1 if one fewer, or else 0."""
    if len(filled) < 3 or np.ptp(filled) < len(filled) / 2:
        return 0
    for step in (1, -1):
        level = np.unique(filled - step * np.arange(len(filled)), return_counts=True)[1].max()
        steps = np.count_nonzero(np.diff(filled) == step)
        if level >= max(3, _MOST_STEPS * len(filled)) or steps >= _MOST_STEPS * (len(filled) - 1):
            return step
    return 0


def check_row_lengths(grid: Grid, rows: Ints) -> None:
    """Refuse a triangle that has a row of the wrong length.

    A triangle with a header is let through, because the check of its distances can name the cell at
    fault.
    """
    filled = grid.filled[rows]
    if len(rows) < 5 or not (step := direction(filled)):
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
