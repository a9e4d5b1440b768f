"""A few settings that rebuild a data set exactly, small enough for the address bar."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ipviz.datasets.generators import GENERATORS
from ipviz.datasets.samples import SAMPLES
from ipviz.distances.metrics import FEATURE_METRICS
from ipviz.tables import NO_COLUMN, SCALINGS, Choices, Dataset, Table, prepare
from ipviz.tables.options import require_one_of
from ipviz.tables.preparing.dataset import DEFAULT_METRIC, axis_names

# The least and the greatest value of each numeric setting.
RANGES: Mapping[str, tuple[Any, Any]] = {
    "n": (2, 1_000_000),
    "centres": (1, 50),
    "noise": (0.0, 2.0),
    "dimensions": (1, 100),
    "seed": (0, 2**32 - 1),
}
MAX_COORDINATES = 20_000_000


@dataclass(frozen=True)
class Recipe:
    """A generator or a sample, and how to prepare it. Samples ignore the numeric settings.

    >>> recipe = Recipe("moons", n=200, centres=2)
    >>> recipe.to_query()
    {'data': 'moons', 'n': '200', 'centres': '2'}
    >>> Recipe.from_query(recipe.to_query()).build().X.shape
    (200, 2)
    """

    name: str = "blobs"
    n: int = 300
    centres: int = 4
    noise: float = 0.5
    dimensions: int = 2
    seed: int = 0
    # None, here and for the scaling, is the usual choice for this data.
    features: tuple[str, ...] | None = None
    scaling: str | None = None
    metric: str = DEFAULT_METRIC

    def __post_init__(self) -> None:
        require_one_of("data", self.name, (*GENERATORS, *SAMPLES))
        require_one_of("scaling", self.scaling, tuple(SCALINGS))
        require_one_of("metric", self.metric, FEATURE_METRICS)
        for setting, (low, high) in RANGES.items():
            value = getattr(self, setting)
            if not low <= value <= high or (isinstance(low, int) and value != int(value)):
                raise ValueError(_out_of_range(setting, value))
        if self.n * self.dimensions > MAX_COORDINATES:
            raise ValueError(
                f"{self.n:,} points can have at most {MAX_COORDINATES // self.n} dimensions. "
                "Ask for fewer points or fewer dimensions."
            )

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Recipe:
        """The recipe that `to_query` described. Other keys are ignored."""
        settings: dict[str, Any] = {
            key: query[key] for key in ("scaling", "metric") if key in query
        }
        for setting, (low, _) in RANGES.items():
            if setting in query:
                try:
                    settings[setting] = type(low)(query[setting])
                except ValueError:
                    raise ValueError(_out_of_range(setting, query[setting])) from None
        if "features" in query:
            settings["features"] = tuple(query["features"].split(","))
        return cls(query.get("data", cls.name), **settings)

    def to_query(self) -> dict[str, str]:
        """The name, under ``data``, and each setting that differs from its default."""
        query = {"data": self.name}
        for setting in dataclasses.fields(self)[1:]:
            if (value := getattr(self, setting.name)) != setting.default:
                query[setting.name] = ",".join(value) if isinstance(value, tuple) else str(value)
        return query

    def build(self) -> Dataset:
        """Generate or load the data, and prepare it."""
        return prepare(self.table(), self.choices())

    def table(self) -> Table:
        """The data, before features are chosen."""
        if sample := SAMPLES.get(self.name):
            return Table.from_frame(sample.load(), sample.title)
        return Table.from_frame(self._generate(), GENERATORS[self.name].title, generated=True)

    def choices(self) -> Choices:
        """How to prepare `table`. The classes that the data came with are its groups and labels."""
        sample = SAMPLES.get(self.name)
        has_parts = sample is None and GENERATORS[self.name].part is not None
        classes = sample.group if sample else "group" if has_parts else NO_COLUMN
        usual = None if sample else axis_names(self.dimensions)
        return Choices(
            features=usual if self.features is None else self.features,
            names=(sample and sample.names) or NO_COLUMN,
            group=classes,
            labels=classes,
            scaling=self.scaling or (None if sample and sample.scaling != "none" else "none"),
            metric=self.metric,
        )

    def _generate(self) -> pd.DataFrame:
        generator = GENERATORS[self.name]
        rng = np.random.default_rng(self.seed)
        points, parts = generator.draw(rng, self.n, self.centres, self.noise, self.dimensions)
        table = pd.DataFrame(points, columns=axis_names(self.dimensions))
        if generator.part is not None:
            names = [*(f"{generator.part} {part}" for part in range(self.centres)), "outlier"]
            table["group"] = pd.Categorical.from_codes(parts, pd.Index(names))
        return table


def _out_of_range(setting: str, value: object) -> str:
    low, high = RANGES[setting]
    kind = "a whole number" if isinstance(low, int) else "a number"
    return f"'{setting}' must be {kind} from {low:,} to {high:,}; it is '{value}'."


QUERY_KEYS = ("data", *(setting.name for setting in dataclasses.fields(Recipe)[1:]))
