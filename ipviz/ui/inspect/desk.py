"""What the Inspect page remembers about the current data."""

from dataclasses import dataclass
from typing import NoReturn

import streamlit as st

from ipviz.studies.labelling import with_label_column
from ipviz.studies.subject import Subject
from ipviz.tables import Dataset
from ipviz.ui.shell import PAGES, get_state
from ipviz.ui.state import AppState

# The sources that are not columns. A column's name is prefixed, so that none can be taken for them.
RUN, GUEST, COLUMN = "run", "guest", "column:"

_KEY = "ipviz-inspection"


@dataclass(eq=False)
class Inspection:
    """A setting that is None follows the clustering: the run's own, or else the usual one.

    `guest` is the data with a result from Compare as its labels. `point` is the selection, except
    in the run, where it is shared with Play.
    """

    dataset: Dataset
    source: str
    guest: Dataset | None = None
    aggregate: str | None = None
    alpha: float | None = None
    keep_noise: bool | None = None
    group: str | None = None
    point: int | None = None
    repair_alpha: float | None = None

    def switch_to(self, source: str) -> None:
        self.source, self.point, self.keep_noise = source, None, None


def get_inspection(state: AppState) -> Inspection:
    """Starts afresh for other data: on its labels, if it was brought with some and not yet run."""
    desk: Inspection | None = st.session_state.get(_KEY)
    if desk is None or desk.dataset is not state.dataset:
        column = state.dataset.label_column
        brought = column is not None and not state.linkable and not state.up_to_date
        desk = Inspection(state.dataset, f"{COLUMN}{column}" if brought else RUN)
        st.session_state[_KEY] = desk
    return desk


def open_in_inspect(subject: Subject, title: str) -> NoReturn:
    """Go to Inspect with a clustering of the current data."""
    desk = get_inspection(get_state())
    desk.guest = with_label_column(subject.dataset, subject.labels, title)
    desk.aggregate, desk.alpha = subject.aggregate, subject.audit.alpha
    desk.switch_to(GUEST)
    st.switch_page(PAGES["Inspect"][0])
