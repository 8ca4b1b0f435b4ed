"""Neighbours of a plan, chosen so that the pool's cuts do not rule them out."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.annealing.cut_sets import draw
from solver.expansion.options import LEAST_COST, Options
from solver.kernels import inner_kernel, kernel

_GREED = 1.5  # an option's odds are its benefit for its cost, to this power
_LEAST_COST_SHARE = 1e-3  # of the budget, added to each cost so that very cheap options do not take every draw
# Options added × (options + cuts), after which no further neighbour is drawn. A budget may buy thousands of links.
_MOST_WORK = 20_000_000


class Limits(NamedTuple):
    """The options in the form that kernels take. The last three are the columns of `Options.uses`."""

    least: Offsets
    most: Offsets
    cost: Floats
    room: Floats
    first_entry: Offsets
    row: Offsets
    uses: Floats

    @classmethod
    def of(cls, options: Options) -> "Limits":
        first_entry, row = options.uses.indptr.astype(np.int64), options.uses.indices.astype(np.int64)
        return cls(options.least, options.most, options.cost, options.room, first_entry, row, options.uses.data)


@inner_kernel
def neighbour(
    plan: Offsets, cuts: Floats, gains: Floats, limits: Limits, drops: int, halt: Flags
) -> tuple[Offsets, float]:
    """A plan with some options dropped, and others added while they lower the highest cut; and that cut's value."""
    least, most, cost, room, first_entry, row, uses = limits
    plan, cuts, odds, left = plan.copy(), cuts.copy(), np.zeros(len(plan)), room.copy()
    dropped = np.zeros(len(plan), np.bool_)
    for _ in range(drops):
        for option in range(len(plan)):
            odds[option] = plan[option] - least[option]
        option = draw(odds)
        if option >= 0:
            plan[option], dropped[option] = plan[option] - 1, True
            for cut in range(len(cuts)):
                cuts[cut] += gains[option, cut]
    for option in range(len(plan)):
        for entry in range(first_entry[option], first_entry[option + 1]):
            left[row[entry]] -= uses[entry] * plan[option]
    thrift = np.random.random()  # how much cost counts
    while True:
        highest = cuts.argmax()
        for option in range(len(plan)):
            odds[option] = 0.0
            if gains[option, highest] > 0 and plan[option] < most[option] and not dropped[option]:
                outlay = cost[option] + _LEAST_COST_SHARE * room[0] + LEAST_COST
                odds[option] = (gains[option, highest] / outlay**thrift) ** _GREED
                for entry in range(first_entry[option], first_entry[option + 1]):
                    odds[option] *= uses[entry] <= left[row[entry]]
        option = draw(odds)
        if option < 0 or halt[0]:
            return plan, cuts[highest]
        plan[option] += 1
        for entry in range(first_entry[option], first_entry[option + 1]):
            left[row[entry]] -= uses[entry]
        for cut in range(len(cuts)):
            cuts[cut] -= gains[option, cut]


@kernel
def neighbours(
    plan: Offsets, cuts: Floats, gains: Floats, limits: Limits, drops: int, count: int, seed: int, halt: Flags
) -> tuple[Offsets, Floats]:
    """A row for each of up to `count` neighbours, and each one's highest cut. `cuts` are the values at `plan`."""
    np.random.seed(seed)
    plans, values = np.empty((count, len(plan)), np.int64), np.empty(count)
    work = 0
    for i in range(count):
        one, values[i] = neighbour(plan, cuts, gains, limits, drops, halt)
        for option in range(len(plan)):
            plans[i, option] = one[option]
            work += max(one[option] - plan[option], 0) * (len(plan) + len(cuts))
        if work > _MOST_WORK or halt[0]:
            return plans[: i + 1], values[: i + 1]
    return plans, values
