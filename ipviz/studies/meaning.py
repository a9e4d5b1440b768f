"""What a clustering means, in the data's own columns and units. Everything here is plain text.

A profile says what sets a cluster apart. A pull says which feature draws a point to another
cluster: each distance is shared among the features by how much the two points differ in each, so
the pulls add up to the point's mean distance to its own cluster less that to the other. A move says
why a repair moved a point.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz import wording
from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances import formulas
from ipviz.distances.metrics import METRICS
from ipviz.studies.audited import AuditedClustering, same_clusters
from ipviz.studies.sentences import amount, marked, percent
from ipviz.tables import Dataset
from ipviz.tables.limits import MAX_CATEGORIES
from ipviz.tables.notes import listing
from ipviz.tables.preparing.dataset import MISSING_GROUP
from ipviz.tables.reading.columns import (
    CLASSES,
    CLUSTERING,
    CONSTANT,
    DATES,
    IDENTIFIER,
    INDEX,
    RESULT,
    ROW_NUMBERS,
)
from ipviz.validation import checked_weights

MISSING = "missing"


class Summary(NamedTuple):
    """One feature over some points: the mean of numbers, or the share of one `category`."""

    value: float
    text: str
    category: str | None = None


@dataclass(frozen=True, eq=False)
class Feature:
    """`values` has a number for each point, NaN if missing, or else a position in `categories`."""

    column: str
    values: NDArray[Any]
    categories: NDArray[Any] | None
    # The columns of ``Dataset.X`` that it became.
    axes: list[int]

    def cell(self, point: int) -> str:
        value = self.values[point]
        if self.categories is not None:
            return str(self.categories[value])
        if math.isnan(value):
            return MISSING
        # A number is shown as it was typed, but one that was computed has no end.
        typed = f"{value:.12g}"
        return typed if float(typed) == value else f"{value:.7g}"

    def summary(self, points: Ints, weights: Floats, category: int | None = None) -> Summary:
        """The mean, or the share of a category: by default the commonest."""
        if self.categories is not None:
            shares = self.shares(points, weights)
            category = int(shares.argmax()) if category is None else category
            name, share = str(self.categories[category]), float(shares[category])
            return Summary(share, f"{name} ({percent(share)})", name)
        mean, spread = self.moments(points, weights)
        return Summary(mean, in_units(mean, spread))

    def shares(self, points: Ints, weights: Floats) -> Floats:
        assert self.categories is not None
        totals = np.bincount(self.values[points], weights[points], len(self.categories))
        return totals / (totals.sum() or 1)

    def moments(self, points: Ints, weights: Floats) -> tuple[float, float]:
        """The mean and standard deviation of the values that are there."""
        points = points[~np.isnan(self.values[points]) & (weights[points] > 0)]
        if len(points) == 0:
            return math.nan, math.nan
        # In units of the largest value, so that no square overflows.
        unit = float(np.abs(self.values[points]).max()) or 1.0
        values = self.values[points] / unit
        mean = np.average(values, weights=weights[points])
        variance = np.average((values - mean) ** 2, weights=weights[points])
        return unit * float(mean), unit * math.sqrt(variance)


def features_of(dataset: Dataset) -> list[Feature]:
    """List the features. The list is empty for a matrix of distances."""
    places = {name: axis for axis, name in enumerate(dataset.feature_names)}
    found = []
    for column in dataset.feature_columns:
        if column in places and column in dataset.numbers:
            found.append(Feature(column, dataset.column(column), None, [places[column]]))
            continue
        codes, categories = pd.factorize(dataset.categories(column), sort=True)
        names = [column, *(f"{column} = {category}" for category in categories)]
        axes = [places[name] for name in names if name in places]
        found.append(Feature(column, codes, np.asarray(categories), axes))
    return found


def weights_of(dataset: Dataset) -> Floats:
    """Return each point's weight as the audit counts it, where the point itself is one unit."""
    return checked_weights(dataset.weights, dataset.n_points)


def in_units(mean: float, spread: float) -> str:
    """Format a mean to three digits, or more if the values differ only further down, like years."""
    if math.isnan(mean):
        return MISSING
    # Rounding leaves values that are all equal a trace of spread.
    varies = spread > 1e-12 * abs(mean)
    if mean == 0 or (varies and abs(mean) < 1e-9 * spread):
        return "0"
    size = math.floor(math.log10(abs(mean)))
    digits = max(3, size + 1, size - math.floor(math.log10(spread)) + 1 if varies else 7)
    # Years are written without a comma.
    grouping = "" if 1800 <= mean <= 2100 and spread < 50 else ","
    return f"{mean:{grouping}.{digits if size < 12 else 3}g}"


# A smaller gap, in standard deviations of all the data, sets nothing apart.
NOTABLE_GAP = 0.3
_MOST_IN_A_SENTENCE = 3
_MOST_TYPICAL = 3
_MOST_OTHER_COLUMNS = 100
_SAY_NOTHING = (IDENTIFIER, ROW_NUMBERS, INDEX, RESULT, CONSTANT, DATES)
_YES = ("1", "1.0", "yes", "y", "true")
_MOST_MEMBERS_MEASURED = 500


