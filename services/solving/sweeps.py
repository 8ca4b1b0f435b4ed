"""A sweep's cells, and the table that gathers them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean

from services.documents import Iteration, ResolvedJob, Result
from services.documents.parameters import DESIGN_METHODS
from services.documents.result import StoppedBecause, SweepCell
from services.solving.built import given_plan
from services.statements import stated
from services.warning_kinds import once_each

_LEAST_SURE_FIRST: tuple[StoppedBecause, ...] = ("cancelled", "time_limit", "max_iterations", "converged", "proved")


@dataclass(frozen=True)
class CellOutcome:
    job_id: str | None = None
    result: Result | None = None
    error: str | None = None


def sweep_cells(job: ResolvedJob) -> list[ResolvedJob]:
    given = job.parameters
    single = dict.fromkeys(["disruption_limits", "closure_counts", "budgets", "methods"])
    threats: list[dict[str, float]] = [{"disruption_limit": limit} for limit in given.disruption_limits or ()]
    threats += [{"closures": count} for count in given.closure_counts or ()]
    return [
        replace(
            job,
            kind="design" if method in DESIGN_METHODS else "assess",
            parameters=given.changed(**single, **threat, budget=budget, method=method),
        )
        for threat in threats or [{}]
        for method in job.sweep_methods
        for budget in (method in DESIGN_METHODS and given.budgets) or [given.budget]
    ]


def run_sweep(
    job: ResolvedJob,
    answer: Callable[[ResolvedJob], Result],
    report: Callable[[Iteration], None],
    cancelled: Callable[[], bool],
) -> Result:
    """Every cell in this process, one after another, with an iteration for each."""
    start, outcomes = time.monotonic(), []
    for number, cell in enumerate(sweep_cells(job), start=1):
        if cancelled():
            outcomes.append(CellOutcome(error="The sweep was cancelled before this cell began."))
            continue
        result = answer(cell).model_copy(update={"links": [], "states": {}})
        outcomes.append(CellOutcome(result=result))
        hours, seconds = result.vehicle_hours or 0.0, time.monotonic() - start
        report(Iteration(number=number, seconds=seconds, vehicle_hours=hours, best_vehicle_hours=hours))
    return gather_sweep(job, outcomes, time.monotonic() - start, cancelled())


def gather_sweep(job: ResolvedJob, outcomes: Sequence[CellOutcome], seconds: float, cancelled: bool = False) -> Result:
    asked = sweep_cells(job)
    # One figure for building nothing at each limit, so that search luck favours no method.
    unbuilt: dict[float, float] = {}
    for cell, outcome in zip(asked, outcomes, strict=True):
        if outcome.result:
            limit, found = cell.parameters.disruption_limit, outcome.result.no_expansion or outcome.result
            if cell.kind == "assess" or outcome.result.no_expansion:
                unbuilt[limit] = max(unbuilt.get(limit, 0.0), found.vehicle_hours or 0.0)
    cells = [_cell(cell, outcome, unbuilt) for cell, outcome in zip(asked, outcomes, strict=True)]
    warnings = [
        *_price_further_money(cells),
        *once_each(w for one in outcomes if one.result for w in one.result.warnings),
    ]
    if missing := sum(cell.vehicle_hours is None for cell in cells):
        warnings.insert(0, f"{missing} of {len(cells)} cells have no figures, and the averages leave them out.")
    reasons = {cell.stopped_because or "converged" for cell in cells}
    result = Result(
        kind="sweep",
        seconds=seconds,
        stopped_because="cancelled" if cancelled else min(reasons, key=_LEAST_SURE_FIRST.index),
        plan=given_plan(job),
        cells=cells,
        average_savings=_averages(cells, "saving"),
        average_savings_by_swap=_averages(cells, "saving_by_swap"),
        warnings=warnings,
    )
    return stated(job, result)


def _cell(job: ResolvedJob, outcome: CellOutcome, unbuilt: dict[float, float]) -> SweepCell:
    given, result, designs = job.parameters, outcome.result, job.kind == "design"
    cell = SweepCell(
        disruption_limit=given.disruption_limit,
        budget=given.budget if designs else None,
        method=given.method or "search",
        job_id=outcome.job_id,
        error=None if result else outcome.error or "The cell has no result.",
        no_expansion_vehicle_hours=unbuilt.get(given.disruption_limit),
    )
    if result is None:
        return cell
    figures = ["stopped_because", "vehicle_hours", "undisrupted_vehicle_hours", "disruption", "bounds"]
    figures += ["vehicle_hours_by_swap", "plan", "plan_cost", "lane_miles_added"] * designs
    cell = cell.model_copy(update={name: getattr(result, name) for name in figures})
    # A cancelled design's plan was not fully attacked, so its saving would be overstated.
    if result.no_expansion and result.stopped_because != "cancelled":
        if not result.plan_cost and not result.investments:
            cell.vehicle_hours = cell.no_expansion_vehicle_hours
        cell.saving = _saving(cell.vehicle_hours, cell.no_expansion_vehicle_hours)
        cell.saving_by_swap = _saving(result.vehicle_hours_by_swap, result.no_expansion.vehicle_hours_by_swap)
    return cell


def _saving(with_plan: float | None, without: float | None) -> float | None:
    return 1 - with_plan / without if with_plan is not None and without else None


def _averages(cells: list[SweepCell], figure: str) -> dict[str, float]:
    by_method: dict[str, list[float]] = {}
    for cell in cells:
        if getattr(cell, figure) is not None:
            by_method.setdefault(cell.method, []).append(getattr(cell, figure))
    return {method: fmean(values) for method, values in by_method.items()}


def _price_further_money(cells: list[SweepCell]) -> list[str]:
    """Fill in what each step up in budget buys, and warn where it seems to do harm."""
    planned = [cell for cell in cells if cell.saving is not None]
    planned.sort(key=lambda cell: (cell.disruption_limit, cell.method, cell.budget))
    warnings = []
    for less, more in pairwise([None, *planned]):
        assert more is not None
        hours, budget = more.no_expansion_vehicle_hours, 0.0
        if less and (less.disruption_limit, less.method) == (more.disruption_limit, more.method):
            hours, budget = less.vehicle_hours, less.budget or 0.0
        if hours is not None and more.vehicle_hours is not None and more.budget:
            more.vehicle_hours_saved_per_million = (hours - more.vehicle_hours) / (more.budget - budget) * 1e6
            if more.vehicle_hours > hours * 1.0001:
                warnings.append(
                    f"At {more.disruption_limit:g} lanes, {more.method} found a worse plan for {more.budget:,.0f} than "
                    f"for {budget:,.0f}. The cheaper plan fits both budgets: prefer it, or allow more time."
                )
    return warnings
