"""The controls that shape the current data: a generator's dials, or a table's columns."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from ipviz import wording
from ipviz.app.data.columns import column_list
from ipviz.app.data.widgets import Edit, choice, editing, scaling_and_metric
from ipviz.app.state.column_roles import FEATURE, ColumnRoles
from ipviz.app.state.editor import DataEditor, OwnFile
from ipviz.app.widgets import elements
from ipviz.app.widgets.text import as_typed
from ipviz.datasets import GENERATORS, RANGES, SAMPLES, Recipe
from ipviz.distances.metrics import METRICS
from ipviz.studies.audited import role_columns
from ipviz.tables import Dataset, Table

_SIZES = [
    *(10, 20, 30, 50, 100, 150, 200, 300, 500, 1_000, 2_000, 5_000),
    *(10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000),
]
_CENTRES = [*range(1, 13), 15, 20, 30, 50]
_DIMENSIONS = [1, 2, 3, 4, 5, 10, 20, 50, 100]
_ABOUT_ROLES = """\
- **Feature**: distances are measured on it. Text becomes a 0/1 column for each of its values, \
except under Gower.
- **Name**: what each point is called.
- **Clustering**: your own, to be checked. It is never a feature.
- **Group**: such as sex or region. Inspect compares envy across its values.
- **Weight**: how many copies each row stands for.
- **Pin**: yes or no, for the rows that a repair may not move.
"""


def settings(editor: DataEditor) -> None:
    file, recipe = editor.file, editor.recipe
    if (file and file.table) or (recipe and recipe.name in SAMPLES):
        refused = f" of {as_typed(file.title)}" if file and file.problem else ""
        st.markdown(f"**Columns{refused}**", help=_ABOUT_ROLES)
    else:
        st.markdown("**Settings**")
    if file and file.table:
        _file_settings(file, file.table, editor)
    elif editor.pending:
        st.caption("This file has not been read yet.")
    elif file:
        st.caption("This file could not be read. The Reading menu may help.")
    elif recipe and recipe.name in GENERATORS:
        _generator_settings(recipe, partial(editor.follow, recipe))
    elif recipe:
        _sample_settings(recipe, editor.state.dataset, partial(editor.follow, recipe))
    else:
        st.caption("These points came from another page, and are used as they are.")


def _generator_settings(recipe: Recipe, edit: Edit) -> None:
    generator = GENERATORS[recipe.name]

    def dial(label: str, name: str, stops: list[int]) -> None:
        value = getattr(recipe, name)
        stops = sorted({*stops, value})
        st.select_slider(label, stops, format_func="{:,}".format, **editing(name, value, edit))

    st.caption(generator.summary)
    dial("Points", "n", _SIZES)
    if generator.part is not None:
        dial(f"{generator.part.capitalize()}s", "centres", _CENTRES)
        low, high = RANGES["noise"]
        st.slider("Noise", low, high, step=0.05, **editing("noise", float(recipe.noise), edit))
    dial("Dimensions", "dimensions", _DIMENSIONS)
    st.number_input("Seed", *RANGES["seed"], **editing("seed", recipe.seed, edit))
    with elements.control_row("distances"):
        scaling_and_metric(recipe.choices().scaling, recipe.metric, edit)


def _sample_settings(recipe: Recipe, dataset: Dataset, edit: Edit) -> None:
    sample = SAMPLES[recipe.name]
    st.caption(f"{sample.summary} From {sample.credit}.")
    table = dataset.source or recipe.table()
    roles = ColumnRoles.of(table, dataset.choices, dataset)
    if recipe.features is not None:
        roles = roles._replace(features=recipe.features)

    def assign(columns: Sequence[str], role: str) -> None:
        others = [name for name in roles.features if name not in columns]
        added = [name for name in columns if role == FEATURE and name in dataset.numbers]
        edit(features=(*others, *added))

    column_list(table, roles, {}, assign, source=recipe.name, features_only=True)
    with elements.control_row("distances"):
        scaling_and_metric(recipe.choices().scaling, recipe.metric, edit)


def _file_settings(file: OwnFile, table: Table, editor: DataEditor) -> None:
    dataset, choices, edit = file.dataset, file.choices, editor.choose
    if table.matrix is not None:
        st.caption("The file holds distances, so there are no features to choose.")
    if role_columns(table):
        roles = ColumnRoles.of(table, choices, dataset)
        reasons = dataset.unused if dataset else {}
        column_list(table, roles, reasons, editor.assign, source=file.token)
    with elements.control_row("distances"):
        if table.matrix is None:
            metric = dataset.metric if dataset else choices.metric or "euclidean"
            scaling_and_metric(dataset.scaling if dataset else choices.scaling, metric, edit)
            _missing_values(file, metric, edit)
        if dataset and any(note.option == "noise" for note in dataset.notes):
            elements.noise_menu(**editing("noise", choices.noise, edit))
    if choices.drop_rows:
        label = f"Bring back {wording.count(len(choices.drop_rows), 'row')} left out as asked"
        st.button(label, icon=":material/undo:", on_click=partial(edit, drop_rows=()))


def _missing_values(file: OwnFile, metric: str, edit: Edit) -> None:
    rule = file.choices.missing
    rules: dict[str | None, str] = {
        "leave-out": "Leave row out",
        "impute": "Fill in",
        "zero": "Read as 0",
    }
    if file.dataset:
        rule = file.dataset.choices.missing
    if METRICS[metric].takes == "mixed":
        rules = {None: "Keep the gaps", **rules}
    else:
        rule = rule or "leave-out"
    how = (
        "**Fill in** gives a gap its column's median, or its commonest category. **Read as 0** "
        "suits counts, where a blank means none. To take a code such as 99 for a gap, open Reading."
    )
    choice("Missing values", rules, "missing", rule, edit, help=how)