class Trait(NamedTuple):
    """One feature of one cluster, beside the same figure for all points.

    `gap` is their difference in standard deviations of all points. For a column of categories the
    figures are the shares of the category that is most over-represented in the cluster.
    """

    column: str
    value: str
    overall: str
    gap: float
    words: str
    is_share: bool = False


class Profile(NamedTuple):
    """`code` is the cluster's position in the clustering's names, and `size` counts rows.

    `traits` go in the order of the features, and a matrix has none. `apart` are those that set
    the cluster apart, strongest first. `typical` are the points nearest to the rest of it.
    `others` are its traits in the columns that are not features, and `also` words the strongest.
    """

    code: int
    name: str
    size: int
    share: float
    n_envious: int
    traits: list[Trait]
    apart: list[Trait]
    typical: list[int]
    sentence: str
    others: list[Trait]
    also: str


def profiles(audited: AuditedClustering) -> list[Profile]:
    """Describe each cluster that has points, in the order of the clusters' names."""
    dataset, weights = audited.dataset, weights_of(audited.dataset)
    codes = np.flatnonzero(audited.sizes).tolist()
    clusters = [np.flatnonzero(audited.codes == code) for code in codes]
    by_feature = [_traits(feature, clusters, weights) for feature in features_of(dataset)]
    by_other = [_other_traits(column, clusters, weights) for column in _other_columns(audited)]
    found = []
    for place, (code, members) in enumerate(zip(codes, clusters, strict=True)):
        traits = [traits[place] for traits in by_feature]
        # A large cluster makes the average itself, and differs from the rest by that much more.
        least = NOTABLE_GAP * min(1, max(0.5, 2 - 2 * weights[members].sum() / weights.sum()))
        notable = (t for t in traits if abs(t.gap) >= least and t.value != t.overall)
        others = [traits[place] for traits in by_other]
        telling = [t for t in others if abs(t.gap) >= least and _beyond_chance(t, len(members))]
        telling.sort(key=lambda trait: -abs(trait.gap))
        profile = Profile(
            code=code,
            name=str(audited.names[code]),
            size=len(members),
            share=len(members) / dataset.n_points,
            n_envious=int(audited.audit.envious[members].sum()),
            traits=traits,
            apart=sorted(notable, key=lambda trait: -abs(trait.gap))[:_MOST_IN_A_SENTENCE],
            typical=_typical(audited, members[weights[members] > 0]),
            sentence="",
            others=others,
            also=listing([trait.words for trait in telling[:_MOST_IN_A_SENTENCE]]),
        )
        found.append(
            profile._replace(sentence=_sentence(audited, profile) + _weight(audited, code))
        )
    return found


def _other_columns(audited: AuditedClustering) -> Iterator[Feature]:
    """Yield the columns that describe the rows but play no part in the distances."""
    dataset, table = audited.dataset, audited.dataset.source
    if table is None:
        return
    taken = {*dataset.feature_columns, dataset.name_column, dataset.pin_column}
    taken.update(table.matrix.columns if table.matrix else ())
    columns = (each for each in table.columns.items() if each[0] not in taken)
    telling = (each for each in columns if each[1].objection not in _SAY_NOTHING)
    for name, column in itertools.islice(telling, _MOST_OTHER_COLUMNS):
        numbers = dataset.column(name) if name in dataset.numbers else None
        codes_only = column.objection in (CLASSES, CLUSTERING) or name == dataset.label_column
        if numbers is not None and not codes_only and column.n_values > 2:
            yield Feature(name, numbers, None, [])
        elif 1 <= column.n_values <= min(MAX_CATEGORIES, dataset.n_points / 2):
            cells = np.where(column.gaps[dataset.rows], MISSING_GROUP, dataset.categories(name))
            codes, categories = pd.factorize(cells, sort=True)
            is_the_clustering = name == dataset.label_column and same_clusters(codes, audited.codes)
            if len(categories) > 1 and not is_the_clustering:
                yield Feature(name, codes, np.asarray(categories), [])


def _other_traits(column: Feature, clusters: list[Ints], weights: Floats) -> list[Trait]:
    """A column of yes or no shows the same answer for every cluster, so that rates compare."""
    if column.categories is None:
        return _traits(column, clusters, weights)
    answers = np.flatnonzero(column.categories != MISSING_GROUP)
    if len(answers) > 2:
        return _traits(column, clusters, weights)
    usual = column.shares(np.arange(len(weights)), weights)
    yes = [at for at in answers if column.categories[at].casefold() in _YES]
    return _traits(column, clusters, weights, int(min(yes or answers, key=usual.__getitem__)))


def _beyond_chance(trait: Trait, size: int) -> bool:
    """Nothing made the clusters differ in such a column, so a small one may do so by luck."""
    return abs(trait.gap) * math.sqrt(size) >= 2 and trait.value != trait.overall


