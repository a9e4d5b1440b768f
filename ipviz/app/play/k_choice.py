"""The strip above the player that shows why k was chosen, and takes another on a click."""

import streamlit as st

from ipviz.app.shell import evidence_on
from ipviz.app.state.app_state import AppState, Result
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.figures.k_choice import choice_figure
from ipviz.studies.realness import about_choice, in_words


def k_choice_strip(state: AppState, result: Result) -> None:
    if (choice := state.k_choice) is None or not state.up_to_date:
        return
    k = state.settings.k
    # The key changes with k, so that the chart forgets the bar that was pressed.
    key = f"play-k-choice-{k}"

    def take() -> None:
        if points := st.session_state[key]["selection"]["points"]:
            state.change_settings(k=int(points[0]["x"]))

    with st.container(key="ipviz-k-choice", horizontal=True, vertical_alignment="center"):
        with st.container(key="ipviz-k-words", gap=None):
            why = tag("p", f"{about_choice(choice)} Press a bar for another k.")
            heading, meaning = in_words(evidence_on(result), result.run.cluster_names)
            line = tag("p", tag("b", heading), " ", meaning)
            st.html(tag("div", line if k > 1 else "", why, data_testid="k-choice"))
        with st.container(key="ipviz-k-bars"):
            elements.chart(
                choice_figure(choice, k),
                key=key,
                alt="For each k, how well its weakest cluster comes back in halves of the rows.",
                height=104,
                on_select=take,
                selection_mode="points",
            )
