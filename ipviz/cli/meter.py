"""Progress on standard error, for work that turns out to be long."""

import sys
import threading
import time
from typing import Self

# Seconds between updates. A log keeps every line, so it gets fewer.
TERMINAL_INTERVAL, LOG_INTERVAL = 0.5, 5.0


class Meter:
    """A progress callback. Its own thread reports, so silent stretches of work show too."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._latest = ""
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def __call__(self, message: str, fraction: float | None) -> None:
        self._latest = message if fraction is None else f"{message}: {fraction:.0%}"

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._finished.set()
        self._thread.join()

    def _report(self) -> None:
        terminal, started, width = sys.stderr.isatty(), time.monotonic(), 0
        interval = TERMINAL_INTERVAL if terminal else LOG_INTERVAL
        while not self._quiet and not self._finished.wait(interval):
            line = f"{time.monotonic() - started:4.0f} s  {self._latest}"[:79]
            width = max(width, len(line))
            _show(f"\r{line:{width}}" if terminal else f"{line}\n")
        if terminal and width:
            _show(f"\r{'':{width}}\r")


def _show(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
