"""Orange's ways to declare columns: rows of types and flags, or letters before a name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ipviz.tables.reading.columns import CLASSES, DATES, META, TEXT, WEIGHTS
from ipviz.tables.reading.numbers import is_missing, looks_numeric

_TYPES = {
    **dict.fromkeys(("c", "continuous", "numeric", "")),
    **dict.fromkeys(("d", "discrete", "categorical", "s", "string", "text", "basket"), TEXT),
    **dict.fromkeys(("t", "time"), DATES),
}
_FLAGS = {
    **dict.fromkeys(("c", "class"), CLASSES),
    **dict.fromkeys(("m", "meta", "i", "ignore"), META),
    **dict.fromkeys(("w", "weight"), WEIGHTS),
}
_PREFIX = re.compile(r"([cimw]?[CDST]|[CDST]?[cimw])#(\S.*)")


def declaring_rows(below: Sequence[list[str]], no_flags: bool) -> tuple[int, dict[int, str]]:
    """How many of the rows below the names declare columns, and what each column is.

    `no_flags` says that a blank line stands where the flags would.
    """
    if len(below) < 3:
        return 0, {}
    if len(below[1]) > 3 and "class" in below[1][:-1] and not _are_flags(below[1]):
        # A column of remarks was added beside the table, through all its rows.
        below = [row[: len(below[1]) - 1] for row in below]
    types = below[0] if _are_types(below[0]) else []
    flags = below[bool(types)] if _are_flags(below[bool(types)]) else []
    count = bool(types) + bool(flags)
    numeric = [at for at, cell in enumerate(types) if cell and _TYPES.get(cell, TEXT) is None]
    first = dict(enumerate(below[count]))
    holds = all(
        looks_numeric(cell) or is_missing(cell) for cell in (first.get(at, "") for at in numeric)
    )
    # Single letters may be data, or units such as s and m, so more evidence is needed.
    spelled = any(len(word) > 1 and word in _FLAGS for cell in flags for word in cell.split())
    spelled |= any(cell in ("discrete", "continuous") for cell in types)
    spelled |= no_flags and "d" in types
    if not spelled and not (numeric and holds):
        return 0, {}
    kinds = {at: kind for at, cell in enumerate(types) if (kind := _TYPES.get(cell, TEXT))}
    for at, cell in enumerate(flags):
        kinds.update((at, _FLAGS[word]) for word in cell.split() if word in _FLAGS)
    return count, kinds


def without_prefixes(names: list[str]) -> tuple[list[str], dict[int, str]]:
    """Strip the prefixes from names such as 'cD#kind', and return what they declare."""
    kinds: dict[int, str] = {}
    plain = list(names)
    for at, name in enumerate(names):
        if found := _PREFIX.fullmatch(name):
            plain[at] = found[2]
            for letter in sorted(found[1]):
                if kind := (_TYPES if letter.isupper() else _FLAGS)[letter.lower()]:
                    kinds[at] = kind
    return plain, kinds


def _are_types(row: list[str]) -> bool:
    """Whether a row holds types. A discrete column may list its values in place of a type."""
    known = [cell in _TYPES or " " in cell for cell in row]
    return all(known) and any(cell in _TYPES for cell in row if cell)


def _are_flags(row: list[str]) -> bool:
    words = [word for cell in row for word in re.split(r"(?<!\\) +", cell) if word]
    return bool(words) and all(word in _FLAGS or re.match(r"\w[^=]*=", word) for word in words)
