"""The static site, as a student at home uses it: from files, with no ipviz server."""

import base64
import io
import json
import re
import sys
import zipfile
import zlib
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browsing import LAPTOP, download_from, listening
from ipviz.course.drawings import EXAMPLES, OPENING
from ipviz.course.lesson import Drawing, Picture, Replay
from ipviz.course.lessons import LESSONS
from ipviz.job.presets import PRESETS
from ipviz.site.saving import write_site
from ipviz.viewer.board.sketch import Sketch
from ipviz.viewer.board.sketch_formats import link_text, read_link, read_sketch, sketch_csv
from tests.browser.test_learn_page import PHONE, button, expect_legible, expect_paragraphs
from tests.browser.test_sandbox_page import Board

FIRST = EXAMPLES[OPENING]()
N = len(FIRST.names)
ODD = replace(
    Sketch.of(
        'My "2nd" try, é', [(0, 0.1), (-5e-9, 0), (6, 1)], [0, 0, 1], ["<b>", "=1+1", "a,\n😀"]
    ),
    clusters=("<i>", "empty", "-north"),
    codes=np.array([2, 2, 0]),
    alpha=1.5,
    aggregate="max",
)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "a course é"
    write_site(folder)
    return folder


class SiteBoard(Board):
    BUTTONS = ("Open CSV", "Save CSV", "Link")

    def __init__(self, page, site, query="", points=N):
        super().__init__(page, f"{site.as_uri()}/sandbox.html{query}", points)

    def upload(self, content, name="file.csv"):
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        self.page.locator("input[type=file]").set_input_files(file)

    def linked(self):
        """The drawing in the address, as the app reads it."""
        expect(self.page).to_have_url(re.compile("drawing="))
        return read_link(parse_qs(urlsplit(self.page.url).query)["drawing"][0])


def expect_on_stage(page, exhibit):
    if isinstance(exhibit, Replay):
        expect(page.get_by_test_id("ipviz-player")).to_contain_text(exhibit.dataset.title)
    elif isinstance(exhibit, Drawing):
        expect(page.get_by_test_id("ipviz-board")).to_contain_text(exhibit.sketch.title)
    else:
        picture = (
            exhibit if isinstance(exhibit, Picture) else exhibit.draw(exhibit.usual_samples, 0)
        )
        expect(page.get_by_text(picture.caption)).to_be_visible()
        expect(page.locator(".js-plotly-plot:has(.point)")).to_have_count(len(picture.panels))
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        expect_legible(page, page.locator("main"))


def test_the_whole_course_is_taken_from_files_and_remembered(new_page, site):
    page, asked = new_page(color_scheme="dark"), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{site.as_uri()}/index.html")
    page.get_by_role("link", name="Start the course").click()
    reply = page.locator(".reply")
    for entry in LESSONS.values():
        lesson = entry.build()
        expect(reply).to_contain_text(lesson.question)
        expect_on_stage(page, lesson.opening)
        expect(page.get_by_test_id("ipviz-verdict")).to_be_hidden()
        expect(page.locator(".statement")).not_to_contain_text(lesson.result.name)
        for _ in range(2):
            page.keyboard.press(str(list(lesson.choices).index(lesson.answer) + 1))
        if lesson.watch:
            expect(reply).to_contain_text(lesson.watch)
            page.keyboard.press("End")
        expect(reply).to_contain_text("As you predicted")
        expect_paragraphs(reply, f"{lesson.why}\n\n{lesson.caveat}")
        for place, exhibit in enumerate(lesson.exhibits):
            if place:
                page.get_by_role("radio", name=exhibit.title).click()
            expect_on_stage(page, exhibit)
            if isinstance(exhibit, Drawing):
                expect(button(page, "Undo")).to_have_attribute("aria-disabled", "true")
            elif place and isinstance(exhibit, Replay):
                page.keyboard.press("ArrowRight")
                expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", "1")
        button(page, "Idea of the proof").click()
        expect(page.get_by_role("dialog").locator("math").first).to_be_visible()
        page.keyboard.press("Escape")
        page.keyboard.press("l")
    expect(page.get_by_role("heading", name="What is proved")).to_be_visible()
    page.get_by_role("link", name="ipviz").click()
    expect(page.locator("[data-answered]")).to_have_count(len(LESSONS))
    page.get_by_role("link", name="Can everyone be content?").click()
    expect(page.get_by_role("radio", name="Raise α")).to_be_checked()
    page.get_by_role("radio", name="The loop").click()
    expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", "1")
    button(page, "Ask again").click()
    page.reload()
    expect(button(page, "Exactly one")).to_be_visible()
    assert [url for url in asked if not url.startswith(site.as_uri())] == []


