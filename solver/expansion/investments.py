"""What each item of a plan is worth: the worst case of the plan without it."""

from dataclasses import dataclass

import numpy as np

from solver.expansion.options import with_count
from solver.expansion.planner import Choice
from solver.expansion.pool import Pool
from solver.stopping import Stop


@dataclass(frozen=True)
class InvestmentParams:
    small_disruptions: int = 16  # the pool's likeliest, tried beside the plan's own worst case
    gap: float = 1e-4


PARAMS = InvestmentParams()


def hours_without(pool: Pool, choice: Choice, stop: Stop) -> dict[int, float]:
    """By chosen option, while there is time: the worst known case if it were left out."""
    worst, figures = choice.assessment.worst, {}
    with stop.halt_flag() as halt:
        for option in np.flatnonzero(choice.plan).tolist():
            if halt[0]:
                break
            plan = with_count(choice.plan, option, 0)
            interdiction = pool.problem.interdiction(plan)
            entries = pool.likeliest(plan, PARAMS.small_disruptions * interdiction.is_small)
            found = pool.measure(interdiction, [(worst.steps, worst.demand)], halt, worst.flow)
            found += pool.against(interdiction, entries, halt, PARAMS.gap)
            if not halt[0]:
                figures[option] = max(evaluation.vehicle_hours for evaluation in found)
    return figures
