"""The addresses by which the local network can reach this computer, found without any traffic."""

import io
import ipaddress
import re
import socket
from typing import Any

EVERY_ADDRESS = ("0.0.0.0", "::", "")

# Interfaces that lead into containers, virtual machines and tunnels, and not to the local network.
_ELSEWHERE = re.compile(
    r"docker|br-|bridge|podman|cni|lx[cd]|virbr|vmnet|vmware|vbox|virtualbox|vethernet"
    r"|u?tun|tap|wg|ppp|ipsec|tailscale|zt|.*vpn",
    re.IGNORECASE,
)


def hosts(listening_on: str) -> list[str]:
    """The names by which others reach a server on this address, the likeliest first."""
    if listening_on not in EVERY_ADDRESS:
        return [] if is_loopback(listening_on) else [listening_on]
    import psutil

    working = {name for name, stats in psutil.net_if_stats().items() if stats.isup}
    found = {
        entry.address: (bool(_ELSEWHERE.match(name)), entry.address.startswith("169.254."))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in working and entry.family == socket.AF_INET and not is_loopback(entry.address)
    }
    return sorted(found, key=found.__getitem__)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def address(host: str, port: int, prefix: str = "") -> str:
    host = f"[{host}]" if ":" in host else host
    return f"http://{host}:{port}/{prefix.strip('/')}".rstrip("/")


def qr_picture(url: str) -> str:
    """A QR code as a data URL. It is black on white in any theme, as scanners need."""
    return _code(url).svg_data_uri(omitsize=True, light="#fff")


def qr_text(url: str) -> str:
    """A QR code for a terminal. It sets its own colours, as the terminal may be light or dark."""
    drawing = io.StringIO()
    _code(url).terminal(drawing, compact=True)
    return "\n".join(f"  \x1b[97;40m{line}\x1b[0m" for line in drawing.getvalue().splitlines())


def _code(url: str) -> Any:
    # Every use of the command imports this module, and few need a QR code.
    import segno

    return segno.make_qr(url)
