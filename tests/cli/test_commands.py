"""``ipviz cluster`` and ``ipviz audit``, as a user runs them."""

import io
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import pairwise_distances, silhouette_samples
from sklearn.preprocessing import scale

from ipviz import thresholds
from ipviz.algorithms import registry
from ipviz.cli import commands, main, meter
from ipviz.distances.metrics import FEATURE_METRICS
from ipviz.paths import APP_FOLDER, DATA_FOLDER

TOWNS, FERRIES = DATA_FOLDER / "towns.csv", DATA_FOLDER / "ferries.csv"
REPAIR = ["cluster", TOWNS, "--labels", "region"]
FEATURES = ["rent", "commute_minutes", "green_percent", "median_age"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def frame(self):
        return pd.read_csv(io.StringIO(self.out))

    @property
    def facts(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def ipviz(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


def test_cluster_returns_every_row_and_no_negative_silhouette(ipviz):
    outcome = ipviz("cluster", TOWNS, "-k", 3)
    assert outcome.status == 0
    for typed, returned in zip(TOWNS.read_text("utf-8").split(), outcome.out.split(), strict=True):
        assert returned.startswith(f"{typed},")
    used = outcome.frame.dropna(subset="cluster")
    assert (len(used), used.cluster.nunique()) == (117, 3)
    assert silhouette_samples(scale(used[FEATURES]), used.cluster).min() >= 0
    for said in ("comma-separated UTF-8", "'postcode' (an id)", "lines 13, 42 and 75", "Verified"):
        assert said in outcome.err


def test_audit_agrees_with_scikit_learn(ipviz):
    outcome = ipviz("audit", TOWNS, "--labels", "region")
    used = outcome.frame.dropna(subset="cluster")
    silhouettes = silhouette_samples(scale(used[FEATURES]), used.region)
    assert used.envious.tolist() == (silhouettes < 0).tolist()
    assert f"{used.town.iloc[silhouettes.argmin()]}' envies cluster" in outcome.err


def test_json_describes_the_file_that_was_written(ipviz):
    facts = ipviz("cluster", TOWNS, "-k", 3, "--json", "-o", "out.csv").facts
    frame = pd.read_csv("out.csv")
    assert (facts["status"], facts["n_rows"], facts["features"]) == ("stable", 120, FEATURES)
    assert facts["labels"] == [None if pd.isna(label) else label for label in frame.cluster]
    assert facts["max_violation"] == pytest.approx(frame.violation.max())
    assert ipviz("audit", "out.csv", "--json").facts["potential"] == pytest.approx(
        facts["potential"]
    )


def test_json_stays_valid_when_a_violation_is_infinite(ipviz):
    outcome = ipviz("audit", "-", "--labels", "g", "--json", stdin="x,g\n0,a\n5,a\n0,b\n")
    assert (outcome.facts["max_violation"], outcome.facts["status"]) == ("Infinity", "envious")


def test_labels_are_repaired_under_their_own_names(ipviz):
    facts = ipviz("cluster", TOWNS, "--labels", "region", "--json").facts
    assert set(facts["sizes"]) == {"Coast", "Hills", "Valley"}
    moved = pd.Series(facts["labels"]).dropna()
    assert facts["n_moved"] == (moved != pd.read_csv(TOWNS).region[moved.index]).sum() > 0


def test_a_repair_keeps_its_limits_and_says_who_moved(ipviz):
    towns = pd.read_csv(TOWNS).dropna()
    free = ipviz(*REPAIR).frame.dropna(subset="cluster")
    towns["stay"] = np.where(towns.town == free.town[free.moved.astype(bool)].iloc[0], "yes", "")
    towns.to_csv("pinned.csv", index=False)
    options = "--labels region --pin stay --max-moved 2% --keep-sizes 5% --min-size 20"
    outcome = ipviz("cluster", "pinned.csv", *options.split(), "--report", "out.html")
    frame = outcome.frame
    assert list(frame)[-5:-2] == ["other_distance", "previous_cluster", "moved"]
    assert frame.previous_cluster.equals(frame.region)
    assert frame.moved.tolist() == (frame.cluster != frame.region).tolist()
    assert 0 < frame.moved.sum() <= 2 and not frame.moved[frame.stay == "yes"].any()
    assert (frame.cluster.value_counts() / frame.region.value_counts()).between(0.95, 1.05).all()
    envious = (silhouette_samples(scale(frame[FEATURES]), frame.cluster) < 0).sum()
    for text in (outcome.err, Path("out.html").read_text("utf-8")):
        assert f"{envious} of 117 points" in text and "at most 2 rows moved; 1 row pinned" in text


def test_sizes_are_limited_without_labels(ipviz):
    facts = ipviz("cluster", TOWNS, "-k", 3, "--min-size", 39, "--max-size", 39, "--json").facts
    assert list(facts["sizes"].values()) == [39, 39, 39]
    assert facts["status"] == ("limited" if facts["n_envious"] else "stable")


@pytest.mark.parametrize("quiet", [[], ["-q"]])
@pytest.mark.parametrize(
    "command",
    [
        ["cluster", TOWNS, "-k", 3, "--algorithm", "local-search"],
        ["audit", TOWNS, "--labels", "region", "--alpha", 5],
    ],
)
def test_meeting_a_higher_alpha_says_how_many_are_envious_at_1(ipviz, command, quiet):
    outcome = ipviz(*command, *quiet, "--json", "-o", "out.csv")
    used = pd.read_csv("out.csv").dropna(subset="cluster")
    envious = (silhouette_samples(scale(used[FEATURES]), used.cluster) < 0).sum()
    assert (outcome.facts["status"], outcome.facts["n_envious_at_1"]) == ("stable", envious)
    assert f"{envious} of 117 points are envious at α = 1" in outcome.err
    assert "Stable" not in outcome.err and "Verified" not in outcome.err
    if "message" in outcome.facts:
        assert f"At α = 1, {envious} points are envious" in outcome.facts["message"]


def test_a_drained_cluster_is_a_warning_whose_remedy_works(ipviz):
    table = "x,g\n" + "".join(f"{x},{'ab'[x >= 5]}\n" for x in [*range(30), 90, 91, 92])
    repair = ["cluster", "-", "--labels", "g", "--features", "x", "-q"]
    warning = ipviz(*repair, stdin=table).err
    assert "drains cluster b from 28 points to 3" in warning
    remedy = re.search(r"use (--.*)\.", warning)[1].split()
    assert "drains" not in ipviz(*repair, *remedy, stdin=table).err


def test_the_limit_that_is_offered_counts_weights_as_given(ipviz):
    table = "x,w\n" + "".join(f"{x},0.25\n" for x in [*range(76), 200, 201, 202, 203])
    command = ["cluster", "-", "-k", 2, "--features", "x", "--weights", "w", "-q"]
    assert "use --max-size 15." in ipviz(*command, stdin=table).err


@pytest.mark.parametrize(
    "table",
    [
        "x,y\n" + "".join(f"{x},{x % 3}\n" for x in [*range(30), 10**7]),
        "from,to,km\na,b,1\nb,c,2\nc,d,30\nd,e,2\ne,f,1\na,c,2\nd,f,2\n",
    ],
)
def test_a_doubtful_reading_is_never_verified_and_its_way_out_can_be_pasted(ipviz, table):
    outcome = ipviz("cluster", "-", "-k", 2, "--json", stdin=table)
    verdict, warning = re.search(r"(.*Stable.*)\n(.*)", outcome.err).groups()
    assert verdict.startswith("If the file was read rightly") and "Verified" not in outcome.err
    assert outcome.facts["doubts"][0] in warning
    assert warning in ipviz("cluster", "-", "-k", 2, "-q", stdin=table).err
    way_out = re.search(r"\[(.*)\]$", warning)[1].split()
    assert "Verified" in ipviz("cluster", "-", "-k", 2, *way_out, stdin=table).err


@pytest.mark.parametrize("metric", [name for name in FEATURE_METRICS if name != "gower"])
def test_every_metric_repairs_within_limits_as_scikit_learn_measures_it(ipviz, metric):
    X = np.random.default_rng(0).integers(0, 5, (40, 2 if metric == "haversine" else 8))
    X[:, 0] += 1
    frame = pd.DataFrame(X + 0.5 * (X > 0)).add_prefix("f").assign(g=[*"ab"] * 20)
    options = f"--labels g --metric {metric} --scaling none --max-moved 3 --json --report out.html"
    facts = ipviz("cluster", "-", *options.split(), stdin=frame.to_csv(index=False)).facts
    X = frame.drop(columns="g").to_numpy()
    if metric == "angular":
        D = np.arccos(1 - pairwise_distances(X, metric="cosine"))
    else:
        X = {"haversine": np.radians(X), "jaccard": X > 0}.get(metric, X)
        D = pairwise_distances(X, metric=metric)
    before, after = (
        (silhouette_samples(D, labels, metric="precomputed") < -1e-9).sum()
        for labels in (frame.g, facts["labels"])
    )
    assert (facts["n_envious_before"], facts["n_envious"]) == (before, after)
    assert after <= before and 0 < facts["n_moved"] <= 3
    assert f"from {before} to {after}," in " ".join(Path("out.html").read_text("utf-8").split())


def test_gower_keeps_text_and_gaps(ipviz):
    facts = ipviz("cluster", TOWNS, "-k", 3, "--metric", "gower", "--min-size", 35, "--json").facts
    assert facts["n_points"] == 120 and min(facts["sizes"].values()) >= 35


def test_a_start_that_already_meets_alpha_is_called_that(ipviz):
    command = ["cluster", TOWNS, "-k", 3, "--algorithm", "local-search"]
    assert "The start already met α" in ipviz(*command).err
    assert "Stable" in ipviz(*command, "--alpha", 1).err


def test_a_matrix_is_clustered_as_distances(ipviz):
    frame = ipviz("cluster", FERRIES, "-k", 3).frame
    assert silhouette_samples(frame[frame.harbour], frame.cluster, metric="precomputed").min() >= 0


def test_options_reach_the_reader_and_the_search(ipviz):
    options = "--features rent,5 --categories region --missing impute --scaling range --json"
    search = "--metric cityblock --algorithm local-search --alpha 1.01 --init random --max-steps 2"
    facts = ipviz("cluster", TOWNS, "-k", 4, *options.split(), *search.split()).facts
    assert facts["features"][:3] == ["rent", "commute_minutes", "region = Coast"]
    assert (facts["n_points"], facts["scaling"], facts["metric"]) == (120, "range", "manhattan")
    assert (facts["alpha"], facts["steps"], facts["status"]) == (1.01, 2, "step-limit")


def test_quiet_keeps_only_warnings_and_an_unstable_result_is_one(ipviz):
    assert ipviz("cluster", FERRIES, "-k", 3, "-q").err == ""
    no_way_out = "9,9\n9,1\n4,4\n1,8\n"
    outcome = ipviz("cluster", "-", "-k", 2, "-q", "--scaling", "none", stdin=no_way_out)
    assert outcome.err.startswith("Warning: ")
    assert outcome.frame.envious.any()


def test_estimates_are_marked_everywhere(ipviz, monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 50)
    outcome = ipviz("audit", TOWNS, "--labels", "region", "--estimate", "--json", "-o", "out.csv")
    assert (outcome.facts["status"], outcome.facts["estimated"]) == ("estimated", True)
    assert "an estimated" in outcome.err and "certainly at most" in outcome.err
    assert pd.read_csv("out.csv").estimated.dropna().all()
    exact = ipviz("audit", TOWNS, "--labels", "region", "--json").facts
    assert not exact["estimated"]
    assert outcome.facts["max_violation_bound"] >= exact["max_violation"]


def test_an_estimated_audit_is_stable_when_a_bound_proves_it(ipviz, monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_POINTS", 50)
    labels = np.arange(200) % 2
    X = np.random.default_rng(0).normal(size=(200, 2)) + 30 * labels[:, None]
    pd.DataFrame({"x": X[:, 0], "y": X[:, 1], "side": labels}).to_csv("far.csv", index=False)
    facts = ipviz("audit", "far.csv", "--labels", "side", "--estimate", "--json").facts
    assert (facts["status"], facts["estimated"], facts["n_envious"]) == ("stable", True, 0)
    assert 1 - silhouette_samples(scale(X), labels).min() <= facts["max_violation_bound"] <= 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "COMMAND"),
        (["cluster", TOWNS], "-k 3"),
        (["cluster", TOWNS, "-k", "many"], "whole number or auto"),
        (["cluster", TOWNS, "-k", 0], "at least 1"),
        (["cluster", TOWNS, "-k", 500], "only 117"),
        (["cluster", TOWNS, "-k", 2, "--alpha", 0.5], "alpha must be at least 1"),
        (["cluster", TOWNS, "-k", 2, "--features", "wages"], "no column 'wages'"),
        (["cluster", TOWNS, "-k", 2, "--metric", "precomputed"], "[--matrix, --no-matrix]"),
        (["cluster", TOWNS, "-k", 2, "--labels", "region"], "'region' has 3 clusters"),
        (["cluster", TOWNS, "-k", 2, "-o", "no/out.csv"], "no folder"),
        (["cluster", TOWNS, "-k", 2, "-o", "out.xlsx"], "name it out.csv"),
        (["cluster", "absent\n.csv", "-k", 2], "No such file"),
        (["cluster", ".", "-k", 2], "Cannot read"),
        (["audit", TOWNS], "[--labels]"),
        (["cluster", TOWNS, "-k", 2, "--max-moved", 3], "--max-moved limits a repair"),
        (["cluster", TOWNS, "-k", 2, "--keep-sizes", "5%"], "--labels COLUMN"),
        ([*REPAIR, "--max-moved", "120%"], "such as 40 or 5%"),
        ([*REPAIR, "--keep-sizes", "0.1"], "such as 10%"),
        ([*REPAIR, "--min-size", 40], "--min-size needs 120 rows"),
        ([*REPAIR, "--min-size", 39, "--max-moved", 1], "--min-size, but --max-moved is 1"),
        ([*REPAIR, "--max-size", "nan"], "--max-size: give a number of rows"),
        ([*REPAIR, "--min-size", "10%"], "for a share use --keep-sizes"),
        ([*REPAIR, "--keep-sizes", "5%", "--min-size", 38], "'Hills' between 24.7 and 27.3, but"),
        ([*REPAIR, "--keep-sizes", "0%", "--max-size", 20], "but --max-size is 20"),
        ([*REPAIR, "--min-size", 39, "--max-steps", 0], "in --labels are outside --min-size"),
        ([*REPAIR, "--keep-sizes", "5%", "--algorithm", "fast"], "only with --algorithm auto"),
        ([*REPAIR, "--algorithm", "separated"], "Leave --labels out"),
        ([*REPAIR, "--pin", "region"], "To pin a row write"),
        ([*REPAIR, "--seed", -1], "--seed must be"),
        ([*REPAIR, "--pairs", "--matrix"], "only --pairs or --matrix"),
        ([*REPAIR, "--no-header", "--header-rows", 2], "--no-header"),
        ([*REPAIR, "--fast\n"], "unrecognized arguments: --fast"),
        (["cluster", TOWNS, "-k", 2, "--algorithm", "separated", "--alpha", 2], "Leave --alpha"),
        (["audit", TOWNS, "--max-moved=3"], "--max-moved is an option of 'ipviz cluster'"),
        ([*REPAIR, "--max-moved", 1, "--aggregate", "median"], "only with --aggregate mean"),
        ([*REPAIR, "--report", "out.csv"], "end its name in .html"),
        ([*REPAIR, "--report", "out.html", "-o", "out.html"], "would overwrite"),
    ],
)
def test_bad_input_is_one_line_and_status_2(ipviz, arguments, cause):
    status, out, err = ipviz(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("ipviz: error: ") and cause in err


def test_a_failure_leaves_the_output_file_as_it_was(ipviz, tmp_path, monkeypatch):
    def fill_the_disk(*_, mark):
        yield b"half"
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("precious")
    assert ipviz("cluster", TOWNS, "-k", 500, "-o", "out.csv").status == 2
    monkeypatch.setattr(commands, "csv_chunks", fill_the_disk)
    assert "No space left" in ipviz("cluster", TOWNS, "-k", 2, "-o", "out.csv").err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "precious"}


def test_names_cannot_command_the_terminal(ipviz):
    table = "who,x,g\n\x1b[2Jp,0,a\nq,9,a\nr,1,b\n"
    err = ipviz("audit", "-", "--labels", "g", stdin=table).err
    assert "[2Jp' envies" in err and "\x1b" not in err


def test_help_lists_every_algorithm(ipviz, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    assert ", ".join(registry.NAMES) in ipviz("cluster", "--help").out


def test_long_work_reports_progress(monkeypatch):
    lines, shown = [], threading.Event()
    monkeypatch.setattr(meter, "LOG_INTERVAL", 0.001)
    monkeypatch.setattr(meter, "_show", lambda line: (lines.append(line), shown.set()))
    progress = meter.Meter(quiet=False)
    progress("Moving points", 0.25)
    with progress:
        shown.wait(60)
    assert "Moving points: 25%" in lines[0]


@pytest.mark.slow
def test_the_module_runs_in_an_ascii_locale_and_from_any_folder(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    finished = subprocess.run(
        [sys.executable, "-m", "ipviz", "cluster", TOWNS, "-k", "2"],
        env={**os.environ, **ascii_only, "PYTHONPATH": str(APP_FOLDER)},
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    assert np.isin("Grünau", pd.read_csv(io.BytesIO(finished.stdout)).town)


def test_a_figure_has_the_files_names_and_the_steps_asked_for(ipviz):
    assert ipviz(*REPAIR, "--figure", "one.svg", "--figure-steps", "1").status == 0
    drawn = Path("one.svg").read_text("utf-8")
    assert "Step 1 of" in drawn
    assert any(f"{town} is" in drawn for town in pd.read_csv(TOWNS)["town"])
    assert ipviz(*REPAIR, "--figure", "some.pdf", "--figure-steps", "0-2,last").status == 0
    assert len(re.findall(rb"/Type /Page\b", Path("some.pdf").read_bytes())) == 4
    late = ipviz(*REPAIR, "-o", "kept.csv", "--figure", "late.png", "--figure-steps", "9999")
    assert (late.status, "there is no step 9999" in late.err) == (2, True)
    assert (Path("kept.csv").exists(), Path("late.png").exists()) == (True, False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--figure a.jpg", "End it in .svg"),
        ("--figure no/a.png", "there is no folder"),
        ("--figure a.html --report a.html", "would overwrite"),
        ("--figure a.gif --figure-steps 1..3", "takes 12, 0-20"),
        ("--figure-steps 3", "needs a file"),
    ],
)
def test_a_figure_that_cannot_be_made_is_refused_before_the_search(ipviz, flags, message):
    outcome = ipviz(*REPAIR, *flags.split())
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True)


def test_the_last_figure_of_noise_says_that_it_is_a_cut_and_of_which_columns(ipviz):
    noise = np.random.default_rng(0).normal(size=(120, 4))
    pd.DataFrame(noise, columns=list("abcd")).to_csv("noise.csv", index=False)
    command = [
        "cluster",
        "noise.csv",
        "-k",
        "5",
        "--features",
        "a,b,c",
        "--init",
        "random",
        "--quiet",
        "--figure",
    ]
    assert ipviz(*command, "last.svg").status == 0
    drawn = " ".join(re.findall(r">([^<]*)</text>", Path("last.svg").read_text("utf-8")))
    assert "An arbitrary cut" in drawn
    assert "1 other column is unused" in drawn
    assert ipviz(*command, "first.svg", "--figure-steps", "0").status == 0
    assert "arbitrary" not in Path("first.svg").read_text("utf-8")
