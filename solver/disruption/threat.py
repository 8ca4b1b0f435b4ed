"""The disruptions that are possible."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints, Offsets


def whole_steps(lanes: Floats | float, step: float) -> Offsets:
    """Round down to the step, forgiving the error in figures such as 2 − 0.4."""
    return np.asarray(np.floor(lanes / step + 1e-7), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Threat:
    """Links fall into units that lose lanes together: a link alone, or a group.

    A disruption is an array of steps, one entry a unit, each at most the unit's weight and together at most `limit`.
    Every link of a unit loses the same share of its cap.
    """

    unit: Ints  # of each link; −1 where it cannot be disrupted
    cap: Floats  # the most lanes that each link can lose
    weight: Offsets
    limit: int
    step: float

    @classmethod
    def of(cls, most_lost: Floats, limit: float, step: float = 0.1, group: Ints | None = None) -> "Threat":
        """Links with the same `group` number share their fate."""
        steps = np.maximum(whole_steps(most_lost, step), 0)
        exposed, unit = np.flatnonzero(steps), np.full(len(steps), -1, np.int32)
        unit[exposed] = np.unique(exposed if group is None else group[exposed], return_inverse=True)[1]
        weight = np.bincount(unit[exposed], steps[exposed]).astype(np.int64)
        cap = np.minimum(steps * step, np.maximum(most_lost, 0))
        return cls(unit, cap, weight, int(min(whole_steps(limit, step), weight.sum())), step)

    @property
    def nothing(self) -> Offsets:
        return np.zeros(len(self.weight), np.int64)

    @cached_property
    def members(self) -> tuple[Ints, Ints]:
        """Unit u's links are members[1][members[0][u] : members[0][u + 1]]."""
        order = np.argsort(self.unit, kind="stable").astype(np.int32)
        return np.searchsorted(self.unit[order], np.arange(len(self.weight) + 1)).astype(np.int32), order

    def links_of(self, unit: int) -> Ints:
        first, links = self.members
        return links[first[unit] : first[unit + 1]]

    def by_unit(self, by_link: Floats) -> Floats:
        return np.bincount(self.unit + 1, by_link, len(self.weight) + 1)[1:].astype(np.float64)

    def share_lost(self, steps: Offsets) -> Floats:
        return np.append(steps / self.weight, 0.0)[self.unit]

    def lanes_lost(self, steps: Offsets) -> Floats:
        return self.cap * self.share_lost(steps)

    def steps_for(self, lanes_lost: Floats) -> Offsets:
        """The possible disruption that is closest to some losses, which may come from another threat."""
        steps = whole_steps(self.by_unit(np.minimum(lanes_lost, self.cap)) + 1e-4 * self.step, self.step)
        return self.spend(np.flatnonzero(steps), np.minimum(steps, self.weight))

    def spend(self, order: Offsets, amounts: Offsets | None = None, limit: int | None = None) -> Offsets:
        """Cut units in this order, each in full or by its amount, until the limit is spent."""
        wanted, steps = (self.weight if amounts is None else amounts)[order], self.nothing
        steps[order] = np.clip((self.limit if limit is None else limit) - (np.cumsum(wanted) - wanted), 0, wanted)
        return steps
