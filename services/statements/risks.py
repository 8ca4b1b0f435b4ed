"""What a job with hazards found, proved and assumed."""

from collections.abc import Iterator

from services.documents import ResolvedJob, Result
from services.documents.result import SweepCell
from services.documents.risk import Risk
from services.statements.terms import chooses_plan, was_cut_short
from services.statements.wording import counted, exact, listed, money, number, percent, ratio, roads_listed

SHARING = (
    "Each road carries its own repairs, and the users' loss is shared out trip by trip, among the damaged roads on "
    "each trip's dry route; roads fail together, so a road's share is not what hardening it alone would save."
)
_ROADS_NAMED = 3


def valued_cells(result: Result) -> list[tuple[SweepCell, float]]:
    """A sweep's cells with their net present values, by budget."""
    cells = sorted(result.cells or (), key=lambda cell: cell.budget or 0.0)
    return [(one, gain) for one in cells if one.economics and (gain := one.economics.net_present_value) is not None]


def counts_repairs(result: Result, risk: Risk) -> bool:
    """Repairs that the inputs could not give are unknown, and not nothing."""
    repairs = (risk.parts_without_plan or risk.parts).repair
    return bool(repairs) or all(one.code != "repair_not_counted" for one in result.notices)


def _in_time(run: Result | SweepCell) -> str:
    return " before the search had to stop" * was_cut_short(run)


def risk_headline(job: ResolvedJob, result: Result) -> str:
    if (risk := result.risk) is None:
        if not (cells := valued_cells(result)):
            return "The sweep has no finished runs"
        best, gain = max(cells, key=lambda cell: cell[1])
        if gain <= 0:
            return f"No plan within {money(cells[-1][0].budget or 0)} was found to pay{_in_time(result)}"
        return f"The plan that pays best costs {money(best.plan_cost or 0)}, and is worth {money(gain)} more than that"
    loss = f"{money(risk.expected_annual_loss)} a year{' in repairs alone' * (not job.demands)}"
    if result.investments and risk.without_plan is not None:
        before = money(risk.without_plan)
        return f"A plan costing {money(result.plan_cost)} takes the expected loss from {before} to {loss}"
    hazards = "these hazards are" if len(job.hazards) > 1 else "this hazard is"
    if result.economics and result.economics.net_present_value is not None and not was_cut_short(result):
        return f"Build nothing: {hazards} expected to cost {loss}, and no plan was found to pay"
    return f"{'With the given plan, ' + hazards if job.plan else hazards.capitalize()} expected to cost {loss}"


def risk_findings(job: ResolvedJob, result: Result) -> Iterator[str]:
    if (risk := result.risk) is None:
        yield from _sweep(result)
        return
    if chosen := result.investments:
        works = "fund" if job.projects is not None else "harden the wet parts of"
        count = counted(len(chosen), "project" if job.projects is not None else "corridor")
        names = roads_listed([item.name for item in chosen[:_ROADS_NAMED]])
        yield f"The plan would {works} {count}{':' if len(chosen) <= _ROADS_NAMED else ', among them'} {names}."
    left = "With the plan, of" if chosen or job.plan else "Of"
    if job.demands and not counts_repairs(result, risk):
        yield "The loss is all the users', in time, miles and trips given up: repairs are not counted."
    elif job.demands:
        yield (
            f"{left} the {money(risk.expected_annual_loss)} lost in an average year, {money(risk.parts.repair)} is the "
            f"agency's, in repairs, and {money(risk.parts.users)} is the users', in time, miles and trips given up."
        )
    yield from _roads(risk)
    if result.kind == "assess" and risk.without_plan is not None:
        yield f"Without the given plan the expected loss is {money(risk.without_plan)} a year."
    worst = next(one for one in risk.hazards if one.name == risk.costliest)
    harm = [
        f"adds {number(worst.delay_vehicle_hours)} vehicle-hours",
        f"adds {number(worst.added_vehicle_miles)} vehicle-miles",
    ] * bool(job.demands)
    harm += [f"leaves {counted(worst.unserved_trips, 'more trip')} unmade"] * (worst.unserved_trips >= 0.5)
    harm += [f"cuts off {counted(worst.places_cut_off, 'place')}"] * bool(worst.places_cut_off)
    in_an_hour = f"; {'in one peak hour ' * bool(job.demands)}at its worst it {listed(harm)}" * bool(harm)
    each = f"{money(worst.loss)} each time{' with the plan' * bool(chosen)}"
    yield f"The costliest event, “{worst.name}”, costs {each}{in_an_hour}."
    if risk.parts.given_up > 0 and risk.expected_annual_loss > 0:
        yield f"Trips given up count for {money(risk.parts.given_up)} a year, which rests on their assumed cost."
    if result.kind == "design" and result.stopped_because != "proved":
        yield "This answer is the best found, and is not proved to be the best."


