"""Reading numbers as people type them: 1.234,5, $12, 40 %, (3.5), 7 kg.

A value may be followed by a flag ('30540 e') or a footnote mark ('17[a]'). Two questions need the
whole table and not one column: which decimal mark it uses, and whether its last rows are totals.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ipviz.arrays import Bools, Floats
from ipviz.tables.escaping import to_arrow
from ipviz.tables.notes import Note, quote, quoted_listing
from ipviz.tables.options import DECIMAL_MARKS
from ipviz.tables.reading import pace

# In a column of text, words such as "none" may be real values, so fewer count as missing.
MISSING_TEXT = ("", "?", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>")
_MISSING_NUMBER = {
    *(word.lower() for word in MISSING_TEXT),
    *("none", "nil", "missing", "n.a.", "-", "--", "–", "—", ".", "..", "...", "…", r"\n"),
}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥￥₹₩₽₺₪฿]|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR)"
_NUMBER = (
    rf"^(?P<sign>[(+-]?) ?(?P<currency>{_CURRENCY}?) ?(?P<late_sign>[(+-]?)"
    r"(?P<digits>[0-9][0-9.,' ]*[0-9]|[0-9]|[.,][0-9]+)\.?(?P<exponent>(?:[eE][+-]?[0-9]+)?)"
    r" ?(?P<unit>(?:[^0-9 ().,;|:+'\"\t-][^0-9 (),;|\t-]{0,11})?)(?P<end>[)-]?)$"
)
_PLAIN_FORMS = {
    **dict.fromkeys("\xa0\u202f\u2009", " "),
    **dict.fromkeys("−–－", "-"),
    **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
    **dict(zip("０１２３４５６７８９．，＋％’", "0123456789.,+%'", strict=True)),
}
_TO_PLAIN = str.maketrans(_PLAIN_FORMS)
_DIGITS = {
    mark: rf"^(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+{lakhs})(?:[{mark}][0-9]+)?$"
    for mark, group, lakhs in ((".", ",", "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"), (",", ".", ""))
}
_ONE_UNIT_SHARE = 0.7
# Most cells are this simple, and need none of the slower patterns.
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_HAS_DIGIT = re.compile(r"\d")

_RAISED = "¹²³⁰⁴-⁹⁽⁾ᵃ-ᵛᶜᶠʰ-ʸⁱⁿᶻª"
_REMARK = r"(?:est|prov|prel|rev)\.?"
_YEAR = rf"(?:19|20)[0-9]{{2}}(?: {_REMARK})?"
_NOTE = rf"(?:[A-Za-z]{{1,2}}(?:, ?[A-Za-z])*|[0-9]{{1,2}}|\*+|{_REMARK}|{_YEAR})"
_SIGN = (
    rf"(?:\^[a-z]|[*†‡§¶#^{_RAISED}]+|\[(?:(?:note|nb|n) )?{_NOTE}\]|\[[a-z ]+ needed\]"
    rf"|\({_NOTE}\)|@[A-Z]\b)"
)
_SIGNS = rf"^(.*[0-9%])(?: ?{_SIGN}| [0-9a-z][)/]| {_REMARK})(?:[ ,]?{_SIGN})*$"
# Letters that may be flags. Those that are more often units or multipliers (g, h, k, l, m, t, w and
# y) are left out.
_LETTERS = r"(?:[a-fijn-suvxz]{1,3}|[a-z](?:, ?[a-z])+|[ADEFPRU])"
_BARE_AMOUNT = r"[^A-Za-z]*[0-9%]"
# A flag in place of a value: not available, confidential and the like.
_GAP = r"^(?::(?: ?@?[A-Za-z]{1,3})*|\.{2,3} ?[a-z]|\[[a-z]{1,2}\]|\([A-Z]{1,2}\))$"

_SAMPLE_CELLS = 10_000
TOTAL = re.compile(
    r"((grand|overall) )?(totals?|totale|totaal|sum|summe|gesamt|suma"
    r"|average|mean|all|итого|合计|合計):?",
    re.IGNORECASE,
)


class Numbers(NamedTuple):
    """A column read as numbers."""

    # NaN where a cell is missing or stray.
    values: Floats
    # Cells that hold something, but not a finite number.
    stray: Bools
    # A currency sign or unit that was removed, such as "%" or "kg".
    unit: str = ""
    decimal: str = "."
    # The row of a cell such as "1,234", if the column does not show which way to read it.
    ambiguous: int | None = None
    # The row of a cell whose flag or footnote mark was ignored.
    marked: int | None = None


def looks_numeric(cell: str) -> bool:
    """Whether one cell could be a number, with either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    match = _match(cell)
    return match is not None and any(re.match(form, match["digits"]) for form in _DIGITS.values())


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING_NUMBER or re.match(_GAP, cell.strip()) is not None


