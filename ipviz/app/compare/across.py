"""Every method at every k, as four charts."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz import wording
from ipviz.app.compare.contest import Lineup
from ipviz.app.compare.notes import absentees, show_doubts_of_results, terms_of
from ipviz.app.hosts.downloads import download_with_icon
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.figures import palette
from ipviz.figures.comparison import MEASURES, across_k
from ipviz.studies.comparison import Bench, scores_csv
from ipviz.tables.results.run_files import file_stem

# In the order of `palette.SHAPES`.
_GLYPHS = "●■▲◆▼✚★"


def across_view(state: AppState, bench: Bench, lineup: Lineup, row: DeltaGenerator) -> None:
    terms = lineup.terms
    found = compute(
        "compare-across-k",
        (bench, lineup.methods, terms),
        partial(bench.across_k, lineup.methods, terms, range(2, terms.k + 1)),
        label="Comparing across k",
    )
    if found is None:
        return
    if scores := found.scores:
        with row:
            name = f"{file_stem(bench.dataset.title)}-across-k.csv"
            download_with_icon("Download", partial(scores_csv, scores, terms), name)
        show_doubts_of_results(state, bench.dataset, scores)
        _key(lineup)
        estimated = ", estimated" if any(score.estimated for score in scores) else ""
        places = elements.columns("halves", 4)
        for place, (measure, title) in zip(places, MEASURES.items(), strict=True):
            with place:
                better = "higher" if measure == "silhouette" else "lower"
                if measure == "envious_share" and terms.alpha != 1:
                    title += f" at α = {wording.ratio(terms.alpha)}"
                elements.heading(f"{title}{estimated} ({better} is better)")
                elements.chart(
                    across_k(scores, measure, lineup.offered, terms.alpha),
                    key=f"compare-{measure}",
                    alt=f"{title} against k, for each method",
                    height=205,
                )
        reading = "Our lines are solid and may lie on one another. A gap is an infinite value."
        st.caption(as_typed(f"{terms_of(bench.dataset, lineup, scores)} {reading}"))
    absentees(lineup, found.failures)


def _key(lineup: Lineup) -> None:
    """One legend for the four charts."""
    entries = (
        tag(
            "span",
            tag("span", _GLYPHS[style % len(_GLYPHS)], style=f"color: {palette.colour(style)}"),
            method,
        )
        for style, method in enumerate(lineup.offered)
        if method in lineup.methods
    )
    st.html(tag("p", *entries, class_="ipviz-key"))
