"""The manual's nginx recipe works as printed."""

import os
import re
import shutil
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.browsing import ROOT, download_from, listening
from ipviz import lan_address

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
CONFIGURATION = """daemon off; master_process off; pid pid; events {}
http {
    access_log off;
    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
    uwsgi_temp_path t; scgi_temp_path t;
    server { listen 127.0.0.1:PORT; LOCATION }
}"""
# The port is the script's first argument.
START = 'sed "s/PORT/$1/" template > conf && exec "$0" -p "$PWD" -c conf -e stderr'


@contextmanager
def behind_nginx(folder, prefix):
    manual = (ROOT / "docs/hosting.md").read_text(encoding="utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace("/ipviz/", prefix)
    app = [sys.executable, "-m", "ipviz", "app", "--host", "127.0.0.1", "--no-browser", "--port"]
    with listening(app, ROOT, {"STREAMLIT_SERVER_BASE_URL_PATH": prefix.strip("/")}) as server:
        location = location.replace("http://127.0.0.1:8501", server.url)
        (folder / "template").write_text(CONFIGURATION.replace("LOCATION", location))
        with listening(["sh", "-c", START, NGINX], folder) as proxy:
            # A name for loopback that Streamlit does not trust by itself.
            yield proxy.url.replace("127.0.0.1", "class.localhost") + prefix


@pytest.mark.parametrize("prefix", ["/ipviz/", "/"])
def test_a_class_works_through_a_proxy(new_page, tmp_path, prefix):
    if NGINX is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    page = new_page()
    # Larger than nginx takes unless told.
    rows = "".join(f"{row}{'e' * 30_000},{row % 7},{row * row % 11}\n" for row in range(40))
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": f"note,x,y\n{rows}".encode()}
    with behind_nginx(tmp_path, prefix) as address:
        page.goto(f"{address}data")
        page.locator("input[type=file]").set_input_files(file)
        expect(page.get_by_role("heading", name="mine.csv")).to_be_visible()

        page.get_by_role("button", name="QR code").click()
        code = page.get_by_role("dialog").get_by_role("img", name="QR code")
        expect(code).to_have_attribute("src", lan_address.qr_picture(address.rstrip("/")))
        expect(code).to_be_in_viewport(ratio=1)
        page.keyboard.press("Escape")

        page.get_by_role("link", name="Play").click()
        expect(page).to_have_url(f"{address}?scene=own")
        page.reload()
        page.get_by_role("button", name="Download").click()
        saved = download_from(page.get_by_role("button", name="Final clustering"))
        assert saved.read_text().count("e" * 30_000) == 40
