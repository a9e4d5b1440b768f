"""The controls that put limits on a repair."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ipviz.app.inspect.inspection import Inspection, Plan
from ipviz.app.state.app_state import MOST_PINS_IN_A_LINK
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.text import as_typed
from ipviz.errors import SettingError
from ipviz.job.parsers import COLUMNS, POINTS, Parameters, Parser, read_list
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.repair import RepairTerms, takes_limits
from ipviz.studies.summaries import ranking
from ipviz.tables import Dataset
from ipviz.tables.notes import quote

_MOST_OF_ANY_LIMIT = 10**15
# The least value of each limit that is a number.
_LEAST = {"max_moved": 0, "keep_sizes": 0, "min_size": 1, "max_size": 1}
_ROWS = Parser(lambda text, data: read_list(text, range(len(data.table) if data else 0).index))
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
    _limit("Move at most", plan, "max_moved", help=about, width=165)
    on = any(limit is not None for limit in (terms.keep_sizes, terms.min_size, terms.max_size))
    with st.popover("Sizes: limited" if on else "Sizes", key="repair-sizes"):
        _limit("Each size may change by at most, in %", plan, "keep_sizes", step=5)
        _limit("Smallest size", plan, "min_size")
        _limit("Largest size", plan, "max_size")
        if audited.dataset.weights is not None:
            st.caption("These sizes count weight.")
    pinned = _pinned(audited, plan)
    with st.popover(f"Pins: {len(pinned):,}" if pinned else "Pins", key="repair-pins"):
        _pin_controls(audited, plan)
    if terms.in_force() or plan.pinned or plan.pin_values:
        st.button("Clear", type="tertiary", on_click=inspection.clear_plan)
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


def plan_in_link(plan: Plan) -> dict[str, object]:
    """The plan as link parameters, with None for what is not set."""
    pinned = plan.pinned if len(plan.pinned) <= MOST_PINS_IN_A_LINK else []
    return {
        **{f"repair_{name}": _limit_shown(plan, name) for name in _LEAST},
        "repair_alpha": plan.terms.alpha,
        "repair_pinned": POINTS.write(pinned) if pinned else None,
        "repair_pin_column": plan.pin_column,
        "repair_pin_values": COLUMNS.write(plan.pin_values) if plan.pin_values else None,
    }


def read_plan(link: Parameters, inspection: Inspection, dataset: Dataset) -> None:
    """Take the plan from a link. One without any, as for someone's own data, changes nothing."""
    if link.query.keys().isdisjoint(plan_in_link(Plan())):
        return
    inspection.clear_plan()
    plan = inspection.plan
    for name, least in _LEAST.items():
        _set_limit(plan, name, link.number(f"repair_{name}", int, least, _MOST_OF_ANY_LIMIT))
    plan.limit(alpha=link.number("repair_alpha", float, 1, int(elements.MOST_ALPHA)))
    plan.pinned = list(dict.fromkeys(link.read("repair_pinned", _ROWS, dataset) or ()))
    plan.pin_column = link.choice("repair_pin_column", dataset.category_columns)
    if plan.pin_column is not None:
        plan.pin_values = list(dict.fromkeys(link.read("repair_pin_values", COLUMNS) or ()))


def _limit_shown(plan: Plan, name: str) -> int | None:
    """A limit as controls and links give it, which is in percent for `keep_sizes`."""
    value = getattr(plan.terms, name)
    return round(100 * value) if name == "keep_sizes" and value is not None else value


def _set_limit(plan: Plan, name: str, shown: int | None) -> None:
    plan.limit(**{name: shown / 100 if name == "keep_sizes" and shown is not None else shown})


def _limit(label: str, plan: Plan, name: str, **more: Any) -> None:
    key = f"Plan-{name}-{plan.edition}"
    more |= widgets.bound(key, _limit_shown(plan, name), partial(_set_limit, plan, name))
    st.number_input(label, _LEAST[name], _MOST_OF_ANY_LIMIT, None, placeholder="No limit", **more)


def _pinned(audited: AuditedClustering, plan: Plan) -> tuple[int, ...]:
    dataset = audited.dataset
    held = np.isin(dataset.rows, plan.pinned)
    if dataset.pinned is not None:
        held |= dataset.pinned
    if plan.pin_column and plan.pin_values:
        held |= np.isin(dataset.categories(plan.pin_column), plan.pin_values)
    return tuple(np.flatnonzero(held).tolist())


def _pin_controls(audited: AuditedClustering, plan: Plan) -> None:
    dataset = audited.dataset

    def choose_column(column: str | None) -> None:
        plan.pin_column, plan.pin_values = column, []

    def title(position: int) -> str:
        point, row = np.searchsorted(dataset.rows, position), position + 1
        if point == dataset.n_points or dataset.rows[point] != position:
            return f"Row {row} (left out)"
        name = dataset.names[point]
        # Options are told apart by their titles, and names may repeat.
        return name if name == f"{dataset.row_word} {row}" else f"{name} (row {row})"

    st.caption("A pinned point stays in its cluster. Refusing a move pins its point.", width=340)
    offered = dict.fromkeys(
        [*plan.pinned, *dataset.rows[ranking(audited, _MOST_POINTS_OFFERED)].tolist()]
    )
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
        list(dict.fromkeys([*dataset.category_columns, *filter(None, [plan.pin_column])])),
        index=None,
        placeholder="Choose a column",
        **widgets.bound(f"repair-pin-column-{plan.edition}", plan.pin_column, choose_column),
    )
    if column := plan.pin_column:
        values = sorted(set(dataset.categories(column).tolist()))[:_MOST_VALUES_OFFERED]
        values = sorted({*values, *plan.pin_values})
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
