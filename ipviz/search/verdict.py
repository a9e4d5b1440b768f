"""Turning a finished search into a Run. Only this module calls a clustering stable."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Ints, total_by
from ipviz.distances.metrics import why_no_theorem
from ipviz.progress import silent
from ipviz.run import Run, imbalance_of_run
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.stability.audit import audit_locations, audit_table, needs_sampling
from ipviz.stability.bounds import Verification, verify, verify_from
from ipviz.stability.envy import threshold
from ipviz.stability.findings import Audit, rows_of
from ipviz.stability.imbalance import Baseline
from ipviz.stability.partial_table import PartialTable
from ipviz.trace import Script, Step, Trace, replay

_WHY_NOT_STABLE = {
    "cycle": "the search went round in circles",
    "step-limit": "the search reached its step limit",
    "not-found": "the search found no stable clustering, though one may exist",
    "impossible": "every clustering was tried, and all have envy",
    "limited": "the search found no way to remove all envy within the limits",
}


def conclude(problem: Problem, asked: Algorithm, outcome: Outcome, names: NDArray[Any]) -> Run:
    """Verify the clustering at the end of the trace, and say how the run went."""
    locations, method = problem.locations, outcome.method or asked
    steps = problem.trace.steps()
    if not steps or steps[0].kind != "start":
        raise RuntimeError(f"The search of {method.name!r} recorded no start.")
    if unknown := {step._line for step in steps} - method.pseudocode.keys():
        raise RuntimeError(f"The pseudocode of {method.name!r} lacks the lines {sorted(unknown)}.")
    codes = replay(steps)
    labels = codes[locations.first_row]
    # Only the user's own start can bring an empty cluster, made of rows of weight 0.
    if (
        not isinstance(problem.init, np.ndarray)
        and np.count_nonzero(np.bincount(labels)) != problem.k
    ):
        raise RuntimeError(f"The search of {method.name!r} did not end with {problem.k} clusters.")
    alpha = problem.alpha if outcome.alpha is None else outcome.alpha
    note = outcome.note
    make_audit: Callable[[], Audit]

    if found := _by_bounds(problem, outcome, labels, alpha):
        stable, figures, note = found.stable, "", f"{note} {found.remaining}".strip()
        at_one = "Points may be envious at α = 1." if alpha > 1 else ""
        settings = problem.aggregate, alpha, False, silent, found
        make_audit = partial(audit_locations, locations, labels, names, *settings)
    else:
        table = outcome.table
        if table is None or table.drifted or (table.labels != labels).any():
            table = problem.table_for(labels)
        if asked.default_alpha is None and outcome.alpha is None:
            alpha = max(1.0, float(table.envy().violation.max()))
        audit = audit_table(locations, table, names, alpha)
        # Under limits, a row of weight 0 does not follow its location out of its cluster.
        audit = replace(audit, _rows=rows_of(audit)._replace(codes=codes))
        stable = audit.n_envious == 0
        count = int((audit.violation > threshold(1)).sum())
        envious = f"{wording.count(count, 'point')} {'is' if count == 1 else 'are'} envious"
        at_one = f"At α = 1, {envious}." if count and alpha > 1 else ""
        figures = f" The worst violation is {wording.ratio(audit.max_violation)}"
        figures += "." if stable else f", with {wording.count(audit.n_envious, 'point')} envious."
        # Unlike a lambda, a partial can be pickled.
        make_audit = partial(replace, audit)

    at_alpha = f"at α = {wording.ratio(alpha)}"
    if stable:
        status, message = "stable", f"Verified: no point is envious {at_alpha}.{figures}"
        if at_one:
            message = f"Verified only {at_alpha}. {at_one}{figures}"
        if len(steps) == 1 and method.default_init is not None:
            hint = ": lower α to see moves." if alpha > 1 else "."
            message += f" The start already meets this threshold{hint}"
    elif stable is None and outcome.ending != "step-limit":
        status = "estimated"
        message = f"Not verified {at_alpha}: there are too many points to check them all exactly."
    else:
        status = outcome.ending
        opening = "Not verified" if stable is None else "Not stable"
        message = f"{opening} {at_alpha}: {_WHY_NOT_STABLE[status]}.{figures} {at_one}".strip()

    proven_from = method.default_alpha(problem.space.total_weight) if method.default_alpha else 0
    proven, guarantee = method.proven and alpha >= proven_from, method.guarantee
    if method.proven and not problem.space.obeys_triangle:
        reason = why_no_theorem(problem.space.metric)
        proven, guarantee = False, f"None is claimed: {reason}."
        message += f" No theorem covers this run: {reason}."
    elif method.proven and not proven:
        message += f" This α is unproven: the guarantee starts at {wording.number(proven_from)}."
    trace = Trace(
        steps=steps,
        locations=locations,
        k=len(names),
        aggregate=problem.aggregate,
        alpha=alpha,
        script=Script(method.title, guarantee, method.pseudocode, method.potential_name),
        exhibits=outcome.exhibits,
        note=note,
    )
    run = Run(
        alpha=alpha,
        status=status,
        message=f"{message} {note}".strip(),
        proven=proven,
        algorithm=asked.name,
        aggregate=problem.aggregate,
        steps=steps,
        cluster_names=names,
        _baseline=outcome.baseline or _baseline_of(problem, steps[0]),
        _trace=trace,
        _make_audit=make_audit,
    )
    warnings = tuple(
        _warnings(problem, run, lax=bool(stable and at_one) and alpha >= proven_from > 1)
    )
    return replace(run, warnings=warnings, message=" ".join([run.message, *warnings]))


def _warnings(problem: Problem, run: Run, *, lax: bool) -> Iterator[str]:
    """A run is `lax` if it meets a threshold as high as the paper's, and may have envy at 1."""
    if lax and problem.init is not None:
        idle = not any(len(step.points) for step in run.steps[1:])
        yield (
            f"{'No point moved. ' if idle else ''}At α = {wording.ratio(run.alpha)}, which is as "
            "lenient as the paper's default, even a random clustering is often called stable. "
            "Pass alpha=1 to look for no envy, or audit the labels at α = 1 to compare them."
        )
    repair = isinstance(problem.init, np.ndarray)
    if run.algorithm == "auto" and (lopsided := imbalance_of_run(run, repair=repair)):
        yield lopsided.warning


def _baseline_of(problem: Problem, start: Step) -> Baseline | None:
    """Of the named starts, only k-means has sizes that say something about the data."""
    if not isinstance(problem.init, str) or problem.init != "k-means":
        return None
    space, labels = problem.space, replay([start])
    sizes = total_by(labels[problem.locations.first_row], space.weights, problem.k)
    return Baseline((sizes / space.total_weight,))


def _by_bounds(
    problem: Problem, outcome: Outcome, labels: Ints, alpha: float
) -> Verification | None:
    """Verify by bounds, or return None if every sum should be measured instead."""
    table = outcome.table
    if isinstance(table, PartialTable):
        if np.array_equal(table.labels, labels):
            return verify_from(table.bounds(threshold(alpha), problem.progress), alpha)
        table = None
    sampled = table is None and needs_sampling(problem.locations, problem.aggregate)
    if outcome.verify_by_bounds or sampled:
        return verify(problem.space, labels, problem.k, alpha, problem.progress)
    return None
