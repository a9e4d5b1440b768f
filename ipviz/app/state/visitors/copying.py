"""Copying a visitor's work, so that two tabs can go their own ways."""

import copy
from dataclasses import is_dataclass
from typing import Any, TypeVar

from ipviz.app.state.background import Job

T = TypeVar("T")


def copy_of(thing: T) -> T:
    """Containers and dataclasses that can change are copied. Data, runs and the rest are shared."""
    twins: dict[int, Any] = {}

    def twin(part: Any) -> Any:
        if id(part) in twins:
            return twins[id(part)]
        if isinstance(part, Job):
            # Stopping it in one tab must not stop it in the other.
            return None
        changeable = is_dataclass(part) and not part.__dataclass_params__.frozen  # type: ignore[union-attr]
        if isinstance(part, type) or not (changeable or isinstance(part, dict | list | set)):
            return part
        made = twins[id(part)] = copy.copy(part)
        if isinstance(made, list):
            made[:] = map(twin, made)
        elif not isinstance(made, set):
            inside = made if isinstance(made, dict) else vars(made)
            inside.update({key: twin(value) for key, value in inside.items()})
        return made

    copied: T = twin(thing)
    return copied
