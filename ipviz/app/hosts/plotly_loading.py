"""Sending Plotly's JavaScript to each visitor once."""

from pathlib import Path

import streamlit as st

from ipviz.app.components import component
from ipviz.viewer.player.replay import plotly_script

_ARRIVED = "ipviz-has-plotly"


def send_plotly(key: str) -> None:
    """Five megabytes, so it goes in a message of its own that never changes.

    Streamlit does not send such a message twice, and after `plotly_arrived` it is not even built.
    """
    with st.empty():
        if not st.session_state.get(_ARRIVED):
            mount = component("plotly", Path(__file__).parent / "js/plotly_loader.js")
            mount(data=plotly_script(), key=f"ipviz-unseen-plotly-{key}")


def plotly_arrived() -> None:
    st.session_state[_ARRIVED] = True
