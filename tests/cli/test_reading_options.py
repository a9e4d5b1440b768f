"""Options that reshape a table or add to it, and the refusal to write over an input."""

import bz2
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ipviz.tables import Choices, ReadOptions, TableError, add_labels, prepare, read_table
from tests.cli.test_commands import ipviz  # noqa: F401
from tests.tables.helpers import load

COUNTS = pd.DataFrame(
    np.random.default_rng(1).poisson(2, (12, 6)),
    index=pd.Index([f"site {letter}" for letter in "abcdefghijkl"], name="site"),
    columns=["ash", "box", "elm", "fig", "oak", "yew"],
)
CSV = COUNTS.to_csv()
TEAMS = pd.Series(["North East", "West", "South"] * 4, COUNTS.index, name="team")


@pytest.fixture
def run(request):
    return request.getfixturevalue("ipviz")


def test_na_takes_numbers_in_any_spelling_and_words_and_keeps_the_cells(run):
    text = "a,b\n1,2\n-99.0,3\n4,refused\n5,-9\n7,8\n9,1\n"
    outcome = run("cluster", "-", "-k", 2, "--na", "-9,-99,refused", stdin=text)
    assert outcome.frame.cluster.isna().tolist() == [False, True, True, True, False, False]
    assert "-99.0,3," in outcome.out
    assert "in 3 cells" in outcome.err


def test_na_is_still_short_for_names_before_a_column(run):
    assert "named by" in run("cluster", "-", "-k", 2, stdin=CSV).err
    assert "named by" not in run("cluster", "-", "-k", 2, "--na", "site", stdin=CSV).err


def test_blank_counts_are_offered_as_zeros_and_read_so(run):
    text = COUNTS.clip(lower=1).mul(3).where(COUNTS > 1).assign(rare=[7] + [None] * 11).to_csv()
    text = text.replace("9.0", "1.0").replace("6.0", "20.0")
    assert "[--missing zero]" in run("cluster", "-", "-k", 2, stdin=text).err
    dataset = load(text, Choices(missing="zero", scaling="none"))
    expected = dataset.table.iloc[:, 1:].replace("", "0").astype(float)
    np.testing.assert_array_equal(dataset.X, expected)


def test_empty_rows_can_be_left_out(run):
    text = CSV + "void,0,0,0,0,0,0\nbare,0,0,0,0,0,0\n"
    command = ["cluster", "-", "-k", 2, "--metric", "braycurtis", "--json"]
    assert "[--drop-empty]" in run(*command, stdin=text).err
    assert run(*command, "--drop-empty", stdin=text).facts["n_points"] == 12


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (COUNTS.T.to_csv(sep="\t"), {"transpose": True}),
        (COUNTS.T.assign(family="tree").to_csv(), {"transpose": True}),
        (COUNTS.reset_index().melt("site").to_csv(index=False), {"pivot": True}),
        (COUNTS.reset_index().melt("site").to_csv(), {"pivot": True}),
        (
            COUNTS.reset_index().melt("site").iloc[:, ::-1].to_csv(index=False),
            {"pivot_columns": ("site,variable,value",)},
        ),
    ],
)
def test_a_reshaped_table_is_the_plain_one(text, options):
    dataset = load(text, **options)
    np.testing.assert_array_equal(dataset.X, COUNTS)
    assert dataset.names.tolist() == COUNTS.index.tolist()
    assert dataset.feature_columns == tuple(COUNTS)


def test_a_pivot_keeps_what_describes_a_thing_and_refuses_a_repeated_pair():
    long = COUNTS.join(TEAMS).reset_index().melt(["site", "team"]).query("value > 0")
    text = long.to_csv(index=False)
    dataset = load(text, Choices(missing="zero", scaling="none"), pivot=True)
    order = dataset.names.tolist()
    np.testing.assert_array_equal(dataset.X, COUNTS.loc[order])
    assert dataset.column("team").tolist() == TEAMS[order].tolist()
    with pytest.raises(TableError, match=rf"more than once, at lines 2 and {len(long) + 2}"):
        load(text + text.splitlines()[1], pivot_columns=("site", "variable"))


def test_numbers_that_name_the_new_rows_are_no_feature():
    by_year = COUNTS.set_axis(range(2001, 2007), axis=1)
    np.testing.assert_array_equal(load(by_year.to_csv(), transpose=True).X, COUNTS.T)
    long = COUNTS.set_axis(range(301, 313)).reset_index(names="plot").melt("plot")
    np.testing.assert_array_equal(load(long.to_csv(index=False), pivot=True).X, COUNTS)


