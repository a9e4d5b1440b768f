"""The description of a job, and the one table of its fields.

The table writes settings as text, reads them back, and gives the command its flags. To add a
setting, add an attribute to `Settings` (or `Limits`, `Choices`, `ReadOptions`) and a row below.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ipviz import thresholds
from ipviz.algorithms import registry
from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.arrays import Floats
from ipviz.distances.metrics import ALIASES, FEATURE_METRICS
from ipviz.job import parsers
from ipviz.job.parsers import COLUMN, SWITCH, TEXT, Parameters, Parser, choice, number
from ipviz.search import starts
from ipviz.search.entry import Algorithm
from ipviz.search.problem import PREFERENCES
from ipviz.stability.aggregates import AGGREGATES
from ipviz.tables import SCALINGS, Choices, Dataset, ReadOptions
from ipviz.tables.options import DECIMAL_MARKS, MISSING_RULES, NOISE_RULES, SEPARATORS

STARTS = {
    "random": "Random",
    "k-means": "k-means",
    "k-center": "k-center",
    "labels": "The given clustering",
}
MAX_SEED = 2**32 - 1
# How a value of None is written.
_DEFAULT = "default"


# One size for all clusters, or (label, size) pairs: unlike a mapping, they can be a cache's key.
Sizes = float | tuple[tuple[Any, float], ...]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None means no limit. Limits apply only to the algorithm ``auto`` with the mean."""

    max_moved: int | None = None
    # Positions in ``Dataset.X``.
    pinned: tuple[int, ...] | None = None
    # The share by which each cluster's size may differ from its size in the given clustering.
    keep_sizes: float | None = None
    min_size: Sizes | None = None
    max_size: Sizes | None = None

    def in_force(self) -> dict[str, Any]:
        """The limits that are set, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(Limits)}
        return {name: value for name, value in values.items() if value is not None}

    def without_a_start(self) -> "Limits":
        """The limits that still mean something when no clustering is given to start from."""
        least, most = (None if isinstance(s, tuple) else s for s in (self.min_size, self.max_size))
        return Limits(min_size=least, max_size=most)

    def for_clusters(self, labels: NDArray[Any] | None, weights: Floats | None) -> "Limits":
        """The same limits, with `keep_sizes` turned into a least and a most for each label."""
        least, most = self.min_size, self.max_size
        if self.keep_sizes is not None and labels is not None:
            lows, highs = sizes_within(labels, weights, self.keep_sizes)
            least = tuple((name, max(low, _size(least, name, 0))) for name, low in lows.items())
            most = tuple(
                (name, min(top, _size(most, name, math.inf))) for name, top in highs.items()
            )
        return Limits(max_moved=self.max_moved, pinned=self.pinned, min_size=least, max_size=most)

    def arguments(
        self, n_points: int, labels: NDArray[Any] | None, weights: Floats | None
    ) -> dict[str, Any]:
        """The keyword arguments that ask `ipviz.cluster` for these limits."""
        given = self.for_clusters(labels, weights).in_force()
        if "pinned" in given:
            given["pinned"] = np.isin(np.arange(n_points), given["pinned"])
        return {name: dict(v) if isinstance(v, tuple) else v for name, v in given.items()}


def _size(sizes: Sizes | None, label: Any, unlimited: float) -> float:
    size = dict(sizes).get(label) if isinstance(sizes, tuple) else sizes
    return unlimited if size is None else size


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to search. `run_search` passes each attribute on to `ipviz.cluster`.

    `start` is a key of `STARTS`. For it and for `alpha`, None means the algorithm's own choice.
    """

    k: int = 4
    algorithm: str = "auto"
    aggregate: str = "mean"
    alpha: float | None = None
    start: str | None = None
    seed: int = 0
    prefer: str = PREFERENCES[0]
    max_steps: int | None = None
    limits: Limits = Limits()

    @property
    def takes_limits(self) -> bool:
        return (self.algorithm, self.aggregate) == ("auto", "mean")

    @property
    def takes_preference(self) -> bool:
        """Whether `prefer` has any effect."""
        chooses = self.algorithm == "auto" and self.aggregate in ("mean", "median")
        return chooses and self.start != "labels"

    @property
    def entry(self) -> Algorithm:
        return registry.find(self.algorithm, self.aggregate)


