"""The CSV files that users take away: a result, and a run's steps.

A result is the input table, then the clustering and its audit. Later releases must reopen it, so
columns may be added after these but never renamed or reordered. Files are written so that a
spreadsheet opens them properly: in UTF-8 with a byte-order mark, and with no live formulas.
"""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from ipviz.arrays import Ints
from ipviz.run import Run
from ipviz.stability.findings import Audit
from ipviz.stability.timeline import Timeline
from ipviz.tables.escaping import as_text, is_formula, to_arrow
from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.reading.table import (
    ESTIMATE_COLUMNS,
    NO_SETTINGS,
    REPAIR_COLUMNS,
    RESULT_COLUMNS,
    SETTINGS_COLUMN,
    SILHOUETTE_COLUMN,
)


def result_csv(
    dataset: Dataset, labels: ArrayLike, audit: Audit, previous: ArrayLike | None = None
) -> bytes:
    """A result as the first releases wrote it. Downloads use `ipviz.job.results` instead."""
    return csv_bytes(*result_table(dataset, labels, audit, previous))


def result_table(
    dataset: Dataset,
    labels: ArrayLike,
    audit: Audit,
    previous: ArrayLike | None = None,
    settings: Sequence[str] = (),
) -> tuple[pd.DataFrame, list[str]]:
    """The cells of the result CSV, and its header. `previous` are the labels before a repair.

    `settings` are the first cells of that column. `ipviz.job.results` writes and reads them.
    """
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
    if settings:
        wanted += (SILHOUETTE_COLUMN, SETTINGS_COLUMN)
        values += [audit.silhouette, NO_SETTINGS]
    added = dict(zip(wanted, values, strict=True))
    table, header = with_added_columns(dataset.table, dataset.header, dataset.rows, added)
    if settings:
        rest = [NO_SETTINGS] * (len(table) - len(settings))
        table[table.columns[-1]] = as_text(pd.Series([*settings, *rest]))
    return table, header


def with_added_columns(
    table: pd.DataFrame, header: Sequence[str] | None, rows: Ints, added: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """A table and its header with more columns, which have values for `rows` and are else empty."""
    taken = {name.casefold() for name in table.columns}
    names = [_free_name(name, taken) for name in added]
    columns = pd.DataFrame(dict(zip(names, added.values(), strict=True))).set_index(rows)
    table = table.reset_index(drop=True)
    joined = pd.concat([table, columns.reindex(table.index)], axis=1)
    return joined, [*(header or table.columns), *names]


def _free_name(name: str, taken: set[str]) -> str:
    """The name, with _2, _3, ... after it if the input already uses it."""
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(free for free in itertools.chain([name], numbered) if free not in taken)


def file_stem(title: str) -> str:
    """Turn a title into the first part of a file's name."""
    words = re.findall(r"\w+", re.sub(r"(\.\w{1,7})+$", "", title).lower())
    return "-".join(words)[:60] or "ipviz"


def steps_csv(dataset: Dataset, run: Run, timeline: Timeline) -> bytes:
    """One row a step. For a move, the clusters are those left and joined."""
    steps, names = run.steps, run.cluster_names

    def cluster(index: int) -> list[str]:
        return [str(names[s.clusters[index]]) if len(s.clusters) > index else "" for s in steps]

    low, high = np.array([step.band or (np.nan, np.nan) for step in steps]).T
    table = {
        "step": np.arange(len(steps)),
        "kind": [step.kind for step in steps],
        "point": [dataset.names[s.details["point"]] if "point" in s.details else "" for s in steps],
        "first_cluster": cluster(0),
        "second_cluster": cluster(1),
        "points_changed": [len(step.points) for step in steps],
        "potential": [step.potential for step in steps],
        "potential_low": low,
        "potential_high": high,
        "potential_estimated": [str(step.estimated) for step in steps],
        "worst_violation": timeline.worst,
        "envious_points": timeline.n_envious,
        "envy_estimated": str(timeline.estimated),
        "sentence": [step.describe(dataset.names, names) for step in steps],
    }
    return csv_bytes(pd.DataFrame(table))


# In many countries Excel starts a new cell at a semicolon, and readers take # for a comment.
_NEEDS_QUOTES = r'[",;\t\r\n]|^\s*#|^ '
_SURELY_PLAIN = r'^(?:-?[0-9.]*|[0-9A-Za-z][^",;\t\r\n]*)$'
_CELLS_AT_ONCE = 1_000_000
_TEXT = pa.large_string()


def csv_bytes(frame: pd.DataFrame, header: Sequence[str] | None = None) -> bytes:
    """The frame as a CSV file, without its index; `header` replaces its column names."""
    return b"".join(csv_chunks(frame, header))


def csv_chunks(
    frame: pd.DataFrame, header: Sequence[str] | None = None, *, mark: bool = True
) -> Iterator[bytes]:
    """`csv_bytes` in pieces, to write a large file with little memory; `mark` is the BOM."""
    names = pa.array([str(name) for name in (frame if header is None else header)], _TEXT)
    yield codecs.BOM_UTF8 * mark + ",".join(_escaped(names).to_pylist()).encode() + b"\n"
    columns = [to_arrow(column) for _, column in frame.items()]
    block = max(1, _CELLS_AT_ONCE // max(1, len(columns)))
    for start in range(0, len(frame), block):
        yield _lines([column[start : start + block] for column in columns])


def _lines(columns: list[pa.Array]) -> bytes:
    # Arrow writes the shortest digits that read back exactly. One pass over all the cells keeps
    # wide tables as quick as long ones.
    cells = _escaped(pa.concat_arrays([column.cast(_TEXT) for column in columns]).fill_null(""))
    height = len(columns[0])
    escaped = [cells[start : start + height] for start in range(0, len(cells), height)]
    lines = pc.binary_join_element_wise(*escaped, pa.scalar(",", _TEXT))
    return "\n".join([*lines.to_pylist(), ""]).encode()


def _escaped(cells: pa.Array) -> pa.Array:
    special = pc.invert(pc.match_substring_regex(cells, _SURELY_PLAIN))
    if not pc.any(special).as_py():
        return cells
    text = cells.filter(special)
    text = pc.if_else(is_formula(text), _between("'", text, ""), text)
    quoted = _between('"', pc.replace_substring(text, '"', '""'), '"')
    text = pc.if_else(pc.match_substring_regex(text, _NEEDS_QUOTES), quoted, text)
    return pc.replace_with_mask(cells, special, text)


def _between(before: str, cells: pa.Array, after: str) -> pa.Array:
    first, last, nothing = (pa.scalar(text, _TEXT) for text in (before, after, ""))
    return pc.binary_join_element_wise(first, cells, last, nothing)
