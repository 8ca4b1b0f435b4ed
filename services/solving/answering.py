"""One job, but for a sweep: solve it, check its plan under another model if asked, and say what to beware of."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from services.documents import Iteration, Plan, ResolvedJob, Result
from services.documents.result import ModelCheck, WorstCase
from services.solving.assessing import assess, assign
from services.solving.designing import make_design
from services.solving.progress import HeadStart
from services.solving.ranking import rank
from services.solving.solve_run import ROUGH_GAP, SolveRun

_ANSWERS: dict[str, Callable[[SolveRun], Result]] = {
    "assign": assign,
    "assess": assess,
    "design": make_design,
    "rank": rank,
}
_CHECK_SHARE = 0.3
# Below this a gap is rounding error.
_EXACT = 1e-12


def answer(
    job: ResolvedJob,
    report: Callable[[Iteration], None],
    cancelled: Callable[[], bool],
    head_start: HeadStart,
    threads: int | None,
) -> Result:
    run = SolveRun(job, report, cancelled, head_start, threads)
    whole = run.stop
    if job.parameters.check_under:
        run.stop = whole.within(1 - _CHECK_SHARE, whole.max_iterations)
    result = _ANSWERS[job.kind](run)
    result.flow_gap = max(run.gaps) if max(run.gaps) > _EXACT or result.engine != "glop" else 0.0
    result.warnings += _cautions(run, result)
    if job.parameters.check_under and not cancelled():
        _check(run, result, min(whole.seconds_left, _CHECK_SHARE * job.time_limit))
    result.seconds = run.log.seconds
    return result


def _cautions(run: SolveRun, result: Result) -> list[str]:
    given, threat, said, gap = run.job.parameters, run.problem.threat, [], result.flow_gap or 0.0
    if gap > (given.flow_gap or ROUGH_GAP):
        said.append(f"The flows reached a relative gap of only {gap:.2g}, so figures may be off by that share or more.")
    if given.engine not in ("auto", result.engine):
        said.append(
            f"{given.engine} did not finish in time, so the flows are the compiled engine's, to a gap of {gap:.2g}."
        )
    for demand in run.job.demands:
        trips = demand.trips
        if within := float(np.sum(trips.volume[trips.origin == trips.destination])):
            said.append(
                f'{within:,.0f} trips in "{demand.name}" start and end at one node, use no link and are not counted.'
            )
    if run.job.kind != "assign":
        if given.disruption_limit >= (threat.limit + 1) * threat.step + 1e-9:
            said.append(f"The links can lose only {threat.limit * threat.step:g} lanes in all, fewer than the limit.")
        if not run.problem.demands[0].is_convex:
            said.append(
                "Routes here do not minimise total time, so losing lanes can help and adding them can harm. "
                "The worst case is the worst found, with no proved ceiling."
            )
    return said


def _check(run: SolveRun, result: Result, seconds: float) -> None:
    """Fill in the result's `check`. The worst case is searched for afresh, since another model has other weak spots."""
    job, model = run.job, run.job.parameters.check_under
    assert model is not None
    changes = {
        "cost_model": "blocks" if model == "blocks" else "bpr",
        "routing": "user" if model == "bpr-user" else "system",
        "time_limit": max(seconds / (2 if result.no_expansion else 1), 0.05),
        "engine": "auto",
        **dict.fromkeys(["method", "check_under", "flow_gap"]),
        **dict.fromkeys(["distance_weight", "toll_weight"] * (model == "blocks"), 0.0),
    }
    other = replace(
        job, kind="assign" if job.kind == "assign" else "assess", parameters=job.parameters.model_copy(update=changes)
    )
    known = [result.disruption, *([result.no_expansion.disruption] if result.no_expansion else [])]
    said: list[str] = []

    def judged(plan: Plan | None) -> WorstCase:
        there = answer(
            replace(other, plan=plan),
            lambda _iteration: None,
            run.stop.cancelled,
            HeadStart([], known),
            run.tools.threads,
        )
        known.insert(0, there.disruption)
        said.extend(there.warnings)
        return WorstCase(**{name: getattr(there, name) for name in WorstCase.model_fields})

    result.check = ModelCheck(
        **dict(judged(result.plan)), model=model, no_expansion=judged(job.plan) if result.no_expansion else None
    )
    new = (warning for warning in dict.fromkeys(said) if warning not in result.warnings)
    result.warnings += [f"In the check under {model}: {warning}" for warning in new]