@dataclass(frozen=True, kw_only=True)
class Job:
    """How a file is read, how its table becomes points, and how those are searched."""

    reading: ReadOptions = ReadOptions()
    choices: Choices = Choices()
    search: Settings = Settings()


# A job, or any of the dataclasses inside it.
Part = TypeVar("Part", bound=Job | ReadOptions | Choices | Settings | Limits)
_PARTS = (ReadOptions, Choices, Settings, Limits)


class Field:
    """One setting. Its type and its default are those of the attribute with the same name.

    `key` is its name in a link, and `flag` in the command; both follow `name` unless given. A
    field without `help` is not offered by the command. A field is written only if it differs from
    what its absence means, unless `always` is set. Absence means the default, or else `absent`:
    give that when the default is not what older links did. `flag_options` go to argparse.
    """

    def __init__(
        self,
        name: str,
        parser: Parser,
        help: str | None = None,
        *,
        key: str | None = None,
        flag: str | None = None,
        always: bool = False,
        absent: Any = MISSING,
        **flag_options: Any,
    ) -> None:
        self.name, self.parser, self.help = name, parser, help
        self.key, self.flag = key or name, flag or f"--{name.replace('_', '-')}"
        self.always, self.absent = always, absent
        self.flag_options = {**parser.flag_options, **flag_options}

    @property
    def writes_none(self) -> bool:
        """Whether None is ever written. If not, its word is free to be a column's name."""
        return self.always or self.absent is not MISSING


def most_clusters(dataset: Dataset) -> int:
    return min(dataset.n_points, thresholds.MAX_CLUSTERS)


# The rows are grouped and ordered as in the command's help. Links are a saved format, so a key is
# never renamed, and what its absence means never changes.
# fmt: off
SEARCH = (
    Field("k", number(int, 1, high_for=most_clusters),
          "the number of clusters, or auto to have it chosen; with --labels, as many as those have",
          flag="-k", always=True, type=parsers.number_or_auto),
    Field("algorithm", choice(registry.NAMES),
          f"{', '.join(registry.NAMES)} (default: auto, which aims for no envy at all)",
          always=True, metavar="NAME"),
    Field("alpha", number(float, 1),
          "the violation allowed (default: 1 for auto, else as proven)", always=True),
    Field("aggregate", choice(AGGREGATES), "of distances to a cluster", always=True),
    Field("seed", number(int, 0, MAX_SEED),
          "the same seed gives the same result (default: 0)", key="run_seed", always=True),
    Field("prefer", choice(PREFERENCES),
          "which stable clustering auto looks for: the best fit (default: silhouette), or the "
          "lowest potential, which favours equal sizes", always=True, absent="potential"),
    Field("max_steps", number(int, 0), "stop after this many steps", metavar="N"),
)
START = (
    Field("start", choice([*STARTS, _DEFAULT]), "(default: the algorithm's own)",
          flag="--init", always=True, choices=list(starts.STARTS)),
    Field("labels", COLUMN, "a clustering to repair, keeping its names"),
)
LIMITS = (
    Field("max_moved", number(int, 0), "how many rows may change cluster, such as 40 or 5%%",
          type=parsers.rows_or_share, metavar="N|P%"),
    Field("pin", COLUMN, "rows marked yes, true or 1 there stay in their cluster"),
    Field("pinned", parsers.POINTS, flag="--pin"),
    Field("keep_sizes", number(float, 0),
          "each cluster's size stays within this share of what it was, such as 10%%",
          type=parsers.share, metavar="P%"),
    Field("min_size", parsers.SIZES, "least rows or weight in a cluster",
          type=parsers.size, metavar="N"),
    Field("max_size", parsers.SIZES, "most rows or weight in a cluster",
          type=parsers.size, metavar="N"),
)
COLUMNS = (
    Field("features", parsers.COLUMNS,
          "what to cluster on (default: numeric columns, except ids and the like)"),
    Field("exclude", parsers.COLUMNS, "not features"),
    Field("categories", parsers.COLUMNS, "further features, as one 0/1 column for each value"),
    Field("names", COLUMN, "what to call each row in the summary"),
    Field("group", COLUMN, "report the share of envious rows for each of its values"),
    Field("weights", COLUMN, "how many copies each row stands for"),
    Field("drop_rows", parsers.ROWS, "rows to leave out, counted from 1, such as 1,7 or 3-5"),
    Field("drop_empty", SWITCH, "leave out rows that are 0 in every feature", action="store_true"),
    Field("scaling", choice(SCALINGS), "of each feature (default: the metric's own)"),
    Field("metric", choice([*FEATURE_METRICS, *ALIASES, "precomputed"]),
          f"{', '.join(FEATURE_METRICS)} or precomputed (default: euclidean); haversine takes "
          "degrees", metavar="NAME"),
    Field("missing", choice(MISSING_RULES), "what to do about gaps (default: leave-out)"),
    Field("noise", choice(NOISE_RULES), "rows with the label -1 (default: leave-out)"),
)
READING = (
    Field("sheet", TEXT, "of a workbook, by name or by number from 1"),
    Field("encoding", TEXT, "such as utf-8, cp1252 or shift_jis"),
    Field("separator", TEXT, f"{', '.join(SEPARATORS)}, or any one character"),
    Field("decimal", choice(DECIMAL_MARKS), "the decimal mark"),
    Field("header", SWITCH, "the first row names the columns"),
    Field("header_rows", number(int, 0), "how many rows the header takes", metavar="N"),
    Field("skip", number(int, 0), "lines above the table", metavar="N"),
    Field("matrix", SWITCH, "the table is a distance matrix"),
    Field("pairs", SWITCH,
          "each row is two names and their distance; pairs not listed get the shortest path"),
    Field("similarity", SWITCH, "the matrix or the pairs hold similarities: larger is nearer"),
    Field("keep_totals", SWITCH, "take a last row of totals as a point", action="store_true"),
    Field("na", parsers.VALUES, "further cells that mean missing, such as 99,-999"),
    Field("transpose", SWITCH, "each column is a point"),
    Field("pivot", SWITCH, "the table is long: a row for each pair of a thing and a variable"),
    Field("pivot_columns", parsers.COLUMNS, "a long table's things, variables and values"),
)
# fmt: on
FIELDS = {field.name: field for field in (*SEARCH, *START, *LIMITS, *COLUMNS, *READING)}


