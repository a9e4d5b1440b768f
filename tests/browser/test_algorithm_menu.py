"""Whatever is picked on Play, something happens, and green is shown only where nobody envies."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from ipviz.algorithms.registry import ALGORITHMS, find
from ipviz.app.state import links
from ipviz.job.presets import PRESETS, presets_for
from ipviz.job.search import run_search
from tests.browser.playing import GREEN, button, expect_step, go_to, player, ready, visit

pytestmark = pytest.mark.slow

TITLES = {entry.name: entry.title for entry in ALGORITHMS}
# What each scene's description promises. Every line of pseudocode must light up in some scene.
PROMISED = {
    "regroup": {"move", "merge", "split"},
    "uneven": {"merge", "split"},
    "restless": {"nudge", "restart"},
    "median-restless": {"nudge", "restart"},
    "strays": {"move"},
    "median-strays": {"move"},
    "long-edges": {"move"},
    "shared-spot": {"merge", "split"},
    "median-spot": {"merge", "split"},
    "epochs": {"epoch", "refresh", "merge", "split", "move"},
    "islands": {"split"},
    "border": {"join"},
    "street": {"slide"},
    "chains": {"split"},
    "eight-points": {"improve"},
}
# For each step, the numbers of the lines that are lit, and whether anything is green.
WATCH = """async (root) => {
  const [slider, seen] = [root.querySelector("[type=range]"), []];
  for (let step = 0; step <= Number(root.dataset.steps); step++) {
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
    const lines = [...root.querySelectorAll("[aria-label=Pseudocode] li")];
    const lit = lines.flatMap((line, i) => (line.ariaCurrent ? [i] : []));
    seen.push([lit, root.querySelector("[data-tone=good]") !== null]);
  }
  return seen;
}"""


def pick(page, name):
    menu = page.get_by_role("combobox", name="Algorithm")
    menu.fill(f"{TITLES[name]}:")
    page.get_by_role("option", name=re.compile(f"^{TITLES[name]}:")).click()
    expect(page).to_have_url(re.compile(f"algorithm={name}&"))
    expect(page.locator(".ipviz-code h3")).to_have_text(TITLES[name])


def run_on_show(page):
    """The data and the run that the address describes, once the player has them."""
    state = links.from_query(dict(parse_qsl(urlsplit(page.url).query)))
    run = run_search(state.dataset, state.settings)
    expect(player(page).get_by_role("heading", level=2)).to_have_text(state.dataset.title)
    expect(player(page)).to_have_attribute("data-steps", str(len(run.steps) - 1))
    return state.dataset, run


def count_envious(X, labels, aggregate):
    """At α = 1, from the definition."""
    measure = {"mean": np.mean, "max": np.max, "min": np.min}.get(
        aggregate, lambda values: np.quantile(values, 0.5, method="lower")
    )
    count = 0
    for point, own in enumerate(labels):
        distances = np.delete(np.linalg.norm(X - X[point], axis=1), point)
        others = np.delete(labels, point)
        to = {cluster: measure(distances[others == cluster]) for cluster in set(others)}
        count += to.get(own, 0) > min(to.values()) * (1 + 1e-9)
    return count


def expect_a_true_verdict(page, dataset, run):
    envious = count_envious(dataset.X, run.labels, run.aggregate)
    go_to(page, len(run.steps) - 1)
    words = f"{envious} of {dataset.n_points} points" if envious else "Stable"
    expect(page.get_by_test_id("ipviz-state")).to_contain_text(re.compile(f"Result.*{words}"))
    expect(page.locator(GREEN)).to_have_count(0 if envious else 2)
    return envious


def test_each_entry_plays_on_the_first_screen_and_none_earns_green_with_envy(new_page, server):
    page = visit(new_page(base_url=server.url, reduced_motion="reduce"))
    expect(page).to_have_url(re.compile("algorithm=auto"))
    first, left_envy = page.url, set()
    for name in TITLES:
        pick(page, name)
        dataset, run = run_on_show(page)
        expect_step(page, 0)
        expect(page.locator(GREEN)).to_have_count(0)
        sizes = page.locator(".ipviz-legend small")
        at_the_start = sizes.all_inner_texts()
        button(page, "Play").click()
        expect(player(page)).not_to_have_attribute("data-step", "0")
        if expect_a_true_verdict(page, dataset, run):
            left_envy.add(name)
        assert sizes.all_inner_texts() != at_the_start
        if name in ("local-search", "merge-split", "fast"):
            assert run.alpha == 1
            page.get_by_role("radio", name="guaranteed").click()
            expect(page).to_have_url(re.compile("alpha=default"))
            assert expect_a_true_verdict(page, *run_on_show(page))
        page.get_by_role("button", name="Reset").click()
        expect(page).to_have_url(first)
        expect_step(page, 0)
    assert left_envy == {"separated", "ball-carving"}


def test_an_algorithms_scenes_are_a_click_away_and_light_every_line(new_page, server):
    page = visit(new_page(base_url=server.url, reduced_motion="reduce"))
    dark = {}
    for name in TITLES:
        pick(page, name)
        for place, scene in enumerate(presets_for(name)):
            # An algorithm that cannot take the data has opened its scene by itself.
            if f"scene={scene}&" not in page.url:
                page.get_by_role("button", name="Next scene" if place else "Open its scene").click()
            expect(page).to_have_url(re.compile(f"scene={scene}&.*alpha=default"))
            expect(page.get_by_text(PRESETS[scene].watch)).to_be_visible()
            dataset, run = run_on_show(page)
            keys = list(find(name, run.aggregate).pseudocode)
            lines, greens = zip(*player(ready(page)).evaluate(WATCH), strict=True)
            lit = {keys[line] for at_a_step in lines for line in at_a_step}
            assert PROMISED[scene] <= lit, scene
            assert not any(greens[:-1])
            expect_a_true_verdict(page, dataset, run)
            dark[name, run.aggregate] = dark.get((name, run.aggregate), set(keys)) - lit
        page.get_by_role("button", name="Leave the scene").click()
        expect(page).to_have_url(re.compile("data=blobs"))
    assert not any(dark.values()), dark
    # For the max and the min, auto hands over to local search and to single linkage.
    unshown = {(e.name, e.aggregates[0]) for e in ALGORITHMS} - set(dark)
    assert unshown == {("auto", "max"), ("auto", "min")}
