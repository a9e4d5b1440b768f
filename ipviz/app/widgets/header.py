"""The row above every page: the other pages, and a menu for the visit itself."""

import html
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from ipviz import lan_address
from ipviz.app.components import component
from ipviz.app.pages import PAGES
from ipviz.app.state.store import KEPT_HOURS

_SCRIPTS = Path(__file__).parent / "js"


def header(title: str) -> bool:
    """Draw the header, and return whether the visitor has asked to discard their work."""
    with st.container(key="ipviz-top", horizontal=True, vertical_alignment="center", gap=None):
        with st.container(key="ipviz-name"):
            st.html("<b>ipviz</b>")
        for name, (script, icon) in PAGES.items():
            # A page that is run as a script of its own has no others to link to.
            with suppress(StreamlitPageNotFoundError):
                st.page_link(script, label=name, icon=icon)
        with (
            st.container(key="ipviz-visit", width="content"),
            st.popover("Your work", icon=":material/person:", type="tertiary"),
            st.container(width=330, gap="xsmall"),
        ):
            st.markdown(
                f"Your data, settings and answers stay in the server's memory for {KEPT_HOURS} "
                "hours after your last visit, unless it restarts or runs short of room. Only this "
                "browser can open them."
            )
            discarding = st.button("Discard my data and work", icon=":material/delete:")
        addresses = _addresses_for_a_room(title)
        if addresses:
            with st.container(key="ipviz-invite", width="content"):
                if st.button("QR code", icon=":material/qr_code:", type="tertiary"):
                    _invitation(addresses)
    return discarding


def mark_colour_scheme() -> None:
    component("scheme", _SCRIPTS / "scheme.js")(key="ipviz-unseen-scheme")


def link_with_copy(address: str, key: str, width: int = 340) -> None:
    """Show an address, with a Copy button that also works on plain http."""
    mount = component("link", _SCRIPTS / "link.js")
    mount(data={"address": address}, key=f"ipviz-link-{key}", width=width)


def _addresses_for_a_room(title: str) -> list[str]:
    """Return the addresses at which other devices can reach the app.

    That is the address which this browser used, unless it works only on the server's own computer.
    """
    here = st.context.url or ""
    if (
        not lan_address.is_loopback(host := urlsplit(here).hostname or "localhost")
        and host != "0.0.0.0"
    ):
        return [here.removesuffix(f"/{title.lower()}")]
    port, prefix = st.get_option("server.port"), st.get_option("server.baseUrlPath")
    hosts = lan_address.hosts(st.get_option("server.address") or "")
    return [lan_address.address(host, port, prefix) for host in hosts]


@st.dialog("Open ipviz on your own device", width="medium")
def _invitation(addresses: list[str]) -> None:
    address = addresses[0] if len(addresses) == 1 else st.selectbox("Network", addresses)
    code = f'<img src="{lan_address.qr_picture(address)}" alt="A QR code of the address below">'
    st.html(f'<div class="ipviz-invitation">{code}<p>{html.escape(address)}</p></div>')
