"""What a search within limits lowers, and what it may not raise, in terms of locations."""

import math
from typing import NamedTuple

import numpy as np

from ipviz.algorithms.constrained.terms import Terms
from ipviz.arrays import Floats, Ints, total_by
from ipviz.distances.locations import Locations
from ipviz.stability.envy import threshold
from ipviz.stability.findings import Audit
from ipviz.stability.table import EnvyTable

# Violations are capped here, so that an infinite one can be compared with others.
LARGEST_VIOLATION = 1e6
# The cost of a moved row, in units of excess. It is only large enough to prevent needless moves.
MOVE_COST = 0.0002
# Besides its excess, an envious row costs this share of the mean excess, within these bounds.
_HEAD_SHARE, _HEAD_COSTS = 0.2, (0.01, 0.1)
# A repair should not help most points by making one much worse off. So a violation is penalised
# again where it exceeds both the point's own at the start and this factor times alpha.
_WORSENING_PENALTY, _WORSENING_FROM = 1.0, 1.1
# A violation that nothing has changed is measured again to within this share.
_ROUNDING = 1e-10


def total_excess(audit: Audit, weights: Floats | None) -> float:
    """The sum of violation - alpha over the envious rows, by weight."""
    above = audit.violation[audit.envious] - audit.alpha
    return float(above.sum() if weights is None else above @ weights[audit.envious])


class Standing(NamedTuple):
    """The figures by which a clustering is judged."""

    worst: float
    worst_point: int
    envious: int
    excess: float
    moved: int
    # The total distance of the sizes from their limits.
    breach: float
    # The total by which violations exceed `Goal.bearable`, above which worsening is penalised.
    sacrifice: float


class Goal:
    """Ranks clusterings, and says which are acceptable. Moves are counted from `start`."""

    def __init__(self, terms: Terms, locations: Locations, start: EnvyTable, alpha: float) -> None:
        space, of_row = locations.space, locations.of_row
        self.terms, self.alpha, self.home = terms, alpha, start.labels.copy()
        counted = terms.weights > 0
        self.rows = total_by(of_row, counted.astype(np.float64), space.n)
        self.free = total_by(of_row, (terms.pinned & counted).astype(np.float64), space.n) == 0
        # In the user's units, which the space rescales if any weight is below 1.
        self.weights = total_by(of_row, terms.weights, space.n)
        self.stakes = self.weights * (self.rows.sum() / self.weights.sum())
        self.bearable = np.clip(start.envy().violation, _WORSENING_FROM * alpha, LARGEST_VIOLATION)
        self.start = self.standing(start)
        # The result may be no worse than the start, unless the start itself breaks the limits.
        unbounded = Standing(math.inf, 0, len(of_row), math.inf, 0, 0, 0)
        self.bounds = unbounded if self.start.breach else self.start
        mean_excess = self.start.excess / max(self.start.envious, 1)
        self.head_cost = float(np.clip(_HEAD_SHARE * mean_excess, *_HEAD_COSTS))
        self.worsening_penalty = 0.0 if terms.home is None else _WORSENING_PENALTY
        self.ceiling = max(self.bounds.worst * (1 + _ROUNDING), threshold(alpha))

    def standing(self, table: EnvyTable) -> Standing:
        violation = table.envy().violation
        envious = np.flatnonzero(violation > threshold(self.alpha))
        capped, stakes = np.minimum(violation[envious], LARGEST_VIOLATION), self.stakes[envious]
        sacrifices = np.maximum(capped - self.bearable[envious], 0)
        return Standing(
            worst=float(violation.max()),
            worst_point=int(violation.argmax()),
            envious=int(self.rows[envious].sum()),
            excess=float((stakes * (capped - self.alpha)).sum()),
            moved=int(self.rows[table.labels != self.home].sum()),
            breach=float(self.terms.breach(self.sizes(table.labels)).sum()),
            sacrifice=float((stakes * sacrifices).sum()),
        )

    def rank(self, standing: Standing) -> tuple[bool, float]:
        """Lower is better."""
        excess = standing.excess + self.worsening_penalty * standing.sacrifice
        cost = excess + self.head_cost * standing.envious + MOVE_COST * standing.moved
        return standing.envious > 0, cost

    def sizes(self, labels: Ints) -> Floats:
        return total_by(labels, self.weights, self.terms.k)

    def accepts(self, standing: Standing) -> bool:
        """Whether a search may end there, given that it has moved no pinned point."""
        return (
            standing.breach == 0
            and standing.moved <= self.terms.max_moved
            and standing.worst <= self.ceiling
            and standing.envious <= self.bounds.envious
            and standing.excess <= self.bounds.excess * (1 + _ROUNDING)
        )