def _traits(
    feature: Feature, clusters: list[Ints], weights: Floats, category: int | None = None
) -> list[Trait]:
    everyone, column = np.arange(len(weights)), feature.column
    found = []
    if feature.categories is None:
        centre, spread = feature.moments(everyone, weights)
        overall = in_units(centre, spread)
        for members in clusters:
            mean = feature.moments(members, weights)[0]
            varies = spread > 1e-12 * abs(centre) and not math.isnan(mean)
            gap, value = (mean - centre) / spread if varies else 0.0, in_units(mean, spread)
            words = f"{'high' if gap > 0 else 'low'} {column} ({value}, against {overall} overall)"
            found.append(Trait(column, value, overall, gap, words))
        return found
    usual = feature.shares(everyone, weights)
    for members in clusters:
        shares = feature.shares(members, weights)
        # Ties, as when nothing is over-represented, go to the commonest.
        leader = int(np.lexsort((shares, np.round(shares - usual, 12)))[-1])
        best = leader if category is None else category
        gap = float(shares[best] - usual[best]) / (math.sqrt(usual[best] * (1 - usual[best])) or 1)
        name, here, there = feature.categories[best], percent(shares[best]), percent(usual[best])
        words = f"{column} = {name} ({here}, against {there} overall)"
        found.append(Trait(column, f"{name} ({here})", f"{name} ({there})", gap, words, True))
    return found


def _typical(audited: AuditedClustering, members: Ints) -> list[int]:
    if audited.aggregate == "mean":
        remoteness = audited.audit.own[members]
    else:
        places = audited.locations.of_row[members]
        others = np.random.default_rng(0).permutation(np.unique(places))
        remoteness = audited.locations.space.sums_to(others[:_MOST_MEMBERS_MEASURED], places)
    return [int(point) for point in members[np.argsort(remoteness, kind="stable")[:_MOST_TYPICAL]]]


def _weight(audited: AuditedClustering, code: int) -> str:
    if audited.dataset.weights is None:
        return ""
    sizes = audited.weighed_sizes
    return f" Its weight is {amount(sizes[code])} ({percent(sizes[code] / sizes.sum())})."


def _sentence(audited: AuditedClustering, profile: Profile) -> str:
    size = f"{wording.count(profile.size, 'point')} ({percent(profile.share)})"
    opening = f"Cluster {profile.name} has {size}"
    if profile.apart:
        return f"{opening}, set apart by {listing([trait.words for trait in profile.apart])}."
    if profile.traits:
        return f"{opening}, and is near the average of all points in every feature."
    names = [str(name) for name in audited.dataset.names[profile.typical]]
    return f"{opening}, centred on {listing(names)}." if names else f"{opening}."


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
    """Say in a sentence which features pull the point. It is empty if none does."""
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
    """Share each row's distance among its columns, by what each column's gap adds to it."""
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


# Naming one point's features takes a pass over the data, so on large data only the first get them.
_MOST_CELLS_READ = 30_000_000


class Move(NamedTuple):
    point: int
    name: str
    source: str
    target: str
    violation_before: float
    violation_after: float
    why: str


def moves(before: AuditedClustering, after: AuditedClustering, most: int) -> list[Move]:
    """List up to `most` moved points, the most envious first.

    Both clusterings must have the same clusters, in the same order.
    """
    moved = np.flatnonzero(before.codes != after.codes)
    moved = moved[np.argsort(-before.audit.violation[moved], kind="stable")[:most]]
    features, explained = features_of(before.dataset), _MOST_CELLS_READ // before.dataset.X.size
    found = []
    for place, point in enumerate(moved.tolist()):
        source, target = (int(side.codes[point]) for side in (before, after))
        columns = []
        if place <= explained and before.audit.envious[point] and before.envied[point] == target:
            columns = pulling_columns(pulls(before, point, target, features))
        found.append(
            Move(
                point,
                str(before.dataset.names[point]),
                str(before.names[source]),
                str(before.names[target]),
                float(before.audit.violation[point]),
                float(after.audit.violation[point]),
                _why(before, after, point, columns),
            )
        )
    return found


def _why(
    before: AuditedClustering, after: AuditedClustering, point: int, columns: list[str]
) -> str:
    envied, target = before.envied[point], after.codes[point]
    if before.locations.weightless[point]:
        return "It has weight 0, and follows its nearest point."
    settled = "is nearest to this cluster once the others have moved"
    ending = (
        settled
        if after.audit.violation[point] <= 1
        else "moves here for the sake of others or a limit"
    )
    if not before.audit.envious[point]:
        return f"It was not envious, but {ending}."
    violation = marked(wording.ratio(before.audit.violation[point]), before.audit.estimated)
    why = f"It envied cluster {before.names[envied]} (violation {violation})"
    if envied != target:
        return f"{why}, but {ending}."
    return f"{why}, pulled by {listing(columns)}." if columns else f"{why}."
