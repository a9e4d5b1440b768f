"""The Scale view: a benchmark that the visitor runs on this server."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from ipviz import wording
from ipviz.app.hosts.downloads import download_with_icon
from ipviz.app.state.store import kept
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.app.widgets.progress import compute
from ipviz.figures import palette
from ipviz.figures.comparison import across_n
from ipviz.studies.scale import (
    METHODS,
    MOST_FOR_MERGE_SPLIT,
    REPEATED_BELOW_SECONDS,
    REPEATS,
    SIZES,
    Measurement,
    benchmark,
    growth,
)
from ipviz.tables import csv_bytes

_HEADER = (
    "Method",
    "Largest n",
    "Time",
    "Distances a point",
    "Time grows as",
    "Distances grow as",
    "Result",
)
_HOW = f"""
- **Data:** k overlapping Gaussian blobs. `merge-split` stops at {MOST_FOR_MERGE_SPLIT:,} points.
- **Thresholds:** ours run at their proven α, which such data meets with few moves or none, so most
  of their work is to establish that. Points may still be envious at α = 1. k-means (scikit-learn,
  one start) does not look at envy.
- **Time:** on this server, without compilation; the best of {REPEATS} where a run takes under
  {REPEATED_BELOW_SECONDS:g} s. Growth is fitted to the last three sizes.
- **Our distances** between points are counted as they are measured. The nk distances to centroids
  in the last check by `fast` are not among them.
- **k-means' distances** are worked out, as it has no counter: nk for each iteration that it
  reports, plus n(1 + (k − 1)(2 + ⌊ln k⌋)) for k-means++.
"""


@dataclass
class Trial:
    """The controls, and what was asked for at the last press of the button."""

    largest: int = 50_000
    k: int = 10
    dimensions: int = 10
    asked: tuple[int, int, int] | None = None
    presses: int = 0

    def start(self) -> None:
        self.asked, self.presses = (self.largest, self.k, self.dimensions), self.presses + 1


def scale_view() -> None:
    trial = kept("ipviz-trial", Trial)
    with (row := elements.control_row("scale")):
        st.selectbox(
            "Points, up to",
            SIZES[2:],
            format_func="{:,}".format,
            width=150,
            **widgets.field(trial, "largest"),
        )
        st.number_input("Clusters, k", 2, 30, width=128, **widgets.field(trial, "k"))
        st.number_input("Dimensions", 1, 20, width=128, **widgets.field(trial, "dimensions"))
        st.button(
            "Run the benchmark", type="primary", icon=":material/timer:", on_click=trial.start
        )
    if trial.asked is None:
        st.subheader("How does the work grow with the number of points?", anchor=False)
        st.markdown(
            "`merge-split` measures every pair of points, so ten times the points should cost it a "
            "hundred times the work. `fast` samples its averages and, like k-means, should cost "
            "only about ten times as much. Run the benchmark to see whether that holds here.",
            width=820,
        )
    else:
        largest, k, dimensions = trial.asked
        found = compute(
            "compare-scale",
            trial.presses,
            partial(benchmark, [n for n in SIZES if n <= largest], k, dimensions),
            label="The benchmark",
            keep=1,
        )
        if found is not None:
            with row:
                download_with_icon(
                    "Download", partial(_csv, found, k, dimensions), "ipviz-scale.csv"
                )
            _results(found, f"k = {k}, {wording.count(dimensions, 'dimension')}")
    with st.expander("How it is measured", expanded=trial.asked is None, width=820):
        st.markdown(_HOW)


def _results(found: list[Measurement], setting: str) -> None:
    titles = {"seconds": "Time", "evaluations": "Distance evaluations"}
    for place, (measure, title) in zip(elements.columns("halves", 2), titles.items(), strict=True):
        with place:
            elements.heading(f"{title} ({setting})")
            alt = f"{title} against the number of points, on log axes"
            elements.chart(across_n(found, measure), key=f"scale-{measure}", alt=alt, height=350)
    elements.table(_HEADER, (_summary(found, method) for method in METHODS), test_id="scale")


def _summary(found: list[Measurement], method: str) -> list[object]:
    # Growth is read from the largest sizes, where fixed costs matter least.
    own = [measurement for measurement in found if measurement.method == method][-3:]
    sizes, last = [measurement.n for measurement in own], own[-1]
    exponents = (
        growth(sizes, [measurement.seconds for measurement in own]),
        growth(sizes, [measurement.evaluations for measurement in own]),
    )
    if last.alpha is None:
        result = f"{wording.count(last.steps, 'iteration')}; envy not checked"
    else:
        ending = "meets" if last.status == "stable" else "not verified at"
        result = f"{wording.count(last.steps, 'change')}; {ending} α = {wording.number(last.alpha)}"
    return [
        tag("span", elements.dot(palette.colour(METHODS.index(method))), method),
        f"{last.n:,}",
        f"{wording.number(last.seconds)} s",
        wording.number(last.evaluations / last.n),
        *(tag("span", "≈ n", tag("sup", f"{exponent:.1f}")) for exponent in exponents),
        result,
    ]


def _csv(found: list[Measurement], k: int, dimensions: int) -> bytes:
    return csv_bytes(pd.DataFrame(found).assign(k=k, dimensions=dimensions))
