"""The visitor's file, and the edits that pages make to their data. No Streamlit here."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ipviz.app.state.app_state import AppState
from ipviz.datasets import Recipe
from ipviz.job.search import usual_start
from ipviz.progress import Progress, silent
from ipviz.tables import NO_COLUMN, Choices, Dataset, ReadOptions, Table, prepare, read_table
from ipviz.tables.notes import Remedy

_OF_LABELS = ("labels", "noise")


@dataclass(frozen=True, eq=False)
class OwnFile:
    """A visitor's file, as far as it got: `table` if it was read, `dataset` if that had points.

    `earlier` are the choices made before it was read another way.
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
        """With its `dataset`, or else its `problem`."""
        table = self.table
        try:
            table = table or read_table(self.data, self.title, self.options, progress)
            progress("Preparing the points", None)
            dataset = self._as_chosen_earlier(table) or prepare(table, self.choices)
        except ValueError as error:
            problem = f"{self.title}: {error}"
            return replace(self, table=table, dataset=None, problem=problem, earlier=None)
        choices = dataset.choices if self.earlier else self.choices
        return OwnFile(self.data, self.title, self.options, choices, table, dataset)

    def _as_chosen_earlier(self, table: Table) -> Dataset | None:
        """None unless those choices still suit. Row numbers no longer mean the same rows."""
        if self.earlier is not None:
            earlier = replace(self.earlier, drop_rows=())
            for choices in (earlier, replace(earlier, features=None, exclude=())):
                with suppress(ValueError):
                    return prepare(table, choices)
        return None


@dataclass(eq=False)
class DataEditor:
    """`working` is the last file that gave points; a try that failed is kept to be mended.

    An edit to a file is only `pending` until a page has loaded it, where that can be stopped.
    `wants_check` is the answer to "find clusters, or check mine?", until Inspect has acted on it.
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
        """The recipe that they edit otherwise."""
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
            # One clustering must not become a feature because another is checked.
            choices["exclude"] = tuple(dict.fromkeys([*file.choices.exclude, former]))
        if (shown := file.dataset) and shown.restored and not shown.is_matrix:
            # Settings that were recovered from a result stay, though they may no longer match it.
            kept = {"features": shown.feature_columns, "scaling": shown.scaling}
            choices = {**kept, "metric": shown.metric, **choices}
        self.pending = replace(
            file, choices=replace(file.choices, **choices), dataset=None, earlier=None
        )

    def choose_in_use(self, **choices: Any) -> None:
        """For pages that show the data in use, and not a try that failed."""
        self.failed = self.failed_recipe = self.problem = None
        self.choose(**choices)

    def apply(self, remedy: Remedy) -> None:
        """Take the way out of a warning about the data in use."""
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
        """Until the visitor has answered or picked a step, go by the names of the columns."""
        file, dataset = self.file_in_use, self.state.dataset
        unasked = self.wants_check is None and self.pending is None and not self.state.step_chosen
        unlabelled = file and file.choices.labels is None and dataset.label_column is None
        if unasked and unlabelled and dataset.clustering_columns:
            self.wants_check = True
            self.choose_in_use(labels=dataset.clustering_columns[0])

    def find_clusters(self) -> None:
        """Rows that were left out for having no cluster come back."""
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
    """Another metric brings its own scaling."""
    return {"scaling": None, **changes} if "metric" in changes else changes
