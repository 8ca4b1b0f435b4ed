"""Large steps, for networks where few plans can be tried: trade a plan's least useful options for the most useful."""

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.evaluation import Evaluation
from solver.disruption.proof.relaxation import Effort, Relaxation, relax
from solver.expansion.pool import Pool
from solver.expansion.problem import Problem
from solver.expansion.relaxed_plans import exposure, link_totals
from solver.flow.engine import Flow
from solver.flow.paths import quick_solve
from solver.threads import side_by_side

_WITNESSES = 4
_STAGES = 3


class Exchanges:
    """Options are valued under the worst few known disruptions, and under the relaxation, which hedges the unknown."""

    def __init__(self, pool: Pool, seed: int, threads: int) -> None:
        self._pool, self._random, self._threads = pool, np.random.default_rng(seed), threads
        self._relaxed: dict[int, Flow | Relaxation] = dict(enumerate(pool.undisrupted))

    def near(self, plan: Offsets, halt: Flags) -> Offsets:
        pool, problem, options = self._pool, self._pool.problem, self._pool.problem.options
        hedge, spend = self._random.uniform(0.1, 0.6), options.allowed[0] * self._random.uniform(0.05, 0.3)
        witnesses = pool.against(problem.interdiction(plan), pool.likeliest(plan, _WITNESSES), halt, 2e-3, near=0.0)
        if not witnesses:
            return plan
        chosen = np.flatnonzero(plan > options.least)
        loss = -self._worth(plan, witnesses, hedge, -1, halt)[chosen]
        idlest = chosen[np.argsort(loss / (options.cost[chosen] + 1e-9), kind="stable")]
        plan = plan.copy()
        plan[idlest[np.cumsum(options.cost[idlest]) - options.cost[idlest] < spend]] -= 1
        for stage in range(_STAGES, 0, -1):
            witnesses = witnesses if halt[0] else self._rerouted(plan, witnesses, halt)
            gain = self._worth(plan, witnesses, hedge, 1, halt)
            order = np.argsort(-gain / (options.cost + 1e-9), kind="stable")
            plan = options.filled(plan, order[gain[order] > 0], (options.room[0] - options.cost @ plan) / stage)
        return plan

    def _rerouted(self, plan: Offsets, witnesses: list[Evaluation], halt: Flags) -> list[Evaluation]:
        interdiction = self._pool.problem.interdiction(plan)

        def again(one: Evaluation) -> Evaluation:
            flow = quick_solve(
                interdiction.demands[one.demand], interdiction.lanes_after(one.steps), one.flow, 2e-3, halt, rounds=8
            )
            return Evaluation(one.steps, one.demand, flow)

        return side_by_side(again, witnesses, self._threads)

    def _worth(self, plan: Offsets, witnesses: list[Evaluation], hedge: float, change: int, halt: Flags) -> Floats:
        """What one more of each option, or one fewer, would save."""
        problem, demand = self._pool.problem, witnesses[0].demand
        relaxation = self._relaxed[demand] = relax(
            problem.interdiction(plan), demand, self._relaxed[demand], halt, Effort(1, 8)
        )
        added, hardened = problem.lanes_added(plan), problem.hardened(plan) * 1.0
        now, other_lanes, other_hardening = (
            _hours(problem, lanes, hardening, witnesses, relaxation, hedge)
            for lanes, hardening in (
                (added, hardened),
                (added + change, hardened),
                (added, 0 * hardened + (change > 0)),
            )
        )
        # A lane draws traffic and so saves more than it would with none rerouted, though less than its price.
        price = np.mean([one.flow.lane_price for one in witnesses], axis=0)
        by_lane = now - other_lanes
        by_lane += 0.25 * (change * price - by_lane)
        return np.asarray(problem.options.lanes.sign() @ by_lane + problem.options.hardens @ (now - other_hardening))


def _hours(
    problem: Problem, added: Floats, hardened: Floats, witnesses: list[Evaluation], relaxation: Relaxation, hedge: float
) -> Floats:
    """Each link's vehicle-hours on another network, if nobody changed route."""
    interdiction = problem.interdiction_with(added, hardened)
    known = [
        link_totals(interdiction.demands[one.demand], one.flow.link_flow, interdiction.lanes_after(one.steps))
        for one in witnesses
    ]
    return np.asarray(
        (1 - hedge) * np.mean(known, axis=0) + hedge * exposure(interdiction, witnesses[0].demand, relaxation)
    )
