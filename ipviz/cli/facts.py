"""A result as JSON. Released keys stay."""

import math
from typing import Any

import numpy as np

from ipviz.cli.result import Result
from ipviz.stability.envy import threshold
from ipviz.studies.verdict import envious_at


def as_json(result: Result) -> dict[str, Any]:
    """The figures, how the file was read, and a label (or None) for every row."""
    dataset = result.dataset
    by_row = np.full(len(dataset.table), None, dtype=object)
    by_row[dataset.rows] = result.labels.tolist()
    notes = [note for note in dataset.notes if not note.doubt] + list(result.verdict.warnings)
    return {
        **_finite(_figures(result)),
        "n_rows": len(dataset.table),
        "n_points": dataset.n_points,
        "features": dataset.feature_names,
        "unused_columns": dict(dataset.unused),
        "scaling": dataset.scaling,
        "metric": dataset.metric,
        "notes": [note.text for note in notes if not note.warning],
        "warnings": [note.text for note in notes if note.warning],
        "doubts": [note.text for note in result.verdict.doubts],
        "labels": by_row.tolist(),
    }


def _figures(result: Result) -> dict[str, Any]:
    dataset, audit, run = result.dataset, result.audit, result.run
    verified = audit.max_violation_bound <= threshold(audit.alpha)
    found = "stable" if verified else "estimated" if audit.estimated else "envious"
    figures = {
        "file": dataset.title,
        "status": run.status if run else found,
        "verdict": result.verdict.headline,
        "k": len(result.sizes),
        "alpha": audit.alpha,
        "aggregate": result.verdict.aggregate,
        "estimated": audit.estimated,
        "n_envious": audit.n_envious,
        "n_envious_at_1": envious_at(audit, 1),
        "max_violation": audit.max_violation,
        "max_violation_standard_error": result.worst_error,
        "max_violation_bound": audit.max_violation_bound,
        "potential": audit.potential,
        "sizes": result.sizes,
        "most_envious": [
            {
                "row": int(dataset.rows[point]),
                "name": str(dataset.names[point]),
                "violation": audit.violation[point],
                "envied_cluster": str(audit.envied[point]),
            }
            for point in result.most_envious
        ],
        "group_column": dataset.group_column,
        "groups": result.groups,
    }
    if run is not None:
        figures |= {"algorithm": run.algorithm, "message": run.message, "steps": len(run.steps) - 1}
    if (before := result.before) is not None:
        figures["n_moved"] = result.n_moved
        figures["n_envious_before"] = before.audit.n_envious
        figures["max_violation_before"] = before.audit.max_violation
    return figures


def _finite(value: Any) -> Any:
    """JSON has no infinity; "Infinity" is the string that number parsers read as one."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity"
    return value
