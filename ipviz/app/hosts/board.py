"""The board on a Streamlit page. The browser edits; the server keeps the latest sketch."""

import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import streamlit as st

from ipviz.app.components import large_component
from ipviz.paths import VIEWER_FOLDER
from ipviz.viewer.board.sketch import BOARD_LIMITS, Sketch

_HERE = Path(__file__).parent

# "full" offers every tool, and "drag" only dragging and moving. "alpha" and "aggregate" add that
# one control to "drag". "veiled" is a still picture that hides envy.
Mode = Literal["full", "drag", "alpha", "aggregate", "veiled"]


@dataclass(eq=False)
class BoardState:
    """The server's copy of one board's sketch. A page keeps this in the store."""

    sketch: Sketch
    # The browser takes `sketch` whenever this changes, and otherwise keeps its own.
    serial: str = field(default_factory=secrets.token_hex)
    untouched: bool = True
    # What Undo brings back, if the browser has no history of its own for this board.
    before: Sketch | None = None

    def put(self, sketch: Sketch) -> None:
        """Replace the sketch. In the browser, Undo brings the old one back."""
        self.before = self.sketch
        self.sketch, self.serial, self.untouched = sketch, secrets.token_hex(), False

    def collect(self, key: str) -> None:
        """Take in the edits that the board `key` has reported."""
        report = (st.session_state.get(key) or {}).get("report") or {}
        if report.get("serial") == self.serial:
            self.sketch, self.untouched = Sketch.from_json(report["sketch"]), False


def board(
    board_state: BoardState,
    *,
    key: str,
    height: str,
    mode: Mode = "full",
    point: int | None = None,
    axes: tuple[str, str] = ("x", "y"),
) -> None:
    """Show the board's sketch for editing. `height` is a CSS length; `point` starts selected."""
    # The callback below does this too, but a rerun that is cut short skips its callbacks.
    board_state.collect(key)
    data = {
        "key": key,
        "serial": board_state.serial,
        "sketch": board_state.sketch.to_json(),
        "before": board_state.before and board_state.before.to_json(),
        "restore": board_state.untouched and mode == "full",
        "mode": mode,
        "point": point,
        "height": height,
        "axes": axes,
        "limits": BOARD_LIMITS,
    }
    mount = large_component("board", _HERE / "js/board_host.js", VIEWER_FOLDER / "board/board.css")
    mount(data=data, key=key, on_report_change=lambda: board_state.collect(key))
