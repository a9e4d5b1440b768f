"""Reopening a result: with its saved settings, or else by finding some that give its distances."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.distances.metrics import FEATURE_METRICS, METRICS
from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.options import Choices
from ipviz.tables.preparing.dataset import Dataset, distances_from
from ipviz.tables.preparing.features import choose_features
from ipviz.tables.preparing.points import encode, scale
from ipviz.tables.preparing.roles import Roles, other_roles
from ipviz.tables.reading.columns import CONSTANT, RESULT, TICK_BOX, describe_columns
from ipviz.tables.reading.table import SavedSettings, Table
from ipviz.validation import checked_weights

# The search gives up after this many sets of features, or after looking at this many numbers.
_MOST_TRIALS = 600
_MOST_NUMBERS = 1_500_000_000
_PROBES, _PROBES_OF_SETTINGS = 6, 40
_MOST_NUMBERS_PROBED = 500_000
_MOST_CODES = 5
# A difference counts as zero below this share of the largest distance.
_ZERO = 1e-12

_Names = tuple[str, ...]


@dataclasses.dataclass(frozen=True)
class _Evidence:
    """A few points, each with a cluster and the distance to it that the file records."""

    probes: list[tuple[int, Ints, float]]
    copies: Floats
    tolerance: float

    def possible_metrics(self) -> list[str]:
        """Rule out the metrics that never exceed pi, such as angles, if a saved distance does."""
        if not any(saved for *_, saved in self.probes):
            # Rows that differ are most often all at distance 0 because they have the same species.
            return sorted(FEATURE_METRICS, key=lambda name: METRICS[name].takes != "presences")
        if all(saved <= np.pi for *_, saved in self.probes):
            return list(FEATURE_METRICS)
        apart, second = np.array([[1.0, 2.0], [3e3, 1e3]]), np.array([1])
        return [
            name for name in FEATURE_METRICS if distances_from(apart, 0, second, name)[0] > np.pi
        ]

    def fits(self, X: Floats, metric: str) -> bool:
        return all(self._fits_probe(X, metric, *probe) for probe in self.probes)

    def _fits_probe(self, X: Floats, metric: str, point: int, members: Ints, saved: float) -> bool:
        distances = distances_from(X, point, members, metric)
        copies = self.copies[members] - (members == point)
        if not copies.any():
            return False
        order = np.argsort(distances)
        counted = np.cumsum(copies[order])
        median = distances[order[np.searchsorted(counted, counted[-1] / 2)]]
        others = distances[copies > 0]
        aggregates = (distances @ copies / copies.sum(), median, others.max(), others.min())
        slack = self.tolerance * saved
        return any(abs(value - saved) <= max(slack, _ZERO * others.max()) for value in aggregates)


def _saved_settings(table: Table, labels: str | None) -> SavedSettings | None:
    return table.saved.settings_for(labels and table.find(labels)) if table.saved else None


def has_choices(table: Table, labels: str | None) -> bool:
    """Whether the file says how the clustering in `labels` was prepared."""
    saved = _saved_settings(table, labels)
    return saved is not None and saved.choices is not None


def with_saved_choices(table: Table, asked: Choices) -> Choices:
    """Fill in what the user has not chosen from the settings that a result was saved with."""
    found = _saved_settings(table, asked.labels)
    if found is None or (saved := found.choices) is None:
        return asked
    if asked.metric not in (None, saved.metric):
        # The saved scaling suited another metric.
        saved = dataclasses.replace(saved, scaling=None)
    if asked.features is not None:
        kept = set(map(table.find, asked.features))
        saved = dataclasses.replace(
            saved, categories=tuple(c for c in saved.categories if c in kept)
        )
    elif asked.weights and saved.features:
        features = tuple(name for name in saved.features if name != table.find(asked.weights))
        saved = dataclasses.replace(saved, features=features)
    given = {name: value for name, value in vars(asked).items() if value != getattr(Choices, name)}
    return dataclasses.replace(saved, **given)


def were_guessed(table: Table, asked: Choices) -> bool:
    """Whether the features in use are a saved result's, and ipviz had picked them."""
    saved = _saved_settings(table, asked.labels)
    return asked.features is None and saved is not None and saved.features_guessed


