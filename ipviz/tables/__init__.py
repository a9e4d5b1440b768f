"""Reading users' files, choosing features, and writing results.

bytes -> `read_table` -> `Table` -> `prepare` -> `Dataset` -> `result_csv` -> bytes
"""

from ipviz.tables.notes import Note, TableError
from ipviz.tables.options import NO_COLUMN, Choices, ReadOptions, row_numbers
from ipviz.tables.preparing.dataset import MISSING_GROUP, Dataset
from ipviz.tables.preparing.outliers import reading_warnings
from ipviz.tables.preparing.points import SCALINGS
from ipviz.tables.preparing.preparation import prepare, with_choices
from ipviz.tables.reading.formats.registry import FORMAT_NAMES, NON_CSV_ENDINGS, sheet_names
from ipviz.tables.reading.labels_file import add_labels
from ipviz.tables.reading.reader import read_file, read_table
from ipviz.tables.reading.table import Table
from ipviz.tables.results import csv_bytes, result_csv

__all__ = [
    "FORMAT_NAMES",
    "MISSING_GROUP",
    "NON_CSV_ENDINGS",
    "NO_COLUMN",
    "SCALINGS",
    "Choices",
    "Dataset",
    "Note",
    "ReadOptions",
    "Table",
    "TableError",
    "add_labels",
    "csv_bytes",
    "prepare",
    "read_file",
    "read_table",
    "reading_warnings",
    "result_csv",
    "row_numbers",
    "sheet_names",
    "with_choices",
]
