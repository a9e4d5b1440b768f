"""Clocks, memory and the data that the package's benchmarks share."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from sklearn.datasets import make_blobs

import ipviz
from ipviz.arrays import Floats, Ints

Result = TypeVar("Result")

K = 10


def blobs(n: int, d: int = 10) -> tuple[Floats, Ints]:
    return make_blobs(n, d, centers=K, cluster_std=3, random_state=0)


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The shortest of a few runs, in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def compile_kernels() -> None:
    X, _ = blobs(6000)
    ipviz.cluster(X, K, init="random")
    ipviz.cluster(X, K)
    ipviz.cluster(X, K, algorithm="fast")


def peak_gigabytes(n: int, **options: Any) -> float:
    """The peak memory of a new process that makes n points and clusters them."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_cluster_and_weigh, n, options).result()


def _cluster_and_weigh(n: int, options: dict[str, Any]) -> float:
    ipviz.cluster(blobs(n)[0], K, **options)
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
