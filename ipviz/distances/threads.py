"""Spreading kernels over the cores. Numba's own threading can abort when two callers meet."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_WORKERS = 16


def workers() -> int:
    """How many threads may work at once: the lowest of the limits that the user has set."""
    # OpenMP allows a list, with a number for each level of nesting.
    settings = [os.environ.get(f"{of}_NUM_THREADS", "").split(",")[0] for of in ("OMP", "NUMBA")]
    asked = [int(text) for text in settings if text.strip().isdecimal() and int(text) > 0]
    return min(_MOST_WORKERS, _cores(os.getpid()), *asked)


@cache
def _cores(process: int) -> int:
    """The usable cores, allowing for CPU affinity and a container's quota."""
    # Imported here because it is slow to load, and small inputs have no use for it.
    from joblib import cpu_count

    return int(cpu_count())


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the parent's pool, but not its threads."""
    return ThreadPoolExecutor(size, thread_name_prefix="ipviz")


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to the calling thread, so that products round alike on any number of cores.

    The setting belongs to the whole process, so the last caller to leave restores it.
    """
    lock, limits = _blas_state(os.getpid())
    with lock:
        limits.append(_blas().limit(limits=1))
        _hand_over_blas()
    try:
        yield
    finally:
        with lock:
            limits.pop().restore_original_limits()
            _hand_over_blas()


def _hand_over_blas() -> None:
    """Let another thread set the limit next, since the last to leave need not be the first to come.

    From version 3.8, threadpoolctl obeys only one thread, until that thread leaves a `with` block.
    """
    with _blas().limit(limits=None):
        pass


@cache
def _blas_state(process: int) -> tuple[Lock, list[Any]]:
    return Lock(), []


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def in_order(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield ``work(job)`` for each job.

    Only a few jobs are queued at a time, so callers share the cores and can stop early.
    """
    jobs = list(jobs)
    if len(jobs) < 2 or (size := workers()) == 1:
        yield from map(work, jobs)
        return
    queued: deque[Future[Result]] = deque()
    for job in jobs:
        queued.append(_pool(os.getpid(), size).submit(work, job))
        if len(queued) > 2 * size:
            yield queued.popleft().result()
    while queued:
        yield queued.popleft().result()
