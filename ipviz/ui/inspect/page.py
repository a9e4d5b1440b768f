"""The page's layout: the controls, the verdict, and one view at a time."""

import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz import wording
from ipviz.studies.sentences import marked, percent, verdict
from ipviz.studies.subject import Subject
from ipviz.studies.summaries import mean_silhouette
from ipviz.ui import page_links, panels
from ipviz.ui.inspect.choosing import Case, choose_case
from ipviz.ui.inspect.desk import COLUMN, Inspection, get_inspection
from ipviz.ui.inspect.overviews import clusters_view, groups_view, spread_view
from ipviz.ui.inspect.points import points_view
from ipviz.ui.inspect.repairing import repair_view
from ipviz.ui.panels import Markup, tag
from ipviz.ui.player.exports import file_stem
from ipviz.ui.shell import page
from ipviz.ui.state import AppState

_VIEWS = ("Points", "Who envies whom", "Spread", "Groups", "Repair")
_TABS = "inspect-view"


def inspect_page() -> None:
    state = page("Inspect")
    panels.load_styles()
    desk = get_inspection(state)
    _read_link(state, desk)
    row = panels.control_row("inspect")
    with st.container(key="inspect-notices", gap="xsmall"):
        case = choose_case(state, desk, row)
    if case is not None:
        _show(case, state, desk, row)
    column = desk.source.removeprefix(COLUMN) if desk.source.startswith(COLUMN) else None
    settings = {"judge_alpha": desk.alpha, "judge_aggregate": desk.aggregate}
    page_links.carry(_TABS, settings | {"labels": column if state.linkable else None})


def _read_link(state: AppState, desk: Inspection) -> None:
    link = page_links.arrival(state)
    if link.query:
        desk.aggregate, desk.alpha = page_links.read_judging(link)
        if column := link.choice("labels", state.dataset.category_columns):
            desk.switch_to(f"{COLUMN}{column}")
        page_links.read_tab(link, _VIEWS, _TABS)
        page_links.report(link, state)


def _show(case: Case, state: AppState, desk: Inspection, row: DeltaGenerator) -> None:
    subject = case.subject
    with row:
        name = f"{file_stem(subject.dataset.title)}-audit.csv"
        about = "Every row of the data, with its cluster and violation, as CSV."
        panels.download("Download", subject.csv, name, help=about)
    weighted = " Weights act on the distances; counts and sizes are of rows."
    origin = case.about + weighted * (subject.dataset.weights is not None)
    origin_line = tag("p", origin, class_="ipviz-origin", data_testid="origin")
    st.html(tag("div", origin_line, _verdict(subject)))

    tabs = st.tabs(_VIEWS, key=_TABS, on_change="rerun")
    views = (
        lambda: points_view(case, state.view),
        lambda: clusters_view(subject),
        lambda: spread_view(subject),
        lambda: groups_view(subject, desk),
        lambda: repair_view(case, state, desk),
    )
    for tab, view in zip(tabs, views, strict=True):
        if tab.open:
            with tab:
                view()


def _verdict(subject: Subject) -> Markup:
    audit, estimated = subject.audit, subject.audit.estimated
    headline, detail = verdict(subject)
    good = True if subject.verified_stable else False if audit.n_envious else None
    worst, certain = wording.ratio(audit.max_violation), ""
    if audit.uncertainty is not None:
        error = float(audit.uncertainty[audit.violation.argmax()])
        worst, certain = panels.worst_with_doubt(
            audit.max_violation, error, audit.max_violation_bound
        )
    figures = {
        "Envious": (marked(percent(subject.envious_share), estimated), ""),
        "Worst violation": (worst, certain),
    }
    if subject.aggregate == "mean":
        if not math.isnan(silhouette := mean_silhouette(subject)):
            figures["Silhouette"] = (marked(f"{silhouette:.3f}".replace("-", "−"), estimated), "")
        figures["Potential"] = (marked(wording.number(audit.potential), estimated), "")
    figures["Clusters"] = (f"{subject.n_clusters:,}", "")
    tiles = (
        tag("div", tag("dt", name), tag("dd", value, tag("small", note)))
        for name, (value, note) in figures.items()
    )
    words = tag("div", tag("h2", panels.toned(headline, good)), tag("p", detail))
    return tag("section", words, tag("dl", *tiles), class_="ipviz-verdict", data_testid="verdict")
