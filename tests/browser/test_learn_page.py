"""The lessons, as a student takes them."""

import re
from pathlib import Path

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from ipviz.course.lesson import Drawing, Replay
from ipviz.course.lessons import LESSONS

PROBLEMS = Path(__file__).with_name("legibility.js").read_text(encoding="utf-8").rstrip(";\n")
PHONE, PROJECTOR = {"width": 390, "height": 844}, {"width": 1024, "height": 768}
LOW_LAPTOP = {"width": 1366, "height": 650}


def button(page, name):
    return page.get_by_role("button", name=name)


def part(page, name):
    return page.locator(f".st-key-ipviz-{name}")


def plain(markdown):
    return re.sub(r"[*`]|\[|\]\(.*?\)", "", markdown)


def expect_paragraphs(place, markdown):
    for paragraph in markdown.split("\n\n"):
        expect(place).to_contain_text(plain(paragraph))


def expect_on_stage(page, exhibit):
    if isinstance(exhibit, Replay):
        player = page.get_by_test_id("ipviz-player").filter(has_text=exhibit.dataset.title)
        expect(player.first.locator(".ipviz-paper").first).to_be_visible()
    elif isinstance(exhibit, Drawing):
        expect(page.get_by_test_id("ipviz-board").first).to_contain_text(exhibit.sketch.title)
    else:
        picture = exhibit if hasattr(exhibit, "caption") else exhibit.draw(exhibit.usual_samples, 0)
        expect(page.get_by_text(picture.caption)).to_be_visible()
        expect(page.locator(".js-plotly-plot:has(.point)")).to_have_count(len(picture.panels))


def expect_legible(page, place):
    """Charts are drawn a moment after their page, so this waits for the last problem to go."""
    root = place.element_handle()
    try:
        page.wait_for_function(f"(root) => !({PROBLEMS}\n)(root).length", arg=root, polling=50)
    except BrowserTimeout:
        raise AssertionError(root.evaluate(PROBLEMS)) from None


def expect_on_one_screen(page, *sizes):
    for size in sizes:
        page.set_viewport_size(size)
        expect_legible(page, part(page, "lesson"))
        if size is not PHONE:
            for name in ("lesson-stage", "lesson-reply", "statement"):
                expect(part(page, name)).to_be_in_viewport(ratio=0.99)


def test_every_lesson_asks_then_plays_then_explains_legibly_at_every_size(new_page, fresh_server):
    page = new_page(color_scheme="dark", viewport=LOW_LAPTOP)
    page.goto(f"{fresh_server().url}/learn")
    for name, entry in LESSONS.items():
        lesson, reply = entry.build(), part(page, "lesson-reply")
        expect(reply).to_contain_text(lesson.question)
        expect(page).to_have_url(re.compile(f"lesson={name}"))
        expect_on_stage(page, lesson.opening)
        expect(part(page, "statement")).to_contain_text(lesson.definition.name)
        expect(page.get_by_test_id("ipviz-player")).to_have_count(0)
        expect(page.get_by_test_id("ipviz-verdict")).to_be_hidden()
        expect_on_one_screen(page, LOW_LAPTOP, PHONE)
        expect(button(page, next(iter(lesson.choices))).first).to_be_in_viewport()

        button(page, lesson.answer).click()
        expect_on_stage(page, lesson.exhibits[0])
        if lesson.watch:
            expect(reply).to_contain_text(lesson.watch)
            expect(reply).not_to_contain_text("As you predicted")
            page.get_by_test_id("ipviz-player").press("End")
        expect(reply).to_contain_text("As you predicted")
        expect_paragraphs(part(page, "lesson-setup"), lesson.setup)
        expect_paragraphs(reply, f"{lesson.why}\n\n{lesson.caveat}")
        expect(part(page, "statement")).to_contain_text(plain(lesson.result.source))
        button(page, "Idea of the proof").click()
        expect(part(page, "aside-idea").locator(".katex").first).to_be_visible()
        expect_legible(page, part(page, "aside-idea"))
        page.keyboard.press("Escape")
        expect_on_one_screen(page, PHONE, PROJECTOR, LOW_LAPTOP)
        for exhibit in lesson.exhibits[1:]:
            page.get_by_role("radio", name=exhibit.title).click()
            expect_on_stage(page, exhibit)
            expect_on_one_screen(page, PHONE, LOW_LAPTOP)
        page.keyboard.press("l")
    for heading in ("What is proved", "Glossary", "What is still open"):
        expect(page.get_by_role("heading", name=heading)).to_be_visible()
    expect(part(page, "summary")).to_contain_text("Mosenzon")
    page.set_viewport_size(PHONE)
    expect_legible(page, part(page, "summary"))
    assert page.evaluate("document.fonts.check('1em KaTeX_Main')")


