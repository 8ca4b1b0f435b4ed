"""What the steps of one solve share: its problem, tools, clock and logbook."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from services.documents import Iteration, ResolvedJob
from services.solving.figures import State
from services.solving.progress import HeadStart, Logbook
from services.solving.translation import Translation
from solver.arrays import Offsets
from solver.disruption.search import is_small, precision
from solver.disruption.target import Assessment, Damage, Tools
from solver.expansion import problem as expansion
from solver.flow.engine import Flow
from solver.flow.paths import PathEngine, cold_start
from solver.stopping import Stop

_MOST_THREADS = 4
# After a cancellation or the deadline, the final flows may take this much longer.
_GRACE_SECONDS = 1.0
# A figure with a wider gap than this misleads. A small network needs milliseconds to close it, so even on a busy
# machine it gets them, whatever the clock says.
ROUGH_GAP = 2e-3
_LAST_RESORT_SECONDS = 4.0


class SolveRun:
    def __init__(
        self,
        job: ResolvedJob,
        report: Callable[[Iteration], None],
        cancelled: Callable[[], bool],
        head_start: HeadStart,
        threads: int | None,
    ) -> None:
        given, stored = job.parameters, head_start.iterations
        self.job, self.head_start, self.log = job, head_start, Logbook(report, stored, given.max_iterations)
        # A retry gets the time that is left, but enough to be of use.
        deadline = time.monotonic() + max(job.time_limit - self.log.seconds, job.time_limit / 4)
        iterations = given.max_iterations and max(given.max_iterations - self.log.count, 1)
        self.stop = Stop(deadline, cancelled, iterations, given.target_gap)
        self.tools = Tools(given.seed, threads or min(_cores(), _MOST_THREADS), given.engine, given.flow_gap)
        self.source = Translation(job, self.tools.threads)
        self.problem, self.nothing = self.source.problem, self.source.problem.options.nothing
        self.gaps: list[float] = []
        self._last_resort: Stop | None = None
        self._told: dict[bytes, expansion.Trial] = {}  # by plan: the worst case that any iteration gave for it

    def searching(self) -> Stop:
        """The rule for the search, which leaves time for the final flows."""
        small, left = is_small(self.problem.target(self.nothing)), self.stop.seconds_left
        reserve = min(0.02 * left, 1.0) if small and self.tools.engine != "pdlp" else 0.15 * left
        return replace(self.stop, deadline=self.stop.deadline - reserve)

    def closing(self) -> Stop:
        """The rule for the final flows."""
        if self.stop.cancelled():
            # As a deadline, the grace is shared out, so that the first flow cannot take it all.
            return Stop(time.monotonic() + _GRACE_SECONDS)
        noticed: list[float] = []

        def cancelled() -> bool:
            if not noticed and self.stop.cancelled():
                noticed.append(time.monotonic())
            return bool(noticed) and time.monotonic() > noticed[0] + _GRACE_SECONDS

        return Stop(max(self.stop.deadline + _GRACE_SECONDS, time.monotonic() + 0.3), cancelled)

    def state(self, plan: Offsets, steps: Offsets, demand: int, start: Flow | None, stop: Stop) -> State:
        target, traffic = self.problem.target(plan), self.problem.demands[demand]
        solver, steps = self.tools.solver(traffic), np.minimum(steps, target.weight)
        flow, engine = solver.solve(target.lanes_after(steps), start, stop), solver.name
        if flow.gap > max(ROUGH_GAP, self.tools.flow_gap or 0.0) and is_small(target):
            flow, engine = PathEngine(traffic, ROUGH_GAP / 10).solve(flow.lanes, flow, self._despite_clock()), "paths"
        # PDLP's flows are feasible only to a tolerance, so their total can even fall short of the floor.
        shortfall = 1 - flow.vehicle_hours / flow.lower_bound if traffic.is_convex and flow.lower_bound > 0 else 0.0
        self.gaps.append(max(flow.gap, shortfall))
        return State(self.source, plan, Damage(steps, demand, flow), engine)

    def _despite_clock(self) -> Stop:
        self._last_resort = self._last_resort or Stop(time.monotonic() + _LAST_RESORT_SECONDS)
        return self._last_resort

    def measured(self, plan: Offsets, steps: Offsets, demand: int, start: Flow, stop: Stop) -> Damage:
        """A figure that is close, if not exact, for a disruption that a search may have judged only roughly."""
        target = self.problem.target(plan)
        steps, gap = np.minimum(steps, target.weight), max(precision(target)[0], self.tools.flow_gap or 0.0)
        flow, lanes = start, target.lanes_after(steps)
        if flow.gap > gap or not np.array_equal(flow.lanes, lanes):
            flow = PathEngine(target.demands[demand], gap, self.tools.threads).solve(lanes, start, stop)
        return Damage(steps, demand, flow)

    def with_and_without(self, plan: Offsets, worst: Damage, stop: Stop) -> tuple[State, State]:
        """The final flows under a disruption, and under none."""
        disrupted = self.state(plan, worst.steps, worst.demand, worst.flow, stop.within(0.5))
        if not disrupted.damage.steps.any():
            return disrupted, disrupted
        return disrupted, self.state(plan, self.problem.threat.nothing, worst.demand, disrupted.flow, stop)

    def forgotten(self, plan: Offsets, assessment: Assessment, stop: Stop) -> list[Damage]:
        """The worst case reported for a plan, under each demand, if a search that was cut short has lost it."""
        told, worst = self._told.get(plan.tobytes()), assessment.worst
        if told is None or assessment.settled or np.array_equal(told.steps, worst.steps):
            return []
        stop = self._despite_clock() if is_small(self.problem.target(plan)) else stop
        starts = (
            worst.flow if demand == worst.demand else cold_start(traffic)
            for demand, traffic in enumerate(self.problem.demands)
        )
        return [self.measured(plan, told.steps, demand, start, stop) for demand, start in enumerate(starts)]

    def earlier(self) -> expansion.Earlier:
        source, stored = self.source, self.head_start.iterations[::-1]
        cuts = [cut for iteration in stored for cut in iteration.cuts][:500]
        known = [one.disruption for one in stored[:1] if one.disruption] + self.head_start.disruptions
        distinct = {steps.tobytes(): steps for steps in map(source.steps, [*known, *(cut.disruption for cut in cuts)])}
        plans = [one.best_plan for one in stored[:1] if one.best_plan] + self.head_start.plans
        return expansion.Earlier(
            [(steps, demand) for steps in [*distinct.values()][:100] for demand in range(len(self.job.demands))],
            [counts for counts in map(source.counts, plans) if counts is not None and np.any(counts)],
            [source.stored_cut(cut) for cut in cuts],
        )

    def hear_search(self, trial: Damage, worst: Damage, ceiling: float | None) -> None:
        self.log.write(
            vehicle_hours=trial.vehicle_hours,
            best_vehicle_hours=worst.vehicle_hours,
            upper_bound=None if ceiling is None else max(ceiling, worst.vehicle_hours),
            disruption=self.source.disruption(worst.steps),
        )

    def hear_planner(self, iteration: expansion.Iteration) -> None:
        source, best = self.source, iteration.best
        if best.vehicle_hours >= self._told.get(best.plan.tobytes(), best).vehicle_hours:
            self._told[best.plan.tobytes()] = best
        self.log.write(
            vehicle_hours=iteration.trial.vehicle_hours,
            best_vehicle_hours=best.vehicle_hours,
            lower_bound=iteration.floor,
            upper_bound=None if iteration.ceiling is None else max(iteration.ceiling, best.vehicle_hours),
            plan=source.plan(iteration.trial.plan),
            best_plan=source.plan(best.plan),
            disruption=source.disruption(best.steps),
            cuts=[source.cut(cut) for cut in iteration.cuts],
        )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
