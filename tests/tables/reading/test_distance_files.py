"""Triangles, pairs and similarities, and what is nearly a matrix."""

import itertools
import textwrap

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import floyd_warshall
from scipy.spatial.distance import cdist

from ipviz.tables import Choices, reading_warnings
from tests.tables.helpers import load, reopened, warnings, workbook, written

N = 8
PLACES = np.random.default_rng(3).normal(size=(N, 2)) + 6 * (np.arange(N) % 3)[:, None]
D = cdist(PLACES, PLACES).round(3)
NAMES = ["Ash", "Box", "Elm", "Fig", "Oak", "Yew", "Lime", "Pine"]
SHAPES = {
    "square": lambda row: slice(None),
    "lower": lambda row: slice(row),
    "lower with diagonal": lambda row: slice(row + 1),
    "upper": lambda row: slice(row + 1, None),
    "upper with diagonal": lambda row: slice(row, None),
}


def rows(shape, names=NAMES, values=D):
    return [
        [
            *([names[row]] if names else []),
            *(f"{value:.3f}" for value in values[row, SHAPES[shape](row)]),
        ]
        for row in range(N)
    ]


UPPER_CELLS = np.where(np.tri(N, dtype=bool), None, D).tolist()


def text(cells, separator="\t"):
    return "".join(separator.join(row) + "\n" for row in cells)


def phylip(cells, width=999):
    lines = (f"{name:10}  {' '.join(values)}" for name, *values in cells)
    return f"    {N}\n" + "".join(
        textwrap.fill(line, width, subsequent_indent=" ") + "\n" for line in lines
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("width", [999, 30])
@pytest.mark.parametrize(
    "names", [NAMES, [f"St {at + 1}" for at in range(N)], [str(at * 7 + 1) for at in range(N)]]
)
def test_phylip(shape, width, names):
    dataset = load(phylip(rows(shape, names), width))
    assert (dataset.X.tolist(), dataset.names.tolist()) == (D.tolist(), names)
    assert warnings(dataset) == ""
    assert np.array_equal(reopened(dataset).X, D)


LOWER, WITH_DIAGONAL = rows("lower"), rows("lower with diagonal")
OTHERS = {
    "orange": "8\taxis=1\trow_labels\n" + text(WITH_DIAGONAL),
    "orange, both labels": f"8 row_labels col_labels\n{text([NAMES])}" + text(WITH_DIAGONAL),
    "orange, names above": f"8 col_labels\n{text([NAMES])}"
    + text(rows("lower with diagonal", None)),
    "commas, padded": "8,,,\n" + text([row + [""] * (N - len(row)) for row in LOWER], ","),
    "decimal commas": "8\n" + text(LOWER, ";").replace(".", ","),
    "nexus": "#NEXUS\nBEGIN DISTANCES; [made up]\nFORMAT TRIANGLE=LOWER;\nMATRIX\n"
    + text(WITH_DIAGONAL, " ")
    + ";\nEND;",
    "mega": "#mega\n!Title: trees;\n!Format DataType=Distance;\n"
    + "".join(f"[{at}] #{name}\n" for at, name in enumerate(NAMES))
    + text([[f"[{at}]", *row] for at, row in enumerate(rows("lower", None))], " "),
    "stray tabs": text(LOWER).replace("Ash", "Ash\t").replace("\nOak", "\t\t\nOak"),
    "tabs after all": text(WITH_DIAGONAL).replace("\n", "\t\n"),
    "header and stray tabs": text([["", *NAMES], *WITH_DIAGONAL]).replace("\nElm", "\t\nElm"),
    "title and note": f"Road distances\n\n{text(LOWER)}\nSource: an atlas\n",
    "wrapped, with no count": phylip(rows("square"), 30).split("\n", 1)[1],
    "wrapped triangle, with no count": phylip(LOWER, 30).split("\n", 1)[1],
    "zeros above": text(rows("square", values=np.tril(D))),
    "zeros below, and a header": text([["", *NAMES], *rows("square", values=np.triu(D))]),
    "zeros above, and a count": phylip(rows("square", values=np.tril(D))),
    "NA above": text([row + ["NA"] * (N + 1 - len(row)) for row in WITH_DIAGONAL]),
    "a sheet, names above": workbook(Data=[NAMES, *rows("lower", None)]),
    "a sheet, upper": workbook(Data=[NAMES, *UPPER_CELLS]),
    "a sheet, upper, names beside": workbook(
        Data=[[n, *r] for n, r in zip(NAMES, UPPER_CELLS, strict=True)]
    ),
    "spaces, names twice": text([NAMES, *LOWER], " "),
    "diagonal crossed out": pd.DataFrame(D, NAMES, NAMES).replace(0, "x").to_csv(),
    "wrapped, with no indent": phylip(rows("square"), 30).split("\n", 1)[1].replace("\n ", "\n"),
    "printed in blocks": pd.DataFrame(D, NAMES, NAMES).to_string(line_width=45),
    "a triangle in blocks": pd.DataFrame(D, NAMES, NAMES)
    .where(np.tri(N, k=-1, dtype=bool))
    .iloc[1:, :-1]
    .to_string(line_width=35, na_rep=""),
    "sheet with a count": workbook(Data=[[8], *LOWER]),
}


@pytest.mark.parametrize("data", OTHERS.values(), ids=OTHERS)
def test_other_triangles(data):
    dataset = load(data)
    assert (dataset.X.tolist(), dataset.names.tolist()) == (D.tolist(), NAMES)
    assert reading_warnings(dataset) == ()


@pytest.mark.parametrize("shape", list(SHAPES)[1:])
@pytest.mark.parametrize("top", ["", "8\n"])
@pytest.mark.parametrize("row", [1, 4, 6])
@pytest.mark.parametrize("change", [lambda cells: cells[:-1], lambda cells: [*cells, "1.5"]])
def test_a_row_of_the_wrong_length_is_named(shape, top, row, change):
    cells = rows(shape)
    cells[row] = change(cells[row])
    with pytest.raises(ValueError, match=f"line {row + 1 + bool(top)} "):
        load(top + text(cells))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("8\n" + text(LOWER[:-1]), "declares 8 points, but has rows for 7"),
        ("8\n" + text(LOWER[:3] + LOWER[4:]), r"line 5 \('Oak'\) has 4 numbers"),
        (text(LOWER[:3] + LOWER[4:]), "line 4 has 5 cells"),
        (text(LOWER)[:-7], "line 8 has 7 cells"),
        ("8\n" + text(LOWER).replace(LOWER[5][2], "x"), "'x' at line 7"),
        (text([["", *NAMES], *WITH_DIAGONAL]).replace(WITH_DIAGONAL[5][2], ""), r"empty \(line 7"),
    ],
    ids=range(6),
)
def test_other_damage_is_named(data, cause):
    with pytest.raises(ValueError, match=cause):
        load(data)


