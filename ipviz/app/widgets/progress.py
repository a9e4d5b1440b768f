"""Long work, with a progress bar, a Stop button and a small cache for each visitor."""

import time
from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz.app.state.background import Job, Slot
from ipviz.app.state.store import kept
from ipviz.app.state.visitors.store import RESULTS
from ipviz.app.widgets.text import as_typed
from ipviz.progress import Progress

T = TypeVar("T")

_QUIET_SECONDS = 0.5
_POLL_SECONDS = 0.15


def compute(
    name: str,
    key: Hashable,
    work: Callable[[Progress], T],
    *,
    label: str,
    keep: int = 4,
    otherwise: str = "",
) -> T | None:
    """The result of ``work(progress)``; or None, with a notice, if it failed or was stopped.

    `work` runs on another thread, so it must not call Streamlit, and it survives reruns. Results
    are kept with the visitor's work, where nobody else can reach them.

    Parameters
    ----------
    name : str
        The kind of work. Use each name once on a page.
    key : hashable
        Everything that the result depends on. A new key stops the work for the old one.
    label : str
        What is being done, until `work` says more: "Clustering".
    keep : int
        How many results to remember under this name.
    otherwise : str
        A sentence to add to the notice, on what the page shows instead.
    """
    slots: dict[str, Slot] = kept(RESULTS, dict)
    slot = slots.setdefault(name, Slot())
    # Taken even when unused, so that what follows keeps its place on the page.
    place = st.empty()
    if slot.job is not None and (slot.job.key != key or slot.job.abandoned):
        slot.drop_job()
    if key in slot.results:
        slot.results.move_to_end(key)
        return cast(T, slot.results[key])

    job = slot.job = slot.job or Job(key, work, label)
    if not job.stopped and not job.wait(_QUIET_SECONDS):
        _follow(job, name, place)
    if job.error is not None:
        place.error(as_typed(f"{job.error} {otherwise}"), icon=":material/error:")
        return None
    if job.stopped:
        with place.container(horizontal=True, vertical_alignment="center"):
            st.warning(as_typed(f"{label} was stopped. {otherwise}"), icon=":material/stop_circle:")
            st.button("Run again", key=f"ipviz-again-{name}", on_click=slot.drop_job)
        return None
    slot.keep(key, job.value, keep)
    slot.job = None
    return cast(T, job.value)


def results_to_keep(n_points: int) -> int:
    """Going back to a recent setting is instant, unless results are too large to hoard."""
    return 4 if n_points <= 50_000 else 1


def _follow(job: Job, name: str, place: DeltaGenerator) -> None:
    with place.container(
        key=f"ipviz-progress-{name}", horizontal=True, vertical_alignment="center"
    ):
        bar = st.empty()
        st.button("Stop", key=f"ipviz-stop-{name}", on_click=job.stop, icon=":material/stop:")
    while True:
        seconds = time.monotonic() - job.started_at
        # With no known end, the bar creeps on and never arrives.
        fraction = seconds / (seconds + 20) if job.fraction is None else job.fraction
        text = as_typed(f"{job.message} ({seconds:.0f} s)")
        bar.progress(min(1.0, max(0.0, float(fraction))), text)
        if job.wait(_POLL_SECONDS):
            break
    place.empty()
