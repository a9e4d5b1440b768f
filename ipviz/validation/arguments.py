"""Checking weights, labels and the arguments that are single values."""

import math
import numbers
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz import thresholds
from ipviz.arrays import Floats, Ints
from ipviz.errors import SettingError
from ipviz.validation.containers import as_floats, is_nan, missing, single_column


def checked_weights(sample_weight: Any, n_rows: int) -> Floats:
    """Check the weights, and scale them to numbers of copies: each is 0, or at least 1."""
    if sample_weight is None:
        return np.ones(n_rows)
    weights = single_column(as_floats(sample_weight, "sample_weight"))
    if weights.shape != (n_rows,):
        raise ValueError(
            f"sample_weight must have one weight for each of the {n_rows:,} rows, but its shape "
            f"is {weights.shape}."
        )
    if (bad := ~np.isfinite(weights) | (weights < 0)).any():
        row = bad.argmax()
        raise ValueError(
            f"sample_weight is {weights[row]:g} in row {row}. A weight is a number of copies, so "
            "it must be finite and not negative."
        )
    if not weights.any():
        raise ValueError("Every weight is zero. Give at least one row a positive sample_weight.")
    lightest = min(1.0, weights[weights > 0].min())
    if weights.max() > 1e50 * lightest:
        raise ValueError("The weights span over 50 orders of magnitude. Set the smallest to 0.")
    return weights / lightest


def warn_if_reordered(index: Any, **arguments: Any) -> None:
    """Warn about each pandas object that has the `index` of X, but in another order."""
    for argument, values in arguments.items():
        if index is None or not hasattr(values, "iloc") or len(other := values.index) != len(index):
            continue
        if not other.equals(index) and other.isin(index).all() and index.isin(other).all():
            warnings.warn(
                f"{argument} has the index of X in another order, but rows are matched by "
                f"position. To match them by index, pass {argument}.loc[X.index].",
                stacklevel=3,
            )


def checked_labels(labels: Any, n_rows: int, argument: str) -> tuple[Ints, NDArray[Any]]:
    """Codes from 0 up, and the label that each code stands for."""
    if isinstance(labels, str) or not hasattr(labels, "__len__"):
        raise ValueError(f"{argument} must be a list or an array with one label for each row.")
    if hasattr(labels, "__array__"):
        # Polars and Arrow hand a missing text over as None, which elsewhere is a label.
        has_nulls = hasattr(labels, "drop_nulls") or hasattr(labels, "drop_null")
        labels = single_column(np.asarray(labels))
        if has_nulls and labels.dtype == object:
            labels = np.where(missing(labels), np.nan, labels)
        if labels.ndim != 1:
            raise ValueError(f"{argument} must be one-dimensional; its shape is {labels.shape}.")
    if len(labels) != n_rows:
        raise ValueError(
            f"{argument} has {len(labels):,} labels, but X has {n_rows:,} rows. Give one label "
            "for each row."
        )
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        names, codes = np.unique(labels, return_inverse=True)
    else:
        codes, names = _encode_objects(list(labels), argument)
    for code, name in enumerate(names):
        if is_nan(name):
            raise ValueError(
                f"{argument} has a missing value (NaN) in row {np.argmax(codes == code)}. Give "
                "that row a label or leave it out."
            )
    return codes.astype(np.int64), names


def checked_count(value: Any, argument: str, *, least: int) -> int:
    """Put the `argument` in braces if front ends should call it by their own name for it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        rule = f"{argument} must be a whole number, at least {least}"
        raise SettingError(rule + "; got {value}.", value=repr(value))
    return int(value)


def checked_alpha(alpha: Any, *, least: float) -> float:
    if isinstance(alpha, bool) or not isinstance(alpha, numbers.Real) or not math.isfinite(alpha):
        raise ValueError(f"alpha must be a finite number; got {alpha!r}.")
    if float(alpha) < least:
        reason = " Below 1, points would move to clusters that are farther away." if least else ""
        raise ValueError(f"alpha must be at least {least:g}; got {float(alpha):g}.{reason}")
    return float(alpha)


def checked_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(1 << 31)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise ValueError(
            "random_state must be a whole number from 0 up, a NumPy generator or None; got "
            f"{random_state!r}."
        ) from None


def check_table_size(n_points: int, k: int) -> None:
    if n_points * k > thresholds.MAX_POINTS_TIMES_CLUSTERS:
        raise ValueError(
            f"{n_points:,} points in {k:,} clusters need more memory than is allowed. Use at most "
            f"{thresholds.MAX_POINTS_TIMES_CLUSTERS // n_points:,} clusters, or a sample of the "
            "rows."
        )


def _encode_objects(labels: list[Any], argument: str) -> tuple[Ints, NDArray[Any]]:
    try:
        distinct = list(dict.fromkeys(labels))
    except TypeError as error:
        raise ValueError(f"Each label in {argument} must be hashable ({error}).") from None
    # NumPy would turn [1, "1"] into two equal strings, so only labels of one kind keep a dtype.
    if all(isinstance(name, numbers.Real) for name in distinct):
        names = np.array(distinct := sorted(distinct))
    else:
        if all(isinstance(name, str) for name in distinct):
            distinct.sort()
        names = np.fromiter(distinct, dtype=object)
    code_of = {name: code for code, name in enumerate(distinct)}
    return np.array([code_of[label] for label in labels], dtype=np.int64), names
