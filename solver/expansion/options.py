"""The plans that are possible."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Offsets


@dataclass(frozen=True, eq=False)
class Options:
    """What can be built: a lane on a link, a lane each way, or a project. A plan is an array of counts, one an option.

    Plans keep `uses @ plan <= allowed`. The first row is the budget; others may cap the spending on new lanes, cap the
    lanes on one link, or let projects exclude one another.
    """

    lanes: sparse.csr_array  # options × links: the lanes that one of each adds
    hardens: sparse.csr_array  # options × links: 1 where it hardens
    least: Offsets
    most: Offsets
    uses: Floats = field(repr=False)
    allowed: Floats

    @property
    def cost(self) -> Floats:
        return np.asarray(self.uses[0])

    @property
    def nothing(self) -> Offsets:
        return np.zeros_like(self.most)

    @cached_property
    def room(self) -> Floats:
        """`allowed`, forgiving the rounding error in a sum of costs that meets the budget exactly."""
        return self.allowed * (1 + 1e-12)

    def lanes_added(self, plan: Offsets | Floats) -> Floats:
        return np.asarray(self.lanes.T @ plan, dtype=np.float64)

    def hardened(self, plan: Offsets) -> Flags:
        return np.asarray(self.hardens.T @ plan > 0)

    def allows(self, plan: Offsets) -> bool:
        return bool(((self.least <= plan) & (plan <= self.most)).all() and (self.uses @ plan <= self.room).all())

    def filled(self, plan: Offsets, order: Offsets, spend: float = np.inf) -> Offsets:
        """Add one of each option in this order, skipping those that no longer fit, until `spend` more is spent."""
        plan, left = plan.copy(), self.room - self.uses @ plan
        for option in order:
            if plan[option] < self.most[option] and (self.uses[:, option] <= left).all() and spend > 0:
                plan[option] += 1
                left, spend = left - self.uses[:, option], spend - self.cost[option]
        return plan
