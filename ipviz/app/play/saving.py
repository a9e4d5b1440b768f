"""The Download menu: results, steps, a replay, figures and a link. Each is made when asked for."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from ipviz.app.hosts.downloads import download, download_with_progress
from ipviz.app.hosts.player import Shown
from ipviz.app.state import links
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets.header import link_with_copy
from ipviz.app.widgets.text import as_typed
from ipviz.progress import Progress
from ipviz.studies.audited import clustering_csv, result_stem
from ipviz.tables.results import file_stem, steps_csv
from ipviz.viewer.player.replay import replay_html
from ipviz.viewer.slides.formats import MOST_FRAMES, Steps, figure_file, select


def save_menu(state: AppState, shown: Shown) -> None:
    dataset, run, step = shown.dataset, shown.run, shown.own_step
    verdict = shown.recording.verdict
    title = f"{file_stem(dataset.title)} {run.algorithm}"
    stem = result_stem(title, run.labels, verdict.aggregate, verdict.alpha)
    search = state.result.settings if state.result and state.result.run is run else None
    with st.popover("Download", icon=":material/download:"), st.container(gap="xsmall", width=340):
        st.caption(as_typed(" ".join([f"Result: {verdict.headline}.", *verdict.remarks])))
        for warning in verdict.warnings:
            st.warning(as_typed(warning.text))
        download(
            "Final clustering (CSV)",
            partial(clustering_csv, dataset, run, -1, search),
            f"{stem}-clusters.csv",
            width="stretch",
        )
        download(
            f"Clustering at step {step:,} (CSV)",
            partial(clustering_csv, dataset, run, step, search),
            f"{stem}-step-{step}.csv",
            key="Clustering at step",
            width="stretch",
        )
        download(
            "Steps (CSV)",
            partial(steps_csv, dataset, run, shown.recording.timeline),
            f"{stem}-steps.csv",
            width="stretch",
        )
        download(
            "Download replay (HTML)",
            partial(replay_html, shown.recording, shown.step, shown.point),
            f"{stem}-replay.html",
            width="stretch",
        )
        st.caption(
            "A clustering has every row, with its cluster and violation. The replay is this player "
            "in one offline file, and holds the points' names and features.",
        )
        _figures(shown, stem)
        if state.linkable:
            st.caption("This link, like the address bar, opens the same picture:")
            address = f"{st.context.url or ''}?{urlencode(links.to_query(state))}"
            link_with_copy(address, "play")
        else:
            st.caption("A link cannot carry your own data. Share the replay or a CSV instead.")


def _figures(shown: Shown, stem: str) -> None:
    run, last = shown.run, len(shown.run.steps) - 1

    def offer(label: str, ending: str, steps: Steps, name: str) -> None:
        def make(progress: Progress) -> bytes:
            return figure_file(run, shown.recording, ending, select(run, ending, steps), progress)

        download_with_progress(label, make, f"{stem}-{name}.{ending}", width="stretch")

    whose = " of the first run" if shown.beside else ""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"Step {shown.own_step:,}{whose} as a slide", width="content")
        for ending in ("svg", "pdf", "png"):
            offer(ending.upper(), ending, shown.own_step, f"step-{shown.own_step}")
    if last:
        first, final = st.slider(
            f"Steps{whose} to animate",
            0,
            last,
            (0, last),
            key=f"play-figure-steps-{shown.recording.id}",
            help=f"More than {MOST_FRAMES} are thinned, keeping merges and splits. The PDF's pages "
            "suit Beamer's overlays.",
        )
        steps, name = range(first, final + 1), f"steps-{first}-{final}"
        with st.container(horizontal=True, gap="xsmall"):
            offer("GIF", "gif", steps, name)
            offer("PDF, a page a step", "pdf", steps, name)
