"""From the losses of single events to those of an average year. Nothing here needs the solver's kernels."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from services.documents import ResolvedJob, Result
from services.documents.fields import quoted
from services.documents.hazards import DEFAULT_DAYS
from services.documents.result import Notice
from services.documents.risk import CurvePoint, HazardLoss, LossParts, Risk, RoadRisk
from services.solving.built import given_plan
from services.statements import stated
from services.statements.notices import flooded_bridges
from services.statements.wording import money
from solver.risk.curve import Case, Frequency, own_case, pieces, weights

# A rarer event must cost less by more than this share for that to be pointed out.
_LESS_BEYOND = 1e-3
# Neighbouring return periods that differ by more than this factor leave too much of the curve unknown.
_WIDE_FACTOR = 10


class EventLoss(NamedTuple):
    """One event. Its roads' figures are for that one event too."""

    row: HazardLoss
    roads: Sequence[RoadRisk]


def frequencies(job: ResolvedJob) -> list[Frequency]:
    return [Frequency(hazard.years, hazard.family) for hazard in job.hazards]


def risk_of(job: ResolvedJob, events: Mapping[Case, EventLoss], levels: Collection[float]) -> Risk:
    every = frequencies(job)
    weight = weights(every, levels)
    rows = [events[own_case(at, one, levels)].row for at, one in enumerate(every)]
    has_plan = rows[0].parts_without_plan is not None

    def mixed(shares: Mapping[Case, float], field: str = "parts") -> LossParts:
        each = [(share, getattr(events[case].row, field)) for case, share in shares.items()]
        return LossParts(
            **{part: sum(share * getattr(one, part) for share, one in each) for part in LossParts.model_fields}
        )

    curve = [
        CurvePoint(
            family=family or None,
            probability=point.probability,
            loss=mixed(point.shares).total,
            loss_without_plan=mixed(point.shares, "parts_without_plan").total if has_plan else None,
        )
        for family, *ends in pieces(every, levels)
        for point in ends
    ]
    parts, without = mixed(weight), mixed(weight, "parts_without_plan") if has_plan else None
    return Risk(
        expected_annual_loss=parts.total,
        without_plan=without.total if without else None,
        parts=parts,
        parts_without_plan=without,
        hazards=rows,
        costliest=rows[costliest(rows)].name,
        curve=[point for before, point in pairwise([None, *curve]) if point and point != before],
        roads=_roads(events, weight),
    )


def costliest(rows: Sequence[HazardLoss]) -> int:
    """Where a plan leaves no loss, the one that cost most without it."""
    losses = [(row.loss, (row.parts_without_plan or row.parts).total, row.delay_vehicle_hours) for row in rows]
    return losses.index(max(losses))


def _roads(events: Mapping[Case, EventLoss], weight: Mapping[Case, float]) -> list[RoadRisk]:
    repair, users = (defaultdict[tuple[str, tuple[str, ...]], float](float) for _ in range(2))
    for case, times in weight.items():
        for road in events[case].roads if times else ():
            repair[road.name, tuple(road.links)] += times * road.repair_cost
            users[road.name, tuple(road.links)] += times * road.user_loss
    roads = (road_risk(*road, repair[road], users[road]) for road in repair)
    return sorted(roads, key=lambda road: (-road.expected_annual_loss, road.name))


def road_risk(name: str, links: Sequence[str], repair: float, users: float) -> RoadRisk:
    return RoadRisk(name=name, links=[*links], expected_annual_loss=repair + users, repair_cost=repair, user_loss=users)


