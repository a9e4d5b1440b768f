"""Recognising the columns that ipviz added to a result."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

RESULT_COLUMNS = (
    "cluster",
    "violation",
    "envious",
    "envied_cluster",
    "own_distance",
    "other_distance",
)
ESTIMATE_COLUMNS = ("estimated", "violation_standard_error", "max_violation_bound")
REPAIR_COLUMNS = ("previous_cluster", "moved")


class Envy(NamedTuple):
    """The names of a saved clustering's columns of envy, or None for one that was deleted."""

    envied_cluster: str | None
    own_distance: str | None
    other_distance: str | None


class SavedResult(NamedTuple):
    """The columns that ipviz added to a file. Each new clustering of it adds another set."""

    # Each column of clusters, oldest first, with its columns of distances.
    clusterings: Mapping[str, Envy]
    columns: tuple[str, ...]
    estimated: bool
    # The clusterings that repairs started from.
    starts: tuple[str, ...]

    @property
    def cluster(self) -> str:
        return list(self.clusterings)[-1]


def find_saved_result(names: Sequence[str]) -> SavedResult | None:
    """Recognise our own columns, also after a spreadsheet has moved or deleted some."""
    stems = [re.sub(r"_\d+$", "", name.casefold().replace(" ", "_")) for name in names]
    size = len(RESULT_COLUMNS)
    starts = [at for at in range(len(names)) if tuple(stems[at : at + size]) == RESULT_COLUMNS]
    clusterings: dict[str, Envy] = {}
    columns: list[str] = []
    estimated = False
    for at in starts:
        end, found = at + size, []
        for extra in (ESTIMATE_COLUMNS, REPAIR_COLUMNS):
            if tuple(stems[end : end + len(extra)]) == extra:
                end += len(extra)
                found.append(extra)
        estimated = ESTIMATE_COLUMNS in found
        columns += names[at:end]
        clusterings[names[at]] = Envy(*names[at + size - len(Envy._fields) : at + size])
    if not starts:
        latest = dict(zip(stems, names, strict=True))
        if "cluster" not in latest or len(latest.keys() & set(RESULT_COLUMNS)) < 3:
            return None
        repair = REPAIR_COLUMNS if REPAIR_COLUMNS[0] in latest else ()
        ours = RESULT_COLUMNS + ESTIMATE_COLUMNS + repair
        columns = [latest[stem] for stem in ours if stem in latest]
        clusterings[latest["cluster"]] = Envy(*map(latest.get, Envy._fields))
        estimated = "estimated" in latest
    before = tuple(name for name in columns if stems[names.index(name)] == REPAIR_COLUMNS[0])
    return SavedResult(clusterings, tuple(columns), estimated, before)
