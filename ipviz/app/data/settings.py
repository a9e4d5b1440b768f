"""The controls that shape the current data: a generator's dials, or a table's columns."""

from functools import partial

import streamlit as st

from ipviz import wording
from ipviz.app.data.widgets import Edit, choice, editing, scaling_and_metric
from ipviz.app.state.editor import DataEditor, OwnFile
from ipviz.app.widgets import elements
from ipviz.datasets import GENERATORS, RANGES, SAMPLES, Recipe
from ipviz.distances.metrics import METRICS
from ipviz.studies.audited import role_columns
from ipviz.tables import NO_COLUMN, Dataset, Table
from ipviz.tables.preparing.roles import category_columns

_SIZES = [
    *(10, 20, 30, 50, 100, 150, 200, 300, 500, 1_000, 2_000, 5_000),
    *(10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000),
]
_WRAPPED = elements.if_known(st.multiselect, wrap=True)
_CENTRES = [*range(1, 13), 15, 20, 30, 50]
_DIMENSIONS = [1, 2, 3, 4, 5, 10, 20, 50, 100]


def settings(editor: DataEditor) -> None:
    file, recipe = editor.file, editor.recipe
    if file and file.table:
        _file_settings(file, file.table, editor.choose)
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
    scaling_and_metric(recipe.choices().scaling, recipe.metric, edit)


def _sample_settings(recipe: Recipe, dataset: Dataset, edit: Edit) -> None:
    sample = SAMPLES[recipe.name]
    st.caption(f"{sample.summary} From {sample.credit}.")
    features = dataset.feature_columns if recipe.features is None else recipe.features
    st.multiselect(
        "Features", dataset.numeric_columns, **_WRAPPED, **editing("features", list(features), edit)
    )
    scaling_and_metric(recipe.choices().scaling, recipe.metric, edit)


def _file_settings(file: OwnFile, table: Table, edit: Edit) -> None:
    dataset, choices = file.dataset, file.choices
    columns = role_columns(table)
    if table.matrix is None:
        offered = [name for name in columns if name not in _never_features(file)]
        usual = [name for name in offered if table.columns[name].objection is None]
        asked = usual if choices.features is None else choices.features
        asked = [name for name in asked if name in offered]
        st.multiselect(
            "Features",
            offered,
            **_WRAPPED,
            help="Distances are measured on these. A text column becomes one 0/1 column for each "
            "of its values, except under Gower. Your clustering is never a feature.",
            **editing("features", list(dataset.feature_columns if dataset else asked), edit),
        )
        scaling_and_metric(
            dataset.scaling if dataset else choices.scaling,
            dataset.metric if dataset else choices.metric or "euclidean",
            edit,
        )
    _roles(file, table, columns, edit)
    with st.container(horizontal=True, gap="xsmall"):
        if table.matrix is None:
            _missing_values(file, edit)
        if dataset and any(note.option == "noise" for note in dataset.notes):
            elements.noise_menu(**editing("noise", choices.noise, edit))
    if choices.drop_rows:
        label = f"Bring back {wording.count(len(choices.drop_rows), 'row')} left out as asked"
        st.button(label, icon=":material/undo:", on_click=partial(edit, drop_rows=()))


def _missing_values(file: OwnFile, edit: Edit) -> None:
    dataset, rule = file.dataset, file.choices.missing
    rules: dict[str | None, str] = {"leave-out": "Leave row out", "impute": "Fill in"}
    if dataset and dataset.imputed:
        rule = "impute"
    if METRICS[dataset.metric if dataset else file.choices.metric or "euclidean"].takes == "mixed":
        rules = {None: "Keep the gaps", **rules}
    else:
        rule = rule or "leave-out"
    how = "A gap is filled with its column's median, or its commonest category."
    choice("Missing values", rules, "missing", rule, edit, help=how)


def _never_features(file: OwnFile) -> tuple[str | None, ...]:
    return file.dataset.label_column if file.dataset else file.choices.labels, file.choices.pin


def _roles(file: OwnFile, table: Table, columns: list[str], edit: Edit) -> None:
    dataset, categories = file.dataset, category_columns(table)

    def role(label: str, name: str, offered: list[str], found: str | None, meaning: str) -> None:
        current = found or getattr(file.choices, name) or NO_COLUMN
        titles = {column: column for column in [*offered, current] if column}
        choice(label, {NO_COLUMN: "None"} | titles, name, current, edit, help=meaning)

    with st.container(horizontal=True, gap="xsmall"):
        found = dataset.name_column if dataset else None
        role("Names", "names", columns, found, "What each point is called.")
        found = dataset.group_column if dataset else None
        role(
            "Groups",
            "group",
            [*categories],
            found,
            "Such as sex or region: Inspect compares envy across them.",
        )
    with st.container(horizontal=True, gap="xsmall"):
        numeric = [name for name in columns if table.columns[name].is_numeric]
        role("Weights", "weights", numeric, None, "How many copies each row stands for.")
        meaning = "A column of yes and no: the rows that a repair may not move."
        role("Pins", "pin", [*categories], None, meaning)
