"""What one visitor is looking at. It lasts across pages, and `links` carries it in the address."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ipviz.choosing_k import KChoice
from ipviz.datasets import Recipe
from ipviz.figures.projections import View
from ipviz.job.presets import (
    OPENING_RECIPE,
    OPENING_SETTINGS,
    PRESETS,
    build_preset,
    presets_for,
)
from ipviz.job.rivals import Rival, rivals_for
from ipviz.job.search import (
    aggregates_for,
    count_labels,
    fit_settings,
    refusal_of,
    unforced,
    usual_settings,
    usual_start,
)
from ipviz.job.settings import Limits, Settings, with_values
from ipviz.run import Run
from ipviz.structure import FEWEST_POINTS
from ipviz.studies.naming import ClusterNames, renamed_run
from ipviz.tables import Dataset

# More would make an address too long for some servers.
MOST_PINS_IN_A_LINK = 300


@dataclass(frozen=True)
class Position:
    """A step of a run, and the selected point, as a row of ``Dataset.X``."""

    step: int = 0
    point: int | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run, with the data and settings that made it.

    `found` is the run as the search gave it, and `run` has the visitor's `names` for its clusters.
    """

    dataset: Dataset
    settings: Settings
    run: Run
    found: Run | None = None
    names: Mapping[str, str] = field(default_factory=dict)


class Setup(NamedTuple):
    """Data and settings to come back to; the arguments of `AppState.open`."""

    dataset: Dataset
    settings: Settings
    recipe: Recipe | None = None
    construction: str | None = None


