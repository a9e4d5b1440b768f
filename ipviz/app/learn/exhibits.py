"""Putting a lesson's exhibit on the page."""

from typing import NamedTuple

import streamlit as st

from ipviz.app.hosts.board import BoardState, board
from ipviz.app.hosts.player import player
from ipviz.app.learn.attempt import Attempt
from ipviz.app.state.app_state import Position
from ipviz.app.widgets.controls import field
from ipviz.course.lesson import Drawing, Exhibit, Experiment, Lesson, Picture, Replay
from ipviz.viewer.board.sketch import Sketch

# Set in page.css.
_HEIGHT = "var(--ipviz-exhibit-height)"


class OnShow(NamedTuple):
    """The scene as the visitor has left it, for the Sandbox and for Play."""

    sketch: Sketch
    replay: Replay
    step: int = 0


def show(lesson: Lesson, exhibit: Exhibit, attempt: Attempt, *, key: str) -> OnShow:
    """`key` tells exhibits apart."""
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
    shown = player(
        replay.dataset,
        replay.run,
        key=key,
        step=step,
        point=point,
        height=_HEIGHT,
        spoilers=False,
        on_rest=remember,
    )
    return shown.step if shown else 0


def _experiment(experiment: Experiment, attempt: Attempt) -> Picture:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Distances measured", width="content")
        samples = st.segmented_control(
            "Distances measured",
            experiment.sample_counts,
            required=True,
            label_visibility="collapsed",
            **field(attempt, "samples", experiment.usual_samples),
        )
        attempt.draws += st.button("Draw again", icon=":material/casino:", shortcut="D")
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
