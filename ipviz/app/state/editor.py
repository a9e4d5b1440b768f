"""The visitor's file, and the edits that pages make to their data. No Streamlit here."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ipviz.app.state.app_state import AppState
from ipviz.datasets import Recipe
from ipviz.job.results import read_with_settings
from ipviz.job.search import usual_start
from ipviz.progress import Progress, silent
from ipviz.tables import NO_COLUMN, Choices, Dataset, ReadOptions, Table, prepare, read_table
from ipviz.tables.notes import Remedy

_OF_LABELS = ("labels", "noise")


@dataclass(frozen=True, eq=False)
class OwnFile:
    """A visitor's file. It has a `table` once it is read, and a `dataset` once that has points.

    `earlier` holds the choices that were made before the file was read in another way.
    """

    data: bytes | str = field(repr=False)
    title: str
    options: ReadOptions = field(default_factory=ReadOptions)
    choices: Choices = field(default_factory=Choices)
    table: Table | None = None
    dataset: Dataset | None = None
    problem: str | None = None
    earlier: Choices | None = None

    def loaded(self, progress: Progress = silent) -> OwnFile:
        """Read and prepare the file, and return it with its `dataset`, or with its `problem`."""
        table, read = self.table, partial(read_table, self.data, self.title, progress=progress)
        try:
            table = table or read_with_settings(read, self.options)
            progress("Preparing the points", None)
            dataset = self._as_chosen_earlier(table) or prepare(table, self.choices)
        except ValueError as error:
            problem = f"{self.title}: {error}"
            return replace(self, table=table, dataset=None, problem=problem, earlier=None)
        choices = dataset.choices if self.earlier else self.choices
        return OwnFile(self.data, self.title, self.options, choices, table, dataset)

    def _as_chosen_earlier(self, table: Table) -> Dataset | None:
        """Prepare the table with the earlier choices, or return None if they no longer suit it.

        Dropped rows are forgotten, because their numbers may now mean other rows.
        """
        if self.earlier is not None:
            earlier = replace(self.earlier, drop_rows=())
            for choices in (earlier, replace(earlier, features=None, exclude=())):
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

    def open(self, data: bytes | str, title: str) -> None:
        self.pending, self.wants_check = OwnFile(data, title), None

    def reread(self, **options: Any) -> None:
        if file := self.file:
            reading = replace(file.options, **options)
            earlier = file.earlier or file.choices
            self.pending = OwnFile(file.data, file.title, reading, earlier=earlier)

    def choose(self, **choices: Any) -> None:
        if (file := self.file) is None:
            return
        choices = _with_usual_scaling(choices)
        former = file.dataset and not file.dataset.is_matrix and file.dataset.label_column
        if former and choices.get("labels"):
            # The column that was the clustering until now must not turn into a feature.
            choices["exclude"] = tuple(dict.fromkeys([*file.choices.exclude, former]))
        if (shown := file.dataset) and shown.restored and not shown.is_matrix:
            # Settings recovered from a saved result are kept, even if the edit departs from it.
            kept = {"features": shown.feature_columns, "scaling": shown.scaling}
            choices = {**kept, "metric": shown.metric, **choices}
        self.pending = replace(
            file, choices=replace(file.choices, **choices), dataset=None, earlier=None
        )

    def choose_in_use(self, **choices: Any) -> None:
        """Like `choose`, but edit the data in use even if a later attempt has failed."""
        self.failed = self.failed_recipe = self.problem = None
        self.choose(**choices)

    def apply(self, remedy: Remedy) -> None:
        """Apply the remedy of a warning about the data in use."""
        self.dismiss()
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
        """Prepare for a fresh search, bringing back rows left out for having no cluster."""
        self.wants_check, dataset = False, self.state.dataset
        lost_rows = any(note.warning and note.option in _OF_LABELS for note in dataset.notes)
        if lost_rows and self.pending is None:
            self.choose_in_use(labels=NO_COLUMN, features=dataset.feature_columns or None)
        if self.state.settings.start == "labels":
            self.state.change_settings(start=usual_start(self.state.dataset))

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
