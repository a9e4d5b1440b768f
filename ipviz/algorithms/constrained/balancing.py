"""Lloyd's iterations under limits on size: a price on each cluster keeps it near its limits."""

import numpy as np

from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Bools, Floats
from ipviz.progress import Progress
from ipviz.stability.mean_table import MeanTable

_ITERATIONS = 20
_REPRICINGS = 3
# Stands for infinity, which prices could not be added to.
_BARRED = 1e6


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
