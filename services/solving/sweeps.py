"""A sweep's cells, and the table that gathers them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise
from statistics import fmean

from services.documents import Iteration, Parameters, ResolvedJob, Result
from services.documents.parameters import DESIGN_METHODS
from services.documents.result import DelayParts, Notice, StoppedBecause, SweepCell, WorstCase
from services.solving.built import given_plan
from services.statements import stated
from services.statements.notices import notices_of, once_each
from services.statements.sweeps import savings_found
from services.statements.terms import cell_threat
from services.statements.verdict import economics_of

_LEAST_SURE_FIRST: tuple[StoppedBecause, ...] = ("cancelled", "time_limit", "max_iterations", "converged", "proved")
_FIGURES = ("vehicle_hours", "undisrupted_vehicle_hours", "unserved_trips", "disruption", *DelayParts.model_fields)
_DESIGN_FIGURES = ("vehicle_hours_by_swap", "plan", "plan_cost", "lane_miles_added")
# A dearer plan must be worse by more than the flows' usual gap before that is pointed out.
_WORSE_BEYOND = 1.0001

# Lanes lost and roads closed. A sweep varies one of them.
Limit = tuple[float, int | None]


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
    answer: Callable[[ResolvedJob, Callable[[Iteration], None]], Result],
    report: Callable[[Iteration], None],
    cancelled: Callable[[], bool],
) -> Result:
    """Every cell in this process, one after another, with an iteration for each and for any early notice."""
    start, numbers = time.monotonic(), count(1)
    outcomes: list[CellOutcome] = []

    def write(hours: float, notices: list[Notice]) -> None:
        figures = {"seconds": time.monotonic() - start, "vehicle_hours": hours, "best_vehicle_hours": hours}
        report(Iteration(number=next(numbers), notices=notices, **figures))

    def hear_cell(iteration: Iteration) -> None:
        # The cells share the network and the demand, so the first speaks for them all.
        if iteration.notices and not outcomes:
            write(0.0, iteration.notices)

    for cell in sweep_cells(job):
        if cancelled():
            outcomes.append(CellOutcome(error="The sweep was cancelled before this cell began."))
            continue
        result = answer(cell, hear_cell).model_copy(update={"links": [], "states": {}, "dry_state": None})
        outcomes.append(CellOutcome(result=result))
        write(result.vehicle_hours or 0.0, [])
    return gather_sweep(job, outcomes, time.monotonic() - start, cancelled())


def gather_sweep(job: ResolvedJob, outcomes: Sequence[CellOutcome], seconds: float, cancelled: bool = False) -> Result:
    asked = sweep_cells(job)
    # One figure for building nothing at each limit, so that search luck favours no method.
    unbuilt: dict[Limit, Result | WorstCase] = {}
    for cell, outcome in zip(asked, outcomes, strict=True):
        if outcome.result and (found := outcome.result if cell.kind == "assess" else outcome.result.no_expansion):
            limit = _limit(cell.parameters)
            unbuilt[limit] = max(unbuilt.get(limit, found), found, key=lambda worst: worst.vehicle_hours or 0.0)
    cells = [
        _cell(cell, outcome, unbuilt.get(_limit(cell.parameters)))
        for cell, outcome in zip(asked, outcomes, strict=True)
    ]
    said = [notice for one in outcomes if one.result for notice in notices_of(one.result)]
    notices = [
        *(_value_further_money if job.hazards else _price_further_money)(cells),
        *_disputes(cells),
        *once_each(said),
    ]
    if missing := sum(cell.vehicle_hours is None for cell in cells):
        message = f"{missing} of {len(cells)} cells have no figures, and the averages leave them out."
        notices.insert(0, Notice(code="cells_missing", message=message))
    reasons = {cell.stopped_because or "converged" for cell in cells}
    result = Result(
        kind="sweep",
        seconds=seconds,
        stopped_because="cancelled" if cancelled else min(reasons, key=_LEAST_SURE_FIRST.index),
        plan=given_plan(job),
        cells=cells,
        scenario_effect=next((one.result.scenario_effect for one in outcomes if one.result), None),
        average_savings=_averages(cells, "saving"),
        average_savings_by_swap=_averages(cells, "saving_by_swap"),
        warnings=[notice.message for notice in notices],
        notices=notices,
    )
    return stated(job, result)


def _limit(of: Parameters | SweepCell) -> Limit:
    return of.disruption_limit, of.closures


def _cell(job: ResolvedJob, outcome: CellOutcome, unbuilt: Result | WorstCase | None) -> SweepCell:
    """`unbuilt` is the worst case that any cell found at this limit with nothing built."""
    given, result, designs = job.parameters, outcome.result, job.kind == "design"
    cell = SweepCell(
        disruption_limit=given.disruption_limit,
        closures=given.closures,
        budget=given.budget if designs else None,
        method=given.method or "search",
        job_id=outcome.job_id,
        error=None if result else outcome.error or "The cell has no result.",
        no_expansion_vehicle_hours=unbuilt.vehicle_hours if unbuilt else None,
    )
    if result is None:
        return cell
    own = ("stopped_because", "bounds", *_DESIGN_FIGURES * designs)
    cell = cell.model_copy(update=_worst_case(result) | {name: getattr(result, name) for name in own})
    cell.economics = economics_of(job, result)
    if result.risk:
        return cell.model_copy(
            update={"expected_annual_loss": result.risk.expected_annual_loss, "no_expansion_vehicle_hours": None}
        )
    # A cancelled design's plan was not fully attacked, so its saving would be overstated.
    if result.no_expansion and result.stopped_because != "cancelled":
        if unbuilt and not result.plan_cost and not result.investments:
            cell = cell.model_copy(update=_worst_case(unbuilt))
        cell.own_no_expansion_vehicle_hours = result.no_expansion.vehicle_hours
        cell.saving = _saving(cell.vehicle_hours, cell.no_expansion_vehicle_hours)
        cell.saving_by_swap = _saving(result.vehicle_hours_by_swap, result.no_expansion.vehicle_hours_by_swap)
    return cell


def _worst_case(found: Result | WorstCase) -> dict[str, object]:
    """A cell's fields that describe one disruption, and so must come from the same one."""
    return {name: getattr(found, name) for name in _FIGURES} | {"closed_roads": found.closures}


