import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from ipviz.cli import main

X, GROUPS = make_blobs([90, 40, 20], 6, center_box=(-20, 20), random_state=0)


def saved(points, path):
    pd.DataFrame(points, columns=list("abcdef")).to_csv(path, index=False)
    return str(path)


def test_auto_finds_the_groups_and_the_report_says_that_they_are_separate(tmp_path, capsys):
    file, report = saved(X, tmp_path / "in.csv"), tmp_path / "report.html"
    assert main(["cluster", file, "-k", "auto", "--json", "--report", str(report)]) == 0
    printed = capsys.readouterr()
    facts = json.loads(printed.out)
    assert (facts["k"], facts["structure"]) == (3, "separate")
    assert adjusted_rand_score(facts["labels"], GROUPS) == 1
    assert "k = 3 was chosen" in printed.err
    assert "3 separate groups" in report.read_text(encoding="utf-8")


def test_noise_is_stable_but_is_called_a_cut(tmp_path, capsys):
    file = saved(np.random.default_rng(0).normal(size=(150, 6)), tmp_path / "in.csv")
    assert main(["cluster", file, "-k", "4", "--json"]) == 0
    printed = capsys.readouterr()
    facts = json.loads(printed.out)
    assert (facts["status"], facts["structure"]) == ("stable", "arbitrary")
    assert "An arbitrary cut" in printed.err


@pytest.mark.parametrize(
    ("rows", "more", "cause"),
    [(6, [], "too few rows"), (120, ["--labels", "region"], "Leave -k out")],
)
def test_auto_is_refused_where_k_cannot_be_chosen(rows, more, cause, tmp_path, capsys):
    pd.read_csv("data/towns.csv").head(rows).to_csv(tmp_path / "in.csv", index=False)
    assert main(["cluster", str(tmp_path / "in.csv"), "-k", "auto", *more]) == 2
    assert cause in capsys.readouterr().err