@dataclass(eq=False)
class AppState:
    """One tab's data, settings and place in the run.

    Change it in a widget's callback, or call ``st.rerun`` afterwards, so that the address follows.

    Attributes
    ----------
    dataset : Dataset
        The data that was asked for last. Change it with `replace_dataset`.
    settings : Settings
        How to cluster it. Change them with `change_settings`.
    recipe : Recipe or None
    construction : str or None
        The recipe, or the key in `PRESETS`, by which a link rebuilds `dataset`. Both are None
        for a visitor's own data.
    own_dataset : Dataset or None
        The visitor's upload, kept so that trying an example does not lose it.
    own_settings : Settings or None
        How they last clustered it.
    guest : Setup or None
        The last data that another page sent to Play and nothing can rebuild, such as a drawing.
    wanted : Settings or None
        What the visitor chose, of which `settings` is the part that suits the algorithm and data.
    last_search : str
        The algorithm for which the wanted α was chosen.
    before_preset : Setup or None
        What was on show before the app opened an algorithm's preset in its place.
    view : View
        How the points are projected.
    result : Result or None
        The last run that finished; `shell.current_result` brings it up to date. After a failed or
        stopped run it is still the one before, so pair its run with ``result.dataset``.
    cluster_names : ClusterNames
    step, point : int, int or None
        The step of `result` that is shown, and the selected point.
    rival : Rival or None
        The second run that the visitor wants beside it. Show `rival_in_force`.
    overrun : int
        How many steps past the end of `result` the clock is, while a longer rival goes on.
    step_chosen : bool
        Whether the visitor or their link picked `step`, which otherwise is just where runs open.
    opening : Position or None
        Where the next result opens, if not at its start.
    auto_k : bool
        Whether k is chosen for the upload, anew after each edit. Setting k by hand ends that.
    chosen : (str, KChoice) or None
        The last choice of k, with the fingerprint of its data.
    notices : list of str
        Plain text on what could not be done as asked, shown until dismissed or the setup changes.
    arrival : dict
        The link's parameters, until the page that it opened has read its own; see `page_links`.
    """

    dataset: Dataset
    settings: Settings
    recipe: Recipe | None = None
    construction: str | None = None
    own_dataset: Dataset | None = None
    own_settings: Settings | None = None
    guest: Setup | None = None
    wanted: Settings | None = None
    last_search: str = ""
    before_preset: Setup | None = None
    view: View = field(default_factory=View)
    result: Result | None = None
    cluster_names: ClusterNames = field(default_factory=ClusterNames)
    step: int = 0
    point: int | None = None
    rival: Rival | None = None
    overrun: int = 0
    step_chosen: bool = False
    opening: Position | None = None
    auto_k: bool = False
    chosen: tuple[str, KChoice] | None = None
    notices: list[str] = field(default_factory=list)
    arrival: dict[str, str] = field(default_factory=dict)

    @property
    def linkable(self) -> bool:
        rebuilt = self.recipe is not None or self.construction is not None
        return rebuilt and len(self.settings.limits.pinned or ()) <= MOST_PINS_IN_A_LINK

    @property
    def up_to_date(self) -> bool:
        """Whether `result` is of the current data and settings."""
        result = self.result
        return bool(result and result.dataset is self.dataset and result.settings == self.settings)

    @property
    def finds_own_clusters(self) -> bool:
        """Whether the search is for new clusters in the visitor's upload."""
        return self.dataset is self.own_dataset and self.settings.start != "labels"

    @property
    def k_choice(self) -> KChoice | None:
        """The choice of k, if one was made for the data on show."""
        suits = self.finds_own_clusters and self.chosen
        return suits[1] if suits and suits[0] == self.dataset.fingerprint else None

    @property
    def awaits_k(self) -> bool:
        enough = self.dataset.n_points >= FEWEST_POINTS
        return self.auto_k and self.finds_own_clusters and enough and self.k_choice is None

    def accept_k(self, choice: KChoice) -> None:
        self.change_settings(k=choice.k)
        self.auto_k, self.chosen = True, (self.dataset.fingerprint, choice)

    @property
    def rival_in_force(self) -> Rival | None:
        """The rival, unless it does not suit the present data and search."""
        suits = self.rival and self.rival.kind in rivals_for(self.dataset, self.settings)
        return self.rival if suits else None

    @property
    def clock_step(self) -> int:
        """The step that the player is at."""
        return self.step + (self.overrun if self.rival_in_force else 0)

    def compare_with(self, rival: Rival | None) -> None:
        """Choose the second run. A new pair is shown from its start."""
        self.rival, self.overrun = rival, 0
        if rival is not None:
            self.step, self.step_chosen = 0, False

    @property
    def _wish(self) -> Settings:
        return self.wanted or unforced(self.settings, self.dataset)

    def change_settings(self, **changes: Any) -> None:
        self.auto_k &= "k" not in changes or self.dataset is not self.own_dataset
        self.wanted = with_values(self._wish, changes)
        self.settings = fit_settings(self.wanted, self.dataset)
        self.notices.clear()

    def pick_algorithm(self, name: str) -> None:
        """Switch algorithm, at α = 1. If it cannot take the data, open its preset instead."""
        self.leave_preset()
        if not aggregates_for(self.dataset, name):
            self.show_preset(presets_for(name)[0])
            return
        if self.settings.entry.default_alpha:
            self.last_search = self.settings.algorithm
        self.change_settings(algorithm=name)
        if self.settings.entry.default_alpha and name != self.last_search:
            self.change_settings(alpha=self._first_alpha(name))

    def _first_alpha(self, algorithm: str) -> float | None:
        preset = PRESETS.get(self.construction or "")
        if preset and preset.settings.algorithm == algorithm:
            return preset.settings.alpha
        return None if algorithm == "auto" else 1.0

    def show_preset(self, name: str) -> None:
        """Show one of an algorithm's presets, until another algorithm is picked."""
        before = self.before_preset or Setup(
            self.dataset, self._wish, self.recipe, self.construction
        )
        self.open(*build_preset(name), construction=name)
        self.before_preset = before

    def leave_preset(self) -> None:
        if self.before_preset:
            dataset, settings, recipe, construction = self.before_preset
            self.open(dataset, settings, recipe=recipe, construction=construction)

    def reset(self) -> None:
        """Return to the first screen or, if an upload is on show, to its first settings."""
        if self.dataset is self.own_dataset:
            self.open(self.dataset, usual_settings(self.dataset), position=Position())
            self.auto_k, self.chosen = False, None
        else:
            dataset = OPENING_RECIPE.build()
            self.open(dataset, OPENING_SETTINGS, recipe=OPENING_RECIPE, position=Position())
        self.view, self.rival = View(), None

    def replace_dataset(self, dataset: Dataset, recipe: Recipe | None = None) -> None:
        """Switch to other data. Without a `recipe`, it is the visitor's upload."""
        settings = self._settings_for(dataset, recipe)
        if recipe is None:
            self.own_dataset = dataset
        chosen = self.settings.entry
        self.open(dataset, settings, recipe=recipe)
        if self.settings.algorithm != chosen.name and (refusal := refusal_of(chosen, dataset)):
            self.notices.append(
                f"{chosen.title} cannot take this data, so {self.settings.entry.title} runs in its "
                f"place. {refusal}"
            )

    def _settings_for(self, dataset: Dataset, recipe: Recipe | None) -> Settings:
        """Keep the settings if this is the same source prepared anew, and else start afresh."""
        usual, now, own = usual_settings(dataset), self._wish, self.own_dataset
        if self.recipe == OPENING_RECIPE:
            # The first screen prefers the potential only to show a merge and a split.
            now = replace(now, prefer=usual.prefer)
        if recipe is None:
            kept = now if self.dataset is own else self.own_settings
            if own is None or kept is None or own.table is not dataset.table:
                return usual
            if dataset is own:
                return kept
        elif self.recipe is not None and self.recipe.name == recipe.name:
            same_parts = count_labels(dataset) == count_labels(self.dataset)
            kept = now if same_parts else replace(now, k=usual.k)
        else:
            usual = OPENING_SETTINGS if recipe == OPENING_RECIPE else usual
            # An algorithm under study is carried from example to example.
            carried = now.algorithm != "auto" and aggregates_for(dataset, now.algorithm)
            return replace(usual, algorithm=now.algorithm, alpha=1.0) if carried else usual
        start = usual_start(dataset) if kept.start == "random" else kept.start
        return replace(kept, start=start, limits=Limits())

    def open(
        self,
        dataset: Dataset,
        settings: Settings,
        *,
        recipe: Recipe | None = None,
        construction: str | None = None,
        position: Position | None = None,
    ) -> None:
        """Switch to other data and settings. The visitor's upload stays in the Data menu."""
        if self.dataset is self.own_dataset:
            self.own_settings = self._wish
        if recipe is None and construction is None and dataset is not self.own_dataset:
            self.guest = Setup(dataset, settings)
        columns = self.view.columns
        if dataset is not self.dataset and not (columns and set(columns) <= set(dataset.numbers)):
            self.view = View()
        self.dataset, self.recipe, self.construction = dataset, recipe, construction
        self.wanted, self.settings = unforced(settings, dataset), fit_settings(settings, dataset)
        self.opening, self.before_preset, self.last_search = position, None, ""
        self.step_chosen = position is not None and position.step != 0
        self.notices.clear()

    def go_to(self, step: int) -> None:
        """Show a step of `result` that the visitor has picked."""
        self.step, self.step_chosen, self.overrun = step, True, 0

    def accept(self, run: Run) -> None:
        """Take `run` as the result of the current data and settings."""
        same_data = self.result is not None and self.result.dataset is self.dataset
        if self.opening is not None:
            self.step, self.point = self.opening.step, self.opening.point
        elif not self.up_to_date:
            self.step = -1 if self._stays_at_result() else 0
            self.point = self.point if same_data else None
            self.step_chosen = False
        if self.opening is not None or not self.up_to_date:
            self.overrun = max(0, self.step + 1 - len(run.steps))
        if self.step >= len(run.steps) and self.rival_in_force is None:
            self.notices.append(f"There is no step {self.step:,} in this run; showing its last.")
        self.step = len(run.steps) - 1 if self.step < 0 else min(self.step, len(run.steps) - 1)
        self.result, self.opening = self._named(run), None

    def _stays_at_result(self) -> bool:
        """Whoever is looking at the clusters of their own data wants the new ones, not a start.

        Another algorithm or start is different, because it is picked in order to be watched.
        """
        last, now = self.result, self.settings
        if last is None or self.dataset is not self.own_dataset:
            return False
        same_search = (last.settings.algorithm, last.settings.start) == (now.algorithm, now.start)
        at_end = self.step == len(last.run.steps) - 1
        # After "Find clusters", an edit to the columns also leads straight to the new result.
        edited = self.chosen is not None and last.dataset.title == self.dataset.title
        return at_end and same_search and (last.dataset is self.dataset or edited)

    def _named(self, found: Run) -> Result:
        """A repair takes the names of the clustering that it began from, unless it has its own."""
        start = self.dataset.labels if self.settings.start == "labels" else None
        names = self.cluster_names.of(found.labels) or self.cluster_names.of(start)
        # The player restarts if it gets another object, so the same run is renamed only once.
        last = self.result
        run = last.run if last and last.found is found and last.names == names else None
        return Result(self.dataset, self.settings, run or renamed_run(found, names), found, names)