def decimal_marks_in(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of these cells leave no doubt about."""
    marks: set[str] = set()
    for cell in set(cells):
        if (simple := _PLAIN.fullmatch(cell)) and (not simple[1] or "." in marks):
            continue
        if match := _match(cell):
            fitting = [mark for mark, form in _DIGITS.items() if re.match(form, match["digits"])]
            marks.update(fitting if len(fitting) == 1 else [])
    return marks


def parse_numbers(cells: pa.Array, decimal: str, *, certain: bool) -> Numbers:
    """Read a column. Unless `decimal` is `certain`, the column's own cells may overrule it."""
    if decimal == "." and (values := _parse_plain(cells)) is not None and np.isfinite(values).all():
        return Numbers(values, np.zeros(len(values), dtype=bool))
    text = pc.utf8_trim_whitespace(cells)
    missing = pc.is_in(pc.ascii_lower(text), pa.array(_MISSING_NUMBER, text.type))
    plain = _parse_plain(pc.if_else(missing, None, text)) if decimal == "." else None
    if plain is None:
        missing = pc.or_(missing, pc.match_substring_regex(text, _GAP))
        numbers = _parse_decorated(text, decimal, certain)
    else:
        numbers = Numbers(plain, np.empty(0, dtype=bool))
    finite = np.isfinite(numbers.values)
    values = np.where(finite, numbers.values, np.nan)
    return numbers._replace(values=values, stray=~finite & ~_bools(missing))


def plain_numbers(cells: pa.Array) -> Numbers | None:
    """The numbers in a column that a typed format stores as text, if that is all it holds."""
    values = _parse_plain(pc.if_else(pc.equal(cells, ""), None, cells))
    return None if values is None else finite_numbers(values)


def finite_numbers(values: Floats) -> Numbers:
    infinite = np.isinf(values)
    return Numbers(np.where(infinite, np.nan, values) if infinite.any() else values, infinite)


def _match(cell: str) -> re.Match[str] | None:
    if not _HAS_DIGIT.search(cell):
        return None
    cell = cell.translate(_TO_PLAIN).strip()
    return re.match(
        _NUMBER, cell if cell[-1:].isascii() and cell[-1:].isdigit() else _without_signs(cell)
    )


def _parse_plain(text: pa.Array) -> Floats | None:
    try:
        # A failing cast is slow on a long column, so a few cells go first.
        text[:20].cast(pa.float64())
        return text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def _parse_decorated(text: pa.Array, decimal: str, certain: bool) -> Numbers:
    values = np.full(len(text), np.nan)
    # Words and names such as 'p17' need none of the slower patterns.
    if not _matches(text, r"^[^a-z]*\pN").any():
        return Numbers(values, np.isnan(values), "", decimal)
    if pc.any(pc.match_substring_regex(text, f"[{''.join(_PLAIN_FORMS)}]")).as_py():
        for fancy, plain in _PLAIN_FORMS.items():
            text = pc.replace_substring(text, fancy, plain)
    bare = _without_marks(text)
    found = pc.extract_regex(bare, _NUMBER)
    places = np.flatnonzero(_bools(found.is_valid()))
    if not len(places):
        return Numbers(values, np.isnan(values), "", decimal)
    part = found.drop_null().field

    fits = {mark: _matches(part("digits"), form) for mark, form in _DIGITS.items()}
    lead = int(fits["."].sum() - fits[","].sum())
    if lead and not certain:
        decimal = "." if lead > 0 else ","
    doubtful = places[fits["."] & fits[","] & _matches(part("digits"), "[.,]")]
    ambiguous = int(doubtful[0]) if len(doubtful) and not lead and not certain else None

    signs = _joined(part("sign"), part("late_sign"), part("end"))
    unit, same_unit = _common_unit(_joined(part("currency"), part("unit")))
    good = fits[decimal] & same_unit & _matches(signs, r"^(?:[+-]?|\(\))$")
    digits = pc.replace_substring_regex(part("digits"), f"[^0-9{decimal}]", "")
    plain_text = _joined(pc.replace_substring(digits, ",", "."), part("exponent")).filter(good)
    sizes = plain_text.cast(pa.float64()).to_numpy()
    values[places[good]] = np.where(_matches(signs, "[(-]")[good], -sizes, sizes)
    marked = np.flatnonzero(_bools(pc.not_equal(bare, text)) & ~np.isnan(values))[:1].tolist()
    return Numbers(values, np.isnan(values), unit, decimal, ambiguous, next(iter(marked), None))


def _common_unit(units: pa.Array) -> tuple[str, Bools]:
    """Find the column's unit and the cells that use it, so that 5 kg is not compared with 300 g."""
    bare = _bools(pc.equal(units, ""))
    if bare.all():
        return "", bare
    counts = pc.value_counts(units.filter(~bare))
    unit = counts.field("values")[int(np.argmax(counts.field("counts")))].as_py()
    marked = _bools(pc.equal(units, unit))
    if re.fullmatch(_CURRENCY, unit):
        return unit, marked | bare
    if marked.mean() < _ONE_UNIT_SHARE:
        return "", bare
    # Beside 40% or 12k, a bare 0.4 or 900 is on another scale.
    return unit, marked if unit in ("%", "k", "K", "M") else marked | bare


def _joined(*parts: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*parts, pa.scalar("", parts[0].type))


def _matches(text: pa.Array, pattern: str) -> Bools:
    return _bools(pc.match_substring_regex(text, pattern))


def _bools(flags: pa.Array) -> Bools:
    return flags.to_numpy(zero_copy_only=False)


def _without_signs(cell: str) -> str:
    """Remove from one cell the marks that could not be a unit."""
    return re.sub(rf"{_SIGNS}|^({_BARE_AMOUNT}) ?[a-z](?:, ?[a-z])+$", r"\1\2", cell)


def _without_marks(text: pa.Array) -> pa.Array:
    """Remove the marks from a column's cells. Letters stay where they may be units or codes."""
    if not _count(text, "[0-9].*[^0-9]$"):
        return text
    text = pc.replace_substring_regex(text, _SIGNS, r"\1")
    marked = f"^({_BARE_AMOUNT}) ?{_LETTERS}$"
    if not (lettered := _count(text, marked)):
        return text
    words = f"^{_BARE_AMOUNT} ?[A-Za-z]+$"
    units = _count(text, words) - _count(text.filter(pc.match_substring_regex(text, words)), marked)
    units += _count(text, f"^{_BARE_AMOUNT} ?(?:bn|in|oz|sec)$")
    # In a column of 1a, 1b and 2a, the letters are a part of the name.
    codes = _count(text, "^[0-9]{1,2}[A-Za-z]$") * 2 > _count(text, "[0-9]")
    suffixes = pc.extract_regex(text, "[0-9%] ?(?P<end>[A-Za-z]+)$").drop_null().field(0)
    one_unit = lettered == _count(text, "[0-9]") and len(pc.unique(suffixes)) == 1
    if codes or one_unit or units * 4 > lettered:
        return text
    return pc.replace_substring_regex(text, marked, r"\1")


def _count(text: pa.Array, pattern: str) -> int:
    return int(pc.sum(pc.match_substring_regex(text, pattern), min_count=0).as_py())


def parse_columns(
    frame: pd.DataFrame,
    stored: Mapping[str, Floats | None],
    decimal: str | None,
    separator: str | None,
    results: Collection[str],
) -> tuple[dict[str, Numbers], list[Note]]:
    """Read as numbers each column that is a key of `stored`.

    Its value there holds the numbers that a workbook stores as such, or is None for plain text.
    `results` are the columns that ipviz wrote, which always have a decimal point.
    """
    texts = {name: _only_text(frame[name], values) for name, values in stored.items()}
    own = [cells for name, cells in texts.items() if name not in results]
    sample = [cell for cells in own[:500] for cell in _even_sample(cells, len(own[:500]))]
    marks = {DECIMAL_MARKS[decimal]} if decimal else decimal_marks_in(sample)
    # Semicolons are what spreadsheets write in the countries that use a decimal comma.
    commas_likely = separator == ";" and any("," in cell for cell in sample)
    usual = next(iter(marks)) if len(marks) == 1 else "," if commas_likely else "."

    parsed = {}
    for name, cells in pace.each(texts.items(), "Reading numbers"):
        ours = name in results
        numbers = parse_numbers(cells, "." if ours else usual, certain=bool(decimal) and not ours)
        if (values := stored[name]) is not None:
            numbers = numbers._replace(values=np.where(np.isnan(values), numbers.values, values))
        parsed[name] = numbers
    numeric = {name: each for name, each in parsed.items() if each.stray.mean() < 0.5}
    notes = _describe_forms(numeric) + _describe_marks(frame, numeric)
    if len(marks) != 1:
        notes += _ambiguity_notes(frame, numeric, sample if separator == ";" and not marks else [])
    return parsed, notes


def _only_text(cells: pd.Series, stored: Floats | None) -> pa.Array:
    return to_arrow(cells if stored is None else cells.where(np.isnan(stored), ""))


def _even_sample(cells: pa.Array, n_columns: int) -> list[str]:
    return cells[:: max(1, len(cells) * n_columns // _SAMPLE_CELLS)].to_pylist()


def _describe_forms(numeric: Mapping[str, Numbers]) -> list[Note]:
    notes = []
    if any(numbers.decimal == "," for numbers in numeric.values()):
        notes.append(Note("Numbers have a decimal comma.", option="decimal"))
    for unit in dict.fromkeys(numbers.unit for numbers in numeric.values() if numbers.unit):
        names = [name for name, numbers in numeric.items() if numbers.unit == unit]
        notes.append(Note(f"Read {quoted_listing(names)} as numbers, without {quote(unit)}."))
    return notes


def _describe_marks(frame: pd.DataFrame, numeric: Mapping[str, Numbers]) -> list[Note]:
    marked = {name: each.marked for name, each in numeric.items() if each.marked is not None}
    return [
        Note(
            f"Flags and footnote marks after values, as in {quote(frame[name].iloc[row].strip())}, "
            f"were ignored in {quoted_listing(marked)}."
        )
        for name, row in list(marked.items())[:1]
    ]


def _ambiguity_notes(
    frame: pd.DataFrame, numeric: Mapping[str, Numbers], suspects: list[str]
) -> list[Note]:
    examples = [
        (frame[name].iloc[numbers.ambiguous], numbers.values[numbers.ambiguous])
        for name, numbers in numeric.items()
        if numbers.ambiguous is not None
    ]
    examples += [(cell, float(cell)) for cell in suspects if re.fullmatch(r"\d+\.\d{3}", cell)]
    return [
        Note(
            f"{quote(cell)} is ambiguous: its mark may be a decimal mark or separate thousands. "
            f"It was read as {value:.12g}.",
            warning=True,
            option="decimal",
        )
        for cell, value in examples[:1]
    ]


def find_totals(frame: pd.DataFrame, parsed: Mapping[str, Numbers]) -> Bools:
    """Mark the last rows if they say "Total" or the like, and do sum or average the rows above."""
    totals = np.zeros(len(frame), dtype=bool)
    start = max(2, len(frame) - 5)
    last = [to_arrow(frame[name])[start:].to_pylist() for name in frame.columns[:50]]
    for row, cells in enumerate(zip(*last, strict=True), start):
        if any(TOTAL.fullmatch(cell.strip()) for cell in cells):
            above = np.flatnonzero(~totals[:row])
            totals[row] = any(
                _sums_up(numbers.values[above], numbers.values[row]) for numbers in parsed.values()
            )
    return totals


def _sums_up(above: Floats, value: float) -> bool:
    above = above[~np.isnan(above)]
    if not len(above) or np.ptp(above) == 0:
        return False
    return bool(np.isclose([above.sum(), above.mean()], value, rtol=0.005, atol=0).any())
