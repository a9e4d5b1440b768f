"""What a newcomer meets on Play: the tour, and the first screen at each size."""

import pytest
from playwright.sync_api import expect

from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS
from ipviz.job.search import run_search
from tests.browser import playing
from tests.browser.playing import button, expect_step, picture, player, ready, visit

pytestmark = pytest.mark.slow

DATA = OPENING_RECIPE.build()
RUN = run_search(DATA, OPENING_SETTINGS)
OVERFLOW = "main => [main.scrollWidth - main.clientWidth, main.scrollHeight - main.clientHeight]"
CORNER = "canvas => canvas.getContext('2d').getImageData(0, 0, 1, 1).data[0]"


def essentials(page):
    return [
        page.get_by_role("heading", name="IP stability"),
        picture(page),
        page.get_by_test_id("ipviz-state"),
        page.locator("[data-chart=potential] .ipviz-plot"),
        page.get_by_role("group", name="Transport"),
        page.get_by_test_id("ipviz-sentence"),
    ]


def expect_in_view(*parts):
    for part in parts:
        expect(part).to_be_in_viewport(ratio=1)


def test_the_tour_shows_each_idea_blocks_nothing_and_is_remembered(page):
    tour = visit(page).get_by_test_id("ipviz-tour")
    merge = [step.kind for step in RUN.steps].index("merge")
    stops = {"A point": 0, "Its envy": 0, "A move": 1, "The potential": merge - 1}
    stops |= {"A merge": merge, "And a split": merge + 1}
    for place, (title, step) in enumerate(stops.items()):
        button(page, "Continue" if place else "Take the tour").click()
        expect(tour.get_by_role("heading")).to_have_text(title)
        expect_step(page, step)
        if title == "The potential":
            expect(tour).to_contain_text(f"This is step {step}, and no ring is left.")
        expect(page.get_by_test_id("ipviz-explanation")).to_be_visible(visible=title == "Its envy")
    button(page, "Watch it all").click()
    button(page, "Pause").click()
    expect(tour).to_be_hidden()

    button(page, "Show the tour").click()
    button(page, "Next step").click()
    expect_step(page, 1)
    expect(tour).to_be_hidden()
    expect(visit(page.context.new_page()).get_by_test_id("ipviz-tour")).to_be_hidden()


def test_the_tour_follows_a_run_that_merges_first_and_names_no_missing_ring(page):
    tour = visit(page, "?scene=shared-spot").get_by_test_id("ipviz-tour")
    stops = {"A merge": 1, "And a split": 2, "A point": 2, "Its envy": 2, "A move": 3}
    for place, (title, step) in enumerate(stops.items()):
        button(page, "Continue" if place else "Take the tour").click()
        expect(tour.get_by_role("heading")).to_have_text(title)
        expect_step(page, step)
    expect(tour).not_to_contain_text("ring")


@pytest.mark.parametrize(("scheme", "paper"), [("light", 255), ("dark", 17)])
def test_nothing_essential_is_cut_off_on_a_laptop_or_a_projector(new_page, server, scheme, paper):
    page = visit(new_page(base_url=server.url, color_scheme=scheme))
    assert picture(page).evaluate(CORNER) == paper
    expect(page.locator(playing.GREEN)).to_have_count(0)
    for width, height in ((1366, 768), (1366, 650), (1024, 768), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        expect_in_view(
            player(page),
            *essentials(page),
            button(page, "Skip"),
            page.get_by_test_id("ipviz-outcome"),
            page.get_by_role("combobox", name="Algorithm"),
        )
        page.wait_for_function(
            f"main => String(({OVERFLOW})(main)) === '0,0'",
            arg=page.get_by_test_id("stMain").element_handle(),
        )


def test_a_phone_has_the_picture_the_curve_and_the_transport_on_one_screen(new_page, server):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    page = visit(new_page(base_url=server.url, **phone))
    expect_in_view(*essentials(page), button(page, "Skip"))
    button(page, "Skip").tap()
    expect(page.get_by_test_id("ipviz-tour")).to_be_hidden()
    page.reload()
    expect(ready(page).get_by_test_id("ipviz-tour")).to_be_hidden()
    expect_in_view(*essentials(page))
    assert page.get_by_test_id("stMain").evaluate(OVERFLOW)[0] == 0

    row = DATA.X[:, 0].argmin()
    picture(page).tap(position=playing.place_of(page, DATA.X, row))
    explanation = page.get_by_test_id("ipviz-explanation")
    expect(explanation).to_contain_text(f"Point {row + 1} envies")
    expect_in_view(explanation, picture(page), button(page, "Play"))
