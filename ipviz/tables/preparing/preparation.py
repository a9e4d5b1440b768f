"""From a table and the user's choices to points that are ready to cluster."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ipviz.arrays import Floats
from ipviz.distances.metrics import ALIASES, FEATURE_METRICS
from ipviz.tables.notes import Note, Remedy, TableError, quote
from ipviz.tables.options import MISSING_RULES, NOISE_RULES, Choices, require_one_of
from ipviz.tables.preparing import restore, roles
from ipviz.tables.preparing.dataset import FOR_MATRICES, Dataset
from ipviz.tables.preparing.points import SCALINGS, make_points
from ipviz.tables.preparing.roles import likely_labels, spelling_notes
from ipviz.tables.preparing.rows import Rows
from ipviz.tables.preparing.suspicions import suspicions
from ipviz.tables.reading.columns import RESULT, WEIGHTS, describe_columns, names_a_clustering
from ipviz.tables.reading.table import Table


def prepare(table: Table, choices: Choices | None = None) -> Dataset:
    """Pick features and rows, and scale. Every decision is reported in the result's `notes`."""
    asked = choices or Choices()
    choices = _validated(table, restore.with_saved_choices(table, asked))
    given = roles.chosen_roles(table, choices)
    restored = table.saved is not None and given.labels in table.saved.clusterings
    rows = Rows(table, choices.drop_rows)
    for reason, aside in table.asides.items():
        rows.leave_out(aside, reason, *_advice_for(reason))
    weights = _weights(table, given.weights, rows)
    labels = _labels(table, given.labels, rows, choices.noise, restored)
    if restored and table.matrix is None and not restore.has_choices(table, given.labels):
        choices = restore.recover_choices(table, choices, given, rows.remaining(), weights)

    categories = roles.category_columns(table)
    names = roles.guess_names(table) if choices.names is None else given.names
    others = sorted(
        set(categories) - {given.pins},
        key=lambda name: (name == given.labels, categories.index(name)),
    )
    group = roles.guess_group(table, others) if choices.group is None else given.groups
    if table.matrix is None:
        points, notes = make_points(table, choices, given, rows, weights)
    else:
        points, notes = _distances(table, rows), []
    used = rows.remaining()
    for role, name in (("names", names), ("group", group)):
        if name is not None and name not in (given.names, given.groups):
            what = "Points are named by" if role == "names" else "Envy is compared across"
            notes.append(Note(f"{what} {quote(name)}.", option=role))
    # Labels that were read as whole numbers cannot have been misspelled.
    typed = labels is not None and labels.dtype == object
    notes += spelling_notes(table, used, given.labels if typed else None, group)
    hidden = set(table.matrix.columns if table.matrix else ())
    dataset = Dataset(
        source=table,
        choices=choices,
        weight_column=given.weights,
        pin_column=given.pins,
        pinned=None if given.pins is None else roles.read_pins(table, given.pins, rows.used)[used],
        title=table.title,
        table=table.frame,
        header=table.header,
        rows=used,
        weights=None if weights is None else weights[used],
        labels=None if labels is None else labels[used],
        restored=restored,
        features_guessed=choices.features is None or restore.were_guessed(table, asked),
        numbers={
            name: column.numbers.values
            for name, column in table.columns.items()
            if column.numbers and (column.is_numeric or name in points.get("feature_columns", ()))
            if column.objection != RESULT and name not in hidden
        },
        category_columns=tuple(dict.fromkeys([*categories, *filter(None, [group, given.labels])])),
        name_column=names,
        group_column=group,
        label_column=given.labels,
        notes=(*table.notes, *notes, *rows.notes, *rows.loss_notes()),
        **points,
    )
    if doubts := suspicions(dataset):
        # A doubt about the columns or the layout says more than the hint of another metric.
        superseded = any(doubt.option in ("features", "pivot", "transpose") for doubt in doubts)
        kept = [n for n in dataset.notes if not (superseded and n.option == "metric" and n.remedy)]
        dataset = dataclasses.replace(dataset, notes=(*kept, *doubts))
    likely = likely_labels(table, dataset, given)
    return dataclasses.replace(
        dataset,
        likely_labels=likely,
        clustering_columns=tuple(filter(names_a_clustering, likely)),
        notes=(*restore.notes_on_result(table, dataset), *dataset.notes),
    )


