"""A download arrives on the first click, or says why not."""

from pathlib import Path

from playwright.sync_api import expect

from benchmarks.browsing import download_from
from ipviz.app.hosts.downloads import PART_BYTES


def test_every_kind_of_file_arrives_on_one_click(new_page, fresh_server, tmp_path):
    page, go_on = new_page(), tmp_path / "go-on"
    page.goto(fresh_server(Path(__file__).with_name("downloading_page.py"), GO_ON=str(go_on)).url)

    def button(name):
        return page.get_by_role("button", name=name)

    assert download_from(button("Large")).read_bytes() == bytes(range(250)) * (PART_BYTES // 100)
    with page.expect_download() as saved:
        button("Empty").press("Enter")
    assert saved.value.path().read_bytes() == b""

    button("Refused").click()
    said = page.get_by_role("alert")
    expect(said).to_contain_text("Refused was not saved. There is <b>nothing</b> to save.")
    said.get_by_role("button").click()

    # A click during a rerun gets that rerun's file, also if its menu closes before the answer.
    page.get_by_text("Slow", exact=True).click()
    expect(page.get_by_text("Busy")).to_be_visible()
    button("Files").click()
    with page.expect_download() as saved:
        button("Slow is False").click()
        page.keyboard.press("Escape")
        go_on.touch()
    assert (saved.value.suggested_filename, saved.value.path().read_text()) == ("é.csv", "True")
