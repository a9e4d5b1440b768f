"""Estimating the memory that objects hold."""

import gc
import sys
from collections.abc import Iterable
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd

# Of more parts than this, evenly spaced ones stand for the rest.
_SAMPLE = 100


def weigh(thing: object, counted: set[int]) -> int:
    """Bytes in `thing` and what it refers to, but for the objects in `counted`, which grows."""
    total, waiting = 0.0, [(thing, 1.0)]
    while waiting:
        part, times = waiting.pop()
        if id(part) in counted or isinstance(part, type | ModuleType | FunctionType):
            continue
        counted.add(id(part))
        if isinstance(part, pd.DataFrame | pd.Series | pd.Index):
            total += times * _weigh_table(pd.DataFrame(part))
            continue
        total += times * sys.getsizeof(part)
        parts, each = _sample_parts(part)
        waiting += [(inner, times * each) for inner in parts]
    return int(total)


def _sample_parts(thing: object) -> tuple[Iterable[object], float]:
    """Some of what `thing` refers to, and how many each of those stands for."""
    if isinstance(thing, np.ndarray):
        if thing.base is not None or thing.dtype != object:
            return [thing.base], 1
        every = thing.size // _SAMPLE + 1
        return thing.flat[::every], every
    if isinstance(thing, list | tuple):
        every = len(thing) // _SAMPLE + 1
        return thing[::every], every
    return gc.get_referents(thing), 1


def _weigh_table(table: pd.DataFrame) -> float:
    every = len(table) // _SAMPLE + 1
    return every * float(table.iloc[::every].memory_usage(deep=True).sum())
