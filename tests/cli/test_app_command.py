"""``ipviz app`` serves from any folder, privately unless asked otherwise."""

import os
import socket
import subprocess
import sys
from http.client import HTTPConnection

import psutil

from ipviz.cli import main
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
