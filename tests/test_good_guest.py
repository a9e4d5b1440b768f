"""The library leaves the process, and the caller's data, to their owner."""

import errno
import importlib
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_info

import ipviz
from ipviz import IPStableClustering
from ipviz.distances import threads
from ipviz.run import audit_at

X = np.random.default_rng(0).normal(size=(60, 2))


@pytest.mark.parametrize(
    ("omp", "numba", "cores", "expected"),
    [
        ("", "", 8, 8),
        ("3", "", 8, 3),
        ("4,2", "6", 8, 4),
        ("4", "1", 8, 1),
        ("0", "many", 8, 8),
        ("32", "", 2, 2),
    ],
)
def test_the_lowest_limit_on_threads_holds(monkeypatch, omp, numba, cores, expected):
    monkeypatch.setenv("OMP_NUM_THREADS", omp)
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    monkeypatch.setattr(threads, "_cores", lambda process: cores)
    assert threads.workers() == expected


FORKING = """
import multiprocessing, numpy, ipviz
from sklearn.cluster import KMeans
ipviz.thresholds.EXACT_POINTS = 1000
X = numpy.random.default_rng(0).normal(size=(3000, 2)) + 50 * (numpy.arange(3000) % 3)[:, None]
def work():
    return ipviz.cluster(X, 3).labels.tolist(), ipviz.audit(X, X[:, 0] > 0).n_envious
KMeans(3).fit(X)
in_parent = work()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(60) == in_parent)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")
def test_a_forked_worker_does_not_wait_for_its_parents_threads():
    assert subprocess.check_output([sys.executable, "-c", FORKING], text=True) == "True\n"


def test_fits_on_many_threads_leave_the_warning_filters_alone():
    # k-means cannot tell the near points apart, and would warn of empty clusters.
    clumps = np.vstack([1e9 + X[:30] * 1e-6, -1e9 + X[30:] * 1e-6])

    def fit(seed):
        return IPStableClustering(4, alpha=50, random_state=seed).fit(clumps).predict(clumps)

    fit(0)
    interval = sys.getswitchinterval()
    with warnings.catch_warnings(record=True, action="always") as caught:
        before = list(warnings.filters)
        sys.setswitchinterval(1e-5)
        try:
            with ThreadPoolExecutor(6) as pool:
                list(pool.map(fit, range(36)))
        finally:
            sys.setswitchinterval(interval)
        assert warnings.filters == before
    assert not caught


def test_overlapping_callers_give_blas_its_threads_back():
    def blas_threads():
        return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]

    before, calls = blas_threads(), [threads.serial_blas(), threads.serial_blas()]
    if max(before) == 1:
        pytest.skip("BLAS has one thread already")
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        first.submit(calls[0].__enter__).result()
        second.submit(calls[1].__enter__).result()
        first.submit(calls[0].__exit__, None, None, None).result()
        assert 1 in blas_threads()
        second.submit(calls[1].__exit__, None, None, None).result()
        assert blas_threads() == before


@pytest.mark.parametrize("fault", ["full disk", "damaged file"])
def test_a_kernel_runs_when_its_cache_fails(tmp_path, monkeypatch, fault):
    def no_space(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    def run():
        try:
            return importlib.import_module("lone").seven()
        finally:
            del sys.modules["lone"]

    monkeypatch.syspath_prepend(tmp_path)
    source = "from ipviz.distances.compiling import kernel\n@kernel()\ndef seven(): return 7\n"
    (tmp_path / "lone.py").write_text(source)
    if fault == "full disk":
        monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", no_space)
    else:
        run()
        (index,) = tmp_path.rglob("*.nbi")
        index.write_bytes(index.read_bytes()[:30])
    assert run() == 7


def test_a_kernel_is_compiled_again_when_what_it_imports_has_changed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    header = "from ipviz.distances.compiling import kernel\n"
    caller = "from inner import STEP, base\n@kernel()\ndef total(): return base() + STEP\n"
    (tmp_path / "outer.py").write_text(header + caller)
    found = []
    for base, step in [(10, 1), (10, 1), (200, 1), (200, 22)]:
        inner = f"STEP = {step}\n@kernel()\ndef base(): return {base}\n"
        (tmp_path / "inner.py").write_text(header + inner)
        total = importlib.import_module("outer").total
        found.append((total(), len(total.stats.cache_hits)))
        del sys.modules["outer"], sys.modules["inner"]
    assert found == [(11, 0), (11, 1), (201, 0), (222, 0)]


@pytest.mark.parametrize("metric", ["euclidean", "hamming", "gower", lambda a, b: abs(a - b).max()])
def test_a_fitted_estimator_ignores_later_edits(metric):
    data, weights = X.round(1), np.ones(60)
    model = IPStableClustering(3, metric=metric, alpha=2).fit(data, sample_weight=weights)
    before = model.predict(X.round(1))
    data[:], weights[::2] = data[::-1].copy(), 100
    assert model.predict(X.round(1)).tolist() == before.tolist()


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_a_run_ignores_later_edits(metric):
    data = cdist(X, X) if metric == "precomputed" else X.copy()
    run = ipviz.cluster(data, 3, metric=metric, init="random")
    before = audit_at(run, 0).own
    data *= 2
    assert audit_at(run, 0).own.tolist() == before.tolist()
