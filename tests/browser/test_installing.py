"""What a user gets from pip, in a clean environment and away from the checkout."""

import io
import subprocess
import sys
import venv

import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.metrics import silhouette_samples
from sklearn.preprocessing import scale

from benchmarks.browsing import ROOT, listening
from ipviz.course.lessons import LESSONS
from tests.browser import playing

pytestmark = pytest.mark.install

SIGNS_OF_LIFE = {
    "data": "Cluster it",
    "inspect": "Profiles",
    "sandbox": "Move the most envious point",
    "compare": "Ward",
}


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The `bin` folder of a new environment with ipviz in it."""
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
        source = next(folder.glob("*.whl"))
    else:
        source = f"git+{ROOT.as_uri()}"
    venv.create(folder / "environment", with_pip=True)
    subprocess.run([folder / "environment/bin/pip", "install", "--quiet", source], check=True)
    return folder / "environment/bin"


def test_the_command_clusters_a_file(installed, tmp_path):
    table = pd.read_csv(ROOT / "data/lessons/town-and-farms.csv")[["x", "y"]]
    pd.concat([table, table + 0.5]).to_csv(tmp_path / "points.csv", index=False)
    command = [installed / "ipviz", "cluster", "points.csv", "-k", "3"]
    result = pd.read_csv(io.BytesIO(subprocess.check_output(command, cwd=tmp_path)))
    assert len(result) == 2 * len(table)
    assert silhouette_samples(scale(result[["x", "y"]]), result["cluster"]).min() >= 0


def test_the_command_writes_the_site(installed, tmp_path, new_page):
    subprocess.run([installed / "ipviz", "site", "course"], cwd=tmp_path, check=True)
    page = new_page()
    page.goto((tmp_path / "course/k-means.html").as_uri())
    expect(page.locator(".js-plotly-plot .point").first).to_be_visible()


def test_types_are_shipped(installed):
    assert list(installed.parent.glob("lib/*/site-packages/ipviz/py.typed"))


def test_the_whole_app_is_served(installed, tmp_path, new_page):
    command = [str(installed / "ipviz"), "app", "--no-browser", "--host", "127.0.0.1", "--port"]
    with listening(command, tmp_path) as server:
        page = new_page(base_url=server.url)
        page.goto("/")
        playing.button(playing.ready(page), "Next step").click()
        playing.expect_step(page, 1)
        # The bundled configuration is in force: it hides Streamlit's own menu of pages.
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
        page.get_by_role("button", name="Download").click()
        assert b"ipviz-player" in playing.download(page, "Download replay").read_bytes()
        for name, text in SIGNS_OF_LIFE.items():
            page.goto(f"/{name}")
            expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()
        for name, entry in LESSONS.items():
            page.goto(f"/learn?lesson={name}")
            expect(page.get_by_text(entry.build().question)).to_be_visible()
