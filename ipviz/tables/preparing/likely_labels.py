"""Which columns may hold the user's own clustering, to suggest the likeliest."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.preparing.measuring import distances_from
from ipviz.tables.preparing.roles import Roles
from ipviz.tables.reading.columns import CLASSES, are_codes, names_a_clustering, names_classes
from ipviz.tables.reading.table import Table

_MOST_CLUSTERS = 50
_MOST_CODES = 10
_SAMPLE, _PROBES = 300, 40


def likely_labels(table: Table, dataset: Dataset, given: Roles) -> tuple[str, ...]:
    """Saved results, then columns whose names say so, then those with the tightest clusters."""
    saved = list(table.saved.clusterings)[::-1] if table.saved else []
    clusterings, classes, others = [], [], []
    features = set(dataset.feature_columns)
    # Where many features have few values, they are counts or answers, and not clusterings.
    counts = features if len(features.intersection(dataset.category_columns)) > _MOST_CODES else ()
    for name in dataset.category_columns:
        column = table.columns[name]
        if name in (*saved, given.weights, given.pins, given.names) or name in counts:
            continue
        if column.n_values < 2:
            continue
        if names_a_clustering(name):
            clusterings.append(name)
        elif names_classes(name) or column.objection == CLASSES:
            classes.append(name)
        elif column.n_values <= min(_MOST_CLUSTERS, len(table.frame) / 2) and (
            column.is_words or (column.numbers and are_codes(column.numbers.values))
        ):
            others.append(name)
    clusterings.sort(key=lambda name: "cluster" not in name.lower())
    return (*saved, *clusterings, *classes, *_tightest_first(dataset, others))


def _tightest_first(dataset: Dataset, names: list[str]) -> list[str]:
    if len(names) < 2:
        return names
    sample = np.random.default_rng(0).permutation(dataset.n_points)[:_SAMPLE]
    probes = sample[:_PROBES]
    with np.errstate(all="ignore"):
        distances = np.array(
            [distances_from(dataset.X, at, sample, dataset.metric) for at in probes]
        )

    def looseness(name: str) -> tuple[bool, float]:
        codes = pd.factorize(dataset.table[name].iloc[dataset.rows[sample]])[0]
        together = (codes[: len(probes), None] == codes) & (probes[:, None] != sample)
        within = distances[together & np.isfinite(distances)]
        # A feature keeps its own values together, which shows nothing.
        return name in dataset.feature_columns, float(within.mean()) if len(within) else np.inf

    return sorted(names, key=looseness)
