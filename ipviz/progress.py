"""Reporting on long work. A callback stops the work by raising."""

from collections.abc import Callable

# Called with what is being done, and the share of it that is done (None when unknown).
Progress = Callable[[str, float | None], object]


def silent(message: str, fraction: float | None) -> None:
    """The callback for callers who gave none."""
