"""Spreading kernels over the cores. Numba's own threading can abort when two callers meet."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
WORKERS = min(_CORES, 16)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the parent's pool, but not its threads."""
    return ThreadPoolExecutor(WORKERS, thread_name_prefix="ipviz")


def in_order(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield ``work(job)`` for each job.

    Only a few jobs are queued at a time, so callers share the cores and can stop early.
    """
    jobs = list(jobs)
    if len(jobs) < 2 or WORKERS == 1:
        yield from map(work, jobs)
        return
    queued: deque[Future[Result]] = deque()
    for job in jobs:
        queued.append(_pool(os.getpid()).submit(work, job))
        if len(queued) > 2 * WORKERS:
            yield queued.popleft().result()
    while queued:
        yield queued.popleft().result()
