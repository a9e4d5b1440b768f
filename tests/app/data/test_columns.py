"""What the list of columns says of each."""

from ipviz.app.data.columns import describe
from ipviz.tables import read_table


def test_each_column_has_its_type_values_and_gaps():
    lines = [
        "who,kind,answer,huge,same,when",
        "Ann,a,1,-1.5e308,7,2020-01-01",
        "Bo,a,1,1.5e308,7,2020-01-02",
        "Cy,,3,0.5,7,2020-01-03",
        "Di,b,,0.25,7,2020-01-04",
        "Ed,a,1,NA,7,2020-01-05",
    ]
    found = {
        each.pop("name"): each for each in map(dict, describe(read_table("\n".join(lines), "")))
    }
    assert [(each["type"], each["gaps"]) for each in found.values()] == [
        *(("text", 0), ("category", 1), ("number", 1), ("number", 1), ("number", 0), ("date", 0))
    ]
    assert (found["kind"]["summary"], found["kind"]["bars"]) == ("2 values: 'a', 'b'", "93")
    assert (found["answer"]["summary"], found["answer"]["bars"]) == ("1 to 3", "903")
    assert found["huge"]["bars"] == "500000900005"
    assert found["same"]["summary"] == "always 7"


def test_a_column_of_vectors_is_one_entry():
    rows = [f'{name},"[{at}.5, 1, -2]"' for at, name in enumerate("abcd")]
    _, vectors = describe(read_table("\n".join(["who,embedding", *rows, "e,"]), ""))
    assert (vectors["type"], vectors["summary"], vectors["gaps"]) == ("vector", "3 numbers each", 1)
