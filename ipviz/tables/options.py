"""Overrides for every guess. None always means "work it out"."""

from dataclasses import dataclass

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
MISSING_RULES = ("leave-out", "impute")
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
    # How many lines or sheet rows lie above the table.
    skip: int | None = None
    matrix: bool | None = None
    keep_totals: bool = False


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
    scaling: str | None = None
    metric: str | None = None
    missing: str | None = None
    noise: str = "leave-out"


def require_one_of(setting: str, value: str | None, allowed: tuple[str, ...]) -> None:
    if value is not None and value not in allowed:
        raise ValueError(f"'{setting}' must be one of {', '.join(allowed)}; it is '{value}'.")
