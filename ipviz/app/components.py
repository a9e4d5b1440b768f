"""Mounting a JavaScript module on a Streamlit page."""

import hashlib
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


def large_component(name: str, entry: Path, css: Path) -> Callable[..., Any]:
    """Like `component`, for code that is too large to send again with every change of its data.

    Streamlit sends an unchanging message only once, so the code goes in one of its own. A page may
    mount the component once, with a dictionary as its data.
    """
    script = bundle(entry)
    code = f"ipviz-{name}-{hashlib.sha256(script.encode()).hexdigest()[:8]}"
    deliver = st.components.v2.component(
        f"ipviz_{name}_code",
        js=f'globalThis["{code}"] ??= {script};\n'
        f'export default () => void dispatchEvent(new Event("{code}"));',
        css=css.read_text(encoding="utf-8"),
        isolate_styles=False,
    )
    stand_in = component(name, Path(__file__).parent / "js/cached_code.js")

    def mount(*, data: dict[str, Any], **options: Any) -> Any:
        result = stand_in(data=data | {"code": code}, **options)
        deliver(key=f"ipviz-unseen-{name}-code")
        return result

    return mount
