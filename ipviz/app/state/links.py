"""The state as link parameters.

Links are a saved format: later releases must keep opening them. So parameters may be added but
never renamed, and what an absent one means may not change.

=============================  ==================================================================
``data`` and the other keys    a generator or a sample; see `ipviz.datasets.Recipe`
``scene``                      instead of ``data``: a construction, or ``own`` for uploaded data
``k``, ``algorithm``,          see `Settings`; ``run_seed`` is its seed, since ``seed`` is the
``aggregate``, ``alpha``,      data's
``start``, ``run_seed``
``max_moved``, ``pinned``,     limits, where there are any, as JSON: a number, a list of points, or
``min_size``, ``max_size``     a list of [label, size] pairs
``view``, ``x``, ``y``         the projection, and the two columns for ``view=columns``
``step``, ``point``            the step shown and the point selected, both counted from 0
=============================  ==================================================================
"""

import json
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from typing import Any

from ipviz.algorithms.registry import ALGORITHMS
from ipviz.app.state.app_state import AppState, Position
from ipviz.datasets import QUERY_KEYS, Recipe
from ipviz.figures.projections import View, fit_view, methods_for
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS, PRESET_TITLES, build_preset
from ipviz.job.search import (
    MAX_SEED,
    NO_LIMITS,
    STARTS,
    Settings,
    fit_settings,
    most_clusters,
    usual_start,
)
from ipviz.stability.aggregates import AGGREGATES

_SETTING_KEYS = {field.name: field.name for field in fields(Settings)} | {"seed": "run_seed"}
LINK_KEYS = (*QUERY_KEYS, "scene", *_SETTING_KEYS.values(), "view", "x", "y", "step", "point")

_OWN_DATA = "own"
_LONGEST_QUOTE = 40


def to_query(state: AppState) -> dict[str, str]:
    if not state.linkable:
        return {"scene": _OWN_DATA}
    query = state.recipe.to_query() if state.recipe else {"scene": str(state.construction)}
    for name, key in _SETTING_KEYS.items():
        value = getattr(state.settings, name)
        if name not in NO_LIMITS:
            # Written out even when they are the defaults, which a later release may change.
            query[key] = "default" if value is None else str(value)
    for name, value in state.settings.limits.items():
        query[name] = json.dumps(value, separators=(",", ":"), default=lambda each: each.item())
    view = fit_view(state.view, state.dataset)
    if view != fit_view(View(), state.dataset):
        query["view"] = str(view.method)
        query.update(zip("xy", view.columns or (), strict=False))
    shown = Position(state.step, state.point) if state.up_to_date else Position()
    position = state.opening or shown
    if position.step > 0:
        query["step"] = str(position.step)
    if position.point is not None:
        query["point"] = str(position.point)
    return query


def from_query(query: Mapping[str, str]) -> AppState:
    """The state that a link describes. Each bad parameter falls back, and leaves a notice."""
    link = Link(query)
    state = _read_data(link)
    _read_settings(link, state)
    _read_view(link, state)
    step = link.number("step", int, 0, math.inf)
    state.opening = Position(step or 0, link.number("point", int, 0, state.dataset.n_points - 1))
    state.step_chosen = step is not None
    state.notices, state.arrival = link.notices, dict(query)
    return state


class Link:
    """Reads parameters. One that is bad gives None, and leaves a notice."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.query = query
        self.notices: list[str] = []

    def ignore(self, key: str, reason: str) -> None:
        value = self.query[key]
        value = value if len(value) <= _LONGEST_QUOTE else f"{value[:_LONGEST_QUOTE]}…"
        self.notices.append(f"The link's {key}={value} was ignored: {reason}.")

    def choice(self, key: str, allowed: Collection[str]) -> str | None:
        if key in self.query and self.query[key] not in allowed:
            self.ignore(key, f"it must be one of {', '.join(allowed)}")
            return None
        return self.query.get(key)

    def number(self, key: str, kind: Callable[[str], Any], low: int, high: float) -> Any:
        if key not in self.query:
            return None
        try:
            if low <= (value := kind(self.query[key])) <= high and value != math.inf:
                return value
        except ValueError:
            pass
        span = f"from {low} up" if high == math.inf else f"from {low} to {high:,}"
        self.ignore(key, f"it must be a {'whole ' * (kind is int)}number {span}")
        return None


def _read_data(link: Link) -> AppState:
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


def _usable_recipe(link: Link, given: dict[str, str]) -> Recipe:
    usable: dict[str, str] = {}
    for key, value in given.items():
        try:
            Recipe.from_query(usable | {key: value})
            usable[key] = value
        except ValueError as error:
            link.ignore(key, str(error).split("; it is")[0].rstrip("."))
    return Recipe.from_query(usable) if usable else OPENING_RECIPE


def _read_settings(link: Link, state: AppState) -> None:
    default_alpha = link.query.get("alpha") == "default"
    read = {
        "k": link.number("k", int, 1, most_clusters(state.dataset)),
        "algorithm": link.choice("algorithm", dict.fromkeys(entry.name for entry in ALGORITHMS)),
        "aggregate": link.choice("aggregate", AGGREGATES),
        "alpha": "default" if default_alpha else link.number("alpha", float, 1, math.inf),
        "start": link.choice("start", [*STARTS, "default"]),
        "seed": link.number("run_seed", int, 0, MAX_SEED),
        "max_moved": link.number("max_moved", int, 0, math.inf),
        "pinned": _read_list(
            link, "pinned", lambda point: range(state.dataset.n_points).index(point)
        ),
        "min_size": _read_sizes(link, "min_size"),
        "max_size": _read_sizes(link, "max_size"),
    }
    asked: dict[str, Any] = {
        name: None if value == "default" else value
        for name, value in read.items()
        if value is not None
    }
    state.settings = fit_settings(replace(state.settings, **asked), state.dataset)
    for name, value in asked.items():
        if getattr(state.settings, name) != value:
            link.ignore(_SETTING_KEYS[name], "it does not suit this data or the other settings")


def _read_sizes(link: Link, key: str) -> Any:
    def pair(given: Any) -> tuple[Any, float]:
        label, size = given
        hash(label)
        return label, float(size)

    if link.query.get(key, "").startswith("["):
        return _read_list(link, key, pair)
    return link.number(key, float, 0, math.inf)


def _read_list(link: Link, key: str, read: Callable[[Any], Any]) -> tuple[Any, ...] | None:
    try:
        return tuple(map(read, json.loads(link.query.get(key, "[]")))) or None
    except (ValueError, TypeError, OverflowError, RecursionError):
        link.ignore(key, "it is not a list that suits this data")
        return None


def _read_view(link: Link, state: AppState) -> None:
    method = link.choice("view", methods_for(state.dataset))
    across, up = (link.choice(key, state.dataset.numeric_columns) for key in "xy")
    state.view = fit_view(View(method, (across, up) if across and up else None), state.dataset)
