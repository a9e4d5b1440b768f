"""Several methods on the same data and k, all judged by one audit."""

import math
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz import cluster, validation
from ipviz.algorithms import registry
from ipviz.arrays import Floats, Ints
from ipviz.distances.metrics import NORMS
from ipviz.progress import Progress, silent
from ipviz.renumbering import match
from ipviz.run import baseline_of
from ipviz.stability.imbalance import Baseline
from ipviz.studies import baselines
from ipviz.studies.audited import AuditedClustering, from_labels, takes_alpha, worst_error
from ipviz.studies.baselines import BASELINES
from ipviz.studies.summaries import mean_silhouette
from ipviz.studies.timing import timed
from ipviz.studies.verdict import Verdict, judge
from ipviz.tables import Dataset, csv_bytes

# The data's own labels, which take part like a method that is already run.
GIVEN = "Your clustering"

_MOST_FITS_KEPT = 500
_MOST_LABELS_KEPT = 5_000_000


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What all methods share. Every result is judged at `alpha`.

    Our searches also aim for `alpha`, or with `own_alpha` for their own default thresholds.
    """

    k: int
    aggregate: str = "mean"
    alpha: float = 1.0
    own_alpha: bool = False
    seed: int = 0


class Fit(NamedTuple):
    """A method's clustering. `alpha` is what it aimed for, and None if it takes no threshold."""

    codes: Ints
    seconds: float
    alpha: float | None = None
    proven: bool = False
    # The run's status; empty for a baseline.
    status: str = ""
    sizes_known: Baseline | None = None


@dataclass(frozen=True, kw_only=True)
class Score:
    """The figures of one result. The potential and the silhouette are always by the mean."""

    method: str
    k: int
    n_envious: int
    envious_share: float
    worst: float
    worst_error: float
    worst_bound: float
    potential: float
    silhouette: float
    sizes: tuple[int, ...]
    estimated: bool
    verified_stable: bool
    seconds: float
    run_alpha: float | None
    proven: bool
    status: str
    verdict: Verdict


class Comparison(NamedTuple):
    """Each method is either in `scores` and `clusterings`, or in `failures` with the reason."""

    scores: list[Score]
    clusterings: dict[str, AuditedClustering]
    failures: dict[str, str]


def refusals(dataset: Dataset, aggregate: str) -> dict[str, str | None]:
    """Every method for this aggregate, ours first, with why it cannot take the data, or None."""
    on_a_line = dataset.X.shape[1] == 1 and dataset.metric in NORMS
    ours = {
        entry.name: entry.refusal(n_points=dataset.n_points, one_dimensional=on_a_line)
        for entry in registry.ALGORITHMS
        if aggregate in entry.aggregates
    }
    return ours | {name: baselines.refusal(method, dataset) for name, method in BASELINES.items()}


