"""Points that are ready to cluster, with their metric and the table that they came from."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.dtypes import StringDType
from numpy.typing import ArrayLike, NDArray

from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.metrics import FEATURE_METRICS, METRICS, coordinates, measure
from ipviz.tables.escaping import to_arrow
from ipviz.tables.notes import Note
from ipviz.tables.options import Choices
from ipviz.tables.reading.columns import tidy
from ipviz.tables.reading.table import Table

MISSING_GROUP = "(missing)"

DEFAULT_METRIC = FEATURE_METRICS[0]
FOR_MATRICES, FOR_MIXED_TABLES = (
    next(metric for metric in METRICS.values() if metric.takes == kind)
    for kind in ("distances", "mixed")
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """What every page and command works on. Nothing in it may be modified.

    Attributes
    ----------
    title : str
    table : DataFrame
        Every input row and column. Cells from a text file are the text that was typed.
    X : ndarray of float
        One row a point, already scaled; the n x n distances if `is_matrix`. Under a metric for
        categories or mixed tables a column may hold codes, and under the latter NaN.
    metric : str
    weights : ndarray of float or None
    rows : ndarray of int
        The position in `table` of each point. Rows that could not be used are absent.
    feature_names : tuple of str
        One for each column of `X`; empty for a matrix.
    feature_columns : tuple of str
        The columns of `table` behind them; a column of categories gives several features.
    features_guessed : bool
        Whether ipviz picked the features, now or when a reopened result was made.
    unused : mapping
        Why each other column is not a feature.
    labels : ndarray or None
        A clustering that came with the data, from `label_column`.
    restored : bool
        Whether `labels` is a result that ipviz saved earlier.
    numbers : mapping
        Each numeric column of `table` in its own units, NaN where missing, one value a table row.
    category_columns : tuple of str
        The columns that could serve as groups or as labels.
    likely_labels : tuple of str
        Those of them that may hold a clustering, the likeliest first.
    clustering_columns : tuple of str
        Those of them that say so, by their name or by coming from a result.
    pinned : ndarray of bool or None
        The points that a repair may not move, from `pin_column`.
    source, choices : Table and Choices
        What it was prepared from, so that `with_choices` can prepare it another way.
    header : tuple of str or None
        The column names as typed, where `table` had to make them distinct.
    """

    title: str
    table: pd.DataFrame = field(repr=False)
    X: Floats = field(repr=False)
    rows: Ints = field(repr=False)
    feature_names: tuple[str, ...]
    metric: str = DEFAULT_METRIC
    scaling: str = "none"
    imputed: bool = False
    feature_columns: tuple[str, ...] = ()
    features_guessed: bool = False
    unused: Mapping[str, str] = field(default_factory=dict, repr=False)
    weights: Floats | None = field(default=None, repr=False)
    labels: NDArray[Any] | None = field(default=None, repr=False)
    restored: bool = False
    numbers: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    category_columns: tuple[str, ...] = ()
    name_column: str | None = None
    # Names that are in no column, such as the header of a matrix.
    given_names: NDArray[Any] | None = field(default=None, repr=False)
    group_column: str | None = None
    label_column: str | None = None
    likely_labels: tuple[str, ...] = ()
    clustering_columns: tuple[str, ...] = ()
    weight_column: str | None = None
    pin_column: str | None = None
    pinned: Bools | None = field(default=None, repr=False)
    source: Table | None = field(default=None, repr=False)
    choices: Choices = field(default_factory=Choices, repr=False)
    header: tuple[str, ...] | None = field(default=None, repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        *,
        title: str = "Points",
        names: Sequence[str] | NDArray[Any] | None = None,
        labels: ArrayLike | None = None,
        metric: str = DEFAULT_METRIC,
    ) -> Dataset:
        """Make a data set from plain coordinates, which are not scaled."""
        X = np.array(points, dtype=np.float64)
        X = X[:, None] if X.ndim == 1 else X
        if X.ndim != 2 or X.size == 0 or not np.isfinite(X).all():
            raise ValueError("The points must be a table of finite numbers, one row a point.")
        numbers = dict(zip(axis_names(X.shape[1]), X.T, strict=True))
        table = pd.DataFrame(numbers)
        given = None if labels is None else np.array(labels)
        for column, values in (("name", names), ("label", given)):
            if values is not None:
                if len(values) != len(X):
                    raise ValueError(f"There are {len(X)} points but {len(values)} {column}s.")
                table.insert(0 if column == "name" else table.shape[1], column, np.asarray(values))
        return cls(
            title=title,
            table=table,
            X=X,
            rows=np.arange(len(X)),
            feature_names=tuple(numbers),
            feature_columns=tuple(numbers),
            metric=metric,
            choices=Choices(features=tuple(numbers), scaling="none", metric=metric),
            labels=given,
            numbers=numbers,
            category_columns=() if given is None else ("label",),
            name_column=None if names is None else "name",
            label_column=None if given is None else "label",
        )

    @property
    def n_points(self) -> int:
        return len(self.rows)

    @property
    def is_matrix(self) -> bool:
        return self.metric == FOR_MATRICES.name

    @property
    def numeric_columns(self) -> tuple[str, ...]:
        """The columns that can be the axes of a picture."""
        return tuple(self.numbers)

    @property
    def row_word(self) -> str:
        """'Row' for the rows of a table, and 'Point' for points that were generated or drawn."""
        return "Point" if self.source is None or self.source.generated else "Row"

    @cached_property
    def names(self) -> NDArray[Any]:
        """What to call each point: its cell in `name_column`, or else its row, counted from 1."""
        numbered = np.strings.add(f"{self.row_word} ", (self.rows + 1).astype(StringDType()))
        if self.name_column is None:
            return numbered if self.given_names is None else self.given_names
        typed = self._text(self.name_column).to_numpy(dtype=object).astype(StringDType())
        return np.where(typed == "", numbered, typed)

    def column(self, name: str) -> NDArray[Any]:
        """One value a point: numbers in their own units (NaN if missing), or else `categories`."""
        if name in self.numbers:
            return self.numbers[name][self.rows]
        return self.categories(name)

    def categories(self, name: str) -> NDArray[Any]:
        """One string a point, for use as groups or labels; `MISSING_GROUP` for an empty cell."""
        text = self._text(name)
        return text.mask(text == "", MISSING_GROUP).to_numpy(dtype=object)

    @cached_property
    def fingerprint(self) -> str:
        """A key for caches, which is equal only for data sets that look and cluster alike."""
        roles = (self.name_column, self.group_column, self.label_column, self.pin_column)
        settings = (self.title, self.metric, self.X.shape, self.feature_names, self.row_word, roles)
        digest = hashlib.sha256(repr((settings, list(self.table))).encode())
        # All columns are hashed, so that a shared cache never shows one visitor another's names.
        for _, column in self.table.items():
            cells = to_arrow(column)
            digest.update(repr((cells.offset, len(cells))).encode())
            for buffer in filter(None, cells.buffers()):
                digest.update(buffer)
        for array in (self.X, self.rows, self.weights):
            if array is not None:
                digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]

    def _text(self, name: str) -> pd.Series:
        if name not in self.table:
            raise ValueError(f"There is no column '{name}' in {self.title}.")
        return tidy(self.table[name].iloc[self.rows])


def axis_names(dimensions: int) -> tuple[str, ...]:
    """Names for coordinates that came without any."""
    if dimensions <= 3:
        return ("x", "y", "z")[:dimensions]
    return tuple(f"x{axis + 1}" for axis in range(dimensions))


def distances_from(X: Floats, point: int, others: Ints, metric: str) -> Floats:
    """Measure with NumPy, so that spot checks compile nothing. Invalid points give NaN."""
    if metric == FOR_MATRICES.name:
        return X[point, others]
    try:
        points = coordinates(X[np.append(point, others)], metric)
    except ValueError:
        return np.full(len(others), np.nan)
    return measure(points[0], points[1:], metric)
