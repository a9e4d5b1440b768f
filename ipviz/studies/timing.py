"""Timing work without the one-off cost of importing modules and compiling kernels."""

import sys
import time
from collections.abc import Callable
from functools import cache
from typing import TypeVar

T = TypeVar("T")

_MOST_TRIES = 4


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result of `work` and its seconds. It is done again if any code was loaded meanwhile."""
    for _ in range(_MOST_TRIES):
        before, start = _code_loaded(), time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        if _code_loaded() == before:
            break
    return result, seconds


def _code_loaded() -> tuple[int, int]:
    """Two counts that grow with every import and every compilation, on any thread."""
    return len(sys.modules), _compilation_counter()()


@cache
def _compilation_counter() -> Callable[[], int]:
    # Imported here because it loads Numba.
    from numba.core import event

    count = 0

    class Counter(event.Listener):
        def on_start(self, _: object) -> None:
            nonlocal count
            count += 1

        on_end = on_start

    # The lock is also taken to load a kernel from the cache on disk.
    event.register("numba:compiler_lock", Counter())
    return lambda: count
