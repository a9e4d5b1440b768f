"""``ipviz assign``: give new rows their nearest clusters in a saved result."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from ipviz import tables
from ipviz.cli import flags
from ipviz.cli.commands import reader_of
from ipviz.cli.meter import Meter
from ipviz.cli.output import check_destinations, write_file, write_stdout
from ipviz.cli.result import one_line
from ipviz.job.results import read_with_settings
from ipviz.studies.assigning import assign, read_new_rows, refusal_to_assign
from ipviz.tables import ReadOptions, TableError
from ipviz.tables.results import csv_chunks


def assign_file(arguments: Namespace) -> None:
    job, output = flags.job_from(arguments), arguments.output
    to_file = output not in (None, "-")
    if arguments.result == arguments.file == "-":
        raise ValueError("Only one of the two files can come from standard input.")
    for source in (arguments.result, arguments.file):
        if (
            to_file
            and Path(output).exists()
            and Path(source).exists()
            and Path(output).samefile(source)
        ):
            raise ValueError(f"The output would overwrite {source}. Give it a name of its own.")
    check_destinations(arguments.file, output, None)
    with Meter(arguments.quiet) as progress:
        saved = read_with_settings(reader_of(arguments.result, progress), ReadOptions())
        result = tables.prepare(saved)
        if refusal := refusal_to_assign(result):
            raise TableError(refusal)
        new = read_new_rows(reader_of(arguments.file, progress), job.reading, result)
        found = assign(result, new, progress)
        if to_file:
            write_file(output, csv_chunks(*found.cells()))
    warnings = [note.text for note in found.notes if note.warning]
    if arguments.json:
        facts = {
            "n_rows": len(new.frame),
            "n_assigned": len(found.rows),
            "sizes": found.sizes,
            "features": result.feature_names,
            "scaling": result.scaling,
            "metric": result.metric,
            "warnings": warnings,
            "labels": found.by_row(found.labels),
            "close_call": found.by_row(found.close_call),
            "far_from_all": found.by_row(found.far),
        }
        write_stdout([json.dumps(facts).encode(), b"\n"])
    elif not to_file:
        write_stdout(csv_chunks(*found.cells(), mark=False))
    summary = [] if arguments.quiet else found.sentences()
    for line in [*(f"Warning: {text}" for text in warnings), *summary]:
        print(one_line(line), file=sys.stderr)
