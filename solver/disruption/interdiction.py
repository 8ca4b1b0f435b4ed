"""The interdiction problem: a network as built, its demands, and the threat to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats
from solver.disruption.threat import Threat
from solver.flow.traffic import Traffic

# Up to these sizes, the exact programme for the worst case is solved at once.
_TINY_UNITS = 40
_TINY_PAIRS = 500

# A disruption's steps, and the number of the demand that it meets.
Disruption = tuple[Floats, int]


@dataclass(frozen=True, eq=False)
class Interdiction:
    """Find the disruption, and the demand, under which traffic takes longest."""

    demands: Sequence[Traffic]  # on one network, under one model
    threat: Threat
    lanes: Floats  # before the disruption
    loss: Floats  # what each link loses when its unit is lost in full; 0 if it is hardened

    def lanes_lost(self, steps: Floats) -> Floats:
        return self.loss * self.threat.share_lost(steps)

    def lanes_after(self, steps: Floats) -> Floats:
        return np.maximum(self.lanes - self.lanes_lost(steps), 0.0)

    @cached_property
    def weight(self) -> Floats:
        """The units' weights, but 0 for those that hardening has made harmless."""
        return np.where(self.threat.by_unit(self.loss) > 0, self.threat.weight, 0.0)

    @cached_property
    def most_steps(self) -> Floats:
        """The most that each unit can lose within the limit."""
        return self.threat.rounded_down(np.minimum(self.weight, self.threat.limit))

    @property
    def is_convex(self) -> bool:
        return self.demands[0].is_convex

    @property
    def is_small(self) -> bool:
        """Whether a solve of the whole network takes only milliseconds."""
        return self.demands[0].is_small

    @property
    def is_tiny(self) -> bool:
        return bool(np.count_nonzero(self.weight) <= _TINY_UNITS and len(self.demands[0].pairs.volume) <= _TINY_PAIRS)

    @property
    def is_solved_exactly(self) -> bool:
        """Whether both the worst case and each flow are cheap enough to be found exactly."""
        return self.is_tiny and self.is_small
