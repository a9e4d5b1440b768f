"""What the registry knows about an algorithm, and what its search hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ipviz.search.problem import Problem
from ipviz.search.starts import STARTS
from ipviz.stability.aggregates import AGGREGATES
from ipviz.stability.imbalance import Baseline
from ipviz.stability.table import EnvyTable


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """One algorithm, for the aggregates that share its pseudocode and guarantee."""

    name: str
    aggregates: tuple[str, ...]
    title: str
    summary: str
    guarantee: str
    # Line key -> text, indented by leading spaces. Each step names the line that made it.
    pseudocode: Mapping[str, str]
    search: Callable[[Problem], Outcome]
    # The threshold for a total weight n. None: the algorithm reports its own and takes no alpha.
    default_alpha: Callable[[float], float] | None
    # Whether the guarantee is a theorem for every alpha from the default up. It is claimed only
    # where the distances obey the triangle inequality.
    proven: bool
    # None if the algorithm builds its clustering from nothing.
    default_init: str | None
    # Whether an algorithm with no default start can still go on from a given one.
    optional_init: bool = False
    potential_name: str = "Potential"
    max_points: int | None = None
    needs_one_dimension: bool = False

    def __post_init__(self) -> None:
        if not self.aggregates or not set(self.aggregates) <= set(AGGREGATES):
            raise TypeError(f"The aggregates of {self.name!r} must be some of {AGGREGATES}.")
        if self.default_init not in (None, *STARTS):
            raise TypeError(f"The default_init of {self.name!r} is not one of {tuple(STARTS)}.")

    @property
    def takes_init(self) -> bool:
        return self.default_init is not None or self.optional_init

    def refusal(self, *, n_points: int, one_dimensional: bool) -> str | None:
        """Why this algorithm cannot take such data, or None if it can."""
        if self.needs_one_dimension and not one_dimensional:
            return (
                f"'{self.name}' needs points on a line: one feature, with the euclidean, manhattan "
                "or chebyshev metric. Choose one feature, or use 'auto'."
            )
        if self.max_points is not None and n_points > self.max_points:
            return (
                f"'{self.name}' takes at most {self.max_points:,} distinct points here, and the "
                f"data has {n_points:,}. Use a sample of the rows, or 'auto' or 'fast' with the "
                "mean aggregate."
            )
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """How a search ended. The result is the end of its trace, and is verified by the caller."""

    # The status, should the result turn out not to be stable.
    ending: str = "not-found"
    # The final table, which saves measuring again if it has not drifted.
    table: EnvyTable | None = None
    # Verify by bounds and spot checks, rather than by measuring every pair.
    verify_by_bounds: bool = False
    # The threshold reached, from an algorithm that takes none. None: the worst violation found.
    alpha: float | None = None
    # Added to the run's message.
    note: str = ""
    # The algorithm that did the work, if it was handed on.
    method: Algorithm | None = None
    # What the result's sizes are judged against, if the search knows more than its start shows.
    baseline: Baseline | None = None
    exhibits: Mapping[str, Any] = field(default_factory=dict)
