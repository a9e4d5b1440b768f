"""The page's layout: one view at a time, under the controls that it needs."""

import streamlit as st

from ipviz.app.compare.contest import Contest, controls, get_contest
from ipviz.app.compare.results import across_view, pictures_view, table_view
from ipviz.app.compare.scale import scale_view
from ipviz.app.shell import page
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements, page_links
from ipviz.app.widgets.loading import finish_loading
from ipviz.app.widgets.verdict import show_warnings
from ipviz.job.settings import most_clusters
from ipviz.tables import reading_warnings

_VIEWS = {"Side by side": pictures_view, "Table": table_view, "Across k": across_view}
_TITLES = (*_VIEWS, "Scale")
_TABS = "compare-view"


def compare_page() -> None:
    state = page("Compare")
    elements.load_styles()
    finish_loading(state, studying=True)
    contest = get_contest(state)
    _read_link(state, contest)
    title, place = page_links.tabs(_TITLES, _TABS)
    with place:
        if view := _VIEWS.get(title):
            with (row := elements.control_row("compare")):
                lineup = controls(state, contest, across_k=view is across_view)
            show_warnings(state, state.dataset, reading_warnings(state.dataset))
            if lineup.methods:
                view(state, contest.bench, lineup, row)
            else:
                st.info("Choose at least one method from the Methods menu.")
        else:
            scale_view()
    judging = {"judge_alpha": contest.alpha, "judge_aggregate": contest.aggregate}
    page_links.carry(_TABS, judging | {"compare_k": contest.k})


def _read_link(state: AppState, contest: Contest) -> None:
    link = page_links.arrival(state)
    if link.query:
        aggregate, contest.alpha = page_links.read_judging(link)
        contest.aggregate = aggregate or contest.aggregate
        contest.k = link.number("compare_k", int, 1, most_clusters(state.dataset))
        page_links.read_tab(link, _TITLES, _TABS)
        page_links.report(link, state)
