"""Keeps Streamlit from asking an outside service for this computer's address.

It would do so whenever a page of an unknown origin opens a websocket. ``ipviz app`` prevents that
before it listens. Under ``streamlit run`` none of our code runs until a page does, so each page
prevents it too.
"""

from streamlit import net_util


def prevent_address_lookup() -> None:
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
