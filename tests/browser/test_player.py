"""The player by itself, in replays opened from disk with the network off."""

import dataclasses
import io
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect
from scipy.spatial.distance import pdist, squareform

import ipviz
from ipviz import wording
from ipviz.course.lesson import Replay
from ipviz.course.lessons import LESSONS
from ipviz.datasets import Recipe
from ipviz.figures import palette
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS
from ipviz.job.search import run_search
from ipviz.job.settings import Settings
from ipviz.run import trace_of
from ipviz.tables import Dataset
from tests.browser import playing
from tests.browser.playing import button, expect_step, go_to, picture, pixels, player, ready

DATA = OPENING_RECIPE.build()
RUN = run_search(DATA, OPENING_SETTINGS)
KINDS = [step.kind for step in RUN.steps]
LAST = len(KINDS) - 1
PHONE = {"width": 390, "height": 844}


@pytest.fixture
def replay(new_page, tmp_path):
    def show(dataset=DATA, run=RUN, *, motion="reduce", **options):
        page = new_page(offline=True, reduced_motion=motion)
        return playing.open_replay(page, tmp_path, dataset, run, **options)

    return show


def colours_near(page, place, reach):
    image = np.array(Image.open(io.BytesIO(picture(page).screenshot())).convert("RGB"), dtype=int)
    x, y = round(place["x"]), round(place["y"])
    patch = image[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3)
    gaps = {c: np.abs(patch - ImageColor.getrgb(palette.colour(c))).max(axis=1) for c in range(3)}
    return {cluster for cluster, gap in gaps.items() if gap.min() < 25}


def test_every_panel_follows_the_step_forwards_and_backwards(replay):
    page = ready(replay())
    for step in (LAST, 40, KINDS.index("merge"), 0):
        go_to(page, step)
        labels = RUN.labels_at(step)
        audit = ipviz.audit(DATA.X, labels)
        expect(page.get_by_test_id("ipviz-sentence")).to_have_text(
            RUN.steps[step].describe(DATA.names)
        )
        expect(page.locator(".ipviz-chart output")).to_have_text(
            [
                wording.number(audit.potential),
                wording.ratio(audit.max_violation),
                str(audit.n_envious),
            ]
        )
        state = page.get_by_test_id("ipviz-state")
        expect(state).to_contain_text(f"{audit.n_envious} of 180" if step < LAST else "Stable")
        expect(page.get_by_test_id("ipviz-outcome")).to_contain_text(
            "The run takes" if step < LAST else "no point is envious"
        )
        expect(page.locator(playing.GREEN)).to_have_count(2 * (step == LAST))
        sizes = np.bincount(labels, minlength=OPENING_SETTINGS.k)
        expect(page.locator(".ipviz-legend small")).to_have_text([f"({n})" for n in sizes])
        line = trace_of(RUN).script.pseudocode[RUN.steps[step]._line].strip()
        expect(page.locator("[aria-current=step]")).to_have_text(line)


def test_keys_and_buttons_move_through_the_run(replay):
    page = replay()
    merge = KINDS.index("merge")
    for key, step in [
        ("ArrowRight", 1),
        ("Shift+ArrowRight", 11),
        ("PageUp", 10),
        ("n", merge),
        ("n", merge + 1),
        ("p", merge),
        ("End", LAST),
        ("ArrowLeft", LAST - 1),
        ("Home", 0),
    ]:
        page.keyboard.press(key)
        expect_step(page, step)
    for name, step in [("Next step", 1), ("Previous step", 0), ("Next merge or split", merge)]:
        button(page, name).click()
        expect_step(page, step)
    page.keyboard.press("]")
    expect(page.get_by_label("Speed")).to_have_value("20")
    page.keyboard.press("Space")
    expect(button(page, "Pause")).to_be_visible()
    expect_step(page, LAST)
    expect(button(page, "Play")).to_be_visible()


def test_marks_on_the_curve_appear_at_their_step(replay):
    page = ready(replay(step=KINDS.index("merge") - 1))
    marks = page.locator("[data-chart=potential] .ipviz-paper > .ipviz-mark:visible")
    for count in range(3):
        expect(marks).to_have_count(count)
        page.keyboard.press("ArrowRight")


