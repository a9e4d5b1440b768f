"""Spreadsheet workbooks, read with calamine.

Calamine allocates a sheet's whole rectangle, so one distant cell could exhaust memory. Each sheet's
XML is therefore surveyed first. The survey also finds merged cells in .ods, which calamine omits.
"""

from __future__ import annotations

import dataclasses
import datetime
import html
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ipviz.tables import limits
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading import pace
from ipviz.tables.reading.formats import packing, unread
from ipviz.tables.reading.grid import Grid
from ipviz.tables.reading.layout import find_layout
from ipviz.tables.reading.numbers import looks_numeric
from ipviz.tables.reading.source import Source

_UNREADABLE = (
    "The file is not a workbook that ipviz can open: it may be damaged, or protected by a "
    "password. Save the table as .xlsx or CSV."
)
_OUT_OF_RANGE = "(a date or duration in this row is out of range)"
_ROWS_A_REPORT = 1_000
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}

# The first and the last cell of a range, as (row, column) from 0.
Span = tuple[tuple[int, int], tuple[int, int]]

# A cell that is only formatted closes its own tag, and takes no room.
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c(?: [^>]*?)? r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_SHEET = re.compile(rb"(<table:table\s[^>]*(?<!/)>)(.*?)(?=</table:table>)", re.DOTALL)
_ODS_TAG = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)(\s[^>]*|/)?>")
_ODS_COUNT = re.compile(rb'number-(\w+-\w+)="(\d+)"')
_CELLS_A_REPORT = 50_000


def read_workbook(data: bytes, options: ReadOptions) -> Source:
    book = Workbook(data)
    grid, sheet, notes = book.read(options.sheet, options.skip or 0)
    layout = find_layout(grid, options, None)
    description = f"sheet {quote(sheet)} of a workbook"
    return Source.from_grid(description, grid, layout, notes, sheets=book.names)


class Workbook:
    """An open workbook. `names` are its worksheets, with hidden ones last."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._damage = (CalamineError, KeyError, *packing.DAMAGE)
        self._surveys: dict[str, _Survey] = {}
        self._archive: zipfile.ZipFile | None = None
        try:
            if data.startswith(packing.ZIP):
                data = self._look_inside(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except self._damage:
            raise TableError(_UNREADABLE) from None
        every = self._book.sheets_metadata
        sheets = [sheet for sheet in every if sheet.typ == SheetTypeEnum.WorkSheet]
        if not sheets:
            raise TableError("The workbook has no worksheet.")
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.names = tuple(sheet.name for sheet in sheets)

    def read(self, wanted: str | None, skip: int) -> tuple[Grid, str, list[Note]]:
        """The cells of a sheet (by default the first with a table of numbers), and its name."""
        try:
            name = self._find(wanted) if wanted else next(filter(self._has_numbers, self.names), "")
            name = name or next(filter(self._is_too_large, self.names), self.names[0])
            if self._is_too_large(name):
                raise TableError(self._reach(name), "sheet")
            sheet = self._book.get_sheet_by_name(name)
            limits.check_shape(sheet.height - 1, sheet.width)
            rows = _cells(sheet)
        except self._damage:
            raise TableError(_UNREADABLE) from None
        top, left = sheet.start or (0, 0)
        _fill_merged(rows, sheet.merged_cell_ranges or self._surveys[name].merged, top, left)
        rows = rows[max(0, skip - top) :]
        grid = Grid.from_rows(enumerate(([*map(_text, row)] for row in rows), max(top, skip) + 1))
        stored = np.array([*(_number(cell) for row in rows for cell in row), np.nan])
        others = [other for other in self.names if other != name]
        notes = [Note(f"Other sheets: {quoted_listing(others)}.", option="sheet")] if others else []
        for passed in filter(
            self._is_too_large, () if wanted else others[: self.names.index(name)]
        ):
            notes.append(Note(f"{self._reach(passed)} It was passed over.", True, "sheet"))
        return dataclasses.replace(grid, stored=stored), name, notes

    def _look_inside(self, data: bytes) -> bytes:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.infolist()
        limits.check_bytes(sum(part.file_size for part in parts), "Unpacked, the workbook")
        if any(part.flag_bits & 1 for part in parts):
            raise TableError(_UNREADABLE)
        for part in _OTHER_DOCUMENTS.keys() & archive.namelist():
            unread.refuse(_OTHER_DOCUMENTS[part])
        if "content.xml" in archive.namelist():
            self._surveys, data = survey_ods(archive)
        else:
            self._archive = archive
        return data

    def _is_too_large(self, name: str) -> bool:
        """Whether a sheet has too many cells to load. Each sheet is surveyed only once."""
        if name not in self._surveys:
            self._surveys[name] = survey_xlsx(self._archive, name) if self._archive else _Survey()
        return self._surveys[name].too_large

    def _reach(self, name: str) -> str:
        survey = self._surveys[name]
        return (
            f"Sheet {quote(name)} reaches row {survey.rows:,} and column {survey.columns:,}, which "
            f"is more than {limits.MAX_CELLS:,} cells. To read it, delete stray cells far from the "
            "table, or copy the table to a new sheet."
        )

    def _has_numbers(self, name: str) -> bool:
        if self._is_too_large(name):
            return False
        rows = _cells(self._book.get_sheet_by_name(name), 50)
        with_numbers = sum(
            any(looks_numeric(_text(cell)) for cell in row if cell != "") for row in rows
        )
        return with_numbers >= max(2, sum(any(row) for row in rows) / 2)

    def _find(self, sheet: str) -> str:
        for name in self.names:
            if name.casefold() == sheet.casefold():
                return name
        if sheet.isdecimal() and 1 <= int(sheet) <= len(self.names):
            return self.names[int(sheet) - 1]
        names = quoted_listing(self.names)
        raise TableError(f"There is no sheet {quote(sheet)}. The sheets are {names}.", "sheet")


def _cells(sheet: Any, most: int | None = None) -> list[list[Any]]:
    """Read from the first used row. A row with an impossible date is replaced by a remark."""
    rows, reading = [], sheet.iter_rows() if sheet.start else iter(())
    height = sheet.end[0] + 1 if sheet.end else 0
    top = height - sheet.height
    for at in range(min(height, top + most) if most else height):
        if not at % _ROWS_A_REPORT:
            pace.report("Reading the sheet", at / height)
        try:
            row = next(reading)
        except BaseException as error:
            # A panic in Rust is not an Exception, and its class cannot be imported.
            if type(error).__name__ not in ("OverflowError", "ValueError", "PanicException"):
                raise
            row = [_OUT_OF_RANGE] * sheet.width
        if at >= top:
            rows.append(row)
    return rows


def _fill_merged(rows: list[list[Any]], merged: Iterable[Span], top: int, left: int) -> None:
    """Copy a merged cell's value to all that it covers, unless it is a title alone in its row."""
    for (first_row, first_column), (last_row, last_column) in merged:
        covered = rows[first_row - top : last_row - top + 1] if first_row >= top else []
        start = first_column - left
        if not covered or not 0 <= start < len(covered[0]):
            continue
        end, value = min(last_column - left + 1, len(covered[0])), covered[0][start]
        alone = all(cell == "" for cell in covered[0][:start] + covered[0][end:])
        is_title = alone and end - start > 1
        for row in [] if is_title else covered:
            row[start:end] = [value] * (end - start)


