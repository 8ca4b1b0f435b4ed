"""The regional threat: up to a number of roads close, wholly and both ways."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.threat import Threat, membership


@dataclass(frozen=True, eq=False)
class Closures(Threat):
    """A unit is a road's exposed links, and weighs one step. Roads may share links. Added lanes close too."""

    takes_added_lanes = True

    @classmethod
    def of(cls, roads: list[list[int]], own_lanes: Floats, closures: int) -> "Closures":
        members = membership(roads, len(own_lanes))
        cap = np.maximum(own_lanes, 0.0) * (members.sum(axis=0) > 0)
        return cls(members, cap, np.ones(len(roads)), float(min(closures, len(roads))), 1.0)

    @cached_property
    def _exposed(self) -> Flags:
        return np.asarray(self.members.sum(axis=0) > 0)

    def full_loss(self, lanes: Floats) -> Floats:
        return lanes * self._exposed

    def share_lost(self, steps: Floats) -> Floats:
        share = np.zeros(len(self.cap))
        for road in np.flatnonzero(steps).tolist():
            share[self.links_of(road)] = 1.0
        return share

    def steps_for(self, lanes_lost: Floats) -> Floats:
        """The roads that cover the links: first those with least else in them, then those that cover most."""
        steps, uncovered = self.nothing, (lanes_lost > 0) * 1.0
        unlisted = self.by_unit((1 - uncovered) * (self.cap > 0))
        while steps.sum() < self.limit and (covered := self.by_unit(uncovered)).any():
            road = int(np.lexsort((unlisted, -covered, unlisted > 0, covered == 0))[0])
            steps[road], uncovered[self.links_of(road)] = 1, 0.0
        return steps
