"""Runs on one clock, in a page opened from disk with the network off."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial.distance import cdist

import ipviz
from benchmarks.browsing import LAPTOP, download_from
from ipviz import wording
from ipviz.datasets import Recipe
from tests.browser import playing
from tests.browser.playing import button, expect_step, go_to

X = Recipe("blobs", n=60, centres=3).build().X
START = np.arange(60) % 3
LONG = ipviz.cluster(X, 3, init=START)
SHORT = ipviz.cluster(X, 3, init=START, max_steps=4)
LAST = len(LONG.steps) - 1


@pytest.fixture
def show(new_page, tmp_path):
    def opened(runs, viewport=LAPTOP):
        path = tmp_path / "runs.html"
        path.write_text(ipviz.side_by_side(runs).to_html(), "utf-8")
        page = new_page(offline=True, reduced_motion="reduce", viewport=viewport)
        page.goto(path.as_uri())
        return playing.ready(page), page.get_by_test_id("ipviz-pane").all()

    return opened


def test_one_clock_moves_both_runs_and_the_shorter_waits_with_its_verdict(show):
    page, (short, long) = show({"<b>short</b>": SHORT, "long": LONG})
    expect(playing.player(page)).to_have_attribute("data-steps", str(LAST))
    expect(short).to_contain_text("<b>short</b>")
    page.keyboard.press("+")
    assert playing.pixels(short) == playing.pixels(long)
    button(page, "Next step").click()
    expect_step(page, 1)

    go_to(page, 10)
    expect(long.get_by_test_id("ipviz-sentence")).to_have_text(LONG.steps[10].describe())
    expect(short.get_by_test_id("ipviz-sentence")).to_have_text("This run ended at step 4.")
    expect(short.get_by_test_id("ipviz-state")).to_contain_text(
        f"Result{SHORT.audit.n_envious} of 60"
    )
    potential = page.locator("[data-chart=potential]")
    expect(potential.locator(".ipviz-past .ipviz-line")).to_have_count(2)
    expect(potential.locator("output")).to_have_text(
        [wording.number(step.potential) for step in (SHORT.steps[4], LONG.steps[10])]
    )

    page.keyboard.press("0")
    place = playing.place_of(long, X, 7)
    playing.picture(long).click(position=place)
    others = np.arange(60) != 7
    for pane, labels in ((short, SHORT.labels), (long, LONG.labels_at(10))):
        means = {c: cdist(X[[7]], X[others & (labels == c)]).mean() for c in range(3)}
        assert playing.listed_distances(pane) == pytest.approx(means)

    image = Image.open(download_from(button(page, "Save this step as PNG")))
    assert image.width == pytest.approx(4 * playing.picture(long).bounding_box()["width"], abs=4)


def test_four_runs_on_a_phone_have_pictures_of_one_size_and_the_transport_in_view(show):
    runs = {
        "A title that is long enough to take several lines": LONG,
        "tree": ipviz.cluster(X, 5, algorithm="separated"),
        "α": ipviz.cluster(X, 3, algorithm="local-search", init=START, alpha=1.2),
        "one": ipviz.cluster(X, 1),
    }
    page, panes = show(runs, {"width": 390, "height": 844})
    boxes = [playing.picture(pane).bounding_box() for pane in panes]
    sizes = np.array([(box["width"], box["height"]) for box in boxes])
    assert sizes.min() > 140
    assert np.ptp(sizes, axis=0).max() < 1
    expect(button(page, "Play")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    # The tree's potential is a distance, and must not share a scale with the others.
    expect(page.locator("[data-chart=potential]")).to_have_count(2)
