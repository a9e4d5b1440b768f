"""The kinds of value that a setting can take, and how each is written as text and read back."""

import json
import math
import re
from argparse import ArgumentTypeError, BooleanOptionalAction
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ipviz.tables import Dataset, row_numbers
from ipviz.tables.notes import quote

AUTO_K = "auto"
_NUMBER = r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*"
_LONGEST_QUOTE = 40


class Parser(NamedTuple):
    """How one kind of value travels in a link, and how the command takes it."""

    # It gets the text and the data, if there is any yet. Its ValueError says what was expected.
    read: Callable[[str, Dataset | None], Any]
    write: Callable[[Any], str] = str
    # Keyword arguments for argparse's `add_argument`.
    flag_options: Mapping[str, Any] = {}
    # It turns what argparse has collected into the setting's value.
    from_flag: Callable[[Any], Any] = lambda value: value


class Parameters:
    """Reads settings that came from outside as text. A bad one gives None, and leaves a notice."""

    def __init__(self, query: Mapping[str, str], origin: str = "link") -> None:
        self.query, self.origin = query, origin
        self.notices: list[str] = []

    def read(self, key: str, parser: Parser, dataset: Dataset | None = None) -> Any:
        try:
            return parser.read(self.query[key], dataset) if key in self.query else None
        except ValueError as error:
            self.ignore(key, str(error))
            return None

    def choice(self, key: str, allowed: Collection[str]) -> str | None:
        return self.read(key, choice(allowed))

    def number(self, key: str, kind: type, low: int, high: float = math.inf) -> Any:
        return self.read(key, number(kind, low, high))

    def ignore(self, key: str, reason: str) -> None:
        value = self.query[key]
        value = value if len(value) <= _LONGEST_QUOTE else f"{value[:_LONGEST_QUOTE]}…"
        self.notices.append(f"The {self.origin}'s {key}={value} was ignored: {reason}.")


def choice(allowed: Collection[str]) -> Parser:
    def read(text: str, _: Dataset | None) -> str:
        if text not in allowed:
            raise ValueError(f"it must be one of {', '.join(allowed)}")
        return text

    return Parser(read, flag_options={"choices": list(allowed)})


def number(
    kind: type,
    low: int,
    high: float = math.inf,
    *,
    high_for: Callable[[Dataset], int] | None = None,
) -> Parser:
    """An `int` or a `float` in a range. Where the data sets the top, `high_for` gives it."""

    def read(text: str, dataset: Dataset | None) -> Any:
        top = high_for(dataset) if high_for and dataset else high
        try:
            if low <= (value := kind(text)) <= top and value != math.inf:
                return value
        except ValueError:
            pass
        span = f"from {low} up" if top == math.inf else f"from {low} to {top:,}"
        raise ValueError(f"it must be a {'whole number' if kind is int else 'number'} {span}")

    return Parser(read, flag_options={"type": kind})


def _as_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda scalar: scalar.item())


def read_list(text: str, read_item: Callable[[Any], Any]) -> tuple[Any, ...]:
    try:
        return tuple(map(read_item, json.loads(text)))
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise ValueError("it is not a list that suits this data") from None


def _read_points(text: str, dataset: Dataset | None) -> tuple[int, ...] | None:
    return read_list(text, range(dataset.n_points if dataset else 0).index) or None


def _read_sizes(text: str, dataset: Dataset | None) -> Any:
    def pair(given: Any) -> tuple[Any, float]:
        label, size = given
        # Settings are the keys of caches, so a label that cannot be hashed is refused.
        hash(label)
        return label, float(size)

    if text.startswith("["):
        return read_list(text, pair) or None
    return number(float, 0).read(text, dataset)


def _read_switch(text: str, dataset: Dataset | None) -> bool:
    return choice(("true", "false")).read(text, dataset) == "true"


TEXT = Parser(lambda text, _: text)
SWITCH = Parser(_read_switch, _as_json, {"action": BooleanOptionalAction})
POINTS = Parser(_read_points, _as_json)
SIZES = Parser(_read_sizes, _as_json)
COLUMN = TEXT._replace(flag_options={"metavar": "COLUMN"})
COLUMNS = Parser(
    lambda text, _: read_list(text, str),
    _as_json,
    {"action": "append", "metavar": "COLUMNS"},
    from_flag=tuple,
)
VALUES = COLUMNS._replace(
    flag_options={"action": "append", "metavar": "VALUE[,VALUE]"},
    from_flag=lambda texts: tuple(value.strip() for text in texts for value in text.split(",")),
)
ROWS = Parser(
    lambda text, _: row_numbers([text]),
    lambda rows: ",".join(map(str, rows)),
    {"action": "append", "metavar": "ROWS"},
    from_flag=row_numbers,
)


def number_or_auto(text: str) -> int | str:
    try:
        return AUTO_K if text.strip().lower() == AUTO_K else int(text)
    except ValueError:
        raise ArgumentTypeError(f"give a whole number or {AUTO_K}, not {quote(text)}") from None


def rows_or_share(text: str) -> int | Fraction:
    if re.fullmatch(r"\s*[0-9]+\s*", text):
        return int(text)
    if (found := re.fullmatch(f"{_NUMBER}%", text)) and Fraction(found[1]) <= 100:
        return Fraction(found[1]) / 100
    raise ArgumentTypeError(
        f"give a number of rows or a share, such as 40 or 5%, not {quote(text)}"
    )


def share(text: str) -> float:
    found = re.fullmatch(f"{_NUMBER}(%?)", text)
    # A bare 0.1 could mean 10%, or a tenth of one percent.
    if not found or (not found[2] and 0 < float(found[1]) < 1):
        raise ArgumentTypeError(f"give a percentage, such as 10%, not {quote(text)}")
    return float(found[1]) / 100


def size(text: str) -> float:
    if not re.fullmatch(f"{_NUMBER}([eE][+-]?[0-9]{{1,2}})?", text):
        advice = ", and for a share use --keep-sizes" if "%" in text else ""
        raise ArgumentTypeError(f"give a number of rows, such as 40, not {quote(text)}{advice}")
    return float(text)
