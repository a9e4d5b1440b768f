"""The header on every screen, and the private names of Streamlit that it leans on."""

import re

from playwright.sync_api import expect

from benchmarks.relay import Relay
from ipviz.app.pages import PAGES
from ipviz.paths import APP_FOLDER

INTERNALS = APP_FOLDER / "ipviz/app/streamlit_internals.css"
SCREENS = [(1366, 650), (1024, 768), (390, 844)]
# The controls of the header that are out of its one row, off the screen, or under something.
MISPLACED = """() => [
    ...document.querySelectorAll(":is(.st-key-ipviz-top, [data-testid=stHeader]) :is(a, button)"),
]
    .filter((control) => {
        const { left, right, top, bottom, width } = control.getBoundingClientRect();
        const shows = (x) => control.contains(document.elementFromPoint(x, (top + bottom) / 2));
        return width && !(bottom < 56 && shows(left + 2) && shows(right - 2));
    })
    .map((control) => control.textContent)"""


def test_the_header_is_one_row_and_no_private_name_has_disappeared(new_page, server):
    page = new_page()
    with Relay(server.url) as relay:
        page.goto(f"{relay.url}/?k=0")
        expect(page.get_by_text("k=0 was ignored")).to_be_visible()
        expect(page.get_by_test_id("ipviz-player")).to_be_visible()
        links = page.locator(".st-key-ipviz-top").get_by_role("link")
        expect(links).to_contain_text(list(PAGES))
        # A widget whose script is cut off in transit stays broken until a reload.
        for role in ("spinbutton", "radio"):
            expect(page.get_by_role(role).first).to_be_visible()
        expect(page.get_by_role("combobox", name="Algorithm")).to_be_visible()
        # Streamlit shows its status only while it is busy or cut off.
        relay.cut()
        for name in set(re.findall(r'data-testid="(\w+)"', INTERNALS.read_text(encoding="utf-8"))):
            gone = f"Streamlit no longer has {name}, which {INTERNALS.name} uses"
            expect(page.get_by_test_id(name).first, gone).to_be_attached()
        relay.mend()
        expect(page.get_by_role("spinbutton", name="Clusters, k")).to_be_enabled()
        for width, height in SCREENS:
            page.set_viewport_size({"width": width, "height": height})
            assert page.evaluate(MISPLACED) == [], width