def with_choices(dataset: Dataset, **changes: Any) -> Dataset:
    """Prepare the same table with some `Choices` changed. Former labels never become a feature."""
    table = dataset.source or Table.from_frame(dataset.table, dataset.title, generated=True)
    if added := [name for name in dataset.table if name not in table.columns]:
        columns = {**table.columns, **describe_columns(dataset.table[added], {})}
        table = dataclasses.replace(
            table, frame=dataset.table, columns=columns, header=dataset.header
        )
    choices = dataset.choices
    if dataset.label_column is not None:
        former = () if dataset.is_matrix else (dataset.label_column,)
        exclude = tuple(dict.fromkeys([*choices.exclude, *former]))
        choices = dataclasses.replace(choices, labels=dataset.label_column, exclude=exclude)
    return prepare(table, dataclasses.replace(choices, **changes))


def _advice_for(reason: str) -> tuple[str | None, str]:
    """The option, and the advice, for rows that reading set aside."""
    if reason.endswith(("cell", "cells")):
        return "separator", "Check the separator, and put quotes around cells that hold one."
    return "keep-totals" if reason == "totals" else None, ""


def _validated(table: Table, choices: Choices) -> Choices:
    if choices.metric in ALIASES:
        choices = dataclasses.replace(choices, metric=ALIASES[choices.metric])
    require_one_of("scaling", choices.scaling, tuple(SCALINGS))
    require_one_of("missing", choices.missing, MISSING_RULES)
    require_one_of("noise", choices.noise, NOISE_RULES)
    if table.matrix is None:
        require_one_of("metric", choices.metric, FEATURE_METRICS)
    elif (
        choices.metric not in (None, FOR_MATRICES.name)
        or choices.scaling not in (None, "none")
        or (choices.features, choices.exclude, choices.categories) != (None, (), ())
    ):
        raise TableError(
            "This is a distance matrix, so it has no features, scaling or metric to choose.",
            "matrix",
        )
    return choices


def _weights(table: Table, name: str | None, rows: Rows) -> Floats | None:
    if name is None:
        return None
    weights = roles.read_weights(table, name, rows.used)
    if table.columns[name].objection == WEIGHTS:
        rows.notes.append(
            Note(f"Rows are weighted by {quote(name)}, as the file says.", option="weights")
        )
    advice = "Give them weights, or use none."
    rows.leave_out(~(weights > 0), "a weight that is 0 or missing", "weights", advice)
    return weights


def _labels(table: Table, name: str | None, rows: Rows, noise: str, restored: bool) -> Any:
    if name is None:
        return None
    labels = roles.read_labels(table, name, restored=restored)
    advice = "Give every row a label, or choose another column."
    rows.leave_out(labels.missing, f"no label in {quote(name)}", "labels", advice)
    if noise == "leave-out":
        advice = "To keep them, take -1 as a cluster."
        rows.leave_out(
            labels.noise,
            "the label -1, which marks noise",
            "noise",
            advice,
            Remedy("Take -1 as a cluster", "noise", "cluster"),
        )
    elif labels.noise.any():
        rows.notes.append(Note("The label -1 is a cluster like any other.", option="noise"))
    return labels.values


def _distances(table: Table, rows: Rows) -> dict[str, Any]:
    assert table.matrix is not None
    rows.leave_out(~np.isin(np.arange(len(rows.used)), table.matrix.rows), "no distances")
    kept = rows.used[table.matrix.rows]
    X = table.matrix.distances if kept.all() else table.matrix.distances[np.ix_(kept, kept)]
    headed = table.header is not None and table.matrix.name_column is None
    names = (
        np.array(table.matrix.columns)[kept]
        if headed and len(table.matrix.columns) == len(kept)
        else None
    )
    return {"X": X, "feature_names": (), "metric": FOR_MATRICES.name, "given_names": names}
