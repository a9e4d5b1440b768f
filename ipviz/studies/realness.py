"""The line beside a verdict that says whether a run's clusters are real groups, or a cut.

A cut is no failure and no discovery, and the words are chosen to say both.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ipviz.choosing_k import KChoice
from ipviz.progress import Progress, silent
from ipviz.run import Run, trace_of
from ipviz.structure import Evidence, Halves, most_testable
from ipviz.studies.verdict import Verdict
from ipviz.tables.notes import listing, quote

Labels = Sequence[Any] | NDArray[Any]

TITLES = {
    "separate": "separate groups",
    "repeatable": "a repeatable cut",
    "arbitrary": "an arbitrary cut",
}
_MOST_NAMED = 5
# With more clusters, four more searches would make every result slow to appear.
_MOST_TESTED = 50


def evidence_for(run: Run, seed: int, progress: Progress = silent) -> Evidence | None:
    """Test a run's result, or return None where the test does not apply."""
    trace, k = trace_of(run), len(run.cluster_names)
    most = min(most_testable(trace.locations.space.n), _MOST_TESTED)
    if run.aggregate != "mean" or not 2 <= k <= most:
        return None
    halves = Halves(trace.locations, seed)
    labels = trace.codes_at(-1)[trace.locations.first_row]
    return halves.test(labels[halves.points], k, progress)


def with_realness(verdict: Verdict, evidence: Evidence | None, names: Labels) -> Verdict:
    if len(names) < 2:
        return verdict
    return replace(verdict, remarks=(" ".join(in_words(evidence, names)), *verdict.remarks))


def in_words(evidence: Evidence | None, names: Labels) -> tuple[str, str]:
    """A heading of a few words, and what it means. `names` are those of the clusters."""
    if evidence is None:
        why = f"The test needs the mean, at most {_MOST_TESTED} clusters, and enough rows."
        return "Whether these are real groups was not tested.", why

    def those(clusters: Sequence[int], one: str, many: str) -> str:
        named = listing([quote(names[cluster]) for cluster in clusters], _MOST_NAMED)
        return f"Cluster {named} {one}" if len(clusters) == 1 else f"Clusters {named} {many}"

    if evidence.structure == "separate":
        heading = f"{evidence.n_tested:,} separate groups:"
        text = "they come back in random halves of the rows, and gaps part them."
    elif evidence.structure == "repeatable":
        heading = "A repeatable cut:"
        text = (
            "these clusters come back in random halves of the rows, so they can serve as "
            "segments, but no clear gap was found between some of them."
        )
    else:
        heading = "An arbitrary cut:"
        shaky = those(evidence.shaky.tolist(), "is", "are")
        if len(evidence.shaky) == evidence.n_tested:
            shaky = "Every cluster is"
        text = (
            f"a usable way to divide the rows, but one of many. {shaky} shaky, coming out "
            "differently in random halves of the rows."
        )
    if len(evidence.outlying):
        text += f" {those(evidence.outlying.tolist(), 'is', 'are')} too small to test."
    if evidence.sample_size:
        text += f" This is an estimate, from a sample of {evidence.sample_size:,} points."
    return heading, text


def about_choice(choice: KChoice) -> str:
    """Why `choose_k` took its k."""
    why = {
        "separate": "the largest number of separate groups",
        "repeatable": "the repeatable cut with the best silhouette",
        "arbitrary": "the least shaky cut, as none comes back",
    }
    sample = f" (from a sample of {choice.sample_size:,})" if choice.sample_size else ""
    return f"k = {choice.k} was chosen{sample}: it gives {why[choice.structure]}."
