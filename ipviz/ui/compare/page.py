"""The page's layout: one view at a time, under the controls that it needs."""

import streamlit as st

from ipviz.ui import panels
from ipviz.ui.compare.across import across_view
from ipviz.ui.compare.desk import controls, get_contest
from ipviz.ui.compare.results import pictures_view, table_view
from ipviz.ui.compare.scale import scale_view
from ipviz.ui.shell import page

_VIEWS = {"Side by side": pictures_view, "Table": table_view, "Across k": across_view}


def compare_page() -> None:
    state = page("Compare")
    panels.load_styles()
    desk = get_contest(state)
    *tabs, scale = st.tabs([*_VIEWS, "Scale"], key="compare-view", on_change="rerun")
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
