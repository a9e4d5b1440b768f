"""Taking the way out that a warning beside the verdict offers."""

from collections.abc import Callable
from functools import partial

from ipviz.algorithms.constrained.terms import sizes_within
from ipviz.app.state.app_state import AppState
from ipviz.app.state.editor import DataEditor
from ipviz.studies.imbalance import Imbalance
from ipviz.viewer.player.words import Caution


def way_out(editor: DataEditor, caution: Caution) -> Callable[[], None] | None:
    """None if there is none, or if the warning is about a run that has been superseded."""
    if caution.remedy is None or not editor.state.up_to_date:
        return None
    if isinstance(caution.remedy, Imbalance):
        return partial(_limit_sizes, editor.state, caution.remedy)
    return partial(editor.apply, caution.remedy) if editor.file_in_use else None


def _limit_sizes(state: AppState, imbalance: Imbalance) -> None:
    dataset = state.dataset
    if state.settings.algorithm != "auto":
        state.change_settings(algorithm="auto", alpha=None)
    if imbalance.keep_sizes is None or dataset.labels is None:
        state.change_settings(min_size=imbalance.min_size, max_size=imbalance.max_size)
    else:
        least, most = sizes_within(dataset.labels, dataset.weights, imbalance.keep_sizes)
        state.change_settings(min_size=tuple(least.items()), max_size=tuple(most.items()))
