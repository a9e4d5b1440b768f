"""The Repair view: limits, the trade of envy against moves, and the repair that is chosen."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ipviz import wording
from ipviz.app.inspect import changes
from ipviz.app.inspect.choosing import Case
from ipviz.app.inspect.inspection import Inspection, Plan
from ipviz.app.inspect.planning import conflicts_in_words, limit_controls
from ipviz.app.inspect.saving import repair_downloads
from ipviz.app.pages import PAGES
from ipviz.app.shell import open_in_play
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.figures.envy_charts import trade_curve
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.repair import Repair, Repairer, RepairTerms, takes_limits
from ipviz.studies.sentences import marked, percent
from ipviz.studies.verdict import envious_at
from ipviz.tables import doubts
from ipviz.tables.notes import listing

_TRADE = "inspect-trade"


def repair_view(case: Case, state: AppState, inspection: Inspection) -> None:
    audited, seed = case.audited, state.settings.seed
    if audited.audit.n_envious == 0:
        _nothing_to_repair(case, inspection)
        return
    with (row := elements.control_row("repair")):
        terms = limit_controls(audited, inspection)
        st.space("stretch")
    key = (case.key, seed)
    with st.container(key="repair-outcome", gap="xsmall"):
        repairer = compute(
            "inspect-repairer", key, lambda _: Repairer(audited, seed), label="Repairing", keep=1
        )
        if repairer is None:
            return
        work = conflicts_in_words()(partial(repairer.repair, terms))
        repair = compute("inspect-repair", (key, terms), work, label="Repairing", keep=1)
        if repair is not None:
            _outcome(audited, repair, inspection.plan)
    if repair is None:
        return
    with row:
        repair_downloads(case, repair, seed)
        _watch_button(case, terms, state)
    trade, moves, sizes = elements.columns("repair", 3)
    with moves:
        changes.moves_table(audited, repair, inspection.plan, (key, terms))
    with sizes:
        changes.sizes_and_picture(audited, repair.result, state.view)
    # Last, since it takes several repairs, and the rest can be read meanwhile.
    with trade:
        _trade(repairer, repair, inspection)


def _outcome(before: AuditedClustering, repair: Repair, plan: Plan) -> None:
    n, after = len(before.codes), repair.result.audit
    limits = f", with {listing(words)}" if (words := repair.terms.in_words()) else ""
    worst = (marked(wording.ratio(a.max_violation), a.estimated) for a in (before.audit, after))
    cost = (
        f"{repair.moved:,} of {n:,} points move ({percent(repair.moved / n)}){limits}. "
        f"The worst violation goes from {' to '.join(worst)}."
    )
    doubted = bool(doubts(before.dataset, before.codes))
    headline = tag("b", "After the repair: ", elements.toned(repair.verdict, doubted=doubted), ". ")
    sentence = tag("p", headline, cost, class_="ipviz-sentence", data_testid="repair-sentence")
    st.html(tag("div", sentence, title=repair.verdict.detail))
    if (found := repair.imbalance) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if not takes_limits(before):
            advice = "With the mean as the aggregate, a limit on sizes prevents that."
            st.warning(as_typed(f"{found.text} {advice}"), icon=":material/warning:")
            return
        st.warning(as_typed(found.text), icon=":material/warning:")
        if (share := round(found.keep_sizes or 0, 2)) < (plan.terms.keep_sizes or float("inf")):
            st.button(found.remedy, on_click=partial(plan.change, keep_sizes=share))


def _trade(repairer: Repairer, repair: Repair, inspection: Inspection) -> None:
    plan, title = inspection.plan, "Envy left against points moved"
    shared = replace(repair.terms, max_moved=None, alpha=None)
    # Downloads wait for the page, so long work is not begun unasked.
    if repairer.is_slow and inspection.weighed != shared:
        about = "Each dot of this picture is a repair of its own, which takes a while on this data."
        elements.heading(title, about)
        st.button("Draw it", on_click=setattr, args=(inspection, "weighed", shared))
        return
    elements.heading(title, "Click a dot to take that repair.")
    work = partial(repairer.trade, shared)
    offers = compute(_TRADE, (repairer, shared), work, label="Weighing the trade")
    if offers is None:
        return

    def pick() -> None:
        for dot in st.session_state[_TRADE]["selection"]["points"][:1]:
            terms = offers[int(dot["customdata"])].terms
            plan.limit(max_moved=terms.max_moved, alpha=terms.alpha)

    elements.chart(
        trade_curve(offers, repair.offer, estimated=repairer.audited.audit.estimated),
        key=_TRADE,
        alt="The envious points that are left, against the points that move",
        height=changes.HEIGHT,
        on_select=pick,
        selection_mode="points",
    )


def _watch_button(case: Case, terms: RepairTerms, state: AppState) -> None:
    if not st.button("Watch in Play", icon=":material/play_arrow:"):
        return
    dataset, settings = case.labelled(), terms.settings(case.audited, state.settings.seed)
    # A link can carry the scene only if its recipe rebuilds these labels.
    if dataset is state.dataset:
        open_in_play(dataset, settings, recipe=state.recipe, construction=state.construction)
    open_in_play(dataset, settings)


def _nothing_to_repair(case: Case, inspection: Inspection) -> None:
    audit = case.audited.audit
    if envious_at(audit, 1):
        title = f"Nothing to repair at α = {wording.ratio(audit.alpha)}"
        elements.heading(title, f"{case.verdict.headline}.")
        st.button(
            "Judge at α = 1", type="primary", on_click=setattr, args=(inspection, "alpha", 1.0)
        )
    else:
        elements.heading(
            "Nothing to repair",
            "To see a repair, go back to an earlier step, choose a column under Clustering, or "
            "open the result of k-means from the Compare page.",
        )
        st.page_link(
            PAGES["Compare"][0], label="See which methods leave envy", icon=PAGES["Compare"][1]
        )
