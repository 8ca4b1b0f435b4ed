"""Neighbours of a plan that the pool's planes cannot rule out."""

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.annealing.cut_sets import draw
from solver.kernels import inner_kernel, kernel


@inner_kernel
def neighbour(
    plan: Offsets, planes: Floats, gains: Floats, limits: tuple[Offsets, Offsets, Floats, Floats], drops: int
) -> tuple[Offsets, float]:
    """Drop some options, then keep adding one that lowers the highest plane. Returns the plan and that plane."""
    least, most, uses, room = limits
    plan, planes, odds, left = plan.copy(), planes.copy(), np.zeros(len(plan)), room.copy()
    dropped = np.zeros(len(plan), np.bool_)
    for _ in range(drops):
        for option in range(len(plan)):
            odds[option] = plan[option] - least[option]
        option = draw(odds)
        if option >= 0:
            plan[option], dropped[option] = plan[option] - 1, True
            for plane in range(len(planes)):
                planes[plane] += gains[option, plane]
    for row in range(len(left)):
        for option in range(len(plan)):
            left[row] -= uses[row, option] * plan[option]
    thrift = np.random.random()
    while True:
        highest = planes.argmax()
        for option in range(len(plan)):
            odds[option] = 0.0
            if gains[option, highest] > 0 and plan[option] < most[option] and not dropped[option]:
                odds[option] = (gains[option, highest] / (uses[0, option] + 1e-3 * room[0] + 1e-9) ** thrift) ** 1.5
                for row in range(len(left)):
                    odds[option] *= uses[row, option] <= left[row]
        option = draw(odds)
        if option < 0:
            return plan, planes[highest]
        plan[option] += 1
        for row in range(len(left)):
            left[row] -= uses[row, option]
        for plane in range(len(planes)):
            planes[plane] -= gains[option, plane]


@kernel
def neighbours(
    plan: Offsets,
    planes: Floats,
    gains: Floats,
    limits: tuple[Offsets, Offsets, Floats, Floats],
    drops: int,
    count: int,
    seed: int,
) -> tuple[Offsets, Floats]:
    np.random.seed(seed)
    plans, values = np.empty((count, len(plan)), np.int64), np.empty(count)
    for i in range(count):
        one, values[i] = neighbour(plan, planes, gains, limits, drops)
        for option in range(len(plan)):
            plans[i, option] = one[option]
    return plans, values
