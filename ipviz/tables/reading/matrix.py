"""Recognising a table of distances, square or triangular, with or without names.

A table that only resembles such a matrix is read as features, with a warning that says so.
"""

from __future__ import annotations

import dataclasses
import math
import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from ipviz.arrays import Floats, Ints
from ipviz.tables import limits
from ipviz.tables.escaping import TEXT_TYPE
from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import columns as kinds
from ipviz.tables.reading.distances import (
    checked_distances,
    has_largest_diagonal,
    is_symmetric,
    share_explained,
    similarities_to_distances,
)
from ipviz.tables.reading.numbers import MISSING_TEXT
from ipviz.tables.reading.table import Matrix, Table

_FEWEST_POINTS = 4
_LARGE_SHARE = 0.75
_CORNER = 300
# Among fewer points, a run of any numbers can obey the triangle inequality by chance.
_FEWEST_CONDENSED, _CORNER_OF_A_RUN = 9, 40


class _Block(NamedTuple):
    """The columns that may hold distances, one for each point.

    A triangle without a diagonal lacks its first or last column, which is then None.
    """

    columns: list[str | None]
    name_column: str | None
    # Whether the header repeats the row names, which a table of points has no reason to do.
    labelled: bool


def with_matrix(table: Table, options: ReadOptions) -> Table:
    """Return `table` with its `matrix` set, if it holds distances or `options` say that it does."""
    wanted = options.matrix if options.matrix is not None else options.similarity or None
    if wanted is False:
        return table
    whole = _with_omitted_row(table) if _is_roughly_square(table) else None
    if whole and (block := _find_block(whole, rows := _matrix_rows(whole))):
        values = _values(whole, block, rows)
        if wanted or block.labelled or _looks_like_distances(values):
            return _accept(whole, block, rows, values, options.similarity)
    if wanted:
        raise TableError(
            "A distance matrix has one row and one column of numbers for each point, but this "
            f"table has {len(table.frame):,} rows and {len(_numeric(table)):,} numeric columns.",
            "matrix" if options.matrix else "similarity",
        )
    doubts = _near_matrix_notes(table, np.flatnonzero(table.data_rows), _numeric(table))
    return dataclasses.replace(table, notes=(*table.notes, *doubts))


def _is_roughly_square(table: Table) -> bool:
    return 1 < len(table.frame) <= len(table.columns) + 20


def _matrix_rows(table: Table) -> Ints:
    """Find the rows of points.

    A row that was set aside is taken back if a column has its name, because the short last rows of
    an upper triangle can be mistaken for footnotes.
    """
    aside = ~table.data_rows
    names = kinds.tidy(table.frame.iloc[:, 0])
    named = names.isin(table.columns).to_numpy()
    if named.mean() > 0.5:
        aside |= (names == "").to_numpy()
    return np.flatnonzero(~aside | named)


def _numeric(table: Table) -> list[str]:
    return [
        name
        for name, column in table.columns.items()
        if column.objection != kinds.RESULT and (column.numbers or column.objection == "empty")
    ]


def _with_omitted_row(table: Table) -> Table:
    """Add the empty row that a triangle without a diagonal leaves out, as R prints it."""
    first, *across = table.columns
    down = table.columns[first].text.tolist()
    if len(down) == len(across) > 1 and down[:-1] == across[1:]:
        name, at = across[0], 0
    elif len(down) == len(across) > 1 and down[1:] == across[:-1]:
        name, at = across[-1], len(down)
    elif down != across and (bare := _omitted_from_bare_triangle(table)) is not None:
        name, at = "", bare
    else:
        return table
    if table.lines is None:
        return table
    empty = pd.DataFrame(
        [[name] + [""] * len(across)], columns=table.frame.columns, dtype=TEXT_TYPE
    )
    frame = pd.concat([table.frame[:at], empty, table.frame[at:]], ignore_index=True)
    parsed = {
        label: column.numbers._replace(
            values=np.insert(column.numbers.values, at, np.nan),
            stray=np.insert(column.numbers.stray, at, False),
        )
        for label, column in table.columns.items()
        if column.numbers
    }
    note = Note("The triangle has no diagonal, so a row was added for the point that had none.")
    return dataclasses.replace(
        table,
        frame=frame,
        columns=kinds.describe_columns(frame, parsed),
        lines=np.insert(table.lines, at, table.lines[0] - 1),
        asides={},
        notes=(*table.notes, note),
    )


