"""The Points view: a map, the ranking, and why the chosen point is envious or not."""

from pathlib import Path

import numpy as np
import pandas as pd
import streamlit as st

from ipviz import wording
from ipviz.app.components import component
from ipviz.app.hosts.player import projection_of
from ipviz.app.inspect.choosing import Case
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import tag
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.arrays import Floats, Ints
from ipviz.figures import palette
from ipviz.figures.envy_map import envy_map, map_caption
from ipviz.figures.projections import View
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.meaning import Pull, about_pulls, pulls
from ipviz.studies.sentences import about_point
from ipviz.studies.summaries import ranking

_MOST_RANKED = 5_000
_HEIGHT, _ROW_HEIGHT = 395, 29
_MOST_PULLS = 30
_MAP, _TABLE = "inspect-map", "inspect-ranking"


def points_view(case: Case, view: View) -> None:
    audited = case.audited
    ranked = ranking(audited, _MOST_RANKED)
    point = case.selection.point
    if point is None or point >= len(audited.codes):
        point = int(ranked[0])
    left, middle, right = elements.columns("points", 3)
    with left:
        _map(case, view, point)
    with middle:
        _table(case, ranked, point)
    with right:
        _explanation(case, point)


def _map(case: Case, view: View, point: int) -> None:
    def pick() -> None:
        if clicked := st.session_state[_MAP]["selection"]["points"]:
            case.selection.point = int(clicked[0]["customdata"])

    audited = case.audited
    picture = projection_of(audited.dataset, view, name="inspect-projection")
    elements.keep_zoom(_MAP, picture)
    elements.chart(
        envy_map(audited, picture, selected=point),
        key=_MAP,
        alt="The points by cluster, with a ring around each envious one",
        height=_HEIGHT,
        zoom=True,
        on_select=pick,
        selection_mode="points",
    )
    st.caption(as_typed(map_caption(audited, picture, point)))


def _table(case: Case, ranked: Ints, point: int) -> None:
    def pick() -> None:
        selection = st.session_state[_TABLE]["selection"]
        places = [place for place, _ in selection["cells"]] or selection["rows"]
        picked = int(ranked[places[0]]) if places else None
        # The table also reports a row that the page itself ticked, which the visitor did not pick.
        if picked != point:
            case.selection.point = picked

    audited, audit = case.audited, case.audited.audit
    about = "Click a row, or a point in the picture."
    if len(ranked) < len(audited.codes):
        about = f"The first {len(ranked):,}; the download has all. Click one."
    calm = "Closest to envy first" if audit.alpha == 1 else "Largest violation first"
    elements.heading("Most envious first" if audit.n_envious else calm, about)

    names = audited.names.astype(str)
    rivals = np.where(np.isfinite(audit.other[ranked]), names[audited.envied[ranked]], "")
    columns = {
        "Point": audited.dataset.names[ranked].tolist(),
        "Cluster": names[audited.codes[ranked]],
        "Envies" if audit.n_envious else "Next nearest": (
            np.where(audit.envious[ranked], rivals, "–") if audit.n_envious else rivals
        ),
    }
    violations = [wording.ratio(violation) for violation in audit.violation[ranked]]
    if audit.uncertainty is not None:
        errors = audit.uncertainty[ranked]
        violations = [
            f"≈ {figure} ± {error:.1g}" if error else figure
            for figure, error in zip(violations, errors, strict=True)
        ]
    rows = np.flatnonzero(ranked == point).tolist()
    st.session_state[_TABLE] = {"selection": {"rows": rows, "cells": []}}
    st.dataframe(
        pd.DataFrame(columns | {"Violation": violations}),
        key=_TABLE,
        on_select=pick,
        selection_mode=["single-row", "single-cell"],
        hide_index=True,
        height=min(_HEIGHT - 10, 38 + _ROW_HEIGHT * len(ranked)),
        row_height=_ROW_HEIGHT,
        column_config={"Violation": st.column_config.Column(alignment="right")},
        **elements.described("The points, ranked by violation"),
    )


def _explanation(case: Case, point: int) -> None:
    audited = case.audited
    distances = audited.distances_from(point)
    words = about_point(audited, point, distances)
    if audited.locations.weightless[point] or audited.n_clusters < 2:
        elements.sentence(words, "point-sentence")
        return
    own = int(audited.codes[point])
    rival = int(np.where(np.arange(len(distances)) == own, np.inf, distances).argmin())
    found = compute(
        "inspect-pulls",
        (case.key, point),
        lambda _: pulls(audited, point, rival),
        label="Comparing the features",
    )
    if found and audited.audit.violation[point] > 1:
        words += f" {about_pulls(found, audited.names[rival])}"
    if audited.audit.estimated:
        words += " This point is measured exactly."
    elements.sentence(words, "point-sentence")
    _distance_bars(audited, own, distances)
    if found:
        _pulls_table(audited, point, rival, found)


def _distance_bars(audited: AuditedClustering, own: int, distances: Floats) -> None:
    data = {
        "distances": [value if np.isfinite(value) else None for value in distances.tolist()],
        "own": own,
        "clusters": palette.cluster_styles(audited.names),
        "aggregate": audited.aggregate,
        "alpha": audited.audit.alpha,
    }
    mount = component("distances", Path(__file__).parent / "js/distances.js")
    mount(data=data, key="inspect-distances")


def _pulls_table(audited: AuditedClustering, point: int, rival: int, found: list[Pull]) -> None:
    """The point's row beside both clusters. A bar leans to the cluster that its feature favours."""
    own = int(audited.codes[point])
    strongest = max(abs(pull.strength) for pull in found) or 1

    def bar(pull: Pull) -> object:
        code, side = (rival, "left") if pull.strength > 0 else (own, "right")
        style = f"{side}: 50%; width: {50 * abs(pull.strength) / strongest:.0f}%; "
        inside = tag("i", style=f"{style}background: {palette.colour(code)}")
        words = f"towards cluster {audited.names[code]}"
        return tag("span", inside, class_="ipviz-pull", role="img", aria_label=words, title=words)

    home, away = (elements.cluster_name(audited, code, "Cluster ") for code in (own, rival))
    rows = ([p.column, tag("b", p.value), p.own, bar(p), p.other] for p in found[:_MOST_PULLS])
    header = ("Feature", "Its value", home, "Pull", away)
    bars = min(5, audited.n_clusters)
    elements.table(header, rows, test_id="pulls", most=_HEIGHT - 115 - 22 * bars)
    of_many = (
        f"The {_MOST_PULLS} of {len(found):,} that pull most. " if len(found) > _MOST_PULLS else ""
    )
    st.caption(f"{of_many}A cluster's value is its mean, or the share with the same category.")
