"""Splitting work by origin, and joining the arrays that come of it."""

import ctypes
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from solver.flow.choices import Choices
from solver.flow.graph import Pairs
from solver.flow.routes import Routes

_Arrays = TypeVar("_Arrays", Routes, Choices)

# Below this size of the routes' links, memory that is given back saves too little to pay for fetching it again.
_GIVE_BACK_ABOVE_BYTES = 50e6


def runs_of_origins(pairs: Pairs, most: int) -> list[tuple[int, int]]:
    """Where each run of about equally many origins begins and ends."""
    count = max(min(most, len(pairs.origins)), 1)
    return list(pairwise(len(pairs.origins) * run // count for run in range(count + 1)))


def joined(parts: Sequence[_Arrays]) -> _Arrays:
    """One after another. The fields whose names begin with first_ are offsets, and are moved up."""
    if len(parts) == 1:
        return parts[0]
    whole = []
    for name in parts[0]._fields:
        arrays: list[NDArray[Any]] = [getattr(part, name) for part in parts]
        if name.startswith("first_"):
            counts = np.concatenate([arrays[0][:1], *map(np.diff, arrays)])
            whole.append(np.cumsum(counts, dtype=counts.dtype))
        else:
            whole.append(np.concatenate(arrays))
    return type(parts[0])(*whole)


def give_back_freed_memory(to_copy: Sequence[Routes]) -> None:
    """Before large routes are copied. The GNU C library would hold on to about as much again in freed arrays."""
    is_large = sum(routes.link.nbytes for routes in to_copy) > _GIVE_BACK_ABOVE_BYTES
    if is_large and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
