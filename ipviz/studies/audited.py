"""A clustering under study with its audit, whether it came from a run or from a column."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz import thresholds, validation
from ipviz.algorithms import registry
from ipviz.arrays import Floats, Ints
from ipviz.distances.locations import Locations, collapse
from ipviz.job.results import result_csv
from ipviz.job.settings import Settings
from ipviz.progress import Progress, silent
from ipviz.run import Run, audit_at, trace_of
from ipviz.stability.audit import audit_locations
from ipviz.stability.envy import threshold
from ipviz.stability.explain import distances_to_clusters
from ipviz.stability.findings import Audit
from ipviz.stability.imbalance import Baseline
from ipviz.tables import Dataset, Table
from ipviz.tables.reading.columns import RESULT
from ipviz.tables.results import file_stem


@dataclass(frozen=True, eq=False)
class AuditedClustering:
    """A data set, its labels and their audit. Counts are of rows; weights act on the distances.

    Attributes
    ----------
    names : ndarray
        The label of each cluster. One may be empty, as between a merge and its split.
    codes, envied : ndarray of int
        Each point's own cluster and its nearest other one, as positions in `names`.
    baseline : Baseline or None
        For a search's result, what the search knew about the sizes that suit the data.
    """

    dataset: Dataset
    aggregate: str
    names: NDArray[Any]
    codes: Ints
    envied: Ints
    audit: Audit
    locations: Locations
    baseline: Baseline | None = None

    @property
    def labels(self) -> NDArray[Any]:
        return self.names[self.codes]

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.codes, minlength=len(self.names))

    @property
    def weighed_sizes(self) -> Floats:
        """The total weight of each cluster, which is what limits on size count."""
        return np.bincount(self.codes, self.dataset.weights, len(self.names)).astype(np.float64)

    @property
    def n_clusters(self) -> int:
        """The clusters that have points in them."""
        return int(np.count_nonzero(self.sizes))

    @property
    def envious_share(self) -> float:
        return self.audit.n_envious / len(self.codes)

    @property
    def verified_stable(self) -> bool:
        """Whether it is certain that nobody is envious. An estimate needs a bound for that."""
        return self.audit.max_violation_bound <= threshold(self.audit.alpha)

    @property
    def envy_estimated(self) -> bool:
        """Whether counts of envious points are estimates. A verified zero is not one."""
        return self.audit.estimated and not self.verified_stable

    def judged_at(self, alpha: float) -> AuditedClustering:
        """The same distances against another threshold."""
        return replace(self, audit=judged_at(self.audit, alpha))

    def distances_from(self, point: int) -> Floats:
        """One point's distance to each cluster: exact, even where the audit is an estimate."""
        k = len(self.names)
        return distances_to_clusters(self.locations, self.codes, k, point, self.aggregate)

    @property
    def file_stem(self) -> str:
        return result_stem(self.dataset.title, self.codes, self.aggregate, self.audit.alpha)

    def csv(self) -> bytes:
        return result_csv(self.dataset, self.labels, self.audit)


def from_labels(
    dataset: Dataset,
    labels: Any,
    aggregate: str,
    alpha: float,
    progress: Progress = silent,
    *,
    audit: Audit | None = None,
) -> AuditedClustering:
    """Audit one label for each point of `dataset`, unless their `audit` is already made."""
    codes, names = validation.checked_labels(labels, dataset.n_points, "labels")
    if len(names) > thresholds.MAX_CLUSTERS:
        raise ValueError(
            f"These labels make {len(names):,} clusters, and at most "
            f"{thresholds.MAX_CLUSTERS:,} can be inspected. Choose another column."
        )
    X = validation.checked_data(dataset.X, dataset.metric)
    weights = validation.checked_weights(dataset.weights, len(X))
    locations = collapse(X, weights, dataset.metric, codes)
    if audit is None:
        by_location = codes[locations.first_row]
        audit = audit_locations(locations, by_location, names, aggregate, alpha, False, progress)
    return AuditedClustering(
        dataset, aggregate, names, codes, codes_of(audit.envied, names), audit, locations
    )


