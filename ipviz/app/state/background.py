"""Work on a thread of its own, so that a page can show its progress, and stop it."""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from ipviz.progress import Progress

# Work that no page has looked in on for this long belongs to a visitor who has left.
# It ends, and starts again if they return.
ABANDONED_SECONDS = 30.0

_LOG = logging.getLogger(__name__)


class _Stopped(BaseException):
    """Raised inside the work, where an ``except Exception`` must not swallow it."""


class Job:
    """One piece of work. Once `done` is set it has a `value`, an `error`, or was `stopped`."""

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
        """Whether the work ended within this time."""
        self._watched_at = time.monotonic()
        return self.done.wait(seconds)

    def stop(self) -> None:
        """The work ends when it next reports progress."""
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
    """One visitor's work of one kind: the job in hand, and the latest few results."""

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
