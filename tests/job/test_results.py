"""A result reopens with the settings that it was saved with, or says why it cannot."""

import json
import zlib

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

from ipviz.app.state import links
from ipviz.app.state.editor import DataEditor
from ipviz.cli import main
from ipviz.job.results import saved_judging

SAME = ("n_envious", "alpha", "aggregate", "metric", "scaling", "features", "n_points")


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.gamma(2, size=(90, 3)) * [1, 50, 9], columns=["a", "b, c", "größe"])
    table["code"], table["w"] = rng.integers(1, 4, 90), rng.integers(1, 9, 90)
    table["tier"], table["keep"] = rng.choice(list("xyz"), 90), rng.choice(["yes", "", ""], 90)
    table.loc[[3, 8], "a"] = np.nan
    table.to_csv("in.csv", index=False)

    def run(words):
        assert main([*words.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def as_pandas_saves(table):
    table.sample(frac=1, random_state=1).to_csv("again.csv")


def as_a_german_excel_saves(table):
    table = table.sort_values("violation")
    options = {"sep": ";", "decimal": ",", "float_format": "%.9g", "encoding": "cp1252"}
    table.to_csv("again.csv", index=False, lineterminator="\r\n", **options)


def as_a_workbook(table):
    table[::-1].to_excel("again.xlsx", index=False)
    return "again.xlsx"


@pytest.mark.parametrize("save", [as_pandas_saves, as_a_german_excel_saves, as_a_workbook])
@pytest.mark.parametrize(
    "words",
    [
        "cluster in.csv --labels tier --weights w --pin keep --max-moved 5",
        "audit in.csv --labels tier --alpha 1.1 --aggregate median --metric manhattan --exclude w",
        "audit in.csv --labels tier --alpha 0.9 --metric gower --weights w",
        "audit in.csv --labels tier --categories code --scaling range --missing impute",
        "cluster in.csv -k 3 --drop-rows 1-4 --features a,w --aggregate max --max-steps 1",
    ],
)
def test_a_result_reopens_as_it_was(command, words, save):
    first = command(f"{words} -o out.csv")
    saved = pd.read_csv("out.csv")
    again = command(f"audit {save(saved) or 'again.csv'}")
    assert [again[key] for key in SAME] == [first[key] for key in SAME]
    assert again["max_violation"] == pytest.approx(first["max_violation"], rel=1e-6)
    assert not [text for text in again["warnings"] if "settings" in text or "not match" in text]


def test_the_new_columns_come_last_and_cost_no_row(command):
    command("audit in.csv --labels tier --features code,w --scaling none -o out.csv")
    saved = pd.read_csv("out.csv")
    assert list(saved)[-3:] == ["other_distance", "silhouette", "ipviz_settings"]
    assert saved["ipviz_settings"].notna().all()
    expected = silhouette_samples(saved[["code", "w"]], saved["tier"])
    np.testing.assert_allclose(saved["silhouette"], expected, atol=1e-9)


def test_flags_override_the_saved_settings_one_by_one(command):
    command("cluster in.csv --labels tier --weights w --pin keep --alpha 1.5 --seed 4 -o out.csv")
    audit = command("audit out.csv --alpha 1")
    assert (audit["alpha"], "w" in audit["features"]) == (1, False)
    again = command("cluster out.csv -k 2 --metric cosine -o again.csv")
    assert (again["alpha"], again["features"]) == (1.5, audit["features"])
    assert "run_seed=4" in pd.read_csv("again.csv")["ipviz_settings_2"][0]
    assert command("audit again.csv")["metric"] == "cosine"
    assert command("audit again.csv --labels cluster")["metric"] == "euclidean"
    assert command("cluster out.csv -k 2 --algorithm separated")["algorithm"] == "separated"


def with_setting(table, old, new):
    text = table["ipviz_settings"][0].rpartition("&check=")[0].replace(old, new)
    return table.replace(
        {table["ipviz_settings"][0]: f"{text}&check={zlib.crc32(text.encode()):08x}"}
    )


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (lambda t: t.drop(columns="ipviz_settings"), "are missing"),
        (lambda t: t.assign(ipviz_settings=""), "are missing"),
        (lambda t: t.assign(ipviz_settings=t["ipviz_settings"].str[:60]), "are damaged"),
        (lambda t: t.assign(ipviz_settings="<b>{[&=%"), "are damaged"),
        (lambda t: with_setting(t, "manhattan", "magic"), "does not know"),
        (lambda t: with_setting(t, "alpha=1.2", "alpha=nan"), "does not know"),
        (lambda t: t.rename(columns={"a": "A1"}), "no longer fit its columns"),
        (lambda t: t[:-1], "no longer fit its rows"),
        (lambda t: t.assign(a=t["a"].mask(t.index == 20, 3.0)), "no longer fit its rows"),
    ],
)
def test_unusable_settings_are_reported_beside_the_verdict(command, edit, problem):
    command("audit in.csv --labels tier --metric manhattan --alpha 1.2 -o out.csv")
    edit(pd.read_csv("out.csv")).to_csv("again.csv", index=False)
    again = command("audit again.csv")
    assert [text for text in again["doubts"] if problem in text]
    assert again["alpha"] == 1
    if "rows" not in problem:
        assert again["metric"] == "manhattan"


