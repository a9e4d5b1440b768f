"""The two saved formats of a sketch, which later releases must keep opening.

A CSV has the columns ``name``, ``x``, ``y``, ``aggregate`` and ``alpha``, then those of the result
CSV, and last ``ipviz_drawing``: JSON with the title, and the clusters in the order of their
colours. Only the coordinates are required.

A link has the version, a full stop, and a JSON object, compressed by zlib and written in URL-safe
base64 without padding. zlib's checksum tells a damaged link from a whole one. docs/teaching.md
lists the object's keys.
"""

import base64
import json
import math
import zlib
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.job.results import result_table
from ipviz.stability.aggregates import AGGREGATES, checked_aggregate
from ipviz.tables import NO_COLUMN, Choices, ReadOptions, Table, prepare, read_table
from ipviz.tables.notes import quoted_listing
from ipviz.tables.results import csv_bytes
from ipviz.viewer.board.sketch import LARGEST_COORDINATE, MOST_CLUSTERS, MOST_POINTS, Sketch

# A column with one of these names holds the clusters. The first that a file has is taken.
CLUSTER_COLUMNS = ("cluster", "label", "group", "class", "clusters", "labels", "groups")
DRAWING_COLUMN = "ipviz_drawing"

_VERSION = "1"
# Web servers commonly refuse an address of more than 8,192 characters.
LONGEST_LINK = 6_000
_MOST_BYTES = 100_000
_DAMAGED = "It is damaged: perhaps the link was cut short."


def sketch_csv(sketch: Sketch) -> bytes:
    """Write the sketch as a CSV, which the Data page and the command line can read too."""
    dataset = sketch.dataset()
    table = dataset.table[["name", "x", "y"]].assign(aggregate=sketch.aggregate, alpha=sketch.alpha)
    cells, header = result_table(replace(dataset, table=table), sketch.labels, sketch.audit())
    look = json.dumps({"title": sketch.title, "clusters": sketch.clusters}, ensure_ascii=False)
    return csv_bytes(cells.assign(**{DRAWING_COLUMN: look}), [*header, DRAWING_COLUMN])


def read_sketch(data: bytes, title: str) -> tuple[Sketch, list[str]]:
    """Return the sketch in a file, and a warning for each thing that was left out or assumed."""
    table = read_table(data, title, ReadOptions(matrix=False, keep_totals=True))
    clusters = table.saved.cluster if table.saved else _column(table, *CLUSTER_COLUMNS)
    choices = Choices(
        features=_axes(table, clusters),
        names=_column(table, "name"),
        group=NO_COLUMN,
        labels=clusters or NO_COLUMN,
        scaling="none",
        metric="euclidean",
        noise="cluster",
    )
    # Without `saved`, nothing tries to work out which settings made the file's results.
    dataset = prepare(replace(table, saved=None), choices)
    # The Data page's own warnings offer choices that the Sandbox does not have.
    missing = np.setdiff1d(np.arange(len(table.frame)), dataset.rows)
    warnings = []
    if len(missing):
        needed = "two numbers and a cluster" if clusters else "two numbers"
        warnings.append(
            f"Left out {wording.count(len(missing), 'row')} of {len(table.frame):,} "
            f"({table.place(missing)}), because a point needs {needed}."
        )
    warnings += [note.text for note in table.notes if note.warning]
    if clusters is None:
        warnings.append("There is no column 'cluster', so every point starts in cluster 0.")
    labels = dataset.categories(clusters) if clusters else ["0"] * dataset.n_points
    sketch = replace(Sketch.of(title, dataset.X, labels, dataset.names), left_out=len(missing))
    if column := _column(table, DRAWING_COLUMN):
        sketch = _with_saved_look(sketch, str(dataset.categories(column)[0]))
    if column := _column(table, "aggregate"):
        sketch = replace(sketch, aggregate=checked_aggregate(dataset.categories(column)[0]))
    if column := _column(table, "alpha"):
        sketch = replace(sketch, alpha=_alpha(dataset.column(column)[0]))
    return sketch, warnings


