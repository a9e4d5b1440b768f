"""A hundred frames of the first screen's run, as a GIF and as the pages of a PDF."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import Row
from benchmarks.timing import timed
from ipviz.app.state.links import from_query
from ipviz.job.search import run_search


def measure(quick: bool) -> Iterator[Row]:
    opening, frames = from_query({}), 10 if quick else 100
    run = run_search(opening.dataset, opening.settings)
    with TemporaryDirectory() as folder:
        # The first one pays for loading Matplotlib, as a user does.
        for ending in ("gif", "pdf"):
            path = Path(folder, f"run.{ending}")
            before = time.process_time()
            seconds, _ = timed(partial(run.save, path, steps=range(frames)))
            work = f"`Run.save`, {frames} frames of the first screen's run, {ending.upper()}"
            busy, megabytes = time.process_time() - before, path.stat().st_size / 1e6
            detail = f"{busy:.1f} s of CPU, {megabytes:.1f} MB"
            yield Row(work, seconds, "s", "at most", 20, detail)
