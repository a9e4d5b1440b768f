"""Weka's ARFF, dense or sparse, with comments and row weights."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ipviz.tables.notes import TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading.columns import DATES, TEXT, WEIGHTS
from ipviz.tables.reading.formats import unread
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.layout import Layout
from ipviz.tables.reading.numbers import MISSING_TEXT
from ipviz.tables.reading.source import Source

WEIGHT_COLUMN = "row weight"

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_CELL = re.compile(rf"(?:^|,)\s*((?:\d+\s+)?(?:{_QUOTED})|[^,]*)")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")
# A quote opens only at the start of a value: O'Brien is a name.
_BEFORE_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{_QUOTED})|[^%])*")
_WEIGHT = re.compile(r"(.*[^\s,])[\s,]*\{\s*([^\s{},]+)\s*\}")


class _Attribute(NamedTuple):
    name: str
    # None for numbers.
    kind: str | None
    # What a sparse row means by leaving this attribute out.
    zero: str
    values: tuple[str, ...] = ()


def read_arff(text: str, options: ReadOptions) -> Source:
    """Read an ARFF file. Weights in braces after the rows become one more column."""
    numbered = enumerate(map(_uncommented, re.split(r"\r\n|\r|\n", text)), 1)
    lines = ((number, line) for number, line in numbered if line)
    attributes = []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if declared := _ATTRIBUTE.match(line):
            attributes.append(_attribute(*declared.groups()))
    weights: dict[int, str] = {}
    grid = Grid.from_rows(_rows(lines, attributes, weights))
    names = [each.name for each in attributes]
    kinds = {at: each.kind for at, each in enumerate(attributes) if each.kind}
    if weights:
        kinds[len(names)] = WEIGHTS
        names.append(WEIGHT_COLUMN)
    layout = Layout(names, np.arange(len(grid.lines)), len(names), declared=kinds)
    # A value that an attribute lists is a category, even if it is spelled NA.
    missing = {
        at: tuple(word for word in MISSING_TEXT if word not in each.values or word == "?")
        for at, each in enumerate(attributes)
    }
    return Source.from_grid("ARFF", grid, layout, separator=",", missing=missing)


def _uncommented(line: str) -> str:
    kept = _BEFORE_COMMENT.match(line) if "%" in line else None
    return (kept[0] if kept else line).strip()


def _attribute(name: str, kind: str) -> _Attribute:
    if kind.startswith("{"):
        values = tuple(map(_unquote, _split(kind[1:].split("}")[0])))
        return _Attribute(_unquote(name), TEXT, values[0], values)
    if kind.lower().startswith("relational"):
        unread.refuse("an ARFF file with tables inside its rows (a relational attribute)")
    numeric = kind.lower().startswith(("numeric", "real", "integer"))
    other = DATES if kind.lower().startswith("date") else TEXT
    return _Attribute(_unquote(name), None if numeric else other, "0")


def _rows(
    lines: Iterator[tuple[int, str]], attributes: list[_Attribute], weights: dict[int, str]
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's cells followed by its weight. Explicit weights are also put in `weights`."""
    for number, line in lines:
        if line.endswith("}") and (weighted := _WEIGHT.fullmatch(line)):
            line, weights[number] = weighted.groups()
        try:
            cells = _sparse(line, attributes) if line.startswith("{") else _split(line)
        except (ValueError, IndexError):
            cells = []
        if len(cells) != len(attributes):
            cells = _WORD.findall(line)
        if len(cells) != len(attributes) or (cells and cells[0].startswith("{")):
            raise TableError(
                f"Line {number:,} does not fit the {len(attributes):,} attributes that the ARFF "
                f"file declares: {quote(line)}."
            )
        yield number, [*map(_unquote, cells), weights.get(number, "1")]


def _sparse(line: str, attributes: list[_Attribute]) -> list[str]:
    cells = [attribute.zero for attribute in attributes]
    for entry in filter(None, _split(line.strip("{} "))):
        position, value = entry.split(maxsplit=1)
        cells[int(position)] = value
    return cells


def _split(line: str) -> list[str]:
    return [cell.strip() for cell in _CELL.findall(line)]


def _unquote(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"""\\(['"\\%])""", r"\1", cell[1:-1])
    return cell