def _omitted_from_bare_triangle(table: Table) -> int | None:
    """Find where an unnamed triangle lacks a row, which it does if its diagonal is not zeros."""
    n, names = len(table.frame), list(table.columns)
    headed = table.header is not None
    if len(names) != n + headed or names != _numeric(table) or (headed and n < 3):
        return None
    upper = headed and table.columns[names[0]].numbers is None
    values = _values(table, _Block([*names[upper:][:n]], None, False), np.arange(n))
    fits = _is_lower_triangle(values.T if upper else values)
    spare = table.columns[names[-1]].numbers if headed and not upper else None
    if not fits or spare or np.count_nonzero(values.diagonal()) <= n / 2:
        return None
    return n if upper else 0


def _find_block(table: Table, rows: Ints) -> _Block | None:
    first = next(iter(table.columns))
    texts = [name for name, column in table.columns.items() if column.objection == kinds.TEXT]
    for candidate in [first, *texts[:3]]:
        if block := _labelled_block(table, rows, candidate):
            return block
    numeric: list[str | None] = [*_numeric(table)]
    if first in numeric and len(numeric) == len(rows) + 1:
        numeric.remove(first)
    name_column = None if first in numeric else first
    if name_column and texts[:1] == [first] and len(texts) > 1 and _counts_rows(table, first):
        name_column = texts[1]
    if len(numeric) == len(rows) - 1:
        values = _values(table, _Block([*numeric, None], None, False), rows)
        if np.isnan(values[0]).all() and _is_lower_triangle(values[1:, :-1]):
            numeric.append(None)
        elif np.isnan(values[-1]).all() and _is_lower_triangle(values[:-1, :-1].T):
            numeric.insert(0, None)
    return _Block(numeric, name_column, labelled=False) if len(numeric) == len(rows) else None


def _counts_rows(table: Table, name: str) -> bool:
    """Whether a column holds '1:', '2:' and so on, which Clustal puts before the names."""
    return bool(table.columns[name].text.str.fullmatch(r"\d+:").all())


def _labelled_block(table: Table, rows: Ints, name_column: str) -> _Block | None:
    down = [" ".join(name.split()) for name in table.columns[name_column].text.iloc[rows]]
    across = {unicodedata.normalize("NFC", name): name for name in table.columns}
    named = [across.get(name) for name in down]
    if len(set(down)) < max(2, len(down)) or None in named[1:-1] or named.count(None) > 1:
        return None
    block = _Block(named, name_column, labelled=True)
    # Only a triangle can do without its first or last column.
    if None in named and (len(rows) < 3 or not _is_one_sided(_values(table, block, rows))):
        return None
    return block


def _values(table: Table, block: _Block, rows: Ints) -> Floats:
    values = np.full((len(rows), len(rows)), np.nan)
    for position, name in enumerate(block.columns):
        if name is not None and (numbers := table.columns[name].numbers):
            values[position] = numbers.values[rows]
    values = np.ascontiguousarray(values.T)
    if len(rows) > 3:
        _clear_padding(values)
    if len(rows) > 2 and _is_lower_triangle(values[::-1]):
        # An upper triangle whose rows were typed without their leading blanks.
        for row in range(len(rows)):
            values[row] = np.roll(values[row], row)
    return values


def _clear_padding(values: Floats) -> None:
    """Blank a triangle of zeros, which programs leave when they fill in only the other one."""
    above = ~np.tri(len(values), dtype=bool)
    for side in (values, values.T):
        if not side[above].any() and np.mean(np.nan_to_num(side.T[above]) != 0) > 0.75:
            side[above] = np.nan


def _is_lower_triangle(values: Floats) -> bool:
    return bool((~np.isnan(values) == np.tri(len(values), dtype=bool)).all())


def _is_one_sided(values: Floats) -> bool:
    present = ~np.isnan(values)
    return not np.triu(present & present.T, 1).any()


def _looks_like_distances(values: Floats) -> bool:
    """Whether the values form a triangle, have a zero diagonal, or are symmetric.

    Being square is not enough, because small tables are often square by chance.
    """
    n, present = len(values), ~np.isnan(values)
    if n < 3:
        return False
    if _is_one_sided(values):
        return bool((present | present.T | np.eye(n, dtype=bool)).all())
    zeros = np.nan_to_num(values) == 0
    if zeros.diagonal().all() and zeros.sum() < n + n * (n - 1) / 4:
        return True
    return bool(present.all()) and is_symmetric(values) and (n > 3 or bool(zeros.diagonal().all()))


