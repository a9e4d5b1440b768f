"""Checking that a square of numbers holds distances, and converting similarities to distances."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ipviz.arrays import Bools, Floats, Ints
from ipviz.distances.triangle import stops_checked, worst_shortcut
from ipviz.tables.notes import Note, Remedy, TableError, quote
from ipviz.tables.reading import pace
from ipviz.validation.matrices import rounding_in

# The error that single precision or six printed digits can cause, relative to the largest distance.
ROUNDING = 1e-6

BROKEN_TRIANGLE = "The distances break the triangle inequality"

_NOT_ZERO = (
    "If these are similarities, read them as such. Above a triangle that has no diagonal, put the "
    "number of points on a line of its own."
)

_SAMPLE = 400
# With fewer points than these, distances too often look like similarities by chance.
_FEWEST, _FEWEST_WITH_ZEROS = 5, 8


def is_symmetric(values: Floats) -> bool:
    return not (np.abs(values - values.T) > rounding_in(values)).any()


def checked_distances(
    values: Floats,
    names: Sequence[str],
    similarity: bool | None,
    place: Callable[[int, int], str],
) -> tuple[Floats, list[Note]]:
    """Return the full symmetric matrix and notes about it, or raise if it is not valid.

    `values` has NaN in its empty cells, and `place` tells where a cell is in the file.
    """
    n = len(values)
    full = np.where(np.isnan(values), values.T, values)
    np.fill_diagonal(full, np.nan_to_num(values.diagonal()))
    tolerance = rounding_in(full)
    # In a lower triangle, a gap is to be looked for below the diagonal.
    lower = np.isnan(np.triu(values, 1)).sum() > np.isnan(np.tril(values, -1)).sum()

    def refuse(wrong: Bools, problem: str, advice: str, option: str = "matrix") -> None:
        if wrong.any():
            row, column = divmod(int((np.tril(wrong) if lower else wrong).argmax()), n)
            details = problem.format(
                here=f"{full[row, column]:.10g}", mirror=f"{full[column, row]:.10g}"
            )
            cell = f"row {quote(names[row])}, column {quote(names[column])}"
            where = place(row, column) and f" ({place(row, column)})"
            raise TableError(f"In the distance matrix, {cell} {details}{where}. {advice}", option)

    refuse(np.isnan(full), "is empty", "Every pair of points needs a distance.")
    if not similarity:
        alike = has_largest_diagonal(full)
        refuse(
            np.eye(n, dtype=bool) & (np.abs(full) > tolerance),
            "is {here}, but the diagonal must be 0",
            "These look like similarities: read them as such." if alike else _NOT_ZERO,
            "similarity",
        )
        advice = "A distance must be 0 or more; correlations can be read as similarities."
        refuse(full < -tolerance, "is negative ({here})", advice, "similarity")
    refuse(
        np.abs(full - full.T) > tolerance,
        "is {here}, but the other way round it is {mirror}",
        "The matrix must be symmetric: correct one of the two, or average them.",
    )
    distances, notes = full / 2 + full.T / 2, []
    if similarity:
        distances, rule = similarities_to_distances(distances)
        notes.append(Note(f"The values were read as similarities. {rule}", option="similarity"))
    distances = np.maximum(distances, 0)
    np.fill_diagonal(distances, 0)
    zeros = not np.isnan(values.diagonal()).all()
    if similarity is None and _look_like_similarities(distances, zeros):
        notes.append(similarity_doubt())
    return distances, notes + _triangle_notes(distances, names)


def similarity_doubt() -> Note:
    return Note.of_doubt(
        "These values look like similarities, but were read as distances, which puts the least "
        "alike together. If a larger value means more alike, read them as similarities.",
        "similarity",
        Remedy("Read them as similarities", "similarity", True, rereads=True),
    )


def _triangle_notes(distances: Floats, names: Sequence[str]) -> list[Note]:
    pace.report("Checking distances")
    if shortcut := worst_shortcut(distances):
        start, stop, end = shortcut
        detour = distances[start, stop] + distances[stop, end]
        text = (
            f"{BROKEN_TRIANGLE}: {quote(names[start])} to {quote(names[end])} is "
            f"{distances[start, end]:g}, but only {detour:g} "
            f"by way of {quote(names[stop])}. The algorithms' guarantees lapse; envy is still "
            "measured correctly."
        )
        return [Note(text, warning=True)]
    if (stops := len(stops_checked(len(distances)))) < len(distances):
        return [Note(f"The triangle inequality was checked only by way of {stops:,} points.")]
    return []


def has_largest_diagonal(values: Floats) -> bool:
    """Whether the diagonal holds the largest value of nearly every row, as for similarities."""
    largest = np.fmax.reduce(values, axis=1)
    return bool(np.mean((values.diagonal() >= largest) & (largest > 0)) > 0.8)


def similarities_to_distances(values: Floats) -> tuple[Floats, str]:
    """Return distances made from a square of similarities, and a sentence that says how."""
    own, largest = values.diagonal(), float(np.nanmax(values))
    if (own > 0).all() and np.ptp(own) > 1e-3 * largest and has_largest_diagonal(values):
        distances = own[:, None] / 2 + own / 2 - values
        rule = "the mean of its two points' diagonal cells, minus the similarity"
    else:
        scales = [] if (own > 0).any() else [top for top in (1, 100) if top >= largest]
        top = min(scales, default=largest)
        distances, rule = top - values, f"{top:g} minus the similarity"
    np.fill_diagonal(distances, 0)
    return distances, f"Each distance is {rule}."


def _look_like_similarities(distances: Floats, zero_diagonal: bool) -> bool:
    """Whether large values, and not small ones, tie points into groups.

    If A is near B and B is near C, then A is near C. So once each point's own level is taken off,
    the product around a triangle is mostly negative for distances, and positive for similarities.
    """
    step = -(-len(distances) // _SAMPLE)
    values = distances[::step, ::step] / (distances.max() or 1)
    n, sums = len(values), values.sum(axis=1)
    if n < (_FEWEST_WITH_ZEROS if zero_diagonal else _FEWEST):
        return False
    centred = values - (sums[:, None] + sums) / (n - 2) + sums.sum() / ((n - 1) * (n - 2))
    np.fill_diagonal(centred, 0)
    size = (centred**2).sum()
    chance = max(0.05, (2.5 if zero_diagonal else 1.2) / n)
    return bool(size > 1e-12 and (centred @ centred * centred).sum() > chance * size**1.5)


def share_explained(distances: Floats, clusters: Ints, own: Floats) -> float:
    """Return the share of saved `own` distances that this matrix could have produced.

    Any aggregate lies between a point's smallest and largest distance to its cluster.
    """
    fits = []
    for point in np.flatnonzero(own > 0)[:_SAMPLE]:
        members = np.flatnonzero(clusters == clusters[point])
        among = distances[point, members[members != point]]
        fits.append(len(among) and among.min() / 1.001 <= own[point] <= among.max() * 1.001)
    return float(np.mean(fits or [0]))
