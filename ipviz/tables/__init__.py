"""Reading users' files, choosing features, and writing results."""

from ipviz.tables.dataset import MISSING_GROUP, Dataset, Note
from ipviz.tables.results import result_csv
from ipviz.tables.scaling import METRICS, SCALINGS
from ipviz.tables.writer import csv_bytes

__all__ = ["METRICS", "MISSING_GROUP", "SCALINGS", "Dataset", "Note", "csv_bytes", "result_csv"]
