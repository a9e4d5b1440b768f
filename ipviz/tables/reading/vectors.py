"""Columns with a list of numbers in each cell, such as embeddings, as JSON or NumPy writes them."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ipviz.arrays import Floats
from ipviz.tables import limits
from ipviz.tables.escaping import is_text, to_arrow
from ipviz.tables.notes import quote
from ipviz.tables.reading import pace
from ipviz.tables.reading.numbers import MISSING_TEXT

_NUMBER = r"(?:np\.\w+\()?(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN|null|None)\)?"
# The start of a list with at least two numbers, perhaps inside array(...) or tensor(...).
_START = re.compile(rf"\s*(?:\w+\()?[\[({{]+\s*{_NUMBER}(?:\s*,\s*|\s+){_NUMBER}\s*[-\d\s,\])}}]")
# What Python prints around the numbers, in a list of NumPy's scalars or an array's repr.
_WRAPPING = r"[A-Za-z_][\w.]*\(|,\s*\w+=[^)]*|\)"
_BRACKETS = "[](){} \t\r\n"
_SAMPLE = 20
_BYTES_AT_ONCE = 4_000_000


class Vectors(NamedTuple):
    """A column read as vectors."""

    # One row for each cell, with NaN throughout where the cell is missing or at fault.
    values: Floats
    # The first row that has no proper vector, and what is wrong with it.
    fault: tuple[int, str] | None
    # Whether most lists have one length, unlike lists of tags or of visits.
    is_regular: bool


def looks_like_vector(cell: str) -> bool:
    return _START.match(cell) is not None and cell.rstrip().endswith(("]", ")", "}"))


def holds_vectors(column: pd.Series) -> bool:
    """Whether most cells, in a sample, are lists of numbers."""
    if not is_text(column):
        return False
    cells = to_arrow(column)
    first = cells[:_SAMPLE].to_pylist() + cells[_SAMPLE :: len(cells) // _SAMPLE + 1].to_pylist()
    first = [cell for cell in first if cell not in (*MISSING_TEXT, "[]", None)]
    return sum(map(looks_like_vector, first)) > len(first) / 2


def read_vectors(column: pd.Series) -> Vectors | None:
    if not holds_vectors(column):
        return None
    cells = to_arrow(column).fill_null("")
    step = max(1, _BYTES_AT_ONCE * len(cells) // cells.nbytes)
    starts = pace.each(range(0, len(cells), step), "Reading vectors")
    numbers, sizes, faults = zip(*(_parse(cells[at : at + step], at) for at in starts), strict=True)
    lengths, flat = np.concatenate(sizes), np.concatenate(numbers)
    width = int(np.bincount(lengths, lengths > 0).argmax())
    limits.check_shape(len(cells), width)
    fits = lengths == width
    values = np.full((len(cells), width), np.nan)
    values[fits] = (flat if fits.all() else flat[np.repeat(fits, lengths)]).reshape(-1, width)
    values[~np.isfinite(values).all(axis=1)] = np.nan
    fault = next(filter(None, faults), None)
    if fault is None and len(ragged := np.flatnonzero(~fits & (lengths > 0))):
        fault = int(ragged[0]), f"has length {lengths[ragged[0]]:,}, but others have {width:,}"
    return Vectors(values, fault, fits.sum() >= np.count_nonzero(lengths) * 2 / 3)


def _parse(cells: pa.Array, offset: int) -> tuple[Floats, np.ndarray, tuple[int, str] | None]:
    """Return all numbers end to end, how many each cell has, and the first fault."""
    missing = pc.is_in(cells, pa.array([*MISSING_TEXT, "None"], cells.type))
    cells = pc.if_else(missing, "", cells) if missing.true_count else cells
    if pc.any(pc.ends_with(cells, ")")).as_py() or pc.any(pc.ends_with(cells, ")]")).as_py():
        cells = pc.replace_substring_regex(cells, _WRAPPING, "")
    bare = pc.ascii_trim(cells, _BRACKETS)
    bare = pc.if_else(pc.equal(bare, ""), None, bare)
    lists = pc.split_pattern(bare, ", ")
    try:
        # Nearly all files are written by JSON or Python, and need no more than this.
        lists.flatten()[:_SAMPLE].cast(pa.float64())
        return lists.flatten().cast(pa.float64()).to_numpy(), _lengths(lists), None
    except pa.ArrowInvalid:
        lists = pc.ascii_split_whitespace(
            pc.ascii_trim_whitespace(pc.replace_substring(bare, ",", " "))
        )
    words = lists.flatten()
    try:
        return words.cast(pa.float64()).to_numpy(), _lengths(lists), None
    except pa.ArrowInvalid:
        numbers = pd.to_numeric(words.to_pandas(), errors="coerce").to_numpy(dtype=float)
    gaps = pc.is_in(pc.ascii_lower(words), pa.array(["nan", "null", "none", "na"], words.type))
    fault = None
    if len(wrong := np.flatnonzero(np.isnan(numbers) & ~gaps.to_numpy(zero_copy_only=False))):
        word, row = (
            words[wrong[0]].as_py(),
            np.cumsum(_lengths(lists)).searchsorted(wrong[0], "right"),
        )
        problem = f"holds {quote(word)}, which is not a number"
        if word == "...":
            problem = "was cut short with '...' when it was printed. Save it with .tolist()"
        fault = offset + int(row), problem
    return numbers, _lengths(lists), fault


def _lengths(lists: pa.Array) -> np.ndarray:
    return pc.list_value_length(lists).fill_null(0).to_numpy().astype(np.int64)
