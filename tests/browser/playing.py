"""What the tests of the player do again and again."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.browsing import download_from
from ipviz.figures.projections import project
from ipviz.run import trace_of
from ipviz.stability.timeline import envy_timeline
from ipviz.viewer.player.recording import build_recording
from ipviz.viewer.player.replay import replay_html

GREEN = "[data-tone=good]"


def player(page):
    return page.get_by_test_id("ipviz-player")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def ready(page):
    """Wait for the first picture, with its curves."""
    charts = page.locator(".ipviz-cursor, .ipviz-branch")
    expect(charts.filter(visible=True).first).to_be_visible()
    return page


def visit(page, query=""):
    page.goto(f"/{query}")
    return ready(page)


def expect_step(page, step):
    expect(player(page)).to_have_attribute("data-step", str(step))


def shown_step(page):
    return int(player(page).get_attribute("data-step"))


def go_to(page, step):
    page.get_by_role("slider", name="Step").fill(str(step))
    expect_step(page, step)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=isinstance(option, str)).click()


def enter(page, label, value):
    field = page.get_by_role("spinbutton", name=label)
    if page.context.browser.browser_type.name == "firefox":
        # There, Playwright's `fill` adds to the old number instead of replacing it.
        field.press("ControlOrMeta+a")
        field.press_sequentially(str(value))
    else:
        field.fill(str(value))
    field.press("Enter")


def download(page, name):
    """The path of a file from the Download menu, which must be open."""
    return download_from(page.get_by_role("button", name=name).last)


def picture(page):
    return page.locator(".ipviz-picture > canvas")


def pixels(page):
    """The picture, once the next frame has been drawn."""
    page.evaluate("() => new Promise(requestAnimationFrame)")
    return picture(page).evaluate("canvas => canvas.toDataURL()")


def margin_of(box, n_points):
    """The room that a picture leaves around its points, in pixels, of which an em has 15."""
    return min(15 * (3 if n_points <= 30 else 2.2), min(box["width"], box["height"]) / 7)


def place_of(page, xy, row):
    """Where on the canvas a point is drawn, before any zoom."""
    box = picture(page).bounding_box()
    size = np.array([box["width"], box["height"]])
    scale = ((size - 2 * margin_of(box, len(xy))) / np.ptp(xy, axis=0)).min()
    offset = (xy[row] - (xy.min(axis=0) + xy.max(axis=0)) / 2) * scale
    return {"x": size[0] / 2 + offset[0], "y": size[1] / 2 - offset[1]}


def listed_distances(page):
    """Cluster -> distance, from the explanation of the selected point."""
    rows = page.locator("[data-distance]")
    expect(rows.first).to_be_attached()
    found = rows.evaluate_all("rows => rows.map(r => [r.dataset.cluster, r.dataset.distance])")
    return {int(cluster): float(distance) for cluster, distance in found}


def open_replay(page, folder, dataset, run, *, step=0, point=None, **options):
    projection = project(dataset)
    scene = build_recording(
        dataset, run, projection, envy_timeline(trace_of(run), projection.rows), **options
    )
    path = folder / f"{scene.id}-{step}-{point}.html"
    path.write_bytes(replay_html(scene, step, point))
    page.goto(path.as_uri())
    expect_step(page, step)
    return page
