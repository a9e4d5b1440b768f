"""The ways to measure a point's distance to a cluster."""

from ipviz.stability.mean_table import MeanTable
from ipviz.stability.table import EnvyTable

TABLES: dict[str, type[EnvyTable]] = {"mean": MeanTable}
AGGREGATES = tuple(TABLES)


def checked_aggregate(aggregate: object) -> str:
    if not isinstance(aggregate, str) or aggregate not in TABLES:
        raise ValueError(f"Unknown aggregate {aggregate!r}. Choose from {', '.join(TABLES)}.")
    return aggregate