def test_a_count_above_points_does_not_make_them_a_matrix():
    assert load("8\n" + text(PLACES.astype(str), " ")).X.tolist() == PLACES.tolist()
    assert load("3\n1\n7\n2\n").n_points == 4


NEARLY = {
    "a row lost": pd.DataFrame(D, NAMES, NAMES).drop(index="Fig").to_csv(),
    "two columns lost": pd.DataFrame(D, NAMES, NAMES).drop(columns=["Fig", "Oak"]).to_csv(),
    "no names, a row lost": text(np.delete(D, 3, axis=0).astype(str)),
    "one more column": text(np.column_stack([D, PLACES[:, 0]]).astype(str)),
    "similarities with a slip": text((30 - D + np.eye(N, k=7)).astype(str)),
}


@pytest.mark.parametrize("data", NEARLY.values(), ids=NEARLY)
def test_what_is_nearly_a_matrix_is_not_features_in_silence(data):
    assert "matrix" in [doubt.option for doubt in reading_warnings(load(data))]
    assert "matrix" not in [doubt.option for doubt in reading_warnings(load(data, matrix=False))]


@pytest.mark.parametrize("seed", range(5))
def test_square_tables_of_features_raise_no_such_doubt(seed):
    rng = np.random.default_rng(seed)
    for values in (rng.normal(size=(7, 7)), rng.poisson(1, (9, 8)), rng.random((10, 10)) < 0.3):
        dataset = load(pd.DataFrame(values * 1).add_prefix("v").to_csv(index=False))
        assert not dataset.is_matrix
        assert "matrix" not in [doubt.option for doubt in reading_warnings(dataset)]


