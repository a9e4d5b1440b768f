"""What a command found, from which its summary, its JSON and its report are all made."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz import Audit, Run, wording
from ipviz.arrays import Ints
from ipviz.run import trace_of
from ipviz.studies.audited import AuditedClustering, from_labels, from_run, judged_at
from ipviz.studies.verdict import Verdict, judge_labels, judge_run
from ipviz.tables import Dataset
from ipviz.tables.results.result_csv import result_table

_WORST_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Result:
    """An audit has no `run`. `limits` are the run's, in words; `before`, a repair's start."""

    dataset: Dataset
    labels: NDArray[Any]
    audit: Audit
    run: Run | None = None
    limits: Sequence[str] = ()
    before: AuditedClustering | None = None

    @property
    def previous(self) -> NDArray[Any] | None:
        """The labels that a repair began from."""
        return None if self.run is None else self.dataset.labels

    @property
    def n_moved(self) -> int:
        return int((self.labels != self.previous).sum())

    @cached_property
    def verdict(self) -> Verdict:
        if self.run is None:
            return judge_labels(self.dataset, self.labels, self.audit)
        return judge_run(self.dataset, self.run, repair=self.previous is not None)

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = pd.Series(self.labels).value_counts().sort_index()
        return {str(label): int(size) for label, size in sizes.items()}

    @property
    def most_envious(self) -> Ints:
        order = np.argsort(-self.audit.violation, kind="stable")
        return order[: min(_WORST_SHOWN, self.audit.n_envious)]

    @property
    def worst_error(self) -> float | None:
        """The standard error of the worst violation, if that is an estimate."""
        errors = self.audit.uncertainty
        return None if errors is None else float(errors[self.audit.violation.argmax()])

    @cached_property
    def groups(self) -> dict[str, dict[str, int]]:
        """The groups with the largest share of envious points come first."""
        if (column := self.dataset.group_column) is None:
            return {}
        groups = pd.Series(self.audit.envious).groupby(self.dataset.categories(column))
        counts = groups.agg(["mean", "size", "sum"])
        counts = counts.sort_values("mean", ascending=False, kind="stable")
        return {
            str(name): {"n_points": int(size), "n_envious": int(envious)}
            for name, _, size, envious in counts.itertuples()
        }

    def table(self) -> tuple[pd.DataFrame, list[str]]:
        """The cells and the header of the result CSV."""
        audit = judged_at(self.audit, self.verdict.alpha)
        return result_table(self.dataset, self.labels, audit, self.previous)

    def report(self, seed: int) -> str:
        # Imported here because few commands need the figures and the templates.
        from ipviz.viewer.report.page import report_html

        dataset, run, rule = self.dataset, self.run, (self.verdict.aggregate, self.verdict.alpha)
        if run is None:
            return report_html(from_labels(dataset, self.labels, *rule, audit=self.audit))
        steps = wording.count(len(run.steps) - 1, "step")
        settings = {"Algorithm": f"{trace_of(run).script.title}: {steps}, from seed {seed}"}
        if self.limits:
            settings["Limits"] = "; ".join(self.limits)
        return report_html(
            from_run(dataset, run, -1, *rule),
            before=self.before and self.before.judged_at(self.verdict.alpha),
            verdict=self.verdict,
            settings=settings,
        )
