"""The Sandbox, as a visitor uses it. What the browser computes is held to Python."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import ipviz
from benchmarks.browsing import download_from
from ipviz.course.drawings import EXAMPLES, OPENING
from ipviz.figures.palette import COLOURS
from ipviz.stability.aggregates import AGGREGATES
from ipviz.studies.verdict import verdict_on
from ipviz.viewer.board.sketch import MOST_POINTS, Sketch
from ipviz.viewer.board.sketch_formats import link_text, read_sketch, sketch_csv

FIRST = EXAMPLES[OPENING]()
N = len(FIRST.names)
RELEASED = Path(__file__).parents[1] / "released" / "sandbox.csv"
AFTER_A_FRAME = """async (board) => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    return board.shown;
}"""
COLOUR = "(element) => getComputedStyle(element).color"


class Board:
    BUTTONS = ("Start from", "Open CSV", "Save CSV", "Link", "Send to Play")

    def __init__(self, page, address="/sandbox", points=N):
        page.goto(address)
        self.page = page
        self.root = page.get_by_test_id("ipviz-board")
        self.canvas = self.root.get_by_role("application")
        self.sentence = page.get_by_test_id("ipviz-board-sentence")
        self.expect_points(points)
        # These arrive in their own time, and push the board down.
        for name in self.BUTTONS:
            expect(self.button(name)).to_be_visible()

    def expect_points(self, count):
        expect(self.root).to_have_attribute("data-points", str(count))

    def button(self, name):
        return self.page.get_by_role("button", name=name).last

    def sketch(self):
        """The scene on show, once its envy and verdict have been checked against the audit."""
        shown = self.root.evaluate(AFTER_A_FRAME)
        sketch, found = Sketch.from_json(json.dumps(shown["sketch"])), shown["audit"]
        truth = sketch.audit()
        for figure in ("own", "other", "violation"):
            assert [each[figure] for each in found["envy"]] == pytest.approx(getattr(truth, figure))
        assert sorted(found["envious"]) == np.flatnonzero(truth.envious).tolist()
        envied = [sketch.clusters[found["envy"][point]["envied"]] for point in found["envious"]]
        assert envied == truth.envied[found["envious"]].tolist()
        assert found["worst"] == pytest.approx(truth.max_violation)
        if sketch.aggregate == "mean":
            assert found["potential"] == pytest.approx(truth.potential)
        tone, headline = verdict_on(truth).tone, verdict_on(truth).headline
        verdict = self.page.get_by_test_id("ipviz-verdict")
        assert verdict.inner_text() == f"{'✓ ' * (tone == 'good')}{headline}"
        assert verdict.get_attribute("data-tone") == tone
        return sketch

    def spot(self, place):
        view, box = self.root.evaluate(AFTER_A_FRAME)["view"], self.canvas.bounding_box()
        scale = box["width"] / (view["right"] - view["left"])
        x, y = (place[0] - view["left"]) * scale, (view["top"] - place[1]) * scale
        return float(box["x"] + x), float(box["y"] + y)

    def sweep(self, start, end, *, release=True):
        self.page.mouse.move(*self.spot(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.spot(end), steps=4)
        if release:
            self.page.mouse.up()

    def upload(self, content, name="scene.csv"):
        self.button("Open CSV").click()
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        self.page.locator("input[type=file]").set_input_files(file)

    def open(self, sketch):
        self.upload(sketch_csv(sketch))
        self.expect_points(len(sketch.names))

    def link(self):
        """The address, once it holds the drawing on show."""
        expect(self.page).to_have_url(re.compile(f"drawing={re.escape(link_text(self.sketch()))}"))
        return self.page.url

    def start_from(self, title):
        self.button("Start from").click()
        self.page.get_by_role("menuitem", name=title).click()


@pytest.fixture
def board(page):
    return Board(page)


def test_opens_first_on_a_fresh_server_and_fits_the_screen(new_page, fresh_server):
    board = Board(new_page(color_scheme="dark"), f"{fresh_server().url}/sandbox")
    envious = board.sketch().audit().n_envious
    assert envious > 1
    expect(board.page.get_by_test_id("ipviz-verdict")).to_contain_text(f"{envious} of {N} points")
    card = board.page.get_by_test_id("ipviz-point")
    expect(card).to_contain_text(f"And {envious - card.get_by_role('button').count()} more.")
    for width, height in ((1366, 768), (1366, 650), (1024, 768)):
        board.page.set_viewport_size({"width": width, "height": height})
        expect(board.root).to_be_in_viewport(ratio=0.999)


def test_the_mouse_drags_adds_recolours_and_deletes_and_envy_follows_at_once(board):
    point = int(np.flatnonzero(FIRST.codes == 0)[0])
    target = FIRST.points[FIRST.codes == 1].mean(axis=0)
    board.sweep(FIRST.points[point], target, release=False)
    during = board.sketch()
    assert during.points[point] == pytest.approx(target, abs=0.05)
    assert during.audit().envious[point]
    assert not FIRST.audit().envious[point]
    expect(board.page.get_by_test_id("ipviz-point")).to_contain_text("envies cluster 1")
    board.page.mouse.up()
    board.button("Undo").click()
    assert board.sketch().to_json() == FIRST.to_json()
    board.button("Redo").click()
    assert board.sketch().to_json() == during.to_json()
    board.button("Undo").click()

    mouse, place = board.page.mouse, (1.5, 4.5)
    board.button("New cluster").click()
    mouse.click(*board.spot(place))
    added = board.sketch()
    assert (added.points[N].tolist(), added.codes[N]) == (pytest.approx(place, abs=0.05), 3)

    board.button("Draw in cluster 1").click()
    board.button("Recolour").click()
    board.sweep((place[0] - 0.5, place[1]), (place[0] + 0.5, place[1]))
    assert board.sketch().codes.tolist() == [*FIRST.codes, 1]
    board.button("Erase").click()
    mouse.click(*board.spot(place))
    assert board.sketch().names == FIRST.names
    board.button("Spray").click()
    board.sweep((1, 4), (3, 4))
    assert set(board.sketch().codes[N:]) == {1}
    board.button("Undo").click()
    board.expect_points(N)


def test_the_keyboard_alone_does_it_all(board):
    def press(*keys):
        for key in keys:
            board.page.keyboard.press(key)
        return board.sketch()

    added = press("2", "a", "Shift+ArrowLeft", "a")
    assert added.codes[N:].tolist() == [2, 2]
    assert added.points[N + 1, 0] < added.points[N, 0]
    edited = press("p", "ArrowUp", "0")
    assert edited.points[-1, 1] > added.points[-1, 1]
    assert edited.codes[-1] == 0
    assert len(press("Delete").names) == N + 1
    assert press(*["Control+z"] * 5).to_json() == FIRST.to_json()
    worst = FIRST.audit().violation.argmax()
    assert np.flatnonzero(press("e", "g").codes != FIRST.codes).tolist() == [worst]


def test_touch_adds_and_drags_on_a_tablet(new_page, server):
    size = {"width": 820, "height": 1180}
    page = new_page(base_url=server.url, viewport=size, has_touch=True, reduced_motion="reduce")
    board = Board(page)
    page.touchscreen.tap(*board.spot((1.5, 4.5)))
    board.expect_points(N + 1)
    screen = page.context.new_cdp_session(page)
    for kind, place in (("touchStart", (1.5, 4.5)), ("touchMove", (4, 4)), ("touchMove", (9, 1))):
        finger = dict(zip("xy", board.spot(place), strict=True))
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(board.sentence).to_contain_text("It envies cluster 1")
    assert board.sketch().points[N] == pytest.approx((9, 1), abs=0.1)
    assert page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_moving_envious_points_is_local_search_and_stops_at_a_cycle(board):
    audit = FIRST.audit()
    point = int(np.flatnonzero(audit.envious)[-1])
    board.page.mouse.click(*board.spot(FIRST.points[point]))
    silhouette = board.page.get_by_test_id("ipviz-silhouette")
    assert float(silhouette.inner_text()) == pytest.approx(1 / audit.violation[point] - 1, rel=0.01)
    bars = board.root.locator("[data-distance]").evaluate_all("all => all.map(e => e.dataset)")
    shown = [float(bar["distance"]) for bar in bars[:2]]
    assert shown == pytest.approx([audit.own[point], audit.other[point]])
    board.button(f"Move to {audit.envied[point]}").click()
    assert board.sketch().labels[point] == audit.envied[point]
    board.button("Undo").click()

    run = ipviz.cluster(FIRST.points, 3, algorithm="local-search", alpha=1, init=FIRST.codes)
    board.button("Move the most envious point").click()
    assert (board.sketch().codes == run.labels_at(1)).all()
    board.button("Keep moving").click()
    expect(board.page.get_by_test_id("ipviz-verdict")).to_contain_text("Stable")
    assert (board.sketch().codes == run.labels).all()

    board.start_from("No way out")
    board.expect_points(4)
    board.button("Keep moving").click()
    expect(board.sentence).to_contain_text("4 moves ago: a cycle")
    expect(board.button("Keep moving")).to_be_visible()
    for _ in range(5):
        board.page.keyboard.press("Control+z")
    assert (board.sketch().codes == run.labels).all()


def test_the_verdict_is_pythons_and_green_means_no_envy_at_alpha_one(board):
    verdict = board.page.get_by_test_id("ipviz-verdict")
    board.start_from("Far relations")
    board.expect_points(12)
    for aggregate, alpha, tone in (
        ("max", "3", "neutral"),
        ("max", "1.2", "bad"),
        ("median", "1.5", "good"),
        ("mean", "1.5", "neutral"),
        ("mean", "1", "bad"),
    ):
        board.root.get_by_role("button", name=aggregate, exact=True).click()
        board.root.get_by_role("slider").fill(alpha)
        no_envy = replace(board.sketch(), alpha=1).audit().n_envious == 0
        red, green, blue = map(int, re.findall(r"\d+", verdict.evaluate(COLOUR))[:3])
        assert (green > max(red, blue)) == no_envy == (tone == "good")
        expect(verdict).to_have_attribute("data-tone", tone)
    board.open(Sketch.of("one", [(0, 0), (1, 1)], [0, 0]))
    assert board.sketch().codes.tolist() == [0, 0]

    # Ties, twins and points that are alone.
    rng = np.random.default_rng(0)
    points = [*rng.integers(4, size=(24, 2)), (9, 9), (9, 9), (9, 9), (0, 0), (7, 0)]
    board.open(Sketch.of("grid", points, [*rng.integers(2, size=24), 3, 3, 0, 4, 5]))
    for aggregate in reversed(AGGREGATES):
        board.root.get_by_role("button", name=aggregate, exact=True).click()
        assert board.sketch().aggregate == aggregate
    assert board.sketch().audit().max_violation == np.inf
    strict = board.sketch().audit().n_envious
    board.root.get_by_role("slider").fill("2")
    assert board.sketch().audit().n_envious < strict


def wrongly_shaded(board, aggregate):
    board.root.get_by_role("button", name=aggregate, exact=True).click()
    view = board.root.evaluate(AFTER_A_FRAME)["view"]
    shading = board.page.get_by_test_id("ipviz-map")
    expect(shading).to_have_attribute("data-fine", "true")
    shares = np.random.default_rng(0).uniform(size=(150, 2))
    colours = shading.evaluate(
        """(map, shares) => shares.map(([x, y]) => [...map.getContext("2d")
            .getImageData(x * map.width, y * map.height, 1, 1).data.slice(0, 3)])""",
        shares.tolist(),
    )
    corner, size = (
        (view["left"], view["top"]),
        (view["right"] - view["left"], view["bottom"] - view["top"]),
    )
    wrong = 0
    for place, colour in zip(corner + shares * size, colours, strict=True):
        audit = ipviz.audit([*FIRST.points, place], [*FIRST.codes, 9], aggregate=aggregate)
        wrong += f"#{bytes(colour).hex()}" != COLOURS[audit.envied[-1]]
    return wrong


def test_the_map_shows_the_cluster_that_a_newcomer_would_prefer(board):
    # A pixel on a border may go either way.
    assert wrongly_shaded(board, "mean") <= 1
    assert wrongly_shaded(board, "min") <= 1
    board.page.keyboard.press("b")
    expect(board.page.get_by_test_id("ipviz-map")).to_be_hidden()


def test_saved_drawings_open_again_and_a_bad_file_loses_nothing(board):
    names = ["<img src=x>", "**bold**", "=1+1"]
    odd = replace(
        Sketch.of("odd", [(0, 0), (5, 0), (6, 1)], ["<i>", "<i>", "_b_"], names), alpha=1.5
    )
    board.open(odd)
    expect(board.page.get_by_test_id("ipviz-point")).to_contain_text("**bold** envies_b_")
    board.sweep((0, 0), (1, 1))
    expect(board.page.get_by_test_id("ipviz-point")).to_contain_text("<img src=x> envies")
    edited = board.sketch()
    content = download_from(board.button("Save CSV")).read_bytes()
    assert read_sketch(content, "scene")[0].to_json() == replace(edited, private=False).to_json()

    board.start_from("An empty board")
    board.expect_points(0)
    expect(board.button("Save CSV")).to_be_disabled()
    board.upload(content)
    board.expect_points(3)
    assert board.sketch().to_json() == edited.to_json()

    old = read_sketch(RELEASED.read_bytes(), "scene")[0]
    board.upload(RELEASED.read_bytes())
    board.expect_points(len(old.names))
    board.upload(b"a,b,c\n1.5,2,3\n4,5.5,7\n9,1,0.5\n", "wide.csv")
    expect(board.page.get_by_test_id("stAlert")).to_contain_text("wide.csv was not opened")
    expect(board.page.get_by_test_id("stAlert")).to_contain_text("'x' and 'y'")
    assert board.sketch().to_json() == replace(old, private=True).to_json()


def test_a_drawing_travels_in_its_link_and_a_damaged_one_loses_nothing(board, new_page):
    board.page.keyboard.press("a")
    link = board.link()
    guest = Board(new_page(viewport={"width": 390, "height": 844}), link, N + 1)
    assert guest.sketch().to_json() == board.sketch().to_json()
    assert guest.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")
    place = guest.button("Keep moving").bounding_box()
    guest.page.keyboard.press("e")
    expect(guest.page.get_by_test_id("ipviz-point").get_by_role("heading")).to_be_in_viewport()
    assert guest.button("Keep moving").bounding_box() == place
    guest.page.keyboard.press("n")
    guest.page.keyboard.press("Delete")
    guest.link()
    edited = guest.sketch()
    assert edited.names != FIRST.names
    guest.page.goto(link[:-9])
    expect(guest.page.get_by_test_id("stAlert")).to_contain_text("It is damaged")
    guest.expect_points(N)
    assert guest.sketch().to_json() == edited.to_json()


def test_a_file_goes_into_the_link_only_when_asked(board):
    board.page.keyboard.press("a")
    board.link()
    board.open(Sketch.of("salaries", [(0, 0), (5, 0), (6, 1)], [0, 0, 1]))
    expect(board.page).not_to_have_url(re.compile("drawing"))
    board.page.reload()
    board.expect_points(3)
    board.canvas.press("a")
    board.expect_points(4)
    board.button("Link").click()
    expect(board.button("Put them in the link")).to_be_visible()
    assert "drawing" not in board.page.url
    board.button("Put them in the link").click()
    expect(board.page).to_have_url(re.compile("drawing"))
    expect(board.page.get_by_role("textbox", name="Link")).to_have_value(board.link())


def test_a_full_board_says_so(board):
    points = np.random.default_rng(0).normal(size=(MOST_POINTS, 2))
    board.open(Sketch.of("full", points, np.arange(MOST_POINTS) % 10))
    board.canvas.press("a")
    expect(board.sentence).to_contain_text("The board is full")
    board.button("Link").click()
    expect(board.page.get_by_text("too large for a link")).to_be_visible()
    expect(board.button("New cluster")).to_be_disabled()
    assert len(board.sketch().names) == MOST_POINTS


def test_the_scene_goes_to_play_and_survives_the_trip_and_a_reload(board):
    page = board.page
    page.mouse.click(*board.spot((9, 1)))
    edited = board.sketch()
    board.button("Send to Play").click()
    expect(page.get_by_test_id("ipviz-sentence")).to_contain_text(f"given clustering of {N + 1}")
    expect(page).to_have_url(re.compile(r"/\?scene=own$"))
    page.go_back()
    board.expect_points(N + 1)
    page.go_forward()
    expect(page.get_by_test_id("ipviz-sentence")).to_contain_text(f"given clustering of {N + 1}")
    page.get_by_role("link", name="Sandbox").click()
    board.expect_points(N + 1)
    assert board.sketch().to_json() == edited.to_json()
    board.button("Undo").click()
    board.expect_points(N)
    board.start_from("The step on show in Play")
    board.expect_points(N + 1)
    page.reload()
    board.expect_points(N + 1)
    with page.expect_download() as download:
        page.keyboard.press("a")
        board.button("Save CSV").click()
    assert len(read_sketch(download.value.path().read_bytes(), "")[0].names) == N + 2


def test_rows_left_out_keep_their_warning_and_withhold_the_green(board):
    board.upload(b"x,y,group\n0,0,a\n1,,a\n1,1,a\n9,8,b\n8,8,b\n")
    board.expect_points(4)
    board.canvas.press("a")
    board.button("Undo").click()
    board.page.reload()
    expect(board.page.get_by_test_id("stAlert")).to_contain_text("Left out 1 row of 5 (line 3)")
    verdict = board.page.get_by_test_id("ipviz-verdict")
    expect(verdict).to_have_text("No envy here, but 1 row was left out")
    expect(verdict).to_have_attribute("data-tone", "neutral")
    board.button("Dismiss").click()
    expect(board.page.get_by_test_id("stAlert")).to_have_count(0)


def test_someone_elses_link_does_not_displace_the_visitors_own_drawing(board):
    def new_tab(address="/sandbox", points=N + 1):
        return Board(board.page.context.new_page(), address, points)

    board.page.keyboard.press("a")
    board.link()
    theirs = new_tab(f"/sandbox?drawing={link_text(EXAMPLES['Six points']())}", 6)
    assert new_tab().sketch().to_json() == board.sketch().to_json()
    theirs.canvas.press("a")
    theirs.link()
    later = new_tab(points=7)
    later.button("Undo").click()
    assert later.sketch().to_json() == board.sketch().to_json()
