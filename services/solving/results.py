"""The solver's final answers as result documents. Nothing here searches, or changes a figure."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from services.documents import Bounds, Result
from services.documents.result import Contribution, Investment, Notice, OtherDisruption
from services.documents.result import WorstCase as WorstCaseDocument
from services.solving import notices
from services.solving.figures import LinkFigures, ZoneFigures
from services.solving.ranked_losses import RankedUnits
from services.solving.translation import LANE_DECIMALS, Translation
from solver.arrays import Floats, Offsets
from solver.disruption.final_flows import Outcome
from solver.disruption.ranking import Ranking
from solver.disruption.worst_case import WorstCase
from solver.expansion.design import Design
from solver.flow.paths import objective

# Below this a gap is rounding error.
_EXACT = 1e-12


def of_worst_case(
    source: Translation, answer: WorstCase, plan: Offsets, first: Iterable[Notice] = (), lost: Floats | None = None
) -> Result:
    """The part of a result that every kind of job has. The `first` notices lead the rest.

    `lost` is for a hazard, which has no steps: all the lanes that each drawn link is without.
    """
    job, outcome, worst = source.job, answer.outcome, answer.outcome.disrupted
    traffic, zones = answer.interdiction.demands[worst.demand], ZoneFigures(source, plan, outcome)
    links = LinkFigures(source, plan, worst.steps, worst.flow, lost)
    undisrupted = LinkFigures(source, plan, source.problem.threat.nothing, outcome.undisrupted)
    return Result(
        **dict(summary(source, answer, plan)),
        kind=job.kind,
        method=job.method,
        seconds=0.0,
        stopped_because=answer.reason,
        engine=answer.engine,
        flow_gap=answer.flow_gap if answer.flow_gap > _EXACT or answer.engine != "glop" else 0.0,
        objective_vehicle_minutes=60 * objective(traffic, worst.flow) if traffic.arrays.user_equilibrium else None,
        plan=source.plan(plan),
        other_disruptions=[_other(source, one, plan, outcome) for one in answer.others],
        contributions=_contributions(source, answer, plan),
        zones=zones.most_delayed(),
        cut_off=zones.cut_off(links.closed),
        links=links.rows(),
        states={} if job.kind == "assign" else {"undisrupted": undisrupted.columns()},
        notices=[*first, *notices.of_worst_case(source, answer, links)],
    )


def of_ranking(source: Translation, units: RankedUnits, answer: Ranking) -> Result:
    result = of_worst_case(source, answer.worst_case, source.nothing, notices.of_ranking(answer))
    result.ranking = units.ranking(answer.losses, answer.worst_case.outcome.disrupted.steps)
    if answer.together:
        result.one_at_a_time = _other(source, answer.together, source.nothing, answer.worst_case.outcome)
    return result


def of_design(source: Translation, answer: Design) -> Result:
    plan, before = answer.plan, answer.no_expansion.outcome.disrupted
    result = of_worst_case(source, answer.worst_case, plan, notices.of_design(source, answer))
    result.no_expansion = summary(source, answer.no_expansion, source.nothing)
    result.no_expansion.vehicle_hours_by_swap, result.vehicle_hours_by_swap = (
        answer.no_expansion_by_swap,
        answer.by_swap,
    )
    result.states["no_expansion"] = LinkFigures(source, source.nothing, before.steps, before.flow).columns()
    result.bounds.best_plan_at_least = answer.lower_bound
    for option, item in add_investments(result, source, plan).items():
        if worth := answer.worth.get(option):
            item.vehicle_hours_worse_without, item.searched_without = worth.vehicle_hours, worth.searched
    result.investments.sort(key=lambda one: -(one.vehicle_hours_worse_without or 0.0))
    return result


def add_investments(result: Result, source: Translation, plan: Offsets) -> dict[int, Investment]:
    """Give a result what its plan builds and costs. The items are returned by option, for their worth to be added."""
    items = {option: _investment(source, option, int(plan[option])) for option in np.flatnonzero(plan).tolist()}
    result.investments, result.plan_cost = [*items.values()], float(source.problem.options.cost @ plan)
    result.lane_miles_added = float((source.built(plan)[0] - source.network.added) @ source.network.miles)
    return items


def _disruption(source: Translation, outcome: Outcome, plan: Offsets) -> dict[str, Any]:
    """The fields that describe a disruption wherever one is reported."""
    found, given_up = outcome.disrupted, float(outcome.given_up_delay.sum())
    parts = {"made_delay_vehicle_hours": outcome.delay - given_up, "given_up_delay_vehicle_hours": given_up}
    return {
        "unserved_trips": float(found.flow.unserved.sum()),
        "disruption": source.disruption(found.steps, plan),
        "closures": source.closures(found.steps, plan),
        "demand": source.demand_name(found.demand),
        **({} if source.job.kind == "assign" else parts),
    }


def summary(source: Translation, answer: WorstCase, plan: Offsets) -> WorstCaseDocument:
    outcome, found = answer.outcome, answer.outcome.disrupted
    return WorstCaseDocument(
        **_disruption(source, outcome, plan),
        vehicle_hours=outcome.vehicle_hours,
        undisrupted_vehicle_hours=outcome.undisrupted.vehicle_hours,
        unserved_vehicle_hours=float(found.flow.unserved @ source.problem.demands[found.demand].pairs.unserved_hours),
        bounds=Bounds(worst_case_at_most=answer.upper_bound),
    )


def _other(source: Translation, outcome: Outcome, plan: Offsets, worst: Outcome) -> OtherDisruption:
    """Its flow is solved less closely than the worst case's, so in a tie its total can come out the higher."""
    hours = min(outcome.vehicle_hours, worst.vehicle_hours)
    return OtherDisruption(**_disruption(source, outcome, plan), vehicle_hours=hours)


def _contributions(source: Translation, answer: WorstCase, plan: Offsets) -> list[Contribution]:
    steps, network = answer.outcome.disrupted.steps, source.network
    lost = source.lanes_lost(steps, plan)
    return [
        Contribution(
            name=source.threat.name(unit),
            links=[
                network.link_ids[at] for at in network.merging.drawn(source.problem.threat.links_of(unit)) if lost[at]
            ],
            lanes_lost=round(source.threat.lanes_counted(unit, steps, lost), LANE_DECIMALS),
            vehicle_hours=hours,
        )
        for unit, hours in sorted(answer.contributions.items(), key=lambda part: -part[1])
    ]


def _investment(source: Translation, option: int, count: int) -> Investment:
    chosen, network = source.candidates[option], source.network
    return Investment(
        name=chosen.name or network.name(network.merging.links(chosen.links)),
        links=[network.link_ids[link] for link in chosen.links],
        lanes_added=chosen.lanes * count,
        hardened=chosen.hardens,
        cost=chosen.cost * count,
        miles=chosen.miles,
        vehicle_hours_worse_without=None,
        protects_to_years=chosen.project.protects_to_years if chosen.project else None,
    )
