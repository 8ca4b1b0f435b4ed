"""A design from start to finish, whichever planner makes it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver.disruption.assessment import StrongSearch
from solver.disruption.search import is_small, precision, undisrupted_flows
from solver.disruption.swap import Swap
from solver.disruption.target import Assessment, Target, Tools, worst_first
from solver.expansion.pool import Pool
from solver.expansion.problem import Choice, Cut, Earlier, Iteration, Problem, Report, Trial
from solver.stopping import Stop

Planner = Callable[[Pool, Tools, Stop, Report, Earlier], Choice]

_LEAST_SWAP_SECONDS = 0.6


@dataclass(frozen=True)
class Design:
    choice: Choice
    no_expansion: Assessment
    no_expansion_by_swap: float | None
    worst_without: dict[int, float]  # by chosen option: the worst known case if it were left out


def design(
    problem: Problem, planner: Planner, swap: Swap, tools: Tools, stop: Stop, report: Report, earlier: Earlier
) -> Design:
    nothing, rounds = problem.options.nothing, stop.max_iterations and min(stop.max_iterations, 10)
    unbuilt = problem.target(nothing)
    with stop.within(0.3).halt_flag() as halt:
        pool = Pool(problem, undisrupted_flows(unbuilt, halt, tools.threads))
    small = is_small(unbuilt)
    opening = stop.within(_share(0.06, 1.0 if small else 30.0, stop), rounds)
    baseline = StrongSearch(earlier.disruptions, pool.undisrupted, brief=True)(unbuilt, tools, opening)
    cuts: list[Cut] = pool.add(nothing, baseline.found)[:4] * unbuilt.is_convex
    if not earlier.plans and not problem.options.least.any():
        start = Trial(nothing, baseline.worst.vehicle_hours, baseline.worst.steps)
        report(Iteration(start, start, None, baseline.ceiling, cuts))
    with stop.within(0.03).halt_flag() as halt:
        for plan in earlier.plans:
            pool.add(plan, pool.measure(problem.target(plan), earlier.disruptions, halt))
    baseline, baseline_by_swap = _with_swap(baseline, swap, unbuilt, tools, stop.within(0.04))

    closing = _share(0.02 if small else 0.1, 1.5, stop)
    choice = planner(pool, tools, stop.within(1 - closing, stop.max_iterations), report, earlier)
    if choice.by_swap is None:
        assessment, by_swap = _with_swap(choice.assessment, swap, problem.target(choice.plan), tools, stop.within(0.4))
        choice = replace(choice, assessment=assessment, by_swap=by_swap)

    # Whatever was found against any plan counts against building nothing too. The plan's own worst case comes first.
    gap, worst = precision(unbuilt)[0], choice.assessment.worst
    with stop.within(0.3).halt_flag() as halt:
        late = pool.measure(unbuilt, [(worst.steps, worst.demand)], halt)
        late += pool.against(unbuilt, pool.likeliest(nothing, 60 if small else 3), halt, gap)
    sound = [
        damage for damage in late if damage.flow.gap < 0.02 or damage.flow.lower_bound > baseline.worst.vehicle_hours
    ]
    baseline = replace(baseline, found=worst_first([*sound, *baseline.found])[:1])
    if not choice.plan.any():
        choice = replace(choice, assessment=_merged(choice.assessment, baseline))
        baseline = choice.assessment
    return Design(choice, baseline, baseline_by_swap, _worst_without(pool, choice, stop))


def _share(share: float, seconds: float, stop: Stop) -> float:
    """A share of the time left, raised towards some seconds where that is short."""
    return max(share, min(0.15, seconds / (stop.seconds_left + 1e-9)))


def _merged(one: Assessment, other: Assessment) -> Assessment:
    ceiling = None if one.ceiling is None or other.ceiling is None else min(one.ceiling, other.ceiling)
    return replace(one, found=worst_first([*other.found, *one.found]), ceiling=ceiling)


def _with_swap(
    known: Assessment, swap: Swap, target: Target, tools: Tools, stop: Stop
) -> tuple[Assessment, float | None]:
    """What is known, with what `swap` finds; and its figure, unless it was cut short and so is not the study's."""
    if is_small(target):
        stop = replace(stop, deadline=max(stop.deadline, time.monotonic() + _LEAST_SWAP_SECONDS))
    if stop.interrupted():
        return known, None
    found = swap(target, tools, stop)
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
            target = problem.target(plan)
            found = pool.measure(target, [(worst.steps, worst.demand)], halt, worst.flow)
            found += pool.against(target, pool.likeliest(plan, 16 * is_small(target)), halt, 1e-4)
            if halt[0]:
                break
            figures[option] = max(damage.vehicle_hours for damage in found)
    return figures