def test_an_envious_point_wears_the_colour_it_envies_until_it_moves(replay):
    X = np.array([[0, 0], [0, 2], [1, 5], [8, 0], [9, 3], [9, 6], [7, 5.0]])
    dataset = Dataset.from_points(X, labels=[0, 0, 0, 1, 1, 1, 0])
    page = replay(dataset, run_search(dataset, Settings(k=2, start="labels")))
    stray, content = (playing.place_of(page, X, row) for row in (6, 0))
    assert colours_near(page, stray, 2) == colours_near(page, content, 18) == {0}
    assert colours_near(page, stray, 18) == {0, 1}
    go_to(page, 1)
    assert colours_near(page, stray, 18) == {1}


def test_clicking_a_point_explains_it_at_each_step(replay):
    page = replay(step=30)
    row = RUN.steps[31].details["point"]
    picture(page).click(position=playing.place_of(page, DATA.X, row))
    explanation = page.get_by_test_id("ipviz-explanation")
    expect(explanation).to_contain_text(
        f"Point {row + 1} envies cluster {RUN.steps[31].targets[0]}"
    )
    expect(explanation).to_contain_text(wording.ratio(RUN.steps[31].details["violation"]))
    page.keyboard.press("End")
    expect(explanation).to_contain_text("envies no cluster")
    page.keyboard.press("Escape")
    expect(explanation).to_be_hidden()


@pytest.mark.parametrize(
    ("metric", "aggregate"),
    [
        ("manhattan", "max"),
        ("chebyshev", "min"),
        ("haversine", "mean"),
        ("precomputed", "median"),
    ],
)
def test_the_browser_measures_what_the_audit_does(replay, metric, aggregate):
    rng = np.random.default_rng(3)
    X = rng.uniform(-1, 1, (30, 2))
    X[7] = X[3]
    labels, weights = np.arange(30) % 3, rng.integers(1, 4, 30).astype(float)
    dataset = dataclasses.replace(
        Dataset.from_points(X, labels=labels),
        X=squareform(pdist(X)) if metric == "precomputed" else X,
        metric=metric,
        weights=weights,
    )
    options = {"metric": metric, "aggregate": aggregate, "sample_weight": weights}
    run = ipviz.cluster(dataset.X, 3, init=labels, max_steps=1, **options)
    start = run.labels_at(0)
    audit = ipviz.audit(dataset.X, start, **options)
    page = replay(dataset, run)
    assert audit.n_envious > 3
    for row in np.flatnonzero(audit.envious)[:8]:
        page.keyboard.press("e")
        expect(page.get_by_test_id("ipviz-explanation")).to_contain_text(f"Point {row + 1} envies")
        distances = playing.listed_distances(page)
        assert distances.pop(start[row]) == pytest.approx(audit.own[row], rel=1e-9)
        assert min(distances.values()) == pytest.approx(audit.other[row], rel=1e-9)


def test_zoom_is_kept_while_stepping(replay):
    page = replay(step=5)
    whole = pixels(page)
    page.keyboard.press("+")
    zoomed = pixels(page)
    go_to(page, 6)
    go_to(page, 5)
    assert whole != zoomed == pixels(page)
    page.keyboard.press("0")
    assert pixels(page) == whole


@pytest.mark.parametrize(("motion", "animated"), [("reduce", False), ("no-preference", True)])
def test_a_move_is_animated_unless_motion_is_reduced(replay, motion, animated):
    page = ready(replay(motion=motion))
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    page.keyboard.press("ArrowRight")
    frames = set()
    for _ in range(3):
        page.clock.run_for(50)
        frames.add(picture(page).evaluate("canvas => canvas.toDataURL()"))
    assert (len(frames) > 1) == animated


def test_the_inset_tells_apart_points_that_single_precision_would_not(replay):
    X = np.array([[8, 8], [8 + 1e-8, 8], [8, 8 + 1e-8], [0, 0], [1, 0]])
    dataset = Dataset.from_points(X)
    page = replay(dataset, run_search(dataset, Settings(k=2)), magnify=[0, 1, 2])
    inset = page.locator(".ipviz-inset canvas")
    box = inset.bounding_box()
    reach = box["height"] / 2 - playing.margin_of(box, len(X))
    for name, right, down in (("Point 1", -1, 1), ("Point 2", 1, 1), ("Point 3", -1, -1)):
        x, y = box["width"] / 2 + right * reach, box["height"] / 2 + down * reach
        inset.click(position={"x": x, "y": y})
        expect(page.get_by_test_id("ipviz-explanation")).to_contain_text(name)


