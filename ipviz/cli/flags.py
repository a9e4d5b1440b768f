"""From the command's flags to a job, and from the settings in a message back to their flags."""

import shlex
from argparse import Namespace
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.terms import amount, sizes_within
from ipviz.errors import SettingError
from ipviz.job.parsers import SWITCH
from ipviz.job.settings import FIELDS, LIMITS, Job, Limits, Settings, values_of, with_values
from ipviz.tables import Dataset, Note, TableError
from ipviz.tables.notes import quote

_NEED_LABELS = ("max_moved", "pin", "keep_sizes")


def given_values(arguments: Namespace) -> dict[str, Any]:
    """The settings whose flags were given, by name."""
    given = {
        name: FIELDS[name].parser.from_flag(value)
        for name, value in vars(arguments).items()
        if name in FIELDS and value is not None
    }
    if arguments.labels_file:
        # The column's name is known only once the file is read. Until then, this stands for it.
        given.setdefault("labels", arguments.labels_file)
    return given


def job_from(arguments: Namespace) -> Job:
    return with_values(Job(), given_values(arguments))


def refuse_clashing_search(job: Job) -> None:
    """Check what can be checked before the file is read, since reading may take long."""
    search, given = job.search, values_of(job)
    method = search.entry
    for name in ("labels", "start"):
        if given[name] and not method.takes_init:
            raise ValueError(
                f"'{method.name}' does not start from a clustering. Leave {_flag(name)} out, or "
                "use --algorithm auto."
            )
    if search.alpha is not None and method.default_alpha is None:
        raise ValueError(
            f"'{method.name}' reports the threshold that it reaches. Leave --alpha out."
        )
    if search.seed < 0:
        raise ValueError(f"--seed must be a whole number from 0 up; got {search.seed}.")
    for limit in (field for field in LIMITS if given[field.name] is not None):
        if limit.name in _NEED_LABELS and not job.choices.labels:
            raise ValueError(
                f"{limit.flag} limits a repair. Name the clustering to repair with --labels COLUMN."
            )
        for name, needed in (("algorithm", "auto"), ("aggregate", "mean")):
            if given[name] != needed:
                raise ValueError(
                    f"{limit.flag} works only with {_flag(name)} {needed}, not with {given[name]}. "
                    "Leave one of them out."
                )


def refuse_clashing_reading(job: Job) -> None:
    if job.reading.pairs and job.reading.matrix:
        raise ValueError("A file is a list of pairs or a matrix. Give only --pairs or --matrix.")
    if job.reading.header_rows and job.reading.header is False:
        raise ValueError("--header-rows says that there is a header. Leave it or --no-header out.")


def limits_for(search: Settings, dataset: Dataset) -> Limits:
    """Turn a share of the rows into their number, and the column of pins into positions."""
    limits = search.limits
    if isinstance(limits.max_moved, Fraction):
        limits = replace(limits, max_moved=int(limits.max_moved * dataset.n_points))
    # A reopened result brings its pins, which hold only in a search that can keep them.
    if dataset.pinned is not None and search.start == "labels" and search.takes_limits:
        limits = replace(limits, pinned=tuple(np.flatnonzero(dataset.pinned).tolist()))
    _refuse_sizes_that_cannot_be_kept(limits, dataset)
    return limits


def limits_in_words(limits: Limits, dataset: Dataset) -> list[str]:
    given, words = limits.in_force(), []
    if limits.max_moved is not None:
        words.append(f"at most {wording.count(limits.max_moved, 'row')} moved")
    if limits.pinned is not None:
        rows = wording.count(len(limits.pinned), "row")
        words.append(f"{rows} pinned by {quote(dataset.pin_column)}")
    for end, name in (("least", "min_size"), ("most", "max_size")):
        if name in given:
            words.append(f"every size at {end} {amount(given[name])}")
    if limits.keep_sizes is not None:
        words.append(f"every size within {100 * limits.keep_sizes:g}% of what it was")
    return words


def _refuse_sizes_that_cannot_be_kept(limits: Limits, dataset: Dataset) -> None:
    if limits.keep_sizes is None or dataset.labels is None:
        return
    lows, highs = sizes_within(dataset.labels, dataset.weights, limits.keep_sizes)
    given = limits.in_force()
    least, most = given.get("min_size", 0), given.get("max_size", np.inf)
    for label, low in lows.items():
        if least > highs[label] or most < low:
            other = (
                f"--max-size is {amount(most)}" if most < low else f"--min-size is {amount(least)}"
            )
            raise ValueError(
                f"--keep-sizes holds cluster {quote(label)} between {amount(low)} and "
                f"{amount(highs[label])}, but {other}. Widen one of them."
            )


def in_flags(error: SettingError, job: Job) -> str:
    """An error of `ipviz.cluster`, with each argument called by the flag that set it."""
    limits = job.search.limits.in_force()

    def flag(name: str) -> str:
        if name in ("min_size", "max_size") and "keep_sizes" in limits:
            return f"{_flag(name)} with --keep-sizes" if name in limits else "--keep-sizes"
        return _flag("labels" if name == "init" else name)

    return error.worded(flag)


def flag_for(option: str | None) -> str:
    """The option that overrides a guess, to put after the sentence that reports it."""
    if option in FIELDS and FIELDS[option].flag_options == SWITCH.flag_options:
        return f" [--{option}, --no-{option}]"
    return f" [{_flag(option)}]" if option else ""


def remedy_flags(note: Note | TableError) -> str:
    """As `flag_for`, but ready to paste where the note knows the value that it needs."""
    if note.remedy is None or note.remedy.setting == "features":
        return flag_for(note.option)
    flag, value = _flag(note.remedy.setting), note.remedy.value
    if isinstance(value, tuple):
        value = ",".join(map(str, value))
    if value is True:
        return f" [{flag}]"
    # A value that begins with a minus would be taken for another flag.
    return f" [{flag}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}]"


def _flag(option: str) -> str:
    return FIELDS[option].flag if option in FIELDS else f"--{option.replace('_', '-')}"
