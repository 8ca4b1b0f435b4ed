"""The plans that are possible."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Offsets

# A sum of costs that meets the budget exactly may pass it by its rounding error.
ROUNDING = 1 + 1e-12
# Added to a cost that divides, so that a free option comes first.
LEAST_COST = 1e-9


@dataclass(frozen=True, eq=False)
class Options:
    """What can be built: a lane on a link, a corridor or a project. A plan is an array of counts, one an option.

    Plans keep `uses @ plan <= allowed`. The first row is the budget; others may cap the spending on new lanes, cap the
    lanes on one link, or let options exclude one another.
    """

    lanes: sparse.csr_array  # options × links: the lanes that one of each adds
    hardens: sparse.csr_array  # options × links: 1 where it hardens
    least: Offsets
    most: Offsets
    uses: sparse.csc_array = field(repr=False)  # limits × options
    allowed: Floats

    @cached_property
    def cost(self) -> Floats:
        return np.asarray(self.uses[[0]].toarray()[0])

    @property
    def budget(self) -> float:
        return float(self.allowed[0])

    @property
    def nothing(self) -> Offsets:
        return np.zeros_like(self.most)

    @cached_property
    def room(self) -> Floats:
        return self.allowed * ROUNDING

    def lanes_added(self, plan: Offsets | Floats) -> Floats:
        return np.asarray(self.lanes.T @ plan, dtype=np.float64)

    def hardened(self, plan: Offsets) -> Flags:
        return np.asarray(self.hardens.T @ plan > 0)

    def allows(self, plan: Offsets) -> bool:
        return bool(((self.least <= plan) & (plan <= self.most)).all() and (self.uses @ plan <= self.room).all())

    def every_plan(self) -> Iterator[Offsets]:
        """Each plan that is allowed, once."""
        waiting = [(self.least, 0)]
        while waiting:
            plan, first = waiting.pop()
            yield plan
            fuller = ((with_count(plan, one, plan[one] + 1), one) for one in range(first, len(plan)))
            waiting += [(one, option) for one, option in fuller if self.allows(one)]

    def by_benefit_cost(self, benefit: Floats) -> Offsets:
        """The options that have some benefit, those with most for their cost first."""
        order = np.argsort(-benefit / (self.cost + LEAST_COST), kind="stable")
        return order[benefit[order] > 0]

    def filled(self, plan: Offsets, order: Offsets, spend: float = np.inf) -> Offsets:
        """The plan with one more of each option in this order that still fits, until `spend` more is spent."""
        plan, left, uses = plan.copy(), self.room - self.uses @ plan, self.uses
        for option in order.tolist():
            if spend <= 0:
                break
            if self.cost[option] <= left[0] and plan[option] < self.most[option]:
                entries = slice(uses.indptr[option], uses.indptr[option + 1])
                if (uses.data[entries] <= left[uses.indices[entries]]).all():
                    left[uses.indices[entries]] -= uses.data[entries]
                    plan[option], spend = plan[option] + 1, spend - self.cost[option]
        return plan


def with_count(plan: Offsets, option: int, count: int) -> Offsets:
    """A plan with another count of one option."""
    changed = plan.copy()
    changed[option] = count
    return changed


def plan_key(plan: Offsets) -> bytes:
    chosen = np.flatnonzero(plan)
    return np.concatenate((chosen, plan[chosen])).tobytes()
