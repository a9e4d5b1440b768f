"""The Repair view: the limits, the trade of envy against moves, and what the repair changes."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ipviz import wording
from ipviz.app.hosts.player import projection_of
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
from ipviz.app.widgets.verdict import headline, show_note, show_warnings
from ipviz.arrays import Floats, Ints
from ipviz.figures.envy_charts import trade_curve
from ipviz.figures.envy_map import envy_map
from ipviz.figures.projections import View
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.meaning import moves
from ipviz.studies.repair import Repair, Repairer, RepairTerms, takes_limits
from ipviz.studies.sentences import amount, marked, percent
from ipviz.studies.verdict import envious_at
from ipviz.tables.notes import Note, listing

_TRADE = "inspect-trade"
_HEIGHT = 275
_MOST_MOVES_LISTED = 200
_SIZES_HEIGHT = 150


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
            _outcome(case, state, repair, inspection.plan)
    if repair is None:
        return
    with row:
        repair_downloads(case, repair, seed)
        _watch_button(case, terms, state)
    trade, moves, sizes = elements.columns("repair", 3)
    with moves:
        _moves_table(audited, repair, inspection.plan, (key, terms))
    with sizes:
        _sizes_and_picture(audited, repair.result, state.view)
    # The trade takes several repairs, so it is drawn last and the rest can be read meanwhile.
    with trade:
        _trade(repairer, repair, inspection)


def _outcome(case: Case, state: AppState, repair: Repair, plan: Plan) -> None:
    before = case.audited
    n, after = len(before.codes), repair.result.audit
    limits = f", with {listing(words)}" if (words := repair.terms.in_words()) else ""
    worst = (marked(wording.ratio(a.max_violation), a.estimated) for a in (before.audit, after))
    cost = (
        f"{repair.moved:,} of {n:,} points move ({percent(repair.moved / n)}){limits}. "
        f"The worst violation goes from {' to '.join(worst)}."
    )
    after_it = tag("b", "After the repair: ", headline(repair.verdict), ". ")
    sentence = tag("p", after_it, cost, class_="ipviz-sentence", data_testid="repair-sentence")
    st.html(tag("div", sentence, title=repair.verdict.detail))
    for warning in repair.verdict.warnings:
        if not warning.doubt:
            _lopsided(warning, repair, plan)
    new = [doubt for doubt in repair.verdict.doubts if doubt not in case.verdict.doubts]
    if new:
        show_warnings(state, before.dataset, new, key="repair-doubt")


def _lopsided(warning: Note, repair: Repair, plan: Plan) -> None:
    """Here the remedy changes the repair's own limits, and not those of Play."""
    if (offer := repair.imbalance) is None:
        advice = "With the mean as the aggregate, a limit on sizes prevents that."
        show_note(warning._replace(text=f"{warning.text} {advice}"), None, "repair-limit-sizes")
        return
    share = round(offer.keep_sizes or 0, 2)
    tighter = share < (plan.terms.keep_sizes or float("inf"))
    apply = partial(plan.change, keep_sizes=share) if tighter else None
    show_note(warning, apply, "repair-limit-sizes")


def _trade(repairer: Repairer, repair: Repair, inspection: Inspection) -> None:
    plan, title = inspection.plan, "Envy left against points moved"
    shared = replace(repair.terms, max_moved=None, alpha=None)
    # A download cannot start until the page has finished, so slow work waits for a click.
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
        height=_HEIGHT,
        on_select=pick,
        selection_mode="points",
    )


def _watch_button(case: Case, terms: RepairTerms, state: AppState) -> None:
    if not st.button("Watch in Play", icon=":material/play_arrow:"):
        return
    dataset, settings = case.labelled(), terms.settings(case.audited, state.settings.seed)
    # A link can carry this setup only if its recipe rebuilds these labels.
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


def _moves_table(before: AuditedClustering, repair: Repair, plan: Plan, key: Hashable) -> None:
    """List who moves and why. Refused moves stay at the top, where they can be allowed again."""
    found = compute(
        "inspect-moves",
        key,
        lambda _: moves(before, repair.result, _MOST_MOVES_LISTED),
        label="Explaining the moves",
        keep=1,
    )
    if found is None:
        return
    refusable = takes_limits(before)

    def press(value: str) -> None:
        verb, position = value.split()
        others = [other for other in plan.pinned if other != int(position)]
        plan.change(pinned=others if verb == "Allow" else [*others, int(position)])

    def row(point: int, target: int | None, why: str) -> list[object]:
        name, source = before.dataset.names[point], int(before.codes[point])
        verb = "Allow" if target is None else "Refuse"
        value = f"{verb} {before.dataset.rows[point]}"
        button = tag("button", verb, value=value, aria_label=f"{verb} to move {name}")
        goal = "stays" if target is None else elements.cluster_name(before, target)
        cells = [name, elements.cluster_name(before, source), goal, tag("small", why)]
        return [*cells, button] if refusable else cells

    refused = np.flatnonzero(np.isin(before.dataset.rows, plan.pinned)).tolist()
    rows = [row(point, None, "Pinned by you.") for point in refused if refusable]
    rows += [row(move.point, int(repair.result.codes[move.point]), move.why) for move in found]
    about = "Refuse a move, and the repair is made again without it." if refusable else ""
    if len(found) < repair.moved:
        about = f"The first {len(found):,} of {repair.moved:,}; the download has all. {about}"
    elements.heading("Who moves, and why" if found else "Nobody moves", about if found else "")
    header = ["Point", "From", "To", "Why"] + ([""] if refusable else [])
    elements.table(header, rows, test_id="moves", most=_HEIGHT, on_press=press)


def _sizes_and_picture(before: AuditedClustering, after: AuditedClustering, view: View) -> None:
    old, new = before.sizes, after.sizes
    # The largest changes come first, since the table may scroll.
    order = np.argsort(-np.abs(new - old) / np.maximum(old, 1), kind="stable")
    header = ["Cluster", "Size now", "After"]
    columns: list[Ints | Floats] = [old, new]
    if before.dataset.weights is not None:
        # Limits on size count weight, so both are shown.
        header = ["Cluster", "Points", "After", "Weight", "After"]
        columns += [before.weighed_sizes, after.weighed_sizes]
    rows = (
        [elements.cluster_name(before, code), *(amount(sizes[code]) for sizes in columns)]
        for code in order[old[order] > 0].tolist()
    )
    elements.table(header, rows, test_id="sizes", most=_SIZES_HEIGHT)
    picture = projection_of(before.dataset, view, name="inspect-projection")
    elements.keep_zoom("inspect-repaired", picture)
    elements.chart(
        envy_map(after, picture, moved=after.codes != before.codes),
        key="inspect-repaired",
        alt="The repaired clustering, with the points that moved in full colour",
        height=_HEIGHT - _SIZES_HEIGHT + 15,
        zoom=True,
    )
    rings = " A ring marks envy that is left." if after.audit.n_envious else ""
    st.caption(f"Points that stay are faint.{rings}", help=as_typed(picture.caption))
