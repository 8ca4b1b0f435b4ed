"""The study's threat: links lose some of their own lanes, up to a limit on the sum."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Ints, Offsets
from solver.disruption.threat import Threat

# Shares of a step that are forgiven: the error in figures such as 2 − 0.4, and in losses read back from a document.
_SUBTRACTION_ERROR = 1e-7
_DOCUMENT_ERROR = 1e-4


def whole_steps(lanes: Floats | float, step: float) -> Offsets:
    """The lanes, rounded down to the step."""
    return np.asarray(np.floor(lanes / step + _SUBTRACTION_ERROR), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class LaneLosses(Threat):
    """A unit is a link or a group, and each of its links loses the same share of its cap. No added lane is lost."""

    unit: Ints  # of each link; −1 where it cannot be disrupted

    takes_added_lanes = False

    @classmethod
    def of(
        cls, most_lost: Floats, limit: float, step: float = 0.1, group: Ints | None = None, counted: Flags | None = None
    ) -> "LaneLosses":
        """The threat under which links of one `group` share their fate, and only those `counted` use the limit."""
        steps = np.maximum(whole_steps(most_lost, step), 0)
        exposed, unit = np.flatnonzero(steps), np.full(len(steps), -1, np.int32)
        unit[exposed] = np.unique(exposed if group is None else group[exposed], return_inverse=True)[1]
        weight = np.bincount(unit[exposed], (steps if counted is None else steps * counted)[exposed]).astype(np.int64)
        members = sparse.csr_array((np.ones(len(exposed)), (unit[exposed], exposed)), (len(weight), len(steps)))
        cap = np.minimum(steps * step, np.maximum(most_lost, 0))
        return cls(members, cap, weight, int(min(whole_steps(limit, step), weight.sum())), step, unit)

    def full_loss(self, lanes: Floats) -> Floats:
        return self.cap

    def share_lost(self, steps: Offsets) -> Floats:
        return np.append(steps / self.weight, 0.0)[self.unit]

    def steps_for(self, lanes_lost: Floats) -> Offsets:
        share = self.by_unit(np.minimum(lanes_lost, self.cap)) / self.by_unit(self.cap)
        steps = whole_steps(share * self.weight + _DOCUMENT_ERROR, 1.0)
        return self.spend(np.flatnonzero(steps), np.minimum(steps, self.weight))
