"""What the tests of Inspect and Compare share."""

import re

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browsing import download_from
from tests.browser import playing


def settle(page):
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()


def menu(page, label):
    return page.get_by_role("combobox", name=re.compile(f"{label}$"))


def pick(page, label, option):
    settle(page)
    menu(page, label).click()
    page.get_by_role("option", name=option, exact=True).click()


def enter(page, label, value):
    settle(page)
    playing.enter(page, label, value)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def says(page, text, part="verdict"):
    expect(page.get_by_test_id(part)).to_contain_text(text)


def chart(page, key):
    return page.locator(f".st-key-{key} .js-plotly-plot").first


def press(page, name):
    page.get_by_role("button", name=re.compile(f"{re.escape(name)}$")).click()


def download(page, name):
    settle(page)
    button = page.get_by_role("button", name=re.compile(f"{re.escape(name)}$"))
    return pd.read_csv(download_from(button))


def upload(page, name, text):
    page.goto("/data")
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.set_input_files("input[type=file]", file)
    expect(page.get_by_role("heading", name=name)).to_be_visible()
    settle(page)


def expect_to_fit(page):
    """Styles and charts arrive after the text, so this waits."""
    settle(page)
    fits = "main => main.scrollHeight <= main.clientHeight && main.scrollWidth <= main.clientWidth"
    page.wait_for_function(fits, arg=page.get_by_test_id("stMain").element_handle())