def _number(cell: Any) -> float:
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(hours=1)
    return cell if type(cell) in (int, float) else np.nan


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e21:
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    if isinstance(cell, datetime.timedelta):
        return f"{_text(_number(cell))} hours"
    return str(cell)


@dataclass
class _Survey:
    rows: int = 0
    columns: int = 0
    merged: list[Span] = field(default_factory=list)

    @property
    def too_large(self) -> bool:
        return self.rows * self.columns > limits.MAX_CELLS


def survey_xlsx(archive: zipfile.ZipFile, sheet: str) -> _Survey:
    survey = _Survey()
    paths = [path for path in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", path)]
    # If the sheet's own XML file cannot be identified, all sheets are measured together.
    own = [path for path in paths if PurePosixPath(path).name == _part_name(archive, sheet)]
    for path in own or paths:
        widest = b""
        for count, cell in enumerate(_XLSX_CELL.finditer(archive.read(path))):
            if not count % _CELLS_A_REPORT:
                pace.report("Measuring the sheet")
            survey.rows = max(survey.rows, int(cell[2]))
            widest = max(widest, cell[1].rjust(8))
        places = enumerate(reversed(widest.strip()))
        columns = sum((letter - ord("A") + 1) * 26**place for place, letter in places)
        survey.columns = max(survey.columns, columns)
    return survey


def _part_name(archive: zipfile.ZipFile, sheet: str) -> str | None:
    def tags(path: str, name: bytes) -> list[bytes]:
        xml = archive.read(path) if path in archive.namelist() else b""
        return re.findall(rb"<(?:\w+:)?%s\s[^>]*>" % name, xml)

    links = tags("xl/_rels/workbook.xml.rels", b"Relationship")
    targets = {_attribute(tag, b"Id"): _attribute(tag, b"Target") for tag in links}
    for tag in tags("xl/workbook.xml", b"sheet"):
        if _attribute(tag, b"name") == sheet:
            return PurePosixPath(targets.get(_attribute(tag, b"id"), "")).name
    return None


def survey_ods(archive: zipfile.ZipFile) -> tuple[dict[str, _Survey], bytes]:
    """Measure each sheet, and return a copy of the workbook with oversized sheets emptied.

    The copy is needed because calamine loads all sheets of an .ods file at once.
    """
    surveys = {}

    def checked(sheet: re.Match[bytes]) -> bytes:
        surveys[_attribute(sheet[1], b"name")] = survey = _survey_ods_sheet(sheet[2])
        return sheet[1] if survey.too_large else sheet[0]

    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        copy.writestr("content.xml", _ODS_SHEET.sub(checked, archive.read("content.xml")))
        for path in ("mimetype", "META-INF/manifest.xml"):
            copy.writestr(path, archive.read(path))
    return surveys, file.getvalue()


def _survey_ods_sheet(xml: bytes) -> _Survey:
    survey = _Survey()
    row = next_row = column = 0
    for count, (tag, attributes) in enumerate(each.groups(b"") for each in _ODS_TAG.finditer(xml)):
        if not count % _CELLS_A_REPORT:
            pace.report("Measuring the sheet")
        counts = {name: int(number) for name, number in _ODS_COUNT.findall(attributes)}
        if tag == b"table-row":
            row, next_row, column = next_row, next_row + counts.get(b"rows-repeated", 1), 0
            continue
        # pandas writes a span of 0 where it means 1.
        down, across = counts.get(b"rows-spanned") or 1, counts.get(b"columns-spanned") or 1
        if down * across > 1:
            survey.merged.append(((row, column), (row + down - 1, column + across - 1)))
        column += counts.get(b"columns-repeated", 1)
        if b"value" in attributes:
            survey.rows, survey.columns = next_row, max(survey.columns, column)
    return survey


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"""[\s:]%s=(["'])(.*?)\1""" % name, tag)
    return html.unescape(found[2].decode(errors="replace")) if found else ""
