"""All that the browser needs to replay a run, in one message. js/recording.d.ts describes it."""

import base64
import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.distances import metrics
from ipviz.figures import palette
from ipviz.figures.projections import Projection
from ipviz.figures.tree import tree_layout
from ipviz.progress import Progress, silent
from ipviz.run import Run, trace_of
from ipviz.stability.timeline import Timeline, envy_timeline
from ipviz.studies.verdict import Verdict, judge_run
from ipviz.tables import Dataset
from ipviz.viewer.player import words

# With at most this many coordinates, the browser gets the data and explains points by itself.
MOST_VALUES_SENT = 400_000


@dataclass(frozen=True, eq=False)
class Recording:
    id: str
    title: str
    verdict: Verdict
    json: str
    # The envy at each step, at the verdict's α.
    timeline: Timeline
    measures_itself: bool
    # The cluster of each point that is drawn, at the first step and at the last.
    ends: tuple[Ints, Ints]


def build_recording(
    dataset: Dataset,
    run: Run,
    picture: Projection,
    timeline: Timeline,
    *,
    magnify: Sequence[int] | None = None,
    spoilers: bool = True,
    verdict: Verdict | None = None,
    progress: Progress = silent,
) -> Recording:
    """Pack a run for the player. `timeline` must be of the points in ``picture.rows``.

    Pass a `verdict` that says more than `judge_run` can, such as whether the groups are real.
    """
    rows = picture.rows
    space = _space(dataset) if len(rows) == dataset.n_points else None
    magnified = np.flatnonzero(np.isin(rows, () if magnify is None else magnify))
    trace, verdict = trace_of(run), verdict or judge_run(dataset, run)
    strict = (
        timeline if run.alpha == 1 else envy_timeline(replace(trace, alpha=1.0), rows, progress)
    )
    alpha = verdict.alpha
    judged = timeline if alpha == run.alpha else strict
    point_of_row = np.full(dataset.n_points + 1, -1)  # The extra entry maps -1 to itself.
    point_of_row[rows] = np.arange(len(rows))
    text = encode(
        {
            "title": dataset.title,
            "caption": picture.caption,
            "axes": picture.axes,
            "sameScale": picture.same_scale,
            "x": picture.xy[:, 0],
            "y": picture.xy[:, 1],
            "rows": rows,
            "names": dataset.names[rows].tolist(),
            "sampled": len(rows) < dataset.n_points,
            "magnify": magnified if len(magnified) else None,
            "clusters": palette.cluster_styles(run.cluster_names),
            "labels": _label_changes(run, point_of_row),
            "envy": _envy_changes(judged),
            "mildEnvy": None if judged is strict else _envy_changes(strict),
            "states": words.states_of(run, judged, strict, alpha),
            "steps": _steps(dataset, run, point_of_row, progress),
            "alpha": np.array([alpha], dtype=np.float64),
            "aggregate": run.aggregate,
            "space": space,
            "charts": _charts(run, judged, alpha),
            "tree": _tree(run),
            "algorithm": {
                "title": trace.script.title,
                "pseudocode": list(trace.script.pseudocode.items()),
                "litWith": words.lines_lit_with(trace.script.pseudocode),
            },
            "outcome": words.outcome_of(run, verdict),
            "spoilers": spoilers,
        }
    )
    ends = trace.codes_at(0)[rows], trace.codes_at(-1)[rows]
    return Recording(_digest(text), dataset.title, verdict, text, judged, space is not None, ends)


def join_recordings(titled: Sequence[tuple[str, Recording]]) -> Recording:
    """Put runs, each with a title, on one clock. They must share their picture.

    The result has the first run's verdict and timeline.
    """
    first = titled[0][1]
    runs = [json.loads(recording.json) for _, recording in titled]
    for run, (title, recording) in zip(runs, titled, strict=True):
        names = [style["name"] for style in run["clusters"]]
        looks = _matching_looks(first, len(runs[0]["clusters"]), recording, len(names))
        run["clusters"] = [
            {"name": name, "colour": palette.colour(look), "shape": palette.shape(look)}
            for name, look in zip(names, looks, strict=True)
        ]
        run["runTitle"] = title
    # The points, their names and their features are sent once.
    shared = {key: value for key, value in runs[0].items() if all(r[key] == value for r in runs)}
    own = [{key: value for key, value in run.items() if key not in shared} for run in runs]
    text = encode(shared | {"runs": own})
    measures_itself = all(recording.measures_itself for _, recording in titled)
    return replace(first, id=_digest(text), json=text, measures_itself=measures_itself)


def _matching_looks(model: Recording, model_k: int, other: Recording, k: int) -> list[int]:
    """For each of `other`'s clusters, the cluster of `model` that shares most of its points.

    Runs from one start look alike at that start, and any others at their ends. Clusters that are
    left over get looks that `model` does not use.
    """
    from scipy.optimize import linear_sum_assignment

    at_start, at_end = shared = np.zeros((2, k, max(k, model_k)))
    for counts, own, models in zip(shared, other.ends, model.ends, strict=True):
        np.add.at(counts, (own, models), 1)
    same_start = max((at_start > 0).sum(axis=axis).max() for axis in (0, 1)) == 1
    # Half a point's worth, shared among the clusters, settles ties in favour of their own looks.
    score = at_end + same_start * (at_end.sum() + 1) * at_start + np.eye(*at_end.shape) / (2 * k)
    return [int(look) for look in linear_sum_assignment(score, maximize=True)[1]]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def encode(value: object) -> str:
    """JSON, with arrays in base64: exact, and able to hold infinities."""

    def pack(array: Any) -> dict[str, str]:
        narrowest = np.dtype("<f8") if array.dtype.kind == "f" else _narrowest_integer(array)
        packed = base64.b64encode(array.astype(narrowest).tobytes()).decode()
        return {"array": narrowest.name, "base64": packed}

    return json.dumps(value, default=pack, allow_nan=False, separators=(",", ":"))


