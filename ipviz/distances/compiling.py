"""Compiling kernels with Numba."""

from collections.abc import Callable
from typing import Any

import numba

# Enough to vectorise sums. Full fastmath would also assume that nothing is infinite.
_REORDERING = {"reassoc", "contract", "nsz"}


def kernel(*, reorder: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Compile on first use, releasing the GIL, and cache on disk if any folder is writable."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": _REORDERING if reorder else False}

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)  # type: ignore[call-overload]
        except RuntimeError:
            return numba.njit(**options)(function)  # type: ignore[call-overload]

    return decorate
