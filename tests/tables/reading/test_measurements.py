"""Which columns are features by default, where that shows only beside the other columns."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sklearn.decomposition import PCA

from ipviz.tables import Choices, TableError
from tests.tables.helpers import load, reopened, warnings, written

N = 40
RNG = np.random.default_rng(5)
BODY = pd.DataFrame({"height": RNG.normal(170, 9, N), "mass": RNG.normal(70, 9, N)}).round(1)
COUNTS = pd.DataFrame(RNG.poisson(3, (N, 9)), columns=[*"abcdefghi"])
ANSWERS = pd.DataFrame(RNG.integers(1, 6, (N, 3)), columns=["Q1", "Q2_1", "Q2_2"])
NAMES = [f"place {letter}{row}" for row, letter in enumerate("ab" * (N // 2))]
TIMES = [f"2030-05-02 10:{minute:02}:00" for minute in range(N)]
VECTORS = RNG.normal(size=(N, 24)).round(4)


def read(*parts, **choices):
    frame = pd.concat(map(pd.DataFrame, parts), axis=1)
    return load(frame.to_csv(index=False), Choices(**choices))


def distinct(low, high):
    return low + RNG.choice(high - low, N, replace=False)


@pytest.mark.parametrize("name", ["Kundennummer", "CustomerKey", "GEOID", "编号", "cod_distrito"])
def test_numbers_that_never_repeat_under_a_word_for_number_are_ids(name):
    assert read(BODY, {name: distinct(10**4, 10**5)}).feature_columns == tuple(BODY)


@pytest.mark.parametrize(
    "first",
    [
        {"asiakas": distinct(10**7, 10**8)},
        {"asiakas": distinct(500_000, 520_000)},
        {"asiakas": distinct(100, 200)},
        {"kunta": distinct(1000, 9999), "nimi": NAMES},
    ],
)
def test_a_first_column_is_an_id_by_its_values_in_any_language(first):
    assert read(first, BODY).feature_columns == tuple(BODY)


@pytest.mark.parametrize(
    "first",
    [
        {"income": distinct(20_000, 90_000)},
        {"price": distinct(1000, 9000) * 1000},
        {"east": distinct(500_000, 520_000), "north": distinct(6_100_000, 6_120_000)},
        {"visit_number": RNG.integers(1, 9, N)},
        {"x": distinct(0, 60)},
    ],
)
def test_whole_measurements_stay_features(first):
    assert read(first, BODY).feature_columns == (*first, *BODY)


@pytest.mark.parametrize("parts", [COUNTS, (COUNTS * np.pi).round(2)])
def test_a_total_is_no_feature_on_either_side_under_any_name(parts):
    total = {"yhteensä": (parts.sum(axis=1)).round(1)}
    assert read(parts, total).feature_columns == tuple(parts)
    assert read(total, parts, BODY).feature_columns == (*parts, *BODY)
    assert "yhteensä" in read(parts, total, features=("a", "yhteensä")).feature_columns


def test_a_first_column_that_the_total_leaves_out_is_an_id():
    dataset = read({"plot": distinct(5, 5000)}, COUNTS, {"all": COUNTS.sum(axis=1)})
    assert dataset.feature_columns == tuple(COUNTS)


def test_bray_curtis_takes_back_only_constants_of_zero():
    dataset = read({"cutoff": [0.03] * N}, COUNTS.assign(rare=0, depth=1), metric="braycurtis")
    assert dataset.feature_columns == (*COUNTS, "rare")


@pytest.mark.parametrize(
    "names", [("Progress", "Duration", "Finished"), ("Osuus", "Kesto", "Sivu")]
)
def test_a_survey_is_clustered_on_its_answers(names):
    records = dict(zip(names, RNG.integers(20, 100, (3, N)), strict=True))
    dataset = read({"began": TIMES}, records, {"reply": NAMES}, ANSWERS)
    assert dataset.feature_columns == tuple(ANSWERS)


def test_an_export_is_known_by_its_records_whatever_the_answers():
    records = {"Progress": distinct(0, 100) // 2, "Finished": ANSWERS.Q1 % 2, "Duration": COUNTS.a}
    assert read(records, BODY).feature_columns == tuple(BODY)
    assert read({"began": TIMES, "Duration": COUNTS.a}, BODY).feature_columns[0] == "Duration"


def test_numbered_sites_are_not_a_species():
    assert read({"site": distinct(100, 999)}, COUNTS).feature_columns == tuple(COUNTS)


def test_an_answer_before_the_questions_is_not_bookkeeping():
    dataset = read({"began": TIMES, "reply": NAMES, "age": RNG.integers(18, 70, N)}, ANSWERS)
    assert dataset.feature_columns == ("age", *ANSWERS)


@pytest.mark.parametrize(
    ("stem", "values"), [("PC_", VECTORS[:, :4]), ("akse", PCA(4).fit_transform(VECTORS))]
)
def test_components_are_the_features_and_are_not_scaled(stem, values):
    components = {f"{stem}{at + 1}": column for at, column in enumerate(values.T)}
    picture = {"UMAP_1": VECTORS[:, 5], "UMAP_2": VECTORS[:, 6]}
    dataset = read({"reads": RNG.poisson(900, N)}, components, picture)
    np.testing.assert_array_equal(dataset.X, values)


def test_other_numbered_columns_are_ordinary_features():
    dataset = read(BODY, {f"x{at}": VECTORS[:, at] for at in range(4)})
    assert (len(dataset.feature_columns), dataset.scaling) == (6, "standard")


def test_tick_boxes_are_0_and_1_but_a_constant_with_a_gap_is_not_one():
    ticks = ANSWERS > 3
    dataset = read(ticks.map({True: "1", False: ""}.get), BODY, scaling="none")
    np.testing.assert_array_equal(dataset.X[:, :3], ticks)
    assert read(BODY, {"wave": ["", *"1" * (N - 1)]}).feature_columns == tuple(BODY)


def test_a_result_of_the_earlier_default_features_reopens():
    records = dict(zip([*"uvwxyz"], RNG.integers(20, 100, (6, N)), strict=True))
    components = {f"PC{at + 1}": VECTORS[:, at] for at in range(8)}
    dataset = read(records, components, features=(*records, *components))
    again = reopened(dataset)
    np.testing.assert_allclose(again.X, dataset.X)
    assert warnings(again) == ""


SPELLINGS = {
    "json": lambda row: json.dumps(row.tolist()),
    "tight": lambda row: json.dumps(row.tolist(), separators=(",", ":")),
    "numpy": str,
    "one line": lambda row: np.array2string(row, max_line_width=999),
    "repr": lambda row: repr(row.astype(np.float32)),
    "scalars": lambda row: str(list(row)),
    "tuple": lambda row: str(tuple(row.tolist())),
    "nested": lambda row: str([row.tolist()]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("beside", [{}, {"note": NAMES, "tokens": RNG.integers(50, 90, N)}])
def test_a_column_of_vectors_is_the_features(spelling, beside):
    dataset = read(beside, {"v": [SPELLINGS[spelling](row) for row in VECTORS]})
    np.testing.assert_array_equal(dataset.X, VECTORS)
    assert (dataset.metric, dataset.feature_columns) == ("cosine", ("v",))
    np.testing.assert_array_equal(reopened(dataset).X, VECTORS)


@pytest.mark.parametrize("kind", [pa.list_(pa.float64()), pa.list_(pa.float32(), 24)])
def test_a_parquet_list_is_the_features(kind):
    table = pa.table({"tokens": COUNTS.a, "v": pa.array(VECTORS.tolist(), kind)})
    dataset = load(written(lambda file: pq.write_table(table, file)), Choices(metric="euclidean"))
    np.testing.assert_array_equal(dataset.X, VECTORS)


@pytest.mark.parametrize(
    ("cell", "problem"),
    [("[1.5, 2.5]", "has length 2, but others have 24"), ("[1. 2. ... 3.]", "was cut short")],
)
def test_a_faulty_vector_is_an_error_that_names_its_line(cell, problem):
    cells = [str(row.tolist()) for row in VECTORS]
    cells[30] = cell
    with pytest.raises(TableError, match=f"'v' at line 32 {problem}"):
        read(BODY, {"v": cells})
    assert read(BODY, {"v": cells}, exclude=("v",)).feature_columns == tuple(BODY)


@pytest.mark.parametrize("header", [True, False])
def test_a_row_with_a_vector_is_never_a_heading(header):
    frame = pd.DataFrame({"tokens": ["#DIV/0!", *range(1, N)], "v": map(str, VECTORS.tolist())})
    np.testing.assert_array_equal(load(frame.to_csv(index=False, header=header)).X, VECTORS)


def test_a_missing_vector_is_a_gap():
    dataset = read({"note": NAMES, "v": ["", *(str(row.tolist()) for row in VECTORS[1:])]})
    np.testing.assert_array_equal(dataset.X, VECTORS[1:])


def test_intervals_and_lists_of_tags_do_not_displace_measurements():
    tags = [str(list(range(2 + row % 5))) for row in range(N)]
    intervals = [str(row[:2].tolist()) for row in VECTORS]
    assert read(BODY, {"tags": tags, "range": intervals}).feature_columns == tuple(BODY)


def test_a_valid_quoted_csv_is_not_split_at_its_spaces():
    prose = ["in 1904, " + " ".join(map(str, range(row, row + 60))) for row in range(N)]
    dataset = read({"title": NAMES, "text": prose}, categories=("title",))
    assert dataset.table["text"].tolist() == prose