def reproduces(table: Table, dataset: Dataset) -> bool:
    """Whether a sample of the distances in the file comes out the same from the data."""
    assert table.saved is not None and dataset.label_column is not None
    # Among many estimated distances, one would be far off by chance.
    few = table.saved.estimated or dataset.X.size > _MOST_NUMBERS_PROBED
    probes = _PROBES if few else _PROBES_OF_SETTINGS
    evidence = _evidence(table, dataset.label_column, dataset.rows, dataset.weights, probes)
    return evidence.fits(dataset.X, dataset.metric)


def recover_choices(
    table: Table,
    choices: Choices,
    given: Roles,
    rows: Ints,
    weights: Floats | None,
) -> Choices:
    """Fill in the features, scaling and metric that reproduce the saved distances, if any do."""
    assert given.labels is not None
    weights = None if weights is None else weights[rows]
    evidence = _evidence(table, given.labels, rows, weights)
    taken = other_roles(table, given)
    # A row with a cluster was used, so its gaps were filled, or taken as they are.
    rules = [choices.missing] if choices.missing else [None, "impute"]
    numbers = 0
    metrics = [choices.metric] if choices.metric else evidence.possible_metrics()
    for trial in _trials(table, choices, taken, metrics) if evidence.probes else ():
        metric = METRICS[trial.metric or ""]
        for rule in rules if metric.takes == "mixed" else rules[-1:]:
            numbers += _MOST_NUMBERS // _MOST_TRIALS // len(metrics)
            try:
                features = choose_features(table, trial, taken)
                X = encode(table, features, rows, metric, fill=rule)[0]
            except ValueError:
                continue
            for scaling in (
                [choices.scaling] if choices.scaling in metric.scalings else metric.scalings
            ):
                if evidence.fits(scale(X, scaling, weights), metric.name):
                    return dataclasses.replace(trial, scaling=scaling, missing=rule)
                numbers += X.size
        if numbers > _MOST_NUMBERS:
            break
    takes_gaps = choices.metric is not None and METRICS[choices.metric].takes == "mixed"
    return dataclasses.replace(choices, missing=rules[0 if takes_gaps else -1])


def notes_on_result(table: Table, dataset: Dataset) -> list[Note]:
    """Say what was taken from a saved result, and warn if its settings could not be used."""
    notes = [_restored_note(table, dataset)] if dataset.restored else []
    saved = _saved_settings(table, dataset.label_column)
    if saved is not None and saved.problem is not None:
        instead = (
            "were worked out from its distances where possible"
            if dataset.restored
            else "are the usual ones"
        )
        text = (
            f"The settings saved in this result {saved.problem}. The features, scaling and metric "
            f"{instead}; choose any weights, α and aggregate again."
        )
        notes.append(Note(text, warning=True, doubt=dataset.restored))
    elif saved is not None and saved.choices is not None:
        weights = f"weights from {quote(name)}" if (name := saved.choices.weights) else "no weights"
        judging = (
            f"the {saved.search.get('aggregate')} and α = {wording.ratio(saved.search['alpha'])}"
        )
        text = (
            "The settings saved in this result are the defaults: its features, scaling and metric"
        )
        notes.append(Note(f"{text}, {weights}, {judging}."))
    return notes


def _restored_note(table: Table, dataset: Dataset) -> Note:
    """Say that a clustering was restored, and warn if its saved distances do not match."""
    assert dataset.label_column is not None
    evidence = _evidence(table, dataset.label_column, dataset.rows, dataset.weights)
    restored = f"Restored the clustering in {quote(dataset.label_column)}"
    if not evidence.probes:
        return Note(f"{restored}.", option="labels")
    if evidence.fits(dataset.X, dataset.metric):
        return Note(
            f"{restored}; spot checks of its distances match these settings.", option="labels"
        )
    return Note(
        f"{restored}, but its saved distances do not match. Unless it was edited, it was made with "
        "other features, weights, scaling or metric: choose those to get the same envy.",
        warning=True,
    )


