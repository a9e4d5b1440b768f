"""The list of a table's columns: each one's type, values, gaps and role. js/columns.js draws it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import streamlit as st

from ipviz import wording
from ipviz.app.components import component
from ipviz.app.state.column_roles import FEATURE, FEATURE_AND_GROUP, UNUSED, ColumnRoles
from ipviz.arrays import Bools, Floats, Ints
from ipviz.studies.audited import role_columns
from ipviz.tables import Table
from ipviz.tables.notes import quote
from ipviz.tables.reading.columns import DATES, TEXT, TICK_BOX, Column

_ROLES = (FEATURE, "name", "clustering", "group", "weight", "pin", UNUSED, FEATURE_AND_GROUP)
_BARS = 12
# A picture is drawn from at most this many rows. Gaps are counted in all of them.
_MOST_PICTURED, _MOST_VECTORS_PICTURED = 5_000, 200
_DESCRIPTIONS: WeakKeyDictionary[Table, list[dict[str, Any]]] = WeakKeyDictionary()


def column_list(
    table: Table,
    roles: ColumnRoles,
    reasons: Mapping[str, str],
    assign: Callable[[Sequence[str], str], None],
    *,
    source: str,
    features_only: bool = False,
) -> None:
    """Draw the list, and call ``assign(columns, role)`` for each change that the visitor makes.

    `reasons` says why columns are not features. `source` tells this table's file from any other.
    """
    key = f"data-columns-{source}"
    _apply_next_edit(key, table, assign)
    held = roles.by_column()
    columns = []
    for described in describe(table):
        name = described["name"]
        role, *others = held.get(name, [UNUSED])
        reason = reasons.get(name) or table.columns[name].objection
        remark = f"also the {' and '.join(others)}" if others else ""
        if role == UNUSED and reason not in (None, TEXT, DATES, "not chosen"):
            remark = str(reason)
        columns.append(described | {"role": role, "remark": remark})
    offered: Sequence[str] = (FEATURE, UNUSED) if features_only else _ROLES
    if table.matrix is not None:
        offered = [role for role in offered if FEATURE not in role]
    data = {"columns": columns, "roles": offered, "featuresOnly": features_only, "source": source}
    here = Path(__file__).parent
    mount = component("columns", here / "js/columns.js", here / "columns.css")
    done = st.session_state.get(f"{key}-done", 0)
    mount(data=data | {"done": done}, key=key, on_edits_change=lambda: None)


def _apply_next_edit(key: str, table: Table, assign: Callable[[Sequence[str], str], None]) -> None:
    """Apply one edit a run, so that each starts from the outcome of the one before.

    The browser repeats its edits until it hears that they are done, so quick ones are not lost.
    """
    for edit in (st.session_state.get(key) or {}).get("edits") or ():
        if edit["serial"] > st.session_state.get(f"{key}-done", 0):
            st.session_state[f"{key}-done"] = edit["serial"]
            names = [name for name in edit["columns"] if name in table.columns]
            if names and edit["role"] in _ROLES:
                assign(names, edit["role"])
            st.rerun()


def describe(table: Table) -> list[dict[str, Any]]:
    """What the list shows of each column, whatever its role."""
    if table not in _DESCRIPTIONS:
        is_data = table.data_rows
        pictured = np.flatnonzero(is_data)
        if len(pictured) > _MOST_PICTURED:
            pictured = np.random.default_rng(0).choice(pictured, _MOST_PICTURED, replace=False)
        _DESCRIPTIONS[table] = [
            {"name": name, **_description(table.columns[name], is_data, pictured)}
            for name in role_columns(table)
        ]
    return _DESCRIPTIONS[table]


def _description(column: Column, is_data: Bools, pictured: Ints) -> dict[str, Any]:
    if column.vectors:
        vectors = column.vectors.values
        gaps = np.isnan(vectors[:, :1]).all(axis=1)
        sample = vectors[pictured[:_MOST_VECTORS_PICTURED]].ravel()
        kind, counts = "vector", _spread(sample[~np.isnan(sample)], sample)[1]
        summary = f"{wording.count(vectors.shape[1], 'number')} each"
    elif column.numbers is not None and column.is_numeric:
        values = column.numbers.values
        gaps = np.isnan(values)
        kind = column.kind if column.kind == TICK_BOX else "number"
        summary, counts = _spread(values[is_data & ~gaps], values[pictured])
    else:
        gaps = column.gaps
        commonest = column.text.iloc[pictured[~gaps[pictured]]].value_counts().head(_BARS)
        is_category = column.is_categorical and column.n_values <= is_data.sum() / 2
        kind = "date" if column.objection == DATES else "category" if is_category else "text"
        summary = wording.count(column.n_values, "value")
        summary += f": {', '.join(map(quote, commonest.index[:3]))}" if len(commonest) else ""
        summary += "…" if column.n_values > 3 else ""
        counts = np.array(commonest, dtype=np.int64)
    # Each bar is one digit, and is rounded up so that a single far value shows.
    heights = np.ceil(9 * counts / max(counts.max(initial=0), 1)).astype(int)
    return {
        "type": kind,
        "summary": summary,
        "bars": "".join(map(str, heights)),
        "gaps": int((gaps & is_data).sum()),
    }


def _spread(values: Floats, sample: Floats) -> tuple[str, Ints]:
    """Return the range of the values in words, and a histogram of the sample over that range."""
    if not len(values):
        return "no values", np.zeros(0, dtype=int)
    low, high = values.min(), values.max()
    if low == high:
        return f"always {_number(low)}", np.ones(1, dtype=int)
    sample = sample[~np.isnan(sample)]
    # Halving first keeps the range of huge numbers representable.
    span = max(high / 2 - low / 2, np.finfo(float).tiny)
    is_short_scale = span < _BARS / 2 and bool((sample % 1 == 0).all())
    bars = round(2 * span) + 1 if is_short_scale else _BARS
    places = np.minimum(((sample / 2 - low / 2) / span * bars).astype(int), bars - 1)
    return f"{_number(low)} to {_number(high)}", np.bincount(places, minlength=bars)


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.4g}"
