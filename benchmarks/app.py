"""How long a visitor waits: for the first picture, and after changing a setting."""

import statistics
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import Page

from benchmarks.browsing import LAPTOP, chromium, serve
from benchmarks.report import Row

_PATIENCE_MS = 300_000
_CURVES = ".ipviz-cursor:visible"
CLUSTERS_SHOWN = "k => document.querySelectorAll('.ipviz-legend .ipviz-swatch').length === k"


def measure(quick: bool) -> Iterator[Row]:
    with chromium() as browser, tempfile.TemporaryDirectory() as empty_cache:
        page = browser.new_page(viewport=LAPTOP)
        page.set_default_timeout(_PATIENCE_MS)
        start = time.perf_counter()
        with serve(environment={"NUMBA_CACHE_DIR": empty_cache}) as server:
            page.goto(server.url)
            page.wait_for_selector(_CURVES)
            seconds = time.perf_counter() - start
            detail = "points and curves, from starting the server with an empty Numba cache"
            yield Row("app, first picture", seconds, "s", "at most", 5, detail)

            page.goto(f"{server.url}/?data=blobs&n=2000&centres=10&k=10&start=random")
            page.wait_for_selector(_CURVES)
            # The first change may still wait for a kernel to compile.
            _change_k(page, 5)
            times = [
                _change_k(page, k) for k in ((8, 9, 11) if quick else (6, 7, 8, 9, 11, 12, 13))
            ]
    detail = f"the median of {len(times)} new values of k; the slowest took {max(times):.2f} s"
    work = "app, redraw after a changed setting, 2,000 points"
    yield Row(work, statistics.median(times), "s", "at most", 1, detail)


def _change_k(page: Page, k: int) -> float:
    field = page.get_by_role("spinbutton", name="Clusters, k")
    field.fill(str(k))
    start = time.perf_counter()
    field.press("Enter")
    page.wait_for_function(CLUSTERS_SHOWN, arg=k)
    seconds = time.perf_counter() - start
    page.wait_for_selector(_CURVES)
    return seconds
