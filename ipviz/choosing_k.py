"""`ipviz.choose_k`: how many clusters there are, and whether they are real groups."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from ipviz import thresholds, validation
from ipviz.algorithms.auto.contest import mean_silhouette
from ipviz.distances.locations import collapse
from ipviz.progress import Progress, silent
from ipviz.structure import FEWEST_POINTS, Evidence, Halves, Structure, most_testable

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

USUAL_CANDIDATES = range(2, 11)


class Candidate(NamedTuple):
    silhouette: float
    evidence: Evidence


@dataclass(frozen=True, eq=False)
class KChoice:
    """The number of clusters that `choose_k` chose, and the evidence for each candidate.

    Attributes
    ----------
    k : int
    structure : {"separate", "repeatable", "arbitrary"}
        At `k`: the clusters come back and gaps part them; they only come back; or they do not.
    sample_size : int or None
        If the data was large, how many points were tested. All figures are then estimates.
    """

    k: int
    structure: Structure
    sample_size: int | None
    _candidates: Mapping[int, Candidate] = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """A row for each k. `agreement` and `gap` are those of the weakest cluster and pair."""
        import pandas as pd

        rows = {
            k: {
                "silhouette": silhouette,
                "agreement": evidence.agreement,
                "gap": evidence.gap,
                "structure": evidence.structure,
                "estimated": self.sample_size is not None,
            }
            for k, (silhouette, evidence) in self._candidates.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("k")

    def plot(self) -> go.Figure:
        """A Plotly figure of how well the clusters come back at each k."""
        from ipviz.figures.k_choice import notebook_figure

        return notebook_figure(self)


def choose_k(
    X: Any,
    candidates: Iterable[int] = USUAL_CANDIDATES,
    *,
    metric: str | Callable[[Any, Any], float] = "euclidean",
    sample_weight: ArrayLike | None = None,
    random_state: Any = 0,
    progress: Progress | None = None,
) -> KChoice:
    """Choose the number of clusters, and say whether they are separate groups or only a cut.

    The choice is the largest k whose clusters are separate groups. Failing that, it is the k with
    the best silhouette among those whose clusters come back, or else the k that comes nearest.

    Parameters
    ----------
    X, metric, sample_weight, progress
        As in `audit`.
    candidates : iterable of int
        The values of k to try, from 2 up to half the distinct points. The default stops short of
        10 if that would leave fewer than four points for each cluster.
    random_state : int, NumPy generator or None
        The same seed gives the same choice.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> X, _ = make_blobs(90, centers=[[0, 0], [12, 0], [0, 12]], random_state=0)
    >>> choice = choose_k(X, range(2, 6))
    >>> choice.k, choice.structure
    (3, 'separate')
    """
    rng, report = validation.checked_generator(random_state), progress or silent
    seed = random_state if isinstance(random_state, numbers.Integral) else rng.integers(1 << 31)
    data, metric, weights, _ = validation.checked_input(X, metric, sample_weight)
    locations = collapse(data, weights, metric)
    wanted = _checked_candidates(candidates, locations.space.n)
    halves, found = Halves(locations, int(seed)), {}
    for done, k in enumerate(wanted):
        found[k] = _try(k, halves, partial(report, f"Trying k = {k}", done / len(wanted)))
    best = _best(found)
    return KChoice(best, found[best].evidence.structure, halves.sample_size, found)


def _try(k: int, halves: Halves, report: Callable[[], object]) -> Candidate:
    def progress(message: str, fraction: float | None) -> None:
        """Keep the bar on this k, while still giving the caller each chance to stop."""
        report()

    report()
    table = halves.search(halves.sample, k, progress)
    return Candidate(mean_silhouette(table), halves.test(table.labels, k, progress))


def _best(found: Mapping[int, Candidate]) -> int:
    def those(structure: Structure) -> list[int]:
        return [k for k, each in found.items() if each.evidence.structure == structure]

    if separate := those("separate"):
        return max(separate, key=lambda k: (found[k].evidence.n_tested, -k))
    if repeatable := those("repeatable"):
        return max(repeatable, key=lambda k: found[k].silhouette)
    # On noise the silhouette often just rises with k.
    return max(found, key=lambda k: found[k].evidence.agreement)


def _checked_candidates(candidates: Iterable[int], n_points: int) -> list[int]:
    if not (most := min(most_testable(n_points), thresholds.MAX_CLUSTERS)):
        raise ValueError(
            f"There are too few rows to choose k: it takes {FEWEST_POINTS} distinct points, and "
            f"there are {n_points}. Give k yourself."
        )
    if candidates is USUAL_CANDIDATES:
        return [k for k in candidates if 4 * k <= n_points]
    if isinstance(candidates, str) or not isinstance(candidates, Iterable):
        raise ValueError(f"candidates must list values of k, as range(2, 11); got {candidates!r}.")
    wanted = set()
    for k in candidates:
        wanted.add(validation.checked_count(k, "Each of the candidates for k", least=2))
        if k > most:
            raise ValueError(
                f"The candidates include k = {k:,}, but {n_points:,} distinct points allow at most "
                f"{most:,}, since half of the rows must be enough for k clusters."
            )
    if not wanted:
        raise ValueError("There are no candidates for k. Give some, such as range(2, 11).")
    return sorted(wanted)
