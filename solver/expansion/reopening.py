"""What to build where a scenario has closed roads. A closed link has no flow or toll to show what it is worth."""

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.evaluation import evaluate
from solver.expansion.pool import Pool
from solver.flow.traffic import CLOSED_BELOW


def reopening_order(pool: Pool, plan: Offsets, halt: Flags) -> Offsets:
    """The options that reopen links, by the vehicle-hours that those would carry if all were open, for their cost."""
    problem, options = pool.problem, pool.problem.options
    closed, use = problem.interdiction(plan).lanes < CLOSED_BELOW, np.zeros(len(plan))
    whole = problem.interdiction_with(problem.lanes_added(plan), np.ones(len(closed)))
    for demand, (traffic, start) in enumerate(zip(whole.demands, pool.undisrupted, strict=True)):
        if closed.any() and not halt[0]:
            flow = evaluate(whole, whole.threat.nothing, demand, start, halt, threads=pool.settings.threads).flow
            use += (options.lanes + options.hardens).sign() @ (flow.link_flow * closed * traffic.network.hours)
    return options.by_benefit_cost(use * (plan < options.most))


def reopening_plans(pool: Pool, halt: Flags) -> list[Offsets]:
    """The plan that spends the budget in that order, if any link is closed. Flooded roads seldom help one by one."""
    options = pool.problem.options
    order = reopening_order(pool, options.least, halt)
    return [options.filled(options.least, order)] if len(order) else []
