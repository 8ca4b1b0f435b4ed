"""The study's two planners. Both see the worst case through `swap`; the strong search then has the last word."""

from dataclasses import replace

import numpy as np

from solver.arrays import Offsets
from solver.disruption.assessment import Settings, WarmStart
from solver.disruption.evaluation import Evaluation
from solver.disruption.strong_search import strong_search
from solver.disruption.study.rules_of_thumb import volume_capacity
from solver.disruption.study.swap import swap
from solver.expansion.floor import Floor
from solver.expansion.master import Master
from solver.expansion.pool import Pool
from solver.expansion.problem import Choice, Cut, Earlier, Iteration, Problem, Report, Trial
from solver.stopping import TOLERANCE, Reason, Stop


def plan_by_benders(pool: Pool, settings: Settings, stop: Stop, report: Report, earlier: Earlier) -> Choice:
    """Alternate between the best plan under the cuts so far and that plan's worst case."""
    problem, planning, convex = pool.problem, stop.within(0.65), pool.problem.system_optimum()
    # Where traffic is not convex, the planes only guide the master, and the floor comes from the convex problem's.
    floor = Floor(convex, settings.threads) if convex and not problem.demands[0].is_convex else None
    master = Master(problem)
    proving = floor.master if floor else master if convex else Master(problem)
    proving.cuts += earlier.cuts
    plan, best, tried = earlier.plans[0] if earlier.plans else problem.options.least, None, set()
    iteration = 0
    while True:
        iteration += 1
        worst = swap(problem.interdiction(plan), WarmStart(pool.undisrupted), settings, planning).worst
        trial, cuts = Trial(plan, worst.vehicle_hours, worst.steps), [_cut(problem, plan, worst)]
        if best is None or (
            trial.vehicle_hours < best.vehicle_hours and not (planning.interrupted() and best.plan.any())
        ):
            best = trial
        pool.add(plan, [worst])
        master.cuts += cuts
        tried.add(plan.tobytes())
        following = master.solve(planning.within(0.25), 1e-4)
        if floor:
            with planning.halt_flag() as halt:
                cuts = floor.cut_at(plan, [(worst.steps, worst.demand)], halt)
            proving.solve(planning.within(0.25), 1e-4)
        report(Iteration(trial, best, proving.floor or None, cuts=cuts if convex else ()))
        met = master.floor * (1 + max(stop.target_gap, TOLERANCE)) >= best.vehicle_hours
        reason = replace(planning, max_iterations=stop.max_iterations).reason(iteration)
        if met or reason or following is None or following.tobytes() in tried:
            ended: Reason = "converged" if met else reason or ("time_limit" if following is None else "converged")
            return _judged(pool, best, proving.floor or None, ended, settings, stop, report)
        plan = following


def plan_by_greedy(pool: Pool, settings: Settings, stop: Stop, report: Report, earlier: Earlier) -> Choice:
    """Add a lane to the links that are most congested in the worst case, for as long as the budget lasts."""
    problem, options = pool.problem, pool.problem.options
    before = swap(problem.interdiction(options.least), WarmStart(pool.undisrupted), settings, stop.within(0.25)).worst
    load = volume_capacity(problem.demands[before.demand], before.flow)
    touched = (options.lanes + options.hardens).sign().multiply(load)
    congestion = touched.max(axis=1).toarray().ravel() if len(options.most) else np.zeros(0)
    order = np.argsort(-congestion, kind="stable")
    plan = options.filled(options.least, order[congestion[order] > 0])
    after = swap(problem.interdiction(plan), WarmStart(pool.undisrupted), settings, stop.within(0.33)).worst
    for tried, worst in ((options.least, before), (plan, after)):
        trial = Trial(tried, worst.vehicle_hours, worst.steps)
        pool.add(tried, [worst])
        report(Iteration(trial, trial, None, cuts=[_cut(problem, tried, worst)] * problem.demands[0].is_convex))
    return _judged(pool, trial, None, "converged", settings, stop, report)


def _cut(problem: Problem, plan: Offsets, worst: Evaluation) -> Cut:
    return Cut.under(worst, problem, problem.lanes_added(plan), problem.hardened(plan) * 1.0)


def _judged(
    pool: Pool, best: Trial, floor: float | None, reason: Reason, settings: Settings, stop: Stop, report: Report
) -> Choice:
    problem, rounds = pool.problem, stop.max_iterations and min(stop.max_iterations, 30)
    known = [(best.steps, demand) for demand in range(len(problem.demands))]
    known += pool.disruptions(pool.likeliest(best.plan, 30))

    def hear(_trial: Evaluation, worst: Evaluation, ceiling: float | None) -> None:
        trial = Trial(best.plan, worst.vehicle_hours, worst.steps)
        report(Iteration(trial, trial, floor, ceiling))

    assessment = strong_search(
        problem.interdiction(best.plan),
        WarmStart(pool.undisrupted, known),
        settings,
        replace(stop, max_iterations=rounds),
        hear,
    )
    pool.add(best.plan, assessment.found)
    if floor is not None and stop.proves(floor, assessment.upper_bound):
        reason = "proved"
    return Choice(best.plan, assessment, floor, "cancelled" if stop.cancelled() else reason, by_swap=best.vehicle_hours)
