"""A result in sentences, for standard error."""

import math
from collections.abc import Iterator

from ipviz import Audit, wording
from ipviz.algorithms import registry
from ipviz.algorithms.constrained.goal import total_excess
from ipviz.cli.flags import way_out
from ipviz.cli.result import Result
from ipviz.studies.imbalance import Imbalance
from ipviz.studies.sentences import percent, rounded_up
from ipviz.studies.verdict import envious_at
from ipviz.tables import Note
from ipviz.tables.notes import listing, quote


def as_lines(result: Result, *, warnings_only: bool) -> list[str]:
    notes = [note for note in result.dataset.notes if not note.doubt]
    lines = [_note(note) for note in notes if note.warning or not warnings_only]
    verdict = f"{result.verdict.headline}. {result.verdict.detail}"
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
    return f"{'Warning: ' if note.warning else ''}{note.text}{way_out(note)}"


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
    if result.worst_error is None:
        opening = "Verified: the" if result.verdict.tone == "good" else "The"
        yield f"{opening} worst violation is {worst}."
    else:
        bound = audit.max_violation_bound
        certain = f", and is certainly at most {rounded_up(bound)}" if math.isfinite(bound) else ""
        error = wording.number(result.worst_error)
        yield f"The worst violation is {about}{worst}, with a standard error of {error}{certain}."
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
