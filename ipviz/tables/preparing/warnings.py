"""The warnings that must stand beside any verdict on a data set."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ipviz.tables.notes import Note
from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.preparing.measuring import distances_from
from ipviz.tables.preparing.outliers import lone_rows


def reading_warnings(dataset: Dataset, labels: ArrayLike | None = None) -> tuple[Note, ...]:
    """List the signs that the file was misread.

    Given a label for each point, it also finds far rows that have a cluster to themselves.
    """
    found = [note for note in dataset.notes if note.doubt]
    table, dropped = dataset.source, dataset.choices.drop_rows
    if labels is not None and table is not None and not (table.generated or table.is_doubtful):
        remedies = [note.remedy for note in found if note.remedy]
        named = {row for each in remedies if each.setting == "drop_rows" for row in each.value}
        lone = lone_rows(
            dataset.rows,
            np.asarray(labels),
            lambda point, others: distances_from(dataset.X, point, others, dataset.metric),
        )
        found += [far.note(table, dropped) for far in lone if far.rows[0] + 1 not in named]
    return tuple(found)
