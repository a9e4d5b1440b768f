"""The CSV of a run's steps, and the names of saved files."""

import re

import numpy as np
import pandas as pd

from ipviz.run import Run
from ipviz.stability.timeline import Timeline
from ipviz.tables.preparing.dataset import Dataset
from ipviz.tables.results.writer import csv_bytes


def file_stem(title: str) -> str:
    """Turn a title into the first part of a file's name."""
    words = re.findall(r"\w+", re.sub(r"(\.\w{1,7})+$", "", title).lower())
    return "-".join(words)[:60] or "ipviz"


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
