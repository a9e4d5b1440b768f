"""The views of a comparison: pictures and a table at one k, and charts across k."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ipviz import wording
from ipviz.app.compare.contest import Lineup
from ipviz.app.hosts.downloads import download_with_icon
from ipviz.app.hosts.player import projection_of
from ipviz.app.inspect.inspection import open_in_inspect
from ipviz.app.shell import open_in_play
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.progress import compute, results_to_keep
from ipviz.app.widgets.text import as_typed
from ipviz.app.widgets.verdict import headline, show_warnings
from ipviz.distances.metrics import METRICS
from ipviz.figures import palette
from ipviz.figures.comparison import MEASURES, across_k
from ipviz.figures.envy_map import envy_map
from ipviz.figures.projections import Projection
from ipviz.job.rivals import K_MEANS, Rival, rivals_for
from ipviz.job.search import fit_settings, usual_start
from ipviz.job.settings import Settings
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.baselines import BASELINES, K_MEANS_STARTS
from ipviz.studies.comparison import GIVEN, Bench, Comparison, Score, scores_csv
from ipviz.studies.naming import renamed
from ipviz.studies.sentences import about_distances, marked, silhouette_text
from ipviz.tables import Dataset
from ipviz.tables.notes import listing, quote
from ipviz.tables.results import file_stem

_MOST_POINTS_DRAWN = 1_000
_MOST_SIZES_DRAWN = 40
_HEADER = ("Method", "Run at α", "Verdict", "Worst violation", "Potential", "Silhouette", "Sizes")
_ENDINGS = {
    "cycle": "cycled",
    "step-limit": "hit its step limit",
    "not-found": "did not get there",
    "impossible": "impossible",
    "estimated": "not verified",
}


def pictures_view(state: AppState, bench: Bench, lineup: Lineup, row: DeltaGenerator) -> None:
    if (found := _compare(state, bench, lineup, row)) is None:
        return
    picture = projection_of(bench.dataset, state.view, name="compare-projection")
    # A dozen pictures of many points each would be slow to draw, and solid with ink.
    count = f"A random {_MOST_POINTS_DRAWN:,} points are drawn; the figures are of all."
    picture = picture.thinned(_MOST_POINTS_DRAWN, count)
    with st.container(key="compare-cards", gap="xsmall"):
        for score in found.scores:
            _card(state, lineup, score, found.clusterings[score.method], picture, len(found.scores))
    rings = "A ring marks an envious point, in the colour that it envies."
    terms = _terms_of(bench.dataset, lineup, found.scores)
    st.caption(as_typed(f"{terms} {rings} {picture.caption}"))
    _absentees(lineup, found.failures)


def table_view(state: AppState, bench: Bench, lineup: Lineup, row: DeltaGenerator) -> None:
    if (found := _compare(state, bench, lineup, row)) is None:
        return
    rows = (_table_row(score, found.scores) for score in found.scores)
    elements.table((*_HEADER, "Time"), rows, test_id="comparison")
    reading = (
        "Bold marks the lowest potential and the highest silhouette; both use mean distances. Look "
        "at the sizes too: setting outliers apart is a cheap way to a small violation. Times are "
        "of one run on this server, without compilation; ours include checking the result."
    )
    st.caption(as_typed(f"{_terms_of(bench.dataset, lineup, found.scores)} {reading}"))
    st.html(elements.glossary())
    _absentees(lineup, found.failures)


def _compare(
    state: AppState, bench: Bench, lineup: Lineup, row: DeltaGenerator
) -> Comparison | None:
    found = compute(
        "compare",
        (bench, lineup.methods, lineup.terms),
        partial(bench.compare, lineup.methods, lineup.terms),
        label="Comparing",
        keep=min(2, results_to_keep(bench.dataset.n_points)),
    )
    if found is not None:
        _show_doubts_of_results(state, bench.dataset, found.scores)
        stem = file_stem(bench.dataset.title)
        with row.popover("Download", icon=":material/download:"):
            make = partial(scores_csv, found.scores, lineup.terms)
            download_with_icon("The table (CSV)", make, f"{stem}-comparison.csv", width="stretch")
            st.caption("Every row of the data, with its cluster and violation:")
            for method, audited in found.clusterings.items():
                audited = renamed(audited, state.cluster_names.of(audited.labels))
                name = f"{audited.file_stem}-{file_stem(method)}.csv"
                download_with_icon(f"{method} (CSV)", audited.csv, name, width="stretch")
    return found


def _card(
    state: AppState,
    lineup: Lineup,
    score: Score,
    audited: AuditedClustering,
    picture: Projection,
    cards: int,
) -> None:
    method = score.method
    with st.container(key=f"compare-card-{method}", border=True, gap=None, height="stretch"):
        aim = "" if score.run_alpha is None else f"run at α = {wording.ratio(score.run_alpha)}"
        if method == GIVEN:
            aim = f"k = {score.k}"
        worst = f"Worst violation {marked(wording.ratio(score.worst), score.estimated)}"
        verdict = tag("div", headline(score.verdict), title=score.verdict.detail)
        lines = tag("small", aim), tag("b", method), verdict
        # Setting a few outliers apart is a cheap way to stability, so it is said beside it.
        lopsided = " ".join(each.text for each in score.verdict.warnings if not each.doubt)
        sizes = f"Lopsided: sizes {_span(score.sizes)}"
        note = tag("div", sizes, class_="ipviz-lopsided", title=lopsided) if lopsided else ""
        st.html(tag("div", *lines, note, class_="ipviz-card-title"))
        elements.chart(
            envy_map(audited, picture, small=True),
            key=f"compare-picture-{method}",
            alt=f"The clusters that {method} found",
            height=(162 if cards > 5 else 300) - 17 * bool(lopsided),
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(worst)
            if st.button("Inspect", key=f"compare-inspect-{method}", type="tertiary"):
                open_in_inspect(audited, None if method == GIVEN else method)
            _watch_button(state, lineup, method)


def _watch_button(state: AppState, lineup: Lineup, method: str) -> None:
    """Lead to Play with two runs side by side. The linkages have no steps that it could show."""
    terms, dataset = lineup.terms, state.dataset
    if method == GIVEN or (method in BASELINES and method != K_MEANS):
        return
    alpha = None if terms.own_alpha else terms.alpha
    settings = Settings(k=terms.k, aggregate=terms.aggregate, alpha=alpha, seed=terms.seed)
    if method in ("auto", K_MEANS):
        # From its usual start, which is k-means' result, there would be little to watch.
        settings = replace(settings, start=usual_start(dataset) or "k-center")
        kinds = [K_MEANS] if method == K_MEANS else [K_MEANS, "local-search"]
    else:
        settings, kinds = replace(settings, algorithm=method), ["auto"]
    settings = fit_settings(settings, dataset)
    offered = rivals_for(dataset, settings)
    if (kind := next((each for each in kinds if each in offered), None)) is None:
        return
    about = f"Watch {settings.entry.title} beside {offered[kind]}, step by step, on Play."
    if method in ("auto", K_MEANS):
        about += " Both begin at one new start, so they may end elsewhere than here."
    if st.button("Watch", key=f"compare-watch-{method}", type="tertiary", help=about):
        recipe, construction = state.recipe, state.construction
        open_in_play(dataset, settings, recipe=recipe, construction=construction, rival=Rival(kind))


def _table_row(score: Score, scores: Sequence[Score]) -> list[object]:
    def figure(text: str, value: float, best: float) -> Markup:
        name = "b" if math.isclose(value, best) else "span"
        return tag(name, "–" if math.isnan(value) else marked(text, score.estimated))

    worst: object = wording.ratio(score.worst)
    if score.worst_bound > score.worst or score.worst_error:
        estimate, certain = elements.worst_with_error(
            score.worst, score.worst_error, score.worst_bound
        )
        worst = tag("span", estimate, " ", tag("small", certain))
    return [
        score.method,
        _aim(score),
        headline(score.verdict),
        worst,
        figure(wording.number(score.potential), score.potential, min(s.potential for s in scores)),
        figure(
            silhouette_text(score.silhouette), score.silhouette, max(s.silhouette for s in scores)
        ),
        _sizes(score.sizes),
        _time(score.seconds),
    ]


def _time(seconds: float) -> str:
    if math.isnan(seconds):
        return "–"
    return f"{wording.number(1000 * seconds)} ms" if seconds < 1 else f"{seconds:.1f} s"


def _aim(score: Score) -> Markup:
    if score.run_alpha is None:
        return tag("small", "takes none")
    how = _ENDINGS.get(score.status) or ("with a guarantee" if score.proven else "no guarantee")
    return tag("span", wording.ratio(score.run_alpha), " ", tag("small", f"({how})"))


def _span(sizes: Sequence[int]) -> str:
    return f"{min(sizes):,} to {max(sizes):,}" if min(sizes) < max(sizes) else f"{sizes[0]:,} each"


def _sizes(sizes: Sequence[int]) -> Markup:
    span = _span(sizes)
    if len(sizes) > _MOST_SIZES_DRAWN:
        return tag("span", span)
    shares = (
        tag("i", style=f"flex: {size} 1 0; background: {palette.colour(code)}")
        for code, size in enumerate(sizes)
    )
    listed = ", ".join(map(str, sizes))
    return tag("span", span, tag("span", *shares, class_="ipviz-sizes", title=listed))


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
        _show_doubts_of_results(state, bench.dataset, scores)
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
        st.caption(as_typed(f"{_terms_of(bench.dataset, lineup, scores)} {reading}"))
    _absentees(lineup, found.failures)


def _key(lineup: Lineup) -> None:
    """One legend for the four charts."""
    entries = (
        tag(
            "span",
            tag(
                "span", _GLYPHS[style % len(_GLYPHS)], style=f"color: {palette.LINE_COLOURS[style]}"
            ),
            method,
        )
        for style, method in enumerate(lineup.offered)
        if method in lineup.methods
    )
    st.html(tag("p", *entries, class_="ipviz-key"))


def _terms_of(dataset: Dataset, lineup: Lineup, scores: Sequence[Score]) -> str:
    terms = lineup.terms
    aim = "their own α" if terms.own_alpha else "that α"
    words = [
        f"All are judged at α = {wording.ratio(terms.alpha)}, by {terms.aggregate} distance. Our "
        f"searches aim for {aim}; k-means (best of {K_MEANS_STARTS} starts) and the linkages do "
        "not aim for stability.",
        about_distances(dataset),
    ]
    if GIVEN in lineup.methods:
        words.append(f"{GIVEN} is the column {quote(dataset.label_column)}, whatever k is.")
    elif dataset.likely_labels and not dataset.label_column and dataset.row_word == "Row":
        words.append("To include a clustering of your own, choose its column on the Data page.")
    straight = [name for name in lineup.methods if name in BASELINES and BASELINES[name].euclidean]
    if straight and dataset.metric != "euclidean":
        word = METRICS[dataset.metric].word
        words.append(f"Run with the Euclidean metric, but judged by {word}: {listing(straight)}.")
    if any(score.estimated for score in scores):
        words.append("Figures marked ≈ are estimates from sampled distances.")
    return " ".join(words)


def _show_doubts_of_results(state: AppState, dataset: Dataset, scores: Sequence[Score]) -> None:
    """Say what the verdicts rest on, and show the doubts that only a result reveals."""
    found = {doubt.text: doubt for score in scores for doubt in score.verdict.doubts}
    new = [doubt for doubt in found.values() if doubt not in dataset.notes]
    if remarks := dict.fromkeys(remark for score in scores for remark in score.verdict.remarks):
        st.caption(as_typed(" ".join(remarks)))
    show_warnings(state, dataset, new, key="result-doubt")


def _absentees(lineup: Lineup, failures: Mapping[str, str]) -> None:
    for reason in dict.fromkeys(failures.values()):
        failed = listing([method for method in failures if failures[method] == reason], most=20)
        st.warning(f"**{as_typed(failed)}** failed. {as_typed(reason)}", icon=":material/block:")
    if lineup.refused:
        names = ", ".join(lineup.refused)
        with st.expander(as_typed(f"Cannot take this data: {names}"), type="compact"):
            for method, reason in lineup.refused.items():
                st.markdown(f"**{as_typed(method)}**: {as_typed(reason)}")
