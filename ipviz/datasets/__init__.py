"""Data that needs no file: generators, and samples from installed packages."""

from ipviz.datasets.generators import GENERATORS
from ipviz.datasets.recipe import QUERY_KEYS, RANGES, Recipe
from ipviz.datasets.samples import SAMPLES

__all__ = ["GENERATORS", "QUERY_KEYS", "RANGES", "SAMPLES", "Recipe"]
