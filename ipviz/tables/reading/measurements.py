"""Which columns of a file measure its rows, where that shows only beside the other columns.

`columns.py` judges each column alone. The rules here see the whole table, and object to ids, a
row's total, an export's bookkeeping, and whatever stands beside vectors or principal components.
Each needs strong evidence, since `preparing/suspicions.py` warns about the weaker cases.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Mapping

import numpy as np

from ipviz.arrays import Floats
from ipviz.tables.notes import Note, quoted_listing
from ipviz.tables.reading import columns as kinds
from ipviz.tables.reading.table import Table

# The numbers of each column that may still be a feature, for the rows that are points.
Candidates = Mapping[str, Floats]


def with_measurements(table: Table) -> Table:
    """Return `table` with its tick boxes read, and objections to what is not a measurement."""
    table = _with_tick_boxes(table)
    rows, columns = table.data_rows, dict(table.columns)
    points = slice(None) if rows.all() else rows
    left = {
        name: column.numbers.values[points]
        for name, column in columns.items()
        if column.numbers and column.objection in (None, kinds.MOSTLY_EMPTY)
    }
    for rule in (_beside_vectors, _beside_components, _bookkeeping, _identifiers, _totals):
        for name, objection in list(rule(table, left)):
            columns[name] = dataclasses.replace(columns[name], objection=objection)
            left.pop(name, None)
    if not any(column.vectors and not column.objection for column in columns.values()):
        for name in _components(left):
            columns[name] = dataclasses.replace(columns[name], kind=kinds.COMPONENT)
    return dataclasses.replace(table, columns=columns)


def _with_tick_boxes(table: Table) -> Table:
    """A column of 1 or blank is a tick box, unless it is a lone constant with a few gaps."""
    rows, boxes = table.data_rows, {}
    for name, column in table.columns.items():
        if column.objection == kinds.CONSTANT and (numbers := column.numbers):
            values = numbers.values[rows]
            if np.nanmax(values) == 1 and np.isnan(values).any() and not numbers.stray[rows].any():
                boxes[name] = numbers
    blanks = [np.isnan(numbers.values[rows]) for numbers in boxes.values()]
    if not boxes or (max(map(np.mean, blanks)) < 0.1 and len({b.tobytes() for b in blanks}) < 2):
        return table
    columns = dict(table.columns)
    for name, numbers in boxes.items():
        ticks = numbers._replace(values=np.nan_to_num(numbers.values))
        columns[name] = dataclasses.replace(
            columns[name], numbers=ticks, objection=None, kind=kinds.TICK_BOX
        )
    note = Note(f"Read {quoted_listing(boxes)} as tick boxes, in which a blank is 0.")
    return dataclasses.replace(table, columns=columns, notes=(*table.notes, note))


# Vectors and components


def _beside_vectors(table: Table, left: Candidates) -> Iterator[tuple[str, str | None]]:
    """The longest vectors are the features. Pairs, such as intervals, give way to other numbers."""
    found = {name: each.vectors for name, each in table.columns.items() if each.vectors}
    widths = {
        name: vectors.values.shape[1]
        for name, vectors in found.items()
        if not left
        or (vectors.values.shape[1] > 2 and (vectors.is_regular or _has_fractions(vectors.values)))
    }
    if widths:
        yield max(widths, key=widths.__getitem__), None
        yield from ((name, kinds.BESIDE_VECTORS) for name in left)


def _has_fractions(values: Floats) -> bool:
    return not kinds.are_whole(values[:100].ravel())


_NUMBERED = re.compile(r"(.*?)[\W_]*(\d+)")
_COMPONENT = re.compile(
    r"(.*[\W_])?(r?pca?|pcoa|principal.?comp\w*|comp(onent)?|svd|lsi|dim|harmony|scvi|latent"
    r"|emb(ed(ding)?)?)",
    re.IGNORECASE,
)


def _beside_components(table: Table, left: Candidates) -> Iterator[tuple[str, str]]:
    """Components already sum up what was measured, so the columns beside them describe the rows."""
    if components := _components(left):
        yield from ((name, kinds.BESIDE_COMPONENTS) for name in left if name not in components)


def _components(left: Candidates) -> list[str]:
    """Find the longest numbered series that is named as components, or behaves like them."""
    series: dict[str, list[str]] = {}
    for name, values in left.items():
        if (found := _NUMBERED.fullmatch(name)) and not kinds.are_whole(values):
            series.setdefault(found[1], []).append(name)
    for stem, names in sorted(series.items(), key=lambda item: -len(item[1])):
        signed = np.mean([(left[name] < 0).any() for name in names]) > 0.5
        if (
            len(names) > 1
            and signed
            and (_COMPONENT.fullmatch(stem) or _are_principal(names, left))
        ):
            return names
    return []


def _are_principal(names: list[str], left: Candidates) -> bool:
    """Whether columns are centred, uncorrelated, and each narrower than the last."""
    first = np.array([left[name] for name in names[:10]])
    spreads = first.std(axis=1)
    if len(first) < 3 or not (np.diff(spreads) < 0).all() or spreads[0] < 1.1 * spreads[-1]:
        return False
    products = (scaled := first / spreads[:, None]) @ scaled.T / first.shape[1]
    # Independent columns come within 1 / sqrt(n) of this by chance.
    return bool(np.abs(products - np.eye(len(first))).max() < 0.1 / np.sqrt(first.shape[1]))


# A survey's export

_QUESTION = re.compile(r"(.*[\W_])?(g\d+)?(q|qid|question|item|f|frage|p)[\W_]?\d.*", re.IGNORECASE)
_ABOUT_THE_RESPONSE = re.compile(
    r"progress|finished|status|seed|last.?page|.*(duration|latitude|longitude|recaptcha).*"
    r"|(interview|total).?time|time.?(taken|spent).*|.*[\W_](click|submit|click count)",
    re.IGNORECASE,
)
_LONGEST_SCALE = 11


def _bookkeeping(table: Table, left: Candidates) -> Iterator[tuple[str, str]]:
    """Platforms put a response's time and id, and their other records, before the answers."""
    names = list(table.columns)
    records = [name for name in left if _ABOUT_THE_RESPONSE.fullmatch(name)]
    answers = [name for name in left if name not in records and _is_scale(left[name])]
    questions = [name for name in names if _QUESTION.fullmatch(name)]
    stamps = [name for name in names if table.columns[name].objection == kinds.DATES]
    is_export = {"progress", "finished"} <= {name.lower() for name in names} and len(records) > 1
    if stamps and len(questions) > 1 and set(questions) & set(answers):
        is_export = True
        before = names[: names.index(questions[0])]
        numeric = [name for name in before if name in left]
        has_id = any(_tells_rows_apart(table, name) for name in before)
        # One or two numbers before the questions may be answers with names of their own, like age.
        if stamps[0] in before and has_id and len(numeric) > 2 and len(records) < 2:
            records += numeric if _has_times(table, stamps[0]) else []
    elif stamps and len(answers) > 2 and len(records) > 1:
        is_export = is_export or _has_times(table, stamps[0])
    yield from ((name, kinds.BOOKKEEPING) for name in records if is_export)