class Bench:
    """Runs methods on one data set, and remembers recent clusterings and each linkage tree."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._trees: dict[str, tuple[Floats, float]] = {}
        self._fits: OrderedDict[tuple[object, ...], Fit] = OrderedDict()
        self._capacity = min(_MOST_FITS_KEPT, _MOST_LABELS_KEPT // dataset.n_points + 1)
        # Work that was told to stop may still be finishing beside the work that replaced it.
        self._lock = threading.Lock()

    def compare(
        self, methods: Sequence[str], terms: Terms, progress: Progress = silent
    ) -> Comparison:
        """Clusters are numbered to agree, as far as they can, with the first result's."""
        found = Comparison([], {}, {})
        reference: Ints | None = None
        for index, method in enumerate(methods):
            report = _part(progress, f"{method}, k = {terms.k}", index, len(methods))
            try:
                fit = self._fit(method, terms, report)
                codes = fit.codes
                if reference is not None and method != GIVEN:
                    codes = match(codes, reference, terms.k)
                labels = self.dataset.labels if method == GIVEN else codes
                audited = self._audit(labels, fit, terms, report)
                found.scores.append(self._score(method, fit, audited, report))
            except ValueError as error:
                found.failures[method] = str(error)
                continue
            found.clusterings[method] = audited
            if reference is None and audited.n_clusters == terms.k:
                reference = codes
        return found

    def across_k(
        self, methods: Sequence[str], terms: Terms, ks: Sequence[int], progress: Progress = silent
    ) -> Comparison:
        """Scores only. A method that fails at some k is listed with its first failure."""
        found = Comparison([], {}, {})
        for index, k in enumerate(ks):
            # The given clustering has one k, its own, so it is scored once.
            at_stake = [method for method in methods if method != GIVEN or index == 0]
            at_k = self.compare(at_stake, replace(terms, k=k), _part(progress, "", index, len(ks)))
            found.scores.extend(at_k.scores)
            for method, reason in at_k.failures.items():
                found.failures.setdefault(method, f"At k = {k}: {reason}")
        return found

    def _audit(
        self, labels: ArrayLike | None, fit: Fit, terms: Terms, progress: Progress
    ) -> AuditedClustering:
        """At the run's own alpha if it met a lower one: large data is verified only as asked."""
        met = fit.alpha if fit.status == "stable" and fit.alpha else math.inf
        audited = from_labels(
            self.dataset, labels, terms.aggregate, min(met, terms.alpha), progress
        )
        return replace(audited.judged_at(terms.alpha), baseline=fit.sizes_known)

    def _fit(self, method: str, terms: Terms, progress: Progress) -> Fit:
        progress("Clustering", 0)
        if method == GIVEN:
            codes, _ = validation.checked_labels(
                self.dataset.labels, self.dataset.n_points, "labels"
            )
            return Fit(codes, math.nan)
        if reason := refusals(self.dataset, terms.aggregate)[method]:
            raise ValueError(reason)
        aggregate = alpha = None
        if method not in BASELINES:
            aggregate = terms.aggregate
            aims = registry.find(method, aggregate).default_alpha is not None
            alpha = terms.alpha if aims and not terms.own_alpha else None
        key = (method, terms.k, terms.seed, aggregate, alpha)
        fit = self._fits.get(key)
        if fit is None and method in BASELINES:
            fit = self._fit_baseline(method, terms)
        elif fit is None:
            fit = self._fit_ours(method, terms, alpha, progress)
        with self._lock:
            self._fits[key] = fit
            self._fits.move_to_end(key)
            while len(self._fits) > self._capacity:
                self._fits.popitem(last=False)
        return fit

    def _fit_ours(self, name: str, terms: Terms, alpha: float | None, progress: Progress) -> Fit:
        run, seconds = timed(
            lambda: cluster(
                self.dataset.X,
                terms.k,
                algorithm=name,
                metric=self.dataset.metric,
                aggregate=terms.aggregate,
                alpha=alpha,
                sample_weight=self.dataset.weights,
                random_state=terms.seed,
                progress=progress,
            )
        )
        aim = run.alpha if takes_alpha(run) else None
        return Fit(run.labels, seconds, aim, run.proven, run.status, baseline_of(run))

    def _fit_baseline(self, name: str, terms: Terms) -> Fit:
        baseline, k = BASELINES[name], terms.k
        if baseline.linkage is None:
            codes, seconds = timed(lambda: baselines.k_means(self.dataset, k, terms.seed))
        else:
            if name not in self._trees:
                self._trees[name] = timed(lambda: baselines.linkage_tree(self.dataset, baseline))
            tree, growing = self._trees[name]
            codes, cutting = timed(lambda: baselines.cut(tree, k))
            seconds = growing + cutting
        if (found := len(np.unique(codes))) < k:
            raise ValueError(f"It found only {found:,} distinct clusters, and k is {k:,}.")
        return Fit(codes, seconds)

    def _score(
        self, method: str, fit: Fit, audited: AuditedClustering, progress: Progress
    ) -> Score:
        audit, by_mean = audited.audit, audited
        if audited.aggregate != "mean":
            by_mean = from_labels(self.dataset, audited.codes, "mean", audit.alpha, progress)
        return Score(
            method=method,
            k=audited.n_clusters,
            n_envious=audit.n_envious,
            envious_share=audited.envious_share,
            worst=audit.max_violation,
            worst_error=worst_error(audit) or 0.0,
            worst_bound=audit.max_violation_bound,
            potential=audit.potential,
            silhouette=mean_silhouette(by_mean),
            sizes=tuple(audited.sizes.tolist()),
            estimated=audit.estimated or by_mean.audit.estimated,
            verified_stable=audited.verified_stable,
            seconds=fit.seconds,
            run_alpha=fit.alpha,
            proven=fit.proven,
            status=fit.status,
            verdict=judge(audited, check_sizes=True),
        )


def scores_csv(scores: Sequence[Score], terms: Terms) -> bytes:
    """One row a method and k, with the terms on which it was judged."""
    table = pd.DataFrame([vars(score) for score in scores], columns=list(Score.__annotations__))
    table["sizes"] = [" ".join(map(str, score.sizes)) for score in scores]
    table["run_alpha"] = table["run_alpha"].astype(np.float64)
    table = table.drop(columns="verdict").assign(
        aggregate=terms.aggregate, judged_alpha=terms.alpha
    )
    return csv_bytes(table.assign(verdict=[score.verdict.headline for score in scores]))


def _part(progress: Progress, title: str, index: int, parts: int) -> Progress:
    """Reports on one of several equal parts. Only work that is divided further moves the bar."""

    def report(message: str, fraction: float | None) -> object:
        if title:
            return progress(f"{title}. {message}", index / parts)
        return progress(message, (index + (fraction or 0)) / parts)

    return report
