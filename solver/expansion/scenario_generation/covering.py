"""The master programme for closures: the plan that leaves the least worst case among known scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver import linear
from solver.arrays import Offsets
from solver.expansion.master import keep_limits, whole_plan
from solver.expansion.options import Options
from solver.expansion.scenario_generation.scenarios import Scenario
from solver.stopping import Stop


@dataclass(frozen=True)
class CoveringParams:
    budget_penalty: float = 0.5  # spending it all counts as this many items, so that a tie goes to the cheaper plan
    # A count of nodes, so that a run repeats. The scenarios are estimates, so a close optimum is not worth more time.
    scip_settings: str = """limits/totalnodes = 300
        limits/absgap = 0.5
        presolving/maxrestarts = 0
        separating/maxroundsroot = 3
        separating/maxrounds = 0
        numerics/feastol = 1e-8"""


PARAMS = CoveringParams()


def best_cover(
    options: Options, scenarios: Sequence[Scenario], aim: float, item_hours: float, stop: Stop
) -> Offsets | None:
    """The plan whose worst scenario is nearest to `aim` vehicle-hours.

    Each item must save `item_hours`. An option that prevents a scenario takes it down to the aim and no further, which
    keeps the programme tight. None if there was no time.
    """
    terms = [
        {step: hours for step, hours in one.savings.items() if hours > item_hours}
        | dict.fromkeys(((option, 1) for option in one.protecting_options), np.inf)
        for one in scenarios
    ]
    steps = sorted({(option, count) for one in terms for option, count in one if count <= options.most[option]})
    programme, useful = linear.Programme(), options.least.copy()
    for option, count in steps:
        useful[option] = max(useful[option], count)
    penalty = 1 + PARAMS.budget_penalty * options.cost / max(options.budget, 1.0)
    counts = programme.columns(penalty, useful, options.least, integer=True)
    keep_limits(programme, options, counts)
    # An option that is built once or not at all is its own step. Any other has a binary for each count.
    column = {(option, count): counts[option] for option, count in steps if useful[option] == 1}
    for option, count in (step for step in steps if step not in column):
        column[option, count] = programme.columns(0.0, 1.0, integer=True)[0]
        programme.put(programme.rows(upper=0.0), [column[option, count], counts[option]], [count, -1.0])
    excess = programme.columns(1.0)
    for scenario, savings in zip(scenarios, terms, strict=True):
        needed, possible = scenario.vehicle_hours - aim, [step for step in savings if step in column]
        amounts = [min(savings[step], needed) / item_hours for step in possible]
        programme.put(
            programme.rows(needed / item_hours), [*excess, *(column[step] for step in possible)], [1.0, *amounts]
        )
    solution = None if stop.interrupted() else linear.run(linear.load(programme, "SCIP", PARAMS.scip_settings), stop)
    return whole_plan(options, solution.values[counts]) if solution else None
