"""Repair within limits: the envy that is left, and the time that it takes."""

import importlib.util
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_samples

import ipviz
from benchmarks import grid_data
from benchmarks.report import Row
from benchmarks.timing import K, blobs, compile_kernels, timed
from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.arrays import Floats, Ints

_BUDGET, _KEPT = "half as many moves as envious points", "sizes within 10%"
_EVEN = "sizes from half to 1.5 × n / k"


class Case(NamedTuple):
    X: Floats
    k: int
    start: Ints


class Envy(NamedTuple):
    envious: int
    excess: float
    worst: float


def measure(quick: bool) -> Iterator[Row]:
    if not grid_data.FOLDER.is_dir():
        print("Repair within limits is left out: ../shared/data is absent.", file=sys.stderr)
        return
    compile_kernels()
    X, labels = blobs(1000)
    ipviz.cluster(X, K, init=labels, max_moved=1)
    cases = grid_cases()[:: 5 if quick else 1]
    yield from on_the_grid(cases)
    adult = _case(grid_data.adult(grid_data.FOLDER, 5_000 if quick else None), K)
    peer, _ = timed(partial(silhouette_samples, adult.X, adult.start))
    for name, limits in ((_BUDGET, _budget), (_KEPT, _kept_sizes), (_EVEN, _even_sizes)):
        yield _large(name, adult, limits, peer)
    yield from _on_even_sizes(cases)


def grid_cases() -> list[Case]:
    sets = grid_data.data_sets(grid_data.FOLDER).values()
    return [_case(X, k) for X in sets for k in (2, 5, 10, 20)]


def on_the_grid(cases: list[Case]) -> Iterator[Row]:
    yield from _repairs(_BUDGET, cases, _budget, (300, 7.5))
    yield from _repairs(_KEPT, cases, _kept_sizes, (330, 12))


def _case(X: Floats, k: int) -> Case:
    return Case(X, k, KMeans(k, n_init=1, random_state=0).fit_predict(X))


def _budget(case: Case) -> dict[str, Any]:
    return {"init": case.start, "max_moved": _envy(case.X, case.start).envious // 2}


def _kept_sizes(case: Case) -> dict[str, Any]:
    lowest, highest = sizes_within(case.start, None, 0.1)
    return {"init": case.start, "min_size": lowest, "max_size": highest}


def _even_sizes(case: Case) -> dict[str, Any]:
    n = len(case.X)
    return {"min_size": -(-n // (2 * case.k)), "max_size": 3 * n // (2 * case.k)}


def _repairs(
    name: str,
    cases: list[Case],
    limits: Callable[[Case], dict[str, Any]],
    targets: tuple[float, float],
) -> Iterator[Row]:
    times, runs = zip(*(_run(case, limits) for case in cases), strict=True)
    before = np.array([_envy(case.X, case.start) for case in cases])
    after = np.array([_envy(case.X, run.labels) for case, run in zip(cases, runs, strict=True)])
    work = f"{len(cases)} repairs, {name}"
    for column, unit in enumerate(("envious", "excess")):
        detail = f"from {before[:, column].sum():,.4g}"
        yield Row(work, after[:, column].sum(), unit, "at most", targets[column], detail)
    raised = int((after[:, 2] > np.maximum(before[:, 2], 1) + 1e-7).sum())
    yield Row(f"{work}, worst violation raised", raised, "cases", "at most", 0)
    yield Row(f"{work}, slowest", max(times), "s", "at most", 2)


def _large(name: str, case: Case, limits: Callable[[Case], dict[str, Any]], peer: float) -> Row:
    seconds, run = _run(case, limits)
    before = ipviz.audit(case.X, case.start).n_envious
    detail = (
        f"{seconds:.1f} s against {peer:.1f} s; {run.audit.n_envious:,} envious, where k-means "
        f"has {before:,}"
    )
    work = f"{len(case.X):,} rows of Adult, {name}"
    return Row(work, seconds / peer, "× the time of `silhouette_samples`", "at most", 10, detail)


def _on_even_sizes(cases: list[Case]) -> Iterator[Row]:
    times, runs = zip(*(_run(case, _even_sizes) for case in cases), strict=True)
    ours = np.sum([_envy(case.X, run.labels) for case, run in zip(cases, runs, strict=True)], 0)
    work = f"{len(cases)} clusterings, {_EVEN}"
    if not importlib.util.find_spec("k_means_constrained"):
        detail = (
            f"{ours[0]:,.0f} envious and an excess of {ours[1]:.3g}; not compared, as "
            "`k-means-constrained` is not installed"
        )
        yield Row(f"{work}, slowest", max(times), "s", "at most", 2, detail)
        return
    constrained = importlib.import_module("k_means_constrained").KMeansConstrained
    theirs, peer_time, prices = np.zeros(3), 0.0, []
    for case, run in zip(cases, runs, strict=True):
        model = constrained(case.k, *_even_sizes(case).values(), random_state=0)
        seconds, labels = timed(partial(model.fit_predict, case.X))
        theirs += _envy(case.X, labels)
        peer_time += seconds
        prices.append(run.audit.potential / ipviz.audit(case.X, labels).potential)
    for column, unit in enumerate(("envious", "excess")):
        target = round(theirs[column], 1)
        yield Row(work, ours[column], unit, "at most", target, "the target: `k-means-constrained`")
    detail = (
        f"{sum(times):.1f} s in all against {peer_time:.1f} s; the median potential is "
        f"{np.median(prices):.3f} × theirs"
    )
    yield Row(f"{work}, slowest", max(times), "s", "at most", 2, detail)


def _run(case: Case, limits: Callable[[Case], dict[str, Any]]) -> tuple[float, ipviz.Run]:
    return timed(partial(ipviz.cluster, case.X, case.k, **limits(case)))


def _envy(X: Floats, labels: Ints) -> Envy:
    """By scikit-learn's account: a negative silhouette s is a violation of 1 / (1 + s)."""
    silhouette = silhouette_samples(X, labels)
    violation = 1 / (1 + silhouette[silhouette < -1e-7])
    return Envy(len(violation), float((violation - 1).sum()), float(violation.max(initial=0)))
