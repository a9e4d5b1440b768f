"""A whole job: find segments, name them, keep them, and use them on the next rows."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score, silhouette_samples

from benchmarks.browsing import download_from
from tests.browser.playing import player
from tests.browser.studying import download, open_tab, press, says, settle, upload

FEATURES = ["spend", "visits", "age"]
CENTRES = np.array([[0, 0, 0], [9, 0, 1], [0, 9, 3], [9, 9, 9], [1, 1, 11]])
NAMES = ["Bargain hunters", "Regulars, mostly", "=Big spenders", "Späte Käufer", "Newcomers"]


def customers(sizes, seed):
    rng = np.random.default_rng(seed)
    segment = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    values = (rng.normal(CENTRES[segment]) + 20) * [31.0, 0.7, 1.9]
    table = pd.DataFrame(values.round(3), columns=FEATURES)
    table.insert(0, "customer", [f"Customer {seed}-{row}" for row in range(len(table))])
    return table, segment


def test_have_k_chosen_rename_download_reopen_and_assign(page, new_page):
    old, segment = customers([70, 50, 35, 25, 20], 0)
    upload(page, "customers.csv", old.to_csv(index=False))
    press(page, "Find clusters")
    expect(player(page)).to_contain_text("no point is envious")
    expect(page.get_by_role("spinbutton", name="Clusters, k")).to_have_value("5")

    page.get_by_role("link", name="Inspect").click()
    open_tab(page, "Profiles")
    settle(page)
    press(page, "Rename clusters")
    for code, name in enumerate(NAMES):
        page.get_by_role("textbox", name=re.compile(f"^Cluster {code},")).fill(name)
    press(page, "Save names")
    expect(page.get_by_test_id("stMain").get_by_text(NAMES[-1]).first).to_be_visible()
    page.keyboard.press("Escape")
    saved = download(page, "Download")
    labels = saved["cluster"].str.removeprefix("'")
    assert set(labels) == set(NAMES)
    assert adjusted_rand_score(segment, labels) == 1
    mean, deviation = old[FEATURES].mean(), old[FEATURES].std(ddof=0)
    X = ((old[FEATURES] - mean) / deviation).to_numpy()
    np.testing.assert_allclose(saved["silhouette"], silhouette_samples(X, labels), atol=1e-9)

    later = new_page(base_url=page.url.partition("/inspect")[0])
    upload(later, "segments.csv", saved.sort_values("spend").to_csv(index=False))
    new, _ = customers([8, 8, 8, 8, 8], 1)
    new.loc[0, FEATURES] = [9000, 200, 400]
    later.get_by_text("Assign new rows to these clusters").click()
    text = new[["age", "customer", "visits", "spend"]].to_csv(index=False)
    later.locator(".st-key-data-assign input[type=file]").set_input_files(
        {"name": "june.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    says(later, "Assigned 40 new rows", "assigned")
    settle(later)
    assigned = pd.read_csv(download_from(later.get_by_role("button", name="assigned rows")))
    distances = cdist((new[FEATURES] - mean) / deviation, X)
    means = np.column_stack([distances[:, labels == name].mean(axis=1) for name in NAMES])
    expected = [NAMES[code] for code in means.argmin(axis=1)]
    assert assigned["cluster"].str.removeprefix("'").tolist() == expected
    np.testing.assert_allclose(assigned["distance"], means.min(axis=1), rtol=1e-9)
    assert assigned["far_from_all"][0] and assigned["far_from_all"].sum() <= 2

    press(later, "Check my clustering")
    says(later, "Stable: no point is envious")
    expect(later.get_by_text("settings saved in this result")).to_have_count(0)
