"""The shape of a network and of its trips, in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, Offsets
from solver.flow.hierarchy import Hierarchy


class Graph(NamedTuple):
    """Links listed by the node that they leave and by the node that they enter."""

    tail: Ints
    head: Ints
    through: Flags
    first_out: Ints
    out_links: Ints
    first_in: Ints
    in_links: Ints
    hierarchy: Hierarchy

    @classmethod
    def of(cls, tail: Ints, head: Ints, through: Flags) -> "Graph":
        def listed_by(node: Ints) -> tuple[Ints, Ints]:
            order = np.argsort(node, kind="stable").astype(np.int32)
            return np.searchsorted(node[order], np.arange(len(through) + 1)).astype(np.int32), order

        return cls(tail, head, through, *listed_by(tail), *listed_by(head), Hierarchy.of(tail, head, through))


class Pairs(NamedTuple):
    """Trips grouped by origin: those of origins[i] are first_pair[i] to first_pair[i + 1]."""

    origins: Ints
    first_pair: Ints
    destination: Ints
    volume: Floats
    unserved_hours: Floats

    def of_origins(self, first: int, last: int) -> "Pairs":
        """The pairs of a run of origins."""
        first_pair = self.first_pair[first : last + 1]
        own = slice(first_pair[0], first_pair[-1])
        by_pair = self.destination[own], self.volume[own], self.unserved_hours[own]
        return Pairs(self.origins[first:last], first_pair - first_pair[0], *by_pair)

    def first_of(self, which: Offsets) -> Ints:
        """The `first_pair` of these pairs alone, which are in rising order. An origin with none of them is left out."""
        return np.unique(np.searchsorted(which, self.first_pair)).astype(np.int32)

    def only(self, which: Offsets) -> "Pairs":
        """These pairs alone, which are in rising order."""
        first_pair = self.first_of(which)
        origins = self.origins[np.searchsorted(self.first_pair, which[first_pair[:-1]], side="right") - 1]
        return Pairs(origins, first_pair, self.destination[which], self.volume[which], self.unserved_hours[which])