def _accept(
    table: Table, block: _Block, rows: Ints, values: Floats, similarity: bool | None
) -> Table:
    limits.check_matrix(len(rows))
    if block.name_column is not None:
        names = table.columns[block.name_column].text.iloc[rows].tolist()
    else:
        names = [name or f"column_{len(rows)}" for name in block.columns]
    for position, name in enumerate(block.columns):
        if name is None:
            continue
        column = table.columns[name]
        if column.numbers:
            stray = column.numbers.stray[rows]
        else:
            stray = ~column.text.iloc[rows].isin(["", "-", *MISSING_TEXT]).to_numpy()
        if np.isnan(values.diagonal()).all():
            # People cross the diagonal out, with x or *** or anything else.
            stray[position] = False
        if stray.any():
            row = int(rows[stray.argmax()])
            raise TableError(
                f"The distance matrix has {table.cell(row, name)} at {table.place([row])}, column "
                f"{quote(name)}. Every distance must be a finite number.",
                "matrix",
            )
    if similarity is None and _was_saved_from_similarities(table, rows, values):
        similarity = True
    distances, checks = checked_distances(
        values,
        names,
        similarity,
        lambda row, _: table.place(rows[[row]]) if table.lines is not None else "",
    )
    shape = "triangular" if np.isnan(values).sum() > len(rows) else "square"
    found = Note(
        f"It is a {shape} matrix of distances between {len(rows):,} points.", option="matrix"
    )
    # A header that is one name short is usual above a matrix, and no sign of a wrong separator.
    notes = [note for note in table.notes if note.option != "separator"]
    matrix = Matrix(distances, rows, tuple(filter(None, block.columns)), block.name_column)
    used = {*matrix.columns, matrix.name_column}
    checks += _missing_row_notes(
        table, matrix, [name for name in _numeric(table) if name not in used]
    )
    return dataclasses.replace(table, matrix=matrix, asides={}, notes=(*notes, found, *checks))


def _was_saved_from_similarities(table: Table, rows: Ints, values: Floats) -> bool:
    """Whether a saved result's matrix was read as similarities.

    The file keeps the values as they were typed, so both readings are compared with the distances
    that it records.
    """
    own = table.saved and table.saved.clusterings[table.saved.cluster].own_distance
    if not table.saved or not own or not (numbers := table.columns[own].numbers):
        return False
    full = np.nan_to_num(np.where(np.isnan(values), values.T, values))
    clusters = pd.factorize(table.columns[table.saved.cluster].text.iloc[rows])[0]
    plain, turned = (
        share_explained(each, clusters, numbers.values[rows])
        for each in (full, similarities_to_distances(full)[0])
    )
    return turned > plain or has_largest_diagonal(full)


def _near_matrix_notes(table: Table, rows: Ints, numeric: list[str]) -> list[Note]:
    """Warn about a table that was read as features but resembles a matrix of distances."""
    if table.header is None and (n := _points_if_condensed(table)):
        text = (
            f"This was read as a table of features, but looks like the distances between {n:,} "
            "points, written one after another. Save those as a square matrix, or say that these "
            "are features."
        )
        return [Note.of_doubt(text, "matrix")]
    if min(len(rows), len(numeric)) < _FEWEST_POINTS or not (
        sign := _shared_names(table, rows, numeric) or _pattern(table, rows, numeric)
    ):
        return []
    text = (
        f"This was read as a table of features, but looks like a matrix of distances: {sign}. It "
        f"has {len(rows):,} rows and {len(numeric):,} columns of numbers, and a matrix needs one "
        "of each for every point, in the same order. Correct it, or say which of the two it is."
    )
    return [Note.of_doubt(text, "matrix")]


