"""Finding a first clustering that is within the limits.

`balance` gets the sizes roughly right, by Lloyd's iterations with a price on each cluster. `fit`
then meets the limits exactly, by few and cheap moves.
"""

import math

import numpy as np

from ipviz.algorithms.constrained.goal import Goal
from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Bools, Floats, Ints
from ipviz.errors import SettingError
from ipviz.progress import Progress
from ipviz.renumbering import match
from ipviz.search.problem import Problem
from ipviz.stability.mean_table import MeanTable

# Each costs as much as an audit or two, so large inputs get fewer.
_RANDOM_STARTS, _MANY_POINTS = (3, 1), 5_000

_ITERATIONS = 20
_REPRICINGS = 3
# Stands for infinity, which prices could not be added to.
_BARRED = 1e6

# Rows of unequal weight make this bin packing, on which a solver may never finish.
_SOLVER_OPTIONS = {"mip_rel_gap": 0.5, "node_limit": 20_000, "time_limit": 20}
_INFEASIBLE = 2


def renumbered(codes: Ints, terms: Terms) -> Ints:
    """The same clusters, numbered so that each gets the limits that suit it best."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    breaches = terms.breach(terms.sizes(codes)[:, None]) ** 2
    if (breaches == breaches[:, :1]).all():
        return codes
    return np.asarray(linear_sum_assignment(breaches)[1][codes], dtype=np.int64)


def fitted_start(problem: Problem, terms: Terms, start: MeanTable, usual: Ints) -> Ints:
    """The least envious of a few balanced clusterings; `usual` is the one found without limits."""
    locations, space = problem.locations, problem.space
    goal = Goal(terms, locations, start, problem.alpha)
    if terms.allow(usual := renumbered(usual, terms)):
        return usual
    candidates = [usual]
    # k-means gives outliers clusters of their own, which min_size then fills with unrelated points.
    # Centres drawn by weight alone leave the outliers in ordinary clusters.
    for _ in range(_RANDOM_STARTS[space.n > _MANY_POINTS]):
        odds = space.weights / space.total_weight
        centres = problem.rng.choice(space.n, problem.k, replace=False, p=odds)
        labels = space.between(centres).argmin(axis=0)
        labels[centres] = np.arange(problem.k)
        labels = match(labels, start.labels, problem.k)
        candidates.append(renumbered(labels[locations.of_row], terms))

    def balanced(codes: Ints) -> MeanTable:
        table = MeanTable(space, codes[locations.first_row], problem.k, problem.progress)
        balance(table, terms, goal.weights, goal.free, problem.progress)
        return table

    best = min(
        map(balanced, candidates), key=lambda t: goal.rank(goal.standing(t)._replace(moved=0))
    )
    fitted = fit(terms, best.labels[locations.of_row], costs_in(best)[:, locations.of_row])
    hosts = locations.first_row[locations.of_row]
    return np.where(locations.weightless, fitted[hosts], fitted)


def costs_in(table: MeanTable) -> Floats:
    """How poorly each cluster suits each point, from 0 to 1."""
    means = table.sums / table.sizes[:, None]
    return means / (means.max() or 1)


def balance(
    table: MeanTable, terms: Terms, weights: Floats, free: Bools, progress: Progress
) -> None:
    """Move `free` points until the sizes, counted in `weights`, are roughly within the limits."""
    prices = np.zeros(table.k)
    for done in range(_ITERATIONS):
        progress("Balancing the sizes", done / _ITERATIONS)
        costs = costs_in(table)
        costs[(np.arange(table.k)[:, None] != table.labels) & ~free] = _BARRED
        for _ in range(_REPRICINGS):
            _reprice(prices, costs, weights, terms)
        labels = (costs + prices[:, None]).argmin(axis=0)
        # A cluster that all would leave keeps the member that it suits best.
        while len(deserted := np.flatnonzero(np.bincount(labels, minlength=table.k) == 0)):
            members = table.members(deserted[0])
            labels[members[costs[deserted[0], members].argmin()]] = deserted[0]
        changed = np.flatnonzero(labels != table.labels)
        if not len(changed):
            return
        table.relabel(changed, labels[changed])


def _reprice(prices: Floats, costs: Floats, weights: Floats, terms: Terms) -> None:
    """Give each cluster in turn the price nearest 0 at which its size is within its limits."""
    priced = np.vstack([costs + prices[:, None], np.full(len(weights), _BARRED)])
    later, earlier = np.minimum.accumulate(priced[::-1])[::-1], priced[-1]
    for cluster, (lowest, highest) in enumerate(zip(terms.lowest, terms.highest, strict=True)):
        # A point joins at any price below its bid.
        bids = np.minimum(earlier, later[cluster + 1]) - costs[cluster]
        size = weights[bids > 0].sum()
        prices[cluster] = 0
        if not lowest <= size <= highest:
            order = np.argsort(-bids)
            filled = np.cumsum(weights[order])
            taken = np.searchsorted(filled, lowest if size < lowest else highest) + (size < lowest)
            taken = min(max(taken, 1), len(order) - 1)
            prices[cluster] = np.clip(bids[order[taken - 1 : taken + 1]].mean(), -2, 2)
        earlier = np.minimum(earlier, costs[cluster] + prices[cluster])


def fit(terms: Terms, codes: Ints, costs: Floats) -> Ints:
    """Move rows until the limits hold, or raise. ``costs[c, row]`` is how poorly c suits the
    row."""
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
