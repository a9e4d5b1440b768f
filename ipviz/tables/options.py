"""Overrides for every guess. None always means "work it out"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
MISSING_RULES = ("leave-out", "impute", "zero")
NOISE_RULES = ("leave-out", "cluster")
# For a role, such as names or labels: use no column, even if one would have been guessed.
NO_COLUMN = ""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to turn a file into a table."""

    sheet: str | None = None
    encoding: str | None = None
    # A key of `SEPARATORS`, or any one character.
    separator: str | None = None
    # A key of `DECIMAL_MARKS`.
    decimal: str | None = None
    header: bool | None = None
    header_rows: int | None = None
    # How many lines or sheet rows lie above the table.
    skip: int | None = None
    matrix: bool | None = None
    # Whether each row is two names and the distance between them.
    pairs: bool | None = None
    # Whether a matrix, or a list of pairs, holds similarities.
    similarity: bool | None = None
    keep_totals: bool = False
    # Further cells that mean "missing", such as "99" or "refused".
    na: tuple[str, ...] = ()
    # Whether the points are the columns.
    transpose: bool | None = None
    # Whether the table is long, with a row for each pair of a thing and a variable.
    pivot: bool | None = None
    # Its columns of things, variables and values. Giving them implies `pivot`.
    pivot_columns: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Choices:
    """How to turn a table into points. Columns go by name, or by number from 1."""

    features: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    # Further features, each made into one 0/1 column for each of its values.
    categories: tuple[str, ...] = ()
    names: str | None = None
    group: str | None = None
    weights: str | None = None
    labels: str | None = None
    # A column that marks the rows which a repair may not move.
    pin: str | None = None
    # Rows to leave out, counted from 1.
    drop_rows: tuple[int, ...] = ()
    # Whether to leave out the rows that are 0 in every feature.
    drop_empty: bool = False
    scaling: str | None = None
    metric: str | None = None
    missing: str | None = None
    noise: str = "leave-out"


def row_numbers(texts: Iterable[str]) -> tuple[int, ...]:
    """The numbers in texts such as '1, 7' or '3-5'."""
    numbers: list[int] = []
    for part in filter(None, re.split(r"[,;\s]+", ",".join(texts))):
        span = re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise ValueError(f"Give rows by their numbers, such as 1,7 or 3-5, and not '{part}'.")
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)
    return tuple(numbers)


def require_one_of(setting: str, value: str | None, allowed: tuple[str, ...]) -> None:
    if value is not None and value not in allowed:
        raise ValueError(f"'{setting}' must be one of {', '.join(allowed)}; it is '{value}'.")
