"""Two runs side by side on Play: chosen, linked, saved, and reached from Compare."""

import re

from playwright.sync_api import expect

from benchmarks.browsing import download_from
from tests.browser.playing import expect_step, go_to, player, visit
from tests.browser.studying import press, settle


def test_a_second_run_travels_in_the_link_and_in_the_replay(page, new_page, tmp_path):
    visit(page, "?data=blobs&n=60&k=3&start=random&prefer=silhouette")
    press(page, "Compare with")
    page.get_by_text("k-means' own iterations").click()
    expect(player(page)).to_contain_text("k-means")
    page.keyboard.press("Escape")
    settle(page)
    go_to(page, 2)
    expect(page).to_have_url(re.compile("with=k-means.*step=2"))

    phone = new_page(viewport={"width": 390, "height": 844})
    phone.goto(page.url)
    expect_step(phone, 2)
    expect(player(phone)).to_contain_text("k-means")
    assert phone.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")

    press(page, "Download")
    replay = tmp_path / "replay.html"
    replay.write_bytes(download_from(page.get_by_role("button", name="replay")).read_bytes())
    phone.goto(replay.as_uri())
    expect(player(phone)).to_contain_text("k-means")
    expect(phone.get_by_role("button", name="Next step")).to_have_count(1)


def test_a_card_on_compare_leads_to_the_pair(page):
    page.goto("/compare?data=blobs&n=60&k=3")
    page.locator(".st-key-compare-watch-local-search").get_by_role("button").first.click()
    expect(player(page)).to_contain_text("Local search")
    expect(page).to_have_url(re.compile("algorithm=local-search.*with=auto"))
