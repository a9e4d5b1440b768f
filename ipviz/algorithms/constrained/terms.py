"""The limits that `ipviz.cluster` was given, checked and laid out as arrays for the search."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipviz import validation, wording
from ipviz.arrays import Bools, Floats, Ints, total_by
from ipviz.errors import SettingError

Size = float | Mapping[Any, float]

# Sums of fractional weights may be off by this share.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """An entry for each row and each cluster. Weights and sizes are in the user's own units."""

    weights: Floats
    names: NDArray[Any]
    # The clustering that was given, as codes. Without one, nothing is pinned or counted as moved.
    home: Ints | None
    pinned: Bools
    max_moved: float
    # A cluster with no limit has a least size of 0 and a most of infinity.
    min_size: Floats
    max_size: Floats

    @property
    def k(self) -> int:
        return len(self.names)

    @cached_property
    def lowest(self) -> Floats:
        """No cluster may be empty, so each holds the lightest row at least."""
        return np.maximum(self.min_size, self.weights[self.weights > 0].min()) * (1 - _ROUNDING)

    @cached_property
    def highest(self) -> Floats:
        return self.max_size * (1 + _ROUNDING)

    def sizes(self, codes: Ints) -> Floats:
        return total_by(codes, self.weights, self.k)

    def breach(self, sizes: Floats, clusters: Ints | slice = slice(None)) -> Floats:
        """How far each of the sizes lies outside its limits."""
        over, under = sizes - self.highest[clusters], self.lowest[clusters] - sizes
        return np.maximum(np.maximum(over, under), 0)

    def allow(self, codes: Ints) -> bool:
        """Whether a clustering of the rows is within every limit."""
        if self.home is not None:
            moved = codes != self.home
            if moved[self.pinned].any() or np.count_nonzero(moved) > self.max_moved:
                return False
        return not self.breach(self.sizes(codes)).any()


def checked_terms(
    weights: Floats,
    names: NDArray[Any],
    home: Ints | None,
    *,
    max_moved: Any,
    pinned: Any,
    min_size: Any,
    max_size: Any,
) -> Terms:
    for argument, value in (("max_moved", max_moved), ("pinned", pinned)):
        if value is not None and home is None:
            raise ValueError(
                f"{argument} limits a repair, so it needs a clustering to start from. Give a label "
                "for each row as init."
            )
    if max_moved is not None:
        max_moved = validation.checked_count(max_moved, "max_moved, a number of rows,", least=0)
    return Terms(
        weights=weights,
        names=names,
        home=home,
        pinned=_checked_mask(pinned, len(weights)),
        max_moved=math.inf if max_moved is None else min(max_moved, len(weights)),
        min_size=_checked_sizes(min_size, "min_size", names, 0.0),
        max_size=_checked_sizes(max_size, "max_size", names, math.inf),
    )


def sizes_within(
    labels: ArrayLike, weights: Floats | None, share: float
) -> tuple[dict[Any, float], dict[Any, float]]:
    """The `min_size` and `max_size` that keep each cluster within `share` of its present size."""
    codes, names = validation.checked_labels(labels, np.size(labels), "labels")
    sizes = dict(zip(names.tolist(), np.bincount(codes, weights).tolist(), strict=True))
    return (
        {name: max(size - size * share, 0) for name, size in sizes.items()},
        {name: size + size * share for name, size in sizes.items()},
    )


def _checked_mask(pinned: Any, n_rows: int) -> Bools:
    if pinned is None:
        return np.zeros(n_rows, dtype=np.bool_)
    mask = np.asarray(pinned, dtype=None if hasattr(pinned, "dtype") else object)
    if mask.shape != (n_rows,):
        raise ValueError(
            f"pinned must be a mask, with True or False for each of the {n_rows:,} rows, but its "
            f"shape is {mask.shape}."
        )
    if mask.dtype != np.bool_:
        for row, value in enumerate(mask.tolist()):
            if not isinstance(value, numbers.Real | np.bool_) or value not in (0, 1):
                raise ValueError(f"pinned must hold True or False, but row {row} has {value!r}.")
    return mask.astype(np.bool_)


def _checked_sizes(given: Any, argument: str, names: NDArray[Any], unlimited: float) -> Floats:
    sizes = np.full(len(names), unlimited)
    if not hasattr(given, "items"):
        return sizes if given is None else np.full(len(names), _checked_size(given, argument))
    code_of = {name: code for code, name in enumerate(names.tolist())}
    for label, size in given.items():
        if label not in code_of:
            known = ", ".join(map(repr, list(code_of)[:8])) + (", …" if len(code_of) > 8 else "")
            raise ValueError(
                f"{argument} names the cluster {label!r}, but the clusters are {known}."
            )
        if size is not None:
            sizes[code_of[label]] = _checked_size(size, f"{argument} for {label!r}")
    return sizes


def _checked_size(size: Any, argument: str) -> float:
    if isinstance(size, bool) or not isinstance(size, numbers.Real) or not float(size) >= 0:
        raise ValueError(
            f"{argument} must be a number from 0 up, or a mapping from label to number; got "
            f"{size!r}."
        )
    return float(size)