def _missing_row_notes(table: Table, matrix: Matrix, spare: list[str]) -> list[Note]:
    """Warn if a `spare` column beside a matrix holds the distances to a point with no row."""
    corner = matrix.distances[:_CORNER, :_CORNER]
    for name in spare:
        numbers = table.columns[name].numbers
        if numbers and len(corner) >= _FEWEST_POINTS:
            own = numbers.values[matrix.rows[:_CORNER]]
            # Distances to one more point obey the triangle inequality with all the others.
            fits = (np.abs(own[:, None] - own) <= corner * 1.01) & (
                own[:, None] + own >= corner / 1.01
            )
            if fits.mean() > 0.9 and len(np.unique(own)) > len(own) / 2:
                text = (
                    f"The column {quote(name)} looks like the distances to a point that has no "
                    "row, so that point is left out. Add its row, or check how its name is spelled."
                )
                return [Note.of_doubt(text, "matrix")]
    return []


def _points_if_condensed(table: Table) -> int | None:
    """Count the points, if the numbers are a condensed matrix like that of SciPy's `pdist`.

    The number of points may come before the distances.
    """
    columns = [column.numbers.values for column in table.columns.values() if column.numbers]
    count = sum(int(np.isfinite(column).sum()) for column in columns)
    n = (1 + math.isqrt(1 + 8 * count)) // 2
    spare = count - n * (n - 1) // 2
    if n < _FEWEST_CONDENSED or spare > 1 or len(columns) < len(table.columns):
        return None
    run = np.column_stack(columns).ravel()
    run = run[np.isfinite(run)]
    is_sorted = not {-1, 1} <= set(np.sign(np.diff(run[:1000])))
    if is_sorted or (spare and run[0] != n):
        return None
    corner = np.arange(min(n, _CORNER_OF_A_RUN))
    low, high = np.minimum.outer(corner, corner), np.maximum.outer(corner, corner)
    for places in (n * low - low * (low + 3) // 2 + high - 1, high * (high - 1) // 2 + low):
        found, shifted = (run[(places + spare + by) % count] * (low < high) for by in (0, 3))
        # Numbers that are all alike obey the inequality in any order, so it counts as evidence only
        # if shifting them breaks it.
        if _share_of_shortcuts(found) == 0 and _share_of_shortcuts(shifted) > 0.02:
            return n
    return None


def _share_of_shortcuts(distances: Floats) -> float:
    detours = distances[:, :, None] + distances[None, :, :]
    return float(np.mean(distances[:, None, :] > 1.01 * detours))


def _shared_names(table: Table, rows: Ints, numeric: list[str]) -> str | None:
    words = [name for name, column in table.columns.items() if not column.is_numeric][:3]
    for name in words:
        down = kinds.tidy(table.frame[name].iloc[rows[: 10 * len(numeric)]])
        shared = len(set(numeric).intersection(down))
        if shared >= _LARGE_SHARE * len(numeric) and (
            shared > _FEWEST_POINTS or len(rows) <= shared**2
        ):
            return f"{shared:,} of its columns have the names of rows"
    return None


def _pattern(table: Table, rows: Ints, numeric: list[str]) -> str | None:
    if abs(len(rows) - len(numeric)) > max(2, len(rows) / 5):
        return None
    values = np.full((min(len(rows), _CORNER), min(len(numeric), _CORNER)), np.nan)
    for at, name in enumerate(numeric[:_CORNER]):
        if numbers := table.columns[name].numbers:
            values[:, at] = numbers.values[rows[:_CORNER]]
    # A lost row or an extra column shifts the diagonal.
    down, across = np.indices(values.shape)
    zeros = values == 0
    on_diagonal = (zeros & (np.abs(down - across) <= 2)).any(axis=1).mean() > _LARGE_SHARE
    if on_diagonal and zeros.sum() <= len(values) + 1 and len(values) > _FEWEST_POINTS:
        return "it has zeros along its diagonal"
    for square in (values, values[:, 1:], values[1:]):
        size = min(square.shape)
        if sign := _symmetry(square[:size, :size]):
            return sign
    return None


def _symmetry(square: Floats) -> str | None:
    upper = np.triu_indices(len(square), 1)
    above, below = square[upper], square.T[upper]
    if len(square) < _FEWEST_POINTS:
        return None
    filled = sorted(np.mean(np.nan_to_num(side) != 0) for side in (above, below))
    if filled[0] < 0.1 and filled[1] > _LARGE_SHARE:
        return "its numbers fill a triangle"
    both = np.nan_to_num(above * below) != 0
    varied = len(np.unique(above[both])) > 3 and both.mean() > 0.5
    if varied and np.isclose(above[both], below[both], rtol=1e-3, atol=0).mean() > _LARGE_SHARE:
        return "it is nearly symmetric"
    return None
