"""Headers of several rows, Orange's declarations, and marks after values."""

import numpy as np
import pandas as pd
import pytest

from ipviz.tables import Choices, reading_warnings
from tests.tables.helpers import load, reopened, warnings, workbook, written

NAMES = ["Ash", "Box", "Elm", "Fig", "Oak", "Yew"]
POINTS = [
    [1.5, 70, 31000],
    [2.5, 62, 900],
    [0.5, 81, 15200],
    [4, 55, 7],
    [3.5, 77, 640],
    [9, 60, 12],
]
BODY = "".join(f"{name},{a},{b},{c}\n" for name, (a, b, c) in zip(NAMES, POINTS, strict=True))
HEADERS = {
    "name,a,b,c\n,cm,kg,EUR": "a b c",
    "name,a,b,c\nunit,%,%,%": "a b c",
    "name,a,b,c\n,%,kg,1000": "a b c",
    "name,a,b,c\n,2021,2021,2020": "a b c",
    "name,a,b,c\nYear,2021,2021,2020": "a b c",
    "name,a,b,c\n,2021,,2010-2020": "a b c",
    "name,a,b,c\n,2021a,2019 [2],2020/21": "a b c",
    "name,a,b,c\n,2021.0,2021.0,2020.0\n,(cm),(kg),($)": "a b c",
    ",a,b,c\nname,Value,(years),(PPP $)\n,2021,2021,2020\n,,a,b": "a b c",
    "Table 1. Trees\n\n,a,b,c\nname,(m),(m),(kg)\n\n,2020,2020,2020": "a b c",
    "name,a,b,c\n(1),(2),(3),(4)": "a b c",
    "name,a,b,c\n,1,2,3": "a b c",
    "name,a,b,c\n<chr>,<dbl>,<dbl>,<dbl>": "a b c",
    'name,a,b,c\nYour name,How tall?,How old?,Worth?\n"{id:1}","{id:2}","{id:3}","{id:4}"': "a b c",
    ",2020,2021,2021\nname,a,b,c": "a b c",
    "name,2019,2020,2021\n,cm,cm,cm": "2019_cm 2020_cm 2021_cm",
    "name,2021,2020,2019": "2021 2020 2019",
    "name,x,x,y\n,2020,2021,2021": "x_2020 x_2021 y_2021",
    ",x,,y\nname,2020,2021,2021": "x_2020 x_2021 y_2021",
    "name,x,,y\n,2020,2021,2021": "x_2020 x_2021 y_2021",
    ",2020,2020,2021\nname,m,f,m": "2020_m 2020_f 2021_m",
    ",2020,,2021\nname,m,f,m": "2020_m 2020_f 2021_m",
    "name,x,,y\n,m,f,m": "x_m x_f y_m",
}


def names_of(dataset):
    return " ".join(name.replace(" ", "_") for name in dataset.feature_names)


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("as_sheet", [False, True])
def test_every_row_of_a_header_is_header(header, as_sheet):
    text = f"{header}\n{BODY}"
    dataset = load(
        workbook(Data=[line.split(",") for line in text.split("\n")]) if as_sheet else text
    )
    assert (dataset.X.tolist(), len(dataset.table)) == (POINTS, len(POINTS))
    assert (names_of(dataset), dataset.name_column) == (HEADERS[header], "name")
    assert warnings(dataset) == ""


@pytest.mark.parametrize(
    "body",
    [
        "Ash,1950,2010\nBox,1200,2500\nElm,3100,1700\nFig,2600,900\nOak,700,3900\n",
        "Ash,2019,2020\nBox,2015,2018\nElm,1999,2004\nFig,2001,2002\n",
        "Ash,2019,3.5\nBox,15,1.5\nElm,99,2.5\nFig,701,0.5\n",
        "Ash,1,2\nBox,5,1\nElm,9,2\nFig,7,0\n",
        ",1,2\nBox,5,1\nElm,9,2\nFig,7,0\n",
    ],
)
def test_a_first_row_of_data_is_not_taken_into_the_header(body):
    assert load("name,a,b\n" + body).n_points == body.count("\n")


def test_the_number_of_header_rows_can_be_given():
    text = "name,a,b,c\n,2021,2021,2020\n" + BODY
    assert "line 2" in reading_warnings(load(text, Choices(), header_rows=1))[0].text
    assert load("name,a,b,c\nkey,7,8,9\n" + BODY, header_rows=2).X.tolist() == POINTS
    assert load(BODY, header_rows=0).X.tolist() == POINTS
    with pytest.raises(ValueError, match="no rows below"):
        load(text, header_rows=99)


@pytest.mark.parametrize("save", ["to_csv", "to_excel"])
@pytest.mark.parametrize("levels", [["size", "year"], [None, None]])
@pytest.mark.parametrize("lower", [["m", "f", "m"], [2020, 2021, 2021]])
@pytest.mark.parametrize("index", [["tree"], ["wood", "tree"]])
def test_pandas_columns_of_two_levels(save, levels, lower, index):
    rows = pd.DataFrame({"wood": [*"NNNSSS"], "tree": NAMES}).set_index(index).index
    frame = pd.DataFrame(POINTS, rows, pd.MultiIndex.from_arrays([[*"xxy"], lower], names=levels))
    dataset = load(written(getattr(frame, save)))
    assert (dataset.X.tolist(), len(dataset.table)) == (POINTS, len(POINTS))
    assert names_of(dataset) == "x_{} x_{} y_{}".format(*lower)
    assert dataset.table[index].to_numpy().tolist() == frame.index.to_frame().to_numpy().tolist()


