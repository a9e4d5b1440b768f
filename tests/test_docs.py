"""Every example in the README, the docs and the docstrings runs, and every link leads somewhere."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ipviz
from ipviz.algorithms.registry import ALGORITHMS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [line for line in lines if re.match("ipviz (cluster|audit)", line)]


def pages_with(find):
    return pytest.mark.parametrize("page", list(filter(find, PAGES)), ids=lambda page: page.name)


@pages_with(lambda page: blocks(page, "python"))
def test_python_examples(page):
    names = {"ipviz": ipviz}
    for block in blocks(page, "python"):
        examples = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
        outcome = doctest.DocTestRunner().run(examples, clear_globs=False)
        assert (outcome.failed, outcome.attempted > 0) == (0, True), block
        names = examples.globs


@pytest.mark.slow
@pages_with(commands)
def test_command_line_examples(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    for line in commands(page):
        command = [sys.executable, "-m", *shlex.split(line, comments=True)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, (line, done.stderr)


@pytest.mark.parametrize("name", ["audit", "cluster", "replay", "IPStableClustering"])
def test_docstring_examples(name):
    outcome = doctest.testmod(importlib.import_module(getattr(ipviz, name).__module__))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pages_with(lambda page: "](" in page.read_text("utf-8"))
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https://)([^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = target.partition("#")
        destination = page.parent / path if path else page
        assert destination.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", destination.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_algorithm_has_a_section():
    text = (ROOT / "docs/algorithms.md").read_text("utf-8")
    assert [entry.name for entry in ALGORITHMS if f"## `{entry.name}`" not in text] == []
