"""Figures for slides, read back as the files that they are."""

import itertools
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageColor
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz.figures import palette
from ipviz.viewer.slides.formats import select
from ipviz.viewer.slides.sheet import Sheet, fonts_for

X = np.random.default_rng(0).normal(size=(24, 2))
RUN = ipviz.cluster(X, 3, algorithm="local-search", alpha=1)
SVG = "{http://www.w3.org/2000/svg}"


def words_in(path):
    return " ".join(text.text for text in ElementTree.parse(path).iter(f"{SVG}text"))


def pages_in(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_a_step_has_its_sentence_its_points_and_a_ring_on_each_envious_one(tmp_path):
    RUN.save(path := tmp_path / "step.SVG", steps=2)
    labels = RUN.labels_at(2)
    envious = int((silhouette_samples(X, labels) < 0).sum())
    assert f"{envious} of 24 points are envious" in words_in(path)
    assert RUN.steps[2].describe() in words_in(path)
    styles = [use.get("style") for use in ElementTree.parse(path).iter(f"{SVG}use")]
    for cluster in range(3):
        # The legend has one more.
        drawn = sum(f"fill: {palette.colour(cluster)}" in style for style in styles)
        assert drawn == (labels == cluster).sum() + 1
    rings = [style for style in styles if "fill-opacity: 0" in style]
    assert len(rings) == envious + 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["svg", "png", "pdf", "gif"])
def test_names_stay_text(tmp_path, ending):
    name = r"$\bad{x$ <b>&東京" + "\x01"
    run = ipviz.replay([[0], [1], [5]], [["$a$", "_b", "_b"], ["$a$", "$a$", "_b"]])
    run.save(path := tmp_path / f"names.{ending}", names=["x" * 5_000, name, "\U000f0000"])
    if ending == "svg":
        assert f"{name[:-1]}  moves from cluster _b to cluster $a$." in words_in(path)
    assert path.stat().st_size > 5_000


def test_the_defaults_and_a_page_or_frame_for_each_step(tmp_path):
    RUN.save(tmp_path / "last.svg")
    assert "Stable: no point is envious" in words_in(tmp_path / "last.svg")
    RUN.save(tmp_path / "last.pdf")
    RUN.save(tmp_path / "three.pdf", steps=np.array([0, 1, -1]))
    assert (pages_in(tmp_path / "last.pdf"), pages_in(tmp_path / "three.pdf")) == (1, 3)
    heard = []
    RUN.save(tmp_path / "all.gif", progress=lambda message, share: heard.append(message))
    with Image.open(tmp_path / "all.gif") as film:
        assert film.n_frames == len(RUN.steps) == sum("Drawing" in each for each in heard)
        colours = {colour for _, colour in film.convert("RGB").getcolors()}
    assert {ImageColor.getrgb(each) for each in ("#fff", *palette.COLOURS[:3])} <= colours
    RUN.save(tmp_path / "player.html")
    assert (tmp_path / "player.html").read_text("utf-8") == RUN.to_html()


def test_a_long_run_is_thinned_and_keeps_its_merges_and_splits():
    def labelings():
        labels, rng = np.arange(24) % 2, np.random.default_rng(0)
        for step in itertools.count():
            labels[2 + rng.integers(20)] ^= 1
            yield labels
            if step % 97 == 5:
                yield from (np.zeros(24, dtype=int), labels)

    run = ipviz.replay(X, labelings(), max_steps=700)
    landmarks = {at for at, step in enumerate(run.steps) if step.kind in ("merge", "split")}
    steps, note = select(run, "gif", None)
    assert len(landmarks) > 10
    assert {0, 700, *landmarks} <= set(steps)
    assert note == "Thinned to 120 of 701 steps, with every merge and split."
    assert select(run, "pdf", range(100)) == (list(range(100)), "")


def test_a_thinned_file_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("ipviz.viewer.slides.formats.MOST_FRAMES", 4)
    RUN.save(tmp_path / "thin.gif")
    with Image.open(tmp_path / "thin.gif") as film:
        assert (film.n_frames, film.info["comment"][:12]) == (4, b"Thinned to 4")


@pytest.mark.parametrize(
    "run",
    [
        lambda: ipviz.cluster(cdist(X, X), 3, metric="precomputed", aggregate="median"),
        lambda: ipviz.cluster([[7.0]], 1),
        lambda: ipviz.cluster(np.repeat(X[:3] + 1e9, 30, axis=0), 2),
        lambda: ipviz.replay(X * 1e-30, [range(24), [0] * 24], potential=lambda X, labels: np.inf),
        lambda: ipviz.cluster(np.random.default_rng(0).random((3_500, 1)), 2, max_steps=1),
    ],
    ids=["matrix", "one point", "piles", "extremes", "many on a line"],
)
@pytest.mark.filterwarnings("error")
def test_awkward_data(tmp_path, run):
    run().save(path := tmp_path / "awkward.svg")
    assert "Step " in words_in(path)
    assert "nan" not in words_in(path)
    assert path.stat().st_size < 400_000


@pytest.mark.parametrize(
    ("name", "steps", "message"),
    [
        ("a.jpg", None, "End it in .svg, .png, .pdf, .gif or .html"),
        ("a.png", [0, 1], "shows one step, not 2"),
        ("a.gif", [], "steps is empty"),
        ("a.pdf", [0, 999], "there is no step 999"),
        ("a.svg", 1.5, "whole number"),
    ],
)
def test_a_bad_request_leaves_the_file_as_it_was(tmp_path, name, steps, message):
    (tmp_path / name).write_text("kept")
    with pytest.raises(ValueError, match=message):
        RUN.save(tmp_path / name, steps=steps)
    assert (tmp_path / name).read_text() == "kept"


def test_threads_and_the_callers_style_change_nothing(tmp_path):
    def drawn(number):
        RUN.save(path := tmp_path / f"{number}.{('png', 'svg', 'pdf')[number % 3]}", steps=1)
        return path.read_bytes()

    plain = list(map(drawn, range(3)))
    theirs = {"text.usetex": True, "savefig.bbox": "tight", "font.style": "italic"}
    with matplotlib.rc_context(theirs | {"savefig.facecolor": "black", "text.color": "red"}):
        before = dict(matplotlib.rcParams.copy().find_all("svg|pdf|savefig"))
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(drawn, range(6))) == plain * 2
        assert dict(matplotlib.rcParams.find_all("svg|pdf|savefig")) == before


@pytest.mark.slow
def test_matplotlib_is_loaded_only_for_a_figure_and_pyplot_never(tmp_path):
    script = """import sys, ipviz
run = ipviz.cluster([[0], [1], [5]], 2)
for name in "a.html", "a.png":
    run.save(name)
    print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.split() == ["False", "False", "True", "False"]


def test_a_line_never_ends_between_a_name_and_its_number():
    sheet = Sheet(fonts_for([]), 72)
    sentence = "The tree is cut, and two points leave cluster 1 (2.58) for one with β = 1.08."
    for width in range(400, 900, 10):
        lines = sheet.wrap(sentence, 21, width, 4)
        assert " ".join(lines) == sentence
        for whole in ("cluster 1 (2.58)", "β = 1.08"):
            assert any(whole in line for line in lines), lines
