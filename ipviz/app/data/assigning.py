"""The part of the Data page that gives new rows the clusters of a reopened result."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

from ipviz.app.hosts.downloads import download_with_icon
from ipviz.app.shell import get_state
from ipviz.app.state.store import kept
from ipviz.app.widgets import elements
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.progress import Progress
from ipviz.studies.assigning import Assignment, assign, read_new_rows, refusal_to_assign
from ipviz.tables import Dataset, ReadOptions, read_table
from ipviz.tables.limits import MAX_BYTES
from ipviz.tables.results import csv_bytes, file_stem

_MOST_ROWS_SHOWN = 50


@dataclass(frozen=True, eq=False)
class _Upload:
    data: bytes
    title: str


def new_rows_section(result: Dataset) -> None:
    """Draw nothing unless the data is a saved result."""
    if not result.restored:
        return
    # New rows belong to one result, and are never carried over to the next file.
    uploads: dict[str, _Upload] = kept("ipviz-new-rows", dict, per=result.fingerprint)
    key = f"data-new-rows-{result.fingerprint}"

    def uploaded() -> None:
        uploads.clear()
        if (file := st.session_state[key]) is not None:
            uploads["latest"] = _Upload(file.getvalue(), file.name)

    with st.container(key="data-assign"):
        title, icon = "Assign new rows to these clusters", ":material/playlist_add:"
        section = st.expander(title, key=f"{key}-open", icon=icon, on_change="rerun")
    if not section.open:
        return
    with section:
        if refusal := refusal_to_assign(result):
            st.info(as_typed(refusal), icon=":material/info:")
            return
        st.file_uploader(
            "New rows, with the same column names. Each gets its nearest cluster, and no old row "
            "changes.",
            key=key,
            on_change=uploaded,
            max_upload_size=MAX_BYTES // 1_000_000,
        )
        if upload := uploads.get("latest"):
            work = partial(_assign, result, upload)
            if found := compute("data-assign", (result, upload), work, label="Assigning", keep=1):
                # The visitor may have renamed the clusters since opening the result.
                given = get_state().cluster_names.of(result.labels)
                names = [given.get(str(name), str(name)) for name in found.names]
                _show(replace(found, names=np.array(names, dtype=object)))


def _assign(result: Dataset, upload: _Upload, progress: Progress) -> Assignment:
    read = partial(read_table, upload.data, upload.title, progress=progress)
    return assign(result, read_new_rows(read, ReadOptions(), result), progress)


def _show(found: Assignment) -> None:
    for note in found.notes:
        st.warning(as_typed(note.text), icon=":material/warning:")
    with st.container(horizontal=True, vertical_alignment="center"):
        elements.sentence(" ".join(found.sentences()), "assigned")
        name = f"{file_stem(found.table.title)}-assigned.csv"
        download_with_icon(
            "Download assigned rows", lambda: csv_bytes(*found.cells()), name, type="primary"
        )
    labels, close = found.labels, found.close_call
    # The rows that need a second look come first.
    shown = (-(2 * found.far + close)).argsort(kind="stable")[:_MOST_ROWS_SHOWN]
    first = found.table.frame.iloc[found.rows[shown], 0].tolist()
    rows = [
        [
            f"{found.rows[at] + 1:,}",
            str(cell)[:40],
            str(labels[at]),
            "Far from every cluster" if found.far[at] else "Close call" if close[at] else "",
        ]
        for at, cell in zip(shown, first, strict=True)
    ]
    header = ["Row", found.table.frame.columns[0], "Cluster", "Take care"]
    elements.table(header, rows, test_id="assigned-rows", most=220)
    if len(shown) < len(found.rows):
        st.caption(f"{len(shown)} rows are shown, the doubtful ones first. The download has all.")