def _saving(with_plan: float | None, without: float | None) -> float | None:
    return 1 - with_plan / without if with_plan is not None and without else None


def _averages(cells: list[SweepCell], figure: str) -> dict[str, float]:
    by_method: dict[str, list[float]] = {}
    for cell in cells:
        if getattr(cell, figure) is not None:
            by_method.setdefault(cell.method, []).append(getattr(cell, figure))
    return {method: fmean(values) for method, values in by_method.items()}


def _price_further_money(cells: list[SweepCell]) -> list[Notice]:
    """Fill in what each step up in budget buys, and warn where it seems to do harm."""
    planned = [cell for cell in cells if cell.saving is not None]
    planned.sort(key=lambda cell: (_limit(cell), cell.method, cell.budget))
    notices = []
    for less, more in pairwise([None, *planned]):
        assert more is not None
        hours, budget = more.no_expansion_vehicle_hours, 0.0
        if less and (_limit(less), less.method) == (_limit(more), more.method):
            hours, budget = less.vehicle_hours, less.budget or 0.0
        if hours is not None and more.vehicle_hours is not None and more.budget:
            more.vehicle_hours_saved_per_million = (hours - more.vehicle_hours) / (more.budget - budget) * 1e6
            if more.vehicle_hours > hours * _WORSE_BEYOND:
                notices.append(_dearer_plan_worse(more, budget))
    return notices


def _disputes(cells: list[SweepCell]) -> list[Notice]:
    return once_each(
        Notice(
            code="searches_disagree",
            message=f"With {cell_threat(cell)}, the plan for ${cell.budget:,.0f} saves {savings[0]:,.0f} vehicle-hours "
            f"by its own search, and {savings[1]:,.0f} against the worst that any run found with nothing built. The "
            "search that missed that one may have missed the plan's own worst case too. Raise time_limit.",
        )
        for cell in cells
        if len(savings := savings_found(cell)) > 1
    )


def _value_further_money(cells: list[SweepCell]) -> list[Notice]:
    """The same in dollars, for plans against hazards."""
    spent, gain, notices = 0.0, 0.0, []
    for cell in sorted(cells, key=lambda cell: cell.budget or 0.0):
        if cell.economics and (value := cell.economics.net_present_value) is not None:
            if (further := (cell.plan_cost or 0.0) - spent) > 0:
                cell.benefit_per_further_dollar = 1 + (value - gain) / further
            if spent and value < gain - (_WORSE_BEYOND - 1) * abs(gain):
                message = (
                    f"The plan found for ${cell.budget:,.0f} pays less than one for a smaller budget. Prefer that one."
                )
                notices.append(Notice(code="dearer_plan_worse", message=message))
            else:
                spent, gain = cell.plan_cost or 0.0, value
    return notices


def _dearer_plan_worse(cell: SweepCell, smaller_budget: float) -> Notice:
    limit, unit = (cell.disruption_limit, "lane") if cell.closures is None else (cell.closures, "closure")
    message = (
        f"At {limit:g} {unit}{'s' * (limit != 1)}, {cell.method} found a worse plan for ${cell.budget:,.0f} than "
        f"for ${smaller_budget:,.0f}. The cheaper plan fits both budgets: prefer it, or allow more time."
    )
    return Notice(code="dearer_plan_worse", message=message)
