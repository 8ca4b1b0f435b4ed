"""The study's threat: links lose some of their own lanes, up to a limit on the sum."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Ints
from solver.disruption.threat import Threat
from solver.flow.lanes import CLOSED_BELOW

# Shares of a step that are forgiven: the error in figures such as 2 − 0.4, and in losses read back from a document.
_SUBTRACTION_ERROR = 1e-7
_DOCUMENT_ERROR = 1e-4


def whole_steps(lanes: Floats | float, step: float) -> Floats:
    """The lanes, rounded down to the step."""
    return np.asarray(np.floor(lanes / step + _SUBTRACTION_ERROR))


def caps_of(most_lost: Floats, own_lanes: Floats, step: float) -> Floats:
    """The most that each link can lose: a whole number of steps, or else all of its own lanes.

    Rounding would leave such a link a sliver of a lane, which can carry any flow, so it could never close.
    """
    rounded = np.minimum(whole_steps(most_lost, step) * step, most_lost)
    caps = np.where(most_lost > own_lanes - CLOSED_BELOW, own_lanes, rounded)
    return np.where(caps < CLOSED_BELOW, 0.0, caps)


@dataclass(frozen=True, eq=False)
class LaneLosses(Threat):
    """A unit is a link or a group, and each of its links loses the same share of its cap. No added lane is lost."""

    unit: Ints  # of each link; −1 where it cannot be disrupted

    takes_added_lanes = False

    @classmethod
    def of(
        cls, cap: Floats, limit: float, step: float = 0.1, group: Ints | None = None, counted: Flags | None = None
    ) -> "LaneLosses":
        """The threat under which links of one `group` share their fate, and only those `counted` use the limit."""
        exposed, unit = np.flatnonzero(cap), np.full(len(cap), -1, np.int32)
        unit[exposed] = np.unique(exposed if group is None else group[exposed], return_inverse=True)[1]
        members = sparse.csr_array(
            (np.ones(len(exposed)), (unit[exposed], exposed)), (unit.max(initial=-1) + 1, len(cap))
        )
        weight = np.asarray(members @ (cap if counted is None else cap * counted)) / step
        is_whole = (abs(weight - weight.round()) < _SUBTRACTION_ERROR) & (weight.round() > 0)
        weight = np.where(is_whole, weight.round(), weight)
        most = min(limit / step, weight.sum()) + _SUBTRACTION_ERROR
        # Part of a step of the limit is of use only to a weight that has such a part.
        return cls(members, cap, weight, float(np.floor(most) if is_whole.all() else most), step, unit)

    def full_loss(self, lanes: Floats) -> Floats:
        return self.cap

    def share_lost(self, steps: Floats) -> Floats:
        return np.append(steps / self.weight, 0.0)[self.unit]

    def steps_for(self, lanes_lost: Floats) -> Floats:
        """Each unit goes by its link that loses the greatest share, since a hardened one is listed with no loss."""
        share, exposed = self.nothing, self.unit >= 0
        np.maximum.at(share, self.unit[exposed], lanes_lost[exposed] / self.cap[exposed])
        steps = self.rounded_down(share * self.weight + _DOCUMENT_ERROR) * (share > 0)
        return self.spend(np.flatnonzero(steps), steps)
