"""Parquet, Stata and .npy, whose columns have types, so nothing is guessed from how cells look."""

from __future__ import annotations

import io
import itertools
import math
import tokenize
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ipviz.arrays import Floats
from ipviz.tables import limits
from ipviz.tables.escaping import as_text, to_arrow
from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import pace
from ipviz.tables.reading.columns import DATES, INDEX, TEXT
from ipviz.tables.reading.source import Source

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SECONDS = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}


def typed_source(
    description: str,
    names: Sequence[str] | None,
    columns: Sequence[pa.Array],
    declared: Mapping[int, str] | None = None,
) -> Source:
    """Make a `Source` from Arrow columns.

    `declared` marks the index, and categories that are stored as plain numbers.
    """
    cells, stored, kinds, notes = [], {}, dict(declared or {}), []
    for at, column in enumerate(pace.each(columns, "Reading columns")):
        if pa.types.is_dictionary(column.type):
            kinds.setdefault(at, TEXT)
            column = column.dictionary_decode()
        if kinds.get(at) != TEXT and pa.types.is_duration(column.type):
            stored[at], unit = _in_one_unit(column)
            amounts = pa.array(stored[at], from_pandas=True).cast(pa.string())
            column = pc.binary_join_element_wise(amounts, unit, " ")
            notes.append(Note(f"{quote(names[at] if names else at + 1)} counts {unit}."))
        elif kinds.get(at) != TEXT and pa.types.is_decimal(column.type):
            stored[at] = column.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)
        elif (
            pa.types.is_temporal(column.type) or "period" in str(column.type).split("<")[-1].lower()
        ):
            kinds[at] = DATES
        is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
        if pa.types.is_float16(column.type):
            column = column.cast(pa.float32())
        cells.append(column if is_number and kinds.get(at, INDEX) == INDEX else _text(column))
    return Source(description, names, cells, True, stored, kinds, notes=notes)


def _in_one_unit(durations: pa.Array) -> tuple[Floats, str]:
    """Express durations as numbers, in the largest unit that needs no fractions."""
    ticks = durations.cast(pa.int64()).cast(pa.float64(), safe=False)
    seconds = ticks.to_numpy(zero_copy_only=False) / _PER_SECOND[durations.type.unit]
    whole = (unit for unit, size in _SECONDS.items() if not np.any(seconds % size > 0))
    unit = next(whole, "seconds")
    return seconds / _SECONDS[unit], unit


def _text(cells: pa.Array) -> pa.Array:
    if _is_list_of_numbers(cells.type):
        # Spelled as JSON, vectors are read like those of a CSV, and saved in the result as such.
        words = cells.cast(
            pa.large_list(
                pa.float32() if cells.type.value_type == pa.float16() else cells.type.value_type
            )
        )
        words = words.cast(pa.large_list(pa.large_string()))
        start, comma, end, nothing = (pa.scalar(s, pa.large_string()) for s in ("[", ", ", "]", ""))
        joined = pc.binary_join(words, comma)
        return pc.binary_join_element_wise(start, joined, end, nothing).fill_null("")
    if isinstance(cells.type, pa.BaseExtensionType):
        # Periods and intervals are pandas' own, and only it can spell them.
        ours = cells.type.extension_name.startswith("pandas.")
        cells = to_arrow(as_text(cells.to_pandas())) if ours else cells.storage
    try:
        text = cells.cast(pa.large_string())
    except pa.ArrowException:
        text = pa.array([_spelled(cell) for cell in cells], pa.large_string())
    if pa.types.is_timestamp(cells.type):
        for idle in (r"\.0+(Z|[+-]\d+|)$", " 00:00:00()$"):
            if pc.all(pc.match_substring_regex(text, idle)).as_py():
                text = pc.replace_substring_regex(text, idle, r"\1")
    return text.fill_null("")


def _is_list_of_numbers(kind: pa.DataType) -> bool:
    is_list = isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
    return is_list and (
        pa.types.is_floating(kind.value_type) or pa.types.is_integer(kind.value_type)
    )


def _spelled(cell: pa.Scalar) -> str | None:
    try:
        return str(cell.as_py()) if cell.is_valid else None
    except (OverflowError, ValueError):
        return "(out of range)"


def read_parquet(data: bytes, options: ReadOptions) -> Source:
    try:
        table = _load_parquet(data)
    except (pa.ArrowException, OSError, UnicodeError):
        raise TableError("The Parquet file is damaged or cut short. Copy it again.") from None
    names, columns = table.column_names, [cells.combine_chunks() for cells in table.columns]
    kinds, counted = _from_pandas(table)
    names, columns = names + list(counted), columns + list(counted.values())
    declared = {at: kinds[name] for at, name in enumerate(names) if name in kinds}
    return typed_source("Parquet", names, columns, declared)


