"""Which rows become points, and why the others do not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipviz import wording
from ipviz.arrays import Bools, Ints
from ipviz.tables.notes import Note, Remedy, TableError
from ipviz.tables.reading.table import Table

# If this share of the rows is lost, a verdict no longer describes the whole file.
_LARGE_SHARE = 0.2


class _Loss(NamedTuple):
    rows: Ints
    reason: str
    option: str | None
    advice: str
    remedy: Remedy | None


class Rows:
    """The rows still in use, and a note for each reason to leave some out."""

    def __init__(self, table: Table, dropped: tuple[int, ...]) -> None:
        self.table = table
        self.used = np.ones(len(table.frame), dtype=bool)
        self.notes: list[Note] = []
        self._losses: list[_Loss] = []
        if beyond := [row for row in dropped if not 1 <= row <= len(self.used)]:
            rows = f"The table has rows 1 to {len(self.used):,}"
            raise TableError(f"{rows}, so row {beyond[0]:,} cannot be left out.", "drop-rows")
        if dropped:
            rows_asked = np.unique(dropped) - 1
            self.used[rows_asked] = False
            asked = f"Left out {wording.count(len(rows_asked), 'row')} as asked"
            self.notes.append(Note(f"{asked}: {table.place(rows_asked)}.", option="drop-rows"))

    def leave_out(
        self,
        rows: Bools,
        reason: str,
        option: str | None = None,
        advice: str = "",
        remedy: Remedy | None = None,
    ) -> None:
        """Stop using `rows`. They count as lost only if there is `advice` on how to keep them."""
        if len(newly := np.flatnonzero(rows & self.used)):
            what = f"{wording.count(len(newly), 'row')} with {reason}"
            self.notes.append(Note(f"Left out {what}: {self.table.place(newly)}.", True, option))
            self.used[newly] = False
            if advice:
                self._losses.append(_Loss(newly, reason, option, advice, remedy))

    def remaining(self) -> Ints:
        if not self.used.any():
            last = self.notes[-1]
            advice = f" {self._losses[-1].advice}" if self._losses else ""
            remedy = self._losses[-1].remedy if self._losses else None
            raise TableError(f"No row is left to cluster. {last.text}{advice}", last.option, remedy)
        return np.flatnonzero(self.used)

    def loss_notes(self) -> list[Note]:
        """Warn beside the verdict if a large share of the rows was left out."""
        lost, kept = sum(len(loss.rows) for loss in self._losses), int(self.used.sum())
        if lost < max(2, _LARGE_SHARE * (lost + kept)):
            return []
        rows, reason, option, advice, remedy = max(self._losses, key=lambda loss: len(loss.rows))
        were = "was" if len(rows) == 1 else "were"
        text = (
            f"Only {kept:,} of {lost + kept:,} rows are used, and the result says nothing about "
            f"the others: {len(rows):,} {were} left out with {reason} ({self.table.place(rows)})."
        )
        return [Note.of_doubt(f"{text} {advice}", option, remedy)]
