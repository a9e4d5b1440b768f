"""What stands above every view: the clustering, how it was measured, the verdict and warnings."""

import math

import streamlit as st

from ipviz import wording
from ipviz.app.inspect.choosing import Case
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.verdict import headline, show_warnings
from ipviz.studies.audited import AuditedClustering, worst_error
from ipviz.studies.sentences import marked, percent, silhouette_text
from ipviz.studies.summaries import mean_silhouette


def summary(case: Case, state: AppState) -> None:
    audited, verdict = case.audited, case.verdict
    origin = f"{case.about} {verdict.measured_on}"
    # Only the first remark stands out, or none would.
    first, *rest = verdict.remarks or ("",)
    small_print = tag("p", tag("b", first), " ", " ".join([*rest, verdict.detail]))
    words = tag("div", tag("h2", headline(verdict)), small_print)
    panel = tag("section", words, _tiles(audited), class_="ipviz-verdict", data_testid="verdict")
    origin_line = tag("p", origin, data_testid="origin")
    st.html(tag("div", tag("div", origin_line, elements.glossary(), class_="ipviz-origin"), panel))
    show_warnings(state, audited.dataset, verdict.warnings)


def _tiles(audited: AuditedClustering) -> Markup:
    audit, estimated = audited.audit, audited.audit.estimated
    worst, certain = wording.ratio(audit.max_violation), ""
    if (error := worst_error(audit)) is not None:
        worst, certain = elements.worst_with_error(
            audit.max_violation, error, audit.max_violation_bound
        )
    at_one = audited.judged_at(1)
    share = marked(percent(at_one.envious_share), at_one.envy_estimated)
    figures = {
        "Envious" if audit.alpha == 1 else "Envious at α = 1": (share, ""),
        "Worst violation": (worst, certain),
    }
    if audited.aggregate == "mean":
        if not math.isnan(silhouette := mean_silhouette(audited)):
            figures["Silhouette"] = (marked(silhouette_text(silhouette), estimated), "")
        figures["Potential"] = (marked(wording.number(audit.potential), estimated), "")
    figures["Clusters"] = (f"{audited.n_clusters:,}", "")
    tiles = (
        tag("div", tag("dt", name), tag("dd", value, tag("small", note)))
        for name, (value, note) in figures.items()
    )
    return tag("dl", *tiles)
