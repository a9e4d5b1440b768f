"""Each sign of the wrong columns is a doubt that its remedy lifts, and clean data has none."""

import dataclasses
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from ipviz.job.results import read_with_settings
from ipviz.studies.audited import from_labels
from ipviz.studies.sentences import rests_on
from ipviz.tables import Choices, ReadOptions, prepare, read_file, read_table, reading_warnings

N = 90
GROUPS = np.arange(N) % 3


def load(frame, options=None, **choices):
    table = read_table(frame.to_csv(index=False), "t.csv", options or ReadOptions())
    return prepare(table, Choices(**choices))


def labels_of(dataset, k=3):
    return KMeans(k, n_init=5, random_state=0).fit_predict(dataset.X)


def warned(dataset, k=3):
    return reading_warnings(dataset, labels_of(dataset, k))


def remedied(frame, remedy):
    change = {remedy.setting: remedy.value}
    return load(frame, ReadOptions(**change)) if remedy.rereads else load(frame, **change)


def measurements(apart, width=2):
    noise = np.random.default_rng(0).normal(size=(N, width))
    centres = np.array([[0, 0], [1, 0.3], [0.3, 1]]).repeat(width // 2, axis=1)
    return pd.DataFrame(50 + noise + apart * centres[GROUPS]).round(3).add_prefix("size_")


def test_answers_in_words_beside_one_number_are_mostly_unused():
    frame = pd.DataFrame(
        {f"likes_{n}": np.roll(["no", "some", "lots"], n)[GROUPS] for n in range(5)}
    )
    frame["minutes"] = np.random.default_rng(0).uniform(5, 9, N).round(2)
    (doubt,) = warned(dataset := load(frame))
    assert doubt.text.startswith("5 of the 6 columns")
    assert rests_on(dataset) == "Judged by 'minutes' alone; 5 other columns are unused."
    assert len(remedied(frame, doubt.remedy).feature_columns) == 6
    assert warned(load(frame, features=("minutes",))) == ()


SUSPECTS = {
    "recorded": lambda rng: rng.choice([2011, 2012, 2013], N),
    "wtfinal_weight": lambda rng: rng.lognormal(0, 0.6, N).round(3),
    "asiakas": lambda rng: rng.choice(np.arange(10_000, 99_999), N, replace=False),
    "n_tokens": lambda rng: rng.integers(5, 60, N),
}


@pytest.mark.parametrize("name", SUSPECTS)
def test_a_column_that_is_no_measurement_is_doubted_only_if_it_decides(name):
    column = {name: SUSPECTS[name](np.random.default_rng(1))}
    frame = measurements(0).assign(**column)
    # The reader may know the column by itself; here it must be caught by the result.
    dataset = load(frame, features=tuple(frame))
    guessed = dataclasses.replace(dataset, features_guessed=True)
    (doubt,) = warned(guessed, k=4)
    assert f"'{name}'" in doubt.text
    assert remedied(frame, doubt.remedy).feature_columns == ("size_0", "size_1")
    assert warned(dataset, k=4) == ()

    harmless = measurements(30, width=8).assign(**column)
    dataset = dataclasses.replace(load(harmless, features=tuple(harmless)), features_guessed=True)
    assert adjusted_rand_score(GROUPS, labels_of(dataset)) == 1
    assert warned(dataset) == ()


@pytest.mark.parametrize("named", [False, True])
def test_a_doubt_returns_with_the_saved_result_unless_it_was_answered(named):
    frame = measurements(0).assign(recorded=2011 + GROUPS)
    dataset = load(frame, features=tuple(frame) if named else None)
    saved = from_labels(dataset, GROUPS, "mean", 1).csv()
    reopened = prepare(read_with_settings(partial(read_table, saved, "r.csv"), ReadOptions()))
    assert reopened.feature_columns == tuple(frame)
    assert bool(reading_warnings(reopened, reopened.labels)) != named


def test_a_total_is_known_by_its_values():
    frame = pd.DataFrame(np.random.default_rng(0).poisson(20, (N, 4)), columns=list("abcd"))
    frame["kaikki"] = frame.sum(axis=1)
    dataset = dataclasses.replace(load(frame, features=tuple(frame)), features_guessed=True)
    assert "'kaikki' (the total of other columns)" in warned(dataset)[0].text


@pytest.mark.parametrize(
    ("low", "high", "codes"),
    [(1, 6, [99]), (1, 6, [9]), (1, 6, [98, 99]), (1, 12, [-200]), (9_000, 90_000, [-999])],
)
def test_a_code_for_missing_is_named_and_can_be_read_as_missing(low, high, codes):
    frame = pd.DataFrame(np.random.default_rng(0).integers(low, high, (N, 4)), columns=list("abcd"))
    assert reading_warnings(load(frame)) == ()
    frame.loc[:7, "b"] = np.resize(codes, 8)
    (doubt,) = reading_warnings(load(frame))
    assert all(str(code) in doubt.text for code in codes) and "'b', in 8 rows" in doubt.text
    mended = remedied(frame, doubt.remedy)
    assert (mended.n_points, reading_warnings(mended)) == (N - 8, ())


@pytest.mark.parametrize("corner", ["gene", "what"])
def test_a_transposed_table_is_doubted_until_the_user_answers(corner):
    rng = np.random.default_rng(0)
    sizes = np.array([1, 3, 40, 900, 0.2, 7_000])[:, None] * rng.uniform(0.8, 1.2, (6, 20))
    frame = pd.DataFrame(sizes.round(3), columns=[f"town {chr(65 + n)}" for n in range(20)])
    frame.insert(0, corner, ["rain", "wind", "age", "rent", "crime", "people"])
    (doubt,) = (each for each in reading_warnings(load(frame)) if each.option == "transpose")
    mended = remedied(frame, doubt.remedy)
    assert mended.n_points == 20
    for answered in (mended, load(frame, ReadOptions(transpose=False))):
        assert "transpose" not in [each.option for each in reading_warnings(answered)]


@pytest.mark.parametrize("variables", [["tea", "jam", "ham", "oil"], [2001, 2002, 2003, 2004]])
def test_a_long_table_is_doubted_and_can_be_pivoted(variables):
    pairs = [(f"shop {n}", variable) for n in range(12) for variable in variables]
    frame = pd.DataFrame(pairs, columns=["shop", "what"])
    frame["sold"] = np.random.default_rng(0).uniform(10, 90, 48).round(1)
    (doubt,) = reading_warnings(load(frame))
    assert "long table" in doubt.text
    mended = remedied(frame, doubt.remedy)
    assert (mended.X.shape, reading_warnings(mended)) == ((12, 4), ())
    assert reading_warnings(load(frame, ReadOptions(pivot=False))) == ()


def test_a_long_table_with_two_columns_for_the_thing():
    keys = pd.MultiIndex.from_product([list("ABCDEF"), ["spring", "fall"], ["rain", "wind", "sun"]])
    frame = keys.to_frame(name=["town", "season", "indicator"]).assign(value=np.arange(36) ** 0.5)
    assert "long table" in reading_warnings(load(frame))[0].text


def test_points_that_are_all_equally_far_apart():
    frame = pd.DataFrame({"code": [f"k{n}" for n in range(9)], "size": np.arange(9) ** 2 / 7})
    (doubt,) = reading_warnings(load(frame, features=("code",), metric="cosine"))
    assert doubt.text.startswith("All points are equally far apart")


@pytest.mark.parametrize("name", ["iris", "wine", "breast_cancer", "diabetes"])
def test_clean_public_tables_raise_no_suspicion(name):
    frame = getattr(datasets, f"load_{name}")(as_frame=True).data
    assert warned(load(frame)) == ()


def test_the_year_of_a_penguin_is_doubted_when_it_splits_them(shared_data):
    dataset = prepare(read_file(shared_data / "penguins.csv"))
    assert "'year' (a year)" in warned(dataset, k=5)[0].text
    assert warned(dataset, k=2) == ()
