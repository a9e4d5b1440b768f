"""The player on a Streamlit page."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from ipviz.app.components import large_component
from ipviz.app.state.app_state import Position
from ipviz.app.widgets.progress import compute, results_to_keep
from ipviz.figures.projections import Projection, View, fit_view, project
from ipviz.paths import VIEWER_FOLDER
from ipviz.run import Run, trace_of
from ipviz.stability.explain import distances_to_clusters
from ipviz.stability.timeline import envy_timeline
from ipviz.tables import Dataset
from ipviz.tables.notes import Note
from ipviz.viewer.player.recording import Recording, build_recording, encode, join_recordings

# This height reaches from wherever the player begins down to the bottom of the window.
FILL_SCREEN = "calc(100dvh - var(--ipviz-top) - 0.7rem)"


@dataclass(frozen=True, eq=False)
class Shown:
    """What the player showed when it last came to rest. `point` is a row of ``Dataset.X``."""

    dataset: Dataset
    run: Run
    recording: Recording
    step: int
    point: int | None
    # The runs that are shown beside `run`. `step` is then that of the clock that they share.
    beside: tuple[Run, ...] = ()

    @property
    def own_step(self) -> int:
        """The step that `run` is at. It waits at its last while longer runs go on."""
        return min(self.step, len(self.run.steps) - 1)


@dataclass
class _Memory:
    """What the server knows of one player, from rerun to rerun."""

    # What the page asked for last time.
    shown: Shown | None = None
    position: Position = field(default_factory=Position)
    report: dict[str, Any] = field(default_factory=dict)
    # The browser goes to `cue` whenever `serial` changes.
    cue: Position = field(default_factory=Position)
    serial: int = 0

    def follow(self, asked: Shown, *, on_page: bool, page_decides: bool) -> None:
        """Move the player only if the page asks for something new, so that no rerun undoes a step.

        With `page_decides`, the page already knows where the viewer is, so its request is obeyed
        even if it is the same as before.
        """
        before, known = self.shown, self.position
        self.shown = asked
        if (
            before is None
            or before.run is not asked.run
            or (before.step, before.point) != (asked.step, asked.point)
            or page_decides
        ):
            self.position = Position(asked.step, asked.point)
        if (
            not on_page
            or before is None
            or before.recording is not asked.recording
            or known != self.position
        ):
            self.cue, self.serial = self.position, secrets.randbits(48)


def player(
    dataset: Dataset,
    run: Run,
    *,
    key: str,
    title: str = "",
    beside: Mapping[str, Run] | None = None,
    view: View | None = None,
    step: int = 0,
    point: int | None = None,
    height: str,
    spoilers: bool = True,
    tour: bool = False,
    on_rest: Callable[[Position], None] | None = None,
    remedy_for: Callable[[Note], Callable[[], None] | None] = lambda warning: None,
) -> Shown | None:
    """Show `run`, and return where the viewer is in it; None if preparing it was stopped.

    The page reruns when the viewer pauses, steps or selects a point, and not while the run plays.

    Parameters
    ----------
    run : Run
        Pass the same object on every rerun (`progress.compute` keeps it), or the player restarts.
    key : str
        Tells the players of the app apart.
    title, beside : str, mapping
        Up to three more runs of `dataset`, by their titles, to show on the same clock; and the
        title of `run` among them.
    step, point : int
        Where to open; a negative step counts from the end. Passing other values later moves there.
    height : str
        A CSS length.
    spoilers : bool
        Whether to show where the run is going before its last step.
    tour : bool
        Whether to offer newcomers the tour.
    on_rest : callable
        Called with the new position, before the page reruns.
    remedy_for : callable
        Given a warning, what its button does; None for no button.
    """
    memory: _Memory = st.session_state.setdefault("ipviz-players", {}).setdefault(key, _Memory())

    def take_report() -> dict[str, Any]:
        report: dict[str, Any] = (st.session_state.get(key) or {}).get("report") or {}
        if report.get("serial") == memory.serial and report != memory.report:
            memory.report, memory.position = report, Position(report["step"], report["row"])
            if memory.shown is not None and memory.shown.run is run:
                if on_rest is not None:
                    on_rest(memory.position)
                pressed, warnings = report.get("remedy"), memory.shown.recording.verdict.warnings
                if pressed is not None and (act := remedy_for(warnings[pressed])):
                    act()
        return report

    # The component's callback does this too, but a rerun that is cut short skips its callbacks.
    heard = memory.report
    report = take_report()
    page_decides = on_rest is not None and memory.report is heard
    others = tuple((beside or {}).values())
    if recording := _prepare(dataset, [(title, run), *(beside or {}).items()], key, view, spoilers):
        n_steps = max(len(each.steps) for each in (run, *others))
        asked = Shown(dataset, run, recording, min(step, n_steps - 1) % n_steps, point, others)
        memory.follow(asked, on_page=key in st.session_state, page_decides=page_decides)
    if memory.shown is None:
        return None
    shown = replace(memory.shown, step=memory.position.step, point=memory.position.point)

    held = (report.get("recording"), report.get("serial")) == (shown.recording.id, memory.serial)
    data = {
        "key": key,
        "id": shown.recording.id,
        "recording": None if held else shown.recording.json,
        "cue": {"step": memory.cue.step, "row": memory.cue.point, "serial": memory.serial},
        "heard": report.get("at"),
        "answers": _answers(shown),
        "height": height,
        "tour": tour,
        "remedies": [
            remedy_for(warning) is not None for warning in shown.recording.verdict.warnings
        ],
    }
    mount = large_component(
        "player", Path(__file__).parent / "js/player_host.js", VIEWER_FOLDER / "player/player.css"
    )
    mount(data=data, key=key, on_report_change=take_report)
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
    dataset: Dataset, runs: list[tuple[str, Run]], key: str, view: View | None, spoilers: bool
) -> Recording | None:
    picture = projection_of(dataset, view, name=f"{key}-projection")
    recordings: list[tuple[str, Recording]] = []
    for place, (title, run) in enumerate(runs):
        name = f"{key}-beside-{place}" if place else key
        if (recording := _record(dataset, run, name, picture, spoilers)) is None:
            return None
        recordings.append((title, recording))
    if len(recordings) == 1:
        return recordings[0][1]
    return compute(
        f"{key}-side-by-side",
        tuple((title, recording.id) for title, recording in recordings),
        lambda progress: join_recordings(recordings),
        label="Preparing the replay",
    )


def _record(
    dataset: Dataset, run: Run, key: str, picture: Projection, spoilers: bool
) -> Recording | None:
    keep = results_to_keep(dataset.n_points)
    # The timeline is cached separately, so that a new projection need not replay the run.
    timeline = compute(
        f"{key}-timeline",
        (run, picture.rows.tobytes()),
        partial(envy_timeline, trace_of(run), picture.rows),
        label="Preparing the replay",
        keep=keep,
    )
    if timeline is None:
        return None
    return compute(
        f"{key}-recording",
        (run, dataset.fingerprint, picture.caption, picture.axes, spoilers),
        lambda progress: build_recording(
            dataset, run, picture, timeline, spoilers=spoilers, progress=progress
        ),
        label="Preparing the replay",
        keep=keep,
    )


def _answers(shown: Shown) -> str | None:
    """The selected point's distances in each run, for data too large for the browser to measure."""
    if shown.point is None or shown.recording.measures_itself:
        return None
    answers = []
    for run in (shown.run, *shown.beside):
        trace, step = trace_of(run), min(shown.step, len(run.steps) - 1)
        codes, k = trace.codes_at(step), len(run.cluster_names)
        distances = distances_to_clusters(trace.locations, codes, k, shown.point, run.aggregate)
        answers.append({"step": step, "row": shown.point, "distances": distances})
    return encode(answers)
