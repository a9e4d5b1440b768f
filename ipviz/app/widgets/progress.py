"""Long work on a background thread, with a progress bar, a Stop button and a small cache.

Pages need only `compute`.
"""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz.app.state.store import RESULTS, NotCopied, kept
from ipviz.app.widgets.text import as_typed
from ipviz.progress import Progress

T = TypeVar("T")

# If no page has waited on a job for this long, its visitor has left. The job is then stopped, and
# starts again if they return.
ABANDONED_SECONDS = 30.0
# A job that ends within this time shows no progress bar.
_QUIET_SECONDS = 0.5
_POLL_SECONDS = 0.15

_LOG = logging.getLogger(__name__)


class _Stopped(BaseException):
    """Raised inside the work, where an ``except Exception`` must not swallow it."""


class Job(NotCopied):
    """Work running on its own thread. When `done`, it has a `value` or an `error`, or `stopped`.

    It is not copied with its workspace, because Stop in one tab must not stop another tab's work.
    """

    def __init__(self, key: Hashable, work: Callable[[Progress], Any], message: str) -> None:
        self.key = key
        self.message = message
        self.fraction: float | None = None
        self.value: Any = None
        self.error: str | None = None
        self.stopped = self.abandoned = False
        self.done = threading.Event()
        self.started_at = self._watched_at = time.monotonic()
        threading.Thread(target=self._do, args=(work,), name="ipviz-job", daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """Wait for the work to end, and return whether it did within this time."""
        self._watched_at = time.monotonic()
        return self.done.wait(seconds)

    def stop(self) -> None:
        """Make the work end the next time that it reports progress."""
        self.stopped = True

    def _report(self, message: str, fraction: float | None) -> None:
        if time.monotonic() - self._watched_at > ABANDONED_SECONDS and not self.stopped:
            self.stopped = self.abandoned = True
        if self.stopped:
            raise _Stopped
        self.message, self.fraction = message, fraction

    def _do(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.value = work(self._report)
        except _Stopped:
            pass
        except ValueError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "There is not enough memory for this. Try fewer rows or fewer clusters."
        except Exception as error:
            _LOG.exception("Unexpected failure in: %s", self.message)
            self.error = f"ipviz failed unexpectedly ({error!r}). The server's log has the details."
        finally:
            self.done.set()


@dataclass
class Slot:
    """The running job and the latest few results, for one kind of work in one workspace."""

    job: Job | None = None
    results: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)

    def keep(self, key: Hashable, value: Any, most: int) -> None:
        self.results[key] = value
        self.results.move_to_end(key)
        while len(self.results) > most:
            self.results.popitem(last=False)

    def drop_job(self) -> None:
        if self.job is not None:
            self.job.stop()
        self.job = None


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
    # The place is reserved even when nothing is shown in it, so that later elements do not move.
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
    """Return how many recent results to cache. Large ones take too much memory to keep several."""
    return 4 if n_points <= 50_000 else 1


def _follow(job: Job, name: str, place: DeltaGenerator) -> None:
    with place.container(
        key=f"ipviz-progress-{name}", horizontal=True, vertical_alignment="center"
    ):
        bar = st.empty()
        st.button("Stop", key=f"ipviz-stop-{name}", on_click=job.stop, icon=":material/stop:")
    while True:
        seconds = time.monotonic() - job.started_at
        # If the work reports no fraction, the bar advances ever more slowly and never fills.
        fraction = seconds / (seconds + 20) if job.fraction is None else job.fraction
        text = as_typed(f"{job.message} ({seconds:.0f} s)")
        bar.progress(min(1.0, max(0.0, float(fraction))), text)
        if job.wait(_POLL_SECONDS):
            break
    place.empty()
