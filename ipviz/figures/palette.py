"""The colour and marker of each cluster, the same on light and dark pages.

Ten colours and seven shapes cycle independently, so the first 70 clusters all look different.
"""

from collections.abc import Iterable

# Blue and orange come first, because they differ under every common form of colour blindness.
COLOURS = (
    "#2f7de1",
    "#ec9a0c",
    "#12a884",
    "#d6402b",
    "#dd8ad0",
    "#5cc6ee",
    "#8352c8",
    "#9c7148",
    "#b3bd2a",
    "#8a94a3",
)
# Compare has up to 15 methods, and a line has no shape to tell it from another of its colour.
LINE_COLOURS = (*COLOURS, "#c2187a", "#4f8a10", "#0e7c93", "#f58f76", "#a9a0f5")
# Plotly's names; ipviz/viewer/js/markers.js draws the same shapes.
SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "star")


def colour(cluster: int) -> str:
    """`cluster` is a position in ``Run.cluster_names``."""
    return COLOURS[cluster % len(COLOURS)]


def shape(cluster: int) -> str:
    return SHAPES[cluster % len(SHAPES)]


def cluster_styles(names: Iterable[object]) -> list[dict[str, str]]:
    """Name, colour and shape of each cluster, as the JavaScript takes them."""
    return [
        {"name": str(name), "colour": colour(cluster), "shape": shape(cluster)}
        for cluster, name in enumerate(names)
    ]
