"""The Compare page, in a browser."""

import numpy as np
from playwright.sync_api import expect
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score, silhouette_samples

from ipviz.datasets import Recipe
from ipviz.paths import DATA_FOLDER
from tests.browser.studying import download, enter, expect_to_fit, menu, open_tab, pick, upload

WINE = Recipe("wine").build()


def card(page, method):
    return page.locator(f".st-key-compare-card-{method}")


def cells(page, method):
    name = page.get_by_role("rowheader", name=method, exact=True)
    return page.get_by_role("row").filter(has=name).get_by_role("cell")


def test_it_opens_first_on_a_fresh_server_and_fits_the_screen(new_page, fresh_server):
    page = new_page(color_scheme="dark")
    page.goto(f"{fresh_server().url}/compare")
    expect(card(page, "auto")).to_contain_text("Stable: no point is envious")
    expect(card(page, "Ward").locator(".js-plotly-plot")).to_be_visible()
    expect_to_fit(page)
    page.set_viewport_size({"width": 820, "height": 1180})
    page.wait_for_function(
        "() => [...document.querySelectorAll('.js-plotly-plot')]"
        ".every(plot => plot.getBoundingClientRect().right <= innerWidth)"
    )


def test_the_table_and_a_download_agree_with_scikit_learn_and_open_in_inspect(page):
    page.goto("/compare?data=wine&k=3")
    open_tab(page, "Table")
    enter(page, "Clusters, k", 4)
    ward = AgglomerativeClustering(4).fit_predict(WINE.X)
    silhouettes = silhouette_samples(WINE.X, ward)
    envious = (silhouettes < 0).sum()
    expect(cells(page, "Ward").nth(4)).to_have_text(f"{silhouettes.mean():.3f}")
    expect(cells(page, "Ward").nth(1)).to_have_text(f"{envious} of 178 points are envious")

    expect(cells(page, "local-search").first).to_contain_text("1 (")
    pick(page, "Run our searches at", "their own α")
    proven = f"{2 * np.log2(178):.3g} (with a guarantee)"
    expect(cells(page, "local-search").first).to_have_text(proven)
    expect(page.get_by_text("All are judged at α = 1,")).to_be_visible()

    enter(page, "Judge all at α", 50)
    lenient = f"Meets α = 50, but {envious} of 178 points are envious at α = 1"
    expect(cells(page, "Ward").nth(1)).to_have_text(lenient)
    page.get_by_role("button", name="Methods").click()
    for method in ("separated", "ball-carving"):
        page.get_by_test_id("stPopoverBody").get_by_text(method).click()
        expect(cells(page, method).first).to_be_visible()
    page.keyboard.press("Escape")
    for method in ("Ward", "separated", "ball-carving", "local-search"):
        expect(cells(page, method).locator(".ipviz-good")).to_have_count(0)

    page.get_by_role("button", name="Download").click()
    assert adjusted_rand_score(download(page, "Ward (CSV)")["cluster"], ward) == 1
    page.keyboard.press("Escape")

    open_tab(page, "Side by side")
    card(page, "Ward").get_by_role("button", name="Inspect").click()
    expect(page.get_by_test_id("verdict")).to_contain_text(f"{envious} of 178 points are envious")
    expect(menu(page, "Data")).to_have_value("Wine")


def test_methods_that_cannot_take_a_matrix_say_why(page):
    upload(page, "ferries.csv", (DATA_FOLDER / "ferries.csv").read_text(encoding="utf-8"))
    page.get_by_role("link", name="Compare").click()
    expect(card(page, "Average-linkage")).to_be_visible()
    page.get_by_text("Cannot take this data").click()
    expect(page.get_by_text("k-means: It needs coordinates")).to_be_visible()
    expect(card(page, "k-means")).to_have_count(0)


def test_curves_across_k_for_the_chosen_methods(page):
    page.goto("/compare?data=blobs&n=40")
    open_tab(page, "Across k")
    enter(page, "k from 2 to", 4)
    curves = page.locator(".st-key-compare-silhouette .scatterlayer")
    expect(curves.locator(".point")).to_have_count(3 * 4)
    page.get_by_role("button", name="Methods").click()
    page.get_by_test_id("stPopoverBody").get_by_text("Ward").click()
    expect(curves.locator(".point")).to_have_count(3 * 3)
    page.keyboard.press("Escape")
    saved = download(page, "Download")
    assert set(saved["k"]) == {2, 3, 4}
    assert "Ward" not in set(saved["method"])


def test_the_benchmark_can_be_stopped_and_run(page):
    page.goto("/compare?data=blobs&n=20")
    open_tab(page, "Scale")
    run = page.get_by_role("button", name="Run the benchmark")
    run.click()
    page.locator(".st-key-ipviz-stop-compare-scale").get_by_role("button").click()
    expect(page.get_by_text("The benchmark was stopped.")).to_be_visible()

    pick(page, "Points, up to", "5,000")
    run.click()
    expect(cells(page, "merge-split").first).to_have_text("5,000")
    expect(cells(page, "merge-split").nth(4)).to_have_text("≈ n2.0")
    expect(page.locator(".st-key-scale-evaluations .scatterlayer .point")).to_have_count(9)
    assert set(download(page, "Download")["method"]) == {"fast", "merge-split", "k-means"}