def test_new_vectors_are_assigned_like_the_old_ones(run):
    vectors = pd.DataFrame({"v": [str(row) for row in (COUNTS + 0.5).to_numpy().tolist()]})
    Path("all.csv").write_text(vectors.to_csv())
    Path("short.csv").write_text('id,v\na,"[1.5, 2, 3]"\nb,"[1, 2.5, 3]"\n')
    labels = run("cluster", "all.csv", "-k", 3, "-o", "result.csv", "--json").facts["labels"]
    assert run("assign", "result.csv", "all.csv", "--json").facts["labels"] == labels
    assert (
        "of 3 numbers, but those of the result have 6"
        in run("assign", "result.csv", "short.csv").err
    )


def labels_from(text, table=CSV):
    table, column = add_labels(read_table(table, "t", ReadOptions()), text, "teams.csv")
    return prepare(table, Choices(labels=column)).labels.tolist()


@pytest.mark.parametrize(
    "text",
    [
        TEAMS[::-1].to_csv(),
        TEAMS[::-1].to_csv(header=False, sep="\t"),
        TEAMS[::-1].reset_index().to_csv(),
        TEAMS.to_csv(index=False),
        TEAMS.to_csv(index=False, header=False),
        TEAMS.reset_index(drop=True).to_csv(),
    ],
)
def test_labels_match_by_name_or_else_by_position(text):
    assert labels_from(text) == TEAMS.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "0\n1\n2\n" * 4,
        "0 1 2 " * 4,
        ",0\n" + "".join(f"{row},{row % 3}\n" for row in range(12)),
        '"","x"\n' + "".join(f'"{row + 1}",{row % 3}\n' for row in range(12)),
        "0.000000000000000000e+00\n1.000000000000000000e+00\n2.000000000000000000e+00\n" * 4,
    ],
)
def test_numbers_as_programs_write_them_are_labels(text):
    assert labels_from(text) == [0, 1, 2] * 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEAMS[1:].to_csv(index=False), "11 labels below the header 'team', but the table has 12"),
        (TEAMS.rename({"site b": "b"}).to_csv(), "'site b' only in the table; 'b' only in teams"),
        (pd.concat([TEAMS, TEAMS[:1]]).to_csv(), "'site a' more than once"),
        (TEAMS.rename(str.upper).to_csv(), "no column of the table has these names"),
    ],
)
def test_a_mismatch_says_what_differs(text, message):
    with pytest.raises(TableError, match=message):
        labels_from(text)


def test_a_labels_file_can_be_repaired_but_not_overwritten(run):
    Path("teams.csv").write_text(TEAMS[::-1].to_csv())
    command = ["cluster", "-", "--labels-file", "teams.csv", "--max-moved", 0]
    assert run(*command, stdin=CSV).frame.cluster.tolist() == TEAMS.tolist()
    assert "would overwrite" in run(*command, "-o", "teams.csv", stdin=CSV).err


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("in.bz2", bz2.compress(CSV.encode()), []),
        ("in.tsv", COUNTS.to_csv(sep="\t").encode(), []),
        ("in.csv", COUNTS.to_csv(sep=";").encode(), []),
        ("in.csv", f"Trees in 2030\n\n{CSV}".encode(), []),
        ("in.csv", f"{CSV}# counted twice\n".encode(), []),
        ("in.csv", CSV.encode("utf-16"), []),
        ("in.csv", CSV.encode(), ["--transpose"]),
    ],
)
def test_an_input_that_would_lose_anything_is_not_overwritten(run, name, data, options):
    Path(name).write_bytes(data)
    outcome = run("cluster", name, "-k", 2, "-o", f"./{name}", *options)
    assert (outcome.status, Path(name).read_bytes()) == (2, data)
    assert "would overwrite" in outcome.err


def test_a_plain_csv_may_be_replaced_by_its_result_again_and_again(run):
    Path("in.csv").write_text(CSV)
    for _ in range(2):
        assert run("cluster", "in.csv", "-k", 2, "-o", "in.csv").status == 0
    assert {*COUNTS, "cluster", "cluster_2"} <= set(pd.read_csv("in.csv"))
