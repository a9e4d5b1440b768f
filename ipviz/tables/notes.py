"""Telling the user how their data was read. All of it is plain text, and may quote their own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

_LONGEST_QUOTE = 60


class Remedy(NamedTuple):
    """What would put a warning right: a button's label, and the value to give one setting."""

    label: str
    setting: str
    value: Any
    # Whether the setting is one of `ReadOptions`, and not of `Choices`.
    rereads: bool = False


class Note(NamedTuple):
    """A sentence or two. `option` names the setting that overrides what it reports."""

    text: str
    warning: bool = False
    option: str | None = None
    # Whether the file may have been misread so badly that this must stand beside any verdict.
    doubt: bool = False
    remedy: Remedy | None = None

    @classmethod
    def of_doubt(cls, text: str, option: str | None, remedy: Remedy | None = None) -> Note:
        return cls(text, warning=True, option=option, doubt=True, remedy=remedy)


class TableError(ValueError):
    """Data that cannot be read as it is. `option` names the setting that may help."""

    def __init__(
        self, message: str, option: str | None = None, remedy: Remedy | None = None
    ) -> None:
        super().__init__(message)
        self.option, self.remedy = option, remedy


def quote(text: object) -> str:
    """Put the user's text in quotes, on one line, without control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return f"'{shown[:_LONGEST_QUOTE]}…'" if len(shown) > _LONGEST_QUOTE else f"'{shown}'"


def listing(items: Sequence[str], most: int = 8, total: int | None = None) -> str:
    """'a, b and c', or 'a, b and 12 more'. Give `total` if `items` is only the first few."""
    shown = list(items[:most])
    if (rest := (total or len(items)) - len(shown)) > 0:
        shown.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted_listing(items: Iterable[object], most: int = 8) -> str:
    return listing([quote(item) for item in items], most)
