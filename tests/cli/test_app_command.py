"""``ipviz app`` serves from any folder, privately unless asked otherwise."""

import os
import re
import socket
import subprocess
import sys
from http.client import HTTPConnection
from types import SimpleNamespace

import psutil
import pytest
from streamlit import net_util
from streamlit.web import cli as streamlit_cli
from streamlit.web.server.server_util import is_url_from_allowed_origins

from ipviz import lan_address
from ipviz.cli import main, serve
from ipviz.cli.arguments import build_parser
from ipviz.cli.serve import streamlit_arguments
from ipviz.paths import APP_FOLDER


def flags(*arguments):
    return streamlit_arguments(build_parser().parse_args(["app", *arguments]))


def test_usage_statistics_stay_off_also_for_a_class():
    assert {"--server.address=localhost", "--browser.gatherUsageStats=false"} <= {*flags()}
    for_a_class = {*flags("--host", "0.0.0.0")}
    assert {"--server.address=0.0.0.0", "--browser.gatherUsageStats=false"} <= for_a_class


def test_a_port_in_use_is_one_clear_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--port", str(taken.getsockname()[1])]) == 2
    assert "Try another --port" in capsys.readouterr().err


@pytest.mark.slow
def test_it_listens_on_loopback_only(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-u", "-m", "ipviz", "app", "--port", str(port), "--no-browser"]
    # A user's own Streamlit settings must not change the address.
    variables = {"STREAMLIT_SERVER_ADDRESS": "127.0.0.2", "PYTHONPATH": str(APP_FOLDER)}
    with subprocess.Popen(
        command, cwd=tmp_path, env={**os.environ, **variables}, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert any(f"localhost:{port}" in line for line in server.stdout)
            sockets = psutil.Process(server.pid).net_connections()
            listening = {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}
            assert listening and listening <= {"127.0.0.1", "::1"}
            visit = HTTPConnection("localhost", port)
            visit.request("GET", "/_stcore/health")
            assert visit.getresponse().status == 200
            visit.close()
        finally:
            server.kill()


def test_a_room_gets_the_address_of_the_real_network_and_nothing_is_sent(monkeypatch, capsys):
    interfaces = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "eth0": "169.254.3.4",
        "eth1": "192.0.2.99",
        "wlan0": "192.0.2.7",
    }
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in interfaces.items()
    }
    states = {name: SimpleNamespace(isup=name != "eth1") for name in interfaces}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(serve, "_free_port", lambda host, port: 8600)
    monkeypatch.setattr(streamlit_cli, "main", lambda *arguments, **options: None)
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "/class/")
    for name in ("get_internal_ip", "get_external_ip"):
        monkeypatch.setattr(net_util, name, lambda: pytest.fail("Streamlit looked an address up"))
    monkeypatch.setattr(socket, "socket", lambda *_, **__: pytest.fail("A socket was opened"))

    assert main(["app", "--host", "0.0.0.0"]) == 0
    printed = capsys.readouterr().out
    addresses = re.findall(r"http://([\d.]+):8600/class\b", printed)
    assert addresses == ["192.0.2.7", "169.254.3.4", "172.17.0.1"]
    assert lan_address.qr_text("http://192.0.2.7:8600/class") in printed
    assert not is_url_from_allowed_origins("http://unknown.invalid")

    entries.clear()
    assert main(["app", "--host", "0.0.0.0"]) == 0
    assert "on no network" in capsys.readouterr().out
