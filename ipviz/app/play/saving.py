"""The Download menu: results, steps, a replay and a link. Files are made only when asked for."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from ipviz.app.hosts.downloads import download
from ipviz.app.hosts.player import Shown
from ipviz.app.state import links
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets.header import link_with_copy
from ipviz.app.widgets.text import as_typed
from ipviz.studies.audited import clustering_csv, result_stem
from ipviz.tables.results import file_stem, steps_csv
from ipviz.viewer.player.replay import replay_html


def save_menu(state: AppState, shown: Shown) -> None:
    dataset, run, step = shown.dataset, shown.run, shown.step
    verdict = shown.recording.verdict
    title = f"{file_stem(dataset.title)} {run.algorithm}"
    stem = result_stem(title, run.labels, verdict.aggregate, verdict.alpha)
    search = state.result.settings if state.result and state.result.run is run else None
    with st.popover("Download", icon=":material/download:"):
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
            partial(replay_html, shown.recording, step, shown.point),
            f"{stem}-replay.html",
            width="stretch",
        )
        st.caption(
            "A clustering has every row, with its cluster and violation. The replay is this player "
            "in one offline file, and holds the points' names and features. For a PNG of this "
            "step, press the camera above the points.",
            width=340,
        )
        if state.linkable:
            st.caption("This link, like the address bar, opens the same picture:")
            address = f"{st.context.url or ''}?{urlencode(links.to_query(state))}"
            link_with_copy(address, "play")
        else:
            st.caption("A link cannot carry your own data. Share the replay or a CSV instead.")
