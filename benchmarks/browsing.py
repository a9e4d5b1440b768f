"""A server on a free loopback port, and a browser to visit it, for benchmarks and tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, ViewportSize, sync_playwright

ROOT = Path(__file__).parent.parent
LAPTOP: ViewportSize = {"width": 1366, "height": 768}
NO_BROWSER = "No browser was found: put chromium on PATH, or set IPVIZ_CHROMIUM to its path."

# The shell draws no window round each page, which makes it the quickest.
_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
)
_QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # A name under .test reaches this computer too, but is not trusted as a secure context.
    "--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP *.test 127.0.0.1, MAP * ~NOTFOUND, "
    "EXCLUDE 127.0.0.1",
]
# With no names resolved, Firefox cannot reach its maker's services.
_FIREFOX_PREFERENCES: dict[str, str | float | bool] = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
_FIREFOX_DOWNLOADS: dict[Browser | None, Path] = {}
_STARTING_SECONDS = _SAVING_SECONDS = 120


@dataclass(frozen=True)
class Server:
    url: str
    log: Path
    pid: int


def find_chromium() -> str | None:
    names = [chosen] if (chosen := os.environ.get("IPVIZ_CHROMIUM")) else _NAMES
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(path: str | None = None) -> Iterator[Browser]:
    if (path := path or find_chromium()) is None:
        raise RuntimeError(NO_BROWSER)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def firefox(path: str) -> Iterator[Browser]:
    """Drive an ordinary Firefox through WebDriver BiDi, so no special build is needed."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.firefox.launch(
            channel="moz-firefox",
            executable_path=path,
            firefox_user_prefs=_FIREFOX_PREFERENCES,
            downloads_path=folder,
        )
        _FIREFOX_DOWNLOADS[browser] = Path(folder)
        try:
            yield browser
        finally:
            browser.close()


def serve(
    script: str | Path = "app.py", environment: Mapping[str, str] | None = None
) -> AbstractContextManager[Server]:
    """Run a Streamlit script, with the project's configuration, until the block ends."""
    command = [sys.executable, "-m", "streamlit", "run", str(script)]
    command += ["--server.headless=true", "--server.address=127.0.0.1", "--server.port"]
    return listening(command, ROOT, environment)


@contextmanager
def listening(
    command: list[str], cwd: Path, environment: Mapping[str, str] | None = None
) -> Iterator[Server]:
    """Run `command`, with a free port as its last argument, until the block ends."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("wb") as output:
        variables = {**os.environ, **(environment or {})}
        process = subprocess.Popen(
            [*command, str(port)], cwd=cwd, env=variables, stdout=output, stderr=output
        )
        server = Server(f"http://127.0.0.1:{port}", Path(output.name), process.pid)
        try:
            _wait_until_listening(port, process, server.log)
            yield server
        finally:
            process.kill()
            process.wait()


def download_from(button: Locator) -> Path:
    """Press a download button, once."""
    if folder := _FIREFOX_DOWNLOADS.get(button.page.context.browser):
        return _new_file_from(button, folder)
    with button.page.expect_download() as saved:
        button.click()
    return saved.value.path()


def _new_file_from(button: Locator, folder: Path) -> Path:
    """Playwright drops Firefox's news of a download that a script began, so watch the folder."""
    before = set(folder.iterdir())
    button.click()
    deadline = time.monotonic() + _SAVING_SECONDS
    while time.monotonic() < deadline:
        new = list(set(folder.iterdir()) - before)
        # Until it is whole, the file is empty and has a second one beside it.
        if len(new) == 1 and new[0].suffix != ".part" and new[0].stat().st_size:
            return new[0]
        time.sleep(0.1)
    raise TimeoutError("Firefox saved no file.")


def session_of(page: Page) -> str:
    return str(page.evaluate("ipvizVisit.answered"))


def wait_for_new_session(page: Page, old: str) -> None:
    """After a long cut. Until the page has been drawn again, a press may have no effect."""
    page.wait_for_function("old => ipvizVisit.answered !== old", arg=old)
    page.locator("[data-test-script-state=notRunning]").wait_for(state="attached")


def _wait_until_listening(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + _STARTING_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError(f"The server did not start:\n{log.read_text(errors='replace')}")