def _narrowest_integer(array: Ints) -> np.dtype[Any]:
    """Most arrays hold small numbers, and a slow phone waits for every byte."""
    largest = np.abs(array).max(initial=0)
    return np.dtype("<i1" if largest < 2**7 else "<i2" if largest < 2**15 else "<i4")


def _envy_changes(timeline: Timeline) -> dict[str, Ints]:
    return {"offsets": timeline.starts, "points": timeline.points, "values": timeline.envied}


def _space(dataset: Dataset) -> dict[str, Any] | None:
    if math.prod(dataset.X.shape) > MOST_VALUES_SENT:
        return None
    values = metrics.coordinates(dataset.X, dataset.metric)
    weights = None if dataset.weights is None else dataset.weights.astype(np.float64)
    return {
        "metric": dataset.metric,
        "width": values.shape[1],
        "values": values.astype(np.float64),
        "weights": weights,
    }


def _label_changes(run: Run, point_of_row: Ints) -> dict[str, Ints]:
    points, values = [], []
    for step in run.steps:
        changed = point_of_row[step.points]
        points.append(changed[changed >= 0])
        values.append(step.targets[changed >= 0])
    return {
        "offsets": np.cumsum([0, *map(len, points)]),
        "points": np.concatenate(points),
        "values": np.concatenate(values),
    }


def _steps(dataset: Dataset, run: Run, point_of_row: Ints, progress: Progress) -> dict[str, Any]:
    sentences = []
    for index, step in enumerate(run.steps):
        if index % 1024 == 0:
            progress("Describing each step", index / len(run.steps))
        sentences.append(step.describe(dataset.names, run.cluster_names))
    sentences[0] = f"{sentences[0]} {words.why_nothing_moves(run)}".strip()
    first, second = np.array([(*step.clusters, -1, -1)[:2] for step in run.steps]).T
    return {
        "kinds": [step.kind for step in run.steps],
        "lines": trace_of(run).lines,
        "sentences": sentences,
        "first": first,
        "second": second,
        "subject": point_of_row[[step.details.get("point", -1) for step in run.steps]],
        "partner": point_of_row[[step.details.get("partner", -1) for step in run.steps]],
    }


def _charts(run: Run, timeline: Timeline, alpha: float) -> list[dict[str, Any]]:
    potential = np.array([step.potential for step in run.steps], dtype=np.float64)
    guessed = np.array([step.estimated for step in run.steps])
    band: Floats | None = None
    title = trace_of(run).script.potential_name
    note = "estimated" if guessed.any() and "estimate" not in title else ""
    if any(step.band for step in run.steps):
        band = np.array([step.band or (step.potential,) * 2 for step in run.steps], np.float64).T
        note = "bounds"
    worst, envious = timeline.worst.astype(np.float64), timeline.n_envious.astype(np.float64)
    sampled = timeline.estimated
    in_sample = np.full(len(run.steps), sampled)
    uncounted = in_sample.copy()
    if run.status == "stable" and alpha == run.alpha:
        envious[-1], uncounted[-1] = 0, False
    at_alpha = f"α = {wording.ratio(alpha)}"
    return [
        {
            "name": "potential",
            "title": title,
            "note": note,
            "meaning": "How spread out the clusters are." if title.startswith("Potential") else "",
            "marks": _marks(run),
            "values": potential,
            "estimated": guessed,
            "band": None if band is None else list(band),
        },
        {
            "name": "violation",
            "title": "Worst violation",
            "note": "in the sample" if sampled else "",
            "meaning": "Distance to own cluster ÷ to nearest other.",
            "marks": {},
            "values": worst,
            "estimated": in_sample,
            "band": None,
        },
        {
            "name": "envious",
            "title": f"Envious points at {at_alpha}" if alpha > 1 else "Envious points",
            "note": "estimated" if sampled else "",
            "meaning": "Milder envy is not counted here."
            if alpha > 1
            else "They would rather be in another cluster.",
            "marks": {},
            "values": envious,
            "estimated": uncounted,
            "band": None,
        },
    ]


def _marks(run: Run) -> dict[str, Ints]:
    """The steps that merge or split, and those at which a replayed search was found at fault."""
    marks: dict[str, list[int]] = {}
    for index, step in enumerate(run.steps):
        landmark = [step.kind] if step.kind in ("merge", "split") else []
        for kind in (*landmark, *step.details.get("flags", ())):
            marks.setdefault(kind, []).append(index)
    return {kind: np.array(steps) for kind, steps in marks.items()}


def _tree(run: Run) -> dict[str, Any] | None:
    exhibits = trace_of(run).exhibits
    return tree_layout(exhibits["tree"], run.steps) if "tree" in exhibits else None
