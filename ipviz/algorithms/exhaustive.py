"""Trying every clustering of a tiny input. This is plain brute force, and not from the paper."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.space import Space
from ipviz.progress import Progress, silent
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem, Stage, exact_alpha, record_stages, start_stage
from ipviz.stability.aggregates import AGGREGATES
from ipviz.stability.envy import threshold, violations
from ipviz.stability.median_table import half_of
from ipviz.stability.potential import cluster_potentials

# With k = 5, this many points have 1.4 million clusterings; one more point has 9.3 million.
MAX_POINTS = 12
# A cluster is held as the bits of one integer.
_MOST_BITS = 62
# Scoring a clustering looks at k x n distances.
_MOST_CELLS = 100_000_000
_CELLS_AT_ONCE = 1 << 21


class _Scores(NamedTuple):
    """Each array has one entry, or one row, for each clustering."""

    labels: NDArray[np.int8]
    worst: Floats
    # The mean's potential, whichever the aggregate.
    potential: Floats


def count_clusterings(n: int, k: int) -> int:
    """The number of ways to divide n points into k clusters, none empty. Slow for large n."""
    return sum((-1) ** (k - j) * math.comb(k, j) * j**n for j in range(k + 1)) // math.factorial(k)


def can_try_all(n: int, k: int) -> bool:
    """Whether `best_clustering` takes such an input, which it then solves in a second or two."""
    return n <= _MOST_BITS and count_clusterings(n, k) * n * max(k, n // 2) <= _MOST_CELLS


def best_clustering(
    space: Space, k: int, aggregate: str, alpha: float = 1.0, progress: Progress = silent
) -> tuple[Ints, float]:
    """Labels and their worst violation: the stable clustering with the lowest potential for the
    mean, or, if none is stable at `alpha`, the clustering with the lowest worst violation."""
    scores = _score_all(space, k, aggregate, progress)
    stable = np.flatnonzero(scores.worst <= threshold(alpha))
    best = stable[scores.potential[stable].argmin()] if len(stable) else scores.worst.argmin()
    return scores.labels[best].astype(np.int64), float(scores.worst[best])


def search(problem: Problem) -> Outcome:
    scores = _score_all(problem.space, problem.k, problem.aggregate, problem.progress)
    total = len(scores.worst)
    record_stages(problem, list(_improvements(scores)))
    note = f"Of {wording.count(total, 'possible clustering')}, none has a lower worst violation."
    return Outcome(ending="impossible", alpha=exact_alpha(problem), note=note)


def _improvements(scores: _Scores) -> Iterator[Stage]:
    lowest = np.minimum.accumulate(scores.worst)
    labels = scores.labels[0].astype(np.int64)
    yield start_stage(
        labels,
        scores.potential[0],
        "Clustering 1 of {total} has a worst violation of {violation}.",
        total=len(lowest),
        violation=lowest[0],
    )
    for index in 1 + np.flatnonzero(lowest[1:] < lowest[:-1]):
        before, labels = labels, scores.labels[index].astype(np.int64)
        changed = np.flatnonzero(labels != before)
        yield Stage(
            "improve",
            scores.potential[index],
            "Clustering {number} is the best so far, with a worst violation of {violation}.",
            changed,
            labels[changed],
            details={"number": index + 1, "violation": lowest[index], "worst": lowest[index - 1]},
        )


def _score_all(space: Space, k: int, aggregate: str, progress: Progress) -> _Scores:
    n = space.n
    if not can_try_all(n, k):
        raise ValueError(f"{n:,} points have too many clusterings with k = {k:,} to try them all.")
    matrix, bits = space.between(np.arange(n)), 1 << np.arange(n)
    labels = _all_labels(n, k)
    scores = _Scores(labels, np.empty(len(labels)), np.empty(len(labels)))
    batch = _CELLS_AT_ONCE // (n * k)
    for start in range(0, len(labels), batch):
        progress("Trying every clustering", start / len(labels))
        part = slice(start, start + batch)
        # Clusterings share most of their clusters, so each distinct cluster is measured once.
        masks = np.array([(labels[part] == cluster) @ bits for cluster in range(k)])
        distinct, clusters = np.unique(masks, return_inverse=True)
        clusters = clusters.reshape(masks.shape)
        inside = distinct[:, None] & bits > 0
        distances = _distances_to(inside, matrix, space.weights, aggregate)
        own = np.where(inside, distances, 0)[clusters].max(axis=0)
        other = np.where(inside, np.inf, distances)[clusters].min(axis=0)
        scores.worst[part] = violations(own, other).max(axis=1)
        weights = inside * space.weights
        pair_sums = np.einsum("ci,ci->c", np.einsum("ci,ij->cj", weights, matrix), weights)
        scores.potential[part] = cluster_potentials(pair_sums, weights.sum(axis=1))[clusters].sum(0)
    return scores


def _all_labels(n: int, k: int) -> NDArray[np.int8]:
    """Each clustering once: its clusters are numbered in the order of their first points."""
    labels, opened = np.zeros((1, n), dtype=np.int8), np.ones(1, dtype=np.int8)
    choices = np.arange(k, dtype=np.int8)
    for point in range(1, n):
        opened_after = np.maximum(opened[:, None], choices + 1)
        can_finish = opened_after >= k - (n - 1 - point)
        rows, chosen = np.nonzero((choices <= opened[:, None]) & can_finish)
        labels, opened = labels[rows], opened_after[rows, chosen]
        labels[:, point] = chosen
    return labels


def _distances_to(inside: Bools, matrix: Floats, weights: Floats, aggregate: str) -> Floats:
    """From each point (columns) to each set (rows), leaving one copy of the point out."""
    distances = np.empty(inside.shape)
    for point, row in enumerate(matrix):
        order = row.argsort()
        copies = inside[:, order] * (weights[order] - (order == point))
        total = copies.sum(axis=1)
        if aggregate == "mean":
            found = np.einsum("ci,i->c", copies, row[order]) / np.where(total > 0, total, 1)
        elif aggregate == "median":
            found = row[order][(copies.cumsum(axis=1) >= half_of(total)[:, None]).argmax(axis=1)]
        elif aggregate == "max":
            found = np.where(copies > 0, row[order], 0).max(axis=1)
        elif aggregate == "min":
            found = np.where(copies > 0, row[order], np.inf).min(axis=1)
        else:
            raise NotImplementedError(f"Exhaustive search cannot score the {aggregate} aggregate.")
        distances[:, point] = np.where(total > 0, found, 0)
    return distances


EXHAUSTIVE = Algorithm(
    name="exhaustive",
    aggregates=AGGREGATES,
    title="Exhaustive search",
    summary="Tries all ways, for tiny data.",
    guarantee="No clustering has a lower worst violation. If this one has envy, they all do.",
    pseudocode={
        "start": "start from the first clustering",
        "for": "for every other way to form k clusters:",
        "improve": "  keep it if its worst violation is the lowest so far",
        "return": "return the one that was kept last",
    },
    search=search,
    default_alpha=None,
    # The optimum is promised, but not that it is free of envy.
    proven=False,
    default_init=None,
    potential_name="Potential (of the mean)",
    max_points=MAX_POINTS,
)