def test_a_merged_title_is_no_header_and_merged_headings_are():
    rows = [["Trees"], ["name", "x", None, "y"], [None, "m", "f", "m"]]
    rows += [[name, *point] for name, point in zip(NAMES, POINTS, strict=True)]
    dataset = load(workbook(Data=rows, merged=["A1:D1", "A2:A3", "B2:C2"]))
    assert (dataset.X.tolist(), list(dataset.table)) == (POINTS, ["name", "x m", "x f", "y m"])


ORANGE = "".join(f"{line}\t{at % 2}\t{at + 1}\n" for at, line in enumerate(BODY.split()))
ORANGE = ORANGE.replace(",", "\t")


@pytest.mark.parametrize(
    "header",
    [
        "name\ta\tb\tc\tkind\tw\nstring\tcontinuous\tc\tc\tdiscrete\tc\nmeta\t\t\t\tclass\tweight",
        "name\ta\tb\tc\tkind\tw\ns\tc\tc\tc\t0 1\tc\nm\tunit=cm\t\t\tc\tw",
        "name\ta\tb\tc\tkind\tw\n\t\t\t\t\t\nmeta\t\t\t\tclass\tweight",
        "name\ta\tb\tc\tkind\tw\ns\tc\tc\tc\tc\tc\n\t\t\t\tignore\tw",
        "name\ta\tb\tc\tkind\tw\ns\tc\tc\tc\td\tc\n\t\t\t\t\tweight",
        "mS#name\tC#a\tb\tC#c\tcD#kind\tw#w",
    ],
)
def test_orange_declares_what_is_no_feature(header):
    dataset = load(f"{header}\n{ORANGE}")
    assert (dataset.X.tolist(), dataset.feature_names) == (POINTS, ("a", "b", "c"))
    assert (dataset.names.tolist(), dataset.weights.tolist()) == (NAMES, [1, 2, 3, 4, 5, 6])
    assert load(f"{header}\n{ORANGE}", Choices(labels="kind")).labels.tolist() == [0, 1] * 3


def test_orange_s_types_above_an_empty_row_of_flags():
    dataset = load("region\tname\nd\ts\n\n1\tAnn\n2\tBo\n1\tCy\n", Choices(metric="hamming"))
    assert (dataset.feature_names, dataset.n_points) == (("region",), 3)


def test_remarks_beside_orange_s_rows():
    rows = ["a\tb\tkind", "c\tc\td", "\t\tclass", "1.5\t2\t0", "3\t5\t1", "4\t9\t0"]
    assert load("".join(f"{row}\tseen\n" for row in rows)).X.tolist() == [[1.5, 2], [3, 5], [4, 9]]


def test_years_above_values_of_their_own_size():
    body = "".join(f"{name},{1200 + 330 * at},{2900 - 250 * at}\n" for at, name in enumerate(NAMES))
    assert load("name,gdp,pay\n,2021,2020\n" + body).names.tolist() == NAMES


def test_a_merged_heading_among_the_rows_fills_no_cells():
    rows = [
        [at % 4, name, *point] for at, (name, point) in enumerate(zip(NAMES, POINTS, strict=True))
    ]
    rows = [["id", "name", *"abc"], *rows[:3], [None, "Conifers"], *rows[3:], [], [None, "a. Note"]]
    dataset = load(workbook(Data=rows, merged=["B5:E5"]))
    assert dataset.X.tolist() == POINTS and reading_warnings(dataset) == ()
    assert "usable number" not in warnings(dataset)


def test_units_are_not_taken_for_orange_s_types():
    assert load("name,a,b,c\n,s,t,d\n" + BODY).X.tolist() == POINTS


@pytest.mark.parametrize(
    "mark",
    [
        *(" e", " bep", "p", " E", " @C", "*", " **", "†", "¹", "ᵃ", "[1]", " [a]", " (p)"),
        *(" a,b", " 1)", "[note 3]", " (2)", "*[b]"),
        *(" (2019)", " est.", "[citation needed]", "^a", " 1/"),
    ],
)
def test_a_mark_after_a_value_is_ignored(mark):
    text = "name\ta\tb\tc\n" + BODY.replace(",", "\t")
    for value in ("1.5", "70", "31000", "900"):
        text = text.replace(f"\t{value}", f"\t{value}{mark}")
    dataset = load(text)
    assert (dataset.X.tolist(), warnings(dataset)) == (POINTS, "")
    assert np.array_equal(reopened(dataset).X, POINTS)


def test_eurostat_s_gaps_and_columns_that_are_all_flagged():
    dataset = load(
        "freq,unit,geo\\TIME_PERIOD\t2022 \t2023 \nA,PC,AT\t1.5 p\t7 e\nA,PC,BE\t2 p\t8 b\n"
        "A,PC,CY\t: \t: c\nA,PC,DE\t-3 p\t9 ep\nA,PC,EE\t4 e\t5 e\n"
    )
    assert dataset.X.tolist() == [[1.5, 7], [2, 8], [-3, 9], [4, 5]]
    assert "not a usable number" not in warnings(dataset)


def test_units_and_codes_are_no_marks():
    assert "'30 sec'" in warnings(load("t,y\n5 min,1\n7 min,5\n2 min,2\n30 sec,9\n"))
    assert load("form,y\n1a,1\n1b,5\n2a,2\n3c,9\n").feature_names == ("y",)


@pytest.mark.parametrize(
    "heading", ["name", "id", "sample", "label", "item", "subject", "country", "city", "Gene"]
)
def test_a_heading_for_names_shows_that_the_numbers_beside_it_are_a_header(heading):
    dataset = load(
        f"{heading},10,25,40\nAsh,3,1,2\nBox,2,2,5\nElm,7,9,8\nFig,9,7,7\nOak,30,40,50\n"
    )
    assert list(dataset.table.columns) == [heading, "10", "25", "40"]
    assert dataset.n_points == 5
