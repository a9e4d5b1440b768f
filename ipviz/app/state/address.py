"""Writing to the address bar."""

import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

import streamlit as st

from ipviz.app.components import component
from ipviz.app.pages import PATHS

_PAGE = "ipviz-page"


def writing_for(title: str) -> None:
    """Name the page that this run draws."""
    st.session_state[_PAGE] = title


def show_in_address(ours: Iterable[str], query: Mapping[str, str], *, key: str) -> None:
    """Replace the parameters named in `ours` with `query`, and leave any others alone."""
    mount = component("address", Path(__file__).parent / "js/address.js")
    others = [path for title, path in PATHS.items() if title != st.session_state[_PAGE]]
    data = {"ours": list(ours), "query": query, "otherPages": others}
    # Also when nothing has changed here, since Back may have brought an older address.
    mount(data=data | {"serial": secrets.token_hex(4)}, key=f"ipviz-unseen-{key}")