def risk_notices(job: ResolvedJob, risk: Risk) -> Iterator[Notice]:
    if job.demands and (names := [one.name for one in job.hazards if one.given.days is None and not one.given.stages]):
        yield Notice(
            code="days_assumed",
            message=f"No duration was given for {quoted(names)}, so {DEFAULT_DAYS:g} days are assumed. The users' loss "
            "is in proportion to it: give days or stages.",
        )
    unpriced = (one for one in job.hazards if one.given.repair_cost is None and not one.scenario.depths)
    if names := [one.name for one in unpriced if one.scenario.lanes_lost]:
        message = f"No repair is counted for {quoted(names)}, for want of depths of water. Give a repair_cost."
        yield Notice(code="repair_not_counted", message=message)
    if risk.without_plan is not None and risk.expected_annual_loss > risk.without_plan + _LESS_BEYOND * abs(
        risk.without_plan
    ):
        yield Notice(
            code="plan_raises_loss",
            message="The loss is higher with the plan. Each loss is measured from its own network's dry day, so a plan "
            "that improves dry days has more to lose, and that gain on dry days is not counted.",
        )
    yield from flooded_bridges(job.network, (link for one in job.hazards for link in one.scenario.depths))
    costs = [(row.parts_without_plan or row.parts).total for row in risk.hazards]
    for family in dict.fromkeys(one.family for one in job.hazards if one.family is not None):
        curve = sorted(
            (one.years, one.name, cost) for one, cost in zip(job.hazards, costs, strict=True) if one.family == family
        )
        for (sooner, common, more), (later, rare, less) in pairwise(curve):
            if later > _WIDE_FACTOR * sooner and less > more:
                yield Notice(
                    code="wide_interval",
                    message=f'No hazard lies between "{common}" and "{rare}". The straight line between them usually '
                    "overstates the loss, so add a return period there.",
                )
            if less < more - _LESS_BEYOND * abs(more):
                yield Notice(
                    code="rarer_costs_less",
                    message=f'"{rare}" is rarer than "{common}", yet costs less: {money(less)} against {money(more)}. '
                    "Check that each has the right map and return period.",
                )
        if len(curve) == 1:
            yield Notice(
                code="one_return_period",
                message=f'"{curve[0][1]}" is the only point of its curve. Commoner events are not counted and rarer '
                "ones count as no worse, so the annual loss is likely too low. Add more return periods.",
            )


def hazard_cells(job: ResolvedJob) -> list[ResolvedJob]:
    """An assessment of each hazard alone, for several workers to share; none if the job cannot be parted so.

    Under protection that ends between two return periods, a hazard must be solved more than once.
    """
    if job.kind != "assess" or len(job.hazards) < 2 or not job.demands or given_plan(job).protects_to_years:
        return []
    return [replace(job, hazards=[hazard]) for hazard in job.hazards]


def gather_hazards(job: ResolvedJob, cells: Sequence[Result], seconds: float) -> Result:
    """The result of the whole job, from those of its `hazard_cells`."""
    events, own_notices = {}, set[str]()
    for at, (alone, cell) in enumerate(zip(hazard_cells(job), cells, strict=True)):
        assert cell.risk is not None
        years = alone.hazards[0].years
        roads = [
            road_risk(one.name, one.links, years * one.repair_cost, years * one.user_loss) for one in cell.risk.roads
        ]
        events[own_case(at, frequencies(job)[at], ())] = EventLoss(
            cell.risk.hazards[0].model_copy(update={"name": job.hazards[at].name}), roads
        )
        own_notices |= {notice.code for notice in risk_notices(alone, cell.risk)}
    risk = risk_of(job, events, ())
    leading, roughest = cells[costliest(risk.hazards)], max(cells, key=lambda cell: cell.flow_gap or 0.0)
    others = [one for one in leading.notices if one.code not in {*own_notices, "rough_flows"}]
    notices = [*risk_notices(job, risk), *(one for one in roughest.notices if one.code == "rough_flows"), *others]
    whole = {
        "risk": risk,
        "seconds": seconds,
        "flow_gap": roughest.flow_gap,
        "stopped_because": roughest.stopped_because,
    }
    said = {"statements": [], "notices": notices, "warnings": [notice.message for notice in notices]}
    return stated(job, leading.model_copy(update=whole | said))
