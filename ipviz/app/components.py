"""Mounting a JavaScript module on a Streamlit page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from ipviz.viewer.bundling import bundle


def component(name: str, entry: Path, css: Path | None = None) -> Callable[..., Any]:
    """The function that mounts the module `entry` as a Streamlit component.

    Call this each time, not on import: registering is cheap, and a registration lasts only as long
    as its server. The CSS applies to the whole page, so prefix its class names.
    """
    return st.components.v2.component(
        f"ipviz_{name}",
        js=f"export default {bundle(entry)};",
        css=css.read_text(encoding="utf-8") if css else None,
        isolate_styles=False,
    )
