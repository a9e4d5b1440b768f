"""The role that each column has, and the choices that give a column another. No Streamlit here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ipviz.tables import NO_COLUMN, Choices, Dataset, Table
from ipviz.tables.preparing.features import choose_features
from ipviz.tables.preparing.roles import chosen_roles, guess_names, other_roles

FEATURE, UNUSED, FEATURE_AND_GROUP = "feature", "unused", "feature and group"
# The roles that only one column can have, each with its attribute of `Choices`.
SINGLE_ROLES = {
    "clustering": "labels",
    "weight": "weights",
    "pin": "pin",
    "name": "names",
    "group": "group",
}


class ColumnRoles(NamedTuple):
    """The features, and the column in each of the `SINGLE_ROLES` that is filled."""

    features: tuple[str, ...]
    holders: dict[str, str]

    @classmethod
    def of(cls, table: Table, choices: Choices, dataset: Dataset | None) -> ColumnRoles:
        """Without a `dataset`, as after a refusal, these are the roles that were asked for."""
        try:
            given = chosen_roles(table, dataset.choices if dataset else choices)
        except ValueError:
            return cls((), {})
        names = guess_names(table) if choices.names is None else given.names
        holders = {
            "clustering": given.labels,
            "weight": given.weights,
            "pin": given.pins,
            "name": dataset.name_column if dataset else names,
            "group": dataset.group_column if dataset else given.groups,
        }
        features = dataset.feature_columns if dataset else _features(table, choices)
        return cls(features, {role: name for role, name in holders.items() if name is not None})

    def by_column(self) -> dict[str, list[str]]:
        """The roles of each column that has any, with the one that matters most first."""
        roles = {name: [FEATURE] for name in self.features}
        for role, name in self.holders.items():
            if role == "group" and roles.get(name) == [FEATURE]:
                roles[name] = [FEATURE_AND_GROUP]
            else:
                roles.setdefault(name, []).append(role)
        return roles


def changes_for(
    table: Table, choices: Choices, now: ColumnRoles, columns: Sequence[str], role: str
) -> dict[str, Any]:
    """Return the changes to `choices` that give `columns` this role, and leave the others alone.

    The features are spelled out only if they must be. While they are guessed, they follow the
    metric, and the verdict warns about those that look wrong.
    """
    changed = set(columns)
    changes: dict[str, Any] = {
        SINGLE_ROLES[held]: NO_COLUMN for held, name in now.holders.items() if name in changed
    }
    if changes and choices.group is None:
        # A column that has just lost its role would otherwise be guessed to be the groups.
        changes.setdefault("group", now.holders.get("group", NO_COLUMN))
    single = "group" if role == FEATURE_AND_GROUP else role
    if single in SINGLE_ROLES:
        (changes[SINGLE_ROLES[single]],) = columns
    if table.matrix is not None:
        return changes

    if role in (FEATURE, FEATURE_AND_GROUP):
        features = dict.fromkeys([*now.features, *columns])
    else:
        features = dict.fromkeys(name for name in now.features if name not in changed)
    displaced = [now.holders[single]] if single in now.holders else []
    unwanted = dict.fromkeys([*choices.exclude, *columns, *displaced])
    changes["exclude"] = tuple(name for name in unwanted if name not in features)
    if set(_features(table, replace(choices, **changes))) != set(features):
        changes["features"] = tuple(features)
    return changes


def _features(table: Table, choices: Choices) -> tuple[str, ...]:
    if table.matrix is not None:
        return ()
    try:
        taken = other_roles(table, chosen_roles(table, choices))
        return tuple(each.column for each in choose_features(table, choices, taken))
    except ValueError:
        return ()
