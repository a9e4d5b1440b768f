"""A result that carries its settings: writing them into its CSV, and taking them from one.

The settings are a link's query, in the first row of the column ``ipviz_settings``. They come back
from outside, so they are used only if they are whole and reproduce the distances in the file.
"""

import re
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz.distances.metrics import METRICS
from ipviz.job.parsers import Parameters, number
from ipviz.job.settings import FIELDS, Settings, read_settings, with_values, write_settings
from ipviz.stability.findings import Audit, rows_of
from ipviz.tables import NO_COLUMN, Choices, Dataset, ReadOptions, Table, prepare, results
from ipviz.tables.preparing import restore
from ipviz.tables.reading.table import NO_SETTINGS, SavedSettings

# The other reading options describe the layout of the original file, which a result does not have.
_READING = ("decimal", "matrix", "similarity", "keep_totals", "na")
# These hold for one search only. Rows are not saved by position, since the file may be sorted.
_NOT_SAVED = ("exclude", "labels", "noise", "drop_rows", "k", "start", "max_steps")
_ROLES = ("names", "group", "weights", "pin")
_CHECKSUM = "&check="
# This says that ipviz picked the features, so that its doubts about them return with the result.
_GUESSED = "guessed"
# Excel holds at most 32,767 characters in a cell, so longer settings go on in the next rows.
_LONGEST_CELL = 30_000


def result_csv(
    dataset: Dataset,
    labels: ArrayLike,
    audit: Audit,
    previous: ArrayLike | None = None,
    search: Settings | None = None,
) -> bytes:
    """Every input row and column, with each point's cluster and envy, and the settings."""
    return results.csv_bytes(*result_table(dataset, labels, audit, previous, search))


