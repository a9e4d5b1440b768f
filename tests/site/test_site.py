"""The files of the static site, its formulas, and the folder that it is written to."""

import io
import re
import zipfile
from html.parser import HTMLParser
from urllib.parse import urlsplit
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from ipviz.algorithms.registry import NAMES
from ipviz.cli import main
from ipviz.course.layout import CONTENTS
from ipviz.course.paper import ADDRESS
from ipviz.job.presets import presets_for
from ipviz.site import saving
from ipviz.site.markup import html_of, math_html
from ipviz.site.pages import site_files
from ipviz.site.saving import MANIFEST, write_site, zipped

SMALL = {"index.html": b"one", "old.html": b"two", "assets/site.js": b"three"}


@pytest.fixture(scope="module")
def files():
    return site_files()


@pytest.fixture
def small(monkeypatch):
    content = dict(SMALL)
    monkeypatch.setattr(saving, "site_files", lambda *_: dict(content))
    return content


def contents_of(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def addresses_in(page):
    found = []

    class Collector(HTMLParser):
        def handle_starttag(self, tag, attributes):
            found.extend((tag, value) for name, value in attributes if name in ("href", "src"))

    Collector().feed(page.decode())
    return found


@pytest.mark.slow
def test_every_page_is_there_and_refers_only_to_files_of_the_site(files):
    replays = [f"replay-{presets_for(name)[0]}" for name in NAMES]
    assert {f"{name}.html" for name in ("index", "sandbox", *CONTENTS, *replays)} <= set(files)
    pages = {name: page for name, page in files.items() if name.endswith(".html")}
    for name, page in pages.items():
        for tag, address in addresses_in(page):
            assert urlsplit(address).path in files or (tag, address) == ("a", ADDRESS), name
    from_index = {address for _, address in addresses_in(files["index.html"])}
    assert set(pages) <= from_index
    assert max(map(len, pages.values())) < 600_000


@pytest.mark.slow
def test_every_formula_is_typeset_and_well_formed(files):
    for name in CONTENTS:
        page = files[f"{name}.html"].decode().partition('id="page-data"')[0]
        formulas = re.findall(r"<math>.*?</math>", page)
        assert formulas and "$" not in page and not re.search(r"\\[a-z]|\*\*", page), name
        for element in (each for formula in formulas for each in fromstring(formula).iter()):
            if element.tag in ("mi", "mo", "mn", "mtext"):
                assert len(element) == 0, name
            elif element.tag in ("msub", "msup", "mover"):
                assert len(element) == 2, name


def test_a_formula_wraps_only_between_its_outermost_terms():
    terms = math_html(r"a \le {b + \log^2 n} = c").split("<wbr>")
    assert ["".join(fromstring(term).itertext()) for term in terms] == ["a≤", "b+log2n=", "c"]
    assert "&lt;b&gt;" in html_of("<b> $x$")


def test_an_earlier_site_is_replaced_and_leaves_nothing_behind(small, tmp_path, capsys):
    folder = tmp_path / "new" / "course"
    assert main(["site", str(folder)]) == 0
    assert str(folder / "index.html") in capsys.readouterr().out
    del small["old.html"]
    small["index.html"] = b"newer"
    write_site(folder)
    assert contents_of(folder) == small | {MANIFEST: (folder / MANIFEST).read_bytes()}


@pytest.mark.parametrize("earlier_site", [False, True])
@pytest.mark.parametrize("name", ["notes.txt", "index.html", ".git/HEAD", "assets/logo.png"])
def test_a_folder_with_any_other_file_is_left_as_it_is(small, tmp_path, capsys, name, earlier_site):
    if earlier_site:
        write_site(tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents_of(tmp_path)
    assert main(["site", str(tmp_path)]) == 2
    assert name.removesuffix("/HEAD") in capsys.readouterr().err
    assert contents_of(tmp_path) == before


def test_a_file_is_no_folder(small, tmp_path):
    (file := tmp_path / "file").write_text("mine")
    with pytest.raises(ValueError, match="is a file"):
        write_site(file)
    with pytest.raises(ValueError, match="Cannot write the site"):
        write_site(file / "inside")


def test_the_zip_holds_what_the_command_writes(small, tmp_path):
    write_site(tmp_path)
    with zipfile.ZipFile(io.BytesIO(zipped(small))) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == contents_of(tmp_path)


@pytest.mark.slow
def test_a_card_shows_points_that_share_a_spot_and_names_no_control_of_the_app(files):
    index = files["index.html"].decode()
    assert "More settings" not in index
    for scene in ("villages", "median-strays", "shared-spot"):
        card = index.partition(f'href="replay-{scene}.html"')[2].partition("</svg>")[0]
        spots = np.array(re.findall(r"M(\S+) (\S+?)h", card), dtype=float)
        assert pdist(spots).min() > 1, scene
        assert ((spots > 4) & (spots < [156, 96])).all(), scene
