"""Measuring the envy in a clustering of checked input."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz import thresholds, validation
from ipviz.arrays import Floats, Ints, members_of
from ipviz.distances.locations import Locations
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.stability.aggregates import TABLES
from ipviz.stability.bounds import Verification, verify
from ipviz.stability.envy import ROUNDING, Envy, threshold, violations
from ipviz.stability.findings import Audit, AuditedRows
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.potential import potential_of
from ipviz.stability.sampling import Estimator
from ipviz.stability.table import EnvyTable

# Verification gets `_CHECKS` times the usual budget, as a search does, so that a search's result
# can be proved again. That is skipped if samples show envy by `_SURE` standard errors.
_SURE, _CHECKS = 6, 3


def audit_locations(
    locations: Locations,
    labels: Ints,
    names: NDArray[Any],
    aggregate: str,
    alpha: float,
    exact: bool,
    progress: Progress,
    verification: Verification | None = None,
) -> Audit:
    """Audit checked input, in which `labels` has one code for each location. Pass a
    `verification` of the same labels and alpha to avoid repeating it."""
    space = locations.space
    rows = _rows(locations, labels, names, aggregate)
    used = np.bincount(labels, minlength=len(names)) > 0
    labels, names, k = np.cumsum(used)[labels] - 1, names[used], int(used.sum())
    if exact or not needs_sampling(locations, aggregate):
        validation.check_table_size(space.n, k)
        return _from_table(
            locations, TABLES[aggregate](space, labels, k, progress), names, rows, alpha
        )
    estimator = Estimator(space, labels, members_of(labels, k), np.random.default_rng(0))
    envy, error = estimator.envy(alpha, progress)
    checks = 1 if (envy.violation - _SURE * error > threshold(alpha)).any() else _CHECKS
    # What is certain overrules the samples, so a stable clustering never seems to have envy.
    stable, most, known, _ = verification or verify(space, labels, k, alpha, progress, checks)
    own = np.where(known, most.own, np.minimum(envy.own, most.own))
    other = np.where(known, most.other, np.maximum(envy.other, most.other))
    envy = Envy(own, other, np.where(known, most.envied, envy.envied), violations(own, other))
    error, bound = np.where(known, 0, error), float(most.violation.max())
    if not stable:
        # Another way of adding up the same distances may round a little higher.
        bound *= 1 + ROUNDING
    return _by_row(locations, envy, names, rows, alpha, estimator.potential(), error, bound)


def needs_sampling(locations: Locations, aggregate: str) -> bool:
    """Whether exact sums for all points are too slow."""
    return is_vast(locations.space, aggregate) and not locations.space.closed_form


def is_vast(space: Space, aggregate: str) -> bool:
    """Whether there are so many points that samples may be used. They never are for a matrix,
    which is already quadratic in size, or for sparse rows."""
    return aggregate == "mean" and space.points is not None and space.n > thresholds.EXACT_POINTS


def audit_table(locations: Locations, table: EnvyTable, names: NDArray[Any], alpha: float) -> Audit:
    """Read the audit from a table, which must not have `drifted`."""
    aggregate = next(name for name, kind in TABLES.items() if isinstance(table, kind))
    return _from_table(
        locations, table, names, _rows(locations, table.labels, names, aggregate), alpha
    )


def _from_table(
    locations: Locations, table: EnvyTable, names: NDArray[Any], rows: AuditedRows, alpha: float
) -> Audit:
    if isinstance(table, MeanTable):
        potential = table.potential().value
    else:
        potential = sum(potential_of(table.space, table.members(c)) for c in range(table.k))
    return _by_row(locations, table.envy(), names, rows, alpha, potential, None, None)


def _rows(locations: Locations, labels: Ints, names: NDArray[Any], aggregate: str) -> AuditedRows:
    codes = labels[locations.of_row]
    alone = np.bincount(labels, locations.space.weights)[codes] <= 1
    return AuditedRows(codes, names, alone, aggregate, locations.index)


def _by_row(
    locations: Locations,
    envy: Envy,
    names: NDArray[Any],
    rows: AuditedRows,
    alpha: float,
    potential: float,
    error: Floats | None,
    bound: float | None,
) -> Audit:
    def spread(values: Floats, for_weightless: float) -> Floats:
        if len(locations.of_row) == len(values):
            return values
        by_row = values.take(locations.of_row)
        by_row[locations.weightless] = for_weightless
        return by_row

    violation = spread(envy.violation, 0)
    envious = violation > threshold(alpha)
    worst = float(violation.max())
    return Audit(
        own=spread(envy.own, np.nan),
        other=spread(envy.other, np.nan),
        envied=names[envy.envied[locations.of_row]],
        violation=violation,
        envious=envious,
        n_envious=int(envious.sum()),
        max_violation=worst,
        potential=float(potential),
        alpha=alpha,
        estimated=error is not None,
        uncertainty=None if error is None else spread(error, 0),
        max_violation_bound=worst if bound is None else bound,
        _rows=rows,
    )
