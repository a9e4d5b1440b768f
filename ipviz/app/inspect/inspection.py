"""What the Inspect page remembers about the current data."""

import secrets
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np
import streamlit as st

from ipviz.app.pages import PAGES
from ipviz.app.shell import get_state
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.state.store import branch_off, kept
from ipviz.app.widgets import page_links
from ipviz.job.settings import Settings
from ipviz.stability.imbalance import Baseline
from ipviz.studies.audited import AuditedClustering, with_label_column
from ipviz.studies.repair import RepairTerms
from ipviz.tables import Dataset

VIEWS = ("Points", "Profiles", "Who envies whom", "Spread", "Groups", "Repair")
TABS = "inspect-view"
# The sources that are not columns. A column's name is prefixed, so that none can be taken for them.
RUN, GUEST, COLUMN = "run", "guest", "column:"


@dataclass
class Plan:
    """What the visitor has asked of a repair. The pins join `terms` once they are looked up."""

    terms: RepairTerms = field(default_factory=RepairTerms)
    pin_column: str | None = None
    pin_values: list[str] = field(default_factory=list)
    # Rows of the table, which stay the same when other rows are left out.
    pinned: list[int] = field(default_factory=list)
    # This is part of the widgets' keys, so changing it replaces them. Otherwise a widget in a
    # closed menu would send its old value back.
    edition: str = field(default_factory=lambda: secrets.token_hex(4), compare=False)

    def limit(self, **limits: Any) -> None:
        self.terms = replace(self.terms, **limits)

    def change(self, pinned: list[int] | None = None, **limits: Any) -> None:
        """Edit pins or limits from anywhere but their own widgets, which are then replaced."""
        self.limit(**limits)
        self.pinned = self.pinned if pinned is None else pinned
        self.edition = secrets.token_hex(4)


@dataclass(eq=False)
class Inspection:
    """A setting that is None follows the clustering: the run's own, or else the usual one.

    `guest` is the data with a result from Compare as its labels. `point` is the selection, except
    in the run, where it is shared with Play. `followed` is the last step that was picked there.
    `plans` has the limits on the repair of each clustering that was looked at.
    On large data the trade is drawn only on request, and `weighed` holds the terms of that request.
    """

    source: str = RUN
    # The fingerprint and the label column of the data that the page last showed.
    seen: tuple[str, str | None] | None = None
    guest: Dataset | None = None
    guest_baseline: Baseline | None = None
    aggregate: str | None = None
    alpha: float | None = None
    group: str | None = None
    point: int | None = None
    first_profile: int = 0
    # Whether a view has been picked for this data, by the page, a link or the visitor.
    is_open: bool = False
    # The source for which the page last picked a view, and that view.
    usual_view: tuple[str, str] | None = None
    followed: tuple[Settings, int] | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    weighed: RepairTerms | None = None

    @property
    def column(self) -> str | None:
        return self.source.removeprefix(COLUMN) if self.source.startswith(COLUMN) else None

    @property
    def _clustering(self) -> str:
        guest = self.guest if self.source == GUEST else None
        return self.source if guest is None else f"{GUEST}:{guest.label_column}"

    @property
    def plan(self) -> Plan:
        return self.plans.setdefault(self._clustering, Plan())

    def clear_plan(self) -> None:
        self.plans[self._clustering] = Plan()

    def switch_to(self, source: str) -> None:
        if source != self.source:
            self.source, self.point, self.first_profile, self.weighed = source, None, 0, None

    def adapt_to(self, dataset: Dataset, *, is_own: bool) -> None:
        """Keep what still holds now that the same table was prepared in another way."""
        if self.guest is not None and not np.array_equal(self.guest.rows, dataset.rows):
            self.guest = None
        other_labels = self.seen is None or self.seen[1] != dataset.label_column
        if other_labels or (self.source == GUEST and self.guest is None):
            self.is_open = False
            labelled = is_own and dataset.label_column is not None
            self.switch_to(f"{COLUMN}{dataset.label_column}" if labelled else RUN)
        self.seen, self.point = (dataset.fingerprint, dataset.label_column), None
        self.weighed = None

    def follow(self, state: AppState) -> bool:
        """Whether a step has been picked in Play since this page last looked."""
        before = self.followed
        step = state.opening.step if state.opening else state.step
        self.followed = (state.settings, step) if state.step_chosen else None
        return self.followed not in (None, before)


def get_inspection(state: AppState) -> Inspection:
    """A table keeps its inspection, however it is prepared. Another table gets a new one."""
    dataset = state.dataset
    table = kept("ipviz-table-key", partial(_table_key, dataset), per=dataset.fingerprint)
    inspection = kept("ipviz-inspection", Inspection, per=table)
    if inspection.seen is None or inspection.seen[0] != dataset.fingerprint:
        inspection.adapt_to(dataset, is_own=dataset is state.own_dataset)
    return inspection


def _table_key(dataset: Dataset) -> Hashable:
    """Tell tables apart by their title, their shape and a sample of their cells."""
    table = dataset.table
    sample = table.iloc[:: len(table) // 500 + 1, :: table.shape[1] // 50 + 1]
    return dataset.title, table.shape, hash(sample.to_csv())


def arrive(state: AppState, editor: DataEditor) -> Inspection:
    """The inspection, turned to whatever the visitor has just asked for on another page."""
    dataset, inspection = state.dataset, get_inspection(state)
    if inspection.follow(state):
        inspection.switch_to(RUN)
    if editor.wants_check and editor.pending is None:
        editor.wants_check = False
        if dataset.label_column is not None:
            inspection.switch_to(f"{COLUMN}{dataset.label_column}")
    return inspection


def go_to_inspect() -> NoReturn:
    """Go to Inspect and let it pick its view, whichever view was left open."""
    page_links.open_tabs().pop(TABS, None)
    st.switch_page(PAGES["Inspect"][0])


def open_in_inspect(audited: AuditedClustering, title: str | None) -> NoReturn:
    """Go to Inspect with a clustering of the current data: its own labels, if `title` is None."""
    # Back then finds Inspect as it was left.
    branch_off()
    state = get_state()
    inspection = get_inspection(state)
    inspection.follow(state)
    inspection.aggregate, inspection.alpha = audited.aggregate, audited.audit.alpha
    if title is None:
        inspection.switch_to(f"{COLUMN}{state.dataset.label_column}")
    else:
        inspection.guest = with_label_column(audited.dataset, audited.labels, title)
        inspection.guest_baseline = audited.baseline
        inspection.source, inspection.point, inspection.weighed = GUEST, None, None
    go_to_inspect()
