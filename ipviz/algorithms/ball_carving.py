"""Ball carving: cut the points into small, even pieces, and give each to a k-center centre.

It is not from the paper, but from Aamand and others (NeurIPS 2023).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Bools, Floats, Ints, blocks
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem, Stage, record_stages, start_stage
from ipviz.search.starts import farthest_first

_NOTE = "This α was measured afterwards, not promised. 'auto' aims for no envy."


class Piece(NamedTuple):
    pivot: int
    # The weight within r of the pivot.
    crowd: float
    points: Ints


def search(problem: Problem) -> Outcome:
    space = problem.space
    centres, nearest = farthest_first(space, problem.k)
    table = problem.table_for(nearest)
    if problem.k == 1:
        sentence = "With k = 1 there is nothing to carve."
        record_stages(problem, [start_stage(nearest, table.potential().value, sentence)])
        return Outcome(table=table)

    r = float(space.between(centres, centres)[np.triu_indices(problem.k, 1)].min()) / 15
    sentence = "Greedy k-center picks {k} centres. A fifteenth of their smallest gap is r = {r}."
    stages = [start_stage(nearest, table.potential().value, sentence, k=problem.k, r=r)]
    to_centre = space.paired(centres[nearest], np.arange(space.n))
    for pivot, crowd, points in carve(space, r, problem.progress):
        if len(points) <= 1:
            continue
        target = int(nearest[points[to_centre[points].argmin()]])
        # In a metric no piece holds two centres. Elsewhere, keeping them apart keeps k clusters.
        moving = points[(nearest[points] != target) & (centres[nearest[points]] != points)]
        if len(moving):
            table.move(moving, target)
        stages.append(
            Stage(
                "carve",
                table.potential().value,
                "The piece of {size} points around {point} goes whole to the nearest centre, that "
                "of cluster {a}. That moves {moved} of them.",
                moving,
                target,
                (target,),
                {
                    "point": pivot,
                    "crowd": crowd,
                    "size": len(points),
                    "moved": len(moving) or "none",
                },
                line="join",
            )
        )
    record_stages(problem, stages)
    return Outcome(table=table, note=_NOTE)


def carve(space: Space, r: float, progress: Progress) -> Iterator[Piece]:
    """Divide all points into pieces, each within 7r of its pivot."""
    crowds = _weights_within(space, r, progress)
    piece_of, earliest_near = np.full((2, space.n), -1)
    covered = np.zeros(space.n, dtype=bool)
    pivots: list[int] = []
    for point in np.argsort(-crowds, kind="stable").tolist():
        if covered[point]:
            continue
        if len(pivots) % 256 == 0:
            progress("Carving balls", float(covered.mean()))
        distances = space.row(point)
        piece_of[_core(distances, space.weights, r, crowds[point])] = len(pivots)
        earliest_near[(earliest_near < 0) & (distances <= 7 * r)] = len(pivots)
        covered |= distances <= 6 * r
        pivots.append(point)
    piece_of = np.where(piece_of < 0, earliest_near, piece_of)
    for piece, pivot in enumerate(pivots):
        yield Piece(pivot, float(crowds[pivot]), np.flatnonzero(piece_of == piece))


def _weights_within(space: Space, r: float, progress: Progress) -> Floats:
    crowds = np.empty(space.n)
    for block in blocks(np.arange(space.n), space.n):
        progress("Counting the neighbours of each point", block[0] / space.n)
        crowds[block] = np.einsum("ij,j->i", space.between(block) <= r, space.weights)
    return crowds


def _core(distances: Floats, weights: Floats, r: float, crowd: float) -> Bools:
    """The ball of radius r and as much weight again from the ring (2r, 3r], or else the 3r ball."""
    ring = np.flatnonzero((distances > 2 * r) & (distances <= 3 * r))
    # A location stays whole, so the lightest go first: they overshoot least.
    ring = ring[weights[ring].argsort(kind="stable")]
    last = int(weights[ring].cumsum().searchsorted(crowd))
    if last == len(ring):
        return distances <= 3 * r
    core = distances <= r
    core[ring[: last + 1]] = True
    return core


BALL_CARVING = Algorithm(
    name="ball-carving",
    aggregates=("mean",),
    title="Ball carving",
    summary="Hands small pieces to k centres.",
    guarantee=(
        "Given the triangle inequality, its authors prove a constant bound on the violation. Only "
        "the measured one is claimed."
    ),
    pseudocode={
        "start": "pick k centres greedily; r = their smallest gap / 15",
        "join/while": "while some point is over 6r from every pivot:",
        "join/pivot": "  the one with most points (s) within r is a pivot",
        "join/piece": "  its piece: those, and s from between 2r and 3r",
        "join/ball": "    (with too few there, everything within 3r)",
        "join/leftover": "other points join the earliest pivot within 7r",
        "join": "each piece joins the centre nearest to it",
    },
    search=search,
    default_alpha=None,
    proven=False,
    default_init=None,
    max_points=50_000,
)