def test_a_host_serves_it_under_any_path_even_with_storage_blocked(new_page, site):
    command = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1"]
    with listening(command, site.parent) as host:
        page, asked = new_page(base_url=f"{host.url}/{site.name}/"), []
        page.on("request", lambda request: asked.append(request.url))
        page.add_init_script("Object.defineProperty(window, 'localStorage', {get() { throw 1 }})")
        for name in PRESETS:
            page.goto(f"replay-{name}.html#step=1")
            expect(page.get_by_test_id("ipviz-player")).to_have_attribute("data-step", "1")
        page.goto("envy.html")
        page.keyboard.press("f")
        page.wait_for_function("document.fullscreenElement === document.documentElement")
        button(page, "Only C").click()
        for part in (".reply", ".stage", ".statement"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        button(page, "Move to 0").click()
        button(page, "Open in Sandbox").click()
        expect(button(page, "Spray")).to_be_visible()
        expect(page.get_by_test_id("ipviz-verdict")).to_contain_text("Stable")
        assert not [url for url in asked if "plotly" in url]

        page.goto("potential.html")
        button(page, "It ends higher").click()
        button(page, "Skip to the answer").click()
        button(page, "Open in Sandbox").click()
        ending = LESSONS["potential"].build().replay.sketch(-1)
        expect(page).to_have_url(re.compile("drawing="))
        assert read_link(page.url.partition("drawing=")[2]).to_json() == ending.to_json()

        page.goto("sampling.html")
        button(page, "Much too low").click()
        page.get_by_role("radio", name="100").click()
        page.keyboard.press("d")
        experiment = LESSONS["sampling"].build().exhibits[0]
        expect(page.get_by_text(experiment.draw(100, 1).caption)).to_be_visible()
        expect_paragraphs(page.locator(".reply"), experiment.words(100, 1)["why"])


def test_the_sandbox_drags_moves_undoes_and_keeps_the_visitors_own_drawing(new_page, site):
    board = SiteBoard(new_page(), site)
    board.sweep(FIRST.points[0], (9, 1))
    own = board.sketch()
    assert own.points[0] == pytest.approx((9, 1), abs=0.05)
    board.button("Move the most envious point").click()
    assert (board.sketch().codes != own.codes).sum() == 1
    board.page.reload()
    board.button("Undo").click()
    assert board.sketch().to_json() == own.to_json() == board.linked().to_json()

    def new_tab(query="", points=N):
        return SiteBoard(board.page.context.new_page(), site, query, points)

    theirs = new_tab(f"?drawing={link_text(ODD)}", 3)
    assert theirs.sketch().to_json() == ODD.to_json()
    theirs.page.reload()
    assert new_tab().sketch().to_json() == own.to_json()
    theirs.canvas.press("a")
    theirs.expect_points(4)
    later = new_tab(points=4)
    for _ in range(2):
        later.button("Undo").click()
    assert later.sketch().to_json() == own.to_json()


def packed(content, level=9):
    text = base64.urlsafe_b64encode(zlib.compress(json.dumps(content).encode(), level))
    return f"1.{text.decode().rstrip('=')}"


@pytest.mark.parametrize("old_safari", [False, True])
def test_links_go_to_and_from_the_app_and_a_bad_one_loses_nothing(new_page, site, old_safari):
    page = new_page()
    if old_safari:
        page.add_init_script("delete window.CompressionStream; delete window.DecompressionStream")
    points = np.random.default_rng(0).normal(size=(400, 2)).round(2)
    full = Sketch.of("full", points, np.arange(400) % 10)
    board = SiteBoard(page, site, f"?drawing={link_text(full)}", 400)
    assert board.sketch().to_json() == full.to_json()
    plain = {"title": "t", "x": [0, 1], "y": [0, 1], "names": [None, "b"], "cluster": [0, 1]}
    plain |= {"clusters": ["0", "1"], "alpha": 1, "aggregate": "mean"}
    for link in (packed(plain, 0), packed(plain, 1), link_text(ODD)):
        sent = read_link(link)
        board = SiteBoard(page, site, f"?drawing={link}", len(sent.names))
        board.button("Link").click()
        copied = page.get_by_role("textbox", name="Link").input_value()
        assert read_link(copied.partition("?drawing=")[2]).to_json() == sent.to_json()
    wrong = [
        {"cluster": [0, 2]},
        {"x": [0]},
        {"alpha": 0.5},
        {"title": 1},
        {"title": "a" * 200_000},
    ]
    for link in (link_text(full)[:-9], "", "2.abc", *(packed(plain | each) for each in wrong)):
        with pytest.raises(ValueError) as refusal:
            read_link(link)
        board = SiteBoard(page, site, f"?drawing={link}", 3)
        expect(page.get_by_role("alert")).to_contain_text(str(refusal.value))
        assert board.sketch().to_json() == ODD.to_json()


def test_files_go_to_and_from_the_app(new_page, site):
    board = SiteBoard(new_page(), site)
    board.open(ODD)
    assert board.sketch().to_json() == replace(ODD, private=True).to_json()
    assert "drawing" not in board.page.url
    saved = download_from(board.button("Save CSV")).read_bytes()
    opened, warnings = read_sketch(saved, "renamed")
    assert (opened.to_json(), warnings) == (ODD.to_json(), [])
    ours, apps = (pd.read_csv(io.BytesIO(each)) for each in (saved, sketch_csv(ODD)))
    shared = ours.columns.drop("ipviz_drawing")
    pd.testing.assert_frame_equal(
        ours[shared], apps[apps.columns[: len(shared)]], check_dtype=False
    )

    board.upload(b"x;y;Group\r\n0;0;a\r\n1;;a\r\n1,5;1;a\r\n9;8;b\r\n8;8;b\r\n")
    board.expect_points(4)
    board.page.reload()
    expect(board.page.get_by_role("alert")).to_contain_text("Left out 1 row of 5 (row 2)")
    expect(board.page.get_by_test_id("ipviz-verdict")).to_have_attribute("data-tone", "neutral")
    board.upload(b"a,b\n1,2\n", "wrong.csv")
    expect(board.page.get_by_role("alert")).to_contain_text("wrong.csv was not opened")
    board.expect_points(4)


def test_the_app_offers_the_site_as_a_zip(page, site):
    page.goto("/learn")
    with zipfile.ZipFile(download_from(button(page, "Course (zip)"))) as archive:
        assert archive.read("envy.html") == (site / "envy.html").read_bytes()
        assert len(archive.namelist()) == sum(path.is_file() for path in site.rglob("*"))
