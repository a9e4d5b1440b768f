"""Drawing a lesson's exhibits, and remembering what the visitor has done in each lesson."""

from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st

from ipviz.app.hosts.board import BoardState, board
from ipviz.app.hosts.player import player
from ipviz.app.state.app_state import Position
from ipviz.app.state.store import kept
from ipviz.app.widgets import controls
from ipviz.course.layout import Phase
from ipviz.course.lesson import Drawing, Exhibit, Experiment, Lesson, Picture, Replay
from ipviz.viewer.board.sketch import Sketch

# page.css sets this variable.
_HEIGHT = "var(--ipviz-exhibit-height)"


@dataclass
class Attempt:
    """How far a visitor has come in one lesson. All their tabs share it."""

    prediction: str | None = None
    answered: bool = False
    # This counts presses of "Ask again". It is part of the exhibits' keys, so they start afresh.
    round: int = 0
    # The title of the exhibit on show, and what was done to each exhibit, by its key.
    exhibit: str | None = None
    boards: dict[str, BoardState] = field(default_factory=dict)
    positions: dict[str, tuple[int, int | None]] = field(default_factory=dict)
    samples: int | None = None
    draws: int = 0

    @property
    def phase(self) -> Phase:
        return "answered" if self.answered else "watching" if self.prediction else "asking"

    def record(self, prediction: str, *, answered: bool) -> None:
        self.prediction, self.answered = prediction, answered

    def skip_to_end(self, replay_key: str) -> None:
        """Reveal the answer, and move the replay to its last step, which the answer describes."""
        self.answered, self.positions[replay_key] = True, (-1, None)

    def draw_again(self) -> None:
        self.draws += 1

    def start_again(self) -> None:
        vars(self).update(vars(Attempt(round=self.round + 1)))


def attempt_at(lesson: str) -> Attempt:
    attempts: dict[str, Attempt] = kept("ipviz-attempts", dict, all_tabs=True)
    return attempts.setdefault(lesson, Attempt())


class OnShow(NamedTuple):
    """The exhibit as the visitor has left it, ready to open in the Sandbox or in Play."""

    sketch: Sketch
    replay: Replay
    step: int = 0


def show(lesson: Lesson, exhibit: Exhibit, attempt: Attempt, *, key: str) -> OnShow:
    """Draw an exhibit. `key` must differ from that of every other exhibit in the course."""
    if isinstance(exhibit, Replay):
        step = _replay(exhibit, attempt, key)
        return OnShow(exhibit.sketch(step), exhibit, step)
    if isinstance(exhibit, Drawing):
        board_state = attempt.boards.setdefault(key, BoardState(exhibit.sketch))
        veiled = attempt.prediction is None
        mode = "veiled" if veiled else exhibit.mode
        board(
            board_state, key=key, height=_HEIGHT, mode=mode, point=exhibit.point, axes=exhibit.axes
        )
        if not board_state.untouched:
            return OnShow(board_state.sketch, Replay.of_sketch(board_state.sketch))
        return OnShow(exhibit.sketch, lesson.replay)
    with st.container(key="ipviz-lesson-figure", gap="xxsmall"):
        _picture(_experiment(exhibit, attempt) if isinstance(exhibit, Experiment) else exhibit, key)
    return OnShow(lesson.sketch, lesson.replay)


def _replay(replay: Replay, attempt: Attempt, key: str) -> int:
    def remember(position: Position) -> None:
        attempt.positions[key] = position.step, position.point

    step, point = attempt.positions.get(key, (0, None))
    (title, _), *beside = replay.titled_runs
    shown = player(
        replay.dataset,
        replay.run,
        key=key,
        title=title,
        beside=dict(beside),
        step=step,
        point=point,
        height=_HEIGHT,
        spoilers=False,
        on_rest=remember,
    )
    return shown.own_step if shown else 0


def _experiment(experiment: Experiment, attempt: Attempt) -> Picture:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Distances measured", width="content")
        samples = st.segmented_control(
            "Distances measured",
            experiment.sample_counts,
            required=True,
            label_visibility="collapsed",
            **controls.field(attempt, "samples", experiment.usual_samples),
        )
        st.button("Draw again", on_click=attempt.draw_again, icon=":material/casino:", shortcut="D")
    return experiment.draw(samples or experiment.usual_samples, attempt.draws)


def _picture(picture: Picture, key: str) -> None:
    with st.container(key=f"ipviz-columns-{picture.columns}"):
        for place, panel in enumerate(picture.panels):
            with st.container(
                key=f"ipviz-{'lit' if panel.lit else 'plain'}-panel-{place}", gap=None
            ):
                if panel.title:
                    st.markdown(panel.title, text_alignment="center")
                st.plotly_chart(
                    panel.figure,
                    key=f"ipviz-chart-{key}-{place}",
                    height="stretch",
                    config={"displayModeBar": False},
                )
    st.markdown(picture.caption)
