"""A result in sentences, for standard error."""

import math
from collections.abc import Iterator

from ipviz import wording
from ipviz.algorithms import registry
from ipviz.algorithms.constrained.goal import total_excess
from ipviz.cli.flags import way_out
from ipviz.cli.result import Result
from ipviz.studies.sentences import percent, rounded_up
from ipviz.studies.verdict import envious_at
from ipviz.tables import Note
from ipviz.tables.notes import listing, quote


def as_lines(result: Result, *, warnings_only: bool) -> list[str]:
    notes = [note for note in result.dataset.notes if not note.doubt]
    lines = [_note(note) for note in notes if note.warning or not warnings_only]
    verdict = f"{result.verdict.headline}. {result.verdict.detail}"
    if result.doubts:
        verdict = f"If the file was read rightly (see below): {verdict}"
    if not warnings_only:
        lines += ["", *_clustering(result), verdict, *_cautions(result), *_envy(result)]
    else:
        lines += [f"Warning: {verdict}"] * _falls_short(result) + list(_cautions(result))
    return [one_line(line) for line in lines]


def one_line(text: str) -> str:
    """Users' text must not move a terminal's cursor."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _note(note: Note) -> str:
    return f"{'Warning: ' * note.warning}{note.text}{way_out(note)}"


def _falls_short(result: Result) -> bool:
    """Whether silence would be taken for less envy than there is. An audit's envy is its result."""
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
                f"  {when}{' (estimated)' * audit.estimated}: {audit.n_envious:,} envious, worst "
                f"violation {wording.ratio(audit.max_violation)}, total excess over α {excess}."
            )


def _cautions(result: Result) -> Iterator[str]:
    """What must stand beside the verdict."""
    yield from map(_note, result.doubts)
    if (run := result.run) is None or (found := result.imbalance) is None:
        return
    flags = {
        "--keep-sizes": found.keep_sizes and percent(found.keep_sizes),
        "--min-size": found.min_size,
        "--max-size": found.max_size,
    }
    remedy = " ".join(f"{flag} {value}" for flag, value in flags.items() if value)
    limitable = (run.algorithm, run.aggregate) == ("auto", "mean")
    yield f"Warning: {found.text}{f' To prevent it, use {remedy}.' * limitable}"


def _envy(result: Result) -> Iterator[str]:
    audit, dataset = result.audit, result.dataset
    about, worst = "an estimated " * audit.estimated, wording.ratio(audit.max_violation)
    if result.worst_error is None:
        opening = "Verified: the" if result.verdict.tone == "good" and not result.doubts else "The"
        yield f"{opening} worst violation is {worst}."
    else:
        bound = audit.max_violation_bound
        certain = f", and is certainly at most {rounded_up(bound)}" * math.isfinite(bound)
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
        yield f"Envious points by {column}{' (estimated)' * audit.estimated}: {listing(shares)}."
