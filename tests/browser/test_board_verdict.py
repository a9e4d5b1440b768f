"""The board words its verdict in JavaScript. It must be that of studies/verdict.py."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from ipviz.paths import VIEWER_FOLDER
from ipviz.stability.aggregates import AGGREGATES
from ipviz.studies.verdict import verdict_on
from ipviz.viewer.board.sketch import Sketch
from ipviz.viewer.bundling import bundle

ENTRY = """
import {{ audit }} from "./{folder}/sketch.js";
import {{ verdictOn }} from "./{folder}/verdict.js";
export default (sketches) => sketches.map((sketch) => verdictOn(sketch, audit(sketch)));
"""


def small_sketches():
    """On a coarse grid, so that ties, twins, lone points and empty clusters all come up."""
    rng = np.random.default_rng(0)
    for _ in range(600):
        n = rng.integers(2, 9)
        sketch = Sketch.of("grid", rng.integers(4, size=(n, 2)), rng.integers(3, size=n))
        alpha = float(rng.choice([1, 1, 1.0001, 1.5, 2, 127.4, 1234.6]))
        yield replace(sketch, alpha=alpha, aggregate=str(rng.choice(list(AGGREGATES))))


def test_the_boards_verdict_is_the_packages(new_page, tmp_path):
    folder = Path(os.path.relpath(VIEWER_FOLDER / "board" / "js", tmp_path)).as_posix()
    (entry := tmp_path / "entry.js").write_text(ENTRY.format(folder=folder))
    sketches = list(small_sketches())
    found = new_page().evaluate(bundle(entry), [json.loads(each.to_json()) for each in sketches])
    verdicts = [verdict_on(each.audit()) for each in sketches]
    expected = [(verdict.tone, verdict.headline) for verdict in verdicts]
    assert [(each["tone"], each["headline"]) for each in found] == expected
    assert {headline.split()[0] for _, headline in expected} >= {"Stable:", "Meets", "One", "Every"}
    assert any(tone == "bad" and " at α = " in headline for tone, headline in expected)
