"""One thing at a time: the harm of each loss alone, and each loss's part in a worst case."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.search import precision
from solver.disruption.target import Damage, Target, Tools
from solver.flow.engine import Flow
from solver.flow.paths import quick_solve
from solver.stopping import Stop
from solver.threads import side_by_side


@dataclass(frozen=True)
class Loss:
    demand: int
    delay: float
    unserved: float
    gap: float


def single_losses(
    target: Target, whole: Sequence[Flow], groups: Sequence[Offsets], lost: Floats, tools: Tools, stop: Stop
) -> dict[int, Loss]:
    """Each group of links loses `lost` alone, under its worst demand. If time runs out, the least used are left out."""
    gap, rounds = precision(target)
    use = [max(float(flow.link_flow[links].sum()) for flow in whole) for links in groups]

    with stop.halt_flag() as halt:

        def lose(group: int) -> Loss | None:
            lanes, links, losses = target.lanes.copy(), groups[group], []
            lanes[links] -= lost[links]
            for demand, (traffic, before) in enumerate(zip(target.demands, whole, strict=True)):
                after = before
                if before.link_flow[links].any() and not halt[0]:
                    after = quick_solve(traffic, lanes, before, tools.flow_gap or gap, halt, rounds=5 * rounds)
                delay = after.vehicle_hours - before.vehicle_hours
                delay = max(delay, 0.0) if traffic.is_convex else delay
                losses.append(Loss(demand, delay, float(after.unserved.sum() - before.unserved.sum()), after.gap))
            return None if halt[0] and use[group] else max(losses, key=lambda loss: loss.delay)

        order = np.argsort(-np.array(use), kind="stable").tolist()
        outcomes = side_by_side(lose, order, tools.threads)
    return {group: loss for group, loss in zip(order, outcomes, strict=True) if loss}


def contributions(target: Target, worst: Damage, threads: int, stop: Stop) -> dict[int, float]:
    """By cut unit: how much milder the disruption is if that unit alone is spared."""
    (gap, rounds), traffic = precision(target), target.demands[worst.demand]

    with stop.halt_flag() as halt:

        def spare(unit: int) -> float | None:
            steps = worst.steps.copy()
            steps[unit] = 0
            flow = (
                None
                if halt[0]
                else quick_solve(traffic, target.lanes_after(steps), worst.flow, gap, halt, rounds=rounds)
            )
            return None if flow is None or halt[0] else worst.flow.vehicle_hours - flow.vehicle_hours

        units = np.flatnonzero(worst.steps).tolist()
        outcomes = side_by_side(spare, units, threads)
    least = 0.0 if traffic.is_convex else -np.inf
    return {unit: max(hours, least) for unit, hours in zip(units, outcomes, strict=True) if hours is not None}
