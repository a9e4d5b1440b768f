"""The limits in docs/files.md are the ones that the code enforces."""

from ipviz import thresholds
from ipviz.algorithms.registry import ALGORITHMS, NAMES
from ipviz.paths import APP_FOLDER
from ipviz.tables import limits as table_limits

PAGE = (APP_FOLDER / "docs" / "files.md").read_text("utf-8")


def test_limits_on_tables_and_clusters():
    for what, most in {
        "A file, also once unpacked": f"{table_limits.MAX_BYTES // 10**6} MB",
        "Rows": f"{table_limits.MAX_ROWS:,}",
        "Columns": f"{table_limits.MAX_COLUMNS:,}",
        "Cells": f"{table_limits.MAX_CELLS:,}",
        "Points in a distance matrix": f"{table_limits.MAX_MATRIX_POINTS:,}",
        "Values in a text feature": f"{table_limits.MAX_CATEGORIES:,}",
        "Clusters, k": f"{thresholds.MAX_CLUSTERS:,}",
        "Points × k": f"{thresholds.MAX_POINTS_TIMES_CLUSTERS:,}",
    }.items():
        assert f"| {what} | {most} |" in PAGE


def test_limits_of_each_algorithm():
    for name in NAMES:
        most = {
            aggregate: f"{entry.max_points:,}" if entry.max_points else "no limit"
            for entry in ALGORITHMS
            for aggregate in entry.aggregates
            if entry.name == name
        }
        cells = [most.get(aggregate, "–") for aggregate in ("mean", "median", "max", "min")]
        assert f"| `{name}` | {' | '.join(cells)} |" in PAGE
