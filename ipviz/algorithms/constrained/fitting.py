"""Bringing a clustering of the rows within the limits, by few and cheap moves."""

import math

import numpy as np

from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Floats, Ints
from ipviz.errors import SettingError

# Rows of unequal weight make this bin packing, on which a solver may never finish.
_SOLVER_OPTIONS = {"mip_rel_gap": 0.5, "node_limit": 20_000, "time_limit": 20}
_INFEASIBLE = 2


def fit(terms: Terms, codes: Ints, costs: Floats) -> Ints:
    """`costs[c, row]` is how poorly cluster c suits a row. Raises if the limits conflict."""
    regrets = costs - costs[codes, np.arange(len(codes))]
    if terms.allow(fitted := _fit_greedily(terms, codes, regrets)):
        return fitted
    return _pack(terms, codes, regrets)


def _fit_greedily(terms: Terms, start: Ints, regrets: Floats) -> Ints:
    """With equal weights this cannot fail, and no other way moves fewer rows."""
    codes, sizes, weights = start.copy(), terms.sizes(start), terms.weights
    lowest, highest = terms.lowest, terms.highest
    movable = ~terms.pinned & (weights > 0)

    def breach(code: int, gain: float = 0) -> float:
        return max(sizes[code] + gain - highest[code], lowest[code] - sizes[code] - gain, 0)

    def pour(*, from_over: bool, into_under: bool) -> bool:
        """Move rows, the cheapest first, until one of the clusters that take them is full."""
        floor, brim = highest if from_over else lowest, lowest if into_under else highest
        rows = np.flatnonzero(movable & (codes == start) & (sizes > floor)[codes])
        takers = np.flatnonzero(sizes < brim)
        prices = regrets[np.ix_(takers, rows)]
        fits = (sizes[takers, None] + weights[rows] <= highest[takers, None]) & (
            takers[:, None] != codes[rows]
        )
        prices[~fits] = np.inf
        if not fits.any():
            return False
        order = np.argsort(prices.min(axis=0), kind="stable")[: np.count_nonzero(fits.any(axis=0))]
        poured = False
        for row, target in zip(rows[order], takers[prices.argmin(axis=0)[order]], strict=True):
            source, weight = codes[row], weights[row]
            if sizes[source] <= floor[source] or sizes[source] - weight < lowest[source]:
                continue
            if breach(target, weight) > breach(target) or sizes[target] >= brim[target]:
                break
            codes[row], poured = target, True
            sizes[source] -= weight
            sizes[target] += weight
        return poured

    # A move from a cluster that is too large to one that is too small mends two breaches.
    for from_over, into_under in ((True, True), (True, False), (False, True)):
        while pour(from_over=from_over, into_under=into_under):
            pass
    return codes


def _pack(terms: Terms, start: Ints, regrets: Floats) -> Ints:
    """An integer program: how many rows of each cluster and weight go to each cluster."""
    from scipy import sparse  # Slow to import, and seldom needed.
    from scipy.optimize import LinearConstraint, milp

    k, rows = terms.k, np.flatnonzero(~terms.pinned & (terms.weights > 0))
    kinds, kind_of, counts = np.unique(
        np.column_stack([start[rows], terms.weights[rows]]),
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    held = np.bincount(start, terms.weights * terms.pinned, k)
    leaves = (kinds[:, :1] != np.arange(k)).ravel().astype(np.float64)
    unit = terms.weights[terms.weights > 0].min()
    # The solver's tolerance is wider than ours, so it gets the limits without our margin.
    lowest, highest = np.maximum(terms.min_size, unit) - held, terms.max_size - held
    all_placed = sparse.kron(sparse.eye(len(kinds)), np.ones((1, k)), "csr")
    sizes = sparse.kron(kinds[None, :, 1] / unit, sparse.eye(k), "csr")
    found = milp(
        leaves,
        integrality=np.ones(len(leaves)),
        constraints=[
            LinearConstraint(all_placed, counts, counts),
            LinearConstraint(sizes, lowest / unit, highest / unit),
            LinearConstraint(leaves, 0, terms.max_moved),
        ],
        options=dict(_SOLVER_OPTIONS),
    )
    if found.x is not None:
        codes = start.copy()
        shares = found.x.round().astype(np.int64).reshape(-1, k) * leaves.reshape(-1, k)
        for kind, target in np.argwhere(shares):
            left = rows[(kind_of.ravel() == kind) & (codes[rows] == start[rows])]
            cheapest = left[np.argsort(regrets[target, left], kind="stable")]
            codes[cheapest[: int(shares[kind, target])]] = target
        if terms.allow(codes):
            return codes
    in_force = {
        "min_size": terms.min_size.any(),
        "max_size": np.isfinite(terms.max_size).any(),
        "max_moved": math.isfinite(terms.max_moved),
        "pinned": terms.pinned.any(),
    }
    opening = "There is no way" if found.status == _INFEASIBLE else "No way was found"
    limits = " and ".join("{" + name + "}" for name, given in in_force.items() if given)
    raise SettingError(
        f"{opening} to share out rows of these weights within {limits}: a row's weight cannot be "
        "divided. Widen the limits."
    )
