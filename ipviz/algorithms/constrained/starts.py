"""A first clustering within limits on size, where the user gave none."""

import numpy as np

from ipviz.algorithms.constrained.balancing import balance, costs_in
from ipviz.algorithms.constrained.fitting import fit
from ipviz.algorithms.constrained.goal import Goal
from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Ints
from ipviz.renumbering import match
from ipviz.search.problem import Problem
from ipviz.stability.mean_table import MeanTable

# Each costs as much as an audit or two, so large inputs get fewer.
_RANDOM_STARTS, _MANY_POINTS = (3, 1), 5_000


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
    # k-means gives outliers clusters of their own, which a lower limit then fills with strangers.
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
