"""The Repair view: what it takes to remove the envy, and cheaper ways to remove most of it."""

from functools import partial

import streamlit as st

from ipviz import wording
from ipviz.figures.envy_map import envy_map, map_caption
from ipviz.figures.repair import cost_curve, size_bars
from ipviz.studies.repair import Repair, repairs
from ipviz.studies.sentences import marked, percent, rounded_up
from ipviz.studies.subject import Subject
from ipviz.ui import panels, widgets
from ipviz.ui.inspect.choosing import Case
from ipviz.ui.inspect.desk import Inspection
from ipviz.ui.player.embed import projection_of
from ipviz.ui.player.exports import file_stem
from ipviz.ui.progress import compute, results_to_keep
from ipviz.ui.settings import Settings
from ipviz.ui.shell import PAGES, open_in_play
from ipviz.ui.state import AppState
from ipviz.ui.text import as_typed

_HEIGHT = 340


def repair_view(case: Case, state: AppState, desk: Inspection) -> None:
    subject, seed = case.subject, state.settings.seed
    if subject.audit.n_envious == 0:
        _nothing_to_repair(subject, desk)
        return
    found = compute(
        "inspect-repair",
        (case.key, seed),
        partial(repairs, subject, seed),
        label="Repairing",
        keep=min(2, results_to_keep(len(subject.codes))),
    )
    if found is None:
        return
    by_alpha = {repair.alpha: repair for repair in found}
    chosen = by_alpha.get(desk.repair_alpha or 0, found[0])
    desk.repair_alpha = desk.repair_alpha if desk.repair_alpha in by_alpha else None

    with panels.control_row("repair"):
        st.segmented_control(
            "Repair to this threshold. A larger one usually moves fewer points.",
            list(by_alpha),
            format_func=lambda alpha: _option(by_alpha[alpha]),
            required=True,
            wrap=True,
            **widgets.field(desk, "repair_alpha", chosen.alpha, choices=list(by_alpha)),
        )
        st.space("stretch")
        name = f"{file_stem(subject.dataset.title)}-repaired.csv"
        panels.download("Download repair", chosen.result.csv, name, type="primary")
        _watch_button(case, chosen, state)
    panels.sentence(_outcome(subject, chosen), "repair-sentence")

    left, middle, right = st.columns([38, 27, 35], gap="medium")
    with left:
        alt = "The worst violation against the number of points moved"
        panels.chart(cost_curve(found, chosen), key="inspect-cost", alt=alt, height=_HEIGHT)
    with middle:
        figure, alt = size_bars(subject, chosen.result), "Cluster sizes before and after"
        panels.chart(figure, key="inspect-sizes", alt=alt, height=_HEIGHT)
    with right:
        picture = projection_of(subject.dataset, state.view, name="inspect-projection")
        figure = envy_map(chosen.result, picture, moved=chosen.result.codes != subject.codes)
        alt = "The repaired clustering, with the points that moved in full colour"
        panels.keep_zoom("inspect-repaired", picture)
        panels.chart(figure, key="inspect-repaired", alt=alt, height=_HEIGHT - 40, zoom=True)
        caption = map_caption(chosen.result, picture)
        st.caption(as_typed(f"After the repair; points that stayed are faint. {caption}"))


def _option(repair: Repair) -> str:
    doubt = {"stable": "", "estimated": ", not verified"}.get(repair.status, ", not stable")
    return f"α = {wording.ratio(repair.alpha)}: **{repair.moved:,}** moved{doubt}"


def _outcome(before: Subject, repair: Repair) -> str:
    n, after = len(before.codes), repair.result.audit
    cost = f"{repair.moved:,} of {n:,} points moved ({percent(repair.moved / n)})."
    outcome = repair.message
    if after.estimated:
        outcome += (
            f" Envy is left in an estimated {wording.count(after.n_envious, 'point')}, and the "
            f"worst violation is certainly at most {rounded_up(after.max_violation_bound)}."
        )
    if before.aggregate == "mean" and before.audit.potential > 0:
        change = after.potential / before.audit.potential - 1
        amount = marked(percent(abs(change)), after.estimated)
        outcome += f" The potential {'rose' if change > 0 else 'fell'} by {amount}."
    return f"{cost} {outcome}"


def _watch_button(case: Case, repair: Repair, state: AppState) -> None:
    subject = case.subject
    settings = Settings(
        k=subject.n_clusters,
        aggregate=subject.aggregate,
        alpha=repair.alpha,
        start="labels",
        seed=state.settings.seed,
    )
    if not st.button("Watch in Play", icon=":material/play_arrow:"):
        return
    dataset = case.labelled()
    # A link can carry the scene only if its recipe rebuilds these labels.
    if dataset is state.dataset:
        open_in_play(dataset, settings, recipe=state.recipe, construction=state.construction)
    open_in_play(dataset, settings)


def _nothing_to_repair(subject: Subject, desk: Inspection) -> None:
    at_alpha = f"at α = {wording.ratio(subject.audit.alpha)}"
    found = "No point is envious" if subject.verified_stable else "No envy was found"
    if strictly := subject.judged_at(1).audit.n_envious:
        some = marked(wording.count(strictly, "point"), subject.audit.estimated)
        panels.heading("Nothing to repair", f"{found} {at_alpha}, but {some} would be at α = 1.")
        st.button("Judge at α = 1", type="primary", on_click=setattr, args=(desk, "alpha", 1.0))
    else:
        panels.heading(
            "Nothing to repair",
            f"{found} {at_alpha}. To see a repair, go back to an earlier step, choose a column "
            "under Clustering, or open the result of k-means from the Compare page.",
        )
        st.page_link(
            PAGES["Compare"][0], label="See which methods leave envy", icon=PAGES["Compare"][1]
        )