def _has_times(table: Table, name: str) -> bool:
    return bool(table.columns[name].text.iloc[:20].str.contains(r"\d:\d\d").any())


def _is_scale(values: Floats) -> bool:
    present = np.unique(values[~np.isnan(values)])
    return (
        2 < len(present) <= _LONGEST_SCALE
        and kinds.are_whole(present)
        and bool(np.median(present) < _LONGEST_SCALE)
    )


def _tells_rows_apart(table: Table, name: str) -> bool:
    column = table.columns[name]
    is_name = column.is_words or column.objection in (kinds.IDENTIFIER, kinds.ROW_NUMBERS)
    return is_name and column.n_values > 0.9 * table.data_rows.sum()


# Ids

# Words for "number", "code" or "key". They also name counts, so count only if no value repeats.
_NUMBER_WORD = re.compile(
    r"(?i:(c[oó]d(e|igo|ice)?|kod|nr|ident\w*|matr[ií]cul\w|n[º°])([\W_].*)?"
    r"|.*([\W_](key|no|nr|number|num|cod|kod)|nummer|kennung|schlüssel|номер|код)\.?)"
    r"|.*([a-z](Key|No|Nr|Number|Code)|ID|编号|編號|代码|序号|番号|コード|번호)"
)
_ENDS_IN_ID = re.compile(r".*[^a]id", re.IGNORECASE)
_FEWEST_IDS = _FEWEST_COUNTS = 8
# A measurement with this many expected ties shows none less than once in fifty times.
_EXPECTED_TIES = 4


def _identifiers(table: Table, left: Candidates) -> Iterator[tuple[str, str]]:
    """Ids are whole numbers that never repeat, with some further sign that they measure nothing."""
    names = list(table.columns)
    distinct = [name for name, values in left.items() if _never_repeats(values)]
    # A data frame's index may stand before the table's own first column.
    at = int(len(names) > 2 and table.columns[names[0]].objection == kinds.ROW_NUMBERS)
    for name in distinct if len(left) > 1 else ():
        values, is_first = left[name], name == names[at]
        if _NUMBER_WORD.fullmatch(name) and (is_first or values.min() >= 100):
            yield name, kinds.IDENTIFIER
        elif is_first and not kinds.names_an_axis(name):
            peers = [left[other] for other in distinct if other != name]
            if (
                (_ENDS_IN_ID.fullmatch(name) and _width(values) >= 4)
                or _avoids_ties(values)
                or _is_serial(values, peers, _tells_rows_apart(table, names[at + 1]))
                or _towers_over_counts(values, [left[other] for other in left if other != name])
            ):
                yield name, kinds.IDENTIFIER


