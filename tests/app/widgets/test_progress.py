import threading

import pytest

from ipviz.app.widgets import progress as jobs
from ipviz.app.widgets.progress import Job, Slot

PATIENCE = 30


def endless(started):
    def work(progress):
        while True:
            try:
                progress("Going round", 0.5)
            except Exception:
                continue
            started.set()

    return work


def test_stopping_ends_the_work_at_its_next_report():
    started = threading.Event()
    job = Job("key", endless(started), "Starting")
    assert started.wait(PATIENCE)
    assert (job.message, job.fraction) == ("Going round", 0.5)
    job.stop()
    assert job.wait(PATIENCE)
    assert (job.stopped, job.error) == (True, None)


def test_work_that_nobody_watches_stops_itself(monkeypatch):
    monkeypatch.setattr(jobs, "ABANDONED_SECONDS", 0.01)
    job = Job("key", endless(threading.Event()), "Starting")
    assert job.done.wait(PATIENCE)
    assert job.stopped


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (ValueError("k is too large."), "k is too large."),
        (MemoryError(), "not enough memory"),
        (KeyError("x"), "failed unexpectedly (KeyError('x'))"),
    ],
)
def test_a_failure_becomes_a_message(error, message):
    def work(progress):
        raise error

    job = Job("key", work, "Starting")
    assert job.wait(PATIENCE)
    assert message in job.error


def test_a_slot_forgets_its_oldest_result():
    slot = Slot()
    for key in "abac":
        slot.keep(key, key.upper(), most=2)
    assert dict(slot.results) == {"a": "A", "c": "C"}
