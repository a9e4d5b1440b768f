"""The homework and the experiment run, and show what their text says."""

import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"


def run_cells(name):
    """Without a kernel, which tests/browser/test_notebooks.py pays for once."""
    variables = {}
    for cell in json.loads((EXAMPLES / name).read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), variables)
    return variables


def test_the_homeworks_rule_cycles_until_alpha_is_raised():
    found = run_cells("homework.ipynb")
    assert (found["run"].status, found["lenient"].status) == ("cycle", "stable")
    assert (found["alpha"], len(found["rises"]) > 0) == (1.2, True)


@pytest.mark.slow
def test_the_experiment_judges_every_method_at_alpha_1():
    found = run_cells("experiment.ipynb")
    trap, results = found["trap"], found["results"]
    assert (trap.status, len(trap.steps), len(trap.warnings)) == ("stable", 1, 1)
    assert len(results) == len(results.drop_duplicates(["method", "k", "seed"])) == 75
    assert ((results["envious share"] > 0) == (results["worst violation"] > 1)).all()
    shares = results.groupby("method")["envious share"].mean()
    assert shares["auto"] == 0 < shares["k-means"]
    assert shares["local search at α = 1"] < shares["k-means"]
