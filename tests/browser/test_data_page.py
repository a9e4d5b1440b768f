"""The Data page, in a browser."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from ipviz.paths import DATA_FOLDER
from tests.browser.studying import expect_to_fit

TOWNS = DATA_FOLDER / "towns.csv"


@pytest.fixture
def data_page(page):
    page.goto("/data")
    expect(page.get_by_role("heading", name="Blobs")).to_be_visible()
    return page


def upload(page, name, content):
    content = content.encode() if isinstance(content, str) else content
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "", "buffer": content})


def pick(page, label, option):
    page.get_by_role("combobox", name=re.compile(f"{label}$")).click()
    page.get_by_role("option", name=option, exact=True).click()


def column(page, name):
    return page.get_by_role("listitem").filter(has=page.get_by_label(f"Role of {name}", exact=True))


def assign(page, name, role):
    column(page, name).get_by_role("combobox").select_option(role)


def shows(page, text):
    expect(page.locator(".st-key-data-preview")).to_contain_text(text)
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()


def test_generators_and_samples_change_the_data_and_the_address(data_page):
    data_page.get_by_text("Moons", exact=True).click()
    shows(data_page, "moon 1")
    data_page.get_by_role("slider", name="Dimensions").press("ArrowRight")
    shows(data_page, "3 features")
    expect(data_page).to_have_url(re.compile(r"data=moons.*dimensions=3"))
    data_page.get_by_text("Gapminder 2007").click()
    shows(data_page, "142 points, 3 features")


def test_an_upload_is_explained_can_be_adjusted_and_lasts_across_pages(data_page):
    data_page.set_input_files("input[type=file]", TOWNS)
    for text in ("117 points, 4 features", "lines 13, 42 and 75"):
        shows(data_page, text)
    expect(column(data_page, "postcode")).to_contain_text("an id")
    expect(column(data_page, "rent")).to_contain_text("2 gaps")
    expect_to_fit(data_page)
    pick(data_page, "Missing values", "Fill in")
    shows(data_page, "120 points, 4 features")
    assign(data_page, "region", "feature")
    shows(data_page, "120 points, 7 features")
    data_page.get_by_role("button", name="Find clusters").click()
    expect(data_page.get_by_test_id("ipviz-player")).to_contain_text("120 points")
    expect(data_page.get_by_test_id("ipviz-state")).to_contain_text("Result")
    data_page.get_by_role("link", name="Data").click()
    shows(data_page, "120 points, 7 features")
    data_page.get_by_text("Iris", exact=True).click()
    shows(data_page, "150 points")
    data_page.get_by_role("button", name="Back to towns.csv").click()
    shows(data_page, "120 points, 7 features")
    data_page.reload()
    shows(data_page, "120 points, 7 features")


def test_a_failed_upload_keeps_the_data_and_can_be_mended(data_page):
    upload(data_page, "flows.csv", ",A,B,C\nA,0,3,4\nB,9,0,5\nC,4,5,0\n")
    problem = "row 'A', column 'B' is 3, but the other way round it is 9"
    expect(data_page.locator(".st-key-data-top")).to_contain_text(problem)
    expect(data_page.get_by_role("heading", name="Blobs")).to_be_visible()
    data_page.get_by_role("button", name="Reading").click()
    pick(data_page, "Rows hold", "Features")
    shows(data_page, "3 points, 3 features")
    expect(data_page.get_by_text("still in use")).to_have_count(0)


def counts(n_species, prefix, zero):
    cells = np.random.default_rng(0).poisson(4, (40, n_species)) + 1
    cells[np.add.outer(range(40), range(n_species)) % 4 == 0] = 0
    frame = pd.DataFrame(cells).add_prefix(prefix).astype(str)
    return frame.replace("0", zero).to_csv(index=False)


def test_no_choice_made_for_one_file_reaches_the_next(data_page):
    for name, prefix in (("same.csv", "sp"), ("other.csv", "taxon")):
        upload(data_page, "blanks.csv", counts(12, "sp", ""))
        expect(data_page.get_by_role("button", name="Read gaps as 0")).to_be_visible()
        assign(data_page, "sp3", "unused")
        upload(data_page, name, counts(14, prefix, "0"))
        shows(data_page, name)
        shows(data_page, "40 points, 14 features")
    upload(data_page, "blanks.csv", counts(12, "sp", ""))
    data_page.get_by_role("button", name="Read gaps as 0").click()
    shows(data_page, "40 points, 12 features")

    data_page.get_by_role("button", name="Labels file").click()
    labels = {"name": "teams.txt", "mimeType": "", "buffer": b"1\n2\n" * 20}
    data_page.get_by_test_id("stPopoverBody").locator("[type=file]").set_input_files(labels)
    expect(data_page.get_by_label("Role of label")).to_have_value("clustering")


def test_thousands_of_columns_can_be_found_and_changed_on_a_phone(new_page, server):
    page = new_page(base_url=server.url, viewport={"width": 390, "height": 844})
    page.goto("/data")
    upload(page, "wide.csv", counts(2_500, "sp", "0"))
    shows(page, "2,500 features")
    assert page.get_by_test_id("columns").get_by_role("listitem").count() < 200
    # The second change is made before the server has answered the first.
    assign(page, "sp1", "unused")
    assign(page, "sp2", "group")
    page.get_by_label("Find a column").fill("SP24")
    page.get_by_label("Role of all the columns listed").select_option("unused")
    shows(page, f"{2_500 - 2 - 111:,} features")
    expect(page.get_by_label("Role of sp2400")).to_have_value("unused")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_reading_can_be_stopped_and_the_data_discarded(data_page):
    # Quick to send, and many seconds to read.
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("long.csv", ("1.5," * 23 + "2\n" + "3.5," * 23 + "4\n") * 450_000)
    upload(data_page, "long.zip", file.getvalue())
    data_page.locator(".st-key-ipviz-stop-file").get_by_role("button").click()
    expect(data_page.get_by_text("Reading the file was stopped.")).to_be_visible()
    data_page.get_by_role("button", name="Keep the data in use").click()
    shows(data_page, "Blobs")

    upload(data_page, "mine.csv", "x,None,kind\n1.5,1,#000001\n2.5,2,#000001\n7.5,1,b\n9,3,b\n")
    shows(data_page, "4 points")
    legend = data_page.locator(".js-plotly-plot .legend")
    expect(legend).to_contain_text(re.compile("#\\W?000001"))
    assign(data_page, "None", "weight")
    shows(data_page, "4 points, 1 feature")
    tools = data_page.locator(".st-key-data-preview").get_by_role("button", include_hidden=True)
    names = " ".join(tools.evaluate_all("all => all.map(button => button.ariaLabel)"))
    assert "Search" in names
    assert "CSV" not in names

    data_page.get_by_role("button", name="Your work").click()
    data_page.get_by_role("button", name="Discard").click()
    expect(data_page.get_by_text("were discarded")).to_be_visible()
    expect(data_page.get_by_text("mine.csv")).to_have_count(0)


def test_another_sheet_can_be_chosen(data_page):
    book = openpyxl.Workbook()
    for sheet, size in ((book.active, 5), (book.create_sheet("Later"), 8)):
        for row in range(size):
            sheet.append([row**2 + 0.5, 7.5 - row])
    book.save(file := io.BytesIO())
    upload(data_page, "book.xlsx", file.getvalue())
    shows(data_page, "5 points")
    data_page.get_by_role("button", name="Reading").click()
    pick(data_page, "Sheet", "Later")
    shows(data_page, "8 points")


def test_pasted_markup_shows_as_typed_and_only_to_its_visitor(data_page, new_page, server):
    column, name, group = "**x** :red[y] $z$", "<b>Ann</b> &amp;", "<i>a</i>"
    rows = [
        f"who\tkind\t{column}",
        f"{name}\t{group}\t1",
        f"Bo\t{group}\t5",
        "Cy\tb\t2",
        "Di\tb\t9",
    ]
    data_page.get_by_role("button", name="Paste").click()
    data_page.get_by_role("textbox").fill("\n".join(rows))
    data_page.get_by_role("button", name="Use this text").click()
    shows(data_page, "4 points, 1 feature")
    for typed in (column, name, group):
        expect(data_page.locator(".js-plotly-plot")).to_contain_text(typed)
    data_page.keyboard.press("Escape")
    data_page.get_by_text("How the file was read").click()
    expect(data_page.locator(".st-key-data-notes li").first).to_be_visible()
    for place in (".st-key-data-notes", ".st-key-data-settings"):
        expect(data_page.locator(place)).to_contain_text(
            re.compile("\u2060?".join(map(re.escape, column)))
        )
        assert column in data_page.locator(place).inner_text().replace("\u2060", "")

    stranger = new_page(base_url=server.url)
    stranger.goto("/data")
    expect(stranger.get_by_role("heading", name="Blobs")).to_be_visible()
    expect(stranger.get_by_text("Pasted text")).to_have_count(0)
