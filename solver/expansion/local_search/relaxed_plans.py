"""First plans, from the relaxation. Its upper bound is far above the worst case, but is quick and ranks plans alike."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.interdiction import Interdiction
from solver.disruption.proof.relaxation import Effort, Relaxation, relax
from solver.expansion.options import LEAST_COST
from solver.expansion.problem import Problem, held_hours
from solver.flow.engine import Flow


class RelaxedPlanParams(NamedTuple):
    # Each relaxation starts from that of a similar plan, so the more alike the two, the less effort it needs.
    first: Effort = Effort(5)
    after_stage: Effort = Effort(3)
    after_dropping: Effort = Effort(1, 2)
    after_refilling: Effort = Effort(1, 6)
    # An option saves at least what it would with routes held, and at most its price, which has this weight.
    stage_price_weight: float = 0.1
    move_price_weight: tuple[float, float] = (0, 0.6)
    # A move is drawn at random: how many options it drops, how much cost counts, and noise on each benefit.
    drops: tuple[int, int] = (1, 5)
    cost_power: tuple[float, float] = (0.2, 1)
    noise: float = 0.6
    most_refilled: int = 60
    heat: float = 0.007  # the share by which a move may be worse at first, and still be taken
    plans_kept: int = 3


PARAMS = RelaxedPlanParams()


@dataclass(frozen=True)
class RelaxedPlan:
    plan: Offsets
    relaxations: list[Relaxation]  # by demand

    @property
    def estimate(self) -> float:
        return max(relaxation.estimate for relaxation in self.relaxations)


def built_in_stages(problem: Problem, undisrupted: list[Flow], stages: int, halt: Flags) -> RelaxedPlan:
    """The plan that spends the budget in stages, each on what most lowers the upper bound for its cost."""
    options = problem.options
    present = _relaxed(problem, options.least, undisrupted, halt, PARAMS.first)
    while True:
        order = options.by_benefit_cost(_benefit(problem, present, PARAMS.stage_price_weight))
        # Out of time, what is left goes in one stage.
        fuller = options.filled(present.plan, order, np.inf if halt[0] else options.budget / stages + LEAST_COST)
        if (fuller == present.plan).all():
            return present
        if halt[0]:
            present = RelaxedPlan(fuller, present.relaxations)
        else:
            present = _relaxed(problem, fuller, present.relaxations, halt, PARAMS.after_stage)


def annealed(problem: Problem, start: RelaxedPlan, moves: int, seed: int, halt: Flags) -> list[RelaxedPlan]:
    """The best few plans, best first, from dropping some options and refilling the budget again and again."""
    options, random, present, best = problem.options, np.random.default_rng(seed), start, [start]
    for move in range(moves):
        chosen = np.flatnonzero(present.plan > options.least)
        if halt[0] or not len(chosen):
            break
        dropped, plan = random.permutation(chosen)[: random.integers(*PARAMS.drops)], present.plan.copy()
        plan[dropped] -= 1
        leaner = _relaxed(problem, plan, present.relaxations, halt, PARAMS.after_dropping)
        benefit = _benefit(problem, leaner, random.uniform(*PARAMS.move_price_weight))
        benefit[dropped] = 0
        merit = benefit / (options.cost + LEAST_COST) ** random.uniform(*PARAMS.cost_power)
        merit *= random.lognormal(0, PARAMS.noise, len(benefit))
        order = np.argsort(-merit, kind="stable")[: min(np.count_nonzero(benefit > 0), PARAMS.most_refilled)]
        trial = _relaxed(problem, options.filled(plan, order), leaner.relaxations, halt, PARAMS.after_refilling)
        if trial.estimate < present.estimate * (1 + PARAMS.heat * (1 - move / moves) * random.exponential()):
            present = trial
            distinct = {one.plan.tobytes(): one for one in [*best, trial]}
            best = sorted(distinct.values(), key=lambda one: one.estimate)[: 2 * PARAMS.plans_kept]
    return best[: PARAMS.plans_kept]


def _relaxed(
    problem: Problem, plan: Offsets, starts: list[Flow] | list[Relaxation], halt: Flags, effort: Effort
) -> RelaxedPlan:
    interdiction = problem.interdiction(plan)
    return RelaxedPlan(
        plan, [relax(interdiction, demand, starts[demand], halt, effort) for demand in range(len(starts))]
    )


def _benefit(problem: Problem, present: RelaxedPlan, price_weight: float) -> Floats:
    """What one more of each option would take off the upper bound."""
    demand = int(np.argmax([relaxation.estimate for relaxation in present.relaxations]))
    (added, hardened), options, relaxation = problem.built(present.plan), problem.options, present.relaxations[demand]
    now, wider, harder = (
        relaxed_hours(problem.interdiction_with(*built), demand, relaxation)
        for built in ((added, hardened), (added + 1, hardened), (added, np.ones_like(hardened)))
    )
    by_lane = now - wider + price_weight * (relaxation.flow.lane_price - now + wider).clip(0)
    benefit = options.lanes.sign() @ by_lane + options.hardens @ (now - harder)
    return np.where(present.plan < options.most, benefit, 0.0)


def relaxed_hours(interdiction: Interdiction, demand: int, relaxation: Relaxation) -> Floats:
    """Each link's share of the relaxation's upper bound."""
    traffic, flow, lanes = interdiction.demands[demand], relaxation.flow.link_flow, interdiction.lanes
    whole, lost = held_hours(traffic, flow, lanes), held_hours(traffic, flow, lanes - interdiction.loss)
    return np.maximum(whole, lost - relaxation.step_hours * interdiction.loss / interdiction.threat.step)
