"""The page's layout: the controls, the verdict, and one view at a time."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz.app.inspect.choosing import Case, choose_case
from ipviz.app.inspect.inspection import COLUMN, RUN, TABS, VIEWS, Inspection, arrive
from ipviz.app.inspect.overviews import clusters_view, groups_view, spread_view
from ipviz.app.inspect.planning import plan_in_link, read_plan
from ipviz.app.inspect.points import points_view
from ipviz.app.inspect.profiles import profiles_view
from ipviz.app.inspect.repairing import repair_view
from ipviz.app.inspect.saving import audit_downloads
from ipviz.app.inspect.summary import summary
from ipviz.app.shell import page
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements, page_links
from ipviz.app.widgets.loading import finish_loading
from ipviz.studies.verdict import envious_at

# These say nothing about a clustering with no envy, so they wait behind one tab.
_ABOUT_ENVY, _MORE = ("Who envies whom", "Groups", "Repair"), "More…"


def inspect_page() -> None:
    state = page("Inspect")
    elements.load_styles()
    editor = finish_loading(state, studying=True)
    inspection = arrive(state, editor)
    _read_link(state, inspection)
    row = elements.control_row("inspect")
    with st.container(key="inspect-notices", gap="xsmall"):
        case = choose_case(editor, inspection, row)
    if case is not None:
        _show(case, state, inspection, row)
    settings = {"judge_alpha": inspection.alpha, "judge_aggregate": inspection.aggregate}
    of_data = plan_in_link(inspection.plan) | {"labels": inspection.column}
    page_links.carry(TABS, settings | (of_data if state.linkable else dict.fromkeys(of_data)))


def _read_link(state: AppState, inspection: Inspection) -> None:
    link = page_links.arrival(state)
    if link.query:
        inspection.aggregate, inspection.alpha = page_links.read_judging(link)
        if column := link.choice("labels", state.dataset.category_columns):
            inspection.switch_to(f"{COLUMN}{column}")
        read_plan(link, inspection, state.dataset)
        page_links.read_tab(link, VIEWS, TABS)
        inspection.is_open = "tab" in link.query
        page_links.report(link, state)


def _show(case: Case, state: AppState, inspection: Inspection, row: DeltaGenerator) -> None:
    audited = case.audited
    with row:
        audit_downloads(case)
    summary(case, state)

    views = (
        lambda: points_view(case, state.view),
        lambda: profiles_view(case, state, inspection),
        lambda: clusters_view(audited),
        lambda: spread_view(audited),
        lambda: groups_view(case, inspection),
        lambda: repair_view(case, state, inspection),
    )
    title, place = _tabs(case, inspection)
    with place:
        views[VIEWS.index(title)]()


def _tabs(case: Case, inspection: Inspection) -> tuple[str, DeltaGenerator]:
    """With no envy, the question left is what the clusters are, so the page opens on that."""
    on_the_way = inspection.source == RUN and not case.is_result
    content = not on_the_way and not envious_at(case.audited.audit, 1)
    opened = page_links.open_tabs()
    # Until the visitor picks a view, another clustering gets the view that suits it.
    source, view = inspection.usual_view or (inspection.source, None)
    outdated = source != inspection.source and view == opened.get(TABS)
    if outdated or not inspection.is_open or TABS not in opened:
        settled = content and case.selection.point is None
        opened[TABS] = "Profiles" if settled else VIEWS[0]
        inspection.is_open, inspection.usual_view = True, (inspection.source, opened[TABS])
    if opened[TABS] == _MORE:
        opened[TABS] = _ABOUT_ENVY[0]
    if content and opened[TABS] not in _ABOUT_ENVY:
        return page_links.tabs([*(each for each in VIEWS if each not in _ABOUT_ENVY), _MORE], TABS)
    return page_links.tabs(VIEWS, TABS)
