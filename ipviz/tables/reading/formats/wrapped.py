"""Rows that run on: a table printed in blocks of columns, and a bare matrix in short lines."""

from __future__ import annotations

import itertools
import math

import numpy as np
import pyarrow.compute as pc

from ipviz.arrays import Floats, Ints
from ipviz.tables import limits
from ipviz.tables.reading.distances import is_symmetric
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.numbers import plain_numbers

_FEWEST = 5


def side_by_side(grid: Grid) -> Grid | None:
    """R and pandas print a wide table in blocks, each with its own header and all the names."""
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
    """The matrix with a row for each point, if its size and its zeros leave no doubt."""
    if len(grid.lengths) < 3:
        return None
    starts_with_zero = "".join(grid.trimmed_row(0)[:1]).strip("0.eE+") == ""
    if not starts_with_zero and grid.filled[:3].tolist() != [1, 2, 3]:
        return None
    cells = pc.utf8_trim_whitespace(grid.filled_cells())
    line_ends = np.cumsum(grid.filled)
    numbers = plain_numbers(cells)
    if not numbers or not (found := _rows(numbers.values, line_ends)):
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


def _rows(values: Floats, line_ends: Ints) -> tuple[Ints, Ints] | None:
    """The column where each row starts, and how many numbers it has."""
    # Many zeros would fit any diagonal.
    few_zeros = np.mean(values == 0) < 0.4
    n = math.isqrt(len(values))
    if n >= _FEWEST and n * n == len(values) and few_zeros and not values[:: n + 1].any():
        return (np.zeros(n, int), np.full(n, n)) if is_symmetric(values.reshape(n, n)) else None
    n = math.isqrt(2 * len(values))
    if n < _FEWEST or n * (n + 1) != 2 * len(values) or not few_zeros:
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
