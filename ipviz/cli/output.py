"""Writing results so that a failure never harms an existing file."""

import csv
import io
import itertools
import os
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ipviz.tables import NON_CSV_ENDINGS, Table, csv_bytes


def check_destinations(source: str, result: str | None, report: str | None) -> None:
    """Refuse now what would otherwise fail, or lose a file, after a long run."""
    if result not in (None, "-"):
        path = Path(str(result))
        if path.suffix.lower() in NON_CSV_ENDINGS:
            raise ValueError(
                f"The result is CSV, so name it {path.with_suffix('.csv')}, not {result}."
            )
        check_writable(path)
    if report is not None:
        path = Path(report)
        if path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"The report is a web page, so end its name in .html; it is {report}.")
        if path.resolve() in [Path(other).resolve() for other in (source, result) if other]:
            raise ValueError(f"The report would overwrite {report}. Give it a name of its own.")
        check_writable(path)


def check_nothing_is_lost(output: str | None, source: str | None, kept: Table | None) -> None:
    """Refuse an `output` that is the file `source`, unless that holds only the table `kept`."""
    if output in (None, "-") or source is None or not (path := Path(str(output))).is_file():
        return
    try:
        same = os.path.samestat(path.stat(), os.fstat(0) if source == "-" else Path(source).stat())
    except OSError:
        return
    if same and not (kept and _is_plain_csv_of(path, kept)):
        raise ValueError(
            f"The result would overwrite {output}, and lose its format or some of what it holds. "
            "Give the result a name of its own."
        )


def _is_plain_csv_of(path: Path, table: Table) -> bool:
    """Whether the file has the very cells that a result starts with, separated by commas."""
    written = io.TextIOWrapper(
        io.BytesIO(csv_bytes(table.frame, table.header)), "utf-8-sig", newline=""
    )
    ours = _cells(written)
    if table.header is None:
        next(ours, None)
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return all(a == b for a, b in itertools.zip_longest(_cells(file), ours))
    except (OSError, UnicodeError, csv.Error):
        return False


def _cells(lines: Iterable[str]) -> Iterator[list[str]]:
    """Each row that is not blank, without padding or the apostrophes that guard formulas."""
    for row in csv.reader(lines, skipinitialspace=True):
        cells = [cell.strip().lstrip("'") for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield cells


def write_file(name: str, chunks: Iterable[bytes]) -> None:
    """Write beside the destination, and replace it only once all is written."""
    try:
        if Path(name).exists() and not Path(name).is_file():
            # A device or a pipe must be written to, not replaced.
            with Path(name).open("wb") as file:
                file.writelines(chunks)
        else:
            _replace(Path(name).resolve(), chunks)
    except OSError as error:
        raise ValueError(f"Cannot write {name}: {error.strerror}.") from None


def write_stdout(chunks: Iterable[bytes]) -> None:
    try:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"Cannot write to standard output: {error.strerror}.") from None


def _replace(path: Path, chunks: Iterable[bytes]) -> None:
    draft = path.with_name(f".ipviz-{secrets.token_hex(6)}.tmp")
    with _cleaning_up_if_terminated():
        try:
            with draft.open("xb") as file:
                if path.exists():
                    shutil.copymode(path, draft)
                file.writelines(chunks)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _cleaning_up_if_terminated() -> Iterator[None]:
    """Turn `kill` and a closed terminal into an exit. By default they skip `finally` blocks."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays ignored.
    fatal = [n for n in numbers if on_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise ValueError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise ValueError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"Cannot write {path}: permission denied.")
