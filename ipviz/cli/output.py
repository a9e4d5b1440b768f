"""Writing results so that a failure never harms an existing file."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".parquet", ".npy", ".arff", ".gz", ".zip")


def check_destination(name: str | None) -> None:
    """Refuse now what would otherwise fail after a long run."""
    if name is None or name == "-":
        return
    path = Path(name)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"The result is CSV, so name it {path.with_suffix('.csv')}, not {name}.")
    if path.is_dir():
        raise ValueError(f"Cannot write {name}: it is a folder.")
    if not path.parent.is_dir():
        raise ValueError(f"Cannot write {name}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"Cannot write {name}: permission denied.")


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
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.writelines(chunks)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
