"""First plans, from the relaxation. Its ceiling is far above the worst case, but is quick and ranks plans alike."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.interdiction import Interdiction
from solver.disruption.proof.relaxation import Effort, Relaxation, relax
from solver.expansion.problem import Problem
from solver.flow.engine import Flow
from solver.flow.traffic import CLOSED_BELOW, Traffic


@dataclass(frozen=True)
class RelaxedPlan:
    plan: Offsets
    relaxations: list[Relaxation]  # by demand

    @property
    def estimate(self) -> float:
        return max(relaxation.estimate for relaxation in self.relaxations)


def built_in_stages(problem: Problem, undisrupted: list[Flow], stages: int, halt: Flags) -> RelaxedPlan:
    """Spend the budget in stages, each on what most lowers the ceiling for its cost."""
    options, interdiction = problem.options, problem.interdiction(problem.options.least)
    present = RelaxedPlan(
        options.least, [relax(interdiction, demand, flow, halt, Effort(5)) for demand, flow in enumerate(undisrupted)]
    )
    while True:
        gain = _gains(problem, present, 0.1)
        order = np.argsort(-gain / (options.cost + 1e-9), kind="stable")
        # Out of time, what is left goes in one stage.
        spend = np.inf if halt[0] else options.allowed[0] / stages + 1e-9
        fuller = options.filled(present.plan, order[gain[order] > 0], spend)
        if (fuller == present.plan).all():
            return present
        present = RelaxedPlan(fuller, present.relaxations) if halt[0] else _moved(problem, present, fuller, halt, 3)


def annealed(problem: Problem, start: RelaxedPlan, moves: int, seed: int, halt: Flags) -> list[RelaxedPlan]:
    """Drop a few options and refill the budget, again and again. Returns the best few plans met, best first."""
    options, random, present, best = problem.options, np.random.default_rng(seed), start, [start]
    for move in range(moves):
        chosen = np.flatnonzero(present.plan > options.least)
        if halt[0] or not len(chosen):
            break
        dropped, plan = random.permutation(chosen)[: random.integers(1, 5)], present.plan.copy()
        plan[dropped] -= 1
        leaner = _moved(problem, present, plan, halt, 1, rounds=2)
        gain = _gains(problem, leaner, random.uniform(0, 0.6))
        gain[dropped] = 0
        merit = gain / (options.cost + 1e-9) ** random.uniform(0.2, 1) * random.lognormal(0, 0.6, len(gain))
        order = np.argsort(-merit, kind="stable")[: min(np.count_nonzero(gain > 0), 60)]
        trial = _moved(problem, leaner, options.filled(plan, order), halt, 1, rounds=6)
        if trial.estimate < present.estimate * (1 + 0.007 * (1 - move / moves) * random.exponential()):
            present = trial
            distinct = {one.plan.tobytes(): one for one in [*best, trial]}
            best = sorted(distinct.values(), key=lambda one: one.estimate)[:6]
    return best


def _moved(
    problem: Problem, near: RelaxedPlan, plan: Offsets, halt: Flags, tries: int, rounds: int = 20
) -> RelaxedPlan:
    interdiction = problem.interdiction(plan)
    return RelaxedPlan(
        plan,
        [
            relax(interdiction, demand, start, halt, Effort(tries, rounds))
            for demand, start in enumerate(near.relaxations)
        ],
    )


def _gains(problem: Problem, present: RelaxedPlan, optimism: float) -> Floats:
    """What one more of each option would take off the ceiling.

    That is at least what it would if the flow stayed as it is, and at most its price, which `optimism` weighs.
    """
    demand = int(np.argmax([relaxation.estimate for relaxation in present.relaxations]))
    added, hardened, options = problem.lanes_added(present.plan), problem.hardened(present.plan) * 1.0, problem.options
    now, wider, harder = (
        exposure(problem.interdiction_with(*built), demand, present.relaxations[demand])
        for built in ((added, hardened), (added + 1, hardened), (added, np.ones_like(hardened)))
    )
    by_lane = now - wider + optimism * (present.relaxations[demand].flow.lane_price - now + wider).clip(0)
    gain = options.lanes.sign() @ by_lane + options.hardens @ (now - harder)
    return np.where(present.plan < options.most, gain, 0.0)


def exposure(interdiction: Interdiction, demand: int, relaxation: Relaxation) -> Floats:
    """Each link's share of the ceiling."""
    traffic, flow = interdiction.demands[demand], relaxation.flow.link_flow
    whole, cut = (
        link_totals(traffic, flow, interdiction.lanes),
        link_totals(traffic, flow, interdiction.lanes - interdiction.loss),
    )
    return np.maximum(whole, cut - relaxation.step_hours * interdiction.loss / interdiction.threat.step)


def link_totals(traffic: Traffic, flow: Floats, lanes: Floats) -> Floats:
    return flow * np.where(lanes < CLOSED_BELOW, traffic.most_unserved_hours, traffic.link_hours(flow, lanes))
