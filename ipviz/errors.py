"""An error about settings, which each front end words with its own names for them."""

from collections.abc import Callable
from functools import partial
from string import Formatter
from typing import Any


class SettingError(ValueError):
    """Each ``{placeholder}`` of the template is either one of `values` or the name of a setting.

    Pass users' text as a value and never in the template, so that it is not taken for a setting.

    >>> error = SettingError("{min_size} is too large for {name}.", name="'{north}'")
    >>> print(error)
    min_size is too large for '{north}'.
    >>> error.fields, error.worded(str.upper)
    (('min_size',), "MIN_SIZE is too large for '{north}'.")
    """

    def __init__(self, template: str, **values: Any) -> None:
        self.template, self.values = template, values
        named = dict.fromkeys(name for _, name, _, _ in Formatter().parse(template))
        self.fields = tuple(name for name in named if name and name not in values)
        super().__init__(self.worded(str))

    def worded(self, title_of: Callable[[str], str]) -> str:
        """The message, in which each setting is called what `title_of` returns for its name."""
        return self.template.format(**{name: title_of(name) for name in self.fields}, **self.values)

    def __reduce__(self) -> tuple[Any, ...]:
        # scikit-learn's worker processes send errors back by pickling them.
        return partial(SettingError, **self.values), (self.template,)
