"""The Play page, on a running server."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import ipviz
from ipviz.datasets import Recipe
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS
from ipviz.job.search import run_search
from tests.browser import playing
from tests.browser.playing import (
    button,
    choose,
    enter,
    expect_step,
    go_to,
    pixels,
    player,
    ready,
    visit,
)

pytestmark = pytest.mark.slow

OVERFLOW = "main => [main.scrollWidth - main.clientWidth, main.scrollHeight - main.clientHeight]"


def clusters(page):
    return page.locator(".ipviz-legend .ipviz-swatch")


def test_thirty_clusters_on_a_tablet(new_page, server):
    page = new_page(base_url=server.url, viewport={"width": 820, "height": 1180}, has_touch=True)
    visit(page, "?data=blobs&n=300&centres=30&k=30")
    assert page.get_by_test_id("stMain").evaluate(OVERFLOW) == [0, 0]
    expect(clusters(page).nth(29)).to_be_in_viewport(ratio=1)
    button(page, "Next step").tap()
    expect_step(page, 1)


def test_playing_needs_no_server_and_reruns_resend_nothing_large(page):
    sent, received = [], []

    def watch(socket):
        socket.on("framesent", lambda frame: sent.append(frame))
        socket.on("framereceived", lambda frame: received.append(len(frame)))

    page.on("websocket", watch)
    visit(page)
    assert sum(received) < 500_000
    page.get_by_label("Speed").select_option("20")
    sent.clear()
    received.clear()
    button(page, "Play").click()
    page.wait_for_function("document.querySelector('.ipviz-player').dataset.step > 15")
    assert not sent
    button(page, "Pause").click()
    expect(page).to_have_url(re.compile(r"step=\d+"))
    enter(page, "Clusters, k", 3)
    expect(clusters(page)).to_have_count(3)
    # A phone at 50 kB/s gets this in 3 s, and the player's own code would not fit in it.
    assert sum(received) < 150_000


def test_a_link_opens_the_same_picture_on_a_fresh_server(new_page, server, fresh_server):
    page = visit(new_page(base_url=server.url, reduced_motion="reduce"))
    choose(page, "Data", "Gapminder 2007")
    expect(player(page)).to_contain_text("Gapminder")
    choose(page, "Algorithm", re.compile("^Local search"))
    expect(player(page)).to_contain_text("Local search")
    page.get_by_role("button", name="More settings").click()
    enter(page, "Exact value of α", 1.05)
    expect(player(page)).to_contain_text("α = 1.05")
    choose(page, "Picture", "Two columns")
    expect(player(page)).to_contain_text("Two columns")
    player(page).get_by_role("heading", level=2).click()
    go_to(page, 12)
    page.keyboard.press("e")
    expect(page).to_have_url(re.compile(r"step=12&point=\d+"))
    assert page.evaluate("history.length") <= 2

    other = new_page(reduced_motion="reduce")
    other.goto(page.url.replace(server.url, fresh_server().url))
    expect_step(ready(other), 12)
    assert pixels(other) == pixels(page)


def test_the_axes_menu_shows_the_columns_of_the_link_and_changes_them(page):
    *_, up, across = Recipe("iris").build().numeric_columns
    visit(page, f"?data=iris&view=columns&x={across}&y={up}")
    go_to(page, 3)
    expect(page).to_have_url(re.compile("step=3"))
    page.get_by_role("button", name="More settings").click()
    expect(page.get_by_role("combobox", name="Across")).to_have_value(across)
    expect(page.get_by_role("combobox", name="Up")).to_have_value(up)
    before = pixels(page)
    choose(page, "Up", across)
    page.wait_for_function("(q => q.get('x') === q.get('y'))(new URL(location).searchParams)")
    # The address changes before the new picture arrives.
    redrawn = "old => document.querySelector('.ipviz-picture > canvas')?.toDataURL() !== old"
    page.wait_for_function(redrawn, arg=before, polling=100)
    assert pixels(ready(page)) != before


def test_escape_closes_a_menu_and_then_hands_the_keys_to_the_player(page):
    enter(visit(page), "Clusters, k", 3)
    expect(clusters(page)).to_have_count(3)
    page.keyboard.press("Escape")
    page.keyboard.press("ArrowRight")
    expect_step(page, 1)

    menu = page.get_by_role("combobox", name="Algorithm")
    menu.click()
    expect(page.get_by_role("option", name="Fast")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_role("option", name="Fast")).to_be_hidden()
    expect(menu).to_be_focused()
    page.keyboard.press("Escape")
    expect(player(page)).to_be_focused()


def test_a_bad_link_says_so_as_typed_and_its_step_survives_a_visit_to_another_page(page):
    typed = "**a** <b> :smile: -> $x$ www.a.bc :red[r]"
    visit(page, f"?k=-3&algorithm={typed}")
    notice = page.get_by_test_id("stAlert")
    expect(notice).to_contain_text("k=-3 was ignored")
    assert typed[:40] in notice.inner_text().replace("\u2060", "")
    expect(notice.get_by_role("link")).to_have_count(0)
    expect(clusters(page)).to_have_count(OPENING_SETTINGS.k)

    go_to(page, 25)
    page.get_by_role("link", name="Data").click()
    expect(player(page)).to_have_count(0)
    page.get_by_role("link", name="Play").click()
    expect_step(ready(page), 25)

    # From the keyboard, or a tap on a busy phone: the click comes with a step still to report.
    page.get_by_role("link", name="Data").evaluate(
        """(link, next) => {
            next.click();
            link.click();
        }""",
        button(page, "Next step").element_handle(),
    )
    expect(page.get_by_role("button", name="Cluster it")).to_be_visible()
    expect(page).to_have_url(re.compile("step=26"))


def test_downloads_hold_the_shown_step_the_steps_and_a_working_replay(page, new_page, tmp_path):
    run = run_search(OPENING_RECIPE.build(), OPENING_SETTINGS)
    go_to(visit(page), 9)
    page.get_by_role("button", name="Download").click()
    shown = pd.read_csv(playing.download(page, "Clustering at step 9"))
    np.testing.assert_array_equal(shown["cluster"], run.labels_at(9))
    steps = pd.read_csv(playing.download(page, "Steps (CSV)"))
    assert steps["kind"].tolist() == [step.kind for step in run.steps]

    assert f"Step 9 of {len(run.steps) - 1}" in playing.download(page, "SVG").read_text("utf-8")
    with page.expect_download() as film:
        page.get_by_role("button", name="GIF").click()
        expect(page.get_by_text(re.compile(r"GIF: drawing frame \d+ of"))).to_be_visible()
    with Image.open(film.value.path()) as image:
        assert image.info["comment"].startswith(b"Thinned")

    saved = tmp_path / "replay.html"
    saved.write_bytes(playing.download(page, "Download replay").read_bytes())
    offline = new_page(offline=True)
    offline.goto(saved.as_uri())
    button(ready(offline), "Next step").click()
    expect_step(offline, 10)


def test_stopping_a_long_run_leaves_the_previous_one(page):
    visit(page, "?data=uniform&n=30000&k=1&start=random")
    enter(page, "Clusters, k", 200)
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_test_id("stAlert")).to_contain_text("The previous run is still shown")
    expect(clusters(page)).to_have_count(1)
    expect(button(page, "Run again")).to_be_visible()


def test_a_point_of_data_too_large_to_send_is_measured_by_the_server(page):
    recipe = Recipe("blobs", n=4500, dimensions=100, centres=3)
    visit(page, "?data=blobs&n=4500&dimensions=100&centres=3&k=3&start=labels&point=17")
    dataset = recipe.build()
    audit = ipviz.audit(dataset.X, dataset.labels)
    own, other, _ = playing.listed_distances(page).values()
    assert (own, other) == pytest.approx((audit.own[17], audit.other[17]))
