"""A class on a slow network: one slow phone, downloads, a reload, a long cut, and a crowd.

Every button is pressed once. While the class is cut off, the crowd uploads far more than the server
may keep, so the class's own uploads must outlast that too.
"""

import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, Download, Error, Locator, expect
from sklearn.metrics import silhouette_samples
from sklearn.preprocessing import scale

from benchmarks.app import CLUSTERS_SHOWN
from benchmarks.browsing import (
    LAPTOP,
    Server,
    chromium,
    download_from,
    serve,
    session_of,
    wait_for_new_session,
)
from benchmarks.passer_by import come_back, new_browser, upload_and_leave
from benchmarks.relay import Relay
from benchmarks.report import Row

_ROUND_TRIP = (0.05, 0.2)
_PATIENCE_MS = 120_000
_CROWD_ROWS, _CROWD_AT_ONCE = 20_000, 3
# This is the share of each of 40 phones in 16 Mbit/s.
_PHONE_BYTES_PER_SECOND = 50_000


def measure(quick: bool) -> Iterator[Row]:
    expect.set_options(timeout=_PATIENCE_MS)
    yield from slow_phone(quick)
    yield from _whole_class(quick)


def slow_phone(quick: bool) -> Iterator[Row]:
    """In a quick run, Streamlit's own scripts arrive before the limit is set."""
    with chromium() as browser, serve() as server, Relay(server.url, _ROUND_TRIP) as relay:
        page = browser.new_page(viewport={"width": 390, "height": 844})
        page.set_default_timeout(5 * _PATIENCE_MS)
        frames: list[bytes | str] = []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
        if not quick:
            relay.bytes_per_second = _PHONE_BYTES_PER_SECOND
        start = time.perf_counter()
        page.goto(relay.url, wait_until="commit")
        page.wait_for_selector(".ipviz-cursor:visible")
        field = page.get_by_role("spinbutton", name="Clusters, k")
        field.wait_for()
        detail = f"the page was up after {time.perf_counter() - start:.0f} s"
        page.wait_for_selector("[data-test-script-state=notRunning]", state="attached")
        megabytes = sum(map(len, frames)) / 1e6
        yield Row("the first screen, over the websocket", megabytes, "MB", "at most", 0.5, detail)

        relay.bytes_per_second = _PHONE_BYTES_PER_SECOND
        start = time.perf_counter()
        page.get_by_role("button", name="Next step").click()
        # The player steps by itself, but only the server writes the address.
        page.wait_for_function("new URLSearchParams(location.search).get('step') === '1'")
        seconds = {"a step": time.perf_counter() - start}
        for k in (5, 7):
            field.fill(str(k))
            start = time.perf_counter()
            field.press("Enter")
            page.wait_for_function(CLUSTERS_SHOWN, arg=k)
            seconds[f"k = {k}"] = time.perf_counter() - start
        detail = ", ".join(f"{press} {taken:.1f} s" for press, taken in seconds.items())
        work = "a phone at 50 kB/s, the slowest answer to a press"
        yield Row(work, max(seconds.values()), "s", "at most", 3, detail)

        page.get_by_role("button", name="Download").first.click()
        replay = download_from(page.get_by_role("button", name="Download replay").first)
        yield Row("the first screen's replay", replay.stat().st_size / 1e6, "MB", "at most", 0.5)


