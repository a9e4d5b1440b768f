"""What a repair changed: who moved and why, the sizes, and the picture."""

from collections.abc import Hashable

import numpy as np
import streamlit as st

from ipviz.app.hosts.player import projection_of
from ipviz.app.inspect.inspection import Plan
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.figures.envy_map import envy_map
from ipviz.figures.projections import View
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.moves import moves
from ipviz.studies.repair import Repair, takes_limits

HEIGHT = 275
_MOST_MOVES_LISTED = 200
_SIZES_HEIGHT = 150


def moves_table(before: AuditedClustering, repair: Repair, plan: Plan, key: Hashable) -> None:
    """Refused moves stay at the top, so that they can be allowed again."""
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
        verb, point = value.split()
        others = [other for other in plan.pinned if other != int(point)]
        plan.change(pinned=others if verb == "Allow" else [*others, int(point)])

    def row(point: int, target: int | None, why: str) -> list[object]:
        name, source = before.dataset.names[point], int(before.codes[point])
        verb = "Allow" if target is None else "Refuse"
        button = tag("button", verb, value=f"{verb} {point}", aria_label=f"{verb} to move {name}")
        goal = "stays" if target is None else elements.cluster_name(before, target)
        cells = [name, elements.cluster_name(before, source), goal, tag("small", why)]
        return [*cells, button] if refusable else cells

    rows = [row(point, None, "Pinned by you.") for point in plan.pinned if refusable]
    rows += [row(move.point, int(repair.result.codes[move.point]), move.why) for move in found]
    about = "Refuse a move, and the repair is made again without it." * refusable
    if len(found) < repair.moved:
        about = f"The first {len(found):,} of {repair.moved:,}; the download has all. {about}"
    elements.heading("Who moves, and why" if found else "Nobody moves", about * bool(found))
    header = ["Point", "From", "To", "Why", *[""] * refusable]
    elements.table(header, rows, test_id="moves", most=HEIGHT, on_press=press)


def sizes_and_picture(before: AuditedClustering, after: AuditedClustering, view: View) -> None:
    old, new = before.sizes, after.sizes
    # The largest changes first, since the table may scroll.
    order = np.argsort(-np.abs(new - old) / np.maximum(old, 1), kind="stable")
    rows = (
        [elements.cluster_name(before, code), f"{old[code]:,}", f"{new[code]:,}"]
        for code in order[old[order] > 0].tolist()
    )
    elements.table(("Cluster", "Size now", "After"), rows, test_id="sizes", most=_SIZES_HEIGHT)
    picture = projection_of(before.dataset, view, name="inspect-projection")
    elements.keep_zoom("inspect-repaired", picture)
    elements.chart(
        envy_map(after, picture, moved=after.codes != before.codes),
        key="inspect-repaired",
        alt="The repaired clustering, with the points that moved in full colour",
        height=HEIGHT - _SIZES_HEIGHT + 15,
        zoom=True,
    )
    rings = " A ring marks envy that is left." * bool(after.audit.n_envious)
    st.caption(f"Points that stay are faint.{rings}", help=as_typed(picture.caption))
