"""A label typed in two ways stays two clusters, and the user is told."""

import pytest

from ipviz.tables import Choices, prepare, read_table, reading_warnings


def load(kinds, **choices):
    rows = [f'{at % 7}.5,{at % 5}.5,"{kind}"' for at, kind in enumerate(kinds)]
    return prepare(read_table("\n".join(["x,y,kind", *rows]), "file"), Choices(**choices))


def told(dataset):
    return [note for note in dataset.notes if "spell them alike" in note.text]


@pytest.mark.parametrize(
    "slip",
    ["NEW YORK", "new york", "New York.", "New  York", "NewYork", "Ｎew York", "New\u200b York"],
)
def test_a_slip_in_a_label_stands_beside_the_verdict_with_its_line(slip):
    kinds = [*["New York"] * 6, slip, *["Boston"] * 6]
    dataset = load(kinds, labels="kind")
    (doubt,) = reading_warnings(dataset)
    assert "(line 8) and 'New York' count as two clusters" in doubt.text
    assert told(dataset) == [doubt]
    assert dataset.labels.tolist() == kinds


def test_the_line_is_the_files_own_when_rows_are_left_out_and_further_slips_are_named():
    kinds = [*["Hill"] * 30, *["Vale"] * 30, "hill", "hill", "VALE"]
    (doubt,) = reading_warnings(load(kinds, labels="kind", drop_rows=(1, 2)))
    assert "'hill' (lines 62 and 63) and 'Hill'" in doubt.text
    assert doubt.text.endswith("Check 'VALE' too.")
    assert reading_warnings(load(kinds, labels="kind", drop_rows=(61, 62, 63))) == ()


def test_spellings_in_like_shares_may_be_meant_so_they_only_warn():
    dataset = load(["AA", "Aa", "aa"] * 5, labels="kind")
    assert [note.warning for note in told(dataset)] == [True]
    assert reading_warnings(dataset) == ()


def test_a_slip_in_a_group_warns_but_leaves_the_verdict_alone():
    dataset = load([*["Hill", "Vale"] * 6, "hill"], group="kind")
    (note,) = told(dataset)
    assert "count as two groups" in note.text
    assert reading_warnings(dataset) == ()


@pytest.mark.parametrize(
    "kinds", [["A+", "A-", "A"], ["1.5", "15", "-15"], ["2", "2.", "3"], ["C", "C#", "C++"]]
)
def test_labels_that_really_differ_or_are_one_number_are_left_in_peace(kinds):
    assert told(load([*kinds[:1] * 12, *kinds[1:]], labels="kind", group="")) == []
