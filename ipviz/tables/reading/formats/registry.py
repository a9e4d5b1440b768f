"""The table of file formats, and the choice of one by a file's contents."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable
from typing import Any, AnyStr, Generic

from ipviz.tables.notes import TableError
from ipviz.tables.options import ReadOptions
from ipviz.tables.reading.formats import arff, packing, text, typed, unread, workbook
from ipviz.tables.reading.formats.delimited import read_delimited
from ipviz.tables.reading.source import Source


@dataclasses.dataclass(frozen=True, kw_only=True)
class Format(Generic[AnyStr]):
    """One kind of file. Help texts and error messages take their lists of formats from these."""

    name: str
    # What an error that recommends other formats calls this one, or None to leave it out.
    save_as: str | None
    # Endings never decide how a file is read. The command refuses to write CSV under them.
    endings: tuple[str, ...]
    # A regular expression for the start of the file. If it is bytes, `read` is given the file's
    # bytes; if it is a string, `read` is given the decoded text.
    signature: AnyStr
    read: Callable[[AnyStr, ReadOptions], Source]
    sheet_names: Callable[[bytes], tuple[str, ...]] | None = None

    def __post_init__(self) -> None:
        if re.match(self.signature, self.signature[:0]):
            raise ValueError(f"The signature of {self.name} would match every file.")
        if not self.endings or not all(re.fullmatch(r"\.[a-z0-9]+", end) for end in self.endings):
            raise ValueError(f"{self.name} needs endings in lower case, such as ('.abc',).")


# The order matters only to how the names are listed. A file that matches none is read as CSV.
FORMATS: tuple[Format[Any], ...] = (
    Format(
        name="Excel",
        save_as="Excel (.xlsx)",
        endings=(".xlsx", ".xls", ".ods"),
        signature=packing.ZIP + rb"|\xd0\xcf\x11\xe0",
        read=workbook.read_workbook,
        sheet_names=lambda data: workbook.Workbook(data).names,
    ),
    Format(
        name="Parquet",
        save_as="Parquet",
        endings=(".parquet",),
        signature=rb"PAR1\x15|(?=PAR1).*PAR1\Z",
        read=typed.read_parquet,
    ),
    Format(
        name="Stata",
        save_as="Stata",
        endings=(".dta",),
        # Before release 117, a file starts with its release, its byte order and a 1.
        signature=rb"<stata_dta>|[\x66-\x73][\x00\x01\x02]\x01",
        read=typed.read_stata,
    ),
    Format(
        name="ARFF",
        save_as="ARFF",
        endings=(".arff",),
        signature=r"(?i)(?:\s*%[^\n]*\n)*+\s*@(relation|attribute)\s",
        read=arff.read_arff,
    ),
    Format(
        name=".npy", save_as=None, endings=(".npy",), signature=rb"\x93NUMPY", read=typed.read_npy
    ),
)
FORMAT_NAMES = ("CSV or other text", *(each.name for each in FORMATS))
NON_CSV_ENDINGS = (*(ending for each in FORMATS for ending in each.endings), ".gz", ".zip")


def open_source(data: bytes, options: ReadOptions) -> Source:
    """Unpack a file, and read its cells in the format that its contents show."""
    data, notes = packing.unpack(data)
    binary = _format_of(data)
    if options.sheet is not None and not (binary and binary.sheet_names):
        raise TableError("A sheet was asked for, but the file is not a workbook.", "sheet")
    try:
        source = binary.read(data, options) if binary else _open_text(data, options)
    except unread.UnreadFormatError as error:
        *others, last = ["CSV", *(each.save_as for each in FORMATS if each.save_as)]
        raise TableError(f"{error} Save the table as {', '.join(others)} or {last}.") from None
    return dataclasses.replace(source, notes=[*notes, *source.notes])


def sheet_names(data: bytes | str) -> tuple[str, ...]:
    """List the sheets to choose from. There are none unless `data` is a workbook that opens."""
    try:
        unpacked = b"" if isinstance(data, str) else packing.unpack(data)[0]
        found = _format_of(unpacked)
        return found.sheet_names(unpacked) if found and found.sheet_names else ()
    except ValueError:
        return ()


def _open_text(data: bytes, options: ReadOptions) -> Source:
    unread.check_bytes(data)
    content, encoding, notes = text.decode(data, options.encoding)
    if found := _format_of(content):
        source = found.read(content, options)
    else:
        unread.check_text(content)
        source = read_delimited(content, encoding, options)
    return dataclasses.replace(source, notes=[*notes, *source.notes])


def _format_of(content: AnyStr) -> Format[AnyStr] | None:
    candidates = [each for each in FORMATS if isinstance(content, type(each.signature))]
    found = [each for each in candidates if re.match(each.signature, content, re.DOTALL)]
    if len(found) > 1:
        raise RuntimeError(f"The signatures of {found[0].name} and {found[1].name} overlap.")
    return found[0] if found else None
