"""Flags as the first release took them."""

import pytest

from ipviz.cli.arguments import parse

RELEASED = {
    "--aggregate": "max",
    "--algorithm": "fast",
    "--alpha": "2",
    "--categories": "a",
    "--decimal": "comma",
    "--encoding": "utf-8",
    "--exclude": "a",
    "--features": "a",
    "--group": "a",
    "--header": None,
    "--init": "random",
    "--json": None,
    "--keep-totals": None,
    "--labels": "a",
    "--matrix": None,
    "--max-steps": "5",
    "--metric": "angular",
    "--missing": "leave-out",
    "--names": "a",
    "--no-header": None,
    "--no-matrix": None,
    "--noise": "leave-out",
    "--output": "a",
    "--quiet": None,
    "--scaling": "none",
    "--seed": "5",
    "--separator": ";",
    "--sheet": "a",
    "--skip": "5",
    "--weights": "a",
}


@pytest.mark.parametrize(("flag", "value"), RELEASED.items())
def test_an_abbreviation_that_was_clear_keeps_its_meaning(flag, value):
    def parsed(spelling):
        return parse(["cluster", "file.csv", spelling, *filter(None, [value])])

    others = {*RELEASED, "--help"} - {flag}
    # --na is now a flag of its own. test_reading_options.py shows that it still takes a column.
    starts = [flag[:end] for end in range(3, len(flag)) if flag[:end] != "--na"]
    clear = [start for start in starts if not any(other.startswith(start) for other in others)]
    assert clear
    assert [start for start in clear if parsed(start) != parsed(flag)] == []
