"""A design from start to finish, whichever planner makes it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Offsets
from solver.disruption.assessment import Assessment, Settings, WarmStart
from solver.disruption.evaluation import accuracy_for, worst_first
from solver.disruption.final_flows import FinalFlows, leaving_time_for_final_flows
from solver.disruption.interdiction import Interdiction
from solver.disruption.strong_search import strong_search
from solver.disruption.study.swap import swap
from solver.disruption.undisrupted import first_flows
from solver.disruption.worst_case import WorstCase, conclude, explained
from solver.expansion.pool import Pool
from solver.expansion.problem import Choice, Cut, Earlier, Iteration, Problem, Report, Trial
from solver.expansion.study import plan_by_benders, plan_by_greedy
from solver.expansion.trilevel import plan_by_trilevel
from solver.stopping import Stop

Planner = Callable[[Pool, Settings, Stop, Report, Earlier], Choice]

PLANNERS: dict[str, Planner] = {"trilevel": plan_by_trilevel, "benders": plan_by_benders, "greedy": plan_by_greedy}

_LEAST_SWAP_SECONDS = 0.6


@dataclass(frozen=True)
class Design:
    """The final answer to a design problem."""

    plan: Offsets
    worst_case: WorstCase  # its `reason` is the design's
    no_expansion: WorstCase
    lower_bound: float | None  # proved: no plan within the budget has a lower worst case
    by_swap: float | None
    no_expansion_by_swap: float | None
    worse_without: dict[int, float]  # by chosen option: the rise in the worst known case if it were left out


def design(problem: Problem, planner: str, earlier: Earlier, settings: Settings, whole: Stop, report: Report) -> Design:
    nothing, rounds = problem.options.nothing, whole.max_iterations and min(whole.max_iterations, 10)
    unbuilt = problem.interdiction(nothing)
    pool = Pool(problem, first_flows(unbuilt, settings, whole, 0.3))
    small, stop = unbuilt.is_small, leaving_time_for_final_flows(unbuilt, settings, whole)
    opening = stop.within(_share(0.06, 1.0 if small else 30.0, stop), rounds)
    baseline = strong_search(unbuilt, WarmStart(pool.undisrupted, earlier.disruptions), settings, opening, brief=True)
    cuts: list[Cut] = pool.add(nothing, baseline.found)[:4] * unbuilt.is_convex
    if not earlier.plans and not problem.options.least.any():
        start = Trial(nothing, baseline.worst.vehicle_hours, baseline.worst.steps)
        report(Iteration(start, start, None, baseline.upper_bound, cuts))
    with stop.within(0.03).halt_flag() as halt:
        for plan in earlier.plans:
            pool.add(plan, pool.measure(problem.interdiction(plan), earlier.disruptions, halt))
    baseline, baseline_by_swap = _with_swap(baseline, pool, unbuilt, settings, stop.within(0.04))

    closing = _share(0.02 if small else 0.1, 1.5, stop)
    choice = PLANNERS[planner](pool, settings, stop.within(1 - closing, stop.max_iterations), report, earlier)
    built = problem.interdiction(choice.plan)
    if choice.by_swap is None:
        assessment, by_swap = _with_swap(choice.assessment, pool, built, settings, stop.within(0.4))
        choice = replace(choice, assessment=assessment, by_swap=by_swap)

    # Whatever was found against any plan counts against building nothing too. The plan's own worst case comes first.
    gap, worst = accuracy_for(unbuilt.demands[0]).gap, choice.assessment.worst
    with stop.within(0.3).halt_flag() as halt:
        late = pool.measure(unbuilt, [(worst.steps, worst.demand)], halt)
        late += pool.against(unbuilt, pool.likeliest(nothing, 60 if small else 3), halt, gap)
    sound = [one for one in late if one.is_sound(baseline.worst.vehicle_hours)]
    baseline = replace(baseline, found=worst_first([*sound, *baseline.found])[:1])
    if not choice.plan.any():
        choice = replace(choice, assessment=_merged(choice.assessment, baseline))
        baseline = choice.assessment
    without = _worst_without(pool, choice, stop)

    # A planner can run to its end on flows and searches that the clock has already cut short.
    cut_short = choice.reason == "converged" and choice.assessment.reason == "time_limit"
    reason = "time_limit" if cut_short and not choice.assessment.settled else choice.reason
    last = whole.with_grace()
    no_expansion = conclude(baseline, FinalFlows(unbuilt, pool.undisrupted, settings), last.within(0.3))
    final = FinalFlows(built, pool.undisrupted, settings)
    worst_case = explained(conclude(replace(choice.assessment, reason=reason), final, last), settings, last)
    hours, least = worst_case.outcome.vehicle_hours, 0.0 if built.is_convex else -np.inf
    return Design(
        choice.plan,
        worst_case,
        no_expansion,
        None if choice.floor is None else min(float(choice.floor), hours),
        choice.by_swap,
        baseline_by_swap,
        {option: max(figure - hours, least) for option, figure in without.items()},
    )


def _share(share: float, seconds: float, stop: Stop) -> float:
    """A share of the time left, raised towards some seconds where that is short."""
    return max(share, min(0.15, seconds / (stop.seconds_left + 1e-9)))


def _merged(one: Assessment, other: Assessment) -> Assessment:
    bounds = [bound for bound in (one.raw_upper_bound, other.raw_upper_bound) if bound is not None]
    return replace(one, found=worst_first([*other.found, *one.found]), raw_upper_bound=min(bounds, default=None))


def _with_swap(
    known: Assessment, pool: Pool, interdiction: Interdiction, settings: Settings, stop: Stop
) -> tuple[Assessment, float | None]:
    """What is known, with what `swap` finds; and its figure, unless it was cut short and so is not the study's."""
    if interdiction.is_small:
        stop = replace(stop, deadline=max(stop.deadline, time.monotonic() + _LEAST_SWAP_SECONDS))
    if stop.interrupted():
        return known, None
    found = swap(interdiction, WarmStart(pool.undisrupted), settings, stop)
    if found.worst.flow.gap < 0.02:
        known = replace(known, found=worst_first([found.worst, *known.found]))
    return known, found.worst.flow.vehicle_hours if found.reason == "converged" else None


def _worst_without(pool: Pool, choice: Choice, stop: Stop) -> dict[int, float]:
    problem, worst, figures = pool.problem, choice.assessment.worst, {}
    with stop.halt_flag() as halt:
        for option in np.flatnonzero(choice.plan).tolist():
            if halt[0]:
                break
            plan = choice.plan.copy()
            plan[option] = 0
            interdiction = problem.interdiction(plan)
            found = pool.measure(interdiction, [(worst.steps, worst.demand)], halt, worst.flow)
            found += pool.against(interdiction, pool.likeliest(plan, 16 * interdiction.is_small), halt, 1e-4)
            if halt[0]:
                break
            figures[option] = max(evaluation.vehicle_hours for evaluation in found)
    return figures
