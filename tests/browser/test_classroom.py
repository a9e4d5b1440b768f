"""The app as a class meets it: on plain http, and inside a host's iframe."""

import re
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.browsing import download_from, listening
from tests.browser.playing import button, expect_step, player

# With `follows`, this does what the hosts document: it shows the frame's query, and hands it back.
HOST = """<!doctype html><body style="margin: 0"><script>
const frame = document.body.appendChild(document.createElement("iframe"));
frame.style = "width: 100vw; height: 100vh; border: 0";
frame.src = "%(app)s/" + location.search;
onmessage = ({ data }) => {
  if (%(follows)d && data.type === "SET_QUERY_PARAM") {
    history.replaceState(null, "", location.pathname + data.queryParams);
  }
};
</script>"""


def named(server, name):
    return server.url.replace("127.0.0.1", name)


def test_on_plain_http_a_link_is_copied_and_a_replay_can_be_had(new_page, server):
    page = new_page()
    page.goto(named(server, "class.test") + "/?data=moons&k=2")
    assert page.evaluate("[isSecureContext, 'clipboard' in navigator]") == [False, False]
    page.get_by_role("button", name="Download").click()
    download_from(page.get_by_role("button", name="Final clustering"))
    expect(button(page, "Save as .txt")).to_have_count(0)

    link = page.get_by_role("textbox", name="Link").input_value()
    assert "data=moons" in link
    button(page, "Copy").click()
    expect(button(page, "Copied")).to_be_visible()

    replay = download_from(page.get_by_role("button", name="replay"))
    expect(page.get_by_text("press Keep")).to_be_visible()
    assert download_from(button(page, "Save as .txt")).read_bytes() == replay.read_bytes()

    page.set_content("<input>")
    page.locator("input").press("ControlOrMeta+v")
    expect(page.locator("input")).to_have_value(link)


@pytest.mark.parametrize("follows", [True, False])
def test_in_an_iframe_work_survives_the_hosts_reload(new_page, server, tmp_path, follows):
    # A host that follows the address is of the app's own site, where uploads need no setting.
    app = named(server, "class.test")
    (tmp_path / "index.html").write_text(HOST % {"app": app, "follows": follows})
    serve = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1"]
    page = new_page()
    frame = page.frame_locator("iframe")
    with listening(serve, tmp_path) as server_of_host:
        host = named(server_of_host, "class.test" if follows else "host.test")
        page.goto(f"{host}/?data=moons&k=2")
        button(frame, "Next step").click()
        expect_step(frame, 1)
        if follows:
            expect(page).to_have_url(re.compile("data=moons.*step=1"))

        frame.get_by_role("link", name="Data").click()
        frame.get_by_role("button", name="Paste").click()
        frame.get_by_role("textbox").fill("x,y\n1.5,2\n2.5,1\n7,9.5\n8,9\n9.5,7")
        frame.get_by_role("button", name="Use this text").click()
        frame.get_by_label("Role of y").select_option("unused")
        for _ in range(2):
            expect(frame.get_by_text("5 points, 1 feature")).to_be_visible()
            page.reload()
        expect(frame.get_by_text("5 points, 1 feature")).to_be_visible()
        expect(frame.get_by_text("An address cannot carry data")).to_have_count(0)

        page.goto(f"{host}/?data=rings&k=2")
        expect(player(frame)).to_contain_text("Rings")
