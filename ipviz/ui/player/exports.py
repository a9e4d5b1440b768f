"""The files that can be saved from a run: its clustering, its steps, and an offline replay."""

import html
import json
import re
import tomllib

import numpy as np
import pandas as pd

from ipviz.paths import APP_FOLDER
from ipviz.progress import Progress, silent
from ipviz.stability.audit import Audit, audit_locations
from ipviz.stability.timeline import Timeline
from ipviz.tables import Dataset, csv_bytes, result_csv
from ipviz.trace import Run
from ipviz.ui.bundling import bundle
from ipviz.ui.player.embed import HERE
from ipviz.ui.player.plotly_bundle import plotly_script
from ipviz.ui.player.scene import Scene

_REPLAY = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline';
    img-src data: blob:">
<title>{title} · ipviz replay</title>
<style>{style}</style>
<body>
<noscript>This replay needs JavaScript.</noscript>
<script type="module">{player}({saved});</script>
<script type="module">{plotly}</script>
</body>
</html>
"""


def file_stem(title: str) -> str:
    """A title, fit to begin a file's name."""
    words = re.findall(r"\w+", re.sub(r"(\.\w{1,7})+$", "", title).lower())
    return "-".join(words)[:60] or "ipviz"


def clustering_csv(dataset: Dataset, run: Run, step: int) -> bytes:
    """The result CSV for the clustering after `step`."""
    return result_csv(dataset, run.labels_at(step), audit_at(run, step))


def audit_at(run: Run, step: int, progress: Progress = silent) -> Audit:
    """Like ``run.audit``, for the clustering after `step`."""
    if step in (-1, len(run.steps) - 1):
        return run.audit
    locations = run._locations
    codes = run._codes_at(step)[locations.first_row]
    names = run.cluster_names
    return audit_locations(locations, codes, names, run.aggregate, run.alpha, False, progress)


def steps_csv(dataset: Dataset, run: Run, timeline: Timeline) -> bytes:
    """One row a step. For a move, the clusters are those left and joined."""
    steps, names = run.steps, run.cluster_names

    def cluster(index: int) -> list[str]:
        return [str(names[s.clusters[index]]) if len(s.clusters) > index else "" for s in steps]

    low, high = np.array([step.band or (np.nan, np.nan) for step in steps]).T
    table = {
        "step": np.arange(len(steps)),
        "kind": [step.kind for step in steps],
        "point": [dataset.names[s.details["point"]] if "point" in s.details else "" for s in steps],
        "first_cluster": cluster(0),
        "second_cluster": cluster(1),
        "points_changed": [len(step.points) for step in steps],
        "potential": [step.potential for step in steps],
        "potential_low": low,
        "potential_high": high,
        "potential_estimated": [str(step.estimated) for step in steps],
        "worst_violation": timeline.worst,
        "envious_points": timeline.n_envious,
        "envy_estimated": str(timeline.estimated),
        "sentence": [step.describe(dataset.names, names) for step in steps],
    }
    return csv_bytes(pd.DataFrame(table))


def replay_html(scene: Scene, step: int = 0, point: int | None = None) -> bytes:
    """One page that holds the player, Plotly and the run, and opens at `step`."""
    saved = json.dumps({"scene": scene.json, "position": {"step": step, "row": point}})
    sheets = [(HERE / name).read_text(encoding="utf-8") for name in ("player.css", "replay.css")]
    return _REPLAY.format(
        title=html.escape(scene.title),
        style="\n".join([_theme_css(), *sheets]),
        player=bundle(HERE / "js/replay.js"),
        # A name such as "</script>" must not end the element that it is in.
        saved=saved.replace("<", "\\u003c"),
        plotly=plotly_script().decode(),
    ).encode()


def _theme_css() -> str:
    """The app's colours, under the names that Streamlit gives them inside a component."""
    config = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text(encoding="utf-8"))

    def rule(mode: str) -> str:
        colours = "".join(
            "--st-" + re.sub("([A-Z])", r"-\1", name).lower() + f": {colour}; "
            for name, colour in config["theme"][mode].items()
        )
        return f":root {{ {colours}color-scheme: {mode}; }}"

    return f"{rule('light')}\n@media (prefers-color-scheme: dark) {{ {rule('dark')} }}"
