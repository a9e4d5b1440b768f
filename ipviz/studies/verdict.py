"""The verdict on a clustering: its envy in words, what it was measured on, and its warnings.

The pages, the player, the command and the report call a `judge` function and only render its
result. Each ends in `_with_data`, so a warning or a sentence that is added there shows everywhere.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ipviz import wording
from ipviz.run import Run, imbalance_of_run, trace_of
from ipviz.stability.envy import threshold
from ipviz.stability.findings import Audit, rows_of
from ipviz.stability.imbalance import Imbalance, imbalance
from ipviz.studies.audited import AuditedClustering, judging_alpha, same_clusters
from ipviz.studies.sentences import MEASURES, about_distances, rests_on
from ipviz.tables import Dataset, reading_warnings
from ipviz.tables.notes import Note, Remedy

# Only "good" may be shown in green or with a tick: it is certain that nobody is envious at α = 1.
Tone = Literal["good", "neutral", "bad"]

ONE_CLUSTER = "One cluster, so no envy"
_WHY_ENVY_REMAINS = {
    "cycle": "The search went round in circles.",
    "step-limit": "The search reached its step limit.",
    "not-found": "The search found no stable clustering, though one may exist.",
    "impossible": "Every clustering was tried, and all have envy.",
    "limited": "The search found no way to remove all envy within the limits.",
}


@dataclass(frozen=True)
class Verdict:
    """All that is said about a clustering, in plain text.

    Attributes
    ----------
    envy_tone : Tone
        What the envy alone deserves. Show `tone`, which also heeds the warnings.
    headline, detail : str
        The headline is true and complete without the detail.
    alpha, aggregate
        The rule by which pictures and files mark points as envious.
    measured_on : str
        The metric, features, scaling and weights behind the distances.
    remarks : tuple of str
        Sentences that stand with the headline wherever it is shown, such as what it rests on.
    warnings : tuple of Note
        Each has its remedy, if one is known. That of a lopsided result holds an `Imbalance`.
    """

    envy_tone: Tone
    headline: str
    detail: str
    alpha: float
    aggregate: str
    measured_on: str = ""
    remarks: tuple[str, ...] = ()
    warnings: tuple[Note, ...] = ()

    @property
    def doubts(self) -> tuple[Note, ...]:
        """The warnings that the data may have been misread."""
        return tuple(warning for warning in self.warnings if warning.doubt)

    @property
    def tone(self) -> Tone:
        """A doubt withholds the tick, which would vouch for data that may have been misread."""
        return "neutral" if self.doubts and self.envy_tone == "good" else self.envy_tone

    @property
    def imbalance(self) -> Imbalance | None:
        """The limits on size that a warning offers, if any does."""
        offers = (warning.remedy.value for warning in self.warnings if warning.remedy)
        return next((offer for offer in offers if isinstance(offer, Imbalance)), None)


def judge_labels(
    dataset: Dataset, labels: ArrayLike, audit: Audit, lopsided: Imbalance | None = None
) -> Verdict:
    """Give the verdict on labels that come without a run."""
    warnings = [Note(lopsided.text, warning=True)] if lopsided else []
    return _with_data(verdict_on(audit), dataset, labels, warnings)


def judge(
    audited: AuditedClustering, *, check_sizes: bool, before: AuditedClustering | None = None
) -> Verdict:
    """Give the verdict on an audited clustering. `before` is the one that it repairs, if any.

    `check_sizes` warns of a lopsided clustering, which is no news to the person who made it.
    """
    start = None if before is None else before.weighed_sizes
    lopsided = (
        imbalance(audited.names, audited.weighed_sizes, start, audited.baseline)
        if check_sizes
        else None
    )
    return judge_labels(audited.dataset, audited.codes, audited.audit, lopsided)


def judge_run(
    dataset: Dataset, run: Run, *, audit: Audit | None = None, repair: bool | None = None
) -> Verdict:
    """Give the verdict on a run's result. Pass an `audit` to judge it by another α or aggregate.

    `repair` says whether the run began from someone's own labels. By default that is worked out.
    """
    auto, warnings = run.algorithm == "auto", []
    if repair is None:
        # The start of a made-up example is there to be undone, and its sizes mean nothing.
        given = dataset.labels if auto or dataset.row_word == "Row" else None
        repair = given is not None and same_clusters(run.labels_at(0), given)
    if lopsided := imbalance_of_run(run, repair=repair, weights=dataset.weights):
        # Only `auto` takes limits on size, and only with the mean.
        label = lopsided.remedy if auto else f"{lopsided.remedy}, with Auto"
        remedy = Remedy(label, "sizes", lopsided) if run.aggregate == "mean" else None
        warnings.append(Note(lopsided.text, warning=True, remedy=remedy))
        if lopsided.alpha:
            warnings.append(_looser(lopsided.alpha))
    verdict = verdict_on_run(run) if audit is None else verdict_on(audit)
    return _with_data(verdict, dataset, run.labels, warnings)


def _looser(alpha: float) -> Note:
    """Offer the larger α at which the search has already seen a more even result."""
    at = f"α = {wording.ratio(alpha)}"
    text = f"Allowing slight envy, with {at}, gives more even clusters too."
    return Note(text, option="alpha", remedy=Remedy(f"Search at {at}", "alpha", alpha))


def _with_data(
    verdict: Verdict, dataset: Dataset, labels: ArrayLike, of_result: list[Note]
) -> Verdict:
    """Add what only the data can tell: how it was measured, and whether it was misread."""
    warnings = (*reading_warnings(dataset, labels), *of_result)
    # Points that were generated or drawn have no columns to choose wrongly.
    remarks = (rests_on(dataset),) if dataset.row_word == "Row" else ()
    return replace(
        verdict, measured_on=about_distances(dataset), remarks=remarks, warnings=warnings
    )


def verdict_on(audit: Audit) -> Verdict:
    """Judge the envy alone, for points that have no data set, such as a drawing's."""
    return Verdict(*_envy_in_words(audit), audit.alpha, rows_of(audit).aggregate)


