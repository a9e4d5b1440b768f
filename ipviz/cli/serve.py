"""``ipviz app``: Streamlit, in this process, with private defaults."""

import socket
from argparse import Namespace

from ipviz.paths import APP_FOLDER

_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(arguments: Namespace) -> None:
    from streamlit.web import cli

    _check_address(arguments.host, arguments.port)
    cli.main(streamlit_arguments(arguments), prog_name="ipviz app")


def streamlit_arguments(arguments: Namespace) -> list[str]:
    """Flags outrank a Streamlit configuration that the user has for other apps."""
    settings = {
        "server.address": arguments.host,
        "server.port": arguments.port,
        "server.headless": "true" if arguments.no_browser else None,
        "server.showEmailPrompt": "false",
        "browser.gatherUsageStats": "false",
        # Without a name to print, Streamlit would ask an outside service for this machine's.
        "browser.serverAddress": socket.gethostname() if arguments.host in _EVERY_ADDRESS else None,
    }
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    return ["run", str(APP_FOLDER / "app.py"), *flags]


def _check_address(host: str, port: int | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        where = host if port is None else f"{host}, port {port}"
        raise ValueError(
            f"Cannot listen on {where}: {error}. Try another --port or --host."
        ) from None
