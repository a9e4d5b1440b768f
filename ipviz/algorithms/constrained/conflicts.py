"""Limits that no clustering can keep. For rows of equal weight, every conflict is found here."""

import math
from dataclasses import replace

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Floats, total_by


def refuse_conflicts(terms: Terms) -> None:
    weights = terms.weights[terms.weights > 0]
    _check_each_cluster(terms, weights)
    if (weights == weights.round()).all():
        terms = replace(terms, min_size=np.ceil(terms.lowest), max_size=np.floor(terms.highest))
        for code in np.flatnonzero(terms.min_size > terms.max_size):
            raise ValueError(
                f"No whole number lies between min_size and max_size{_of(terms, code)}. Widen them."
            )
    _check_totals(terms, weights)
    if terms.home is not None:
        _check_pins(terms)
        _check_budget(terms)


def amount(size: float) -> str:
    """A size in full: rounding could make two that conflict read alike."""
    return f"{size:,.10g}"


def _check_each_cluster(terms: Terms, weights: Floats) -> None:
    for code in np.flatnonzero(np.isinf(terms.min_size)):
        raise ValueError(f"min_size is infinite{_of(terms, code)}, and no cluster is that large.")
    for code in np.flatnonzero(terms.min_size > terms.highest):
        raise ValueError(
            f"min_size ({amount(terms.min_size[code])}) is above max_size "
            f"({amount(terms.max_size[code])}){_of(terms, code)}."
        )
    for code in np.flatnonzero(terms.highest < weights.min()):
        raise ValueError(
            f"max_size is {amount(terms.max_size[code])}{_of(terms, code)}, which leaves no room "
            "for a single row. No cluster may be empty."
        )
    if weights.max() > terms.highest.max():
        raise ValueError(
            f"One row has a weight of {amount(weights.max())}, but max_size lets no cluster hold "
            f"more than {amount(terms.max_size.max())}."
        )


def _check_totals(terms: Terms, weights: Floats) -> None:
    total, clusters = float(weights.sum()), wording.count(terms.k, "cluster")
    if terms.lowest.sum() > total:
        needed = np.maximum(terms.min_size, weights.min()).sum()
        raise ValueError(
            f"min_size needs {_mass(terms, needed)} to fill {clusters}, but the data has only "
            f"{amount(total)}. Lower min_size, or use fewer clusters."
        )
    if terms.highest.sum() < total:
        raise ValueError(
            f"max_size leaves room for {_mass(terms, terms.max_size.sum())} in {clusters}, but the "
            f"data has {amount(total)}. Raise max_size, or use more clusters."
        )


def _check_pins(terms: Terms) -> None:
    assert terms.home is not None
    held = total_by(terms.home, terms.weights * terms.pinned, terms.k)
    for code in np.flatnonzero(held > terms.highest):
        raise ValueError(
            f"pinned holds {_mass(terms, held[code])} in cluster {terms.names.tolist()[code]!r}, "
            f"but its max_size is {amount(terms.max_size[code])}. Pin fewer rows, or raise "
            "max_size."
        )
    lacking = np.maximum(terms.lowest - held, 0).sum()
    if lacking > (free := terms.weights[~terms.pinned].sum()):
        raise ValueError(
            f"min_size needs {_mass(terms, lacking)} besides those that pinned holds in place, but "
            f"only {amount(free)} can move. Pin fewer rows, or lower min_size."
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
        raise ValueError(
            f"At least {wording.count(needed, 'row')} must move to meet "
            f"{'max_size' if needed == leaving else 'min_size'}, but max_moved is "
            f"{terms.max_moved:,}. Raise max_moved, or widen the sizes."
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
