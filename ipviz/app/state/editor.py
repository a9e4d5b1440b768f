"""The visitor's file, and the edits that pages make to their data. No Streamlit here."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from ipviz.app.state.app_state import AppState
from ipviz.app.state.column_roles import UNUSED, ColumnRoles, changes_for
from ipviz.datasets import Recipe
from ipviz.job.results import read_with_settings
from ipviz.progress import Progress, silent
from ipviz.tables import (
    NO_COLUMN,
    Choices,
    Dataset,
    ReadOptions,
    Table,
    add_labels,
    prepare,
    read_table,
)
from ipviz.tables.notes import Remedy, TableError

_OF_LABELS = ("labels", "noise")


class LabelsFile(NamedTuple):
    """A clustering in a file of its own. `column` picks one, if the file has several."""

    data: bytes | str
    title: str
    column: str | None = None


@dataclass(frozen=True, eq=False)
class OwnFile:
    """A visitor's file. It has a `table` once it is read, and a `dataset` once that has points.

    `earlier` holds the choices that were made before the file was read in another way.
    `remedy` may mend the `problem`. `added` is the column that `labels` added to the table.
    `token` is the same in every version of one upload, and in no other.
    """

    data: bytes | str = field(repr=False)
    title: str
    options: ReadOptions = field(default_factory=ReadOptions)
    choices: Choices = field(default_factory=Choices)
    table: Table | None = None
    dataset: Dataset | None = None
    problem: str | None = None
    remedy: Remedy | None = None
    earlier: Choices | None = None
    labels: LabelsFile | None = field(default=None, repr=False)
    added: str | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def in_force(self) -> Choices:
        """The choices, with those that a reopened result brought."""
        return self.dataset.choices if self.dataset and self.dataset.restored else self.choices

    def loaded(self, progress: Progress = silent) -> OwnFile:
        """Read and prepare the file, and return it with its `dataset`, or with its `problem`."""
        file = replace(self, dataset=None, problem=None, remedy=None)
        read = partial(read_table, self.data, self.title, progress=progress)
        try:
            table = self.table or read_with_settings(read, self.options)
            file = replace(file, table=table)
            if self.labels and self.added is None:
                table, added = add_labels(table, *self.labels)
                earlier = self.earlier and replace(self.earlier, labels=added)
                choices = replace(self.choices, labels=added)
                file = replace(file, table=table, added=added, choices=choices, earlier=earlier)
            progress("Preparing the points", None)
            dataset = file._as_chosen_earlier(table) or prepare(table, file.choices)
        except ValueError as error:
            remedy = error.remedy if isinstance(error, TableError) else None
            return replace(file, problem=f"{self.title}: {error}", remedy=remedy, earlier=None)
        choices = dataset.choices if self.earlier else file.choices
        return replace(file, choices=choices, dataset=dataset, earlier=None)

    def unread(self, **changes: Any) -> OwnFile:
        """Return the file with these changes, to be read again."""
        return replace(self, table=None, dataset=None, added=None, **changes)

    def _as_chosen_earlier(self, table: Table) -> Dataset | None:
        """Prepare the table with as many of the earlier choices as still suit it, if any do.

        Dropped rows are forgotten, because their numbers may now mean other rows.
        """
        if (all_of := self.earlier) is not None:
            all_of = replace(all_of, drop_rows=())
            roles = replace(all_of, features=None, exclude=())
            distances = Choices(
                labels=self.added,
                metric=all_of.metric,
                scaling=all_of.scaling,
                missing=all_of.missing,
                drop_empty=all_of.drop_empty,
            )
            for choices in (all_of, roles, distances):
                with suppress(ValueError):
                    return prepare(table, choices)
        return None


@dataclass(eq=False)
class DataEditor:
    """Applies a visitor's edits to their data. An edit that fails leaves the data as it was.

    Attributes
    ----------
    working, failed : OwnFile or None
        The last file that gave points, and a later attempt that did not, which can be mended.
    pending : OwnFile or None
        An edit that a page has yet to load, with a progress bar and a Stop button.
    wants_check : bool or None
        The answer to "Find clusters, or check yours?", until Inspect has acted on it.
    """

    state: AppState
    working: OwnFile | None = None
    pending: OwnFile | None = None
    failed: OwnFile | None = None
    failed_recipe: Recipe | None = None
    problem: str | None = None
    wants_check: bool | None = None
    only_left_out: bool = False

    @property
    def file_in_use(self) -> OwnFile | None:
        in_use = self.working is not None and self.working.dataset is self.state.dataset
        return self.working if in_use else None

    @property
    def file(self) -> OwnFile | None:
        """The file that the page's controls edit, if they edit a file."""
        return self.pending or self.failed or (None if self.failed_recipe else self.file_in_use)

    @property
    def recipe(self) -> Recipe | None:
        """The recipe that the page's controls edit, if they do not edit a file."""
        return None if self.file else self.failed_recipe or self.state.recipe

    @property
    def source(self) -> str:
        """A name for what the page's controls edit. A control drawn for another must not act."""
        return self.file.token if self.file else self.recipe.name if self.recipe else ""

    def open(self, data: bytes | str, title: str) -> None:
        self.pending, self.wants_check, self.only_left_out = OwnFile(data, title), None, False

    def reread(self, **options: Any) -> None:
        if file := self.file:
            reading = replace(file.options, **options)
            earlier = file.earlier or file.choices
            self.pending = file.unread(options=reading, choices=Choices(), earlier=earlier)

    def use_labels(self, labels: LabelsFile | None) -> None:
        """Take the clustering from a file of its own, or with None stop doing so."""
        if (file := self.file) is None:
            return
        choices = file.in_force
        if file.table and (file.added or labels):
            # A former clustering stays out of the features, and a former added column goes.
            now = ColumnRoles.of(file.table, choices, file.dataset)
            former = {file.added, now.holders.get("clustering")} - {None}
            changes = changes_for(file.table, choices, now, sorted(map(str, former)), UNUSED)
            choices = replace(choices, **changes)
            kept = tuple(name for name in choices.exclude if name != file.added)
            choices = replace(choices, exclude=kept)
        read = file.unread() if file.added else replace(file, dataset=None)
        self.pending = replace(read, labels=labels, choices=choices)

    def assign(self, columns: Sequence[str], role: str) -> None:
        """Give these columns of the file a role, which is one of those in `column_roles`."""
        if (file := self.file) and file.table:
            now = ColumnRoles.of(file.table, file.choices, file.dataset)
            self.choose(**changes_for(file.table, file.in_force, now, columns, role))

    def choose(self, **choices: Any) -> None:
        if (file := self.file) is None:
            return
        choices = _with_usual_scaling(choices)
        former = file.dataset and not file.dataset.is_matrix and file.dataset.label_column
        if former and choices.get("labels"):
            # The column that was the clustering until now must not turn into a feature.
            excluded = choices.get("exclude", file.choices.exclude)
            choices["exclude"] = tuple(dict.fromkeys([*excluded, former]))
        if (shown := file.dataset) and shown.restored and not shown.is_matrix:
            # Settings recovered from a saved result are kept, even if the edit departs from it.
            kept = {"features": shown.feature_columns, "scaling": shown.scaling}
            choices = {**kept, "metric": shown.metric, **choices}
        self.pending = replace(
            file, choices=replace(file.in_force, **choices), dataset=None, earlier=None
        )

    def choose_in_use(self, **choices: Any) -> None:
        """Like `choose`, but edit the data in use even if a later attempt has failed."""
        self.failed = self.failed_recipe = self.problem = None
        self.choose(**choices)

    def apply(self, remedy: Remedy) -> None:
        """Apply the remedy of a warning about the data in use."""
        self.dismiss()
        self.mend(remedy)

    def mend(self, remedy: Remedy) -> None:
        """Apply a remedy to the latest attempt, even if that failed."""
        (self.reread if remedy.rereads else self.choose)(**{remedy.setting: remedy.value})

    def check(self, column: str) -> None:
        """Take `column` as the visitor's own clustering."""
        self.wants_check = True
        coming = self.pending.choices.labels if self.pending else self.state.dataset.label_column
        if column != coming:
            self.choose_in_use(labels=column)
        self.state.change_settings(algorithm="auto", start="labels")

    def assume_clustering(self) -> None:
        """Check a column that looks like a clustering, unless the visitor has chosen otherwise."""
        file, dataset = self.file_in_use, self.state.dataset
        unasked = self.wants_check is None and self.pending is None and not self.state.step_chosen
        unlabelled = file and file.choices.labels is None and dataset.label_column is None
        if unasked and unlabelled and dataset.clustering_columns:
            self.wants_check = True
            self.choose_in_use(labels=dataset.clustering_columns[0])

    def find_clusters(self) -> None:
        """Prepare to choose k and search, bringing back rows left out for having no cluster."""
        self.wants_check, dataset = False, self.state.dataset
        lost_rows = any(note.warning and note.option in _OF_LABELS for note in dataset.notes)
        if lost_rows and self.pending is None:
            self.choose_in_use(labels=NO_COLUMN, features=dataset.feature_columns or None)
        # The default start is the one with which k is chosen, so the result is the one tested.
        self.state.change_settings(start=None)
        self.state.auto_k, self.state.chosen = True, None

    def accept(self, file: OwnFile) -> None:
        """Take the outcome of ``pending.loaded()``."""
        self.dismiss()
        if file.dataset is None:
            self.failed, self.problem = file, file.problem
            return
        self.working = file
        self.return_to_file()

    def return_to_file(self) -> None:
        if self.working and self.working.dataset:
            self.dismiss()
            self.state.replace_dataset(self.working.dataset)

    def follow(self, recipe: Recipe, **changes: Any) -> None:
        """Switch to a generator or a sample."""
        self.dismiss()
        try:
            recipe = replace(recipe, **_with_usual_scaling(changes))
            self.state.replace_dataset(recipe.build(), recipe)
        except ValueError as error:
            self.failed_recipe, self.problem = recipe, str(error)

    def dismiss(self) -> None:
        self.pending = self.failed = self.failed_recipe = self.problem = None


def _with_usual_scaling(changes: dict[str, Any]) -> dict[str, Any]:
    """A change of metric resets the scaling to the one that suits the new metric."""
    return {"scaling": None, **changes} if "metric" in changes else changes
