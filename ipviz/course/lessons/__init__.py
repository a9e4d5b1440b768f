"""The lessons, in order. Every number in their text is computed from their data."""

from collections.abc import Callable
from typing import NamedTuple

from ipviz.course.lesson import Lesson
from ipviz.course.lessons import (
    aggregates,
    envy,
    epochs,
    k_means,
    merge_split,
    no_way_out,
    potential,
    sampling,
    separated,
)


class Entry(NamedTuple):
    label: str
    title: str
    build: Callable[[], Lesson]


# The keys appear in links, so they never change.
LESSONS = {
    "envy": Entry("Envy", "What envy is", envy.build),
    "k-means": Entry("k-means", "Is k-means fair to everyone?", k_means.build),
    "no-way-out": Entry("Why α", "Can everyone be content?", no_way_out.build),
    "potential": Entry("Potential", "Why moving ends", potential.build),
    "merge-split": Entry("Merge and split", "When a move is too small", merge_split.build),
    "sampling": Entry("Sampling", "Estimating a mean distance", sampling.build),
    "epochs": Entry("Epochs", "Why the time is near nk", epochs.build),
    "separated": Entry("Separated", "Well-separated data", separated.build),
    "aggregates": Entry("Aggregates", "Mean, median, max and min", aggregates.build),
}
