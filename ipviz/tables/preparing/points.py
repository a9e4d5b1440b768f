"""Turning features into coordinates: handling gaps, encoding categories, and scaling."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ipviz import wording
from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances import gower
from ipviz.distances.coordinates import UnfitRows
from ipviz.distances.metrics import METRICS, Metric, check_rows
from ipviz.tables import limits
from ipviz.tables.notes import Note, Remedy, TableError, quote, quoted_listing
from ipviz.tables.options import Choices
from ipviz.tables.preparing import outliers, roles
from ipviz.tables.preparing.dataset import DEFAULT_METRIC, FOR_MIXED_TABLES
from ipviz.tables.preparing.features import (
    Feature,
    category_features,
    choose_features,
    stray_notes,
    unused_columns,
    unused_notes,
)
from ipviz.tables.preparing.rows import Rows
from ipviz.tables.reading.columns import COMPONENT, MOSTLY_EMPTY, TICK_BOX
from ipviz.tables.reading.table import Table

_HOW = {
    "places": "as latitude and longitude; distances are in radians, and 1 is 6,371 km on Earth",
    "mixed": "with {} distances, in which numbers count by their range and text by being equal",
    "presences": "with {} distances, in which any number but 0 is present",
    "categories": "with {} distances, in which values are equal or not",
}
# The metric for mixed tables is suggested if it would save this share of the columns or rows.
_MANY_COLUMNS, _MANY_ROWS = 0.3, 0.1

_BLANK_IS_ZERO = "The features have many gaps and no 0. If a gap means 0, read it as zero."
_FEWEST_COMPLETE_ROWS = 5
_READ_AS_ZERO = Remedy("Read gaps as 0", "missing", "zero")
# How a metric's advice starts if the rows are at fault, and not the features.
_REMOVE = "Remove such rows"
_FOR_VECTORS = "cosine"

SCALINGS = {
    "standard": "standardised to mean 0 and standard deviation 1",
    "range": "scaled to run from 0 to 1",
    "none": "in their own units",
}


def make_points(
    table: Table, choices: Choices, given: roles.Roles, rows: Rows, weights: Floats | None
) -> tuple[dict[str, Any], list[Note]]:
    """Return the `Dataset` fields that come from features. Rows with gaps may leave `rows`."""
    metric = METRICS[choices.metric or DEFAULT_METRIC]
    taken = roles.other_roles(table, given)
    features = choose_features(table, choices, taken)
    if choices.metric is None and all(table.columns[name].vectors for name, _ in features):
        metric = METRICS[_FOR_VECTORS]
    scaling = _scaling(metric, choices.scaling or _own_scaling(table, features, metric))
    rows.notes += stray_notes(table, features, rows.used)
    before = rows.used.copy()
    may_be_zeros = _blanks_may_be_zeros(table, features, choices)
    imputed = _handle_gaps(table, features, rows, choices.missing, metric, may_be_zeros)
    if may_be_zeros and rows.used.sum() < _FEWEST_COMPLETE_ROWS and choices.missing is None:
        problem = f"Gaps leave {rows.used.sum()} of the {before.sum():,} rows to cluster."
        raise TableError(f"{problem} {_BLANK_IS_ZERO}", "missing", _READ_AS_ZERO)
    if may_be_zeros and not rows.loss_notes() and choices.missing != "leave-out":
        rows.notes.append(Note.of_doubt(_BLANK_IS_ZERO, "missing", _READ_AS_ZERO))
    if choices.drop_empty:
        empty = _empty_rows(table, features, choices.missing)
        rows.leave_out(
            empty,
            "0 in every feature",
            "drop-empty",
            "To keep them, choose a metric such as 'euclidean'.",
        )
    used = rows.remaining()
    X, names = encode(table, features, used, metric, fill=choices.missing)
    X = scale(X, scaling, None if weights is None else weights[used])
    _check_fit(table, X, used, metric, scaling, choices)

    columns = [feature.column for feature in features]
    unused = unused_columns(table, set(columns), taken)
    notes = _describe(table, features, metric, scaling, choices)
    notes += unused_notes(unused, guessed=choices.features is None)
    if choices.features is None:
        notes += roles.code_notes(table, columns, given)
    if (
        choices.metric is None
        and metric.name == DEFAULT_METRIC
        and not table.is_doubtful
        and not table.saved
    ):
        words = category_features(table, taken) if choices.features is None else []
        words = [name for name in words if name in unused and name not in choices.exclude]
        # Sparse text is mostly footnote marks, and a row with no value at all is a heading.
        lost = [name for name in words if (table.columns[name].text != "").mean() > 0.5]
        valued = before & ~np.all([feature.gaps(table) for feature in features], axis=0)
        notes += _suggest_mixed_metric(
            lost, len(columns), int(valued.sum()) - len(used), int(valued.sum())
        )
    # Metrics that are meant for unscaled rows expect large ones, so none is called an outlier.
    spread = "range" if metric.takes == "mixed" else scaling
    if not table.generated and (spread != "none" or metric.default_scaling != "none"):
        far = outliers.deciding_rows(table, features, used, spread)
        notes += [each.note(table, choices.drop_rows) for each in far]
    return {
        "X": X,
        "feature_names": tuple(names),
        "feature_columns": tuple(columns),
        "metric": metric.name,
        "scaling": scaling,
        "unused": unused,
        "imputed": imputed,
    }, notes


def _own_scaling(table: Table, features: list[Feature], metric: Metric) -> str | None:
    """Vectors and components share one unit, and scaling would blow up their least useful axes."""
    columns = [table.columns[name] for name, _ in features]
    as_they_are = all(column.vectors or column.kind == COMPONENT for column in columns)
    return "none" if as_they_are and "none" in metric.scalings else None


def _scaling(metric: Metric, asked: str | None) -> str:
    if asked is None or len(metric.scalings) == 1:
        return metric.default_scaling
    if asked not in metric.scalings:
        raise TableError(
            f"{metric.title} distances are {metric.summary}, and cannot take features that are "
            f"{SCALINGS[asked]}. Choose the scaling {' or '.join(map(quote, metric.scalings))}.",
            "scaling",
        )
    return asked


def _handle_gaps(
    table: Table,
    features: list[Feature],
    rows: Rows,
    rule: str | None,
    metric: Metric,
    may_be_zeros: bool,
) -> bool:
    """Apply the rule for missing values, and return whether they are to be filled in."""
    gaps = np.array([feature.gaps(table) for feature in features]) & rows.used
    if not gaps.any():
        return False
    names = quoted_listing((features[at].column for at in np.flatnonzero(gaps.any(axis=1))), 4)
    where = table.place(np.flatnonzero(gaps.any(axis=0)))
    if rule == "impute":
        filled = f"Filled {wording.count(int(gaps.sum()), 'missing value')} in {names}"
        how = "with the column's median or commonest category"
        rows.notes.append(Note(f"{filled} {how}: {where}.", option="missing"))
    elif rule == "zero":
        filled = f"Read {wording.count(int(gaps.sum()), 'missing value')} in {names} as 0"
        rows.notes.append(Note(f"{filled}: {where}.", option="missing"))
    elif rule is None and metric.takes == "mixed":
        rows.leave_out(gaps.all(axis=0), "no value in any feature", "missing", "Fill some in.")
        how = "Two rows are compared on the features that both have"
        rows.notes.append(Note(f"{how}; there are gaps in {names}: {where}.", option="missing"))
    else:
        advice = (
            "To keep them, fill the gaps in, take such columns out of the features, or choose the "
            f"metric {quote(FOR_MIXED_TABLES.name)}."
        )
        remedy = Remedy("Fill the gaps in", "missing", "impute")
        if may_be_zeros:
            advice, remedy = _BLANK_IS_ZERO, _READ_AS_ZERO
        rows.leave_out(gaps.any(axis=0), f"missing values in {names}", "missing", advice, remedy)
    return rule == "impute"


def _blanks_may_be_zeros(table: Table, features: list[Feature], choices: Choices) -> bool:
    """Whether many columns have gaps and small positive numbers, but none has a single 0."""
    if choices.missing == "zero" or choices.metric == FOR_MIXED_TABLES.name or table.options.na:
        return False
    columns = [
        values
        for name, values in features
        if values is not None and table.columns[name].kind != TICK_BOX
    ]
    if choices.features is None:
        unused = (each for each in table.columns.values() if each.objection == MOSTLY_EMPTY)
        columns += [each.numbers.values for each in unused if each.numbers]
    if any((values <= 0).any() for values in columns):
        return False
    sparse = [
        values
        for values in columns
        if np.isnan(values).mean() >= 0.15 and np.fmin.reduce(values) <= np.fmax.reduce(values) / 3
    ]
    return len(sparse) >= max(3, len(columns) / 2)


def _empty_rows(table: Table, features: list[Feature], rule: str | None) -> Bools:
    empty = np.ones(len(table.frame), dtype=bool)
    for feature in features:
        vectors = feature.vectors(table)
        zeros = feature.values == 0 if vectors is None else ~vectors.any(axis=1)
        empty &= zeros | (feature.gaps(table) & (rule == "zero"))
    return empty


def _check_fit(
    table: Table, X: Floats, rows: Ints, metric: Metric, scaling: str, choices: Choices
) -> None:
    try:
        check_rows(X, metric.name)
    except UnfitRows as unfit:
        problem = unfit.describe(lambda point: table.place(rows[[point]]))
        if scaling != "none":
            raise TableError(f"Once scaled, {problem[0].lower()}{problem[1:]}", "scaling") from None
        if not unfit.advice.startswith(_REMOVE):
            raise TableError(problem, "metric") from None
        problem = problem.replace(_REMOVE, "Leave such rows out")
        remedy = Remedy("Leave out empty rows", "drop_empty", True)
        if X[unfit.rows].any():
            numbers = (*choices.drop_rows, *(rows[unfit.rows] + 1).tolist())
            remedy = Remedy("Leave these rows out", "drop_rows", numbers)
        raise TableError(problem, remedy.setting.replace("_", "-"), remedy) from None


def _describe(
    table: Table, features: list[Feature], metric: Metric, scaling: str, choices: Choices
) -> list[Note]:
    columns = [feature.column for feature in features]
    how = _HOW.get(metric.takes, SCALINGS[scaling] + ", with {} distances").format(metric.word)
    widths = [each.values.shape[1] for name in columns if (each := table.columns[name].vectors)]
    count = wording.count(len(columns) - len(widths) + sum(widths), "feature")
    notes = [Note(f"{count}, {how}: {quoted_listing(columns, 15)}.")]
    categorical = [
        name for name, values in features if values is None and not table.columns[name].vectors
    ]
    if categorical and metric.takes not in ("mixed", "categories"):
        notes.append(Note(f"Each value of {quoted_listing(categorical)} became a 0/1 column."))
    if choices.scaling not in (None, scaling):
        notes.append(Note(f"The scaling {quote(choices.scaling)} does not apply to this metric."))
    if choices.features is None and (years := [name for name in columns if name.lower() == "year"]):
        advice = "Take it out if the year should not count in distances."
        notes.append(Note(f"{quote(years[0])} is a feature. {advice}", option="exclude"))
    return notes


def _suggest_mixed_metric(
    words: list[str], n_features: int, lost_rows: int, n_rows: int
) -> list[Note]:
    """Suggest the metric that would keep many lost rows, or the unused text columns `words`."""
    losses = []
    if len(words) > 1 and len(words) >= _MANY_COLUMNS * (len(words) + n_features):
        losses.append(f"the {len(words):,} columns of text ({quoted_listing(words, 4)})")
    if lost_rows > 1 and lost_rows >= _MANY_ROWS * n_rows:
        losses.append(f"the {lost_rows:,} rows with gaps")
    mixed = FOR_MIXED_TABLES
    text = f"The metric {quote(mixed.name)} would use {' and '.join(losses)} as they are."
    remedy = Remedy(f"Use {mixed.title} distances", "metric", mixed.name)
    # Left-out rows have a warning of their own, and a few columns of text are usual.
    return [Note(text, len(words) > max(1, n_features), "metric", remedy=remedy)] if losses else []


def encode(
    table: Table, features: list[Feature], rows: Ints, metric: Metric, *, fill: str | None
) -> tuple[Floats, list[str]]:
    """Return unscaled points and their axes' names. `fill` is the rule for missing values."""
    axes: list[gower.Column] = []
    names: list[str] = []
    for feature in features:
        gaps = feature.gaps(table)[rows]
        if gaps.all() and fill != "zero":
            raise TableError(f"{quote(feature.column)} has no values to use.", "features")
        vectors = feature.vectors(table)
        if (numbers := feature.values if vectors is None else vectors) is not None:
            values = numbers[rows]
            if fill in ("impute", "zero") and gaps.any():
                values[gaps] = 0 if fill == "zero" else np.median(values[~gaps], axis=0)
            if vectors is None:
                axes.append(values)
                names.append(feature.column)
            else:
                axes += list(values.T)
                names += [f"{feature.column}[{axis}]" for axis in range(values.shape[1])]
            continue
        codes, kinds = pd.factorize(table.columns[feature.column].text.iloc[rows].mask(gaps), True)
        if fill == "impute":
            codes[gaps] = np.bincount(codes[~gaps]).argmax()
        if metric.takes in ("mixed", "categories"):
            mixed = metric.takes == "mixed"
            axes.append(np.where(codes < 0, None, codes) if mixed else codes.astype(np.float64))  # type: ignore[call-overload]
            names.append(feature.column)
            continue
        _check_category_count(feature.column, len(kinds))
        limits.check_shape(len(rows), len(axes) + len(kinds))
        axes += [(codes == code).astype(np.float64) for code in range(len(kinds))]
        names += [f"{feature.column} = {kind}" for kind in kinds]
    if metric.takes == "mixed":
        return gower.encode(axes), names
    X = np.column_stack(axes)
    return _in_radians(table, X, names, rows, metric) if metric.takes == "places" else X, names


