"""Widgets that display a value of the app's state and edit it, but hold no state themselves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ipviz.app.state.app_state import AppState
from ipviz.datasets import GENERATORS, SAMPLES, Recipe
from ipviz.job.presets import OPENING_RECIPE, PRESET_TITLES, build_preset

_OWN, _GUEST = "own", "guest"


def bound(
    key: str,
    value: object,
    change: Callable[[Any], None],
    *,
    in_menu: bool = False,
    default_as: str | None = None,
) -> dict[str, Any]:
    """Widget arguments that show `value` and hand edits to `change`. Use a key on one page only.

    `default_as` names the widget's argument for its default. The browser falls back on that when
    a rerun overtakes a change of page, and would then report it as an edit.
    """
    known = value

    def changed() -> None:
        nonlocal known
        # A browser may still send a widget that is gone, which Streamlit then takes for an edit.
        if st.session_state[key] != known:
            known = st.session_state[key]
            change(known)

    arguments: dict[str, Any] = {"key": key, "on_change": changed}
    # A widget in a closed menu misses a value that is sent only once. But sending a number again
    # would wipe out what the visitor is typing, or pull a slider back.
    if in_menu or isinstance(value, bool | str) or st.session_state.get(key) != value:
        st.session_state[key] = value
    elif default_as:
        arguments[default_as] = value
    return arguments


def field(holder: object, name: str, shown: object = None, choices: object = "") -> dict[str, Any]:
    """Widget arguments that edit an attribute. `shown` stands in for a value of None.

    Some widgets forget their value when their `choices` change, so those are part of the key.
    """
    value = getattr(holder, name)
    key = f"{type(holder).__name__}-{name}-{choices}"
    return bound(key, shown if value is None else value, partial(setattr, holder, name))


def menu(
    label: str, options: Sequence[Any], *, key: str, on_change: Callable[[], None], **more: Any
) -> None:
    """A bound select box that ignores a stale choice, made on a page whose work is now gone."""

    def change_if_offered() -> None:
        if st.session_state[key] in (None, *options):
            on_change()

    st.selectbox(label, options, key=key, on_change=change_if_offered, **more)


def data_menu(state: AppState, key: str) -> None:
    own, guest = state.own_dataset, state.guest
    # A select box tells its options apart by their titles, and a file can have any name.
    titles = {_OWN: f"Yours: {own.title}"} if own else {}
    titles |= {_GUEST: f"Sent to Play: {guest.dataset.title}"} if guest else {}
    titles |= {name: source.title for name, source in GENERATORS.items()}
    titles |= {name: sample.title for name, sample in SAMPLES.items()} | PRESET_TITLES

    def choose(name: str) -> None:
        if name in PRESET_TITLES:
            state.open(*build_preset(name), construction=name)
        elif name == _OWN and own:
            state.replace_dataset(own)
        elif name == _GUEST and guest:
            state.open(guest.dataset, guest.settings)
        else:
            recipe = OPENING_RECIPE if name == OPENING_RECIPE.name else Recipe(name)
            recipe = replace(recipe, centres=2) if name in ("moons", "rings") else recipe
            state.replace_dataset(recipe.build(), recipe)

    current = state.recipe.name if state.recipe else state.construction
    current = current or (_OWN if state.dataset is own else _GUEST)
    menu(
        "Data",
        list(titles),
        format_func=titles.__getitem__,
        help="Upload a file, or adjust a generator, on the Data page.",
        **bound(key, current, choose),
    )
