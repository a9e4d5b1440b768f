"""The names that a visitor gives to clusters.

Names belong to a clustering, and not to a page or a setting. They are looked up by the labels
themselves, so they come back wherever that clustering does, and never land on another.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz.run import Run
from ipviz.stability.findings import Audit, rows_of
from ipviz.studies.audited import AuditedClustering, codes_of
from ipviz.tables.notes import quote

LONGEST_NAME = 40


@dataclass(eq=False)
class ClusterNames:
    """For each clustering that was renamed, the new name of each of its labels."""

    _given: dict[str, dict[str, str]] = field(default_factory=dict)

    def of(self, labels: NDArray[Any] | None) -> Mapping[str, str]:
        return self._given.get(_key(labels), {}) if self._given and labels is not None else {}

    def give(self, labels: NDArray[Any], names: Mapping[str, str]) -> None:
        """Name the clusters of `labels`. A blank name gives a cluster its label back."""
        tidied = {label: _tidy(name) or label for label, name in names.items()}
        seen: set[str] = set()
        for name in tidied.values():
            if name in seen:
                raise ValueError(f"Two clusters are called {quote(name)}. Give each its own name.")
            seen.add(name)
        self._given[_key(labels)] = {old: new for old, new in tidied.items() if old != new}


def renamed(audited: AuditedClustering, names: Mapping[str, str]) -> AuditedClustering:
    if not names:
        return audited
    new = _new_names(audited.names, names)
    return replace(audited, names=new, audit=_renamed_audit(audited.audit, audited.names, new))


def renamed_run(run: Run, names: Mapping[str, str]) -> Run:
    if not names:
        return run
    old, new = run.cluster_names, _new_names(run.cluster_names, names)
    return replace(run, cluster_names=new, _make_audit=lambda: _renamed_audit(run.audit, old, new))


def _new_names(old: NDArray[Any], names: Mapping[str, str]) -> NDArray[Any]:
    return np.array([names.get(str(label), str(label)) for label in old], dtype=object)


def _renamed_audit(audit: Audit, old: NDArray[Any], new: NDArray[Any]) -> Audit:
    rows = rows_of(audit)
    rows = rows._replace(names=new[codes_of(rows.names, old)])
    return replace(audit, envied=new[codes_of(audit.envied, old)], _rows=rows)


def _tidy(name: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())


def _key(labels: NDArray[Any]) -> str:
    codes, names = pd.factorize(labels)
    return hashlib.sha256(codes.tobytes() + repr(list(map(str, names))).encode()).hexdigest()