def _whole_class(quick: bool) -> Iterator[Row]:
    size, rounds, visits, budget = (3, 2, 12, 20) if quick else (20, 5, 200, 100)
    # In full, the cut outlasts Streamlit's own default too, which is 120 s.
    limit, cut = ({"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}, 3) if quick else ({}, 125)
    environment = {"IPVIZ_MEMORY_MB": str(budget), **limit}
    with (
        chromium() as browser,
        serve(environment=environment) as server,
        Relay(server.url, _ROUND_TRIP) as relay,
    ):
        students = [_Student(browser, number) for number in range(size)]
        for step in (lambda one: one.arrive(relay.url), _Student.upload, _Student.find_clusters):
            for student in students:
                step(student)

        start = time.perf_counter()
        failed = sum(_failures(students, _Student.order, _Student.check) for _ in range(rounds))
        work = f"{size} visitors, {size * rounds} downloads, each ordered just after changing k"
        detail = f"round trips of 50 to 200 ms; {time.perf_counter() - start:.0f} s for all"
        yield Row(work, failed, "failed or wrong", "at most", 0, detail)

        lost = _failures(students, _Student.reload, _Student.recognise)
        proof = "each saw their own file and their last k"
        yield Row(f"{size} uploads after a reload", lost, "lost", "at most", 0, proof)

        relay.cut()
        start = time.perf_counter()
        crowd = [new_browser() for _ in range(visits)]
        megabytes = _crowd(server, crowd)
        time.sleep(max(0, start + cut - time.perf_counter()))
        work = f"{size} uploads after a cut of {time.perf_counter() - start:.0f} s"
        relay.mend()
        lost = _failures(students, _Student.rejoin, _Student.order, _Student.check)
        proof = "each then changed k and downloaded their own rows"
        yield Row(work, lost, "lost", "at most", 0, proof)

        found = [come_back(server.url, one) for one in crowd]
        dropped = [page for page in found if "crowd.csv" not in page]
        untold = sum("short of room" not in page for page in dropped)
        work = f"{len(dropped)} of the crowd whose work was dropped, on coming back"
        yield Row(work, untold, "not told", "at most", 0, "the others found their file")

    work = (
        f"server's memory over the last quarter of {visits} visits with {_CROWD_ROWS:,} rows each"
    )
    sizes = ", ".join(f"{each:.0f}" for each in megabytes)
    detail = f"{sizes} MB by quarters, with IPVIZ_MEMORY_MB={environment['IPVIZ_MEMORY_MB']}"
    yield Row(work, 100 * (megabytes[-1] / megabytes[-2] - 1), "% growth", "at most", 5, detail)


def _table(seed: int, rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rows, 3)) + 3 * rng.integers(0, 2, size=(rows, 3))
    table = pd.DataFrame(points.round(4), columns=["x", "y", "z"])
    return table.assign(name=[f"row {row} of {seed}" for row in range(rows)])


class _Student:
    """A browser of their own, with a table of their own."""

    def __init__(self, browser: Browser, number: int) -> None:
        self.page = browser.new_page(viewport=LAPTOP)
        self.page.set_default_timeout(_PATIENCE_MS)
        self.name, self.table = f"student{number}.csv", _table(number, 300 + 20 * number)
        self.k = 2 + number % 3
        self.session = ""
        self.saved: list[Download] = []
        self.page.on("download", lambda file: self.saved.append(file))

    def arrive(self, url: str) -> None:
        self.page.goto(f"{url}/data", wait_until="commit")

    def upload(self) -> None:
        content = self.table.to_csv(index=False).encode()
        self.page.locator("input[type=file]").set_input_files(
            {"name": self.name, "mimeType": "text/csv", "buffer": content}
        )

    def find_clusters(self) -> None:
        self._button("Find clusters").click()

    def reload(self) -> None:
        self.page.reload(wait_until="commit")

    def recognise(self) -> None:
        data = self.page.get_by_role("combobox", name="Data", exact=True)
        expect(data).to_have_value(f"Yours: {self.name}")
        expect(self.page.locator(".ipviz-legend .ipviz-swatch")).to_have_count(self.k)
        self.session = session_of(self.page)

    def rejoin(self) -> None:
        wait_for_new_session(self.page, self.session)

    def order(self) -> None:
        """Change k, and ask for the result without waiting for it."""
        self.saved.clear()
        self.k += 1
        expect(self._button("Download")).to_be_visible()
        field = self.page.get_by_role("spinbutton", name="Clusters, k")
        field.fill(str(self.k))
        field.press("Enter")
        self._button("Download").click()
        self._button("Final clustering").click()
        self.page.keyboard.press("Escape")

    def check(self) -> None:
        """The file holds this student's rows, in the new k, with envy as scikit-learn finds it."""
        file = self.saved[0] if self.saved else self.page.wait_for_event("download")
        result = pd.read_csv(file.path())
        assert list(result.get("name", [])) == list(self.table["name"]), "other rows"
        assert result["cluster"].nunique() == self.k, "another k"
        silhouettes = silhouette_samples(scale(self.table[["x", "y", "z"]]), result["cluster"])
        assert list(result["envious"]) == list(silhouettes < 0), "wrong envy"

    def _button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name).first


def _failures(students: list[_Student], *steps: Callable[[_Student], None]) -> int:
    """Everyone takes each step before anyone takes the next, so that their requests overlap."""
    going = students
    for step in steps:
        taking, going = going, []
        for student in taking:
            try:
                step(student)
                going.append(student)
            except (Error, AssertionError) as error:
                print(f"{student.name}, {step.__name__}: {str(error)[:300]}", file=sys.stderr)
    return len(students) - len(going)


def _crowd(server: Server, crowd: list[dict[str, str]]) -> list[float]:
    """The server's resident megabytes at first, and after each quarter of the visits."""
    process, content = psutil.Process(server.pid), _table(99, _CROWD_ROWS).to_csv(index=False)
    megabytes = [process.memory_info().rss / 1e6]
    with Relay(server.url, _ROUND_TRIP) as relay, ThreadPoolExecutor(_CROWD_AT_ONCE) as pool:

        def visit(number: int) -> None:
            own_row = f"{number},0,0,visitor {number}\n"
            upload_and_leave(relay.url, crowd[number], "crowd.csv", (content + own_row).encode())

        for quarter in np.array_split(np.arange(len(crowd)), 4):
            list(pool.map(visit, quarter))
            megabytes.append(process.memory_info().rss / 1e6)
    return megabytes