def _trials(
    table: Table, choices: Choices, taken: Mapping[str, str], metrics: list[str]
) -> Iterator[Choices]:
    """Yield settings to try: the defaults first, then with more and more columns changed."""
    usual: list[tuple[str, set[str]]] = []
    for metric in metrics:
        yield (trial := dataclasses.replace(choices, metric=metric))
        try:
            usual.append((metric, {each.column for each in choose_features(table, trial, taken)}))
        except TableError:
            usual.append((metric, set()))
    if choices.features is not None:
        return
    for metric, chosen in usual[:]:
        if (earlier := _earlier_features(table, chosen, metric) - set(taken)) != chosen:
            usual.append((metric, earlier))
            features = tuple(name for name in table.columns if name in earlier)
            yield dataclasses.replace(choices, features=features, metric=metric)
    assert table.saved is not None
    possible = [
        name
        for name, column in table.columns.items()
        if name not in table.saved.columns and (column.is_numeric or column.is_categorical)
    ]
    codes = [name for name in possible if table.columns[name].is_numeric]
    codes = [name for name in codes if table.columns[name].is_categorical][:_MOST_CODES]
    for switched, coded in _changes(possible, codes):
        categories = (*choices.categories, *coded)
        for metric, chosen in usual:
            features = tuple(name for name in possible if (name in chosen) != (name in switched))
            yield dataclasses.replace(
                choices, features=features, categories=categories, metric=metric
            )


def _earlier_features(table: Table, chosen: set[str], metric: str) -> set[str]:
    """The default features of releases that judged each column alone, and saved no settings."""
    numeric = {name: column.numbers for name, column in table.columns.items() if column.numbers}
    alone = describe_columns(table.frame[list(numeric)], numeric, table.asides.values())
    constants = METRICS[metric].default_scaling == "none"
    return {name for name in chosen if name not in numeric and not table.columns[name].vectors} | {
        name
        for name, column in alone.items()
        if table.columns[name].kind != TICK_BOX and table.columns[name].objection != RESULT
        if column.objection is None or (constants and column.objection == CONSTANT)
    }


def _changes(possible: list[str], codes: list[str]) -> Iterator[tuple[_Names, _Names]]:
    """Columns to switch on or off, and `codes` to take as categories; the likeliest first."""
    yield from (((name,), ()) for name in possible)
    # A typed file told categories from amounts, but its result CSV no longer does.
    for some in _subsets(codes, 1):
        yield from ((some, ()), ((), some))
    yield from ((some, ()) for some in _subsets(possible, 2))
    yield from itertools.product(_subsets(possible, 1), _subsets(codes, 1))


def _subsets(names: list[str], fewest: int) -> Iterator[_Names]:
    for size in range(fewest, len(names) + 1):
        yield from itertools.combinations(names, size)


def _evidence(
    table: Table, column: str, rows: Ints, weights: Floats | None, most: int = _PROBES
) -> _Evidence:
    assert table.saved is not None
    envied, own, other = table.saved.clusterings[column]
    clusters = table.columns[column].text.iloc[rows]
    probes = []
    # A column that is constant within clusters shows only in the distances between them.
    for towards, distance in ((column, own), (envied, other)):
        if towards and distance and (numbers := table.columns[distance].numbers):
            saved = numbers.values[rows]
            usable = np.flatnonzero(saved > 0 if np.any(saved > 0) else saved == 0)
            for at in usable[:: max(1, len(usable) // most)][:most]:
                members = np.flatnonzero(clusters == table.columns[towards].text.iloc[rows[at]])
                if np.any(members != at) or (len(members) and saved[at] > 0):
                    probes.append((int(at), members, float(saved[at])))
    copies = checked_weights(weights, len(rows))
    # A spreadsheet that saved the file again kept only some digits.
    return _Evidence(probes, copies, 0.1 if table.saved.estimated else 1e-5)
