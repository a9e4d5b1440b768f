"""The result CSV: the input table, then the clustering and its audit.

This is a saved format. Later releases must reopen what earlier ones wrote, so columns may be
added after these but never renamed or reordered.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz.tables.dataset import Dataset
from ipviz.tables.writer import csv_bytes

if TYPE_CHECKING:
    from ipviz.stability.audit import Audit

RESULT_COLUMNS = (
    "cluster",
    "violation",
    "envious",
    "envied_cluster",
    "own_distance",
    "other_distance",
)
ESTIMATE_COLUMNS = ("estimated", "violation_standard_error", "max_violation_bound")


def result_csv(dataset: Dataset, labels: ArrayLike, audit: Audit) -> bytes:
    """Every input row and column, in order, with each point's cluster and envy."""
    return csv_bytes(*result_table(dataset, labels, audit))


def result_table(
    dataset: Dataset, labels: ArrayLike, audit: Audit
) -> tuple[pd.DataFrame, list[str]]:
    """The cells of the result CSV, and its header."""
    labels = np.asarray(labels)
    if len(labels) != dataset.n_points:
        raise ValueError(f"There are {dataset.n_points:,} points but {len(labels):,} labels.")
    has_other = np.isfinite(audit.other)
    values: list[Any] = [
        pd.Series(labels).astype("str"),
        audit.violation,
        pd.Series(audit.envious).astype("str"),
        pd.Series(audit.envied).astype("str").where(has_other),
        audit.own,
        np.where(has_other, audit.other, np.nan),
    ]
    if audit.estimated:
        values += ["True", audit.uncertainty, audit.max_violation_bound]
    names = _free_names(RESULT_COLUMNS + ESTIMATE_COLUMNS, dataset.table.columns)[: len(values)]
    added = pd.DataFrame(dict(zip(names, values, strict=True))).set_index(dataset.rows)
    table = dataset.table.reset_index(drop=True)
    header = [*(dataset.header or table.columns), *names]
    return pd.concat([table, added.reindex(table.index)], axis=1), header


def _free_names(names: tuple[str, ...], taken: pd.Index) -> list[str]:
    """The names, all with the same suffix (_2, _3, ...) if the input already uses one of them."""
    used = {name.casefold() for name in taken}
    free, number = list(names), 1
    while used.intersection(free):
        number += 1
        free = [f"{name}_{number}" for name in names]
    return free
