"""Reporting progress from anywhere in the reader. The callback can stop reading by raising."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from ipviz.progress import Progress, silent

Item = TypeVar("Item")

# Each thread has its own callback, so visitors who read at once see only their own progress.
_progress: ContextVar[Progress] = ContextVar("progress", default=silent)


@contextmanager
def reporting_to(progress: Progress | None) -> Iterator[None]:
    earlier = _progress.set(progress or silent)
    try:
        yield
    finally:
        _progress.reset(earlier)


def report(message: str, fraction: float | None = None) -> None:
    _progress.get()(message, fraction)


def each(items: Collection[Item], message: str) -> Iterator[Item]:
    """Yield the items, and report progress before each."""
    for done, item in enumerate(items):
        report(message, done / len(items))
        yield item
