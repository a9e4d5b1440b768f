"""``ipviz app``: Streamlit, in this process, with private defaults. And ``ipviz site``."""

import os
import socket
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from ipviz import lan_address
from ipviz.cli.meter import Meter
from ipviz.paths import APP_FOLDER

_USUAL_PORTS = range(8501, 8601)


def serve(arguments: Namespace) -> None:
    from streamlit import net_util
    from streamlit.web import cli

    arguments.port = _free_port(arguments.host, arguments.port)
    if not lan_address.is_loopback(arguments.host):
        prefix = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "")
        hosts = lan_address.hosts(arguments.host)
        _invite([lan_address.address(host, arguments.port, prefix) for host in hosts])
    # On meeting an unknown origin, Streamlit would ask an outside service for our address.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    cli.main(streamlit_arguments(arguments), prog_name="ipviz app")


def streamlit_arguments(arguments: Namespace) -> list[str]:
    """Flags outrank a Streamlit configuration that the user has for other apps."""
    for_a_room = not lan_address.is_loopback(arguments.host)
    own_name = "localhost" if arguments.host in lan_address.EVERY_ADDRESS else arguments.host
    settings = {
        "server.address": arguments.host,
        "server.port": arguments.port,
        "server.headless": "true" if arguments.no_browser else None,
        "server.showEmailPrompt": "false",
        "browser.gatherUsageStats": "false",
        "browser.serverAddress": own_name,
        # The last address on the screen must be one that the room can use.
        "logger.hideWelcomeMessage": "true" if for_a_room else None,
    }
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    return ["run", str(APP_FOLDER / "app.py"), *flags]


def _invite(addresses: list[str]) -> None:
    if not addresses:
        print("This computer is on no network, so nobody else can reach it yet.", flush=True)
        return
    first, *others = addresses
    print(f"\n  Students on this network can open {first}\n")
    # Some consoles have no block characters; the app shows the code too.
    with suppress(UnicodeEncodeError):
        print(f"{lan_address.qr_text(first)}\n")
    if others:
        print(f"  If that is the wrong network, this computer is also {', '.join(others)}")
    print("  To project a large code, press 'QR code' in the app. Ctrl-C stops it.\n", flush=True)


def _free_port(host: str, port: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    usual = os.environ.get("STREAMLIT_SERVER_PORT", "")
    port = int(usual) if port is None and usual.isdecimal() else port
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            with socket.create_server((host, candidate), family=family) as probe:
                return probe.getsockname()[1]
        except (OSError, OverflowError) as error:
            reason = error
    where = host if port is None else f"{host}, port {port}"
    raise ValueError(f"Cannot listen on {where}: {reason}. Try another --port or --host.")


def write_course(arguments: Namespace) -> None:
    # Only this command needs the lessons, which are slow to import.
    from ipviz.site.saving import write_site

    folder = Path(arguments.folder)
    with Meter(quiet=False) as progress:
        count = write_site(folder, progress)
    print(f"Wrote {count} files. Open {folder / 'index.html'} in a browser.")
