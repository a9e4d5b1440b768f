"""Plotly's JavaScript, taken from the installed package so that nothing is fetched."""

from functools import cache
from importlib.resources import files
from pathlib import Path

import streamlit as st

from ipviz.ui.bundling import component

_ARRIVED = "ipviz-has-plotly"


@cache
def plotly_script() -> bytes:
    """A module that hands Plotly to js/charts.js, apart from the copy in Streamlit's charts."""
    bundle = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return (
        b"const module = { exports: {} };\n" + bundle + b"\n"
        b"globalThis.ipvizPlotly = module.exports;\n"
        b'dispatchEvent(new Event("ipviz-plotly-loaded"));\n'
    )


def send_plotly(key: str) -> None:
    """Five megabytes, so it goes in a message of its own that never changes.

    Streamlit does not send such a message twice, and after `plotly_arrived` it is not even built.
    """
    with st.empty():
        if not st.session_state.get(_ARRIVED):
            mount = component("plotly", Path(__file__).parent / "js/loader.js")
            mount(data=plotly_script(), key=f"ipviz-unseen-plotly-{key}")


def plotly_arrived() -> None:
    st.session_state[_ARRIVED] = True
