"""The cells that a format's reader returns, with all that the file says about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ipviz.arrays import Bools, Floats, Ints
from ipviz.tables.notes import Note
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.layout import Layout


@dataclass(frozen=True, eq=False)
class Source:
    """Columns are known by their positions here, since they have no distinct names yet."""

    description: str
    header: Sequence[str] | None
    cells: list[pa.Array]
    # Whether columns have types, so that text is text whatever it looks like.
    typed: bool = False
    # The numbers behind cells that are shown as text, and NaN for other cells.
    stored: Mapping[int, Floats] = field(default_factory=dict)
    # What the file says that a column is, as one of the constants in `columns.py`.
    declared: Mapping[int, str] = field(default_factory=dict)
    # The cells that mean "missing", for columns where the format settles that.
    missing: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    asides: Mapping[str, Bools] = field(default_factory=dict)
    lines: Ints | None = None
    separator: str | None = None
    sheets: tuple[str, ...] = ()
    is_matrix: bool = False
    notes: Sequence[Note] = ()

    def __post_init__(self) -> None:
        # A format that forgot a name would otherwise lose that column in silence.
        if self.header and len(self.header) != len(self.cells):
            raise RuntimeError(f"The reader of {self.description} must name every column.")

    @classmethod
    def from_grid(
        cls,
        description: str,
        grid: Grid,
        layout: Layout,
        notes: Sequence[Note] = (),
        **details: Any,
    ) -> Source:
        positions = range(layout.width)
        return cls(
            description,
            layout.header and layout.header + [""] * (layout.width - len(layout.header)),
            [grid.column(position, layout.rows) for position in positions],
            stored={
                position: values
                for position in positions
                if (values := grid.stored_column(position, layout.rows)) is not None
            },
            declared=layout.declared,
            asides={why: rows for why, rows in layout.asides.items() if rows.any()},
            lines=grid.lines[layout.rows],
            notes=[*notes, *layout.notes],
            **details,
        )