def _with_saved_look(sketch: Sketch, saved: str) -> Sketch:
    """Restore the title and colours. A cluster that was typed into the file since comes last."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        look = json.loads(saved)
        clusters = tuple(dict.fromkeys([*look["clusters"], *sketch.labels]))
        _check_texts([look["title"], *clusters])
        if len(clusters) <= MOST_CLUSTERS:
            codes = np.array([clusters.index(label) for label in sketch.labels], dtype=np.int64)
            return replace(sketch, title=look["title"], clusters=clusters, codes=codes)
    return sketch


def _check_texts(texts: list[Any]) -> None:
    """Raise for anything but text, and for half a surrogate pair, which no file could hold."""
    "".join(texts).encode()


def _column(table: Table, *wanted: str) -> str | None:
    by_name = {name.casefold(): name for name in table.columns}
    return next((by_name[name] for name in wanted if name in by_name), None)


def _axes(table: Table, clusters: str | None) -> tuple[str, ...]:
    across, up = _column(table, "x"), _column(table, "y")
    if across and up:
        if wordy := [name for name in (across, up) if table.columns[name].numbers is None]:
            raise ValueError(f"There are no numbers in {quoted_listing(wordy)}.")
        return across, up
    numeric = tuple(
        name
        for name, column in table.columns.items()
        if column.is_numeric and column.objection is None and name != clusters
    )
    if len(numeric) != 2:
        raise ValueError(
            "A scene needs the columns 'x' and 'y', or exactly two columns of numbers. This file "
            f"has {quoted_listing(table.columns, most=8)}. The Data page takes any table."
        )
    return numeric


def _alpha(cell: object) -> float:
    if not isinstance(cell, float) or not 1 <= cell < float("inf"):
        raise ValueError(f"The column 'alpha' must hold a number from 1 up; it has '{cell}'.")
    return float(cell)


def link_text(sketch: Sketch) -> str | None:
    """Return the sketch as text for an address, or None if it is too large for one."""
    x, y = sketch.points.T.tolist()
    names = [None if name == _usual_name(row) else name for row, name in enumerate(sketch.names)]
    content = {"title": sketch.title, "x": x, "y": y, "names": names}
    content |= {"cluster": sketch.codes.tolist(), "clusters": sketch.clusters}
    content |= {"alpha": sketch.alpha, "aggregate": sketch.aggregate}
    plain = json.dumps(content, separators=(",", ":")).encode()
    text = f"{_VERSION}.{base64.urlsafe_b64encode(zlib.compress(plain, 9)).decode().rstrip('=')}"
    return text if len(text) <= LONGEST_LINK and len(plain) <= _MOST_BYTES else None


def read_link(text: str) -> Sketch:
    """Read what `link_text` wrote, or raise a `ValueError` that says what is wrong with it."""
    version, stop, packed = text.partition(".")
    if stop and version.isdecimal() and version != _VERSION:
        raise ValueError("It was made by another version of ipviz.")
    if len(text) > LONGEST_LINK:
        raise ValueError(f"It is longer than the {LONGEST_LINK:,} characters that a link may hold.")
    try:
        unpacker = zlib.decompressobj()
        data = base64.b64decode(packed + "=" * (-len(packed) % 4), b"-_", validate=True)
        content = json.loads(unpacker.decompress(data, _MOST_BYTES).decode())
        whole = version == _VERSION and unpacker.eof and _is_sketch(content)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error):
        whole = False
    if not whole:
        raise ValueError(_DAMAGED)
    names = content["names"]
    return Sketch(
        title=content["title"],
        points=np.array([content["x"], content["y"]], dtype=np.float64).T.copy(),
        names=tuple(_usual_name(row) if name is None else name for row, name in enumerate(names)),
        codes=np.array(content["cluster"], dtype=np.int64),
        clusters=tuple(content["clusters"]),
        alpha=float(content["alpha"]),
        aggregate=content["aggregate"],
    )


def _usual_name(row: int) -> str:
    return f"Point {row + 1}"


def _is_sketch(content: Any) -> bool:
    """Check the content of a link. Content of quite another shape may raise an error instead."""
    x, y, names, codes, clusters = lists = [
        content[key] for key in ("x", "y", "names", "cluster", "clusters")
    ]
    _check_texts([content["title"], *clusters, *(name for name in names if name is not None)])
    return (
        all(isinstance(each, list) for each in lists)
        and len(x) == len(y) == len(names) == len(codes) <= MOST_POINTS
        and 1 <= len(set(clusters)) == len(clusters) <= MOST_CLUSTERS
        and all(abs(value) <= LARGEST_COORDINATE for value in x + y)
        and all(type(code) is int and 0 <= code < len(clusters) for code in codes)
        and math.isfinite(content["alpha"])
        and content["alpha"] >= 1
        and content["aggregate"] in AGGREGATES
    )
