"""The drawing in the address: opening a link, and making one."""

from dataclasses import replace

import streamlit as st

from ipviz.app.hosts.board import BoardState
from ipviz.app.state.address import show_in_address
from ipviz.app.state.app_state import AppState
from ipviz.viewer.board.sketch_formats import link_text, read_link

_PARAMETER = "drawing"
TOO_LARGE = "This drawing is too large for a link, so the address leaves it out. Use Save CSV."


def open_link(state: AppState, board_state: BoardState) -> None:
    """Open the drawing that the visitor arrived with, once. Raises as `read_link` does."""
    if (text := state.arrival.pop(_PARAMETER, None)) is not None:
        board_state.put(read_link(text))


def offer_link(board_state: BoardState) -> bool:
    """Keep the drawing in the address, and add a button for it. False if it is too large."""
    sketch = board_state.sketch
    text = link_text(sketch)
    with st.popover("Link", icon=":material/link:"), st.container(width=340):
        if text is None:
            st.markdown(TOO_LARGE)
        elif sketch.private:
            st.markdown("These points came from your own data, so the address leaves them out.")
            shared = replace(sketch, private=False)
            st.button("Put them in the link", on_click=board_state.put, args=(shared,))
        else:
            st.markdown("Whoever opens this address gets a copy of the drawing.")
            st.code(f"{st.context.url}?{_PARAMETER}={text}", language=None)
    query = {_PARAMETER: text} if text and not (sketch.private or board_state.untouched) else {}
    show_in_address([_PARAMETER], query, key=_PARAMETER)
    return text is not None or sketch.private
