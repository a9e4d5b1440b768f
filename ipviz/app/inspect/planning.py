"""The controls that put limits on a repair."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ipviz.app.inspect.inspection import Inspection, Plan
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.text import as_typed
from ipviz.errors import SettingError
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.repair import RepairTerms, takes_limits
from ipviz.studies.summaries import ranking
from ipviz.tables.notes import quote

MOST_OF_ANY_LIMIT = 10**15
_MOST_POINTS_OFFERED = 2_000
_MOST_VALUES_OFFERED = 500
_TITLES = {
    "max_moved": "“Move at most”",
    "min_size": "“Smallest size”",
    "max_size": "“Largest size”",
    "pinned": "“Pins”",
}


def limit_controls(audited: AuditedClustering, inspection: Inspection) -> RepairTerms:
    """Draw the controls, and give the terms that they stand for."""
    plan, terms = inspection.plan, inspection.plan.terms
    if not takes_limits(audited):
        need = "Limits on moves, sizes and pins need the mean as the aggregate"
        if terms.in_force() or plan.pin_values or _pinned(audited, plan):
            st.warning(f"{need}, so yours are not applied.", icon=":material/warning:", width=560)
        else:
            st.caption(f"{need}. Here the cheaper repairs aim for a larger α.", width=420)
        return RepairTerms(alpha=terms.alpha if (terms.alpha or 0) > audited.audit.alpha else None)
    about = "How many points may end in another cluster. Clear it for the full repair."
    _limit("Move at most", plan, "max_moved", 0, help=about, width=165)
    on = any(limit is not None for limit in (terms.keep_sizes, terms.min_size, terms.max_size))
    with st.popover("Sizes: limited" if on else "Sizes", key="repair-sizes"):
        _limit("Each size may change by at most, in %", plan, "keep_sizes", 0, step=5)
        _limit("Smallest size", plan, "min_size", 1)
        _limit("Largest size", plan, "max_size", 1)
        if audited.dataset.weights is not None:
            st.caption("These sizes count weight.")
    pinned = _pinned(audited, plan)
    with st.popover(f"Pins: {len(pinned):,}" if pinned else "Pins", key="repair-pins"):
        _pin_controls(audited, plan)
    if terms.in_force() or plan.pinned or plan.pin_values:
        st.button("Clear", type="tertiary", on_click=setattr, args=(inspection, "plan", Plan()))
    else:
        st.empty()
    return replace(terms, pinned=pinned or None, alpha=None)


@contextmanager
def conflicts_in_words() -> Iterator[None]:
    """Reword an error about limits, calling each limit by the title of its control."""
    try:
        yield
    except SettingError as error:
        raise ValueError(error.worded(lambda name: _TITLES.get(name, name))) from error


def limit_shown(plan: Plan, name: str) -> int | None:
    """A limit as controls and links give it, which is in percent for `keep_sizes`."""
    value = getattr(plan.terms, name)
    return round(100 * value) if name == "keep_sizes" and value is not None else value


def set_limit(plan: Plan, name: str, shown: int | None) -> None:
    plan.limit(**{name: shown / 100 if name == "keep_sizes" and shown is not None else shown})


def _limit(label: str, plan: Plan, name: str, least: int, **more: Any) -> None:
    key = f"Plan-{name}-{plan.edition}"
    more |= widgets.bound(key, limit_shown(plan, name), partial(set_limit, plan, name))
    st.number_input(label, least, MOST_OF_ANY_LIMIT, None, placeholder="No limit", **more)


def _pinned(audited: AuditedClustering, plan: Plan) -> tuple[int, ...]:
    dataset = audited.dataset
    held = np.isin(np.arange(dataset.n_points), plan.pinned)
    if dataset.pinned is not None:
        held |= dataset.pinned
    if plan.pin_column and plan.pin_values:
        held |= np.isin(dataset.categories(plan.pin_column), plan.pin_values)
    return tuple(np.flatnonzero(held).tolist())


def _pin_controls(audited: AuditedClustering, plan: Plan) -> None:
    dataset = audited.dataset

    def choose_column(column: str | None) -> None:
        plan.pin_column, plan.pin_values = column, []

    def title(point: int) -> str:
        name, row = dataset.names[point], dataset.rows[point] + 1
        # Options are told apart by their titles, and names may repeat.
        return name if name == f"{dataset.row_word} {row}" else f"{name} (row {row})"

    st.caption("A pinned point stays in its cluster. Refusing a move pins its point.", width=340)
    offered = dict.fromkeys([*plan.pinned, *ranking(audited, _MOST_POINTS_OFFERED).tolist()])
    st.multiselect(
        "Pinned points",
        sorted(offered),
        format_func=title,
        placeholder="Type a name or a row's number",
        **elements.if_known(st.multiselect, select_all=False),
        **widgets.field(plan, "pinned", choices=plan.edition),
    )
    widgets.menu(
        "Pin by column",
        dataset.category_columns,
        index=None,
        placeholder="Choose a column",
        **widgets.bound(f"repair-pin-column-{plan.edition}", plan.pin_column, choose_column),
    )
    if column := plan.pin_column:
        values = sorted(set(dataset.categories(column).tolist()))[:_MOST_VALUES_OFFERED]
        st.multiselect(
            "Pin where it is",
            values,
            **widgets.field(plan, "pin_values", [], (column, plan.edition)),
        )
        if column in dataset.feature_columns:
            advice = "If it only marks rows, choose it under Pins on the Data page."
            st.caption(as_typed(f"{quote(column)} is also a feature. {advice}"), width=340)
    if dataset.pin_column:
        st.caption(as_typed(f"The rows marked in {quote(dataset.pin_column)} are pinned too."))
