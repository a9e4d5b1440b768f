"""The ways to measure a point's distance to a cluster."""

from ipviz.stability.extreme_table import MaxTable, MinTable
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.median_table import MedianTable
from ipviz.stability.table import EnvyTable

TABLES: dict[str, type[EnvyTable]] = {
    "mean": MeanTable,
    "median": MedianTable,
    "max": MaxTable,
    "min": MinTable,
}
AGGREGATES = tuple(TABLES)


def checked_aggregate(aggregate: object) -> str:
    if not isinstance(aggregate, str) or aggregate not in TABLES:
        raise ValueError(f"Unknown aggregate {aggregate!r}. Choose from {', '.join(TABLES)}.")
    return aggregate