def test_settings_too_long_for_a_cell_go_on_in_the_next_rows(command):
    names = [f"a rather long name {column}" for column in range(1600)]
    pd.DataFrame(np.random.default_rng(0).random((8, 1600)), columns=names).to_csv("wide.csv")
    command("cluster wide.csv -k 2 --exclude 5,9,70 -o out.csv")
    saved = pd.read_csv("out.csv")
    assert 1000 < saved["ipviz_settings"].str.len().max() < 32_767
    as_pandas_saves(saved)
    again = command("audit again.csv")
    assert (len(again["features"]), again["doubts"]) == (1597, [])


@pytest.mark.parametrize("flags", ["", "--similarity", "--no-matrix"])
def test_a_sorted_result_of_a_matrix_reopens(command, flags):
    points = np.random.default_rng(0).random((12, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    names = list("abcdefghijkl")
    values = np.exp(-distances) if flags == "--similarity" else distances
    pd.DataFrame(values, names, names).to_csv("matrix.csv", index_label="name")
    first = command(f"cluster matrix.csv -k 3 --alpha 1.3 {flags} -o out.csv")
    pd.read_csv("out.csv").sort_values("violation").to_csv("again.csv", index=False)
    again = command("audit again.csv")
    assert [again[key] for key in SAME] == [first[key] for key in SAME]
    assert again["max_violation"] == pytest.approx(first["max_violation"])


def test_the_app_opens_a_result_with_its_settings(command, tmp_path):
    command("audit in.csv --labels tier --weights w --alpha 1.1 --aggregate median -o out.csv")
    editor = DataEditor(links.from_query({}))
    editor.open((tmp_path / "out.csv").read_bytes(), "out.csv")
    editor.accept(editor.pending.loaded())
    state = editor.state
    assert (state.dataset.weight_column, saved_judging(state.dataset)) == ("w", ("median", 1.1))
    assert (state.settings.aggregate, state.settings.alpha) == ("median", 1.1)
    editor.choose(weights="")
    editor.accept(editor.pending.loaded())
    assert state.dataset.weights is None


@pytest.mark.parametrize(
    "flags",
    [
        "--na 3 --missing impute",
        "--missing zero",
        "--transpose",
        "--prefer potential",
        "--labels-file",
    ],
)
def test_later_options_survive_too(command, flags):
    table = pd.read_csv("in.csv")
    if flags == "--transpose":
        table[["b, c", "größe", "w"]].rename(index="p{}".format).T.to_csv("in.csv")
    if flags == "--labels-file":
        table[["tier"]].rename(columns={"tier": "mine"}).to_csv("labels.csv", index=False)
        flags += " labels.csv"
    first = command(f"cluster in.csv -k 3 --alpha 1.1 {flags} -o out.csv")
    as_pandas_saves(pd.read_csv("out.csv"))
    again = command("audit again.csv")
    assert [again[key] for key in SAME] == [first[key] for key in SAME]
    assert again["max_violation"] == pytest.approx(first["max_violation"], rel=1e-6)
    command("cluster again.csv -k 2 -o last.csv")
    saved = "".join(pd.read_csv("last.csv")["ipviz_settings_2"])
    assert ("prefer=potential" in saved) == ("--prefer" in flags)


def test_headers_that_pandas_renames_and_a_deleted_group_do_no_harm(command):
    table = pd.read_csv("in.csv").dropna(subset="a").rename(index="shop {}".format)
    table.rename(columns={"größe": "a"}).to_csv("in.csv")
    first = command("cluster in.csv -k 3 --weights w --group tier -o out.csv")
    pd.read_csv("out.csv").drop(columns="tier").to_csv("again.csv", index=False)
    again = command("audit again.csv")
    assert again["max_violation"] == pytest.approx(first["max_violation"])
    assert "a.1" in again["features"] and not [t for t in again["warnings"] if "saved" in t]