def _never_repeats(values: Floats) -> bool:
    if len(values) < _FEWEST_IDS or not (values.min() >= 0 and kinds.are_whole(values[:200])):
        return False
    # The first rows settle most columns, and spare the sorting of a long one.
    return all(
        len(np.unique(part)) == len(part) for part in (values[:200], values)
    ) and kinds.are_whole(values)


def _avoids_ties(values: Floats) -> bool:
    """Whether so many measurements in so small a range would surely have had a tie."""
    n = len(values)
    is_grid = np.ptp(np.diff(values)) == 0
    ties = n * (n - 1) / 2 / (float(np.ptp(values)) + 1)
    return n >= 20 and ties >= _EXPECTED_TIES and not is_grid


def _is_serial(values: Floats, others: list[Floats], before_names: bool) -> bool:
    """Whether numbers all have the same many digits, as those of accounts and districts do."""
    width = _width(values)
    if np.mean(values % 10 == 0) > 0.8 and not before_names:
        return False
    if before_names:
        return width >= 3 or bool((np.diff(values) > 0).all())
    # Two such columns are more likely coordinates or amounts.
    if any(np.median(other) > np.median(values) / 20 for other in others):
        return False
    is_run = np.ptp(values) < values.min() / 10 or (np.diff(values) > 0).all()
    return width >= 6 or (width >= 5 and bool(is_run))


def _towers_over_counts(values: Floats, others: list[Floats]) -> bool:
    """Whether numbers of one length all lie far above the counts in a sparse table."""
    sparse = sum(kinds.are_whole(other) and not other.all() for other in others)
    if sparse < max(_FEWEST_COUNTS, len(others) / 2) or _width(values) < 3:
        return False
    return bool(np.median([np.nanmax(other) for other in others]) * 4 < values.min()) and all(
        np.nanmedian(other) < values.min() for other in others
    )


def _width(values: Floats) -> int:
    """The number of digits, or 0 unless all values have the same."""
    shortest, longest = (len(f"{value:.0f}") for value in (values.min(), values.max()))
    return shortest if shortest == longest else 0


# Totals

_FEWEST_PARTS, _FEWEST_ROWS, _SAMPLED_ROWS = 3, 6, 100
# In a wide table, only this many columns at each end are tried as the total.
_TRIED_AT_EACH_END = 40
# So many other columns, such as labels, may stand between a total and its parts.
_MOST_BETWEEN = 2


def _totals(table: Table, left: Candidates) -> Iterator[tuple[str, str]]:
    """Find columns that are the sum of a run of columns on one side of them."""
    names = list(left)
    if len(names) <= _FEWEST_PARTS or (n := len(left[names[0]])) < _FEWEST_ROWS:
        return
    cells = np.nan_to_num([left[name][:: n // _SAMPLED_ROWS + 1] for name in names])
    varies = cells.std(axis=1)
    found: set[int] = set()
    for at in range(len(names)):
        if min(at, len(names) - 1 - at) >= _TRIED_AT_EACH_END or np.mean(cells[at] != 0) < 0.8:
            continue
        for side in (range(at - 1, -1, -1), range(at + 1, len(names))):
            others = np.array([other for other in side if other not in found], dtype=int)
            if parts := _parts_of(cells[at], cells[others], varies[others]):
                found.add(at)
                yield names[at], kinds.ROW_TOTAL
                # A first column that the total leaves out is not one of the things counted.
                all_but_first = parts > 0.8 * len(names) and others[parts:].tolist() == [0]
                if all_but_first and _never_repeats(left[names[0]]):
                    yield names[0], kinds.IDENTIFIER
                break


def _parts_of(total: Floats, others: Floats, spreads: Floats) -> int:
    """Count the `others`, nearest first, up to the last part of `total`; 0 if it is no sum."""
    for skipped in range(min(_MOST_BETWEEN, len(others) - _FEWEST_PARTS) + 1):
        errors = np.abs(np.cumsum(others[skipped:], axis=0) - total).max(axis=1)
        count = int(errors.argmin()) + 1
        varying = spreads[skipped:][:count][spreads[skipped:][:count] > 0]
        # Rounding may spoil a sum, but by far less than any one part would.
        if len(varying) >= _FEWEST_PARTS and errors.min() <= 0.1 * np.median(varying):
            return skipped + count
    return 0
