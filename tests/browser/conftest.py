"""Fixtures that run the real app in a real browser. Every test in this folder is marked `browser`.

page           a 1366 x 768 page whose relative addresses go to the shared server
new_page       makes more of them, each a new visitor; takes Playwright's context options
server         the shared server, with its `url`
fresh_server   starts a server that nobody has visited; takes environment variables

A test fails if one of its pages throws, shows a traceback, or asks anything of another host.
The browser is Chromium, or the Firefox that IPVIZ_FIREFOX names.
"""

import os
import re
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.browsing import LAPTOP, NO_BROWSER, chromium, find_chromium, firefox, serve

# Enough for a server to compile its kernels on a busy machine.
PATIENCE_MS = int(os.environ.get("IPVIZ_PATIENCE_MS", "150000"))
OUTSIDE = re.compile(r"^https?://(?!(127\.0\.0\.1|\w+\.(localhost|test))[:/])")


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker("browser")


def pytest_configure(config):
    config.addinivalue_line("markers", "browser: drives the app in Chromium")


@pytest.fixture(scope="session")
def browser():
    in_firefox = os.environ.get("IPVIZ_FIREFOX")
    if not in_firefox and find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    expect.set_options(timeout=PATIENCE_MS)
    with firefox(shutil.which(in_firefox) or in_firefox) if in_firefox else chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture
def fresh_server(browser):
    with ExitStack() as servers:
        yield lambda script="app.py", **environment: servers.enter_context(
            serve(script, environment)
        )


@pytest.fixture
def new_page(browser):
    pages, problems = [], []

    def watch(request):
        if OUTSIDE.match(request.url):
            problems.append(f"A request was meant for another machine: {request.url}")

    def make(**options):
        context = browser.new_context(**{"viewport": LAPTOP, **options})
        context.set_default_timeout(PATIENCE_MS)
        # The browser reaches no other host. Routing requests would also turn its cache off.
        context.on("request", watch)
        made = context.new_page()
        made.on("pageerror", lambda error: problems.append(error.stack or error.message))
        pages.append(made)
        return made

    yield make
    for made in pages:
        if not made.is_closed():
            problems += made.get_by_test_id("stException").all_inner_texts()
        made.context.close()
    assert not problems


@pytest.fixture
def page(new_page, server):
    return new_page(base_url=server.url)
