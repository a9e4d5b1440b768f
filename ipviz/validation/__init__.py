"""Checks at the public boundary. Each raises ValueError with something that a user can act on."""

from ipviz.validation.arguments import (
    check_table_size,
    checked_alpha,
    checked_count,
    checked_generator,
    checked_labels,
    checked_weights,
    warn_if_reordered,
)
from ipviz.validation.data import checked_data, checked_input

__all__ = [
    "check_table_size",
    "checked_alpha",
    "checked_count",
    "checked_data",
    "checked_generator",
    "checked_input",
    "checked_labels",
    "checked_weights",
    "warn_if_reordered",
]
