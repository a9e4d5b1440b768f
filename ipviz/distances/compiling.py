"""Compiling kernels with Numba."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.extending import is_jitted

# Enough to vectorise sums. Full fastmath would also assume that nothing is infinite.
_REORDERING = {"reassoc", "contract", "nsz"}
_CACHE_FAULTS = (OSError, EOFError, UnpicklingError)


def kernel(*, reorder: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Compile on first use, releasing the GIL, and cache on disk if any folder is writable.

    A kernel must import by name the kernels and constants that it uses from other files.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": _REORDERING if reorder else False}

    def decorate(function: Callable[..., Any]) -> Any:
        compiled = numba.njit(**options)(function)  # type: ignore[call-overload]
        with suppress(RuntimeError, OSError):
            # Numba files its cache under this name, and by itself watches only the one source file.
            function.__qualname__ += f"_{_version(function)}"
            compiled._cache = _OptionalCache(function)
        return compiled

    return decorate


class _OptionalCache(FunctionCache):
    """The cache of ``cache=True``, except that a full disk or a damaged file only costs time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(*_CACHE_FAULTS):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(sig, data)


def _version(function: Callable[..., Any]) -> str:
    """A digest of all that gets compiled in: its file, and what that file has imported."""
    digest = hashlib.sha256()
    for source in (__file__, function.__code__.co_filename):
        digest.update(Path(source).read_bytes())
    for name, value in function.__globals__.items():
        if is_jitted(value):
            digest.update(value.py_func.__qualname__.encode())
        elif _is_constant(value):
            digest.update(f"{name}={value!r}".encode())
    return digest.hexdigest()[:8]


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float)
