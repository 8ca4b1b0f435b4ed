"""Splitting work by origin, and joining the arrays that come of it."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from solver.flow.choices import Choices
from solver.flow.graph import Pairs
from solver.flow.routes import Routes
from solver.memory import return_freed_memory

_Arrays = TypeVar("_Arrays", Routes, Choices)

# Below this size, memory that is given back saves too little to pay for fetching it again.
_GIVE_BACK_ABOVE_BYTES = 40e6


def runs_of_origins(pairs: Pairs, most: int) -> list[tuple[int, int]]:
    """Where each run of about equally many origins begins and ends."""
    count = max(min(most, len(pairs.origins)), 1)
    return list(pairwise(len(pairs.origins) * run // count for run in range(count + 1)))


def joined(parts: Iterable[_Arrays]) -> _Arrays:
    """One after another. The fields whose names begin with first_ are offsets, and are moved up.

    Parts that nothing else holds are freed a field at a time, so that joining them does not double their memory.
    """
    parts = list(parts)
    if len(parts) == 1:
        return parts[0]
    kind = type(parts[0])
    whole: list[NDArray[Any]] = []
    fields: list[Sequence[NDArray[Any]]] = [*zip(*parts, strict=True)]
    del parts
    for name in kind._fields:
        arrays: Sequence[NDArray[Any]] = fields.pop(0)
        give_back_freed_memory(arrays)
        if name.startswith("first_"):
            counts = np.concatenate([arrays[0][:1], *map(np.diff, arrays)])
            whole.append(np.cumsum(counts, dtype=counts.dtype))
        else:
            whole.append(np.concatenate(arrays))
    return kind(*whole)


def trimmed(arrays: _Arrays) -> _Arrays:
    """A copy without the spare room that a kernel leaves behind its arrays."""
    copies: list[NDArray[Any]] = [array.copy() for array in arrays]
    return type(arrays)(*copies)


def give_back_freed_memory(to_copy: Iterable[NDArray[Any]]) -> None:
    """Before these arrays are copied, if they are large."""
    if sum(array.nbytes for array in to_copy) > _GIVE_BACK_ABOVE_BYTES:
        return_freed_memory()
