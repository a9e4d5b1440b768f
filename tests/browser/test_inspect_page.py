"""The Inspect page, in a browser."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.metrics import silhouette_samples

from ipviz.datasets import Recipe
from ipviz.job.presets import build_preset
from ipviz.job.search import run_search
from tests import oracle
from tests.browser.studying import (
    chart,
    download,
    enter,
    expect_to_fit,
    open_tab,
    pick,
    press,
    says,
    settle,
    upload,
)

COUNTRIES = Recipe("gapminder").build()
SILHOUETTES = silhouette_samples(COUNTRIES.X, COUNTRIES.labels)
VIEWS = {
    "Who envies whom": "inspect-matrix",
    "Spread": "inspect-silhouette",
    "Groups": "inspect-bars",
    "Repair": "inspect-trade",
    "Points": "inspect-map",
}


@pytest.fixture
def continents(page):
    page.goto("/inspect?data=gapminder")
    says(page, "142 points")
    pick(page, "Clustering", "Column: continent")
    says(page, "'continent'", "origin")
    says(page, f"{(SILHOUETTES < 0).sum()} of 142 points are envious")
    return page


def test_it_opens_on_the_result_or_a_chosen_step_and_every_view_fits(new_page, fresh_server):
    page = new_page(color_scheme="dark")
    page.goto(f"{fresh_server().url}/inspect")
    says(page, "Stable: no point is envious")
    expect(page.get_by_test_id("profiles")).to_be_visible()
    expect(page.get_by_role("tab", name="Repair")).to_have_count(0)
    open_tab(page, "Points")
    expect(page.get_by_role("heading", name="Closest to envy first")).to_be_visible()
    page.get_by_role("tab", name="More…").click()
    expect(page.get_by_role("heading", name="Nobody envies anybody")).to_be_visible()
    open_tab(page, "Repair")
    expect(page.get_by_role("heading", name="Nothing to repair")).to_be_visible()
    expect(page).to_have_url(re.compile("tab=repair"))
    assert "point=" not in page.url

    page.get_by_role("slider").press("Home")
    says(page, "This is not the result", "origin")
    for view, key in VIEWS.items():
        open_tab(page, view)
        expect(chart(page, key)).to_be_visible()
        expect_to_fit(page)

    press(page, "Go to the result")
    says(page, "Stable: no point is envious")
    expect(page).to_have_url(re.compile(r"step=\d+"))
    assert "point=" not in page.url
    last = re.search(r"step=(\d+)", page.url)[1]
    page.get_by_role("link", name="Play").click()
    expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", last)


def test_on_a_phone_every_view_and_a_moves_button_are_within_the_screen(new_page, server):
    page = new_page(base_url=server.url, viewport={"width": 390, "height": 844})
    page.goto("/inspect?data=iris&labels=species&tab=repair")
    for part in (page.get_by_role("tab", name="Repair"), page.get_by_text("Refuse", exact=True)):
        box = part.first.bounding_box()
        assert box["x"] + box["width"] <= 390


def test_a_point_is_picked_from_the_table_or_the_picture(continents):
    page, ranked = continents, COUNTRIES.names[np.argsort(SILHOUETTES)]
    says(
        page, f"{ranked[0]} is on average {1 / (1 + SILHOUETTES.min()):.3g} times", "point-sentence"
    )
    settle(page)
    page.locator(".st-key-inspect-ranking .dvn-scroller").click(position={"x": 90, "y": 105})
    says(page, f"{ranked[2]} is on average", "point-sentence")

    expect(chart(page, "inspect-map")).to_contain_text(ranked[2])
    settle(page)
    markers = chart(page, "inspect-map").locator(".scatterlayer .point")
    tops = markers.evaluate_all("all => all.map(marker => marker.getBoundingClientRect().top)")
    markers.nth(int(np.argmin(tops))).click(force=True)
    says(page, "China is on average", "point-sentence")

    # The zoom outlasts a pick, until it is reset.
    picture, span = chart(page, "inspect-map"), "plot => plot.layout.xaxis.range"
    drawn = "document.querySelector('.st-key-inspect-map .js-plotly-plot').layout.xaxis"

    def pick_row(row):
        settle(page)
        place = {"x": 90, "y": 47 + 29 * row}
        page.locator(".st-key-inspect-ranking .dvn-scroller").click(position=place)
        expect(picture).to_contain_text(ranked[row])

    expect(picture).to_contain_text("China")
    settle(page)
    picture.hover()
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"!{drawn}.autorange")
    low, _ = picture.evaluate(span)
    pick_row(2)
    page.wait_for_function(f"Math.abs({drawn}.range[0] - {low}) < 1e-9")
    picture.hover()
    picture.get_by_role("button", name="Reset axes").click()
    pick_row(1)
    assert picture.evaluate(span)[0] < low


def test_a_link_carries_the_view_and_a_repair_under_the_min_can_be_watched(continents, new_page):
    pick(continents, "Aggregate", "min")
    says(continents, "by nearest member")
    enter(continents, "Judge at α", 1.2)
    says(continents, "at α = 1.2")
    open_tab(continents, "Repair")
    expect(continents).to_have_url(re.compile("tab=repair"))

    page = new_page()
    page.goto(continents.url)
    says(page, continents.get_by_test_id("verdict").get_by_role("heading").inner_text())
    page.get_by_role("button", name="Watch in Play").click()
    expect(page.get_by_test_id("ipviz-player")).to_contain_text("the given clustering")
    assert "aggregate=min" in page.url
    assert "tab=" not in page.url


def test_aggregates_and_thresholds_agree_with_the_definitions(continents):
    page, D = continents, oracle.distance_matrix(COUNTRIES.X)
    open_tab(page, "Who envies whom")
    row = page.get_by_test_id("cluster-table").get_by_role("row", name="Asia")
    in_asia = SILHOUETTES[COUNTRIES.labels == "Asia"]
    expect(row.get_by_role("cell").nth(1)).to_have_text(str((in_asia < 0).sum()))
    enter(page, "Judge at α", 1.5)
    says(page, "at α = 1.5")
    for aggregate in ("median", "max", "min"):
        pick(page, "Aggregate", aggregate)
        envious = (oracle.violations(D, COUNTRIES.labels, aggregate) > 1.5).sum()
        says(page, re.compile(f"{envious} of 142 points are envious[a-z ]* at α = 1.5"))


def test_a_repair_that_drains_a_cluster_says_so_and_the_trade_can_be_picked_from(continents):
    page = continents
    open_tab(page, "Repair")
    says(page, "Stable: no point is envious", "repair-sentence")
    full = download(page, "Download repair")
    assert silhouette_samples(COUNTRIES.X, full["cluster"]).min() >= 0
    says(page, f"{full['moved'].sum()} of 142 points move", "repair-sentence")

    expect(page.get_by_text("This repair drains cluster")).to_be_visible()
    press(page, "Keep every size within 20%")
    says(page, "sizes within 20%", "repair-sentence")
    expect(page.get_by_text("This repair drains cluster")).to_have_count(0)
    settle(page)
    chart(page, "inspect-trade").locator(".cartesianlayer .point").nth(2).click(force=True)
    says(page, "at most", "repair-sentence")
    field = page.get_by_role("spinbutton", name="Move at most")
    expect(field).not_to_be_empty()
    budget = int(field.input_value())
    cheap = download(page, "Download repair")
    assert 0 < cheap["moved"].sum() <= budget < full["moved"].sum()
    change = cheap["cluster"].value_counts() / cheap["continent"].value_counts() - 1
    assert change.abs().max() <= 0.2 + 1e-9

    press(page, "Sizes: limited")
    enter(page, "Smallest size", 100)
    expect(page.locator(".st-key-repair-outcome").get_by_role("alert")).to_contain_text("500")
    page.keyboard.press("Escape")
    press(page, "Clear")
    says(page, "Stable: no point is envious", "repair-sentence")

    press(page, "Pins")
    pick(page, "Pin by column", "continent")
    pick(page, "Pin where it is", "Asia")
    says(page, f"{(COUNTRIES.labels == 'Asia').sum()} points pinned", "repair-sentence")


def test_labels_that_a_user_brings_with_noise_markup_and_an_infinite_violation(page):
    rows = ["**a**,0,<b>x</b>", "<i>b</i>,0,_y_", "c,5,_y_", "d,6,_y_", "e,40,-1", "f,9,", "g,12,"]
    upload(page, "mine.csv", "\n".join(["name,size,mine", *rows]))
    page.get_by_role("link", name="Inspect").click()
    says(page, "7 points")
    pick(page, "Clustering", "Column: mine")
    says(page, "Left out 1 row with the label -1", "origin")
    expect(page.locator(".st-key-ipviz-doubts")).to_contain_text("Only 4 of 7 rows are used")
    says(page, "1 of 4 points is envious")
    says(page, "∞")
    says(page, "<i>b</i> is on average at distance 0 from cluster <b>x</b>", "point-sentence")
    expect(chart(page, "inspect-map")).to_contain_text("<i>b</i>")
    assert download(page, "Download")["cluster"].notna().tolist() == [True] * 4 + [False] * 3

    pick(page, "Label -1", "A cluster")
    says(page, "1 of 5 points is envious")
    open_tab(page, "Who envies whom")
    says(page, "<b>x</b>", "cluster-table")
    expect(chart(page, "inspect-matrix")).to_contain_text("_y_")
    open_tab(page, "Spread")
    expect(chart(page, "inspect-spread")).to_contain_text("∞")
    open_tab(page, "Repair")
    says(page, "Stable", "repair-sentence")
    page.get_by_role("button", name="Watch in Play").click()
    expect(page.get_by_test_id("ipviz-player")).to_contain_text("the given clustering of 5 points")


def test_the_step_between_a_merge_and_its_split(page):
    step = [step.kind for step in run_search(*build_preset("wasted-clusters")).steps].index("merge")
    page.goto(f"/inspect?scene=wasted-clusters&step={step}")
    says(page, "is empty at this step", "origin")
    expect(page.locator(".ipviz-distances li")).to_have_count(2)
    open_tab(page, "Who envies whom")
    says(page, "empty", "cluster-table")


def test_very_large_data_is_marked_as_estimated(page):
    page.goto("/inspect?data=uniform&n=101000&k=3&algorithm=fast")
    says(page, re.compile(r"Meets α = [\d.]+, but an estimated [\d,]+ of 101,000"))
    expect(page.locator(".ipviz-good")).to_have_count(0)
    enter(page, "Judge at α", 1)
    says(page, re.compile(r"An estimated [\d,]+ of 101,000 points are envious"))
    says(page, re.compile(r"≈ [\d.]+( ± [\d.e-]+)?\s*certainly at most"))
    says(page, "measured exactly", "point-sentence")
    open_tab(page, "Who envies whom")
    says(page, "≈", "cluster-table")
