"""`auto` beyond the size for exact sums: all points that seem envious move at once."""

import numpy as np

from ipviz import wording
from ipviz.algorithms.entry import Algorithm
from ipviz.algorithms.problem import Outcome, Problem
from ipviz.arrays import Ints
from ipviz.stability.envy import threshold
from ipviz.stability.estimate import Estimator
from ipviz.stability.potential import Potential

# Sweeps end when no more than this share of the points seem envious.
_FEW_ENOUGH = 1e-4
_MOST_SWEEPS = 200
# Only points whose violation was within this factor of alpha are looked at again, until they
# settle or this many sweeps have passed.
_WATCHED = 0.85
_SWEEPS_BETWEEN_FULL_LOOKS = 8


def search(problem: Problem) -> Outcome:
    space, k, alpha, trace = problem.space, problem.k, problem.alpha, problem.trace
    labels = problem.start_labels()
    estimator = Estimator(space, labels, k, problem.rng)
    problem.record_start(labels, Potential(estimator.potential(), estimated=True))
    watched: Ints | None = None
    for sweep in range(1, _MOST_SWEEPS + 1):

        def report(_: str, fraction: float | None, sweep: int = sweep) -> None:
            problem.progress(f"Sweep {sweep}: estimating mean distances", fraction)

        envy, error = estimator.envy(alpha, report, watched)
        points = np.arange(space.n) if watched is None else watched
        # Within a standard error of alpha, a move is as likely to be undone as to last.
        envious = envy.violation - error > threshold(alpha)
        movers, targets = points[envious], envy.envied[envious]
        staying = np.bincount(np.delete(labels, movers), minlength=k)
        # A cluster that everybody wants to leave keeps its least envious member.
        for deserted in np.flatnonzero(staying == 0):
            leaving = np.flatnonzero(labels[movers] == deserted)
            last = leaving[envy.violation[envious][leaving].argmin()]
            targets[last] = deserted
        settled = len(movers) <= _FEW_ENOUGH * space.n

        if len(movers):
            if trace.room == 0:
                return Outcome(ending="step-limit", method=SWEEPS)
            labels[movers] = targets
            estimator = Estimator(space, labels, k, problem.rng)
            trace.add(
                "sweep",
                Potential(estimator.potential(), estimated=True),
                "By the estimates, {moved} would rather be elsewhere, and all move at once.",
                points=movers,
                targets=targets,
                moved=wording.count(len(movers), "point"),
            )
        if settled and watched is None:
            return Outcome(method=SWEEPS)
        if settled or sweep % _SWEEPS_BETWEEN_FULL_LOOKS == 0:
            watched = None
        elif watched is None:
            watched = np.flatnonzero(envy.violation + 3 * error > _WATCHED * alpha)
    return Outcome(method=SWEEPS, note=f"Points were still moving after {_MOST_SWEEPS} sweeps.")


SWEEPS = Algorithm(
    name="auto",
    aggregates=("mean",),
    title="Auto, in sweeps",
    summary="Moves all the points that seem envious at once, on sampled averages.",
    guarantee="A heuristic on estimates: a few points may remain envious.",
    pseudocode={
        "start": "start from k-means, or the chosen clustering",
        "while": "repeat: sample every point's mean distance to each cluster,",
        "refine": "  with more samples where the call is close;",
        "sweep": "  move all the points that seem envious",
        "return": "until almost none do; return the clustering",
    },
    search=search,
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init="k-means",
    potential_name="Potential (estimated)",
)
