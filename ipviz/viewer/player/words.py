"""What the player says about a run: the state at each step, the outcome, and its pseudocode."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.algorithms.registry import find
from ipviz.progress import silent
from ipviz.run import Run, trace_of
from ipviz.stability.audit import audit_locations
from ipviz.stability.timeline import Timeline
from ipviz.studies.audited import takes_alpha
from ipviz.studies.verdict import ONE_CLUSTER, Verdict, aside_on_the_mean, state_on_the_way

_MOST_POINTS_AUDITED_TWICE = 5_000


def outcome_of(run: Run, verdict: Verdict) -> dict[str, Any]:
    """The verdict as js/verdict.js draws it."""
    return {
        "tone": verdict.tone,
        "headline": verdict.headline,
        "detail": f"{verdict.detail} {_by_the_mean(run)}".strip(),
        "remarks": verdict.remarks,
        "proof": _proof(run),
        "warnings": [
            {
                "text": warning.text,
                "remedy": warning.remedy and warning.remedy.label,
                "ofResult": not warning.doubt,
            }
            for warning in verdict.warnings
        ],
    }


def states_of(run: Run, timeline: Timeline, strict: Timeline, alpha: float) -> list[str]:
    """A line for each step but the last. `timeline` judges at `alpha`, and `strict` at 1."""
    trace = trace_of(run)

    @cache
    def state(envious: int, at_1: int) -> str:
        n = len(trace.locations.of_row)
        return state_on_the_way(
            n, envious, at_1, alpha, run.aggregate, estimated=timeline.estimated
        )

    states = list(map(state, timeline.n_envious[:-1].tolist(), strict.n_envious[:-1].tolist()))
    for step in np.flatnonzero(timeline.worst[:-1] == 0).tolist():
        if np.ptp(trace.codes_at(step)) == 0:
            states[step] = ONE_CLUSTER
    return states


def why_nothing_moves(run: Run) -> str:
    """Explain a search that took no step. For any other run, return an empty string."""
    if len(run.steps) > 1 or run.status != "stable" or not takes_alpha(run):
        return ""
    if run.alpha > 1:
        return f"It already meets α = {wording.ratio(run.alpha)}, so nothing moves. Try a lower α."
    return "No point is envious in it, so nothing moves."


def lines_lit_with(pseudocode: Mapping[str, str]) -> dict[str, list[str]]:
    """For each line, those that a step on it has come through.

    They are the lines that enclose it, and those whose key is its own, a slash and any word.
    """
    lit: dict[str, list[str]] = {}
    enclosing: list[tuple[int, str]] = []
    for key, text in pseudocode.items():
        depth = len(text) - len(text.lstrip())
        enclosing = [(outer, name) for outer, name in enclosing if outer < depth]
        lit[key] = [name for _, name in enclosing]
        lit[key] += [name for name in pseudocode if name.startswith(f"{key}/")]
        enclosing.append((depth, key))
    return lit


def _proof(run: Run) -> str:
    guarantee = trace_of(run).script.guarantee
    if not find(run.algorithm, run.aggregate).proven:
        return guarantee
    return f"{'A' if run.proven else 'No'} theorem covers this run. {guarantee}"


def _by_the_mean(run: Run) -> str:
    trace = trace_of(run)
    if run.aggregate == "mean" or trace.locations.space.n > _MOST_POINTS_AUDITED_TWICE:
        return ""
    codes, names = trace.location_codes_at(-1), run.cluster_names
    return aside_on_the_mean(
        audit_locations(trace.locations, codes, names, "mean", 1, True, silent)
    )
