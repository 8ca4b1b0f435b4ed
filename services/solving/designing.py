"""The answer to `design`."""

from dataclasses import replace
from functools import partial

import numpy as np

from services.documents import Result
from services.documents.result import Investment
from services.solving.assessing import explained
from services.solving.progress import NOT_FULLY_ATTACKED
from services.solving.solve_run import SolveRun
from solver.disruption.swap import Swap
from solver.disruption.target import Damage
from solver.expansion.design import Design, Planner, design
from solver.expansion.study import plan_by_benders, plan_by_greedy
from solver.expansion.trilevel import plan_by_trilevel
from solver.flow.paths import cold_start
from solver.stopping import TOLERANCE


def make_design(run: SolveRun) -> Result:
    swap = Swap(run.job.parameters.swap_lanes)
    planners: dict[str | None, Planner] = {
        "trilevel": plan_by_trilevel,
        "benders": partial(plan_by_benders, swap=swap),
        "greedy": partial(plan_by_greedy, swap=swap),
    }
    planner = planners[run.job.method]
    made = design(run.problem, planner, swap, run.tools, run.searching(), run.hear_planner, run.earlier())
    choice, closing = made.choice, run.closing()
    # A planner can run to its end on flows and searches that the clock has already cut short.
    cut_short = choice.reason == "converged" and choice.assessment.reason == "time_limit"
    reason = "time_limit" if cut_short and not choice.assessment.settled else choice.reason
    disrupted, undisrupted = run.with_and_without(run.nothing, made.no_expansion.worst, closing.within(0.3))
    result = explained(run, choice.plan, replace(choice.assessment, reason=reason), closing)
    assert result.vehicle_hours is not None
    if result.vehicle_hours > disrupted.flow.vehicle_hours * (1 + TOLERANCE):
        # The plan's own worst case may be worse for building nothing than the one that the search had time to find.
        demand = run.source.demand_number(result.demand)
        same = Damage(run.source.steps(result.disruption), demand, cold_start(run.problem.demands[demand]))
        rival = run.with_and_without(run.nothing, same, closing)
        if rival[0].flow.vehicle_hours > disrupted.flow.vehicle_hours:
            disrupted, undisrupted = rival

    result.no_expansion = disrupted.worst_case(undisrupted, made.no_expansion.ceiling)
    result.no_expansion.vehicle_hours_by_swap, result.vehicle_hours_by_swap = made.no_expansion_by_swap, choice.by_swap
    result.states["no_expansion"] = disrupted.columns()
    result.bounds.best_plan_at_least = None if choice.floor is None else min(float(choice.floor), result.vehicle_hours)
    miles = np.array([run.job.network.miles(link) for link in run.job.network.links])
    result.plan_cost = float(run.problem.options.cost @ choice.plan)
    result.lane_miles_added = float(run.problem.options.lanes_added(choice.plan) @ miles)
    result.investments = _investments(run, made, result.vehicle_hours)
    if unvalued := sum(one.vehicle_hours_worse_without is None for one in result.investments):
        result.warnings.append(f"There was no time to work out what {unvalued} of the investments are worth.")
    if (stranded := result.no_expansion.unserved_trips) > result.unserved_trips + 0.5:
        result.warnings.append(
            f"With no expansion, {stranded:,.0f} trips are unserved in the worst case. Each counts as at least "
            f"{run.job.parameters.unserved_trip_hours:g} hours, so the saving depends on unserved_trip_hours."
        )
    if choice.reason == "cancelled":
        result.warnings.insert(0, NOT_FULLY_ATTACKED)
    elif not choice.assessment.settled:
        result.warnings.insert(
            0,
            "The search for this plan's worst case was still gaining when it had to stop, so the worst case may be "
            "worse than the one shown. Assess the plan with more time before relying on it.",
        )
    return result


def _investments(run: SolveRun, made: Design, worst: float) -> list[Investment]:
    plan, listed = made.choice.plan, []
    least = 0.0 if run.problem.demands[0].is_convex else -np.inf
    for option in np.flatnonzero(plan).tolist():
        chosen, without = run.source.candidates[option], made.worst_without.get(option)
        listed.append(
            Investment(
                name=chosen.project or run.source.road_name(chosen.links),
                links=[run.source.link_ids[link] for link in chosen.links],
                lanes_added=chosen.lanes * int(plan[option]),
                hardened=chosen.hardens,
                cost=chosen.cost * int(plan[option]),
                vehicle_hours_worse_without=None if without is None else max(without - worst, least),
            )
        )
    return sorted(listed, key=lambda investment: -(investment.vehicle_hours_worse_without or 0.0))
