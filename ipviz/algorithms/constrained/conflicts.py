"""Limits that no clustering can keep. For rows of equal weight, every conflict is found here."""

import math
from dataclasses import replace

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Floats, total_by
from ipviz.errors import SettingError


def refuse_conflicts(terms: Terms) -> None:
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
