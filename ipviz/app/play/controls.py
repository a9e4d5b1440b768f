"""The settings above the player. The state is the truth; widgets only show and edit it."""

from functools import partial
from typing import Any

import streamlit as st

from ipviz import wording
from ipviz.algorithms.registry import ALGORITHMS
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets.controls import bound, data_menu, menu
from ipviz.figures.projections import View, fit_view, method_title, methods_for
from ipviz.job import search as choices
from ipviz.job.presets import PRESETS, presets_for
from ipviz.job.settings import MAX_SEED, STARTS, Limits, most_clusters, values_of

_THRESHOLDS = (1.0, 1.2, 1.5, 2.0, 4.0)

_PREFERENCES = {"silhouette": "Best fit (silhouette)", "potential": "Lowest potential"}


def controls(state: AppState) -> None:
    data_menu(state, "play-data")
    _clusters(state)
    _algorithm(state)
    _preset_button(state)
    _threshold(state)
    _limits(state)


def setting(state: AppState, name: str, shown: object = None) -> dict[str, Any]:
    """The arguments that bind a widget to a setting. `shown` is displayed in place of its value."""
    value = getattr(state.settings, name) if shown is None else shown
    return bound(
        f"play-{name}",
        value,
        lambda chosen: state.change_settings(**{name: chosen}),
        in_menu=name != "k",
        default_as="value",
    )


def _clusters(state: AppState) -> None:
    given = state.settings.start == "labels"
    st.number_input(
        "Clusters, k",
        min_value=1,
        max_value=most_clusters(state.dataset),
        disabled=given,
        help="The given clustering fixes k. Change the start, under More settings."
        if given
        else None,
        width=122,
        **setting(state, "k"),
    )


def _algorithm(state: AppState) -> None:
    entries: dict[str, str] = {}
    for entry in ALGORITHMS:
        entries.setdefault(
            entry.name, f"{entry.title}: {entry.summary[0].lower()}{entry.summary[1:-1]}"
        )
    st.selectbox(
        "Algorithm",
        list(entries),
        format_func=entries.__getitem__,
        **bound("play-algorithm", state.settings.algorithm, state.pick_algorithm),
    )


def _preset_button(state: AppState) -> None:
    """Open each preset of the algorithm in turn, and then return to the earlier data."""
    settings = state.settings
    presets = presets_for(settings.algorithm)
    if state.construction in presets:
        ahead, label = presets[presets.index(state.construction) + 1 :], "Next scene"
    else:
        ahead = sorted(presets, key=lambda s: PRESETS[s].settings.aggregate != settings.aggregate)
        label = "Open its scene"
    button = partial(st.button, key="play-scene", width=142)
    if ahead:
        about = "A few points, placed so that its rules fire at the paper's own threshold."
        button(
            label,
            icon=":material/movie:",
            help=about,
            on_click=partial(state.show_preset, ahead[0]),
        )
    elif state.before_preset:
        button("Leave the scene", icon=":material/undo:", on_click=state.leave_preset)


def _threshold(state: AppState) -> None:
    dataset, entry = state.dataset, state.settings.entry
    default = choices.default_alpha(dataset, entry)
    label = "Envy threshold, α"
    if default is None:
        st.segmented_control(label, ["Not used"], disabled=True)
        return
    alpha = state.settings.alpha or default
    rungs = sorted({alpha, default, *(a for a in _THRESHOLDS if a < default or default == 1)})
    titles = {rung: wording.ratio(rung) for rung in rungs}
    if choices.has_theorem(dataset, entry):
        titles[default] += " · guaranteed"
    # Options are told apart by their titles, which are rounded.
    if list(titles.values()).count(titles[alpha]) > 1:
        titles[alpha] = repr(alpha)

    def choose(rung: float) -> None:
        state.change_settings(
            alpha=None if rung == default and (rung > 1 or not entry.proven) else rung
        )

    st.segmented_control(
        label,
        rungs,
        format_func=titles.__getitem__,
        required=True,
        help="The search moves only points that are over α times as far from their own cluster as "
        "from another. At 1 it tolerates no envy. From the value marked “guaranteed”, a theorem "
        "promises that the search succeeds.",
        **bound(f"play-threshold-{list(titles.values())}", alpha, choose, default_as="default"),
    )


def _limits(state: AppState) -> None:
    limits = state.settings.limits.in_force()
    if words := [_limit_in_words(name, value) for name, value in limits.items()]:
        st.button(
            f"Lift the limits: {', '.join(dict.fromkeys(words))}",
            key="play-limits",
            icon=":material/lock_open:",
            on_click=partial(state.change_settings, **values_of(Limits())),
        )


def _limit_in_words(name: str, value: Any) -> str:
    if name == "max_moved":
        return f"at most {value:,} moved"
    if name == "pinned":
        return f"{len(value):,} pinned"
    if name == "keep_sizes" or isinstance(value, tuple):
        return "sizes"
    return f"size {'≥' if name == 'min_size' else '≤'} {wording.number(value)}"


def more_settings(state: AppState) -> None:
    """The settings that few visitors need, folded into one menu."""
    with st.popover("More settings", icon=":material/tune:"):
        # Two to a row, so that the whole menu fits a low screen without scrolling.
        with st.container(horizontal=True):
            _aggregate(state)
            _any_alpha(state)
        with st.container(horizontal=True):
            _start(state)
        _preference(state)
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


def _preference(state: AppState) -> None:
    settings = state.settings
    menu(
        "Prefer",
        list(_PREFERENCES),
        format_func=_PREFERENCES.__getitem__,
        disabled=not settings.takes_preference,
        help="Most data has many clusterings with no envy, and Auto picks one. The lowest "
        "potential favours equal sizes, so it may halve a large group and join two small ones.",
        **setting(state, "prefer"),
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
