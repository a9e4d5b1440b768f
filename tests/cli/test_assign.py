"""New rows get the clusters that scikit-learn's scalers and the estimator would give them."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from ipviz import IPStableClustering
from ipviz.cli import main

FEATURES = ["a", "b", "c"]


def customers(n, seed):
    rng = np.random.default_rng(seed)
    centres = np.array([[3, 3, 9], [9, 3, 3], [3, 9, 6]])[rng.integers(3, size=n)]
    table = pd.DataFrame(np.abs(rng.normal(centres, 1.6)) * [1, 8, 3], columns=FEATURES)
    return table.assign(w=rng.integers(1, 20, n), kind=rng.choice(["x", "y", "z"], n))


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    customers(120, 0).to_csv("old.csv", index=False)

    def run(words, status=0):
        assert main([*words.split(), "--json"]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.mark.parametrize(
    ("flags", "scaler", "options"),
    [
        ("", StandardScaler, {}),
        ("--weights w", StandardScaler, {}),
        ("--scaling range --metric manhattan", MinMaxScaler, {"metric": "manhattan"}),
        ("--aggregate median --weights w", StandardScaler, {"aggregate": "median"}),
        ("--aggregate max", StandardScaler, {"aggregate": "max"}),
        ("--metric cosine", None, {"metric": "cosine"}),
        ("--metric gower --categories kind", None, {"metric": "gower"}),
        ("--categories kind", StandardScaler, {}),
    ],
)
def test_it_agrees_with_the_estimator(command, flags, scaler, options):
    old, new = customers(120, 0), customers(200, 1)
    # Shifted, so that scaling the new rows by their own mean would give other answers.
    new["a"] += 2
    new[new.columns[::-1]].rename(columns={"a": " A"}).to_csv("new.csv", index=False)
    labels = command(f"cluster old.csv -k 3 --features a,b,c {flags} -o result.csv")["labels"]
    weights = old["w"] if "--weights" in flags else None
    X, Y = (table[FEATURES + (["kind"] if "kind" in flags else [])] for table in (old, new))
    if scaler:
        X, Y = (pd.get_dummies(table).to_numpy(float) for table in (X, Y))
        fitted = scaler().fit(X) if weights is None else scaler().fit(X, sample_weight=weights)
        X, Y = fitted.transform(X), fitted.transform(Y)
    model = IPStableClustering(3, init=labels, alpha=1e6, **options).fit(X, sample_weight=weights)
    assert model.labels_.tolist() == labels
    assert command("assign result.csv new.csv")["labels"] == model.predict(Y).tolist()


def test_names_are_kept_and_doubtful_rows_are_marked(command):
    old = pd.DataFrame({"x": [0, 1, 2, 10, 11, 12], "y": [0, 1, 0] * 2, "team": [*"aaabbb"]})
    old.to_csv("old.csv", index=False)
    command("audit old.csv --labels team --scaling none -o result.csv")
    new = pd.DataFrame({"id": ["=1+1", *"qrs"], "y": [0.5, 0, 90, 1], "x": [1, 5.9, 12, None]})
    new.to_csv("new.csv", index=False)
    facts = command("assign result.csv new.csv -o out.csv")
    assert facts["labels"] == ["a", "a", "b", None]
    assert facts["close_call"] == [False, True, True, None]
    assert facts["far_from_all"] == [False, True, True, None]
    assert "missing values in 'x': line 5" in facts["warnings"][0]
    out = pd.read_csv("out.csv")
    assert out["id"].tolist() == ["'=1+1", *"qrs"]
    assert out["distance"][0] == pytest.approx(cdist([[1, 0.5]], old[["x", "y"]][:3]).mean())


def test_ordinary_rows_are_seldom_far_and_one_row_gets_the_same_cluster_alone(command):
    command("cluster old.csv -k 3 --features a,b,c --missing impute -o result.csv")
    new = customers(400, 2)
    new.loc[0, "b"] = np.nan
    new.to_csv("new.csv", index=False)
    together = command("assign result.csv new.csv")
    assert np.mean(together["far_from_all"]) < 0.03
    new[:1].to_csv("one.csv", index=False)
    assert command("assign result.csv one.csv")["labels"] == together["labels"][:1] != [None]


def test_what_cannot_be_assigned_is_an_error_that_says_why(command):
    command("cluster old.csv -k 3 -o result.csv")
    customers(5, 1).drop(columns="b").to_csv("new.csv", index=False)
    assert "new.csv has no column 'b'" in command("assign result.csv new.csv", 2)
    assert "not a result" in command("assign old.csv new.csv", 2)
    assert "would overwrite" in command("assign result.csv old.csv -o result.csv", 2)
    points = customers(9, 0)[FEATURES]
    pd.DataFrame(cdist(points, points)).to_csv("matrix.csv", index=False, header=False)
    command("cluster matrix.csv -k 2 -o result.csv")
    assert "matrix of distances" in command("assign result.csv new.csv", 2)


def test_a_result_without_settings_says_how_new_rows_were_measured(command):
    command("cluster old.csv -k 3 --metric manhattan -o result.csv")
    expected = command("assign result.csv old.csv")["labels"]
    pd.read_csv("result.csv").iloc[:, :-2].to_csv("older.csv", index=False)
    facts = command("assign older.csv old.csv")
    assert facts["labels"] == expected
    assert "with manhattan distances" in facts["warnings"][0]


def test_vectors_reopen_and_take_new_rows_of_the_same_length(command):
    rng = np.random.default_rng(0)
    old, new = rng.normal(size=(40, 12)).round(4), rng.normal(size=(9, 12)).round(4)
    for name, vectors in (("old", old), ("new", new), ("one", new[:1]), ("short", new[:, :9])):
        cells = [json.dumps(vector) for vector in vectors.tolist()]
        pd.DataFrame({"embedding": cells}).to_csv(f"{name}.csv")
    labels = np.array(command("cluster old.csv -k 3 -o result.csv")["labels"])
    assert command("audit result.csv")["doubts"] == []
    model = IPStableClustering(3, init=labels, alpha=1e6, metric="cosine").fit(old)
    assert command("assign result.csv new.csv")["labels"] == model.predict(new).tolist()
    assert command("assign result.csv one.csv")["labels"] == model.predict(new[:1]).tolist()
    assert "vectors of 9 numbers" in command("assign result.csv short.csv", 2)
