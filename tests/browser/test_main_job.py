"""From a file to a checked clustering, as a user does it."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.decomposition import PCA
from sklearn.metrics import silhouette_samples
from sklearn.preprocessing import scale

from ipviz.paths import DATA_FOLDER
from tests.browser import playing
from tests.browser.playing import button, expect_step, player, ready

PENGUIN_FEATURES = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g", "year"]
TOWN_FEATURES = ["rent", "commute_minutes", "green_percent", "median_age"]


@pytest.fixture(params=["penguins", "towns"])
def upload(request):
    if request.param == "towns":
        return DATA_FOLDER / "towns.csv", TOWN_FEATURES
    return request.getfixturevalue("shared_data") / "penguins.csv", PENGUIN_FEATURES


def load(page, path):
    page.goto("/data")
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("heading", name=path.name)).to_be_visible()
    page.get_by_role("link", name="Play").click()
    expect(player(page)).to_contain_text(path.name)


def test_upload_play_inspect_and_download(page, upload):
    path, features = upload
    load(page, path)
    playing.enter(page, "Clusters, k", 3)
    expect(page.locator(".ipviz-legend .ipviz-swatch")).to_have_count(3)

    button(ready(page), "Play").click()
    page.wait_for_function("document.querySelector('.ipviz-player').dataset.step > 3")
    button(page, "Pause").click()
    expect(button(page, "Play")).to_be_visible()
    step = playing.shown_step(page) - 1
    button(page, "Previous step").click()
    expect_step(page, step)

    page.get_by_role("button", name="Download").click()
    shown = pd.read_csv(playing.download(page, f"Clustering at step {step} "))
    final = pd.read_csv(playing.download(page, "Final clustering"))
    page.keyboard.press("Escape")

    used = final["cluster"].notna()
    X = scale(final.loc[used, features])
    shown = shown[used].reset_index()
    np.testing.assert_array_equal(shown["envious"], silhouette_samples(X, shown["cluster"]) < 0)
    row = shown["violation"].idxmax()
    xy = PCA(2).fit_transform(X)
    playing.picture(page).click(position=playing.place_of(page, xy, row))
    explanation = page.get_by_test_id("ipviz-explanation")
    expect(explanation).to_contain_text(f"envies cluster {shown['envied_cluster'][row]:.0f}")
    own, other, _ = playing.listed_distances(page).values()
    assert own / other == pytest.approx(shown["violation"][row])

    original = pd.read_csv(path)
    pd.testing.assert_frame_equal(final[original.columns], original)
    silhouettes = silhouette_samples(X, final.loc[used, "cluster"])
    assert final["cluster"].nunique() == 3
    assert silhouettes.min() >= 0
    np.testing.assert_allclose(1 - final.loc[used, "violation"], silhouettes, atol=1e-6)


def test_a_link_to_uploaded_data_shows_another_visitor_none_of_it(page, new_page):
    load(page, DATA_FOLDER / "towns.csv")
    page.get_by_role("button", name="Download").click()
    expect(page.get_by_text("A link cannot carry your own data")).to_be_visible()

    stranger = new_page()
    stranger.goto(page.url)
    expect(ready(stranger).get_by_test_id("stAlert")).to_contain_text("a link cannot carry")
    stranger.get_by_role("combobox", name="Data").click()
    expect(stranger.get_by_role("option", name="Blobs")).to_be_visible()
    assert "towns" not in stranger.content()