def result_table(
    dataset: Dataset,
    labels: ArrayLike,
    audit: Audit,
    previous: ArrayLike | None = None,
    search: Settings | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The cells and the header. `previous` are the labels before a repair; `search` found them."""
    reading = dataset.source.options if dataset.source else ReadOptions()
    query = {key: text for key, text in write_settings(reading).items() if key in _READING}
    query |= write_settings(_choices_made(dataset))
    if search is not None:
        query |= write_settings(replace(search, limits=Settings().limits))
    query |= {"aggregate": rows_of(audit).aggregate, "alpha": str(float(audit.alpha))}
    query = {key: text for key, text in query.items() if key not in _NOT_SAVED}
    if dataset.features_guessed:
        query[_GUESSED] = "1"
    text = urlencode(query | {"sizes": _digest_of_sizes(labels)}, safe='[]",')
    cells = _in_cells(f"{text}{_CHECKSUM}{_digest(text)}", len(dataset.table))
    return results.result_table(dataset, labels, audit, previous, cells)


def _choices_made(dataset: Dataset) -> Choices:
    """The choices with every guess filled in, since the result file would be guessed otherwise."""
    choices = replace(
        dataset.choices,
        names=dataset.name_column or NO_COLUMN,
        group=dataset.group_column or NO_COLUMN,
        weights=dataset.weight_column or NO_COLUMN,
        pin=dataset.pin_column,
    )
    if dataset.is_matrix:
        return choices
    chosen = set(map(dataset.source.find, choices.categories)) if dataset.source else set()

    def is_category(name: str) -> bool:
        # A typed file can say that codes are categories, but in a CSV they look like amounts.
        if name in dataset.numbers or METRICS[dataset.metric].takes == "presences":
            return name in chosen
        cells = pd.Series(dataset.table[name].iloc[dataset.rows[:50]].tolist(), dtype=object)
        return name in chosen or bool(pd.to_numeric(cells.map(str), errors="coerce").notna().any())

    return replace(
        choices,
        features=dataset.feature_columns,
        categories=tuple(filter(is_category, dataset.feature_columns)),
        scaling=dataset.scaling,
        metric=dataset.metric,
    )


def _digest(text: str) -> str:
    return f"{zlib.crc32(text.encode()):08x}"


def _digest_of_sizes(labels: ArrayLike) -> str:
    """It changes when a row is added, removed or relabelled, but not on sorting or renaming."""
    return _digest(str(sorted(pd.Series(np.asarray(labels)).value_counts().tolist())))


def _in_cells(text: str, n_rows: int) -> list[str]:
    size = max(_LONGEST_CELL, -(-len(text) // n_rows))
    parts = [text[start : start + size] for start in range(0, len(text), size)]
    return parts if len(parts) == 1 else [f"part{at:04}:{part}" for at, part in enumerate(parts)]


def read_with_settings(read: Callable[[ReadOptions], Table], options: ReadOptions) -> Table:
    """Read a file. If it is a result, its saved settings become the table's defaults.

    `read` reads the file with some options. It is called again if the settings name others.
    """
    table = read(options)
    if table.saved is None or not table.saved.settings_columns:
        return table
    with suppress(ValueError):
        query = _saved_query(table, table.saved.cluster)
        saved = read_settings(Parameters(query), ReadOptions())
        # What the user asks for now comes first.
        unset = {n: v for n, v in saved.items() if getattr(options, n) == getattr(ReadOptions, n)}
        if unset := {name: value for name, value in unset.items() if name in _READING}:
            again = _with_settings(read(with_values(options, unset)))
            if (found := again.saved and again.saved.settings_for(None)) and not found.problem:
                return again
    return _with_settings(table)


def _with_settings(table: Table) -> Table:
    if table.saved is None:
        return table
    found = {}
    for clustering in table.saved.settings_columns:
        try:
            found[clustering] = _checked_settings(table, clustering)
        except _Unusable as problem:
            found[clustering] = SavedSettings(problem=str(problem))
    return replace(table, saved=table.saved._replace(settings=found))


class _Unusable(ValueError):
    """Its message completes the sentence "The settings saved in this result ..."."""


def _saved_query(table: Table, clustering: str) -> dict[str, str]:
    column = table.saved.settings_columns.get(clustering) if table.saved else None
    cells = set(table.columns[column].text.unique()) - {"", NO_SETTINGS} if column else set()
    if not cells:
        raise _Unusable("are missing")
    parts = [part.partition(":")[2] for part in sorted(cells)] if len(cells) > 1 else cells
    text, _, checksum = "".join(parts).rpartition(_CHECKSUM)
    if not text or checksum != _digest(text):
        raise _Unusable("are damaged")
    return dict(parse_qsl(text, keep_blank_values=True))


def _checked_settings(table: Table, clustering: str) -> SavedSettings:
    assert table.saved is not None
    query = _saved_query(table, clustering)
    source = Parameters({key: text for key, text in query.items() if key not in _NOT_SAVED})
    # An audit, unlike a search, may judge at an α below 1.
    alpha = source.read("alpha", number(float, 0))
    source.query = {key: text for key, text in source.query.items() if key != "alpha"}
    choices = _as_named_now(with_values(Choices(), read_settings(source, Choices())), table)
    search = {
        name: value
        for name, value in read_settings(source, Settings()).items()
        if name in vars(Settings()) and FIELDS[name].key in query
    }
    if source.notices or alpha is None:
        raise _Unusable("have a value that this version of ipviz does not know")
    # The aggregate comes first, since some algorithms exist for only one.
    search = {"aggregate": Settings.aggregate} | search | {"alpha": alpha}
    settings = SavedSettings(choices, search, features_guessed=_GUESSED in query)
    trial = replace(table, saved=table.saved._replace(settings={clustering: settings}))
    try:
        dataset = prepare(trial, Choices(labels=clustering))
    except ValueError:
        raise _Unusable("no longer fit its columns") from None
    assert dataset.labels is not None
    same_sizes = query.get("sizes") == _digest_of_sizes(dataset.labels)
    if not (same_sizes and restore.reproduces(trial, dataset)):
        raise _Unusable("no longer fit its rows, which may have been edited")
    return settings


def _as_named_now(choices: Choices, table: Table) -> Choices:
    """Follow pandas, which calls a blank header 'Unnamed: 0' and a second 'x' 'x.1'."""

    def now(name: str) -> str:
        renamed = re.sub(r"^column_(\d{1,6})$", lambda at: f"Unnamed: {int(at[1]) - 1}", name)
        renamed = re.sub(r" \((\d{1,6})\)$", lambda nth: f".{int(nth[1]) - 1}", renamed)
        return renamed if name not in table.columns and renamed in table.columns else name

    roles = {role: now(name) for role in _ROLES if (name := getattr(choices, role))}
    # These two change no distance, so deleting their columns spoils nothing.
    gone = {
        role: None for role in ("names", "group") if roles.get(role, "") not in ("", *table.columns)
    }
    features = choices.features and tuple(map(now, choices.features))
    lists = {"features": features, "categories": tuple(map(now, choices.categories))}
    return with_values(choices, roles | gone | lists)


def saved_search(dataset: Dataset) -> Mapping[str, Any]:
    """The search settings, by name, that came with the data if it is a reopened result."""
    saved = dataset.source and dataset.source.saved
    found = saved and saved.settings_for(dataset.label_column)
    return found.search if found else {}


def saved_judging(dataset: Dataset) -> tuple[str, float]:
    """The aggregate and the α by which to judge the data's labels, unless others are asked for."""
    saved = saved_search(dataset)
    return saved.get("aggregate", Settings.aggregate), saved.get("alpha", 1.0)
