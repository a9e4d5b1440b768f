"""`Run`: the public face of a trace."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ipviz.arrays import Floats, total_by
from ipviz.progress import Progress, silent
from ipviz.stability.audit import audit_locations
from ipviz.stability.findings import Audit
from ipviz.stability.imbalance import Baseline, Imbalance, imbalance
from ipviz.trace import Step, Trace


@dataclass(frozen=True, eq=False)
class Run:
    """A clustering and the steps that led to it.

    Attributes
    ----------
    labels : ndarray
        The cluster of each row.
    alpha : float
        The threshold that was used.
    status : str
        ``"stable"`` when it was verified that no point is envious at `alpha`. Otherwise the
        reason: ``"cycle"``, ``"step-limit"``, ``"not-found"``, ``"impossible"``, ``"estimated"``
        or ``"limited"``.
    message : str
        The outcome in a sentence or two.
    warnings : tuple of str
        Reasons not to take the result at face value, such as a drained cluster. Empty if all is
        well. The message repeats them.
    proven : bool
        Whether a theorem promised the result in advance, at this `alpha`.
    steps : sequence of Step
    cluster_names : ndarray
        The label of each cluster: 0 to k - 1, or the names that came with ``init``.
    audit : Audit
        Computed on first use.
    """

    alpha: float
    status: str
    message: str
    proven: bool
    algorithm: str
    aggregate: str
    steps: Sequence[Step] = field(repr=False)
    cluster_names: NDArray[Any] = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    _baseline: Baseline | None = field(default=None, repr=False, kw_only=True)
    _trace: Trace = field(repr=False)
    _make_audit: Callable[[], Audit] = field(repr=False)

    @cached_property
    def labels(self) -> NDArray[Any]:
        return self.labels_at(-1)

    @cached_property
    def audit(self) -> Audit:
        return self._make_audit()

    def labels_at(self, step: int) -> NDArray[Any]:
        """The cluster of each row after `step`; negative numbers count from the end."""
        return self.cluster_names[self._trace.codes_at(step)]

    def show(self, names: Iterable[object] | None = None) -> object:
        """Show the player in a notebook. `names` has one for each row; by default, X's index."""
        from ipviz.viewer.player.notebook import NotebookPlayer

        return NotebookPlayer(self.to_html(names))

    def to_html(self, names: Iterable[object] | None = None) -> str:
        """The player as one page that works offline. It holds the rows' names and features."""
        from ipviz.viewer.player.notebook import run_html

        return run_html(self, names)

    def save(
        self,
        path: str | PathLike[str],
        *,
        steps: int | Iterable[int] | None = None,
        names: Iterable[object] | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Write a figure for slides, in the format that `path` ends in.

        Parameters
        ----------
        path : str or path
            An ``.svg`` or ``.png`` of one step, a ``.pdf`` with a page for each step, a ``.gif``,
            or the player as ``.html``.
        steps : int or sequence of int, optional
            Negative numbers count from the end. By default a picture has the last step, a GIF all
            of them, and the player opens at the first. Over 120 are thinned, with a note.
        names, progress
            As in `show` and `ipviz.audit`.
        """
        from ipviz.viewer.slides.formats import save

        save(self, Path(path), steps, names, progress or silent)


def trace_of(run: Run) -> Trace:
    """The trace behind a run, for use inside the package."""
    return run._trace


def audit_at(run: Run, step: int, progress: Progress = silent) -> Audit:
    """Like ``run.audit``, for the clustering after `step`."""
    if step in (-1, len(run.steps) - 1):
        return run.audit
    trace = trace_of(run)
    codes, names = trace.location_codes_at(step), run.cluster_names
    return audit_locations(trace.locations, codes, names, run.aggregate, run.alpha, False, progress)


def baseline_of(run: Run) -> Baseline | None:
    return run._baseline


def imbalance_of_run(run: Run, *, repair: bool, weights: Floats | None = None) -> Imbalance | None:
    """`repair` says that the run began from someone's own labels, whose sizes mean something.

    `weights` are the rows' own, as limits count them. A run keeps them only in proportion.
    """
    trace, k = trace_of(run), len(run.cluster_names)

    def sizes(step: int) -> Floats:
        if weights is None:
            return total_by(trace.location_codes_at(step), trace.locations.space.weights, k)
        return total_by(trace.codes_at(step), weights, k)

    after = sizes(-1)
    # A replay also has names for clusters that are gone by its end.
    kept = slice(None) if repair else after > 0
    found = imbalance(
        run.cluster_names[kept], after[kept], sizes(0) if repair else None, run._baseline
    )
    if found is None or weights is None:
        return found
    return found._replace(text=f"{found.text} These sizes count weight.")
