"""Turning changes of labels into steps: what kind each is, and whether envy justified it.

A step's kind goes by who is together with whom, since other libraries renumber their clusters.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.renumbering import match
from ipviz.search.labelings import Change
from ipviz.search.problem import Problem
from ipviz.stability.envy import threshold, violations
from ipviz.stability.potential import Potential
from ipviz.stability.table import EnvyTable
from ipviz.trace import Step

NOT_ENVIOUS, POTENTIAL_ROSE = "not envious", "potential rose"

# Updating a table rounds a little, which must not pass for a rise.
_ROUNDING = 1e-10
_RENAMED = " Clusters also change their names."


class _Account(NamedTuple):
    """What a step did. `sentence` is a template, as in `Recorder.add`."""

    kind: str
    sentence: str
    clusters: tuple[int, ...] = ()
    details: dict[str, Any] = {}  # noqa: RUF012
    flags: tuple[str, ...] = ()


def narrate(
    problem: Problem, table: EnvyTable, changes: Sequence[Change], opening: str
) -> Iterator[Step]:
    """Follow `changes` in `table`, which is at their start. Later steps begin with `opening`."""
    locations, before = problem.locations, None
    for number, (rows, targets, own_potential) in enumerate(changes):
        problem.progress("Checking each step", number / len(changes))
        if number == 0:
            sizes = {"n": len(rows), "k": len(np.unique(table.labels))}
            start = "The run starts from the given clustering of {n} points, with k = {k}."
            account = _Account("start", start, details=sizes)
        else:
            firsts = locations.first_row[locations.of_row[rows]] == rows
            points, goals = locations.of_row[rows[firsts]], targets[firsts]
            if len(points):
                account = _account(problem, table, points, goals)
                table.relabel(points, goals)
            elif len(rows):
                account = _Account("reassign", "Only rows of weight 0 change cluster.")
            else:
                account = _Account("stay", "Nothing changes.")
            account = account._replace(sentence=opening + account.sentence)
        now = table.potential() if own_potential is None else Potential(own_potential)
        kind, sentence, clusters, details, flags = account
        if before is not None and (rise := _rise(before, now)):
            at_least = "at least " if now.band or before.band else ""
            sentence += f" The potential rose by {at_least}{{rise}}."
            details, flags = details | {"rise": rise}, (*flags, POTENTIAL_ROSE)
        details = details | ({"flags": flags} if flags else {})
        line = "next" if number else "start"
        yield Step(
            kind,
            now.value,
            now.estimated,
            now.band,
            rows,
            targets,
            clusters,
            details,
            line,
            sentence,
        )
        before = now


def _rise(before: Potential, after: Potential) -> float:
    """By how much the potential is certain to have risen."""
    low = before.band[1] if before.band else before.value
    high = after.band[0] if after.band else after.value
    return high - low if high > low and not math.isclose(low, high, rel_tol=_ROUNDING) else 0.0


def _account(problem: Problem, table: EnvyTable, points: Ints, targets: Ints) -> _Account:
    """Say what it means for `points` to join `targets`. The table has not followed yet."""
    old, new = table.labels, table.labels.copy()
    new[points] = targets
    if len(points) == 1 and (new == old[points[0]]).any() and (old == targets[0]).any():
        return _move(problem, table, int(points[0]), int(targets[0]))
    # Each piece is the part of an old cluster that lies in one new cluster.
    sources, goals = np.divmod(np.unique(old * table.k + new), table.k)
    k_before, k_after = len(np.unique(sources)), len(np.unique(goals))
    if len(sources) == k_before == k_after:
        return _Account("rename", "The clusters stay as they are, under other names.")
    if len(sources) == k_before == k_after + 1:
        return _merge(problem, old, sources, goals)
    if len(sources) == k_after == k_before + 1:
        return _split(problem, new, sources, goals)
    movers = points
    # Only if most of some cluster changed its label can other names make the change smaller.
    if (
        2 * np.bincount(old[points], minlength=table.k) > np.bincount(old, minlength=table.k)
    ).any():
        matched = match(new, old, table.k)
        if len(fewer := np.flatnonzero(matched != old)) < len(points):
            movers = fewer
    renamed = _RENAMED if len(movers) < len(points) else ""
    if len(movers) == 1:
        move = _move(problem, table, int(movers[0]), int(matched[movers[0]]))
        return move._replace(sentence=f"{move.sentence} Then clusters change their names.")
    moved = _rows_at(problem, movers)
    envious = _rows_at(problem, movers[table.envy().envious(problem.alpha)[movers]])
    sentence = "{moved} points change cluster; {envious} of them "
    sentence += f"{'was' if envious == 1 else 'were'} envious{_at_alpha(problem)}.{renamed}"
    if k_after != k_before:
        sentence += f" That leaves {wording.count(k_after, 'cluster')}."
    return _Account("reassign", sentence, details={"moved": moved, "envious": envious})


def _move(problem: Problem, table: EnvyTable, point: int, target: int) -> _Account:
    source, distances = int(table.labels[point]), table.distances()[:, point]
    ratios = violations(np.full(table.k, distances[source]), distances)
    envied = ratios > threshold(problem.alpha)
    envied[source] = False
    if envied[target]:
        why = "It was envious"
    elif envied.any():
        why = "It was envious, but of another cluster"
    else:
        why = f"It was not envious{_at_alpha(problem)}"
    details = {
        "point": int(problem.locations.first_row[point]),
        "own": float(distances[source]),
        "other": float(distances[target]),
        "violation": float(ratios[target]),
    }
    sentence = (
        f"{{point}} moves from cluster {{a}} to cluster {{b}}. {why}: {{violation}} times as far "
        "from its own cluster ({own}) as from cluster {b} ({other})."
    )
    flags = () if envied.any() else (NOT_ENVIOUS,)
    return _Account("move", sentence, (source, target), details, flags)


def _merge(problem: Problem, old: Ints, sources: Ints, goals: Ints) -> _Account:
    merged = int(np.bincount(goals).argmax())
    kept, absorbed = sorted(sources[goals == merged].tolist(), key=lambda code: code != merged)
    members = np.flatnonzero(old == absorbed)
    joining = wording.count(_rows_at(problem, members), "point")
    if kept == merged:
        sentence = f"Cluster {{b}}, with {joining}, merges into cluster {{a}}."
    else:
        sentence = "Clusters {a} and {b} merge, under a new name."
    if (sources != goals)[goals != merged].any():
        sentence += _RENAMED
    return _Account("merge", sentence, (kept, absorbed))


def _split(problem: Problem, new: Ints, sources: Ints, goals: Ints) -> _Account:
    parent = int(np.bincount(sources).argmax())
    rest, part = sorted(goals[sources == parent].tolist(), key=lambda code: code != parent)
    leaving = wording.count(_rows_at(problem, np.flatnonzero(new == part)), "point")
    if rest == parent:
        sentence = f"Cluster {{a}} splits, and gives {leaving} to a new cluster {{b}}."
    else:
        sentence = "A cluster splits into clusters {a} and {b}."
    if (sources != goals)[sources != parent].any():
        sentence += _RENAMED
    return _Account("split", sentence, (rest, part))


def _rows_at(problem: Problem, points: Ints) -> int:
    rows, _ = problem.locations.rows_at(points)
    return int(np.count_nonzero(~problem.locations.weightless[rows]))


def _at_alpha(problem: Problem) -> str:
    return f" at α = {wording.ratio(problem.alpha)}" if problem.alpha > 1 else ""
