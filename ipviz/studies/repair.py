"""Removing the envy from a clustering within limits, and the trade of envy against moves."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ipviz import wording
from ipviz.algorithms.constrained.goal import total_excess
from ipviz.job.search import run_search
from ipviz.job.settings import Limits, Settings
from ipviz.progress import Progress, silent
from ipviz.run import trace_of
from ipviz.stability.envy import threshold
from ipviz.stability.imbalance import Imbalance
from ipviz.studies.audited import AuditedClustering, codes_of
from ipviz.studies.sentences import percent
from ipviz.studies.verdict import Verdict, judge_run

# Where there are no limits, the cheaper repairs are made at these multiples of alpha.
_LENIENCIES = (1.05, 1.25, 1.02, 1.1, 1.5)
_MANY_POINTS = 5_000
_CHEAPER_REPAIRS, _CHEAPER_REPAIRS_OF_MANY = 6, 4
_MOST_REPAIRS_KEPT, _MOST_LABELS_KEPT = 24, 500_000


@dataclass(frozen=True, kw_only=True)
class RepairTerms(Limits):
    """The limits on a repair, and the α that it aims for if that is not the audit's.

    Limits apply only to the mean. The other aggregates save moves by aiming for a larger `alpha`.
    """

    alpha: float | None = None

    def settings(self, audited: AuditedClustering, seed: int) -> Settings:
        """The search that makes this repair, given data that is labelled with `audited`."""
        return Settings(
            k=audited.n_clusters,
            aggregate=audited.aggregate,
            alpha=self.alpha or audited.audit.alpha,
            start="labels",
            seed=seed,
            limits=self.for_clusters(audited.labels, audited.dataset.weights),
        )

    def in_words(self) -> list[str]:
        """A phrase for each limit that is set."""
        phrases = (
            self.max_moved is not None and f"at most {wording.count(self.max_moved, 'move')}",
            self.pinned and f"{wording.count(len(self.pinned), 'point')} pinned",
            self.keep_sizes is not None and f"sizes within {percent(self.keep_sizes)}",
            self.min_size and f"sizes of at least {self.min_size:,.10g}",
            self.max_size and f"sizes of at most {self.max_size:,.10g}",
            self.alpha and f"aiming for α = {wording.ratio(self.alpha)}",
        )
        return [str(phrase) for phrase in phrases if phrase]


@dataclass(frozen=True, eq=False)
class Repair:
    """One run of `auto`. `result` keeps the clusters in order, and is judged as the start was."""

    terms: RepairTerms
    result: AuditedClustering
    moved: int
    verdict: Verdict

    @property
    def imbalance(self) -> Imbalance | None:
        return self.verdict.imbalance

    @property
    def offer(self) -> "Offer":
        return Offer.of(self.terms, self.moved, self.result)


class Offer(NamedTuple):
    """One point of the trade: what some terms cost in moves, and the envy that they leave.

    `excess` is the sum of the violations' parts above α, which is what a limited repair lowers.
    """

    terms: RepairTerms
    moved: int
    n_envious: int
    worst: float
    excess: float
    envy_estimated: bool

    @classmethod
    def of(cls, terms: RepairTerms, moved: int, result: AuditedClustering) -> "Offer":
        audit = result.audit
        excess = total_excess(audit, result.dataset.weights)
        return cls(
            terms, moved, audit.n_envious, audit.max_violation, excess, result.envy_estimated
        )


class Repairer:
    """Repairs one clustering, and remembers the latest results."""

    def __init__(self, audited: AuditedClustering, seed: int = 0) -> None:
        self.audited, self.seed = audited, seed
        self._repairs: OrderedDict[RepairTerms, Repair] = OrderedDict()
        self._capacity = min(_MOST_REPAIRS_KEPT, _MOST_LABELS_KEPT // len(audited.codes) + 1)
        # Work that was told to stop may still be finishing beside the work that replaced it.
        self._lock = threading.Lock()

    def repair(self, terms: RepairTerms, progress: Progress = silent) -> Repair:
        found = self._repairs.get(terms) or self._search(terms, progress)
        with self._lock:
            self._repairs[terms] = found
            self._repairs.move_to_end(terms)
            while len(self._repairs) > self._capacity:
                self._repairs.popitem(last=False)
        return found

    def trade(self, terms: RepairTerms, progress: Progress = silent) -> list[Offer]:
        """Offers from no move at all to the full repair, under the pins and sizes of `terms`."""
        audit, terms = self.audited.audit, replace(terms, max_moved=None, alpha=None)
        full = self.repair(terms, progress).offer
        if takes_limits(self.audited):
            idle = replace(terms, max_moved=0)
            cheaper = [replace(terms, max_moved=budget) for budget in self._budgets(full.moved)]
        else:
            idle = replace(terms, alpha=max(1.0, min(audit.max_violation, 1e6)))
            cheaper = [replace(terms, alpha=alpha) for alpha in self._leniencies()]
        offers = [Offer.of(idle, 0, self.audited), full]
        for done, each in enumerate(cheaper):
            step = f"Repair {done + 1} of {len(cheaper)}", done / len(cheaper)
            try:
                repair = self.repair(each, lambda *_, at=step: progress(*at))
            except ValueError:
                # Too few moves to bring the sizes within their limits: there is no such offer.
                continue
            offers.append(repair.offer)
        distinct = {offer[1:]: offer for offer in reversed(offers)}
        return sorted(distinct.values(), key=lambda offer: offer.moved)

    @property
    def is_slow(self) -> bool:
        return len(self.audited.codes) > _MANY_POINTS

    @property
    def _n_cheaper(self) -> int:
        return _CHEAPER_REPAIRS_OF_MANY if self.is_slow else _CHEAPER_REPAIRS

    def _budgets(self, most: int) -> list[int]:
        """Limits on moves to try. They lie densest at the low end, where a move gains the most."""
        if most <= self._n_cheaper + 1:
            return list(range(1, most))
        least = max(1, min(self.audited.audit.n_envious, most) / 5)
        budgets = np.geomspace(least, most, self._n_cheaper + 1)[:-1]
        return sorted({round(budget) for budget in budgets.tolist()})

    def _leniencies(self) -> list[float]:
        audit = self.audited.audit
        larger = (round(audit.alpha * factor, 3) for factor in _LENIENCIES[: self._n_cheaper])
        return [alpha for alpha in larger if audit.max_violation > threshold(alpha)]

    def _search(self, terms: RepairTerms, progress: Progress) -> Repair:
        before, dataset = self.audited, self.audited.dataset
        run = run_search(
            replace(dataset, labels=before.labels),
            terms.settings(before, self.seed),
            lambda message, fraction: progress(f"Repairing. {message}", fraction),
        )
        names = before.names
        codes, envied = codes_of(run.labels, names), codes_of(run.audit.envied, names)
        result = AuditedClustering(
            dataset, before.aggregate, names, codes, envied, run.audit, trace_of(run).locations
        ).judged_at(before.audit.alpha)
        verdict = judge_run(dataset, run, audit=result.audit if terms.alpha else None, repair=True)
        moved = int(np.count_nonzero(codes != before.codes))
        return Repair(terms, result, moved, verdict)


def takes_limits(audited: AuditedClustering) -> bool:
    return audited.aggregate == "mean"