@pytest.mark.parametrize(("top", "scale"), [(100, 1), (1, 0.02)])
@pytest.mark.parametrize("shape", SHAPES)
def test_similarities(top, scale, shape):
    data = phylip(rows(shape, values=top - D * scale))
    if shape in ("lower", "upper"):
        assert [doubt.remedy.setting for doubt in reading_warnings(load(data))] == ["similarity"]
        assert reading_warnings(load(data, similarity=False)) == ()
    else:
        with pytest.raises(ValueError, match="These look like similarities") as refusal:
            load(data)
        assert refusal.value.option == "similarity"
    dataset = load(data, similarity=True)
    assert pytest.approx(D * scale, abs=1e-3) == dataset.X
    assert np.array_equal(reopened(dataset).X, dataset.X)


def test_correlations_and_inner_products():
    series = np.random.default_rng(0).normal(size=(N, 5))
    for values, expected in (
        (np.corrcoef(series), cdist(series, series, "correlation")),
        (series @ series.T + 9 * np.eye(N), (cdist(series, series) ** 2 / 2 + 9) * (1 - np.eye(N))),
    ):
        data = pd.DataFrame(values, NAMES, NAMES).to_csv()
        assert pytest.approx(expected) == load(data, similarity=True).X


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "upper"])
def test_a_bare_matrix_in_short_lines(shape):
    lines = [row[at : at + 4] for row in rows(shape, None) for at in range(0, len(row), 4)]
    assert load(text(lines, " ")).X.tolist() == D.tolist()
    if shape != "lower":
        flowing = textwrap.fill(text(lines, " "), 40)
        assert reopened(load(flowing)).X.tolist() == D.tolist()


def test_the_first_name_of_a_triangle_may_have_spaces():
    names = [f"{name} of 2, the old" for name in NAMES]
    dataset = load("8\tlabelled\n" + text(rows("lower", names)))
    assert (dataset.X.tolist(), dataset.names.tolist()) == (D.tolist(), names)


def test_numbered_rows_of_per_cent_identity():
    cells = [[f"{at}:", *row] for at, row in enumerate(rows("square", values=100 - D), 1)]
    dataset = load("# Identity\n\n" + text(cells, "  "), similarity=True)
    assert (pytest.approx(D), NAMES) == (dataset.X, dataset.names.tolist())


def pairs(chosen, names=NAMES, values=D, columns=("from", "to", "distance")):
    return pd.DataFrame([(names[a], names[b], values[a, b]) for a, b in chosen], columns=columns)


ONCE = list(itertools.combinations(range(N), 2))
EVERY = list(itertools.product(range(N), repeat=2))
LISTS = {
    "once": pairs(ONCE).to_csv(index=False),
    "both ways, with selves": pairs(EVERY, columns=("Var1", "Var2", "value")).to_csv(index=False),
    "with an index": pairs(ONCE).to_csv(),
    "no header": pairs(ONCE).to_csv(index=False, header=False, sep=" "),
    "value first": pairs(ONCE, columns=("p", "q", "km"))[["km", "p", "q"]].to_csv(index=False),
    "further columns": pairs(ONCE).assign(p_value=D[0, 1:].repeat(4)).to_csv(index=False),
    "numbers for names": pairs(ONCE, range(1, N + 1)).to_csv(index=False, header=False),
    "decimal commas": pairs(ONCE).to_csv(index=False, sep=";", decimal=","),
    "no header, more figures": pairs(EVERY)
    .assign(p=np.arange(N * N) / 7)
    .to_csv(index=False, header=False),
    "a near table": pairs(EVERY, range(N), columns=("IN_FID", "NEAR_FID", "NEAR_DIST")).to_csv(),
    "parquet": written(pairs(ONCE).to_parquet),
}


@pytest.mark.parametrize("data", LISTS.values(), ids=LISTS)
def test_a_list_of_every_pair_is_a_matrix(data):
    dataset = load(data)
    assert (dataset.X.tolist(), warnings(dataset)) == (D.tolist(), "")
    assert np.array_equal(reopened(dataset).X, D)
    assert load(data, pairs=False).n_points >= len(ONCE)


