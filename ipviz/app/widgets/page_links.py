"""The link parameters of Inspect and Compare, beside those of `links`. docs/app.md lists them."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz.app.state.app_state import AppState
from ipviz.app.state.links import show_in_address
from ipviz.app.state.store import kept
from ipviz.app.widgets.controls import bound
from ipviz.app.widgets.elements import MOST_ALPHA
from ipviz.job.parsers import Parameters
from ipviz.stability.aggregates import AGGREGATES


def arrival(state: AppState) -> Parameters:
    """The link that the visitor came by. It is handed out once, and is empty after that."""
    link, state.arrival = Parameters(state.arrival), {}
    return link


def read_judging(link: Parameters) -> tuple[str | None, float | None]:
    aggregate = link.choice("judge_aggregate", AGGREGATES)
    return aggregate, link.number("judge_alpha", float, 1, int(MOST_ALPHA))


def read_tab(link: Parameters, titles: Sequence[str], key: str) -> None:
    """Open the tabs with this `key` where the link says."""
    by_slug = {_slug(title): title for title in titles}
    if chosen := link.choice("tab", by_slug):
        open_tabs()[key] = by_slug[chosen]


def tabs(titles: Sequence[str], key: str) -> tuple[str, DeltaGenerator]:
    """Draw tabs that remember which is open. Gives its title, and the place for its content."""
    opened = open_tabs()
    title = opened.setdefault(key, titles[0])
    with st.container(key="ipviz-views"):
        places = st.tabs(titles, **bound(key, title, partial(opened.__setitem__, key)))
    return title, places[titles.index(title)].container(gap="xsmall")


def open_tabs() -> dict[str, str]:
    return kept("ipviz-tabs", dict)


def report(link: Parameters, state: AppState) -> None:
    """Show what was wrong with the link. That takes a rerun, as the header is already drawn."""
    if link.notices:
        state.notices += link.notices
        st.rerun()


def carry(key: str, settings: Mapping[str, object]) -> None:
    """Put the open tab of those with this `key` in the address, and the settings that are set."""
    title = open_tabs().get(key)
    settings = {"tab": title and _slug(title), **settings}
    query = {name: str(value) for name, value in settings.items() if value is not None}
    show_in_address(settings, query, key=key)


def _slug(title: str) -> str:
    return title.lower().replace(" ", "-")