def _attributes(part: Any) -> Iterator[tuple[str, Any, Any]]:
    """The name, value and default of each setting in a part, and in the parts inside it."""
    for attribute in fields(part):
        value = getattr(part, attribute.name)
        if isinstance(value, _PARTS):
            yield from _attributes(value)
        else:
            yield attribute.name, value, attribute.default


def values_of(part: Part) -> dict[str, Any]:
    return {name: value for name, value, _ in _attributes(part)}


def with_values(part: Part, values: Mapping[str, Any]) -> Part:
    """A copy in which the settings that `values` names are changed, however deep they lie."""
    if unknown := values.keys() - FIELDS.keys():
        raise TypeError(f"There is no setting called {', '.join(sorted(unknown))}.")
    changes: dict[str, Any] = {
        name: with_values(old, values) if isinstance(old, _PARTS) else values.get(name, old)
        for name, old in vars(part).items()
    }
    return replace(part, **changes)


def write_settings(part: Part, prefix: str = "") -> dict[str, str]:
    """The settings as text, by their keys. With a `prefix`, one link can hold a second set."""
    query = {}
    for name, value, default in _attributes(part):
        field = FIELDS[name]
        if field.always or value != (default if field.absent is MISSING else field.absent):
            query[prefix + field.key] = _DEFAULT if value is None else field.parser.write(value)
    return query


def read_settings(
    source: Parameters, part: Part, dataset: Dataset | None = None, prefix: str = ""
) -> dict[str, Any]:
    """The values that `source` gives to the settings of `part`, ready for `with_values`."""
    values: dict[str, Any] = {}
    for name, _, default in _attributes(part):
        field = FIELDS[name]
        key = prefix + field.key
        if key not in source.query:
            if field.absent is not MISSING:
                values[name] = field.absent
        elif source.query[key] == _DEFAULT and default is None and field.writes_none:
            values[name] = None
        elif (value := source.read(key, field.parser, dataset)) is not None:
            values[name] = value
    return values


# A setting without its row would be lost from links, and a row without its setting would be a flag
# that does nothing.
if _unmatched := FIELDS.keys() ^ values_of(Job()).keys():
    raise TypeError(f"Each setting needs an attribute and a Field: {', '.join(sorted(_unmatched))}")
