"""From the command's options to the limits of `ipviz.cluster`."""

import argparse
import math
import re
from argparse import Namespace
from fractions import Fraction
from typing import Any, NamedTuple

from ipviz import wording
from ipviz.algorithms.constrained.conflicts import amount
from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.tables import Dataset
from ipviz.tables.notes import quote

_NUMBER = r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*"


class Limits(NamedTuple):
    """Keyword arguments for `ipviz.cluster`, and each limit in words."""

    arguments: dict[str, Any]
    words: list[str]


def rows_or_share(text: str) -> int | Fraction:
    if re.fullmatch(r"\s*[0-9]+\s*", text):
        return int(text)
    if (found := re.fullmatch(f"{_NUMBER}%", text)) and Fraction(found[1]) <= 100:
        return Fraction(found[1]) / 100
    raise argparse.ArgumentTypeError(
        f"give a number of rows or a share, such as 40 or 5%, not {quote(text)}"
    )


def share(text: str) -> float:
    found = re.fullmatch(f"{_NUMBER}(%?)", text)
    # A bare 0.1 could mean 10%, or a tenth of one.
    if not found or (not found[2] and 0 < float(found[1]) < 1):
        raise argparse.ArgumentTypeError(f"give a percentage, such as 10%, not {quote(text)}")
    return float(found[1]) / 100


def size(text: str) -> float:
    if not re.fullmatch(f"{_NUMBER}([eE][+-]?[0-9]{{1,2}})?", text):
        share = ", and for a share use --keep-sizes" * ("%" in text)
        raise argparse.ArgumentTypeError(
            f"give a number of rows, such as 40, not {quote(text)}{share}"
        )
    return float(text)


def limits_for(arguments: Namespace, dataset: Dataset) -> Limits:
    given: dict[str, Any] = {"min_size": arguments.min_size, "max_size": arguments.max_size}
    words = []
    if (most := arguments.max_moved) is not None:
        given["max_moved"] = most if isinstance(most, int) else int(most * dataset.n_points)
        words.append(f"at most {wording.count(given['max_moved'], 'row')} moved")
    if arguments.pin is not None and dataset.pinned is not None:
        given["pinned"] = dataset.pinned
        pinned = wording.count(int(dataset.pinned.sum()), "row")
        words.append(f"{pinned} pinned by {quote(dataset.pin_column)}")
    for end, bound in (("least", arguments.min_size), ("most", arguments.max_size)):
        if bound is not None:
            words.append(f"every size at {end} {amount(bound)}")
    if arguments.keep_sizes is not None and dataset.labels is not None:
        given["min_size"], given["max_size"] = _kept_sizes(arguments, dataset)
        words.append(f"every size within {100 * arguments.keep_sizes:g}% of what it was")
    return Limits(given, words)


def _kept_sizes(
    arguments: Namespace, dataset: Dataset
) -> tuple[dict[Any, float], dict[Any, float]]:
    """Each cluster's least and most under --keep-sizes, narrowed by the other two options."""
    assert dataset.labels is not None
    lows, highs = sizes_within(dataset.labels, dataset.weights, arguments.keep_sizes)
    least = arguments.min_size or 0
    most = math.inf if arguments.max_size is None else arguments.max_size
    for label, low in lows.items():
        if least > highs[label] or most < low:
            other = (
                f"--max-size is {amount(most)}" if most < low else f"--min-size is {amount(least)}"
            )
            raise ValueError(
                f"--keep-sizes holds cluster {quote(label)} between {amount(low)} and "
                f"{amount(highs[label])}, but {other}. Widen one of them."
            )
    return (
        {label: max(low, least) for label, low in lows.items()},
        {label: min(high, most) for label, high in highs.items()},
    )
