"""The Play page."""

import html
from pathlib import Path

import streamlit as st

from ipviz.app.hosts.player import FILL_SCREEN, player
from ipviz.app.play.comparing import compare_menu, runs_beside
from ipviz.app.play.controls import controls, more_settings
from ipviz.app.play.k_choice import k_choice_strip
from ipviz.app.play.saving import save_menu
from ipviz.app.shell import current_result, page
from ipviz.app.state.app_state import AppState, Position
from ipviz.app.widgets.loading import finish_loading
from ipviz.app.widgets.verdict import remedy_for
from ipviz.job.presets import PRESETS, build_preset
from ipviz.job.search import aggregates_for

_HEADLINE = "IP stability: no point would rather be in another cluster"
_MEANING = "IP is for individual preference. Press Play to watch a search look for such clusters."


def play_page() -> None:
    state = page("Play")
    editor = finish_loading(state)
    st.html(Path(__file__).parent / "page.css")

    def remember(position: Position) -> None:
        if position.step != state.clock_step and state.opening is None:
            state.step_chosen = position.step > 0
        last = len(state.result.run.steps) - 1 if state.result else position.step
        state.step, state.point = min(position.step, last), position.point
        state.overrun = position.step - state.step

    with st.container(key="ipviz-play", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(f"<h1>{_HEADLINE}</h1><p>{html.escape(_what_to_watch(state))}</p>", width="stretch")
        tools = st.container(key="ipviz-play-tools", horizontal=True, gap="xsmall", width="content")
        with st.container(
            key="ipviz-play-controls", horizontal=True, vertical_alignment="bottom", gap="xsmall"
        ):
            controls(state)
        stage = st.container(key="ipviz-play-stage", gap="xsmall")
    with tools:
        compare_menu(state)
        more_settings(state)
        about = "Back to the first screen. With your own data on show, only its settings are reset."
        st.button("Reset", icon=":material/restart_alt:", help=about, on_click=state.reset)
    with stage:
        result = current_result()
        # The place is kept even when it is empty, or the player would be mounted anew.
        strip = st.empty()
        if result:
            with strip:
                k_choice_strip(state, result)
        title, beside = runs_beside(state, result) if result else ("", {})
        shown = result and player(
            result.dataset,
            result.run,
            key="play",
            view=state.view,
            title=title,
            beside=beside,
            step=state.clock_step,
            point=state.point,
            height=FILL_SCREEN,
            tour=not beside,
            on_rest=remember,
            remedy_for=lambda warning: (
                remedy_for(editor, result.dataset, warning) if state.up_to_date else None
            ),
        )
    if shown:
        with tools:
            save_menu(state, shown)


def _what_to_watch(state: AppState) -> str:
    if state.construction is None or state.settings != build_preset(state.construction)[1]:
        return _MEANING
    watch, before = PRESETS[state.construction].watch, state.before_preset
    if before and not aggregates_for(before.dataset, state.settings.algorithm):
        return (
            f"This algorithm cannot take {before.dataset.title}, so here is its own scene. {watch}"
        )
    return watch
