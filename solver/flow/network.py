"""The road network, as the solver sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, Offsets
from solver.flow.graph import Graph


class Segments(NamedTuple):
    """The drawn links that make up each link: those of link a are first[a] to first[a + 1]."""

    first: Offsets
    hours: Floats
    lanes: Floats
    lane_capacity: Floats

    @property
    def link(self) -> Offsets:
        """The link of each segment."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


@dataclass(frozen=True, eq=False)
class Network:
    """Directed links between nodes. `through` has an entry for each node, the other arrays one for each link.

    A link may stand for a run of `segments`. Its `hours` is then their sum and its `lanes` their fewest, and every
    segment gains and loses the lanes that the link does. Links with the same `chain` number follow each other with no
    junction between them, so they carry the same traffic and share one queue.
    """

    through: Flags
    tail: Ints
    head: Ints
    hours: Floats
    lanes: Floats
    lane_capacity: Floats
    segments: Segments | None = None
    chain: Ints | Offsets | None = None

    @cached_property
    def graph(self) -> Graph:
        return Graph.of(self.tail, self.head, self.through)

    @cached_property
    def drawn(self) -> Segments:
        """The segments. Where none were given, each link is its own."""
        return self.segments or Segments(np.arange(len(self.lanes) + 1), self.hours, self.lanes, self.lane_capacity)

    @cached_property
    def next_in_chain(self) -> Ints:
        """For each link another of its chain, such that going on from one to the next visits them all in a ring."""
        following = np.arange(len(self.lanes), dtype=np.int32)
        if self.chain is not None:
            order = np.argsort(self.chain, kind="stable")
            _, first, count = np.unique(self.chain[order], return_index=True, return_counts=True)
            following[order[:-1]] = order[1:]
            following[order[first + count - 1]] = order[first]
        return following