def test_piled_up_points_are_fanned_out_so_that_each_can_be_picked(replay):
    X = np.array([[5 + 1e-7, 5], [5, 5], [0, 0], [10, 10]])
    dataset = Dataset.from_points(X)
    page = replay(dataset, run_search(dataset, Settings(k=2)))
    spot = playing.place_of(page, X, 1)
    for name, right in (("Point 1", 20), ("Point 2", -20)):
        picture(page).click(position={"x": spot["x"] + right, "y": spot["y"]})
        expect(page.get_by_test_id("ipviz-explanation")).to_contain_text(name)


def test_a_run_starts_slowly_and_gathers_speed(replay):
    page = ready(replay())
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    page.keyboard.press("Space")
    page.clock.run_for(2500)
    assert playing.shown_step(page) == 1
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Space")
    page.clock.run_for(1000)
    assert playing.shown_step(page) >= 19


def test_without_spoilers_the_outcome_waits_for_the_last_step(replay):
    page = ready(replay(spoilers=False))
    expect(page.get_by_test_id("ipviz-outcome")).to_be_hidden()
    expect(page.locator(".ipviz-preview")).to_have_count(0)
    go_to(page, LAST)
    expect(page.get_by_test_id("ipviz-outcome")).to_be_visible()


def test_markup_in_names_stays_text(replay):
    name, cluster, title = "</script><b>Ann</b> {a}", "<i>x</i> &amp;", "</title><u>T</u><!--"
    dataset = Dataset.from_points(
        [0, 1, 9, 10], title=title, names=["a", "b", name, "d"], labels=["y", "y", "y", cluster]
    )
    page = replay(dataset, run_search(dataset, Settings(k=2, start="labels")), step=1, point=2)
    expect(page).to_have_title(f"{title} · ipviz replay")
    expect(page.get_by_role("heading", level=2)).to_have_text(title)
    for panel in ("ipviz-sentence", "ipviz-explanation"):
        expect(page.get_by_test_id(panel)).to_contain_text(name)
    expect(page.locator(".ipviz-legend")).to_contain_text(cluster)


def test_the_step_is_saved_as_a_sharp_png(replay):
    page = replay(step=7)
    with page.expect_download() as saved:
        button(page, "Save this step as PNG").click()
    image = Image.open(saved.value.path())
    assert (saved.value.suggested_filename, image.format) == ("ipviz-step-7.png", "PNG")
    assert image.width == pytest.approx(2 * picture(page).bounding_box()["width"], abs=2)
    assert len(image.getcolors(1 << 20)) > 100


def test_presenting_fills_the_screen_with_larger_type(replay):
    page = replay()
    expect(player(page)).to_have_css("font-size", "15px")
    page.keyboard.press("f")
    expect(page.locator(".ipviz-player:fullscreen")).to_have_css(
        "font-size", re.compile(r"^(19|2)")
    )
    expect(button(page, "Play")).to_be_in_viewport(ratio=1)


def test_the_tree_has_the_colours_and_cuts_of_each_step(replay):
    dataset = Recipe("blobs", n=60, centres=4, noise=0.05).build()
    run = run_search(dataset, Settings(k=4, algorithm="separated"))
    page = ready(replay(dataset, run))
    tree = page.locator("[data-chart=tree]")
    exhibit = trace_of(run).exhibits["tree"]
    for beta in exhibit.beta[exhibit.chosen]:
        expect(tree).to_contain_text(wording.ratio(beta))
    for step in range(4):
        go_to(page, step)
        expect(tree.locator(".ipviz-cut")).to_have_count(step)
        branches = tree.locator(".ipviz-branch[color]")
        colours = branches.evaluate_all("all => all.map(each => each.getAttribute('color'))")
        assert set(colours) == {palette.colour(label) for label in run.labels_at(step)}
    tree.locator(".ipviz-cut").first.hover()
    expect(tree.locator(".ipviz-tooltip")).to_contain_text("60 distinct points")