def _load_parquet(data: bytes) -> pa.Table:
    import pyarrow.parquet as pq

    # Converting a period makes pandas register its extension types with Arrow.
    pa.array(pd.PeriodIndex([], freq="D").array)
    file = pq.ParquetFile(pa.BufferReader(data))
    limits.check_shape(file.metadata.num_rows, file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), "Unpacked, the file")
    # Repeated text is stored once, so its true size shows only while reading.
    batches: list[pa.RecordBatch] = []
    size = 0
    # Arrow cannot make one batch from two row groups if a list holds categories.
    by_group = (file.iter_batches(4096, [group]) for group in range(file.num_row_groups))
    for batch in itertools.chain.from_iterable(by_group):
        pace.report("Reading rows", sum(map(len, batches)) / max(1, file.metadata.num_rows))
        limits.check_bytes(size := size + batch.nbytes, "Unpacked, the file")
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _from_pandas(table: pa.Table) -> tuple[dict[str, str], dict[str, pa.Array]]:
    """Return the kinds of columns that pandas recorded, and the values of any named RangeIndex."""
    try:
        about: dict[str, Any] = table.schema.pandas_metadata
        categories = [each for each in about["columns"] if each["pandas_type"] == "categorical"]
        kinds = {each["field_name"]: TEXT for each in categories}
        counted = {}
        for index in about["index_columns"]:
            if isinstance(index, str):
                kinds.setdefault(index, INDEX)
            elif index["name"] and index["name"] not in table.column_names:
                numbers = range(index["start"], index["stop"], index["step"])
                if len(numbers) == len(table):
                    counted[str(index["name"])] = pa.array(numbers)
        return kinds | dict.fromkeys(counted, INDEX), counted
    except (KeyError, TypeError, ValueError, OverflowError):
        # Not written by pandas.
        return {}, {}


def read_stata(data: bytes, options: ReadOptions) -> Source:
    """A variable with value labels is a category, and every kind of missing value is a gap."""
    frame, labels = _load_stata(data)
    limits.check_shape(*frame.shape)
    cells, declared = [], {}
    for at, (_, column) in enumerate(frame.items()):
        if (words := _labelled(column, labels[at])) is not None:
            column, declared[at] = words, TEXT
        cells.append(pa.array(column) if column.dtype.kind == "M" else to_arrow(column))
    return typed_source("Stata", list(frame.columns), cells, declared)


def _load_stata(data: bytes) -> tuple[pd.DataFrame, list[dict[Any, str]]]:
    """Read the codes, and each column's labels. pandas would apply all labels or none."""
    # pandas refuses dates that are out of its range.
    for dates in (True, False):
        try:
            file: Any = pd.read_stata(io.BytesIO(data), iterator=True)
            with file:
                frame = file.read(convert_categoricals=False, convert_dates=dates)
                sets = file.value_labels()
                # No public name tells which set of labels belongs to which column.
                return frame, [sets.get(name, {}) for name in file._lbllist]
        except Exception:  # A damaged file can fail anywhere in pandas' parser, with any error.
            continue
    raise TableError("The Stata file is damaged or cut short. Copy it again, or save it as CSV.")


def _labelled(codes: pd.Series, labels: Mapping[Any, str]) -> pd.Series | None:
    """Spell out a column's codes, if most have labels. An amount may label just "Refused"."""
    present = codes.dropna().unique() if labels else []
    if sum(code in labels for code in present) <= len(present) / 2:
        return None
    words = {code: labels.get(code, f"{code:.15g}") for code in present}
    repeats = Counter(words.values())
    return codes.map({c: f"{w} ({c:.15g})" if repeats[w] > 1 else w for c, w in words.items()})


def read_npy(data: bytes, options: ReadOptions) -> Source:
    """Read an array without unpickling anything, since a pickle can run code."""
    stream = io.BytesIO(data)
    try:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran_order, dtype = read(stream)
    except (ValueError, SyntaxError, tokenize.TokenError):
        raise TableError("The .npy file is damaged. Save it again with numpy.save.") from None
    kinds = [dtype[name].kind for name in dtype.names] if dtype.names else [dtype.kind]
    if dtype.hasobject:
        raise TableError(
            "The .npy file holds pickled Python objects, which are never loaded because they can "
            "run code. Save numbers instead: numpy.save(path, X.astype(float))."
        )
    if not set(kinds) <= set("biufUSMm") or len(shape) not in ((1,) if dtype.names else (1, 2)):
        raise TableError(
            f"The array has shape {shape} and type {dtype}. It must hold real numbers, with one "
            "row a point and one column a feature."
        )
    limits.check_shape(shape[0], math.prod(shape[1:]) * len(kinds))
    if min(shape) < 0 or math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise TableError("The .npy file is cut short. Copy it again.")
    array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    array = array.reshape(shape, order="F" if fortran_order else "C")
    columns = [array[name] for name in dtype.names] if dtype.names else np.atleast_2d(array.T)
    native = (column.astype(_portable(column.dtype)) for column in columns)
    return typed_source("a NumPy array", dtype.names, [pa.array(each) for each in native])


def _portable(dtype: np.dtype) -> np.dtype:
    """The nearest type that Arrow takes."""
    if dtype.kind == "f" and dtype.itemsize not in (4, 8):
        return np.dtype(np.float64)
    if dtype.kind == "m" and np.datetime_data(dtype)[0] not in ("ms", "us", "ns"):
        return np.dtype("m8[s]")
    return np.dtype(str) if dtype.kind == "M" else dtype.newbyteorder("=")
