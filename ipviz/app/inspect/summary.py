"""What stands above every view: the clustering, how it was measured, the verdict and warnings."""

import math

import streamlit as st

from ipviz import wording
from ipviz.app.inspect.choosing import Case
from ipviz.app.play.remedies import way_out
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.loading import get_editor, show_doubts
from ipviz.app.widgets.text import as_typed
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.imbalance import Imbalance, imbalance
from ipviz.studies.sentences import about_distances, marked, percent, silhouette_text
from ipviz.studies.summaries import mean_silhouette
from ipviz.tables import doubts
from ipviz.viewer.player.words import Caution, cautions_on


def summary(case: Case, state: AppState) -> None:
    audited = case.audited
    found = doubts(audited.dataset, audited.codes)
    origin = f"{case.about} {about_distances(audited.dataset)}"
    verdict = elements.toned(case.verdict, doubted=bool(found))
    words = tag("div", tag("h2", verdict), tag("p", case.verdict.detail))
    panel = tag("section", words, _tiles(audited), class_="ipviz-verdict", data_testid="verdict")
    origin_line = tag("p", origin, data_testid="origin")
    st.html(tag("div", tag("div", origin_line, elements.glossary(), class_="ipviz-origin"), panel))
    show_doubts(state, audited.dataset, found)
    _lopsidedness(case, state)


def _tiles(audited: AuditedClustering) -> Markup:
    audit, estimated = audited.audit, audited.audit.estimated
    worst, certain = wording.ratio(audit.max_violation), ""
    if audit.uncertainty is not None:
        error = float(audit.uncertainty[audit.violation.argmax()])
        worst, certain = elements.worst_with_doubt(
            audit.max_violation, error, audit.max_violation_bound
        )
    at_one = audited.judged_at(1)
    share = marked(percent(at_one.envious_share), at_one.envy_estimated)
    figures = {
        "Envious" + " at α = 1" * (audit.alpha != 1): (share, ""),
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


def _lopsidedness(case: Case, state: AppState) -> None:
    """Of a result only: the sizes of the visitor's own clusters are no news to them."""
    audited, place = case.audited, st.empty()
    caution = None
    if case.is_result and state.result:
        cautions = cautions_on(audited.dataset, state.result.run)
        caution = next((each for each in cautions if isinstance(each.remedy, Imbalance)), None)
    elif case.from_compare and (found := imbalance(audited.names, audited.weighed_sizes)):
        caution = Caution(found.text, None, None)
    if caution is None:
        return
    with place.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.warning(as_typed(caution.text), icon=":material/warning:")
        if caution.label and (take := way_out(get_editor(state), caution)):
            st.button(caution.label, key="inspect-limit-sizes", on_click=take)