def test_answers_and_the_place_survive_a_reload_back_and_forward(page):
    reply, player = part(page, "lesson-reply"), page.get_by_test_id("ipviz-player")
    page.goto("/learn?lesson=envy")
    expect_on_stage(page, LESSONS["envy"].build().opening)
    expect(part(page, "statement").locator(".katex").first).to_be_visible()
    expect(button(page, "Only C")).to_be_enabled()
    page.keyboard.press("1")
    expect(reply).to_contain_text("Only D. You predicted “Only C”.")
    button(page, "Move to 0").click()
    expect(page.get_by_role("heading", name="Stable")).to_be_visible()

    page.get_by_role("link", name="Why α").click()
    button(page, "None").click()
    page.get_by_role("radio", name="The loop").click()
    button(page, "Next step").click()
    expect(player).to_have_attribute("data-step", "1")
    button(page, "Open in Play").click()
    expect(button(page, "Download")).to_be_visible()
    expect(player).to_have_attribute("data-step", "1")
    for leave in (page.go_back, page.reload):
        leave()
        expect(reply).to_contain_text("None. As you predicted.")
        expect(player).to_have_attribute("data-step", "1")
    page.go_back()
    expect(reply).to_contain_text("Only D. You predicted “Only C”.")
    expect(page.get_by_role("heading", name="Stable")).to_be_visible()
    page.go_forward()
    expect(reply).to_contain_text("None. As you predicted.")

    page.get_by_role("link", name="Envy").click()
    expect(reply).to_contain_text("Only D.")
    button(page, "Open in Sandbox").click()
    expect(button(page, "Spray")).to_be_visible()
    expect(page.get_by_test_id("ipviz-board")).to_have_count(1)
    expect(page.get_by_test_id("ipviz-board")).to_have_attribute("data-points", "6")
    expect(page.get_by_role("heading", name="Stable")).to_be_visible()
    page.get_by_role("link", name="Learn").click()
    expect(page).to_have_url(re.compile("lesson=envy"))


def test_asking_again_rewinds_the_run_and_drawing_again_draws_other_samples(page):
    page.goto("/learn?lesson=merge-split")
    button(page, "Far more").click()
    page.get_by_role("button", name="Play", exact=True).click()
    button(page, "Ask again").click()
    button(page, "A little more").click()
    expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", "0")
    expect(button(page, "Open in Play")).to_have_count(0)
    button(page, "Skip to the answer").click()
    last = len(LESSONS["merge-split"].build().replay.run.steps) - 1
    expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", str(last))
    expect(part(page, "lesson-reply")).to_contain_text("You predicted “A little more”")

    page.get_by_role("link", name="Sampling").click()
    button(page, "Much too low").click()
    experiment = LESSONS["sampling"].build().exhibits[0]
    captions = [experiment.draw(*asked).caption for asked in ((20, 0), (20, 1), (100, 1))]
    assert len(set(captions)) == 3
    expect(page.get_by_text(captions[0])).to_be_visible()
    button(page, "Draw again").click()
    expect(page.get_by_text(captions[1])).to_be_visible()
    page.get_by_role("radio", name="100").click()
    expect(page.get_by_text(captions[2])).to_be_visible()
    expect_paragraphs(part(page, "lesson-reply"), experiment.words(100, 1)["why"])


def test_the_keys_answer_once_present_the_whole_lesson_and_follow_the_exhibit(page):
    page.goto("/learn?lesson=k-means")
    expect_on_stage(page, LESSONS["k-means"].build().opening)
    page.keyboard.press("2")
    verdict = page.get_by_test_id("ipviz-verdict")
    expect(verdict).to_contain_text("envious")
    for digit in "1234":
        page.keyboard.press(digit)
    page.keyboard.press("f")
    expect(page.get_by_role("link", name="Sandbox")).to_be_hidden()
    expect(button(page, "Undo")).to_have_attribute("aria-disabled", "true")
    page.get_by_role("radio", name="As a run").click()
    player = page.get_by_test_id("ipviz-player")
    expect(player).to_have_attribute("data-step", "0")
    page.keyboard.press("ArrowRight")
    expect(player).to_have_attribute("data-step", "1")
    assert page.evaluate("document.fullscreenElement === document.documentElement")
    for name in ("lesson-reply", "lesson-stage", "statement"):
        expect(part(page, name)).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("l")
    expect(page.get_by_role("heading", name=LESSONS["no-way-out"].title)).to_be_visible()
    expect(page.get_by_role("link", name="Sandbox")).to_be_hidden()
    page.keyboard.press("f")
    expect(page.get_by_role("link", name="Sandbox")).to_be_visible()


def test_a_phone_is_taken_to_whatever_has_changed(new_page, server):
    page = new_page(base_url=server.url, viewport=PHONE, has_touch=True)
    page.goto("/learn?lesson=potential")
    button(page, "It ends higher").tap()
    play = page.get_by_role("button", name="Play", exact=True)
    for seen in (page.get_by_text("You predict:"), page.locator("[data-chart=potential]"), play):
        expect(seen).to_be_in_viewport(ratio=0.99)
    button(page, "Last step").tap()
    expect(part(page, "lesson-wrong")).to_be_in_viewport(ratio=0.99)
    button(page, "Next lesson").tap()
    expect(page.get_by_role("heading", name=LESSONS["merge-split"].title)).to_be_in_viewport()


def test_a_tablet_with_an_unknown_lesson_gets_the_first_and_a_notice(new_page, server):
    page = new_page(base_url=server.url, viewport={"width": 820, "height": 1180}, has_touch=True)
    page.goto("/learn?lesson=**nine**&scene=own")
    expect(page.get_by_test_id("stAlert")).to_contain_text("There is no lesson '**nine**'")
    expect_on_stage(page, LESSONS["envy"].build().opening)
    # In one frame, since the page above them may still be settling.
    parts = part(page, "lesson-setup").or_(part(page, "lesson-stage"))
    text, stage = parts.evaluate_all(
        "all => all.map((one) => one.getBoundingClientRect().toJSON())"
    )
    assert stage["y"] > text["y"] + text["height"]
    assert stage["width"] > 700
    expect_legible(page, part(page, "lesson"))
