"""The page's layout: one view at a time, under the controls that it needs."""

import streamlit as st

from ipviz.ui import page_links, panels
from ipviz.ui.compare.across import across_view
from ipviz.ui.compare.desk import Contest, controls, get_contest
from ipviz.ui.compare.results import pictures_view, table_view
from ipviz.ui.compare.scale import scale_view
from ipviz.ui.settings import most_clusters
from ipviz.ui.shell import page
from ipviz.ui.state import AppState

_VIEWS = {"Side by side": pictures_view, "Table": table_view, "Across k": across_view}
_TITLES = (*_VIEWS, "Scale")
_TABS = "compare-view"


def compare_page() -> None:
    state = page("Compare")
    panels.load_styles()
    desk = get_contest(state)
    _read_link(state, desk)
    *tabs, scale = st.tabs(_TITLES, key=_TABS, on_change="rerun")
    for tab, view in zip(tabs, _VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                with (row := panels.control_row("compare")):
                    lineup = controls(state, desk, across_k=view is across_view)
                if lineup.methods:
                    view(state, desk.bench, lineup, row)
                else:
                    st.info("Choose at least one method from the Methods menu.")
    if scale.open:
        with scale:
            scale_view()
    judging = {"judge_alpha": desk.alpha, "judge_aggregate": desk.aggregate}
    page_links.carry(_TABS, judging | {"compare_k": desk.k})


def _read_link(state: AppState, desk: Contest) -> None:
    link = page_links.arrival(state)
    if link.query:
        aggregate, desk.alpha = page_links.read_judging(link)
        desk.aggregate = aggregate or desk.aggregate
        desk.k = link.number("compare_k", int, 1, most_clusters(state.dataset))
        page_links.read_tab(link, _TITLES, _TABS)
        page_links.report(link, state)
