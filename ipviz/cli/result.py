"""What a command found, as a table, a report, sentences and JSON. Released JSON keys stay."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz import Audit, Run, wording
from ipviz.algorithms import registry
from ipviz.algorithms.constrained.goal import total_excess
from ipviz.arrays import Ints
from ipviz.choosing_k import KChoice
from ipviz.cli.flags import remedy_flags
from ipviz.job.results import result_table
from ipviz.job.settings import Settings
from ipviz.run import trace_of
from ipviz.stability.envy import threshold
from ipviz.stability.imbalance import Imbalance
from ipviz.structure import Evidence
from ipviz.studies.audited import AuditedClustering, from_labels, from_run, judged_at, worst_error
from ipviz.studies.realness import about_choice, with_realness
from ipviz.studies.sentences import percent, rounded_up
from ipviz.studies.verdict import Verdict, envious_at, judge_labels, judge_run
from ipviz.tables import Dataset, Note
from ipviz.tables.notes import listing, quote

_WORST_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Result:
    """What `cluster` or `audit` found. An audit has no `run`.

    `limits` are the run's limits in words, and `before` is the clustering that a repair began from.
    `choice` is that of ``-k auto``, and `evidence` says whether the clusters are real groups.
    """

    dataset: Dataset
    labels: NDArray[Any]
    audit: Audit
    run: Run | None = None
    limits: Sequence[str] = ()
    before: AuditedClustering | None = None
    search: Settings | None = None
    choice: KChoice | None = None
    evidence: Evidence | None = None

    @property
    def previous(self) -> NDArray[Any] | None:
        """The labels that a repair began from."""
        return None if self.run is None else self.dataset.labels

    @property
    def n_moved(self) -> int:
        return int((self.labels != self.previous).sum())

    @cached_property
    def verdict(self) -> Verdict:
        if self.run is None:
            return judge_labels(self.dataset, self.labels, self.audit)
        repair = self.previous is not None
        verdict = judge_run(self.dataset, self.run, repair=repair)
        return verdict if repair else with_realness(verdict, self.evidence, self.run.cluster_names)

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = pd.Series(self.labels).value_counts().sort_index()
        return {str(label): int(size) for label, size in sizes.items()}

    @property
    def most_envious(self) -> Ints:
        order = np.argsort(-self.audit.violation, kind="stable")
        return order[: min(_WORST_SHOWN, self.audit.n_envious)]

    @cached_property
    def groups(self) -> dict[str, dict[str, int]]:
        """The groups with the largest share of envious points come first."""
        if (column := self.dataset.group_column) is None:
            return {}
        groups = pd.Series(self.audit.envious).groupby(self.dataset.categories(column))
        counts = groups.agg(["mean", "size", "sum"])
        counts = counts.sort_values("mean", ascending=False, kind="stable")
        return {
            str(name): {"n_points": int(size), "n_envious": int(envious)}
            for name, _, size, envious in counts.itertuples()
        }

    def table(self) -> tuple[pd.DataFrame, list[str]]:
        """The cells and the header of the result CSV."""
        audit = judged_at(self.audit, self.verdict.alpha)
        return result_table(self.dataset, self.labels, audit, self.previous, self.search)

    def report(self, seed: int) -> str:
        # Imported here because few commands need the figures and the templates.
        from ipviz.viewer.report.page import report_html

        dataset, run, rule = self.dataset, self.run, (self.verdict.aggregate, self.verdict.alpha)
        if run is None:
            return report_html(from_labels(dataset, self.labels, *rule, audit=self.audit))
        steps = wording.count(len(run.steps) - 1, "step")
        settings = {"Algorithm": f"{trace_of(run).script.title}: {steps}, from seed {seed}"}
        if self.limits:
            settings["Limits"] = "; ".join(self.limits)
        return report_html(
            from_run(dataset, run, -1, *rule),
            before=self.before and self.before.judged_at(self.verdict.alpha),
            verdict=self.verdict,
            settings=settings,
            pinned=()
            if dataset.choices.pin is None or dataset.pinned is None
            else np.flatnonzero(dataset.pinned).tolist(),
        )


def as_lines(result: Result, *, warnings_only: bool) -> list[str]:
    notes = [note for note in result.dataset.notes if not note.doubt]
    lines = [_note(note) for note in notes if note.warning or not warnings_only]
    verdict = " ".join(
        [f"{result.verdict.headline}.", result.verdict.detail, *result.verdict.remarks]
    )
    warnings = [_warning(result, warning) for warning in result.verdict.warnings]
    if result.verdict.doubts:
        verdict = f"If the file was read rightly (see below): {verdict}"
    if not warnings_only:
        lines += ["", *_clustering(result), verdict, *warnings, *_envy(result)]
    else:
        lines += [f"Warning: {verdict}", *warnings] if _falls_short(result) else warnings
    return [one_line(line) for line in lines]


def one_line(text: str) -> str:
    """Replace control characters, so that users' text cannot move a terminal's cursor."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _note(note: Note) -> str:
    return f"{'Warning: ' if note.warning else ''}{note.text}{remedy_flags(note)}"


def _if_estimated(audit: Audit) -> str:
    return " (estimated)" if audit.estimated else ""


def _falls_short(result: Result) -> bool:
    """Whether even a quiet command must print the verdict.

    It must if a search did not end stable, or if an α above 1 may hide some envy.
    """
    audit, run = result.audit, result.run
    if run is not None and run.status != "stable":
        return True
    return audit.alpha > 1 and (audit.estimated or envious_at(audit, 1) > audit.n_envious)


