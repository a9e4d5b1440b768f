"""Reading users' files, choosing features, and writing results.

bytes -> `read_table` -> `Table` -> `prepare` -> `Dataset` -> `result_csv` -> bytes
"""

from ipviz.tables.dataset import MISSING_GROUP, Dataset
from ipviz.tables.notes import Note, TableError
from ipviz.tables.options import NO_COLUMN, Choices, ReadOptions
from ipviz.tables.preparation import prepare
from ipviz.tables.reader import read_file, read_table
from ipviz.tables.results import result_csv
from ipviz.tables.scaling import METRICS, SCALINGS
from ipviz.tables.table import Table
from ipviz.tables.writer import csv_bytes

__all__ = [
    "METRICS",
    "MISSING_GROUP",
    "NO_COLUMN",
    "SCALINGS",
    "Choices",
    "Dataset",
    "Note",
    "ReadOptions",
    "Table",
    "TableError",
    "csv_bytes",
    "prepare",
    "read_file",
    "read_table",
    "result_csv",
]
