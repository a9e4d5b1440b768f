"""The player on a Streamlit page."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st

from ipviz.figures.projections import Projection, View, fit_view, project
from ipviz.stability.explain import distances_to_clusters
from ipviz.tables import Dataset
from ipviz.trace import Run
from ipviz.ui.bundling import component
from ipviz.ui.player.scene import Scene, build_scene, encode
from ipviz.ui.progress import compute
from ipviz.ui.state import Position

HERE = Path(__file__).parent
# Down to the bottom of the window, from under the Play page's controls; see shell.css.
FILL_SCREEN = "calc(100dvh - var(--ipviz-taken))"


@dataclass(frozen=True, eq=False)
class Shown:
    """What the player showed when it last came to rest. `point` is a row of ``Dataset.X``."""

    dataset: Dataset
    run: Run
    scene: Scene
    step: int
    point: int | None


@dataclass
class _Memory:
    """What the server knows of one player, from rerun to rerun."""

    shown: Shown | None = None
    position: Position = field(default_factory=Position)
    # The player goes to `cue` whenever `serial` changes.
    cue: Position = field(default_factory=Position)
    serial: int = 0
    # The position that the page passed last time.
    asked: Position | None = None


def player(
    dataset: Dataset,
    run: Run,
    *,
    key: str,
    view: View | None = None,
    step: int = 0,
    point: int | None = None,
    magnify: Sequence[int] | None = None,
    height: int | str = 560,
    spoilers: bool = True,
    on_rest: Callable[[Position], None] | None = None,
) -> Shown | None:
    """Show `run`, and return where the viewer is in it; None if preparing it was stopped.

    The page reruns when the viewer pauses, steps or selects a point, and not while the run plays.

    Parameters
    ----------
    run : Run
        Pass the same object on every rerun (`progress.compute` keeps it), or the player restarts.
    key : str
        Tells the players of the app apart.
    step, point : int
        Where to open; a negative step counts from the end. Passing other values later moves there.
    magnify : sequence of int
        Rows to show in a magnified inset. By default, clusters that merge and are too small to see.
    height : int or str
        In pixels, or as a CSS length.
    spoilers : bool
        Whether to state the outcome before the last step.
    on_rest : callable
        Called with the new position, before the page reruns.
    """
    memory: _Memory = st.session_state.setdefault("ipviz-players", {}).setdefault(key, _Memory())
    report = (st.session_state.get(key) or {}).get("report") or {}
    prepared = _prepare(dataset, run, key, view, magnify, spoilers)
    previous = memory.shown
    if prepared is not None:
        asked = Position(range(len(run.steps))[min(step, len(run.steps) - 1)], point)
        new_run = previous is None or previous.run is not run
        if new_run or asked not in (memory.asked, memory.position):
            memory.position = asked
        memory.asked = asked
        memory.shown = Shown(dataset, run, prepared, memory.position.step, memory.position.point)
    if memory.shown is None:
        return None
    position, scene = memory.position, memory.shown.scene
    shown = Shown(memory.shown.dataset, memory.shown.run, scene, position.step, position.point)
    known = _position_in(report) if report.get("serial") == memory.serial else memory.cue
    if previous is None or previous.scene is not scene or known != position:
        memory.cue, memory.serial = position, secrets.randbits(48)

    def take_report() -> None:
        latest = st.session_state[key].get("report") or {}
        if latest.get("plotly"):
            st.session_state["ipviz-has-plotly"] = True
        if latest.get("serial") == memory.serial:
            memory.position = _position_in(latest)
            if on_rest is not None and prepared is not None:
                on_rest(memory.position)

    data = {
        "key": key,
        "id": scene.id,
        "scene": None if report.get("scene") == scene.id else scene.json,
        "cue": {"step": memory.cue.step, "row": memory.cue.point, "serial": memory.serial},
        "answer": _answer(shown),
        "height": f"{height}px" if isinstance(height, int) else height,
    }
    mount = component("player", HERE / "js/component.js", HERE / "player.css")
    mount(data=data, key=key, on_report_change=take_report)
    _send_plotly(key)
    return shown


def projection_of(
    dataset: Dataset, view: View | None = None, *, name: str = "projection"
) -> Projection:
    """The picture of `dataset`, with progress; the usual picture if `view` fails or is stopped."""
    view = fit_view(view or View(), dataset)
    picture = compute(
        name,
        (dataset.fingerprint, view),
        partial(project, dataset, view),
        label="Projecting the points",
        otherwise="The usual picture is shown instead.",
    )
    return picture or project(dataset)


def _prepare(
    dataset: Dataset,
    run: Run,
    key: str,
    view: View | None,
    magnify: Sequence[int] | None,
    spoilers: bool,
) -> Scene | None:
    picture = projection_of(dataset, view, name=f"{key}-projection")
    rows = None if magnify is None else tuple(int(row) for row in magnify)
    return compute(
        f"{key}-scene",
        (run, dataset.fingerprint, picture.caption, picture.axes, rows, spoilers),
        lambda progress: build_scene(
            dataset, run, picture, magnify=rows, spoilers=spoilers, progress=progress
        ),
        label="Preparing the replay",
    )


def _position_in(report: dict[str, Any]) -> Position:
    return Position(report["step"], report["row"])


def _answer(shown: Shown) -> str | None:
    """The selected point's distances, for data that is too large for the browser to measure."""
    if shown.point is None or shown.scene.measures_itself:
        return None
    run, codes = shown.run, shown.run._codes_at(shown.step)
    k = len(run.cluster_names)
    distances = distances_to_clusters(run._locations, codes, k, shown.point, run.aggregate)
    return encode({"step": shown.step, "row": shown.point, "distances": distances})


@cache
def plotly_script() -> str:
    """Plotly's own bundle, kept apart from the copy that Streamlit's charts use."""
    bundle = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    return (
        f"const module = {{ exports: {{}} }};\n{bundle}\n"
        "globalThis.ipvizPlotly = module.exports;\n"
        'dispatchEvent(new Event("ipviz-plotly-loaded"));\n'
    )


def _send_plotly(key: str) -> None:
    """Five megabytes, so it goes after the picture, in a message of its own that never changes.

    Streamlit does not send such a message twice, and once the browser has confirmed that it has
    the bundle, the message is not even built.
    """
    place = st.empty()
    if not st.session_state.get("ipviz-has-plotly"):
        script = f"{plotly_script()}export default () => {{}};"
        with place:
            st.components.v2.component("ipviz_plotly", js=script)(key=f"ipviz-unseen-plotly-{key}")
