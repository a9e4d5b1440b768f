"""Formats that ipviz does not read, so that a refusal can name them."""

import re
from typing import NoReturn

from ipviz.tables.notes import TableError

_BINARY = {
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    "an R data file": rb"RD[XAB][23]\n|[XB]\n\x00\x00\x00[\x02\x03]",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "an HDF5 file": rb"\x89HDF",
    "a NetCDF file": rb"CDF[\x01\x02\x05]",
    "an Arrow (Feather) file": rb"ARROW1\x00|FEA1.{,4}\x00|\xff{4}..\x00\x00",
    "an ORC file": rb"ORC[\x00-\x08\x11]|ORC\n.\n",
    "an Avro file": rb"Obj\x01",
    "an SQLite database": rb"SQLite format 3\x00",
    "a DuckDB database": rb".{8}DUCK.\x00",
    "an Access database": rb"\x00\x01\x00\x00Standard (Jet|ACE)",
    "a dBase file": rb"[\x03\x83\x30].[\x01-\x0c][\x01-\x1f]...\x00....\x00\x00",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP",
    "a tar archive": rb".{257}ustar[\x00 ]",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
}
_TEXT = {
    "JSON": r'\[\s*[\[{]|\{\s*"',
    "HTML": r"<!doctype|<html|<table",
    "XML": r"<\?xml|<(\w+)[^<>]*>\s*<\w",
    "SQL": r"(--.*\s+)*(create table|insert into) ",
    "a tree (Newick)": r"\([^;]*\)[^;\n]*;\s*$",
    "a network (GML or Pajek)": r"graph\s*\[|\*vertices\s",
    "a TSPLIB file": r"name ?:(?s:.*)EDGE_WEIGHT_SECTION",
    "an RTF document": r"\{\\rtf",
    "a Matrix Market file": r"%%MatrixMarket",
    "a file of sequences (FASTA)": r">[^\n]*\n[ACGTUN-]{20}",
    "a LIBSVM file": r"(?:[+-]?[\d.]+(?: +\d+:[-+\d.e]+){2,} *\r?\n)+[+-]?[\d.]+ +\d+:\d*\.",
}


class UnreadFormatError(TableError):
    """The registry catches this, and adds the formats that the user could save the table in."""


def check_bytes(data: bytes) -> None:
    for kind, mark in _BINARY.items():
        if re.match(mark, data, re.DOTALL):
            refuse(kind)


def check_text(text: str) -> None:
    for kind, start in _TEXT.items():
        if re.match(start, text[:10_000].lstrip(), re.IGNORECASE):
            refuse(kind)


def refuse(kind: str | None) -> NoReturn:
    problem = (
        f"This looks like {kind}, which ipviz does not read."
        if kind
        else "This is not a kind of file that ipviz reads."
    )
    raise UnreadFormatError(problem)
