"""Plans worth trying: a first one from the relaxation, and then neighbours that the planes cannot rule out."""

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.borders import draw
from solver.disruption.relaxation import Relaxation, relax
from solver.disruption.target import Target
from solver.expansion.problem import Problem
from solver.flow.engine import Flow
from solver.flow.traffic import CLOSED_BELOW
from solver.kernels import kernel


def relaxed_plan(problem: Problem, undisrupted: list[Flow], stages: int, halt: Flags) -> Offsets:
    """Spend the budget in stages, each on what most lowers the relaxation's ceiling for its cost."""
    options, plan = problem.options, problem.options.least
    while not halt[0]:
        target = problem.target(plan)
        relaxations = [relax(target, demand, flow, halt, 3) for demand, flow in enumerate(undisrupted)]
        demand = int(np.argmax([relaxation.ceiling for relaxation in relaxations]))
        relaxation, hardened = relaxations[demand], problem.hardened(plan) * 1.0
        now, added = _exposure(target, demand, relaxation), problem.lanes_added(plan)
        wider = now - _exposure(problem.target_with(added + 1, hardened), demand, relaxation)
        harder = now - _exposure(problem.target_with(added, np.ones_like(hardened)), demand, relaxation)
        gain = options.lanes.sign() @ wider + options.hardens @ harder
        order = np.argsort(-gain / (options.cost + 1e-9), kind="stable")
        fuller = options.filled(plan, order[gain[order] > 0], options.allowed[0] / stages + 1e-9)
        if (fuller == plan).all():
            break
        plan = fuller
    return plan


def _exposure(target: Target, demand: int, relaxation: Relaxation) -> Floats:
    """Each link's share of the ceiling, if the relaxation's flow were to stay as it is."""
    traffic, flow = target.demands[demand], relaxation.flow.link_flow
    whole, cut = (
        flow * np.where(lanes < CLOSED_BELOW, traffic.most_unserved_hours, traffic.link_hours(flow, lanes))
        for lanes in (target.lanes, target.lanes - target.loss)
    )
    return np.maximum(whole, cut - relaxation.step_hours * target.loss / target.threat.step)


@kernel
def neighbour(
    plan: Offsets, planes: Floats, gains: Floats, limits: tuple[Offsets, Offsets, Floats, Floats], drops: int
) -> tuple[Offsets, float]:
    """Drop some options, then keep adding one that lowers the highest plane. Returns the plan and that plane's value."""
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
