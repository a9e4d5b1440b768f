"""Play's "Compare with": choosing a second run, and finding it."""

from functools import partial

import streamlit as st

from ipviz.app.state.app_state import AppState, Result
from ipviz.app.widgets.controls import bound
from ipviz.app.widgets.progress import compute, results_to_keep
from ipviz.job import rivals
from ipviz.job.rivals import OTHER_ALPHA, Rival
from ipviz.run import Run

_NOTHING = "nothing"


def compare_menu(state: AppState) -> None:
    dataset, settings, rival = state.dataset, state.settings, state.rival_in_force
    titles = {_NOTHING: "Nothing"} | rivals.rivals_for(dataset, settings)

    def choose(kind: str) -> None:
        state.compare_with(None if kind == _NOTHING else Rival(kind))

    icon = ":material/check:" if rival else ":material/splitscreen_right:"
    with st.popover("Compare with", icon=icon, key="play-compare"):
        st.radio(
            "A second run, on the same clock",
            list(titles),
            format_func=titles.__getitem__,
            help="It has the same data, k and seed, and the same start if both runs take one.",
            **bound(
                f"play-rival-{list(titles.values())}",
                rival.kind if rival else _NOTHING,
                choose,
                in_menu=True,
            ),
        )
        if rival and rival.kind == OTHER_ALPHA:
            binding = bound(
                "play-rival-alpha",
                float(rivals.rival_alpha(dataset, settings, rival)),
                lambda alpha: state.compare_with(Rival(OTHER_ALPHA, alpha)),
                in_menu=True,
            )
            st.number_input("α of the second run", 1.0, step=0.05, format="%g", **binding)


def runs_beside(state: AppState, result: Result) -> tuple[str, dict[str, Run]]:
    """The title of `result`, and its rival by title. There is none if it failed or was stopped."""
    if (rival := state.rival_in_force) is None or not state.up_to_date:
        return "", {}
    dataset, settings = result.dataset, result.settings
    run = compute(
        "rival",
        (dataset.fingerprint, settings, result.run, rival),
        partial(rivals.run_rival, dataset, settings, result.run, rival),
        label="Making the second run",
        keep=min(2, results_to_keep(dataset.n_points)),
        otherwise="The first run is shown alone.",
    )
    own, second = rivals.rival_titles(dataset, settings, rival)
    return ("", {}) if run is None else (own, {second: run})
