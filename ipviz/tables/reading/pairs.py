"""Reading an edge list, in which each row names two points and gives the value between them.

`find_pairs` recognises such a list, and `with_pairs` turns it into a matrix of distances.
"""

from __future__ import annotations

import dataclasses
import itertools
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.tables import limits
from ipviz.tables.escaping import as_text, to_arrow
from ipviz.tables.notes import Note, Remedy, TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import columns as kinds
from ipviz.tables.reading import pace
from ipviz.tables.reading.columns import describe_columns
from ipviz.tables.reading.distances import (
    ROUNDING,
    checked_distances,
    is_symmetric,
    similarity_doubt,
)
from ipviz.tables.reading.numbers import MISSING_TEXT
from ipviz.tables.reading.table import Matrix, Table, distinct_names, loosely

_ENDS = re.compile(
    r"(.*)(from|source|src|origin|start|von|query|input|in|first|row|i|u)(.*)\|"
    r"\1(to|target|dst|dest|destination|end|nach|ref|reference|subject|near|second|col|j|v)\3"
    r"|(?!x|y|pc|column|q|item|v|score)(\D{2,})[1a]\|\5[2b]"
)
# Headings that suffice to show pairs. Others, such as 'child1' and 'child2', count only if the two
# columns share names.
_DEPARTURE = re.compile(r"from|source|origin|von|query", re.IGNORECASE)
# Columns such as 'from_year' and 'to_year' hold the ends of a range, and not two points.
_SPAN = re.compile(r"year|date|time|age|depth|price", re.IGNORECASE)
_VALUE = re.compile(
    r"dist(?!ri)|dissim|simil|ident|length|cost|weight|value|\b(km|mi|miles|d|dst|time|minutes)\b",
    re.I,
)
# The names are among the first columns, but tools such as BLAST add a dozen more.
_NAMES_WITHIN, _MOST_COLUMNS = 6, 20
_SAMPLE = 4_000

_SIMILARITY = re.compile(r"(?<!dis)similar|ident|corr(el|$)|\b(sim|ani|r|rho|affinity)\b", re.I)
# Routes and alignments differ a little by direction. A larger relative difference than this may be
# a typing error.
_BOTH_WAYS = 0.1


@dataclass(frozen=True, eq=False)
class PairList:
    """For each of the table's `rows`, its two points as positions in `names`, and its value."""

    ends: tuple[str, str]
    # The column of values, or None if there is none and each link has length 1.
    value: str | None
    names: list[str]
    rows: Ints
    first: Ints
    second: Ints
    values: Floats
    # Whether the ends are words, or have headings such as 'from' and 'to'.
    named: bool
    # Whether no other column could be the value, or make this a table of features.
    is_sure: bool

    @cached_property
    def has_every_pair(self) -> bool:
        n = len(self.names)
        return len(np.unique(self._keys[self.first != self.second])) == n * (n - 1) // 2

    @cached_property
    def is_complete(self) -> bool:
        """Whether every pair has a value, and the same one in both directions.

        Symmetry tells distances from a grid of places that each have a height.
        """
        if (
            not self.has_every_pair
            or len(self.names) < 4 - self.named
            or np.isnan(self.values[self.first != self.second]).any()
        ):
            return False
        by_pair = pd.Series(self.values).groupby(self._keys)
        return bool((by_pair.max() - by_pair.min()).max() <= ROUNDING * by_pair.max().abs().max())

    @cached_property
    def _keys(self) -> Ints:
        low, high = np.minimum(self.first, self.second), np.maximum(self.first, self.second)
        return low * len(self.names) + high


