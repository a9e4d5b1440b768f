"""``ipviz cluster --figure``: the run as a picture, a film or a player."""

import re
import sys
from argparse import Namespace
from pathlib import Path

from ipviz.cli.meter import Meter
from ipviz.cli.output import check_writable, write_file
from ipviz.run import Run
from ipviz.studies.verdict import Verdict
from ipviz.tables import Dataset

_STRETCH = r"(\d{1,9}|last)(?:-(\d{1,9}|last))?"


def check_request(arguments: Namespace) -> None:
    """Refuse now what would otherwise fail, or lose a file, after a long run."""
    name, steps = arguments.figure, arguments.figure_steps
    if name is None:
        if steps is not None:
            raise ValueError(
                "--figure-steps needs a file to draw them in, such as --figure run.gif."
            )
        return
    # Imported here because few commands need the player.
    from ipviz.viewer.slides.formats import format_of

    format_of(name)
    others = arguments.file, arguments.output, arguments.report, arguments.labels_file
    if Path(name).resolve() in [Path(other).resolve() for other in others if other]:
        raise ValueError(f"The figure would overwrite {name}. Give it a name of its own.")
    check_writable(Path(name))
    if steps is not None and not re.fullmatch(f"all|{_STRETCH}(, ?{_STRETCH})*", steps):
        raise ValueError(f"--figure-steps takes 12, 0-20, 0,5,last or all; got '{steps}'.")


def write_figure(arguments: Namespace, dataset: Dataset, run: Run, verdict: Verdict) -> None:
    from ipviz.viewer.player.notebook import record
    from ipviz.viewer.slides.formats import figure_file, format_of, select

    file_format, asked = format_of(arguments.figure), arguments.figure_steps
    chosen = select(run, file_format, asked and _steps(asked, len(run.steps) - 1))
    with Meter(arguments.quiet) as progress:
        recording = record(dataset, run, progress, verdict)
        content = figure_file(run, recording, file_format, chosen, progress)
    write_file(arguments.figure, [content])
    if chosen.note and not arguments.quiet:
        print(f"{arguments.figure}: {chosen.note}", file=sys.stderr)


def _steps(text: str, last: int) -> list[int]:
    """A stretch such as 0-20 includes both ends, and stops early if the run does."""
    steps: list[int] = []
    for ends in re.findall(_STRETCH, text.replace("all", "0-last")):
        first, *rest = (last if end == "last" else int(end) for end in ends if end)
        if rest and first > rest[0] and "last" not in ends:
            raise ValueError(f"--figure-steps has {'-'.join(ends)}. Put the earlier step first.")
        steps += [first, *range(first + 1, min([last, *(rest or [first])]) + 1)]
    return steps
