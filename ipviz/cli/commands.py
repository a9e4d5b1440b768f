"""``ipviz cluster`` and ``ipviz audit``: read, compute, write, report."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import ipviz
from ipviz import tables, wording
from ipviz.cli import figure, flags
from ipviz.cli.meter import Meter
from ipviz.cli.output import check_destinations, check_nothing_is_lost, write_file, write_stdout
from ipviz.cli.result import Result, as_json, as_lines
from ipviz.errors import SettingError
from ipviz.job.parsers import AUTO_K, COLUMNS
from ipviz.job.results import read_with_settings, saved_judging
from ipviz.job.search import choose_k_for, run_search, with_saved_search
from ipviz.job.settings import FIELDS, Job, values_of, with_values
from ipviz.progress import Progress
from ipviz.studies.audited import from_run
from ipviz.studies.realness import evidence_for
from ipviz.tables import NO_COLUMN, Choices, Dataset, ReadOptions, Table, TableError, limits
from ipviz.tables.notes import quote
from ipviz.tables.reading.reader import file_bytes
from ipviz.tables.results import csv_chunks


def cluster_file(arguments: Namespace) -> None:
    job = flags.job_from(arguments)
    flags.refuse_clashing_search(job)
    figure.check_request(arguments)
    job = with_values(job, {"labels": job.choices.labels or NO_COLUMN})
    with Meter(arguments.quiet) as progress:
        dataset = _prepare(arguments, job, progress)
        given = dataset.labels
        asked = flags.given_values(arguments)
        choice = None
        if arguments.k == AUTO_K and given is None:
            choice = choose_k_for(dataset, job.search.seed, progress)
        asked["k"] = choice.k if choice else _clusters_wanted(arguments.k, dataset)
        if given is not None:
            # Only `auto` repairs, unless another algorithm is asked for.
            asked = {"algorithm": job.search.algorithm} | asked | {"start": "labels"}
        search = with_saved_search(dataset, asked)
        search = replace(search, limits=flags.limits_for(search, dataset))
        try:
            run = run_search(dataset, search, progress)
        except SettingError as error:
            raise ValueError(flags.in_flags(error, job)) from None
        progress("Measuring envy", None)
        before = evidence = None
        summarised = arguments.json or arguments.report or arguments.figure or not arguments.quiet
        if summarised and given is not None:
            before = from_run(dataset, run, 0, run.aggregate, run.alpha, progress)
        elif summarised:
            evidence = evidence_for(run, search.seed, progress)
        words = flags.limits_in_words(search.limits, dataset)
        result = Result(
            dataset, run.labels, run.audit, run, words, before, search, choice, evidence
        )
    _deliver(arguments, result)
    if arguments.figure is not None:
        # Last, so that the result is not lost if the run lacks a step that was asked for.
        figure.write_figure(arguments, dataset, run, result.verdict)


def audit_file(arguments: Namespace) -> None:
    job = flags.job_from(arguments)
    with Meter(arguments.quiet) as progress:
        dataset = _prepare(arguments, job, progress)
        if dataset.labels is None:
            likely = f" Perhaps {quote(dataset.likely_labels[0])}?" if dataset.likely_labels else ""
            raise TableError(f"Say which column holds each row's cluster.{likely}", "labels")
        aggregate, alpha = saved_judging(dataset)
        audit = ipviz.audit(
            dataset.X,
            dataset.labels,
            metric=dataset.metric,
            aggregate=arguments.aggregate or aggregate,
            alpha=alpha if arguments.alpha is None else arguments.alpha,
            sample_weight=dataset.weights,
            exact=not arguments.estimate,
            progress=progress,
        )
    _deliver(arguments, Result(dataset, dataset.labels, audit))


def _prepare(arguments: Namespace, job: Job, progress: Progress) -> Dataset:
    flags.refuse_clashing_reading(job)
    check_destinations(arguments.file, arguments.output, arguments.report)
    progress("Reading", None)
    table = _read(arguments.file, job, progress)
    check_nothing_is_lost(arguments.output, arguments.file, table)
    for output in (arguments.output, arguments.report):
        check_nothing_is_lost(output, arguments.labels_file, None)
    if len(na := job.reading.na) == 1 and na[0] in table.columns and not na[0].isdigit():
        # Earlier releases took --na as short for --names, and scripts may still use it so.
        job = with_values(job, {"names": job.choices.names or na[0]})
    if (path := arguments.labels_file) is not None:
        table, column = tables.add_labels(
            table, file_bytes(path), Path(path).name, arguments.labels
        )
        job = with_values(job, {"labels": column})
    return tables.prepare(table, _split_columns(job.choices, table))


def _clusters_wanted(k: int | None, dataset: Dataset) -> int:
    if dataset.labels is None:
        if k is None:
            raise ValueError("Say how many clusters to make, such as -k 3, or give -k auto.")
        return k
    found = len(set(dataset.labels))
    if k not in (None, found):
        has = f"{quote(dataset.label_column)} has {wording.count(found, 'cluster')}"
        raise ValueError(f"{has}, but -k is {k}. Leave -k out to repair these labels.")
    return found


def _read(file: str, job: Job, progress: Progress) -> Table:
    is_matrix = job.choices.metric == "precomputed"
    options = replace(job.reading, matrix=True) if is_matrix else job.reading
    return read_with_settings(reader_of(file, progress), options)


def reader_of(file: str, progress: Progress) -> Callable[[ReadOptions], Table]:
    """A function that reads the file with given options. It may be called more than once."""
    if file == "-":
        data = sys.stdin.buffer.read(limits.MAX_BYTES + 1)
        return partial(tables.read_table, data, "standard input", progress=progress)
    return partial(tables.read_file, file, progress=progress)


def _split_columns(choices: Choices, table: Table) -> Choices:
    lists = {n: v for n, v in values_of(choices).items() if v and FIELDS[n].parser is COLUMNS}
    return with_values(choices, {name: table.split_names(texts) for name, texts in lists.items()})


def _deliver(arguments: Namespace, result: Result) -> None:
    def csv(*, mark: bool) -> Iterator[bytes]:
        return csv_chunks(*result.table(), mark=mark)

    to_file = arguments.output not in (None, "-")
    with Meter(arguments.quiet) as progress:
        if to_file:
            progress("Writing", None)
            write_file(arguments.output, csv(mark=True))
        if arguments.report is not None:
            progress("Writing the report", None)
            page = result.report(getattr(arguments, "seed", None) or 0)
            write_file(arguments.report, [page.encode()])
    if arguments.json:
        write_stdout([json.dumps(as_json(result), allow_nan=False).encode(), b"\n"])
    elif not to_file:
        write_stdout(csv(mark=False))
    for line in as_lines(result, warnings_only=arguments.quiet):
        print(line, file=sys.stderr)
