"""Rows of text cells, before anything is known about headers or numbers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ipviz.arrays import Bools, Floats, Ints
from ipviz.tables import limits
from ipviz.tables.reading import pace

_CELLS_AT_ONCE = 100_000
# Titles, headers and blank lines do not count against the limit on rows.
_SPARE_ROWS = 1_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of any lengths, stored end to end in Arrow so that millions of cells stay cheap."""

    # The cells end with one extra empty cell, which is returned for any cell that a short row
    # lacks.
    cells: pa.Array
    lengths: Ints
    # The line of the file, or the row of the sheet, where each row starts.
    lines: Ints
    # The value of each cell that a workbook stores as a number, and NaN for the others.
    stored: Floats | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
        """Collect (line number, cells) pairs, stopping as soon as a limit is passed."""
        chunks, lengths, lines = [], [], []
        pending: list[str] = []
        width = 0
        for line, cells in rows:
            if not cells:
                continue
            pending += cells
            lengths.append(len(cells))
            lines.append(line)
            if len(cells) > width or len(pending) > _CELLS_AT_ONCE:
                pace.report(f"Reading row {len(lengths):,}")
                width = max(width, len(cells))
                limits.check_shape(len(lengths) - _SPARE_ROWS, width)
                chunks.append(pa.array(pending, pa.large_string()))
                pending = []
        limits.check_shape(len(lengths) - _SPARE_ROWS, width)
        chunks.append(pa.array([*pending, ""], pa.large_string()))
        return cls(pa.concat_arrays(chunks), np.array(lengths, np.int64), np.array(lines, np.int64))

    @cached_property
    def filled(self) -> Ints:
        """How many cells of each row hold something."""
        return np.add.reduceat(self._holds, self._starts, dtype=np.int64)

    def row(self, index: int) -> list[str]:
        """One row's cells, as typed."""
        return self.cells.slice(self._starts[index], self.lengths[index]).to_pylist()

    def trimmed_row(self, index: int) -> list[str]:
        """One row's cells, without spaces around them or empty cells at the end."""
        cells = (cell.strip() for cell in reversed(self.row(index)))
        return list(itertools.dropwhile(lambda cell: not cell, cells))[::-1]

    def filled_cells(self) -> pa.Array:
        """All cells that hold something, row after row."""
        return self.cells.filter(self._holds)

    def column(self, position: int, rows: Ints) -> pa.Array:
        return self.cells.take(self._places(position, rows))

    def is_used(self, position: int, rows: Ints) -> Bools:
        return self._holds[self._places(position, rows)]

    def stored_column(self, position: int, rows: Ints) -> Floats | None:
        return None if self.stored is None else self.stored[self._places(position, rows)]

    @cached_property
    def _holds(self) -> Bools:
        blank = pc.or_(pc.equal(self.cells, ""), pc.utf8_is_space(self.cells))
        return ~blank.to_numpy(zero_copy_only=False)

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def _places(self, position: int, rows: Ints) -> Ints:
        present = position < self.lengths[rows]
        return np.where(present, self._starts[rows] + position, len(self.cells) - 1)
