"""CSV that a spreadsheet opens properly: UTF-8 with a byte-order mark, and no live formulas."""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# A sign followed by nothing but a number ("-1.5e3", "-$4", "+12 %") can compute nothing.
_SIGNED_NUMBER = r"[+-](?:[0-9.,' %$€£¥\xa0’]*(?:[eE][+-]?[0-9]+)?)"
_FORMULA_START = r"'*(?:\s*[=+@-]|[\t\r])"
_CELLS_AT_ONCE = 1_000_000


def csv_bytes(frame: pd.DataFrame, header: Sequence[str] | None = None) -> bytes:
    """The frame as a CSV file, without its index; `header` replaces its column names."""
    return b"".join(csv_chunks(frame, header))


def csv_chunks(
    frame: pd.DataFrame, header: Sequence[str] | None = None, *, mark: bool = True
) -> Iterator[bytes]:
    """`csv_bytes` in pieces, to write a large file with little memory; `mark` is the BOM."""
    names = pd.Series([str(name) for name in (frame if header is None else header)], dtype="str")
    yield codecs.BOM_UTF8 * mark + ",".join(_as_cells(names)).encode() + b"\n"
    block = max(1, _CELLS_AT_ONCE // max(1, frame.shape[1]))
    for start in range(0, len(frame), block):
        yield _lines(frame.iloc[start : start + block])


def unguard(cells: pd.Series) -> pd.Series:
    """Take off the apostrophes that writing put before would-be formulas."""
    return cells.mask(cells.str.startswith("'") & _needs_guard(cells), cells.str.slice(1))


def _lines(frame: pd.DataFrame) -> bytes:
    columns = [pa.array(_as_cells(column), pa.string()) for _, column in frame.items()]
    return "\n".join([*pc.binary_join_element_wise(*columns, ",").to_pylist(), ""]).encode()


def _as_cells(column: pd.Series) -> pd.Series:
    if pd.api.types.is_any_real_numeric_dtype(column):
        return _numbers_as_text(column)
    text = column.astype("str").fillna("")
    text = text.mask(_needs_guard(text), "'" + text)
    # Semicolons and tabs are quoted too: in many countries Excel would start a new cell at them.
    quoted = '"' + text.str.replace('"', '""') + '"'
    return text.mask(text.str.contains(r'[",;\t\r\n]|^\s*#'), quoted)


def _numbers_as_text(column: pd.Series) -> pd.Series:
    # Arrow writes the shortest digits that read back exactly, many times faster than pandas.
    text = pa.array(column, from_pandas=True).cast(pa.string()).fill_null("")
    return pd.Series(text, dtype="str")


def _needs_guard(text: pd.Series) -> pd.Series:
    suspects = text.str.match(_FORMULA_START)
    if not np.any(suspects):
        return suspects
    return suspects & ~text.str.fullmatch(rf" *{_SIGNED_NUMBER}")
