"""What further lanes would save under a closure. These figures only choose the plans that are then solved whole."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.detours.estimate import Estimate
from solver.disruption.evaluation import each_solved, evaluate
from solver.expansion.options import with_count
from solver.expansion.pool import Pool
from solver.expansion.reopening import reopening_order
from solver.flow.engine import Flow
from solver.flow.totals import link_vehicle_hours

# An option, and the count of it that one more would make.
Step = tuple[int, int]


@dataclass(frozen=True)
class SavingParams:
    further_lanes: int = 2  # a third lane more on one road saves next to nothing
    options_kept: int = 8  # for each closure, those that save most for their cost
    reopenings_solved: int = 16


PARAMS = SavingParams()


class Savings:
    """An open link's saving is taken with routes held. A closed link has no traffic, so reopening it is solved."""

    def __init__(self, pool: Pool, plan: Offsets, demand: int, undisrupted: Flow, halt: Flags) -> None:
        problem, self._plan, self._flow = pool.problem, plan, undisrupted.link_flow
        (added, hardened), self._options = problem.built(plan), problem.options
        wider = [(added + lanes, hardened) for lanes in range(PARAMS.further_lanes + 1)]
        networks = [problem.interdiction_with(*built) for built in (*wider, (added, np.ones_like(hardened)))]
        self._curves = [(one.demands[demand].arrays, one.demands[demand].curves(one.lanes)) for one in networks]
        self._reopening = _reopening_savings(pool, plan, demand, undisrupted, halt)

    def under(self, closed: tuple[int, ...], estimate: Estimate | None) -> dict[Step, float]:
        """The vehicle-hours that each of the most useful further steps would save, with these links closed."""
        options, flow = self._options, self._flow.copy()
        if estimate:
            flow[estimate.detours] += estimate.gains
        flow[[*closed]] = 0.0
        *wider, restored = (link_vehicle_hours(arrays, table, flow) for arrays, table in self._curves)
        by_step = [options.lanes @ (wider[lanes] - wider[lanes + 1]) for lanes in range(PARAMS.further_lanes)]
        by_step[0] += options.hardens @ (wider[0] - restored) + self._reopening
        best = options.by_benefit_cost(by_step[0] * (self._plan < options.most))[: PARAMS.options_kept].tolist()
        return {
            (option, int(self._plan[option]) + further): float(hours[option])
            for option in best
            for further, hours in enumerate(by_step, start=1)
            if self._plan[option] + further <= options.most[option] and hours[option] > 0
        }


def _reopening_savings(pool: Pool, plan: Offsets, demand: int, undisrupted: Flow, halt: Flags) -> Floats:
    """By option: the saving from a whole solve, for the few that are likeliest to reopen something useful."""
    problem, savings = pool.problem, np.zeros(len(plan))
    likeliest = reopening_order(pool, plan, halt)[: PARAMS.reopenings_solved].tolist()

    def saving(option: int, threads: int) -> float:
        if halt[0]:
            return 0.0
        reopened = problem.interdiction(with_count(plan, option, plan[option] + 1))
        flow = evaluate(reopened, reopened.threat.nothing, demand, undisrupted, halt, threads=threads).flow
        return undisrupted.estimate - flow.estimate

    savings[likeliest] = each_solved(saving, likeliest, problem.demands[demand], pool.settings.threads)
    return savings
