"""The views of all points at once: by cluster, by violation and by group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st

from ipviz import wording
from ipviz.app.inspect.choosing import Case
from ipviz.app.inspect.inspection import Inspection
from ipviz.app.pages import PAGES
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.progress import compute
from ipviz.figures.envy_charts import (
    envy_matrix,
    matrix_clusters,
    share_intervals,
    silhouette_plot,
    violation_histogram,
    worst_bars,
)
from ipviz.studies.audited import AuditedClustering, codes_of
from ipviz.studies.sentences import marked, percent
from ipviz.studies.summaries import Tally, by_cluster, by_group, envy_between, interval_texts
from ipviz.studies.verdict import verdict_on

_HEIGHT = 400
_MOST_BARS = 20


def clusters_view(audited: AuditedClustering) -> None:
    tally = by_cluster(audited)
    left, right = elements.columns("tally", 2)
    with left:
        if audited.audit.n_envious:
            _matrix(audited)
        else:
            elements.heading(_nobody(audited), "How near each cluster's worst-served point comes.")
            _bars(audited, tally.only(tally.sizes > 0))
    with right:
        codes = codes_of(tally.names, audited.names).tolist()
        names = [elements.cluster_name(audited, code) for code in codes]
        _tally_table("Cluster", names, tally, audited)


def _matrix(audited: AuditedClustering) -> None:
    counts = envy_between(audited)
    source, target = audited.names[list(divmod(int(counts.argmax()), len(counts)))]
    most = marked(wording.count(int(counts.max()), "point"), audited.audit.estimated)
    about = f"The largest flow: {most} of cluster {source} would rather be in cluster {target}."
    rows, columns = matrix_clusters(counts)
    if counts[np.ix_(rows, columns)].sum() < counts.sum():
        about += " Only the clusters with the most envy are shown."
    elif len(rows) * len(columns) < counts.size:
        about += " Empty rows and columns are left out."
    elements.heading("Envious points, by their cluster and the one they would choose", about)
    elements.chart(
        envy_matrix(audited),
        key="inspect-matrix",
        alt="How many points of each cluster envy each other cluster",
        height=max(_HEIGHT, 70 + 13 * len(rows)),
    )


def spread_view(audited: AuditedClustering) -> None:
    if audited.n_clusters < 2:
        st.info("With one cluster every violation is 0, and there is no silhouette.")
        return
    left, right = elements.columns("halves", 2)
    with left:
        median = marked(wording.ratio(np.median(audited.audit.violation)), audited.audit.estimated)
        elements.heading(
            "The spread of violations",
            f"Below 1, a point is nearest to its own cluster. The median is {median}.",
        )
        alt = "How many points have each violation"
        elements.chart(violation_histogram(audited), key="inspect-spread", alt=alt, height=_HEIGHT)
    with right:
        about = "s = 1 − v up to v = 1, then 1/v − 1. So envy at α = 1 is a negative silhouette."
        if audited.aggregate != "mean":
            about = (
                f"The usual one uses mean distances; this is its twin for the {audited.aggregate}."
            )
        elements.heading("The same numbers as a silhouette", about)
        alt = "Each point's silhouette, by cluster"
        elements.chart(
            silhouette_plot(audited.audit), key="inspect-silhouette", alt=alt, height=_HEIGHT
        )


def groups_view(case: Case, inspection: Inspection) -> None:
    audited, dataset = case.audited, case.audited.dataset
    columns = [name for name in dataset.category_columns if name != case.column]
    if not columns:
        elements.heading(
            "This data has no column of groups"
            + (", apart from the clustering" if case.column else ""),
            "With a column such as sex or region, this view shows whether one group is served "
            "worse than the others. Envy by cluster is under Who envies whom.",
        )
        st.page_link(PAGES["Data"][0], label="Bring a table with groups", icon=PAGES["Data"][1])
        return
    if inspection.group not in columns:
        inspection.group = dataset.group_column if dataset.group_column in columns else columns[0]
    column = str(inspection.group)
    left, right = elements.columns("tally", 2)
    with right:
        widgets.menu("Group by", columns, **widgets.field(inspection, "group"))
    groups = compute(
        "inspect-groups",
        (dataset, column),
        lambda _: dataset.categories(column),
        label="Reading the groups",
        keep=1,
    )
    if groups is None:
        return
    tally = by_group(audited, groups)
    with left:
        if audited.audit.n_envious:
            about = (
                "Lines are 95% intervals, wide for a small group. Red is worse than all points by "
                "more than chance explains."
            )
            elements.heading(f"The share that is envious, by {column}", about)
        else:
            elements.heading(_nobody(audited), "How near each group's worst-served point comes.")
        _bars(audited, tally)
    with right:
        _tally_table("Group", tally.names.tolist(), tally, audited, height=_HEIGHT - 30)


def _nobody(audited: AuditedClustering) -> str:
    verdict = verdict_on(audited.audit)
    return "Nobody envies anybody" if verdict.tone == "good" else verdict.headline


def _bars(audited: AuditedClustering, tally: Tally) -> None:
    """Shares of envious points, or worst violations if there are no such points."""
    audit, shown = audited.audit, tally.only(slice(_MOST_BARS))
    if audit.n_envious:
        figure = share_intervals(shown, audited.envious_share, estimated=audit.estimated)
    else:
        figure = worst_bars(shown, audit.alpha, estimated=audit.estimated)
    count = len(shown.names)
    height = min(_HEIGHT - 15, 40 + 60 * count)
    alt = "The share that is envious in each" if audit.n_envious else "The worst violation in each"
    elements.chart(figure, key="inspect-bars", alt=alt, height=height)
    if count < len(tally.names):
        st.caption(f"The first {count} of {len(tally.names):,}. The table has them all.")


def _tally_table(
    kind: str,
    names: Sequence[object],
    tally: Tally,
    audited: AuditedClustering,
    height: int = _HEIGHT + 45,
) -> None:
    """A table of shares. Only a group's has an interval, since it stands for others like it."""
    shares = interval_texts(tally) if kind == "Group" else [*map(percent, tally.shares)]

    def figures(size: int, envious: int, share: str, worst: float) -> list[str]:
        if size == 0:
            return ["empty", "–", "–", "–"]
        counts = (marked(figure, audited.envy_estimated) for figure in (f"{envious:,}", share))
        return [f"{size:,}", *counts, marked(wording.ratio(worst), audited.audit.estimated)]

    columns: tuple[Any, ...] = names, tally.sizes, tally.envious, shares, tally.worst
    rows = ([name, *figures(*numbers)] for name, *numbers in zip(*columns, strict=True))
    alpha = audited.audit.alpha
    envious = "Envious" if alpha == 1 else f"Over α = {wording.ratio(alpha)}"
    share = "Share, 95% interval" if kind == "Group" else "Share"
    header = (kind, "Points", envious, share, "Worst violation")
    elements.table(header, rows, test_id=f"{kind.lower()}-table", most=height)
