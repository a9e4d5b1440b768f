"""In one browser, work survives a reload, Back and Forward, and a lost connection."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browsing import download_from, session_of, wait_for_new_session
from benchmarks.relay import Relay
from tests.browser.studying import enter, menu, open_tab, pick, press, settle

TABLE = "name,x,y,team\n" + "".join(
    f"#{row:06},{row % 7},{row * row % 11},{'abc'[row % 3]}\n" for row in range(1, 31)
)
OWN = "Yours: mine.csv"
LECTURE = "/?data=moons&n=60&k=2&start=random"
BLOCK_STORAGE = """for (const name of ["localStorage", "sessionStorage"]) {
    Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
}"""


def go(page, name):
    page.locator(".st-key-ipviz-top").get_by_role("link", name=name).click()
    expect(page).to_have_title(f"{name} · ipviz")


def send_file(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def upload(page):
    send_file(page, "mine.csv", TABLE)
    expect(page.get_by_role("heading", name="mine.csv")).to_be_visible()


def k_field(page):
    return page.get_by_role("spinbutton", name="Clusters, k")


def set_k(page, k):
    k_field(page).fill(str(k))
    k_field(page).press("Enter")
    expect(page.locator(".ipviz-legend .ipviz-swatch")).to_have_count(k)


def expect_scene(page, title, k):
    expect(page.get_by_test_id("ipviz-player")).to_be_visible()
    expect(page.get_by_role("combobox", name="Data", exact=True)).to_have_value(title)
    expect(k_field(page)).to_have_value(str(k))


def test_an_upload_survives_everything_and_stays_in_its_browser(page, new_page):
    page.goto(LECTURE)
    go(page, "Data")
    upload(page)
    go(page, "Play")
    set_k(page, 3)
    page.get_by_role("button", name="Next step").click()
    page.get_by_role("button", name="Download").click()
    expect(page.get_by_role("button", name="Clustering at step 1")).to_be_visible()
    go(page, "Data")
    page.reload()
    expect(page.get_by_role("heading", name="mine.csv")).to_be_visible()
    page.go_back()
    expect_scene(page, OWN, 3)
    expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", "1")
    expect(page).to_have_url(re.compile(r"/\?scene=own$"))
    expect(page.get_by_role("button", name="Dismiss")).to_have_count(0)
    address = page.url

    stranger = new_page()
    stranger.goto(address)
    expect(stranger.get_by_text("someone's own data")).to_be_visible()
    assert "mine.csv" not in stranger.content()
    stranger.close()

    # A second tab starts from the same work, and then goes its own way.
    with page.expect_popup() as opened:
        page.evaluate("open(location.href)")
    second = opened.value
    expect_scene(second, OWN, 3)
    set_k(second, 5)

    # A lecturer's link shows the lecturer's scene, and Back leaves it.
    page.goto(LECTURE)
    expect_scene(page, "Moons", 2)
    page.get_by_role("combobox", name="Data", exact=True).click()
    expect(page.get_by_role("option", name=OWN)).to_be_visible()
    page.go_back()
    expect_scene(page, OWN, 3)

    page.get_by_role("button", name="Your work").click()
    page.get_by_role("button", name="Discard my data").click()
    expect(page.get_by_text("were discarded")).to_be_visible()
    expect(second.get_by_text("were discarded")).to_be_visible()
    assert "mine.csv" not in page.content() + second.content()


@pytest.fixture
def distant_page(new_page, server):
    """So far from the server that a quick hand overtakes its answers."""
    with Relay(server.url, (0.3, 0.3)) as relay:
        yield new_page(base_url=relay.url)


def test_back_and_forward_cross_a_detour_to_play_and_neither_side_changes(distant_page):
    page = distant_page
    page.goto("/data")
    upload(page)
    go(page, "Play")
    set_k(page, 3)
    go(page, "Sandbox")
    press(page, "Send to Play")
    data = page.get_by_role("combobox", name="Data", exact=True)
    expect(data).to_have_value(re.compile("Sent to Play"))
    expect(page).to_have_url(re.compile(r"/\?scene=own$"))
    page.go_back()
    expect(page.get_by_role("button", name="Send to Play")).to_be_visible()
    page.go_back()
    expect_scene(page, OWN, 3)
    page.evaluate("history.go(2)")
    expect(data).to_have_value(re.compile("Sent to Play"))
    settle(page)
    page.evaluate("history.go(-2)")
    expect_scene(page, OWN, 3)


def test_a_late_rerun_of_the_page_that_was_left_does_not_turn_it_back(distant_page):
    page = distant_page
    page.goto("/?k=2")
    expect_scene(page, "Blobs", 2)
    entries = page.evaluate("history.length")
    # Play's answer to the button is on its way when the link is taken.
    page.get_by_role("button", name="Reset").evaluate("""(button) => {
        button.click();
        setTimeout(() => document.querySelector("a[href=data]").click(), 200);
    }""")
    expect(page).to_have_url(re.compile(r"/data\?data=blobs"))
    expect(page.get_by_role("button", name="Cluster it")).to_be_visible()
    assert page.evaluate("history.length") == entries + 1


def test_every_page_outlasts_a_long_cut_and_a_reload_and_a_restart_is_told(
    new_page, fresh_server, server
):
    page = new_page()
    repair, board = page.get_by_test_id("repair-sentence"), page.get_by_test_id("ipviz-board")
    checks = {
        "Inspect": lambda: expect(repair).to_contain_text("at most 2 moves"),
        "Compare": lambda: expect(k_field(page)).to_have_value("7"),
        "Learn": lambda: expect(page.get_by_text("You predicted “Only C”")).to_be_visible(),
        "Sandbox": lambda: expect(board).to_have_attribute("data-points", "3"),
        "Data": lambda: expect(menu(page, "Scaling")).to_have_value("None"),
        "Play": lambda: expect_scene(page, OWN, 5),
    }
    # With no time to live, any cut is as long as two hours to Streamlit.
    with Relay(fresh_server(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0").url) as relay:

        def cut(then_to=None):
            session = session_of(page)
            relay.cut()
            expect(page.get_by_role("link", name="Data").first).to_have_attribute("disabled", "")
            relay.mend(then_to)
            wait_for_new_session(page, session)

        page.goto(relay.url + LECTURE)
        go(page, "Data")
        upload(page)
        page.get_by_text("How the file was read").click()
        expect(page.get_by_text("standardised to mean 0")).to_be_visible()
        pick(page, "Scaling", "None")
        expect(page.get_by_text("standardised to mean 0")).to_have_count(0)
        # Their scripts are the last to arrive, and must not be cut off in transit.
        expect(page.locator(".js-plotly-plot")).to_be_visible()
        expect(page.get_by_test_id("stDataFrame")).to_be_visible()
        cut()
        pick(page, "Column with my clustering", "Column: team")
        press(page, "Check my clustering")
        open_tab(page, "Repair")
        enter(page, "Move at most", 2)
        checks["Inspect"]()
        go(page, "Compare")
        expect(page.locator(".st-key-compare-card-Your-clustering")).to_be_visible()
        enter(page, "Clusters, k", 7)
        expect(page).to_have_url(re.compile("compare_k=7"))
        go(page, "Learn")
        page.get_by_role("button", name="Only C").click()
        checks["Learn"]()
        go(page, "Sandbox")
        press(page, "Open CSV")
        send_file(page, "three.csv", "x,y,cluster\n0,0,0\n1,0,0\n5,5,1\n")
        checks["Sandbox"]()
        go(page, "Data")
        press(page, "Find clusters")
        set_k(page, 5)

        cut()
        for name, check in checks.items():
            go(page, name)
            check()
            page.reload()
            check()
        expect(page.get_by_role("button", name="Dismiss")).to_have_count(0)

        # The order is on its way when a server that knows nothing takes over.
        page.get_by_role("button", name="Download").click()
        final = page.get_by_role("button", name="Final clustering")
        assert "#000030" in download_from(final).read_text()
        relay.stall()
        final.click()
        cut(then_to=server.url)
        expect(page.get_by_text("because the server was restarted")).to_be_visible()
        expect(page.get_by_text("was not saved. The server no longer has")).to_be_visible()
        expect(page.get_by_text("someone's own data")).to_have_count(0)


def test_with_storage_blocked_a_tab_still_keeps_its_work(page):
    page.add_init_script(BLOCK_STORAGE)
    page.goto("/data")
    upload(page)
    go(page, "Play")
    set_k(page, 3)
    page.reload()
    expect_scene(page, OWN, 3)
    page.go_back()
    page.reload()
    expect(page.get_by_role("heading", name="mine.csv")).to_be_visible()


def test_text_stays_text_and_a_huge_paste_is_refused(page):
    page.goto("/data")
    page.get_by_role("button", name="Paste").click()
    field = page.get_by_role("textbox")
    field.focus()
    page.context.grant_permissions(["clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('€'.repeat(9e6))")
    page.keyboard.press("ControlOrMeta+V")
    expect(page.get_by_role("alert").filter(has_text="too large to paste")).to_be_visible()
    field.fill(TABLE.replace(",a\n", ",#000001\n").replace(",b\n", ",#000032\n"))
    page.get_by_role("button", name="Use this text").click()
    expect(page.locator(".legendtext")).to_have_text(["#000001", "#000032", "c"])
    page.keyboard.press("Escape")
    page.get_by_test_id("stDataFrame").hover()
    expect(page.get_by_role("button", name="Search")).to_be_visible()
    expect(page.get_by_role("button", name="Download as CSV")).to_have_count(0)


def test_quick_refusals_and_a_budget_outlast_compare_and_a_new_tab(page):
    page.goto("/inspect?data=gapminder&labels=continent&tab=repair&repair_max_moved=6")
    moves, sentence = page.get_by_test_id("moves"), "repair-sentence"
    expect(page.locator(".st-key-inspect-trade .js-plotly-plot")).to_be_visible()
    moves.evaluate("t => [...t.querySelectorAll('button')].slice(0, 3).forEach(b => b.click())")
    limited = "at most 6 moves and 3 points pinned"
    expect(page.get_by_test_id(sentence)).to_contain_text(limited)
    expect(page).to_have_url(re.compile("repair_pinned"))
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.get_by_test_id(sentence)).to_contain_text(limited)
    other.close()

    go(page, "Compare")
    page.get_by_role("button", name=re.compile("Inspect")).last.click()
    expect(page.get_by_text("found on the Compare page")).to_be_visible()
    page.go_back()
    expect(page).to_have_url(re.compile("/compare"))
    go(page, "Inspect")
    expect(page.get_by_test_id(sentence)).to_contain_text(limited)
