"""The command's limits once the data is known: as numbers of rows, and in words."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.conflicts import amount
from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.job.limits import Limits
from ipviz.tables import Dataset
from ipviz.tables.notes import quote


def limits_for(limits: Limits, dataset: Dataset) -> Limits:
    """Turn a share of the rows into their number, and the column of pins into positions."""
    if isinstance(limits.max_moved, Fraction):
        limits = replace(limits, max_moved=int(limits.max_moved * dataset.n_points))
    if dataset.choices.pin is not None and dataset.pinned is not None:
        limits = replace(limits, pinned=tuple(np.flatnonzero(dataset.pinned).tolist()))
    _refuse_sizes_that_cannot_be_kept(limits, dataset)
    return limits


def in_words(limits: Limits, dataset: Dataset) -> list[str]:
    given, words = limits.in_force(), []
    if limits.max_moved is not None:
        words.append(f"at most {wording.count(limits.max_moved, 'row')} moved")
    if limits.pinned is not None:
        rows = wording.count(len(limits.pinned), "row")
        words.append(f"{rows} pinned by {quote(dataset.pin_column)}")
    for end, name in (("least", "min_size"), ("most", "max_size")):
        if name in given:
            words.append(f"every size at {end} {amount(given[name])}")
    if limits.keep_sizes is not None:
        words.append(f"every size within {100 * limits.keep_sizes:g}% of what it was")
    return words


def _refuse_sizes_that_cannot_be_kept(limits: Limits, dataset: Dataset) -> None:
    if limits.keep_sizes is None or dataset.labels is None:
        return
    lows, highs = sizes_within(dataset.labels, dataset.weights, limits.keep_sizes)
    given = limits.in_force()
    least, most = given.get("min_size", 0), given.get("max_size", np.inf)
    for label, low in lows.items():
        if least > highs[label] or most < low:
            other = (
                f"--max-size is {amount(most)}" if most < low else f"--min-size is {amount(least)}"
            )
            raise ValueError(
                f"--keep-sizes holds cluster {quote(label)} between {amount(low)} and "
                f"{amount(highs[label])}, but {other}. Widen one of them."
            )