def verdict_on_run(run: Run) -> Verdict:
    """Judge the envy alone in a run's result, and say why the search left any."""
    audit = run.audit
    if run.status == "stable":
        # The search has verified this, even where the audit only samples.
        audit = replace(audit, max_violation_bound=min(audit.max_violation_bound, run.alpha))
    verdict, why = verdict_on(audit), _WHY_ENVY_REMAINS.get(run.status, "")
    detail = f"{why} {verdict.detail} {trace_of(run).note}".strip()
    return replace(verdict, detail=detail, alpha=judging_alpha(run))


def state_on_the_way(
    n: int, envious: int, envious_at_1: int, alpha: float, aggregate: str, *, estimated: bool
) -> str:
    """How things stand at a step before the last. It was not verified, so it is never good."""
    about, by = "about " if estimated else "", _by(aggregate)
    if envious and alpha > 1:
        words = f"{about}{_share(envious, n)}{by} at α = {wording.ratio(alpha)}"
    elif envious_at_1:
        words = f"{about}{_share(envious_at_1, n)}{by}{' at α = 1' if alpha > 1 else ''}"
    else:
        words = "no envy is in sight" if estimated else "no point is envious"
        words += f"{by}, but the run goes on"
    return words[0].upper() + words[1:]


def aside_on_the_mean(by_mean: Audit) -> str:
    """Count the envy by the mean, since a verdict by another aggregate is easily taken for that."""
    if not by_mean.n_envious:
        return ""
    return f"On average, which is the usual aggregate, {_envious(by_mean, 1)}."


def envious_at(audit: Audit, alpha: float) -> int:
    return int((audit.violation > threshold(alpha)).sum())


def envious_range(audit: Audit) -> tuple[int, int]:
    """How many points are envious if every estimate is two standard errors too high, or too low."""
    margin = 0 if audit.uncertainty is None else 2 * audit.uncertainty
    limit = threshold(audit.alpha)
    low, high = audit.violation - margin > limit, audit.violation + margin > limit
    return int(low.sum()), int(high.sum())


def _envy_in_words(audit: Audit) -> tuple[Tone, str, str]:
    """Return the tone, the headline and the detail."""
    rows, n = rows_of(audit), len(audit.violation)
    if np.isinf(audit.other[~np.isnan(audit.other)]).all():
        detail = "There is no other cluster that a point could prefer."
        return ("neutral", ONE_CLUSTER, detail)
    if rows.alone.all():
        detail = "A point with no company is at distance 0 from its cluster, whatever the data."
        return ("neutral", "Every point is alone in its cluster, so no envy", detail)
    measure, by = MEASURES[rows.aggregate], _by(rows.aggregate)
    at_alpha = f"at α = {wording.ratio(audit.alpha)}"
    worst = audit.max_violation_bound
    if worst <= threshold(min(audit.alpha, 1)):
        how = "A certain bound proves" if audit.estimated else "An exact check shows"
        return (
            "good",
            f"Stable: no point is envious{by}",
            f"{how} that none of the {n:,} points is, {measure}, nearer to another cluster than "
            "to its own.",
        )
    if worst <= threshold(audit.alpha):
        return (
            "neutral",
            f"Meets α = {wording.ratio(audit.alpha)}, but {_envious(audit, 1)}{by} at α = 1",
            f"No point is, {measure}, over {wording.ratio(audit.alpha)} times as far from its own "
            "cluster as from another. Only α = 1 means no envy at all.",
        )
    if audit.estimated:
        low, high = envious_range(audit)
        margin = f"Within two standard errors, {low:,} to {high:,}. "
        margin += "Figures marked ≈ come from samples."
        if audit.n_envious == 0:
            headline = f"No envy was found {at_alpha}, but that is not verified"
            return ("neutral", headline, margin)
        return ("bad", f"An estimated {_share(audit.n_envious, n)} {at_alpha}", margin)
    headline = f"{_share(audit.n_envious, n)}{by}"
    if audit.alpha == 1:
        detail = f"An envious point is, {measure}, farther from its own cluster than from another."
        return ("bad", headline, detail)
    return (
        "bad",
        f"{headline} {at_alpha}",
        f"They are, {measure}, over {wording.ratio(audit.alpha)} times as far from their own "
        f"cluster as from another. At α = 1, {_envious(audit, 1)}.",
    )


def _envious(audit: Audit, alpha: float) -> str:
    count = envious_at(audit, alpha)
    if audit.estimated and count == 0:
        return "some points may be envious"
    return f"{'an estimated ' if audit.estimated else ''}{_share(count, len(audit.violation))}"


def _by(aggregate: str) -> str:
    return "" if aggregate == "mean" else f" {MEASURES[aggregate]}"


def _share(count: int, n: int) -> str:
    return f"{count:,} of {n:,} points {'is' if count == 1 else 'are'} envious"