def test_a_curve_is_drawn_to_its_scale_and_dragging_along_it_scrubs(replay):
    page = ready(replay(step=60))
    chart = page.locator("[data-chart=potential]")

    def centre(locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    levels = {
        float(text.text_content()): centre(text)[1] for text in chart.locator(".ipviz-level").all()
    }
    steps = {
        int(text.text_content()): centre(text)[0] for text in chart.locator(".ipviz-step").all()[1:]
    }
    across, up = (np.poly1d(np.polyfit(list(at), list(at.values()), 1)) for at in (steps, levels))
    expected = across(60), up(RUN.steps[60].potential)
    assert centre(chart.locator(".ipviz-cursor")) == pytest.approx(expected, abs=1.5)
    page.mouse.move(*expected)
    page.mouse.down()
    page.mouse.move(across(110), expected[1])
    expect(player(page)).to_have_attribute("data-step", re.compile("109|110|111"))


def test_a_long_curve_keeps_its_spike_and_marks_a_replayed_searchs_faults(replay):
    X = np.array([[0.0], [1], [2], [10], [11], [12]])
    good, bad = [0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 1]
    run = ipviz.replay(X, [good] * 1234 + [bad] + [good] * 1000)
    page = ready(replay(Dataset.from_points(X), run, step=1233))
    chart = page.locator("[data-chart=potential]")
    marks = chart.locator(".ipviz-paper > .ipviz-mark:visible")
    expect(marks).to_have_count(0)
    go_to(page, 1234)
    expect(marks).to_have_count(2)
    expect(chart.locator(".ipviz-key")).to_have_text("point not enviouspotential rose")
    line, cursor = (chart.locator(part).last for part in (".ipviz-line", ".ipviz-cursor"))
    assert line.get_attribute("d").count("L") < 800
    assert 0 < line.bounding_box()["y"] + 6 - cursor.bounding_box()["y"] < 12


def test_a_replay_opens_at_the_step_in_its_address_and_fits_a_slide(replay, tmp_path):
    page = replay(step=3)
    address = page.url
    for asked, step in (("40", 40), ("99999", LAST), ("-2", LAST - 1), ("x", 3)):
        page.goto("about:blank")
        page.goto(f"{address}#step={asked}")
        expect_step(page, step)
    page.goto(f"{address}#step=7")
    expect_step(page, 7)
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url(f"{address}#step=8")

    slide = tmp_path / "slide.html"
    sizes = [(960, 540), (640, 360), (800, 300), (500, 600)]
    frame = '<iframe src="{}#step=5" width={} height={}></iframe>'
    slide.write_text("".join(frame.format(address, *size) for size in sizes))
    page.goto(slide.as_uri())
    for framed in page.locator("iframe").all():
        framed.scroll_into_view_if_needed()
        expect_step(ready(framed.content_frame), 5)
        assert framed.content_frame.locator("html").evaluate(
            "root => root.scrollHeight <= innerHeight && root.scrollWidth <= innerWidth"
        )


def test_a_phone_has_a_wide_slider_the_landmarks_and_a_window_to_present_in(new_page, tmp_path):
    page = new_page(viewport=PHONE, color_scheme="dark")
    page.add_init_script(
        "delete Element.prototype.requestFullscreen; delete Document.prototype.fullscreenEnabled"
    )
    playing.open_replay(page, tmp_path, DATA, RUN)
    assert page.get_by_role("slider").bounding_box()["width"] > 300
    button(page, "Next merge or split").click()
    expect_step(page, KINDS.index("merge"))

    fill = button(page, "Play").evaluate("button => getComputedStyle(button).backgroundColor")
    channels = np.array(ImageColor.getrgb(fill)) / 255
    luminance = ((channels + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]
    assert 1.05 / (luminance + 0.05) >= 4.5

    window = {"x": 0, "y": 0, **PHONE}
    button(page, "Present full screen").click()
    assert player(page).bounding_box() == window
    button(page, "Present full screen").click()
    assert player(page).bounding_box() != window


def test_esc_takes_the_keys_back_from_the_speed_menu(replay):
    page = replay()
    page.get_by_label("Speed").focus()
    for key in ("ArrowDown", "ArrowDown", "Escape", "ArrowRight"):
        page.keyboard.press(key)
    expect_step(page, 1)
    expect(page.get_by_label("Speed")).to_have_value("1")


@pytest.mark.parametrize("lesson", ["merge-split", "epochs", "separated"])
def test_labels_on_a_phone_avoid_all_else_and_name_the_point_that_moves(new_page, tmp_path, lesson):
    shown = next(each for each in LESSONS[lesson].build().exhibits if isinstance(each, Replay))
    page = new_page(viewport=PHONE, reduced_motion="reduce")
    page.add_init_script(path=Path(__file__).with_name("canvas_spy.js"))
    playing.open_replay(page, tmp_path, shown.dataset, shown.run)
    for index, step in enumerate(shown.run.steps):
        go_to(page, index)
        assert picture(page).evaluate("canvas => collisions(canvas)") == []
        written = picture(page).evaluate("canvas => canvas.drawn.texts.map(each => each.text)")
        assert "x →" in written
        if "point" in step.details:
            assert shown.dataset.names[step.details["point"]] in written
