"""Which features pull a point away from its cluster. Everything here is plain text.

Each distance is shared out among the features, by how much the two points differ in each. So the
pulls add up to the point's mean distance to its own cluster less that to the other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances import formulas
from ipviz.distances.metrics import METRICS
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.features import Feature, features_of, weights_of
from ipviz.tables.notes import listing

_MOST_IN_A_SENTENCE = 3
# A feature is named if it pulls at least this share of what the strongest does.
_WORTH_NAMING = 0.25


class Pull(NamedTuple):
    """One feature: the point's cell, and the values in its `own` cluster and the `other`.

    A positive `strength`, in units of distance, is towards the other cluster.
    """

    column: str
    value: str
    own: str
    other: str
    strength: float


def pulls(
    audited: AuditedClustering,
    point: int,
    rival: int | None = None,
    features: Sequence[Feature] | None = None,
) -> list[Pull]:
    """Strongest first, towards the cluster at position `rival`: by default the nearest other one.

    Empty for a matrix, and where there is no other cluster. Pass ``features_of(dataset)`` to save
    reading them again for each of many points.
    """
    dataset, weights = audited.dataset, weights_of(audited.dataset)
    features = features_of(dataset) if features is None else features
    if not features or audited.n_clusters < 2:
        return []
    rival = int(audited.envied[point]) if rival is None else rival
    home, away = (np.flatnonzero(audited.codes == code) for code in (audited.codes[point], rival))
    others = weights.copy()
    others[point] = max(0, others[point] - 1)
    strengths = _shares(audited, point, home, others) - _shares(audited, point, away, others)
    found = []
    for feature in features:
        category = None if feature.categories is None else int(feature.values[point])
        own, other = (feature.summary(side, weights, category).text for side in (home, away))
        strength = float(strengths[feature.axes].sum())
        found.append(Pull(feature.column, feature.cell(point), own, other, strength))
    return sorted(found, key=lambda pull: -pull.strength)


def pulling_columns(found: Sequence[Pull]) -> list[str]:
    """The few features that do most of the pulling."""
    least = max(0, _WORTH_NAMING * found[0].strength) if found else 0
    return [pull.column for pull in found[:_MOST_IN_A_SENTENCE] if pull.strength > least]


def about_pulls(found: Sequence[Pull], rival_name: object) -> str:
    """Empty if nothing pulls."""
    if not (columns := pulling_columns(found)):
        return ""
    return f"It is pulled towards cluster {rival_name} by its {listing(columns)}."


def _shares(audited: AuditedClustering, point: int, members: Ints, weights: Floats) -> Floats:
    """What each column of X adds to the point's mean distance to `members`."""
    locations, entry = audited.locations, METRICS[audited.dataset.metric]
    distances = locations.space.row(locations.of_row[point])
    if entry.takes == "places":
        # Near the point, a degree of longitude is shorter than one of latitude.
        X = audited.dataset.X
        east = (X[:, 1] - X[point, 1] + np.pi) % (2 * np.pi) - np.pi
        coordinates = np.column_stack([X[:, 0], east * np.cos(X[point, 0])])[locations.first_row]
    else:
        assert locations.space.points is not None
        coordinates = locations.space.points
    total = np.zeros(coordinates.shape[1])
    for block in blocks(members, len(total)):
        places = locations.of_row[block]
        there, here = coordinates[places], coordinates[locations.of_row[point]]
        if entry.distance is None:
            parts = _parts(np.nan_to_num(np.abs(there - here)), entry.formula)
        else:
            # A column's part is taken to be the distance by that column alone.
            parts = np.nan_to_num(entry.distance(there[..., None], here[..., None]))
        parts /= np.maximum(parts.sum(axis=1, keepdims=True), np.finfo(np.float64).tiny)
        total += (weights[block] * distances[places]) @ parts
    return total / (weights[members].sum() or 1)


def _parts(gaps: Floats, formula: int) -> Floats:
    """In proportion to what each gap adds to its row's distance."""
    if formula == formulas.HAMMING:
        return np.sign(gaps)
    if formula == formulas.CHEBYSHEV:
        return gaps * (gaps == gaps.max(axis=1, keepdims=True))
    if formula == formulas.GOWER:
        return np.minimum(gaps, 1)
    if formula in (formulas.MANHATTAN, formulas.BRAY_CURTIS, formulas.JACCARD):
        return gaps
    if formula in (formulas.EUCLIDEAN, formulas.ARC, formulas.SQUARED):
        return np.square(gaps / (gaps.max() or 1))
    raise NotImplementedError(f"Formula {formula} is not yet shared out among the columns.")
