"""One job's single pass through the solver: its problem, its time, and its iterations."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from services.documents import ResolvedJob, Result
from services.documents.presets import is_finely_drawn
from services.impact.documented import fill_places
from services.solving import scenario_effect
from services.solving.board import Board
from services.solving.flow_store import DiskFlowStore
from services.solving.progress import FINELY_DRAWN, Attempt, Logbook, slow_equilibrium
from services.solving.translation import Translation
from solver.arrays import Offsets
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import Evaluation
from solver.disruption.final_flows import Outcome
from solver.expansion.planner import Earlier
from solver.stopping import Stop

_MOST_THREADS = 4
_MOST_WRITING_SHARE = 0.3
# A retry gets the time that is left, but at least this share of the limit, to be of use.
_LEAST_RETRY_SHARE = 0.25


@dataclass(frozen=True)
class Run:
    """What a question gives the solver."""

    source: Translation
    earlier: Earlier
    settings: Settings
    stop: Stop
    log: Logbook
    board: Board | None

    def log_search(
        self, trial: Evaluation, worst: Evaluation, upper_bound: float | None, plan: Offsets | None = None
    ) -> None:
        """`plan` is the one that the search is against, if the job has chosen one."""
        built = None if plan is None else self.source.plan(plan)
        self.log.write(
            vehicle_hours=trial.vehicle_hours,
            best_vehicle_hours=worst.vehicle_hours,
            upper_bound=upper_bound and max(upper_bound, worst.vehicle_hours),
            disruption=self.source.disruption(worst.steps, plan),
            plan=built,
            best_plan=built,
        )


# A question's result, and an outcome whose undisrupted flow has nothing new built.
Answer = Callable[[Run], tuple[Result, Outcome]]


def solve_once(job: ResolvedJob, attempt: Attempt, answer: Answer, time_share: float = 1.0) -> Result:
    """The result, without its statements. It takes at most this share of the job's time."""
    run = start(job, attempt, time_share)
    source, stop = run.source, run.stop
    result, unbuilt = answer(replace(run, stop=scenario_effect.leaving_time_for_it(source, stop)))
    if job.scenario:
        flow, demand = unbuilt.undisrupted, unbuilt.disrupted.demand
        scenario_effect.add_effect(result, source, flow, demand, run.settings, stop.with_grace())
    fill_places(job, result)
    result.notices += run.log.announced
    result.seconds = run.log.seconds
    return result


def start(job: ResolvedJob, attempt: Attempt, time_share: float) -> Run:
    """The job as the solver's problem, with its clock running."""
    given, threads = job.parameters, threads_for(attempt)
    log = Logbook(attempt.report, attempt.head_start.iterations, given.max_iterations)
    if not given.whole_roads and is_finely_drawn(job.network):
        log.announce(FINELY_DRAWN)
    seconds = time_share * max(job.time_limit - log.seconds, _LEAST_RETRY_SHARE * job.time_limit)
    iterations = given.max_iterations and max(given.max_iterations - log.count, 1)
    stop = Stop(time.monotonic() + seconds, attempt.cancelled, iterations, given.target_gap)

    def on_slow_start(seconds: float) -> None:
        log.announce(slow_equilibrium(seconds, job.time_limit), at_once=True)

    settings = Settings(
        given.seed, threads, given.engine, given.flow_gap, given.swap_lanes, DiskFlowStore(), on_slow_start
    )
    began, source = time.monotonic(), Translation(job, threads)
    # Writing the result takes about as long as reading the job did.
    writing = min(time.monotonic() - began, _MOST_WRITING_SHARE * stop.seconds_left)
    stop = replace(stop, deadline=stop.deadline - writing)
    return Run(source, source.earlier(attempt.head_start), settings, stop, log, attempt.board)


def threads_for(attempt: Attempt) -> int:
    return attempt.threads or min(_cores(), _MOST_THREADS)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
