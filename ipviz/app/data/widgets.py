"""The Data page's widgets. Each shows a value of the current data, and passes edits on."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from ipviz.app.shell import get_state
from ipviz.app.widgets.controls import bound, menu
from ipviz.app.widgets.loading import get_editor
from ipviz.distances.metrics import FEATURE_METRICS, METRICS

Edit = Callable[..., None]

_SCALINGS = {"standard": "Standardise", "range": "From 0 to 1", "none": "None"}


def editing(name: str, value: object, edit: Edit) -> dict[str, Any]:
    """Widget arguments that show `value`, and call ``edit(name=new_value)`` on a change.

    Each file has widgets of its own, because a browser goes on sending a widget's last value, which
    would pass for an edit of the next file.
    """
    editor = get_editor(get_state())
    source = editor.source

    def change(new: object) -> None:
        if editor.source != source:
            return
        with st.spinner("Preparing the data", show_time=True):
            edit(**{name: tuple(new) if isinstance(new, list) else new})

    return bound(f"data-{name}-{source}", value, change, in_menu=True)


def choice(
    label: str, titles: Mapping[Any, str], name: str, value: object, edit: Edit, **more: Any
) -> None:
    """A drop-down of the keys of `titles`, one of which may be None."""
    keys, shown = list(titles), _distinct(titles.values())
    # Streamlit takes a value of None for "nothing chosen", so the options are positions.
    menu(
        label,
        range(len(keys)),
        format_func=shown.__getitem__,
        **editing(name, keys.index(value), lambda **new: edit(**{name: keys[new[name]]})),
        **more,
    )


def _distinct(titles: Iterable[str]) -> list[str]:
    """Streamlit tells options apart by their titles, and a column or a sheet can have any name."""
    seen: dict[str, None] = {}
    for title in titles:
        while title in seen:
            title = f"'{title}'"
        seen[title] = None
    return list(seen)


def typed_list(label: str, name: str, items: tuple[str, ...], edit: Edit, **more: Any) -> None:
    """A text box for a few words with commas between them."""

    def split(**typed: str) -> None:
        edit(**{name: tuple(filter(None, map(str.strip, typed[name].split(","))))})

    st.text_input(label, **editing(name, ", ".join(items), split), **more)


def scaling_and_metric(scaling: str | None, metric: str, edit: Edit) -> None:
    """Draw the two menus. A `scaling` of None stands for the metric's default."""
    entry, offered = METRICS[metric], [METRICS[name] for name in FEATURE_METRICS]
    scaling = scaling or entry.default_scaling
    choice(
        "Metric",
        {each.name: each.title for each in offered},
        "metric",
        metric,
        edit,
        help="How two points are compared.\n\n"
        + "\n".join(f"- **{each.title}**: {each.summary}." for each in offered),
    )
    choice(
        "Scaling",
        {name: _SCALINGS[name] for name in (*entry.scalings, scaling)},
        "scaling",
        scaling,
        edit,
        disabled=entry.scalings == (scaling,),
        help="Without scaling, the feature with the largest numbers decides the distances. "
        "Each metric starts with the scaling that suits it.",
    )
