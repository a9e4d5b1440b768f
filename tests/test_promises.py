"""What users saved with a release opens whole. Never edit `released/` to make a test pass.

Commit 148d6d9 wrote `links-2.tsv`, `drawing.txt` and the limited, Gower and cosine results; commit
3376c84 wrote the rest. `steps.tsv` has `digest_of_steps` for each link, as its release ran it.
"""

import csv
import hashlib
import io
import json
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from ipviz.app.state import links
from ipviz.cli import main
from ipviz.job.search import run_search
from ipviz.viewer.board.sketch_formats import read_link, read_sketch

RELEASED = Path(__file__).parent / "released"


def rows_of(name):
    with (RELEASED / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def digest(numbers):
    return hashlib.sha1(",".join(map(str, numbers)).encode()).hexdigest()[:12]


def digest_of_steps(run):
    return digest((step.kind, step.points.tolist(), step.targets.tolist()) for step in run.steps)


@pytest.mark.parametrize(
    "saved", rows_of("links.tsv") + rows_of("links-2.tsv"), ids=lambda saved: saved["link"][1:60]
)
def test_an_old_link_shows_the_same_run(saved):
    state = links.from_query(dict(parse_qsl(saved["link"][1:])))
    run = run_search(state.dataset, state.settings)
    assert state.notices == []
    assert len(run.steps) - 1 == int(saved["last_step"])
    assert digest(run.labels.tolist()) == saved["sha1_of_final_labels"]
    assert {"link": saved["link"], "steps": digest_of_steps(run)} in rows_of("steps.tsv")


@pytest.mark.parametrize(
    ("name", "metric", "scaling"),
    [
        ("towns-result.csv", "euclidean", "standard"),
        ("towns-repair.csv", "manhattan", "range"),
        ("ferries-result.csv", "precomputed", "none"),
        ("sandbox.csv", "euclidean", "none"),
        ("towns-limited.csv", "euclidean", "standard"),
        ("towns-gower.csv", "gower", "none"),
        ("towns-cosine.csv", "cosine", "none"),
    ],
)
def test_an_old_result_gives_its_clusters_and_violations_again(
    name, metric, scaling, tmp_path, capsys
):
    assert main(["audit", str(RELEASED / name), "--json", "-o", str(tmp_path / name)]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["metric"], facts["scaling"]) == (metric, scaling)
    assert not [warning for warning in facts["warnings"] if "settings" in warning]

    saved, again = pd.read_csv(RELEASED / name), pd.read_csv(tmp_path / name)
    pd.testing.assert_frame_equal(again[saved.columns], saved)
    assert again["cluster_2"].equals(saved["cluster"])
    np.testing.assert_allclose(again["violation_2"], saved["violation"], rtol=1e-9)


def test_an_old_sandbox_scene_opens_whole():
    data = (RELEASED / "sandbox.csv").read_bytes()
    saved = pd.read_csv(io.BytesIO(data))
    sketch, warnings = read_sketch(data, "sandbox.csv")
    assert warnings == []
    assert list(sketch.names) == saved["name"].tolist()
    assert sketch.labels.tolist() == saved["cluster"].astype(str).tolist()
    assert (sketch.aggregate, sketch.alpha) == (saved["aggregate"][0], saved["alpha"][0])
    np.testing.assert_allclose(sketch.points, saved[["x", "y"]], rtol=1e-15)
    np.testing.assert_allclose(sketch.audit().violation, saved["violation"], rtol=1e-9)


def test_an_old_drawing_link_opens_the_scene_that_it_was_made_from():
    sketch = read_link((RELEASED / "drawing.txt").read_text(encoding="utf-8").strip())
    saved = pd.read_csv(RELEASED / "sandbox.csv")
    assert list(sketch.names) == saved["name"].tolist()
    assert sketch.labels.tolist() == saved["cluster"].astype(str).tolist()
    assert (sketch.aggregate, sketch.alpha) == (saved["aggregate"][0], saved["alpha"][0])
    np.testing.assert_allclose(sketch.points, saved[["x", "y"]], rtol=1e-15)