def _clustering(result: Result) -> Iterator[str]:
    points = wording.count(result.dataset.n_points, "point")
    sizes = listing([f"{size:,} in {quote(label)}" for label, size in result.sizes.items()], 12)
    yield f"{points}, {wording.count(len(result.sizes), 'cluster')}: {sizes}."
    if (run := result.run) is None:
        return
    if result.choice is not None:
        yield about_choice(result.choice)
    search = f"{run.algorithm}, {wording.count(len(run.steps) - 1, 'step')}."
    if run.algorithm != "auto":
        search += f" {'A' if run.proven else 'No'} theorem covers this run."
    yield search
    idle = len(run.steps) == 1 and run.status == "stable" and run.audit.max_violation > 1
    if idle and run.alpha > 1 and registry.find(run.algorithm, run.aggregate).takes_init:
        yield "The start already met α, so it is the result. To lower the envy, use --alpha 1."
    if result.limits:
        yield f"Limits: {'; '.join(result.limits)}."
    if result.before is not None:
        yield f"{wording.count(result.n_moved, 'point')} changed cluster."
        for when, audit in (("Before", result.before.audit), ("After", result.audit)):
            excess = wording.number(total_excess(audit, result.dataset.weights))
            yield (
                f"  {when}{_if_estimated(audit)}: {audit.n_envious:,} envious, worst "
                f"violation {wording.ratio(audit.max_violation)}, total excess over α {excess}."
            )


def _warning(result: Result, warning: Note) -> str:
    """A warning of the verdict, with its remedy as flags."""
    if warning.remedy is None or not isinstance(offer := warning.remedy.value, Imbalance):
        return _note(warning)
    if result.run is None or result.run.algorithm != "auto":
        return f"Warning: {warning.text}"
    limits = {
        "--keep-sizes": offer.keep_sizes and percent(offer.keep_sizes),
        "--min-size": offer.min_size,
        "--max-size": offer.max_size,
    }
    remedy = " ".join(f"{flag} {value}" for flag, value in limits.items() if value)
    return f"Warning: {warning.text} To prevent it, use {remedy}."


def _envy(result: Result) -> Iterator[str]:
    audit, dataset = result.audit, result.dataset
    about, worst = "an estimated " if audit.estimated else "", wording.ratio(audit.max_violation)
    if (error := worst_error(audit)) is None:
        opening = "Verified: the" if result.verdict.tone == "good" else "The"
        yield f"{opening} worst violation is {worst}."
    else:
        bound = audit.max_violation_bound
        certain = f", and is certainly at most {rounded_up(bound)}" if math.isfinite(bound) else ""
        yield (
            f"The worst violation is {about}{worst}, with a "
            f"standard error of {wording.number(error)}{certain}."
        )
    for point in result.most_envious:
        named = dataset.name_column is not None or dataset.given_names is not None
        name = quote(dataset.names[point]) if named else dataset.names[point]
        yield (
            f"  {name} envies cluster {quote(audit.envied[point])}: "
            f"violation {about}{wording.ratio(audit.violation[point])}."
        )
    if audit.n_envious and result.groups:
        shares = [
            f"{group['n_envious']:,} of {group['n_points']:,} in {quote(name)}"
            for name, group in result.groups.items()
        ]
        column = quote(dataset.group_column)
        yield f"Envious points by {column}{_if_estimated(audit)}: {listing(shares)}."


def as_json(result: Result) -> dict[str, Any]:
    """The figures, how the file was read, and a label (or None) for every row."""
    dataset = result.dataset
    by_row = np.full(len(dataset.table), None, dtype=object)
    by_row[dataset.rows] = result.labels.tolist()
    notes = [note for note in dataset.notes if not note.doubt] + list(result.verdict.warnings)
    return {
        **_finite(_figures(result)),
        "n_rows": len(dataset.table),
        "n_points": dataset.n_points,
        "features": dataset.feature_names,
        "unused_columns": dict(dataset.unused),
        "scaling": dataset.scaling,
        "metric": dataset.metric,
        "notes": [note.text for note in notes if not note.warning],
        "warnings": [note.text for note in notes if note.warning],
        "doubts": [note.text for note in result.verdict.doubts],
        "labels": by_row.tolist(),
    }


def _figures(result: Result) -> dict[str, Any]:
    dataset, audit, run = result.dataset, result.audit, result.run
    verified = audit.max_violation_bound <= threshold(audit.alpha)
    found = "stable" if verified else "estimated" if audit.estimated else "envious"
    figures = {
        "file": dataset.title,
        "status": run.status if run else found,
        "verdict": result.verdict.headline,
        "remarks": list(result.verdict.remarks),
        "k": len(result.sizes),
        "alpha": audit.alpha,
        "aggregate": result.verdict.aggregate,
        "estimated": audit.estimated,
        "n_envious": audit.n_envious,
        "n_envious_at_1": envious_at(audit, 1),
        "max_violation": audit.max_violation,
        "max_violation_standard_error": worst_error(audit),
        "max_violation_bound": audit.max_violation_bound,
        "potential": audit.potential,
        "sizes": result.sizes,
        "most_envious": [
            {
                "row": int(dataset.rows[point]),
                "name": str(dataset.names[point]),
                "violation": audit.violation[point],
                "envied_cluster": str(audit.envied[point]),
            }
            for point in result.most_envious
        ],
        "group_column": dataset.group_column,
        "groups": result.groups,
    }
    if run is not None:
        figures |= {"algorithm": run.algorithm, "message": run.message, "steps": len(run.steps) - 1}
    if run is not None and result.previous is None:
        figures["structure"] = result.evidence and result.evidence.structure
    if (before := result.before) is not None:
        figures["n_moved"] = result.n_moved
        figures["n_envious_before"] = before.audit.n_envious
        figures["max_violation_before"] = before.audit.max_violation
    return figures


def _finite(value: Any) -> Any:
    """Replace infinity, which JSON lacks, by the string "Infinity", and NaN by null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity"
    return value