def find_pairs(table: Table, *, insist: bool) -> PairList | None:
    """Return the pairs if the table looks like a list of them, or in any case with `insist`."""
    rows = np.flatnonzero(table.data_rows)
    if not insist and (len(table.columns) > _MOST_COLUMNS or len(rows) < 3):
        return None
    # Sample a block from each end, because scattered rows of a sorted list share few names.
    sample = rows if len(rows) <= _SAMPLE else np.r_[rows[: _SAMPLE // 2], rows[-_SAMPLE // 2 :]]
    possible = [name for name in list(table.columns)[:_NAMES_WITHIN] if _may_name(table, name)]
    seen = {name: to_arrow(table.frame[name]).take(sample).to_pylist() for name in possible}
    names = {
        name: {str(cell).strip() for cell in set(cells)}.difference(MISSING_TEXT)
        for name, cells in seen.items()
    }
    # In such a sample the first column has only a few names, so divide by the smaller count.
    among = max if len(rows) <= _SAMPLE else min
    shares = {
        (a, b): len(names[a] & names[b]) / max(1, among(len(names[a]), len(names[b])))
        for a, b in itertools.combinations(possible, 2)
    }
    # Prefer columns with headings such as 'from' and 'to', then words, then shared names.
    ranked = sorted(
        shares,
        key=lambda ends: (
            not (_are_headed(ends) and _are_words(table, ends)),
            not _are_headed(ends),
            not (_are_words(table, ends) and shares[ends]),
            shares[ends] < 0.5,
        ),
    )
    for ends in ranked[:1]:
        met = list(zip(seen[ends[0]], seen[ends[1]], strict=True))
        if insist or _may_be_ends(table, ends, shares[ends], met):
            pairs = _listed(table, ends, rows)
            if pairs and (insist or _is_likely(table, pairs)):
                return pairs
    if insist:
        raise TableError(
            "A list of pairs needs two columns of names, and then the distance between them.",
            "pairs",
        )
    return None


def pairs_doubt(pairs: PairList) -> Note:
    first, second = map(quote, pairs.ends)
    between = f", with {quote(pairs.value)} between them" if pairs.value else ""
    return Note.of_doubt(
        f"Each row was read as a point, but the rows look like pairs: {first} and {second} name "
        f"{len(pairs.names):,} points{between}. If so, read them as pairs; those that are not "
        "listed get the shortest path.",
        "pairs",
        Remedy("Read the rows as pairs", "pairs", True, rereads=True),
    )


def _may_name(table: Table, name: str) -> bool:
    column = table.columns[name]
    if column.numbers is None or not column.is_numeric:
        return column.objection not in (kinds.DATES, kinds.VECTORS, "empty")
    return kinds.are_whole(column.numbers.values)


def _are_words(table: Table, ends: tuple[str, str]) -> bool:
    return not any(table.columns[name].is_numeric for name in ends)


def _are_headed(ends: tuple[str, str]) -> bool:
    return _ENDS.fullmatch(re.sub(r"[ _.-]", "", "|".join(ends).casefold())) is not None


def _may_be_ends(table: Table, ends: tuple[str, str], shared: float, sample: list[Any]) -> bool:
    """Whether two columns may name the two points of each pair.

    `shared` is the share of names that are in both columns, and `sample` has some of their pairs.
    """
    if _are_from_and_to(ends):
        return _are_words(table, ends) or not any(map(_SPAN.search, ends))
    # A long list cannot have a new point in every row.
    firsts = len({first for first, _ in sample})
    return shared >= 0.25 and len(set(sample)) >= 0.9 * len(sample) and firsts < 0.9 * _SAMPLE


def _are_from_and_to(ends: tuple[str, str]) -> bool:
    return _are_headed(ends) and _DEPARTURE.search(ends[0]) is not None


def _listed(table: Table, ends: tuple[str, str], rows: Ints) -> PairList | None:
    others = {name: each for name, each in table.columns.items() if name not in ends}
    numeric = [name for name, column in others.items() if column.is_numeric]
    measured = [
        name for name in numeric if others[name].objection in (None, kinds.CONSTANT)
    ] or numeric
    called = [name for name in measured if _VALUE.search(name.replace("_", " "))]
    if others and not measured:
        return None
    value = min(called or measured, key=lambda name: "dist" not in name.lower(), default=None)
    first, second = (table.columns[name].text.iloc[rows] for name in ends)
    filled = ((first != "") & (second != "")).to_numpy(dtype=bool)
    codes, names = pd.factorize(pd.concat([first[filled], second[filled]]))
    numbers = others[value].numbers if value else None
    values = numbers.values[rows[filled]] if numbers else np.ones(int(filled.sum()))
    if np.isnan(values).all():
        return None
    codes, names = _in_order_of_rows(codes.reshape(2, -1), names.tolist())
    named = _are_words(table, ends) or _are_headed(ends)
    selves = codes[0] == codes[1]
    is_distance = (value in called and "dist" in value.lower()) or (
        _are_words(table, ends) and selves.any() and not values[selves].any()
    )
    is_sure = (
        len(measured) == 1 or (named and is_distance) or bool(called and _are_from_and_to(ends))
    )
    return PairList(ends, value, names, rows[filled], codes[0], codes[1], values, named, is_sure)


def _in_order_of_rows(codes: Ints, names: list[str]) -> tuple[Ints, list[str]]:
    """Number the points by first appearance, or in numeric order if all names are numbers."""
    order = pd.unique(codes.T.ravel())
    if all(name.isascii() and name.isdigit() for name in names):
        order = np.argsort([float(name) for name in names])
    return np.argsort(order)[codes], [names[code] for code in order]


def _is_likely(table: Table, pairs: PairList) -> bool:
    """Whether the rows really are pairs.

    Pairs must rarely repeat, which rules out a table of people with a home town and a work town.
    """
    ordered = pairs.first * len(pairs.names) + pairs.second
    if len(pairs.names) < 3 or len(np.unique(ordered)) < 0.9 * len(ordered):
        return False
    if pairs.is_complete and pairs.is_sure:
        return True
    if _are_from_and_to(pairs.ends):
        return True
    if _are_words(table, pairs.ends):
        return pairs.is_sure or _are_headed(pairs.ends) or pairs.has_every_pair
    if pairs.named and pairs.is_sure and not any(map(_SPAN.search, pairs.ends)):
        return True
    # Numbered points must count up with no gap, and no point may be paired with itself.
    numbers = [
        int(name) for name in pairs.names if name.isascii() and name.isdigit() and len(name) < 9
    ]
    counted = len(numbers) == len(pairs.names) >= max(numbers, default=0) and len(ordered) > 4
    headless = table.header is None or _VALUE.search(pairs.value or "") is not None
    return counted and headless and pairs.is_sure and not (pairs.first == pairs.second).any()


class _Square(NamedTuple):
    """The value for each ordered pair, and the table row that gave it; NaN and -1 if none did."""

    values: Floats
    rows: Ints


def with_pairs(table: Table, options: ReadOptions) -> Table:
    """Turn a list of pairs into a table with a row for each point.

    That is done if the list has every pair, or if `options` ask for it. Any other likely list gets
    a warning.
    """
    asked = options.pairs or (options.pairs is None and (options.similarity or options.matrix))
    if options.pairs is False or (not options.pairs and (options.matrix is False or table.saved)):
        return table
    pairs = find_pairs(table, insist=bool(options.pairs))
    if pairs is None:
        return table
    if options.pairs or (pairs.is_sure and (pairs.is_complete or asked)):
        return _as_matrix(table, pairs, options.similarity)
    return dataclasses.replace(table, notes=(*table.notes, pairs_doubt(pairs)))


def _as_matrix(table: Table, pairs: PairList, similarity: bool | None) -> Table:
    n = len(pairs.names)
    limits.check_matrix(n)
    square, notes = _square(table, pairs, similarity), _spelling_notes(pairs.names)
    unlisted = np.isnan(square.values) & np.isnan(square.values.T) & ~np.eye(n, dtype=bool)
    values, absent = square.values, wording.count(int(unlisted.sum()) // 2, "pair")
    if not is_symmetric(values) and not (np.abs(values - values.T) > _BOTH_WAYS * values).any():
        values = np.where(np.isnan(values.T), values, values / 2 + values.T / 2)
        notes.append(Note("Some pairs differ a little by direction, and got the mean.", True))
    if unlisted.any() and similarity:
        values = np.where(unlisted, least := min(0, np.nanmin(values)), values)
        notes.append(Note(f"{absent} not listed got the similarity {least:g}.", True, "pairs"))
    elif unlisted.any():
        values = _shortest_paths(pairs, values)
        how = "so each distance is the shortest path along those that are"
        notes.append(Note(f"{absent} not listed, {how}.", option="pairs"))

    def place(first: int, second: int) -> str:
        rows = sorted({square.rows[first, second], square.rows[second, first]} - {-1})
        return table.place(rows) if rows else ""

    distances, checks = checked_distances(values, pairs.names, similarity, place)
    if similarity is None and _SIMILARITY.search((pairs.value or "").replace("_", " ")):
        checks = list(dict.fromkeys([*checks, similarity_doubt()]))
    name_column, *columns = distinct_names(["name", *pairs.names])
    frame = pd.DataFrame(distances, columns=columns)
    frame.insert(0, name_column, as_text(pd.Series(pairs.names)))
    what = f"{quote(pairs.value)} for pairs of" if pairs.value else "links of length 1 among"
    found = f"It lists {what} {n:,} points, which now have a row each."
    return Table(
        title=table.title,
        frame=frame,
        columns=describe_columns(frame, {}),
        sheets=table.sheets,
        options=table.options,
        matrix=Matrix(distances, np.arange(n), tuple(columns), name_column),
        notes=(*table.notes, *table.aside_notes(), Note(found, option="pairs"), *notes, *checks),
    )


def _spelling_notes(names: list[str]) -> list[Note]:
    """Warn about two spellings of one name, which would silently become two points."""
    seen: dict[str, str] = {}
    for name in names:
        if (first := seen.setdefault(loosely(name).rstrip("."), name)) != name:
            two = f"{quote(first)} and {quote(name)} were read as two points."
            return [Note(f"{two} If they are one, spell them alike.", warning=True)]
    return []


def _square(table: Table, pairs: PairList, similarity: bool | None) -> _Square:
    n, given = len(pairs.names), pairs.values
    if pairs.value and (numbers := table.columns[pairs.value].numbers):
        wrong = numbers.stray[pairs.rows] | ((given < 0) & (not similarity))
        if wrong.any():
            row = int(pairs.rows[wrong.argmax()])
            raise TableError(
                f"{quote(pairs.value)} is {table.cell(row, pairs.value)} at {table.place([row])}. "
                "A distance must be a finite number, 0 or more; a similarity may be negative.",
                "pairs" if numbers.stray[row] else "similarity",
            )
    square = _Square(np.full((n, n), np.nan), np.full((n, n), -1, dtype=np.int64))
    # The smallest is written last: of two roads between the same towns, the shorter counts.
    order = np.argsort(-given)[: np.count_nonzero(~np.isnan(given))]
    cells = pairs.first[order], pairs.second[order]
    square.values[cells], square.rows[cells] = given[order], pairs.rows[order]
    differs = np.abs(square.values[cells] - given[order]) > ROUNDING * np.nanmax(np.abs(given))
    if differs.any() and (pairs.has_every_pair or similarity):
        rows = sorted([pairs.rows[order][differs][0], square.rows[cells][differs][0]])
        problem = f"One pair has two different values, at {table.place(rows)}."
        raise TableError(f"{problem} Keep one of them.", "pairs")
    return square


def _shortest_paths(pairs: PairList, values: Floats) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    roads = csgraph_from_dense(np.nan_to_num(values, nan=np.inf), null_value=np.inf)
    starts = np.array_split(np.arange(len(values)), len(values) // 100 + 1)
    batches = pace.each(starts, "Finding paths")
    paths = np.vstack([dijkstra(roads, directed=False, indices=some) for some in batches])
    if np.isinf(paths[0]).any():
        ends = f"{quote(pairs.names[0])} to {quote(pairs.names[int(paths[0].argmax())])}"
        raise TableError(
            f"No chain of listed pairs leads from {ends}, so they have no distance. Add a pair "
            "that joins the parts, or cluster each part alone.",
            "pairs",
        )
    return paths