def _roads(risk: Risk) -> Iterator[str]:
    if (top := risk.roads[:_ROADS_NAMED]) and risk.expected_annual_loss > 0:
        share = percent(sum(road.expected_annual_loss for road in top) / risk.expected_annual_loss)
        carry = "roads that carry" if len(top) > 1 else "road that carries"
        yield f"The {carry} the most of the annual loss, {share} in all: {roads_listed([road.name for road in top])}."


def _sweep(result: Result) -> Iterator[str]:
    for cell, gain in valued_cells(result):
        within, loss = f"Within {money(cell.budget or 0)}", f"{money(cell.expected_annual_loss or 0)} a year"
        if not cell.plan_cost and not gain:
            yield f"{within}, no plan was found to pay{_in_time(cell)}, and the expected loss stays {loss}."
            continue
        further = cell.benefit_per_further_dollar
        buys = "" if further is None else f"; each further dollar spent buys ${ratio(further)}"
        yield (
            f"{within}, the best plan found costs {money(cell.plan_cost or 0)}, leaves an expected loss of {loss} "
            f"and has a net present value of {money(gain)}{buys}."
        )


def risk_proofs(job: ResolvedJob, result: Result) -> list[str]:
    if result.kind != "design" or result.stopped_because != "proved":
        return []
    choice = "hardens the wet parts of whole corridors"
    if job.projects is not None:
        choice = f"chooses from the {counted(len(job.projects), 'candidate project')} by their rules"
    if (share := job.parameters.max_capacity_share) is not None:
        choice += f" and spends at most {percent(share)} of that on added lanes"
    return [
        f"No plan within {money(job.parameters.budget)} that {choice} has a higher net present value, since every one "
        "was solved, given these hazards, durations, prices and traffic model, and to the accuracy of the flows."
    ]


def risk_assumptions(job: ResolvedJob) -> Iterator[str]:
    given = job.parameters
    if any(hazard.family is not None for hazard in job.hazards):
        yield (
            "Between two return periods of a family, loss runs straight against yearly probability; events rarer than "
            "the rarest cost the same as it, and those commoner than the commonest cost nothing."
        )
    yield "Hazards strike one at a time, and neither they nor the traffic change over the years."
    if job.demands:
        yield (
            f"A day costs users as much as {exact(given.daily_factor)} peak hours (daily_factor), and a trip given up "
            "keeps the miles that it had."
        )
    else:
        yield "No trips were given, so the loss is repairs alone, and what users lose is not counted."
    if any(hazard.given.repair_cost is None and hazard.scenario.depths for hazard in job.hazards):
        yield (
            "Repairs are the cost of rebuilding a road's wet length, times a share that rises with its mean depth; "
            "that curve is a broad average, and many roads drain with less damage, so check it against your bills."
        )
    yield from [SHARING] * bool(job.demands)
    if chooses_plan(job) or job.plan:
        yield (
            "A hardened link loses no lanes and needs no repair, up to its protects_to_years if it has one, and beyond "
            "that it is as if unprotected; a hazard that closes a link closes its added lanes too."
        )
    if chooses_plan(job):
        yield "The only benefit counted is the fall in expected annual loss, and the only cost is construction."
    if chooses_plan(job) and job.projects is None:
        yield (
            f"Hardening costs {money(given.hardening_unit_cost)} a lane-mile (hardening_unit_cost) at any depth, "
            "which is a planning figure, not an estimate for these roads."
        )
