"""A measured figure beside its target."""

from typing import Literal, NamedTuple


class Row(NamedTuple):
    work: str
    value: float
    unit: str
    # How `value` must compare with `target`. A figure that is only reported has none.
    must_be: Literal["at least", "at most"]
    target: float | None
    # The raw figures behind a ratio, or anything else that a reader needs.
    detail: str = ""

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return (
            self.value >= self.target if self.must_be == "at least" else self.value <= self.target
        )

    def as_markdown(self) -> str:
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        verdict = "" if self.met else " **missed**"
        target = "" if self.target is None else f"{self.must_be} {self.target:g}"
        return f"| {self.work} | {value} {self.unit}{verdict} | {target} | {self.detail} |"


HEADER = "| work | measured | target | detail |\n|---|---|---|---|"
