"""What further lanes would save under a closure. These figures only choose the plans that are then solved whole."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.detours.estimate import Estimate
from solver.disruption.evaluation import Evaluation, each_solved, evaluate
from solver.disruption.search import Search
from solver.expansion.options import with_count
from solver.expansion.pool import Pool
from solver.expansion.reopening import reopening_order
from solver.flow.engine import Flow
from solver.flow.totals import link_vehicle_hours

# An option, and the count of it that one more would make.
Step = tuple[int, int]


@dataclass(frozen=True)
class SavingParams:
    options_kept: int = 8  # for each closure, those that save most for their cost
    reopenings_solved: int = 16
    reopened_under: int = 2  # of the worst closures, besides none; any other counts as the one that it is most like


PARAMS = SavingParams()


class Savings:
    """An open link's saving is taken with routes held. A closed link has no traffic, so reopening it is solved."""

    def __init__(self, pool: Pool, plan: Offsets, demand: int, search: Search) -> None:
        problem, undisrupted = pool.problem, Evaluation(pool.problem.threat.nothing, demand, search.undisrupted[demand])
        self._plan, self._flow = plan, undisrupted.flow.link_flow
        (added, hardened), self._options = problem.built(plan), problem.options
        as_built, wider, restored = (added, hardened), (added + 1, hardened), (added, np.ones_like(hardened))
        networks = [problem.interdiction_with(*built) for built in (as_built, wider, restored)]
        self._curves = [(one.demands[demand].arrays, one.demands[demand].curves(one.lanes)) for one in networks]
        worst = [one for one in search.found if one.demand == demand and one.steps.any()][: PARAMS.reopened_under]
        self._reopening = {
            frozenset(np.flatnonzero(search.interdiction.lanes_lost(one.steps)).tolist()): _reopening_savings(
                pool, plan, one, undisrupted.flow, search.halt
            )
            for one in (undisrupted, *worst)
        }

    def under(self, closed: tuple[int, ...], estimate: Estimate | None) -> dict[Step, float]:
        """The vehicle-hours that one more of each of the most useful options would save, with these links closed."""
        options, flow = self._options, self._flow.copy()
        if estimate:
            flow[estimate.detours] += estimate.gains
        flow[[*closed]] = 0.0
        now, wider, restored = (link_vehicle_hours(arrays, table, flow) for arrays, table in self._curves)
        most_like = min(self._reopening, key=lambda links: len(links.symmetric_difference(closed)))
        hours = options.lanes @ (now - wider) + options.hardens @ (now - restored) + self._reopening[most_like]
        best = options.by_benefit_cost(hours * (self._plan < options.most))[: PARAMS.options_kept].tolist()
        return {(option, int(self._plan[option]) + 1): float(hours[option]) for option in best}


def _reopening_savings(pool: Pool, plan: Offsets, under: Evaluation, start: Flow, halt: Flags) -> Floats:
    """By option: the saving from a whole solve, for the few that are likeliest to reopen something useful."""
    problem, savings = pool.problem, np.zeros(len(plan))
    likeliest = reopening_order(pool, plan, [(under.steps, under.demand)], halt)[: PARAMS.reopenings_solved].tolist()

    def saving(option: int, threads: int) -> float:
        if halt[0]:
            return 0.0
        reopened = problem.interdiction(with_count(plan, option, plan[option] + 1))
        flow = evaluate(reopened, under.steps, under.demand, start, halt, threads=threads).flow
        return max(under.vehicle_hours - flow.estimate, 0.0)

    savings[likeliest] = each_solved(saving, likeliest, problem.demands[under.demand], pool.settings.threads)
    return savings
