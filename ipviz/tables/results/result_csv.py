"""The result CSV: the input table, then the clustering and its audit.

This is a saved format. Later releases must reopen what earlier ones wrote, so columns may be
added after these but never renamed or reordered.
"""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz.tables.escaping import as_text
from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.reading.table import ESTIMATE_COLUMNS, REPAIR_COLUMNS, RESULT_COLUMNS
from ipviz.tables.results.writer import csv_bytes

if TYPE_CHECKING:
    from ipviz.stability.findings import Audit


def result_csv(
    dataset: Dataset, labels: ArrayLike, audit: Audit, previous: ArrayLike | None = None
) -> bytes:
    """Every input row and column, in order, with each point's cluster and envy."""
    return csv_bytes(*result_table(dataset, labels, audit, previous))


def result_table(
    dataset: Dataset, labels: ArrayLike, audit: Audit, previous: ArrayLike | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """The cells of the result CSV, and its header. `previous` are the labels before a repair."""
    labels = np.asarray(labels)
    if len(labels) != dataset.n_points:
        raise ValueError(f"There are {dataset.n_points:,} points but {len(labels):,} labels.")
    has_other = np.isfinite(audit.other)
    values: list[Any] = [
        as_text(pd.Series(labels)),
        audit.violation,
        as_text(pd.Series(audit.envious)),
        as_text(pd.Series(audit.envied)).where(has_other),
        audit.own,
        np.where(has_other, audit.other, np.nan),
    ]
    if audit.estimated:
        values += ["True", audit.uncertainty, audit.max_violation_bound]
    wanted = (RESULT_COLUMNS + ESTIMATE_COLUMNS)[: len(values)]
    if previous is not None:
        wanted += REPAIR_COLUMNS
        values += [as_text(pd.Series(np.asarray(previous)))]
        values += [as_text(values[0] != values[-1])]
    taken = {name.casefold() for name in dataset.table.columns}
    names = [_free_name(name, taken) for name in wanted]
    added = pd.DataFrame(dict(zip(names, values, strict=True))).set_index(dataset.rows)
    table = dataset.table.reset_index(drop=True)
    header = [*(dataset.header or table.columns), *names]
    return pd.concat([table, added.reindex(table.index)], axis=1), header


def _free_name(name: str, taken: set[str]) -> str:
    """The name, with _2, _3, ... after it if the input already uses it."""
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(free for free in itertools.chain([name], numbered) if free not in taken)