def refuse_conflicts(terms: Terms) -> None:
    """Refuse limits that no clustering can keep. With equal weights, this finds every conflict."""
    weights = terms.weights[terms.weights > 0]
    _check_each_cluster(terms, weights)
    if (weights == weights.round()).all():
        terms = replace(terms, min_size=np.ceil(terms.lowest), max_size=np.floor(terms.highest))
        for code in np.flatnonzero(terms.min_size > terms.max_size):
            raise SettingError(
                "No whole number lies between {min_size} and {max_size}{of}. Widen them.",
                of=_of(terms, code),
            )
    _check_totals(terms, weights)
    if terms.home is not None:
        _check_pins(terms)
        _check_budget(terms)


def amount(size: float) -> str:
    """Write a size in full, since rounding could make two conflicting sizes read alike."""
    return f"{size:,.10g}"


def _check_each_cluster(terms: Terms, weights: Floats) -> None:
    for code in np.flatnonzero(np.isinf(terms.min_size)):
        raise SettingError(
            "{min_size} is infinite{of}, and no cluster is that large.", of=_of(terms, code)
        )
    for code in np.flatnonzero(terms.min_size > terms.highest):
        raise SettingError(
            "{min_size} ({least}) is above {max_size} ({most}){of}.",
            least=amount(terms.min_size[code]),
            most=amount(terms.max_size[code]),
            of=_of(terms, code),
        )
    for code in np.flatnonzero(terms.highest < weights.min()):
        raise SettingError(
            "{max_size} is {most}{of}, which leaves no room for a single row. No cluster may be "
            "empty.",
            most=amount(terms.max_size[code]),
            of=_of(terms, code),
        )
    if weights.max() > terms.highest.max():
        raise SettingError(
            "One row has a weight of {weight}, but {max_size} lets no cluster hold more than "
            "{most}.",
            weight=amount(weights.max()),
            most=amount(terms.max_size.max()),
        )


def _check_totals(terms: Terms, weights: Floats) -> None:
    total = float(weights.sum())
    facts = {"total": amount(total), "clusters": wording.count(terms.k, "cluster")}
    if terms.lowest.sum() > total:
        raise SettingError(
            "{min_size} needs {needed} to fill {clusters}, but the data has only {total}. Lower "
            "{min_size}, or use fewer clusters.",
            needed=_mass(terms, np.maximum(terms.min_size, weights.min()).sum()),
            **facts,
        )
    if terms.highest.sum() < total:
        raise SettingError(
            "{max_size} leaves room for {room} in {clusters}, but the data has {total}. Raise "
            "{max_size}, or use more clusters.",
            room=_mass(terms, terms.max_size.sum()),
            **facts,
        )


def _check_pins(terms: Terms) -> None:
    assert terms.home is not None
    held = total_by(terms.home, terms.weights * terms.pinned, terms.k)
    for code in np.flatnonzero(held > terms.highest):
        raise SettingError(
            "{pinned} holds {held} in cluster {label!r}, but its {max_size} is {most}. Pin fewer "
            "rows, or raise {max_size}.",
            held=_mass(terms, held[code]),
            label=terms.names.tolist()[code],
            most=amount(terms.max_size[code]),
        )
    lacking = np.maximum(terms.lowest - held, 0).sum()
    if lacking > (free := terms.weights[~terms.pinned].sum()):
        raise SettingError(
            "{min_size} needs {lacking} besides those that {pinned} holds in place, but only "
            "{free} can move. Pin fewer rows, or lower {min_size}.",
            lacking=_mass(terms, lacking),
            free=amount(free),
        )


def _check_budget(terms: Terms) -> None:
    assert terms.home is not None
    if math.isinf(terms.max_moved):
        return
    sizes, leaving, joining = terms.sizes(terms.home), 0, 0
    for code in np.flatnonzero(sizes > terms.highest):
        members = terms.weights[~terms.pinned & (terms.home == code)]
        leaving += _fewest_rows(members, sizes[code] - terms.highest[code])
    for code in np.flatnonzero(sizes < terms.lowest):
        outsiders = terms.weights[~terms.pinned & (terms.home != code)]
        joining += _fewest_rows(outsiders, terms.lowest[code] - sizes[code])
    if (needed := max(leaving, joining)) > terms.max_moved:
        unmet = "{max_size}" if needed == leaving else "{min_size}"
        raise SettingError(
            "At least {rows} must move to meet " + unmet + ", but {max_moved} is {most:,}. Raise "
            "{max_moved}, or widen the sizes.",
            rows=wording.count(needed, "row"),
            most=terms.max_moved,
        )


def _fewest_rows(weights: Floats, total: float) -> int:
    return int(np.searchsorted(np.cumsum(-np.sort(-weights)), total)) + 1


def _of(terms: Terms, code: np.intp) -> str:
    alike = len({*zip(terms.min_size, terms.max_size, strict=True)}) == 1
    return "" if alike else f" for cluster {terms.names.tolist()[code]!r}"


def _mass(terms: Terms, size: float) -> str:
    if (terms.weights == 1).all():
        return wording.count(round(size), "row")
    return f"a weight of {amount(size)}"
