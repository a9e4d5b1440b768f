"""A visitor's state as a link: writing it, showing it in the address bar, and reading it.

Links are a saved format, which docs/app.md describes. Parameters may be added but never renamed,
and what an absent one means may not change. The data's parameters come from `Recipe`, and the
search's from the table in `ipviz.job.settings`. Only the view and the position are handled here.
"""

import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

import streamlit as st

from ipviz.app.components import component
from ipviz.app.pages import PATHS
from ipviz.app.state.app_state import AppState, Position
from ipviz.datasets import QUERY_KEYS, Recipe
from ipviz.figures.projections import View, fit_view, methods_for
from ipviz.job.parsers import Parameters
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS, PRESET_TITLES, build_preset
from ipviz.job.rivals import RIVAL_KEYS, read_rival, write_rival
from ipviz.job.search import fit_settings, usual_start
from ipviz.job.settings import (
    FIELDS,
    Settings,
    read_settings,
    values_of,
    with_values,
    write_settings,
)

_SETTING_KEYS = [FIELDS[name].key for name in values_of(Settings())]
LINK_KEYS = (*QUERY_KEYS, "scene", *_SETTING_KEYS, *RIVAL_KEYS, "view", "x", "y", "step", "point")

_OWN_DATA = "own"
_PAGE = "ipviz-page"


def to_query(state: AppState) -> dict[str, str]:
    if not state.linkable:
        return {"scene": _OWN_DATA}
    query = state.recipe.to_query() if state.recipe else {"scene": str(state.construction)}
    query |= write_settings(state.settings) | write_rival(state.rival_in_force)
    view = fit_view(state.view, state.dataset)
    if view != fit_view(View(), state.dataset):
        query["view"] = str(view.method)
        query.update(zip("xy", view.columns or (), strict=False))
    shown = Position(state.clock_step, state.point) if state.up_to_date else Position()
    position = state.opening or shown
    if position.step > 0:
        query["step"] = str(position.step)
    if position.point is not None:
        query["point"] = str(position.point)
    return query


def from_query(query: Mapping[str, str]) -> AppState:
    """The state that a link describes. Each bad parameter falls back, and leaves a notice."""
    link = Parameters(query)
    state = _read_data(link)
    _read_settings(link, state)
    state.rival = read_rival(link, state.dataset, state.settings)
    _read_view(link, state)
    step = link.number("step", int, 0)
    state.opening = Position(step or 0, link.number("point", int, 0, state.dataset.n_points - 1))
    state.step_chosen = step is not None
    state.notices, state.arrival = link.notices, dict(query)
    return state


def _read_data(link: Parameters) -> AppState:
    if link.query.get("scene") == _OWN_DATA:
        link.notices.append(
            "This link was made from someone's own data, which a link cannot carry. "
            "Load the file on the Data page; meanwhile, here is an example."
        )
    elif name := link.choice("scene", list(PRESET_TITLES)):
        return AppState(*build_preset(name), construction=name)
    given = {key: link.query[key] for key in QUERY_KEYS if key in link.query}
    recipe = _usable_recipe(link, given) if given else OPENING_RECIPE
    try:
        dataset = recipe.build()
    except ValueError as error:
        link.notices.append(f"The link's data could not be made, so here is an example. {error}")
        recipe, dataset = OPENING_RECIPE, OPENING_RECIPE.build()
    if recipe is OPENING_RECIPE:
        return AppState(dataset, OPENING_SETTINGS, recipe)
    return AppState(dataset, Settings(start=usual_start(dataset)), recipe)


def _usable_recipe(link: Parameters, given: dict[str, str]) -> Recipe:
    usable: dict[str, str] = {}
    for key, value in given.items():
        try:
            Recipe.from_query(usable | {key: value})
            usable[key] = value
        except ValueError as error:
            link.ignore(key, str(error).split("; it is")[0].rstrip("."))
    return Recipe.from_query(usable) if usable else OPENING_RECIPE


def _read_settings(link: Parameters, state: AppState) -> None:
    asked = read_settings(link, state.settings, state.dataset)
    state.settings = fit_settings(with_values(state.settings, asked), state.dataset)
    fitted = values_of(state.settings)
    for name, value in asked.items():
        if fitted[name] != value and (key := FIELDS[name].key) in link.query:
            link.ignore(key, "it does not suit this data or the other settings")


def _read_view(link: Parameters, state: AppState) -> None:
    method = link.choice("view", methods_for(state.dataset))
    across, up = (link.choice(key, state.dataset.numeric_columns) for key in "xy")
    state.view = fit_view(View(method, (across, up) if across and up else None), state.dataset)


def writing_for(title: str) -> None:
    """Record which page this run draws, so that it never writes to another page's address."""
    st.session_state[_PAGE] = title


def show_in_address(ours: Iterable[str], query: Mapping[str, str], *, key: str) -> None:
    """Replace the parameters named in `ours` with `query`, and leave any others alone."""
    mount = component("address", Path(__file__).parent / "js/address.js")
    others = [path for title, path in PATHS.items() if title != st.session_state[_PAGE]]
    data = {"ours": list(ours), "query": query, "otherPages": others}
    # The serial forces a write even if nothing changed, as Back may have brought an older address.
    mount(data=data | {"serial": secrets.token_hex(4)}, key=f"ipviz-unseen-{key}")