def _check_category_count(name: str, count: int) -> None:
    if count > limits.MAX_CATEGORIES:
        raise TableError(
            f"{quote(name)} has {count:,} different values, and a feature may have "
            f"{limits.MAX_CATEGORIES} categories. Use it for the points' names instead.",
            "features",
        )


def _in_radians(table: Table, X: Floats, names: list[str], rows: Ints, metric: Metric) -> Floats:
    if len(names) != 2:
        raise TableError(
            f"The {metric.word} metric needs exactly two features, latitude and longitude in "
            f"degrees, but there {'is' if len(names) == 1 else 'are'} {len(names)}.",
            "features",
        )
    for axis, (kind, limit) in enumerate((("latitude", 90), ("longitude", 360))):
        if (beyond := np.abs(X[:, axis]) > limit).any():
            raise TableError(
                f"{quote(names[axis])} is {X[beyond.argmax(), axis]:g} at "
                f"{table.place(rows[beyond][:1])}, which is not a {kind} in degrees. Choose the "
                "latitude first, then the longitude.",
                "features",
            )
    return np.radians(X)


def scale(X: Floats, scaling: str, weights: Floats | None = None) -> Floats:
    """Scale each column; one that does not vary becomes 0. A weight counts as that many copies."""
    if scaling == "none":
        return X
    # Going through the range first keeps the squares of huge and tiny numbers representable.
    low, high = X.min(axis=0) / 2, X.max(axis=0) / 2
    scaled = X / 2 - low
    scaled /= np.where(high > low, high - low, 1.0)
    if scaling == "standard":
        scaled -= np.average(scaled, axis=0, weights=weights)
        scaled /= np.where(high > low, np.sqrt(np.average(scaled**2, axis=0, weights=weights)), 1.0)
    return scaled
