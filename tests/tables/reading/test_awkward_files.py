"""Corners of formats that real exports reach."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ipviz.tables import Choices
from tests.tables.helpers import load, written

DISTANCES = np.array([[0, 1.5, 3, 4], [1.5, 0, 2, 3.5], [3, 2, 0, 2.5], [4, 3.5, 2.5, 0]])
TAXA = ["Hedgehog_1", "Red fox ab", "Vole", "Sample0012"]
SHAPES = {"square": lambda row: slice(4), "lower": slice, "diagonal": lambda row: slice(row + 1)}


def rows_of(shape):
    return [" ".join(f"{d:.3f}" for d in DISTANCES[row, SHAPES[shape](row)]) for row in range(4)]


@pytest.mark.parametrize("shape", SHAPES)
def test_phylip_names_of_ten_letters_may_touch_their_distances(shape):
    lines = [f"{name:<10}{row}" for name, row in zip(TAXA, rows_of(shape), strict=True)]
    dataset = load("\n".join(["   4", *lines]))
    np.testing.assert_array_equal(dataset.X, DISTANCES)
    assert dataset.names.tolist() == TAXA


@pytest.mark.parametrize("shape", SHAPES)
def test_nexus_without_labels_takes_them_from_its_taxa(shape):
    taxa = "\n".join(f"[{at}] '{name}'" for at, name in enumerate(TAXA))
    rows = "\n".join(rows_of(shape))
    dataset = load(
        f"#NEXUS\nbegin taxa; taxlabels {taxa}; end;\n"
        f"begin distances; format labels=no;\nmatrix\n{rows}\n;\nend;"
    )
    np.testing.assert_array_equal(dataset.X, DISTANCES)
    assert dataset.names.tolist() == TAXA


def test_stata_labels_are_applied_a_column_at_a_time():
    frame = pd.DataFrame({"age": [21, 35, 47, 62], "job": [1, 2, 3, 1], "pay": [5, 9, 7, 8]})
    labels = {"age": {99: "Refused"}, "job": {1: "Cook", 2: "Other", 3: "Other"}}
    dataset = load(
        written(lambda file: frame.to_stata(file, write_index=False, value_labels=labels))
    )
    assert dataset.feature_columns == ("age", "pay")
    assert dataset.column("job").tolist() == ["Cook", "Other (2)", "Other (3)", "Cook"]


def test_parquet_lists_of_categories_may_span_row_groups():
    tags = pa.array(
        [["a"], ["b", "c"], [], ["d"]], pa.list_(pa.dictionary(pa.int32(), pa.string()))
    )
    table = pa.table({"x": [1.5, 2, 7, 9], "tags": tags})
    dataset = load(written(lambda file: pq.write_table(table, file, row_group_size=2)))
    assert dataset.X.ravel().tolist() == [1.5, 2, 7, 9]


def test_a_class_that_arff_declares_as_na_is_not_missing():
    text = (
        "@relation r\n@attribute x real\n@attribute class {EU,NA}\n@data\n1,EU\n2,NA\n5,?\n7,NA\n"
    )
    assert load(text, Choices(labels="class")).labels.tolist() == ["EU", "NA", "NA"]


@pytest.mark.parametrize(("cell", "features"), [("", "Q1 Q2"), ("4", "Q1 Q2 Q3 Swim? Q3 Row?")])
def test_a_repeated_name_in_a_tall_header_renames_no_other_column(cell, features):
    header = "Reply,Q1,Q2,Q3,Q3,Team\nReply,Run?,Bake?,Swim?,Row?,Which?\n"
    rows = [
        f"r{at},{at % 4},{at % 3},{cell and at % 5},{cell and at % 2},t{at % 2}" for at in range(8)
    ]
    dataset = load(header + "\n".join(rows), Choices(labels="Team"))
    assert " ".join(dataset.feature_columns) == features


@pytest.mark.parametrize("colon", [":", " :"])
def test_lines_of_keys_and_values_are_not_a_header(colon):
    top = f"NAME{colon} pumps\nCOMMENT{colon} five pumps\nDIMENSION{colon} 5\nNODE_COORD_SECTION\n"
    dataset = load(top + "1 5 9\n2 8 3\n3 4 4\n4 20 7\n5 11 2\nEOF\n")
    assert dataset.X.tolist() == [[5, 9], [8, 3], [4, 4], [20, 7], [11, 2]]
