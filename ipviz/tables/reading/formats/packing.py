"""Compressed files, and zip archives with one table in them."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from ipviz.tables import limits
from ipviz.tables.notes import Note, TableError, quote, quoted_listing
from ipviz.tables.reading import pace

ZIP = b"PK\x03\x04"
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)

_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype", "Index/Document.iwa"}
_CLUTTER = re.compile(r"(.*/)?(__MACOSX/.*|\.[^/]*|Thumbs\.db|desktop\.ini)|.*/")
_PAPERWORK = re.compile(
    r"read.?me.*|licen[cs]e.*|citation.*|index|(metadata|codebook)([\W_].*)?"
    r"|.*\.(md|pdf|html?|docx?|rtf|names|json|xml|png|jpe?g|py|r|do)",
    re.IGNORECASE,
)
# Unpacking stops at this depth, because an archive can be made to contain itself.
_DEEPEST = 3


def unpack(data: bytes) -> tuple[bytes, list[Note]]:
    """Return the file inside any compression or archive, reading no more than the size limit.

    A workbook is also a zip, but is returned whole.
    """
    notes: list[Note] = []
    for _ in range(_DEEPEST):
        kind = next((name for name, (mark, _) in _STREAMS.items() if re.match(mark, data)), "zip")
        try:
            if kind != "zip":
                data = _drain(_STREAMS[kind][1](io.BytesIO(data)))
            elif is_archive(data):
                archive = zipfile.ZipFile(io.BytesIO(data))
                data = _drain(archive.open(_only_table(archive, notes)))
            else:
                break
        except DAMAGE:
            raise TableError(f"The {kind} file is damaged or cut short. Copy it again.") from None
    return data, notes


def is_archive(data: bytes) -> bool:
    """Whether this is a zip of files, and not a document that is stored as one."""
    if not data.startswith((ZIP, b"PK\x05\x06")):
        return False
    try:
        return not _DOCUMENT_PARTS.intersection(zipfile.ZipFile(io.BytesIO(data)).namelist())
    except (*DAMAGE, ValueError):
        # Without its directory, the name of the first part is all there is to go by.
        return not re.match(rb"\[Content|_rels/|docProps/|xl/|mimetype", data[30:50])


def _only_table(archive: zipfile.ZipFile, notes: list[Note]) -> zipfile.ZipInfo:
    files = [item for item in archive.infolist() if not _CLUTTER.fullmatch(item.filename)]
    tables = [item for item in files if not _PAPERWORK.fullmatch(PurePosixPath(item.filename).name)]
    if len(tables := tables or files) != 1:
        names = quoted_listing(item.filename for item in tables)
        held = f"{len(tables):,} files: {names}. Unpack it and choose one" if tables else "no file"
        raise TableError(f"A zip archive must hold one table, and this holds {held}.")
    if tables[0].flag_bits & 1:
        raise TableError("The zip archive is protected by a password. Unpack it first.")
    others = quoted_listing(item.filename for item in files if item is not tables[0])
    beside = f", and not {others}" if others else ""
    notes.append(Note(f"Took {quote(tables[0].filename)} from the zip archive{beside}."))
    return tables[0]


def _drain(stream: Any) -> bytes:
    unpacked = io.BytesIO()
    with stream:
        while block := stream.read(1 << 22):
            pace.report("Unpacking")
            limits.check_bytes(unpacked.tell() + len(block), "Unpacked, the file")
            unpacked.write(block)
    return unpacked.getvalue()
