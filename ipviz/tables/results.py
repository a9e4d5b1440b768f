"""The result CSV: the input table, then the clustering and its audit.

This is a saved format. Later releases must reopen what earlier ones wrote, so columns may be
added after these but never renamed or reordered.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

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


class SavedResult(NamedTuple):
    """Our own columns in a file. A result that was clustered again has several sets of them."""

    # Each column of clusters, oldest first, with its column of own distances.
    clusterings: Mapping[str, str | None]
    columns: tuple[str, ...]
    estimated: bool

    @property
    def cluster(self) -> str:
        return list(self.clusterings)[-1]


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
    taken = {name.casefold() for name in dataset.table.columns}
    names = [_free_name(name, taken) for name in RESULT_COLUMNS + ESTIMATE_COLUMNS][: len(values)]
    added = pd.DataFrame(dict(zip(names, values, strict=True))).set_index(dataset.rows)
    table = dataset.table.reset_index(drop=True)
    header = [*(dataset.header or table.columns), *names]
    return pd.concat([table, added.reindex(table.index)], axis=1), header


def find_saved_result(names: Sequence[str]) -> SavedResult | None:
    """Recognise our own columns, also after a spreadsheet has moved or deleted some."""
    stems = [re.sub(r"_\d+$", "", name.casefold().replace(" ", "_")) for name in names]
    size = len(RESULT_COLUMNS)
    starts = [at for at in range(len(names)) if tuple(stems[at : at + size]) == RESULT_COLUMNS]
    clusterings: dict[str, str | None] = {}
    columns: list[str] = []
    estimated = False
    for at in starts:
        estimated = tuple(stems[at + size :][: len(ESTIMATE_COLUMNS)]) == ESTIMATE_COLUMNS
        columns += names[at : at + size + estimated * len(ESTIMATE_COLUMNS)]
        clusterings[names[at]] = names[at + RESULT_COLUMNS.index("own_distance")]
    if not starts:
        latest = dict(zip(stems, names, strict=True))
        if "cluster" not in latest or len(latest.keys() & set(RESULT_COLUMNS)) < 3:
            return None
        columns = [latest[stem] for stem in RESULT_COLUMNS + ESTIMATE_COLUMNS if stem in latest]
        clusterings[latest["cluster"]] = latest.get("own_distance")
        estimated = "estimated" in latest
    return SavedResult(clusterings, tuple(columns), estimated)


def _free_name(name: str, taken: set[str]) -> str:
    """The name, with _2, _3, ... after it if the input already uses it."""
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(free for free in itertools.chain([name], numbered) if free not in taken)
