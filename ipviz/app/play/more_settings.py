"""The settings that few visitors need, folded into one menu."""

import streamlit as st

from ipviz.app.play.controls import setting
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets.controls import bound, menu
from ipviz.figures.projections import View, fit_view, method_title, methods_for
from ipviz.job import search as choices
from ipviz.job.settings import MAX_SEED, STARTS


def more_settings(state: AppState) -> None:
    with st.popover("More settings", icon=":material/tune:"):
        _aggregate(state)
        _start(state)
        _any_alpha(state)
        _picture(state)


def _aggregate(state: AppState) -> None:
    dataset, settings = state.dataset, state.settings
    aggregates = choices.aggregates_for(dataset, settings.algorithm) or [settings.aggregate]
    menu(
        "Aggregate",
        aggregates,
        disabled=len(aggregates) == 1,
        help="How a point's distances to the members of a cluster become one number.",
        **setting(state, "aggregate"),
    )


def _any_alpha(state: AppState) -> None:
    alpha = state.settings.alpha or choices.default_alpha(state.dataset, state.settings.entry)
    if alpha is not None:
        shown = setting(state, "alpha", float(alpha))
        st.number_input("Exact value of α", min_value=1.0, step=0.05, format="%g", **shown)


def _start(state: AppState) -> None:
    entry = state.settings.entry
    starts = choices.starts_for(state.dataset, entry)
    titles = {} if entry.default_init else {"none": "Not used"}
    titles |= {start: STARTS[start] for start in starts}
    menu(
        "Start",
        list(titles),
        format_func=titles.__getitem__,
        disabled=not starts,
        help="The clustering that a search begins with.",
        **setting(state, "start", state.settings.start or entry.default_init or "none"),
    )
    st.number_input(
        "Seed",
        min_value=0,
        max_value=MAX_SEED,
        help="The same seed gives the same run.",
        **setting(state, "seed"),
    )


def _picture(state: AppState) -> None:
    dataset = state.dataset
    view = fit_view(state.view, dataset)

    def look(method: str, columns: tuple[str, str] | None = None) -> None:
        state.view = fit_view(View(method, columns), dataset)

    menu(
        "Picture",
        methods_for(dataset),
        format_func=lambda method: method_title(method, dataset),
        help="How the points are drawn. It never changes the clustering.",
        **bound("play-view", view.method, look),
    )
    if view.columns:
        across, up = view.columns
        with st.container(horizontal=True):
            columns = dataset.numeric_columns
            menu("Across", columns, **bound("play-x", across, lambda x: look("columns", (x, up))))
            menu("Up", columns, **bound("play-y", up, lambda y: look("columns", (across, y))))
