"""Whether anybody is envious by the mean, settled for certain without measuring every pair."""

from typing import NamedTuple

import numpy as np

from ipviz import thresholds, wording
from ipviz.arrays import Bools, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.stability.bounds import Bounds
from ipviz.stability.envy import Envy, threshold

# The likeliest points are measured first, since one envious point settles the question.
_LIKELIEST = 1_000


class Verification(NamedTuple):
    # None if it would take too long to tell.
    stable: bool | None
    # The most envy that each point can have, and whether it has exactly that.
    ceilings: Envy
    exact: Bools
    # What telling would take, in a sentence, if it takes too long.
    remaining: str = ""


def affordable(space: Space) -> float:
    """How many distances one check may take: about half a minute's worth, and always more than
    the largest table that is measured in full."""
    return thresholds.EXACT_POINTS**2 * max(1, 4 / space.effort)


def verify(
    space: Space, labels: Ints, k: int, alpha: float, progress: Progress, checks: int = 1
) -> Verification:
    return verify_from(Bounds(space, labels, k, threshold(alpha), progress), alpha, checks)


def verify_from(bounds: Bounds, alpha: float, checks: int = 1) -> Verification:
    """Gives up if it would take more than `checks` times what is `affordable`."""
    space, limit = bounds.space, threshold(alpha)
    pairs = bounds.open(limit)
    may_give_up = space.points is not None and not space.closed_form
    if may_give_up and bounds.cost(pairs) > checks * affordable(space):
        return Verification(None, *bounds.ceilings(), _price(space, pairs, bounds.cost(pairs)))
    ceilings, exact = bounds.ceilings()
    for count in (_LIKELIEST, space.n):
        if not pairs.any() or (exact & ceilings.envious(alpha)).any():
            break
        if count < space.n:
            pairs[:, np.argpartition(-ceilings.violation, count)[count:]] = False
        bounds.measure(pairs)
        (ceilings, exact), pairs = bounds.ceilings(), bounds.open(limit)
    return Verification(not ceilings.envious(alpha).any(), ceilings, exact)


def _price(space: Space, pairs: Bools, distances: float) -> str:
    minutes = max(1, round(distances * space.effort / 60e9))
    time = wording.count(minutes, "minute") if minutes < 120 else f"{minutes / 60:,.0f} hours"
    return (
        f"Certain bounds leave {wording.count(int(pairs.any(axis=0).sum()), 'point')} undecided. "
        f"Checking those would take {wording.number(distances / 1e9)} billion distances, or "
        f"roughly {time} on two cores, and removing any envy a few times as long. A higher α "
        "leaves fewer undecided."
    )