ROADS = [*itertools.pairwise(range(N)), (0, 5), (2, 7)]


@pytest.mark.parametrize(
    ("names", "header"),
    [
        (NAMES, ("a", "b", "km")),
        (NAMES, False),
        (range(N), ("source", "target", "w")),
        (range(N), False),
    ],
)
def test_some_pairs_are_a_doubt_and_shortest_paths_on_request(names, header):
    data = pairs(ROADS, names).to_csv(index=False, header=header)
    assert [doubt.option for doubt in reading_warnings(load(data))] == ["pairs"]
    assert reading_warnings(load(data, pairs=False)) == ()
    roads = np.zeros_like(D)
    roads[tuple(np.transpose(ROADS))] = D[tuple(np.transpose(ROADS))]
    assert pytest.approx(floyd_warshall(roads, directed=False)) == load(data, pairs=True).X


def test_bare_links_have_length_one():
    data = "source,target\n" + "".join(f"{a},{b}\n" for a, b in ROADS)
    assert [doubt.option for doubt in reading_warnings(load(data))] == ["pairs"]
    assert load(data, pairs=True).X[0].tolist() == [0, 1, 2, 3, 2, 1, 2, 3]


def test_pairs_that_differ_a_little_by_direction_get_the_mean():
    uneven = D * (1 + np.tri(N) / 50)
    dataset = load(pairs(EVERY, values=uneven).to_csv(index=False), pairs=True)
    assert pytest.approx(D * 1.01) == dataset.X and "by direction" in warnings(dataset)


@pytest.mark.parametrize("slip", ["ASH", "Ash.", "Ａｓｈ"])
def test_one_name_in_two_spellings_is_reported(slip):
    data = pairs(ONCE).to_csv(index=False).replace("Ash", slip, 1)
    assert reading_warnings(load(data))
    assert f"'{slip}' and 'Ash' were read as two points" in warnings(load(data, pairs=True))


def test_a_long_sorted_list_of_pairs():
    names, line = [f"p{at}" for at in range(150)], np.arange(150.0)
    distances = np.abs(line[:, None] - line)
    listed = pairs(itertools.combinations(range(150), 2), names, distances, ("a", "b", "d"))
    assert np.array_equal(load(listed.to_csv(index=False)).X, distances)


def test_pairs_of_similarities():
    data = pairs(ONCE, values=100 - D, columns=("query", "subject", "identity")).to_csv(index=False)
    assert [doubt.option for doubt in reading_warnings(load(data))] == ["similarity"]
    assert pytest.approx(D) == load(data, similarity=True).X


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a,b,d\nA,B,1\nC,D,2\n", "No chain of listed pairs leads from 'A' to 'C'"),
        ("a,b,d\nA,B,1\nB,C,-2\n", "'-2' at line 3"),
        ("a,b,d\nA,B,1\nB,C,2\nA,C,2\nB,A,5\n", r"other way round it is \d \(lines 2 and 5"),
        ("a,b,d\nA,B,1\nB,C,2\nA,C,2\nA,B,5\n", "two different values, at lines 2 and 5"),
        ("x,y\n1.5,2\n3,4.5\n", "needs two columns of names"),
    ],
)
def test_pairs_that_give_no_distances_are_refused(data, cause):
    with pytest.raises(ValueError, match=cause):
        load(data, pairs=True)


def test_tables_that_are_not_pairs():
    rng = np.random.default_rng(0)
    grid = pd.DataFrame(EVERY, columns=["x", "y"]).assign(height=rng.random(N * N))
    people = pd.DataFrame(rng.choice(NAMES[:4], (60, 2)), columns=["home", "work"])
    winters = pd.DataFrame({"year_start": range(1950, 1990), "year_end": range(1951, 1991)})
    tests = pd.DataFrame(rng.integers(0, 30, (20, 4)), columns=["pre1", "pre2", "post1", "post2"])
    for frame in (
        grid,
        people.assign(age=rng.integers(20, 70, 60)),
        winters.assign(snow=rng.random(40)),
        tests,
    ):
        dataset = load(frame.to_csv(index=False), Choices())
        assert (dataset.n_points, reading_warnings(dataset)) == (len(frame), ())
