"""Distance files that declare their size: PHYLIP, Orange's .dst, NEXUS and MEGA.

Each point has a record: perhaps a name, then its distances, which may run on over several lines.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ipviz import wording
from ipviz.tables import limits
from ipviz.tables.notes import TableError, quote
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import pace
from ipviz.tables.reading.formats import unread
from ipviz.tables.reading.formats.text import lines_of
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.layout import Layout
from ipviz.tables.reading.source import Source

_SIZE = re.compile(
    r"([0-9]{1,6})((?:\s+(?:a?symmetric|labell?ed|(?:row|col)_labels|axis=\d))*)[\s,;]*"
)
_VALUE = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|nan?|-?inf|[?-]", re.IGNORECASE)
# The columns that a point's record fills, given its row and the number of points.
_SHAPES: tuple[Callable[[int, int], range], ...] = (
    lambda row, n: range(n),
    lambda row, n: range(row),
    lambda row, n: range(row + 1),
    lambda row, n: range(row + 1, n),
    lambda row, n: range(row, n),
)
_NEARLY = 0.6
_TOP_LINES = 60


class _Line(NamedTuple):
    number: int
    text: str


class _Record(NamedTuple):
    line: int
    name: str
    # Joined by tabs: millions of separate strings would take ten times the memory.
    values: str
    size: int


def read_distances(text: str, options: ReadOptions) -> Source | None:
    """Read a distance file, or return None if this is not one.

    A file that nearly fits is refused, with the line at fault.
    """
    if re.match(r"\s*#(nexus|mega)\b", text, re.IGNORECASE):
        return _read_commands(text)
    lines = _filled(text, options.skip or 0)
    top = list(itertools.islice(lines, _TOP_LINES))
    lines = itertools.islice(itertools.chain(top, lines), limits.MAX_ROWS)
    if _is_wrapped(top):
        body = list(lines)
        n = sum(map(_starts_with_name, body))
        fits = 3 < n <= limits.MAX_MATRIX_POINTS and n * n > len(body)
        return _as_source("a distance file", body, n, []) if fits else None
    declared = _SIZE.fullmatch(next(lines, _Line(0, "")).text.strip())
    if not declared or (n := int(declared[1])) < 2:
        return None
    # A plain column of numbers also starts with a lone number, and is not a distance file.
    if all(len(_cells(line.text)) == 1 for line in top[1:5]) and not declared[2]:
        return None
    names = _cells(next(lines).text) if "col_labels" in declared[2] and len(top) > 1 else []
    return _as_source("a distance file", list(lines), n, names)


def _is_wrapped(top: list[_Line]) -> bool:
    """Whether lines that start with a name run on in lines of numbers."""
    named = [*map(_starts_with_name, top)]
    if all(named) or not named[0]:
        return False
    indented = all(line.text[0] == " " for line, name in zip(top, named, strict=True) if not name)
    return indented or (sum(named) > 1 and named.count(False) > 3)


def _starts_with_name(line: _Line) -> bool:
    return not _is_value(re.split(r"[\s,;]+", line.text.strip(), maxsplit=1)[0])


def _read_commands(text: str) -> Source:
    """Read NEXUS or MEGA, in which square brackets hold comments and a semicolon ends a command."""

    def blanked(part: re.Match[str]) -> str:
        return re.sub(r"[^\r\n]+", " ", part[0])

    text, names = re.sub(r"\[[^\]]*\]", blanked, text), []
    if is_mega := text.lstrip()[:5].lower() == "#mega":
        text = re.sub(r"(?i)#mega|![^;]*;", blanked, text)
        names = [name.strip() for name in re.findall(r"#(.*)", text)]
    elif before := re.match(r"(?is).*?begin\s+distances\s*;.*?\bmatrix\b", text):
        if re.search(r"(?i)\b(nolabels|labels\s*=\s*no)\b", before[0]):
            names = _taxa(before[0])
        text = blanked(before) + text[before.end() :].split(";")[0]
    else:
        unread.refuse("a NEXUS file without distances")
    body = list(_filled(text, 0))
    n = len(names) or sum(not _is_value(_cells(line.text)[0]) for line in body)
    kind = "MEGA" if is_mega else "NEXUS"
    source = _as_source(kind, body, n, names) if n > 1 else None
    return source or unread.refuse(f"a {kind} file without a matrix of distances")


def _taxa(commands: str) -> list[str]:
    """Name the points of a NEXUS matrix that has no labels of its own."""
    if listed := re.search(r"(?i)\btaxlabels\b([^;]*)", commands):
        return [name.strip("'") for name in re.findall(r"'[^']*'|\S+", listed[1])]
    size = re.search(r"(?i)\bntax\s*=\s*([0-9]{1,5})", commands)
    return [""] * int(size[1]) if size else []


def _filled(text: str, skip: int) -> Iterator[_Line]:
    for number, line in enumerate(lines_of(text, skip), skip + 1):
        if line.strip().strip(" \t,;") and not line.lstrip().startswith("#"):
            yield _Line(number, line)


def _cells(line: str, tabbed: bool = False) -> list[str]:
    """Split at tabs or the like if there are any, so that names may hold spaces."""
    mark = "\t" if tabbed or "\t" in line.strip() else ";" if ";" in line else None
    if mark is None and "," in line and not re.search(r"\s\d+,\d+(\s|$)", line):
        mark = ","
    first, *rest = [*filter(None, map(str.strip, line.split(mark))), ""]
    return [first.strip("'\""), *" ".join(rest).split()] if mark else [first, *rest[:-1]]


def _is_value(cell: str) -> bool:
    return _VALUE.fullmatch(cell) is not None


def _record(line: _Line, tabbed: bool) -> _Record:
    cells = _cells(line.text, tabbed)
    words = next((at for at, cell in enumerate(cells) if _is_value(cell)), len(cells))
    # In 'Strain 12  0.35', the 12 is nearer to the name than to the distances.
    numbered = re.match(r"\s*(\S+(?: \S+)*? [1-9]\d*)(?:\s{2,}|\t|\s*$| \d*\.\d)", line.text)
    if words and numbered and len(numbered[1].split()) == words + 1 and " " not in cells[0]:
        words += all("." in cell or cell == "0" for cell in cells[words + 1 :][:20])
    name = " ".join(cells[:words]).strip("'\"")
    return _Record(line.number, name, "\t".join(cells[words:]), len(cells) - words)


def _as_source(description: str, body: list[_Line], n: int, names: list[str]) -> Source | None:
    # A triangle's first or last name is alone on its line, with no tab to show where it ends.
    tabbed = len(body) > 2 and all("\t" in line.text.strip() for line in body[1:-1])
    lines = [_record(line, tabbed) for line in pace.each(body, "Reading distances")]
    groupings = [*_groupings(_with_names_of_ten(body), n), *_groupings(lines, n)]
    readings = [(each, shape) for each in groupings for shape in _SHAPES]
    # The lone number may be the top of a bare triangle, and not its size.
    is_top = len(lines) != n and all(
        not line.name and line.size == at for at, line in enumerate(lines, 2)
    )
    if is_top or not readings:
        return None
    records, shape = max(readings, key=lambda reading: _share_that_fits(reading[0], reading[1], n))
    if _share_that_fits(records, shape, n) < _NEARLY:
        return None
    _check(records, shape, n)
    limits.check_matrix(n)
    if len(names) != n:
        names = [record.name for record in records]
    grid = Grid.from_rows(
        (record.line, [name, *[""] * shape(row, n).start, *record.values.split("\t")])
        for row, (name, record) in enumerate(zip(names, records, strict=True))
    )
    layout = Layout(["name", *names] if all(names) else None, np.arange(n), n + 1)
    return Source.from_grid(description, grid, layout, separator="\t", is_matrix=True)


def _with_names_of_ten(body: list[_Line]) -> list[_Record]:
    """Read strict PHYLIP, if some name fills its ten characters and touches the first distance."""
    if not any(re.match(r"\S.{8}\S(?<!\s\d)(?<!\s\d\d)\d+\.\d", line.text) for line in body):
        return []
    records = []
    for number, text in body:
        name, values = ("", text) if text[0].isspace() else (text[:10].strip(), text[10:])
        if re.search(r"(^|\s)\d*\.\d", name) or not all(map(_is_value, cells := values.split())):
            return []
        records.append(_Record(number, name, "\t".join(cells), len(cells)))
    return records


def _groupings(lines: list[_Record], n: int) -> Iterator[list[_Record]]:
    """Yield each plausible way to group lines into records.

    There can be several, because a name that is a number looks like a distance.
    """
    if not lines:
        return
    named = [at for at, line in enumerate(lines) if line.name]
    if len(named) > min(n, len(lines)) / 2:
        yield [_joined(lines[start:end]) for start, end in itertools.pairwise([*named, len(lines)])]
        yield [line if line.name else _named_by_number(line) for line in lines]
    elif not named:
        sizes = np.cumsum([0, *(line.size for line in lines)])
        for extra, shape in itertools.product((1, 0), _SHAPES):
            ends = np.cumsum([0, *(len(shape(row, n)) + extra for row in range(n))])
            if ends[-1] == sizes[-1] and np.isin(ends, sizes).all():
                cuts = itertools.pairwise(np.searchsorted(sizes, ends))
                records = [
                    _joined(lines[start:end] or [lines[start - 1]._replace(values="", size=0)])
                    for start, end in cuts
                ]
                if not extra:
                    yield records
                elif _start_with_numbers_as_names(records):
                    yield [_named_by_number(record) for record in records]
        yield [*map(_named_by_number, lines)] if _start_with_numbers_as_names(lines) else lines


def _joined(lines: list[_Record]) -> _Record:
    values = "\t".join(line.values for line in lines if line.size)
    return lines[0]._replace(values=values, size=sum(line.size for line in lines))


def _start_with_numbers_as_names(records: list[_Record]) -> bool:
    firsts = {record.values.partition("\t")[0] for record in records}
    lasts = {record.values.rpartition("\t")[2] for record in records}
    # Rows that all end in the same number are a bare triangle that ends on its diagonal.
    return (
        len(firsts) == len(records)
        and all(map(str.isdigit, firsts))
        and (len(lasts) > 1 or records[0].size > 1)
    )


def _named_by_number(record: _Record) -> _Record:
    name, _, values = record.values.partition("\t")
    return _Record(record.line, name, values, record.size - 1)


def _share_that_fits(records: list[_Record], shape: Callable[[int, int], range], n: int) -> float:
    """Return the share of records that have the length which `shape` expects.

    A record counts almost fully if it would fit once a lost or doubled row is allowed for.
    """
    lost = n - len(records)
    fits = sum(
        1.0
        if record.size == len(shape(row, n))
        else 0.9 * (record.size == len(shape(row + lost, n)))
        for row, record in enumerate(records)
    )
    return fits / max(n, len(records))


def _check(records: list[_Record], shape: Callable[[int, int], range], n: int) -> None:
    for row, record in enumerate(records[:n]):
        if record.size != (needed := len(shape(row, n))):
            who = f" ({quote(record.name)})" if record.name else ""
            raise TableError(
                f"This is a distance matrix of {n:,} points, but line {record.line:,}{who} "
                f"has {wording.count(record.size, 'number')} where it needs {needed:,}. Correct "
                "that line, or add a row that is missing above it.",
                "matrix",
            )
    if len(records) != n:
        where = records[min(n, len(records) - 1)].line
        raise TableError(
            f"The file declares {n:,} points, but has rows for {len(records):,}: see line "
            f"{where:,}. Correct the number, or the rows.",
            "matrix",
        )
