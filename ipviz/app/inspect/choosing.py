"""The row of controls, and the audited clustering that they ask for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st
from numpy.typing import NDArray
from streamlit.delta_generator import DeltaGenerator

from ipviz import thresholds
from ipviz.app.inspect.inspection import COLUMN, GUEST, RUN, Inspection
from ipviz.app.shell import current_result, evidence_on
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.progress import compute, results_to_keep
from ipviz.job.results import saved_judging
from ipviz.progress import Progress
from ipviz.studies.audited import (
    AuditedClustering,
    from_labels,
    from_run,
    judging_alpha,
    label_candidates,
    with_label_column,
)
from ipviz.studies.naming import renamed
from ipviz.studies.realness import with_realness
from ipviz.studies.verdict import Verdict, judge, judge_run
from ipviz.tables import Dataset, with_choices
from ipviz.tables.notes import quote


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """The clustering on the page.

    Attributes
    ----------
    key : hashable
        Equal for the same labels, data, aggregate and alpha.
    about : str
        Plain text on where the labels came from.
    column : str or None
        The column of the data that they came from, if any.
    selection : AppState or Inspection
        Whichever holds the selected ``point``.
    is_result : bool
        Whether it is the end of the run in Play.
    unnamed : ndarray
        The labels under which the visitor's names for these clusters are kept.
    labelled : callable
        Makes the data with this clustering as its labels.
    """

    audited: AuditedClustering
    verdict: Verdict
    key: Hashable
    about: str
    column: str | None = None
    is_result: bool = False
    selection: AppState | Inspection
    unnamed: NDArray[Any]
    labelled: Callable[[], Dataset]


def choose_case(editor: DataEditor, inspection: Inspection, row: DeltaGenerator) -> Case | None:
    """Draw the controls in `row`. None, with a notice, if the work failed or was stopped."""
    state = editor.state
    with row:
        widgets.data_menu(state, "inspect-data")
        _clustering_menu(editor, inspection)
    if inspection.column is not None:
        return _column(editor, inspection.column, inspection, row)
    if inspection.source == GUEST and (guest := inspection.guest) is not None:
        about = f"The clustering that {guest.label_column} found on the Compare page."
        return _given_labels(state, guest, state.dataset, about, inspection, row)
    return _step_of_run(state, inspection, row)


def _clustering_menu(editor: DataEditor, inspection: Inspection) -> None:
    state, is_file = editor.state, editor.file_in_use is not None
    columns, in_use = label_candidates(state.dataset), state.dataset.label_column
    if not is_file:
        columns = [name for name in columns if name not in state.dataset.feature_columns]
    titles = {RUN: f"The run in Play ({state.settings.algorithm})"}
    if inspection.guest is not None:
        titles[GUEST] = f"From Compare: {inspection.guest.label_column}"
    for name in filter(None, [*columns, inspection.column]):
        titles[f"{COLUMN}{name}"] = f"Column: {name}"

    def choose(source: str) -> None:
        if is_file and source.startswith(COLUMN) and source != f"{COLUMN}{in_use}":
            # Every page then studies this column, and none has it among the features.
            editor.check(source.removeprefix(COLUMN))
        else:
            inspection.switch_to(source)

    widgets.menu(
        "Clustering",
        list(titles),
        format_func=titles.__getitem__,
        help="To inspect a clustering of your own, upload it on the Data page as a column of "
        "your table. Any column can be chosen there.",
        **widgets.bound("inspect-source", inspection.source, choose),
    )


def _step_of_run(state: AppState, inspection: Inspection, row: DeltaGenerator) -> Case | None:
    if (result := current_result()) is None:
        return None
    inspection.follow(state)
    dataset, run = result.dataset, result.run
    last = len(run.steps) - 1
    step = state.step if state.step_chosen else last
    with row:
        if last:
            binding = widgets.bound(f"inspect-step-{last}", step, state.go_to)
            st.slider(f"Step, of {last:,}", 0, last, **binding)
        if step < last:
            icon = ":material/last_page:"
            st.button("Go to the result", icon=icon, on_click=state.go_to, args=(last,))
        else:
            st.empty()
        own_alpha = judging_alpha(run)
        usual = own_alpha if 1 <= own_alpha <= elements.MOST_ALPHA else 1.0
        aggregate, alpha = _judging(inspection, run.aggregate, usual)
    key = (run, dataset.fingerprint, step, aggregate)
    audited = _audited(dataset, key, alpha, partial(from_run, dataset, run, step, aggregate, alpha))
    if audited is None:
        return None
    if step == last:
        about = f"The clustering that {run.algorithm} found, at step {last:,}, its last."
        if result.settings.start == "labels" and dataset.label_column:
            about += f" It began from {quote(dataset.label_column)}."
        elif dataset is state.own_dataset and dataset.likely_labels:
            about += f" To check yours, such as {quote(dataset.likely_labels[0])}, choose it above."
    else:
        about = f"Step {step:,}. {run.steps[step].describe(dataset.names, run.cluster_names)}"
        about += f" This is not the result: the run goes on to step {last:,}."
    if len(empty := audited.names[audited.sizes == 0]) == 1:
        about += f" Cluster {empty[0]} is empty at this step, so nobody can envy it."
    if step == last:
        as_run = (aggregate, alpha) == (run.aggregate, own_alpha)
        verdict = judge_run(dataset, run, audit=None if as_run else audited.audit)
        if dataset is state.own_dataset and result.settings.start != "labels":
            verdict = with_realness(verdict, evidence_on(result), run.cluster_names)
    else:
        verdict = judge(audited, check_sizes=False)
    return Case(
        audited=audited,
        verdict=verdict,
        key=(key, alpha),
        about=about,
        is_result=step == last,
        selection=state,
        unnamed=(result.found or run).labels,
        labelled=lambda: with_label_column(dataset, audited.labels, f"cluster at step {step}"),
    )


def _column(
    editor: DataEditor, column: str, inspection: Inspection, row: DeltaGenerator
) -> Case | None:
    whole = editor.state.dataset
    dataset = compute(
        "inspect-labels",
        (whole, column),
        lambda _: whole if column == whole.label_column else with_choices(whole, labels=column),
        label="Reading the labels",
        keep=1,
    )
    if dataset is None:
        return None
    notes = [note for note in dataset.notes if note.option in ("labels", "noise")]
    if editor.file_in_use and any(note.option == "noise" for note in notes):
        with row:
            elements.noise_menu(
                width=150,
                **widgets.bound(
                    "inspect-noise",
                    dataset.choices.noise,
                    lambda rule: editor.choose_in_use(noise=rule),
                ),
            )
    whose = "Your clustering" if editor.file_in_use else "The clustering"
    words = [f"{whose} is the column {quote(column)}, which is not a feature."]
    about = " ".join(words + [note.text for note in notes if not note.doubt])
    return _given_labels(editor.state, dataset, dataset, about, inspection, row, column)


def _given_labels(
    state: AppState,
    labelled: Dataset,
    shown: Dataset,
    about: str,
    inspection: Inspection,
    row: DeltaGenerator,
    column: str | None = None,
) -> Case | None:
    """`labelled` has the labels; `shown` has the same points, and is the table to download."""
    with row:
        aggregate, alpha = saved_judging(labelled)
        aggregate, alpha = _judging(
            inspection, aggregate, min(max(alpha, 1.0), elements.MOST_ALPHA)
        )
    key = (labelled, aggregate)
    audited = _audited(
        shown, key, alpha, partial(from_labels, shown, labelled.labels, aggregate, alpha)
    )
    if audited is None:
        return None
    unnamed = audited.labels
    names = state.cluster_names.of(unnamed)
    named = replace(renamed(audited, names), baseline=inspection.guest_baseline)
    return Case(
        audited=named,
        verdict=judge(named, check_sizes=column is None),
        key=(key, alpha, tuple(names.items())),
        unnamed=unnamed,
        about=about,
        column=column,
        selection=inspection,
        labelled=lambda: (
            with_label_column(labelled, named.labels, "cluster") if names else labelled
        ),
    )


def _judging(inspection: Inspection, aggregate: str, alpha: float) -> tuple[str, float]:
    about = (
        "A point is envious when it is over α times as far from its own cluster as from another. "
        "This changes how the clustering is judged, not the clustering. Clear it for the "
        "run's own threshold, or 1 for other labels."
    )
    return (
        elements.aggregate_menu(**widgets.field(inspection, "aggregate", aggregate)),
        elements.alpha_input(
            "Judge at α", alpha, about, **widgets.field(inspection, "alpha", alpha)
        ),
    )


def _audited(
    dataset: Dataset, key: Hashable, alpha: float, work: Callable[[Progress], AuditedClustering]
) -> AuditedClustering | None:
    # Exact distances serve any alpha, but samples are spent on the points near it.
    may_sample = dataset.n_points > thresholds.EXACT_POINTS
    audited = compute(
        "inspect-audit",
        (key, alpha if may_sample else None),
        work,
        label="Auditing",
        keep=results_to_keep(dataset.n_points),
    )
    return audited and audited.judged_at(alpha)