def from_run(
    dataset: Dataset, run: Run, step: int, aggregate: str, alpha: float, progress: Progress = silent
) -> AuditedClustering:
    """Audit the clustering after `step`, which need not be by the run's own aggregate or alpha."""
    trace, names = trace_of(run), run.cluster_names
    codes, locations = trace.codes_at(step), trace.locations
    # A run that was verified stays so at any larger alpha, which new samples would not show.
    settled = alpha == run.alpha or (run.status == "stable" and alpha > run.alpha)
    if step in (-1, len(run.steps) - 1) and aggregate == run.aggregate and settled:
        audit = run.audit
    else:
        by_location = codes[locations.first_row]
        audit = audit_locations(locations, by_location, names, aggregate, alpha, False, progress)
    return AuditedClustering(
        dataset, aggregate, names, codes, codes_of(audit.envied, names), audit, locations
    ).judged_at(alpha)


def takes_alpha(run: Run) -> bool:
    """Whether the run's α was asked for, and not measured afterwards."""
    return registry.find(run.algorithm, run.aggregate).default_alpha is not None


def judging_alpha(run: Run) -> float:
    """The α at which a run's points are marked. One measured afterwards would hide all envy."""
    return run.alpha if takes_alpha(run) else 1.0


def judged_at(audit: Audit, alpha: float) -> Audit:
    envious = audit.violation > threshold(alpha)
    return replace(audit, alpha=alpha, envious=envious, n_envious=int(envious.sum()))


def result_stem(title: str, labels: NDArray[Any], aggregate: str, alpha: float) -> str:
    """Begin the name of a result's file, as in ``towns-k3-alpha-1.5-9f2c``.

    The last part is a digest of the labels, which tells apart results of the same settings.
    """
    codes, names = pd.factorize(labels)
    parts = [file_stem(title), f"k{len(names)}"]
    if aggregate != "mean":
        parts.append(aggregate)
    if alpha != 1:
        parts.append(f"alpha-{alpha:.6g}")
    return "-".join([*parts, hashlib.sha256(codes.tobytes()).hexdigest()[:4]])


def worst_error(audit: Audit) -> float | None:
    """The standard error of the worst violation, if that is an estimate."""
    errors = audit.uncertainty
    return None if errors is None else float(errors[audit.violation.argmax()])


def clustering_csv(dataset: Dataset, run: Run, step: int, search: Settings | None = None) -> bytes:
    """The result CSV for the clustering after `step`, with the envy that the player shows."""
    audit = judged_at(audit_at(run, step), judging_alpha(run))
    return result_csv(dataset, run.labels_at(step), audit, search=search)


def same_clusters(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Whether two labelings group the points alike, whatever the clusters are called."""
    return np.array_equal(pd.factorize(first)[0], pd.factorize(second)[0])


def codes_of(labels: NDArray[Any], names: NDArray[Any]) -> Ints:
    """The position of each label in `names`."""
    return pd.Index(names).get_indexer(pd.Index(labels)).astype(np.int64)


def role_columns(table: Table) -> list[str]:
    """The columns that a user may give a role: not distances, nor the figures of a result."""
    distances = set(table.matrix.columns if table.matrix else ())
    return [
        name
        for name, column in table.columns.items()
        if name not in distances and column.objection != RESULT
    ]


def label_candidates(dataset: Dataset, *, every: bool = False) -> list[str]:
    """The likeliest first. With `every`, also the columns that look nothing like labels."""
    others = role_columns(dataset.source) if every and dataset.source else []
    return list(dict.fromkeys([*dataset.likely_labels, *dataset.category_columns, *others]))


def with_label_column(dataset: Dataset, labels: NDArray[Any], name: str) -> Dataset:
    """The data with one more column, which becomes its labels."""
    while name in dataset.table:
        name += "'"
    cells = np.full(len(dataset.table), "", dtype=object)
    cells[dataset.rows] = labels.astype(str)
    table = dataset.table.copy(deep=False)
    table[name] = cells
    return replace(
        dataset,
        table=table,
        header=dataset.header and (*dataset.header, name),
        labels=labels,
        label_column=name,
        restored=False,
        category_columns=(*dataset.category_columns, name),
    )
