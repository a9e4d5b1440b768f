"""Choosing and reading the columns that are not features: names, groups, weights, labels, pins."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ipviz.arrays import Bools, Floats, Ints
from ipviz.tables.notes import Note, Remedy, TableError, quote, quoted_listing
from ipviz.tables.options import Choices
from ipviz.tables.preparing.dataset import Dataset, distances_from
from ipviz.tables.reading.columns import (
    CLASSES,
    CLUSTERING,
    IDENTIFIER,
    INDEX,
    RESULT,
    WEIGHTS,
    Column,
    are_codes,
    are_siblings,
    are_whole,
    names_a_clustering,
    names_classes,
)
from ipviz.tables.reading.numbers import Numbers
from ipviz.tables.reading.table import Table

_MOST_GUESSED_GROUPS = 20
_YES = (
    r"true|t|yes|y|1(\.0*)?|x|[×✓✔☑✅*]|on|present|pin(ned)?|fix(ed)?|lock(ed)?"
    r"|ja|wahr|oui|vrai|s[ií]"
)
_NO = r"false|f|no?|0(\.0*)?|[-–☐]|off|absent|free|unpinned|none|nein|falsch|non|faux"

_MOST_CLUSTERS = 50
_MOST_CODES = 10
_SAMPLE, _PROBES = 300, 40

# A spelling this rare is a typo. Commoner ones may be meant, like the genotypes AA and Aa.
_TYPO_SHARE = 0.1


class Roles(NamedTuple):
    """The column in each role, if any."""

    names: str | None
    groups: str | None
    weights: str | None
    labels: str | None
    pins: str | None


class Labels(NamedTuple):
    """One label a table row, and the rows where there is none or it marks noise."""

    values: NDArray[Any]
    missing: Bools
    noise: Bools


def chosen_roles(table: Table, choices: Choices) -> Roles:
    """The roles that the user gave. A saved result brings its labels, and some formats weights."""
    labels = table.saved.cluster if choices.labels is None and table.saved else choices.labels
    declared = (name for name, column in table.columns.items() if column.objection == WEIGHTS)
    weights = next(declared, None) if choices.weights is None else choices.weights
    given = (choices.names, choices.group, weights, labels, choices.pin)
    return Roles(*(table.find(name) if name else None for name in given))


def other_roles(table: Table, given: Roles) -> dict[str, str]:
    """Say why each column with a role is not a feature. Other clusterings are included."""
    taken = {name: f"used as {role}" for role, name in given._asdict().items() if name is not None}
    # An audit or a repair copies the labels that it was given.
    copies = [table.columns[name] for name in _saved_clusterings(table)]
    for name, column in table.columns.items():
        if column.objection is None and column.numbers and name not in taken:
            sibling = given.labels and are_siblings(name, given.labels)
            if (sibling and are_codes(column.numbers.values)) or any(
                _repeats(column.numbers, start.numbers) for start in copies
            ):
                taken[name] = CLUSTERING
    return taken


def _saved_clusterings(table: Table) -> list[str]:
    return [*table.saved.clusterings, *table.saved.starts] if table.saved else []


def _repeats(column: Numbers, other: Numbers | None) -> bool:
    return other is not None and bool(
        ((column.values == other.values) | np.isnan(other.values)).all()
    )


def code_notes(table: Table, features: list[str], given: Roles) -> list[Note]:
    """Warn if a feature of a few whole numbers may be another clustering beside the labels."""
    numbers = {name: each.values for name in features if (each := table.columns[name].numbers)}
    whole = [name for name, values in numbers.items() if are_whole(values)]
    if given.labels is None or table.saved or not 0 < len(whole) <= len(numbers) / 2:
        return []
    if not all(are_codes(numbers[name]) for name in whole):
        return []
    text = (
        f"The features include {quoted_listing(whole)}, with only a few whole numbers. If those "
        "stand for clusters or classes, and are not amounts, take them out."
    )
    others = tuple(name for name in features if name not in whole)
    return [Note(text, True, "exclude", remedy=Remedy("Take them out", "features", others))]


def guess_names(table: Table) -> str | None:
    """The first column of text that tells nearly all rows apart, or else an id."""
    if table.matrix is not None:
        return table.matrix.name_column
    columns = table.columns.items()
    words = [name for name, column in columns if column.is_words]
    ids = [name for name, column in columns if column.objection in (IDENTIFIER, INDEX)]
    for name in words + ids:
        if table.columns[name].n_values > 0.8 * len(table.frame):
            return name
    return None


def category_columns(table: Table) -> tuple[str, ...]:
    """The columns that could serve as groups or labels, those of text first."""
    distances = set(table.matrix.columns if table.matrix else ())
    clusterings = _saved_clusterings(table)
    return tuple(
        name
        for name, column in sorted(table.columns.items(), key=lambda item: item[1].is_numeric)
        if name in clusterings
        or (name not in distances and column.objection != RESULT and column.is_categorical)
    )


def guess_group(table: Table, candidates: Collection[str]) -> str | None:
    most = min(_MOST_GUESSED_GROUPS, len(table.frame) // 2)
    for name in candidates:
        column = table.columns[name]
        if column.is_words and 1 < column.n_values <= most and not names_a_clustering(name):
            return name
    return None


def read_weights(table: Table, name: str, is_point: Bools) -> Floats:
    """One weight a table row; NaN where there is none."""
    column = table.columns[name]
    if column.numbers is None:
        raise TableError(f"Weights must be numbers, and {quote(name)} is not numeric.", "weights")
    wrong = np.flatnonzero(((column.numbers.values < 0) | column.numbers.stray) & is_point)
    if len(wrong):
        raise TableError(
            f"The weight at {table.place(wrong[:1])} is {table.cell(wrong[0], name)}. A weight "
            "must be a number that is not negative.",
            "weights",
        )
    return column.numbers.values


def read_flags(column: Column) -> tuple[Bools, Bools]:
    """The cells that say yes, and those that say neither yes nor no. An empty cell says no."""
    words = column.text.str.lower()
    yes, no = (words.str.fullmatch(f"(?:{form})").to_numpy(dtype=bool) for form in (_YES, _NO))
    return yes, ~(yes | no | column.gaps)


def read_pins(table: Table, name: str, is_point: Bools) -> Bools:
    """Whether each table row is pinned."""
    pinned, unclear = read_flags(table.columns[name])
    if len(wrong := np.flatnonzero(unclear & is_point)):
        raise TableError(
            f"{quote(name)} has {table.cell(wrong[0], name)} at {table.place(wrong[:1])}. To pin a "
            "row write true, yes, 1 or x; for the others write false, no, 0 or nothing.",
            "pin",
        )
    return pinned


def read_labels(table: Table, name: str, *, restored: bool) -> Labels:
    """Whole numbers if every label is one, and otherwise the text as typed."""
    text = table.columns[name].text
    missing = (text == "").to_numpy() if restored else table.columns[name].gaps
    noise = text.str.fullmatch(r"-1(\.0*)?").to_numpy() & (not restored)
    # Spreadsheets and pandas write 2.0 for 2 once a column has a gap; "02" is a name.
    if text[~missing].str.fullmatch(r"-?(0|[1-9][0-9]{0,14})(\.0*)?").all():
        numbers = text.mask(missing, "0").astype(np.float64).to_numpy()
        return Labels(numbers.astype(np.int64), missing, noise)
    return Labels(text.to_numpy(dtype=object), missing, noise)


def likely_labels(table: Table, dataset: Dataset, given: Roles) -> tuple[str, ...]:
    """Rank possible clusterings: saved results, then telling names, then the tightest clusters."""
    saved = list(table.saved.clusterings)[::-1] if table.saved else []
    clusterings, classes, others = [], [], []
    features = set(dataset.feature_columns)
    # Where many features have few values, they are counts or answers, and not clusterings.
    counts = features if len(features.intersection(dataset.category_columns)) > _MOST_CODES else ()
    for name in dataset.category_columns:
        column = table.columns[name]
        if name in (*saved, given.weights, given.pins, given.names) or name in counts:
            continue
        if column.n_values < 2:
            continue
        if names_a_clustering(name):
            clusterings.append(name)
        elif names_classes(name) or column.objection == CLASSES:
            classes.append(name)
        elif column.n_values <= min(_MOST_CLUSTERS, len(table.frame) / 2) and (
            column.is_words or (column.numbers and are_codes(column.numbers.values))
        ):
            others.append(name)
    clusterings.sort(key=lambda name: "cluster" not in name.lower())
    return (*saved, *clusterings, *classes, *_tightest_first(dataset, others))


def _tightest_first(dataset: Dataset, names: list[str]) -> list[str]:
    if len(names) < 2:
        return names
    sample = np.random.default_rng(0).permutation(dataset.n_points)[:_SAMPLE]
    probes = sample[:_PROBES]
    with np.errstate(all="ignore"):
        distances = np.array(
            [distances_from(dataset.X, at, sample, dataset.metric) for at in probes]
        )

    def looseness(name: str) -> tuple[bool, float]:
        codes = pd.factorize(dataset.table[name].iloc[dataset.rows[sample]])[0]
        together = (codes[: len(probes), None] == codes) & (probes[:, None] != sample)
        within = distances[together & np.isfinite(distances)]
        # Features come last, because any feature makes tight clusters of its own values.
        return name in dataset.feature_columns, float(within.mean()) if len(within) else np.inf

    return sorted(names, key=looseness)


def spelling_notes(table: Table, used: Ints, labels: str | None, group: str | None) -> list[Note]:
    """Warn if a label or group is spelled in two ways. A typo in `labels` makes a false cluster."""
    notes = []
    for name in dict.fromkeys(filter(None, [labels, group])):
        text = table.columns[name].text.iloc[used]
        counts = text.value_counts().drop(list(table.columns[name].missing_words), errors="ignore")
        usual: dict[str, str] = {}
        odd = {
            typed: common
            for typed in counts.index
            if (common := usual.setdefault(_normalised(typed), typed)) != typed
        }
        if not odd:
            continue
        slips = [each for each in odd if counts[each] <= max(1, _TYPO_SHARE * counts[odd[each]])]
        first, *rest = dict.fromkeys([*slips, *odd])
        place = table.place(used[(text == first).to_numpy()])
        option, kind = ("labels", "clusters") if name == labels else ("group", "groups")
        words = (
            f"In {quote(name)}, {quote(first)} ({place}) and {quote(odd[first])} count as two "
            f"{kind}. If they are one, spell them alike in the file."
        )
        words += f" Check {quoted_listing(rest, 4)} too." if rest else ""
        notes.append(Note(words, True, option, doubt=name == labels and bool(slips)))
    return notes


def _normalised(typed: str) -> str:
    """Drop case, spaces and final punctuation. Signs stay, since A+ and A- are different."""
    letters = unicodedata.normalize("NFKC", typed).casefold()
    return "".join(filter(str.isprintable, "".join(letters.split()))).rstrip(".,;:") or typed
