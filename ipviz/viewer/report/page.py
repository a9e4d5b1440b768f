"""Gathering what the report says and draws. The template escapes all of it.

The scatter plots are SVG, which needs no script and prints sharply. Lists and the table of features
are cut to fit a sheet of paper.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from ipviz import __version__, wording
from ipviz.algorithms.constrained.goal import total_excess
from ipviz.distances.metrics import METRICS
from ipviz.figures import palette
from ipviz.figures.projections import Projection, project
from ipviz.studies import summaries
from ipviz.studies.audited import AuditedClustering, same_clusters
from ipviz.studies.meaning import (
    NOTABLE_GAP,
    Profile,
    Trait,
    features_of,
    moves,
    profiles,
    pulling_columns,
    pulls,
)
from ipviz.studies.sentences import MEASURES, amount, marked, percent
from ipviz.studies.verdict import Verdict, judge
from ipviz.tables import SCALINGS
from ipviz.tables.notes import listing

# Longer lists are cut, and say so: the result CSV has every row.
_MOST_ROWS, _MOST_CLUSTERS, _MOST_GROUPS, _MOST_FLOWS = 50, 30, 20, 8
_MOST_PINS = 200
# In a user's text, these would turn the rest of our sentence back to front.
_DIRECTION_OVERRIDES = dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])


class EnviousRow(NamedTuple):
    point: int
    pulled_by: str


def report_html(
    audited: AuditedClustering,
    *,
    before: AuditedClustering | None = None,
    verdict: Verdict | None = None,
    settings: Mapping[str, str] | None = None,
    pinned: Sequence[int] = (),
) -> str:
    """One self-contained page. `before` is the clustering that a repair began from.

    `verdict` may say more than the audit's own, such as why a search stopped. `settings` are
    listed after those that `audited` holds. `pinned` are the points that could not be moved.
    """
    dataset, audit = audited.dataset, audited.audit
    count = f"A random {_MOST_MARKS:,} of {dataset.n_points:,} points are drawn."
    projection = project(dataset).thinned(_MOST_MARKS, count)
    shown = [audited] if before is None else [before, audited]
    groups, largest = _groups(audited), _largest(audited)
    # The clustering that a repair began from has a section of its own.
    repaired = None if before is None else dataset.label_column
    page = _template().render(
        version=__version__,
        audited=audited,
        audit=audit,
        dataset=dataset,
        before=before,
        verdict=verdict or judge(audited, check_sizes=True, before=before),
        left_out=len(dataset.table) - dataset.n_points,
        measure=MEASURES[audited.aggregate],
        given=dataset.labels is not None and same_clusters(dataset.labels, shown[0].codes),
        pictures=[picture(each, projection) for each in shown],
        caption=projection.caption,
        axes=projection.axes,
        profiles=largest,
        traits=trait_table([profile.traits for profile in largest]),
        others=trait_table([[t for t in each.others if t.column != repaired] for each in largest]),
        pinned=[str(name) for name in dataset.names[list(pinned[:_MOST_PINS])]],
        n_pinned=len(pinned),
        envious=_envious(audited),
        groups=groups[:_MOST_GROUPS],
        n_groups=len(groups),
        settings={**_settings(audited), **(settings or {})},
        estimate=lambda figure: marked(figure, audit.estimated),
        **({} if before is None else _changes(before, audited)),
    )
    return page.translate(_DIRECTION_OVERRIDES)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": amount,
        "number": wording.number,
        "ratio": wording.ratio,
        "counted": wording.count,
        "whole": lambda count: f"{count:,}",
        "percent": percent,
        "listing": lambda items: listing([str(item) for item in items]),
    }
    environment.globals |= {
        "marked": marked,
        "palette": palette,
        "width": WIDTH,
        "notable_gap": NOTABLE_GAP,
    }
    return environment.get_template("report.html")


def _changes(before: AuditedClustering, after: AuditedClustering) -> dict[str, Any]:
    moved = before.codes != after.codes
    routes = Counter(zip(before.codes[moved].tolist(), after.codes[moved].tolist(), strict=True))
    return {
        "n_moved": int(moved.sum()),
        "newly_envious": int((after.audit.envious & ~before.audit.envious).sum()),
        "excesses": [total_excess(side.audit, after.dataset.weights) for side in (before, after)],
        "flows": [(*route, count) for route, count in routes.most_common(_MOST_FLOWS)],
        "moves": moves(before, after, _MOST_ROWS),
        "was": lambda figure: marked(figure, before.audit.estimated),
    }


def _largest(audited: AuditedClustering) -> list[Profile]:
    largest = sorted(profiles(audited), key=lambda profile: -profile.size)[:_MOST_CLUSTERS]
    return sorted(largest, key=lambda profile: profile.code)


def _envious(audited: AuditedClustering) -> list[EnviousRow]:
    features = features_of(audited.dataset)
    worst = summaries.ranking(audited, _MOST_ROWS)[: audited.audit.n_envious].tolist()
    return [
        EnviousRow(point, listing(pulling_columns(pulls(audited, point, features=features))))
        for point in worst
    ]


def _groups(audited: AuditedClustering) -> list[tuple[Any, ...]]:
    """The worst served first: name, size, envious, and an interval for the share."""
    if (column := audited.dataset.group_column) is None or not audited.audit.n_envious:
        return []
    tally = summaries.by_group(audited, audited.dataset.categories(column))
    columns = tally.names, tally.sizes, tally.envious, *tally.intervals
    return list(zip(*columns, strict=True))


def _settings(audited: AuditedClustering) -> dict[str, str]:
    dataset = audited.dataset
    settings = {"Metric": METRICS[dataset.metric].title}
    if not dataset.is_matrix:
        settings["Features"] = listing(dataset.feature_columns, 40)
    if not dataset.is_matrix and METRICS[dataset.metric].takes != "mixed":
        settings["Scaling"] = f"Features are {SCALINGS[dataset.scaling]}"
    if dataset.weights is not None:
        settings["Weights"] = "Each row counts as often as its weight says"
    settings["Aggregate"] = f"The {audited.aggregate} of the distances to a cluster's members"
    alpha = wording.ratio(audited.audit.alpha)
    settings["α"] = f"{alpha}: a point with a higher violation is envious"
    return settings


WIDTH = 640
_HEIGHTS = (200, 420)
_MARGIN = 14
_MOST_MARKS = 3_000


class Mark(NamedTuple):
    x: float
    y: float
    code: int
    envious: bool


class Picture(NamedTuple):
    height: int
    radius: float
    marks: list[Mark]


def picture(audited: AuditedClustering, projection: Projection) -> Picture:
    rows, xy = projection.rows, projection.xy
    low, span = xy.min(axis=0), np.ptp(xy, axis=0)
    room = np.array([WIDTH, _HEIGHTS[1]]) - 2 * _MARGIN
    scale = room / np.where(span > 0, span, np.inf)
    if projection.same_scale and span.all():
        scale[:] = scale.min()
    height = round(max(_HEIGHTS[0], span[1] * scale[1] + 2 * _MARGIN))
    places = ((xy - low - span / 2) * scale * [1, -1] + [WIDTH / 2, height / 2]).round(1)
    codes, envious = audited.codes[rows], audited.audit.envious[rows]
    # The envious come last, so that nothing hides them.
    order = np.argsort(envious, kind="stable")
    marks = list(map(Mark, *(column[order].tolist() for column in (*places.T, codes, envious))))
    return Picture(height, round(float(np.clip(60 / np.sqrt(len(rows)), 2, 6)), 1), marks)


_MOST_FEATURES = 25
# The characters that a line has for the clusters, and those that a cell needs besides its value.
_LINE, _PADDING = 66, 5
_MOST_COLUMNS, _LONGEST_UNBROKEN = 7, 13


class Row(NamedTuple):
    """One feature, with a cell for each cluster."""

    cells: tuple[Trait, ...]
    categorical: bool


class TraitTable(NamedTuple):
    rows: list[Row]
    # How many clusters fit side by side.
    columns: int
    # How many rows there were before the table was cut.
    total: int


def trait_table(by_cluster: list[list[Trait]]) -> TraitTable:
    rows = [Row(cells, cells[0].is_share) for cells in zip(*by_cluster, strict=True)]
    telling = sorted(range(len(rows)), key=lambda at: -max(abs(c.gap) for c in rows[at].cells))
    rows = [rows[at] for at in sorted(telling[:_MOST_FEATURES])]
    longest = max((len(cell.value) for row in rows for cell in row.cells), default=0)
    fitting = _LINE // (min(longest, _LONGEST_UNBROKEN) + _PADDING)
    return TraitTable(rows, min(fitting, _MOST_COLUMNS), len(telling))
