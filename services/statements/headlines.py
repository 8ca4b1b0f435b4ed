"""A result in one line."""

from services.documents import ResolvedJob, Result
from services.statements.found import has_figures
from services.statements.plans import plan_headline
from services.statements.rankings import ranking_headline
from services.statements.risks import risk_headline
from services.statements.saving import NOISE, delay_of
from services.statements.scenarios import scenario_headline
from services.statements.sweeps import sweep_headline
from services.statements.terms import closes_roads, links_hit, threat
from services.statements.wording import counted, number, percent


def headline_of(job: ResolvedJob, result: Result) -> str:
    if not has_figures(job, result):
        return "The job ended before it had any figures"
    if job.hazards:
        return risk_headline(job, result)
    by_kind = {
        "assign": _assign,
        "assess": _assess,
        "design": plan_headline,
        "rank": ranking_headline,
        "sweep": sweep_headline,
    }
    return by_kind[result.kind](job, result)


def _assign(job: ResolvedJob, result: Result) -> str:
    if headline := scenario_headline(job, result):
        return headline
    if not job.demands:
        return f"{counted(len(result.cut_off), 'place is', 'places are') if result.cut_off else 'No place is'} cut off"
    given_up = f", with {counted(result.unserved_trips, 'trip')} given up" * (result.unserved_trips >= 0.5)
    return f"One peak hour's trips take {number(result.vehicle_hours)} vehicle-hours{given_up}"


def _assess(job: ResolvedJob, result: Result) -> str:
    found, calm, delay = result.vehicle_hours or 0.0, result.undisrupted_vehicle_hours, delay_of(result)
    if not closes_roads(job.parameters) and not job.parameters.disruption_limit:
        return "With a limit of 0 lanes, nothing is disrupted"
    if not links_hit(result.disruption) or (delay is not None and delay <= NOISE * found):
        return f"No {threat(job)} was found to slow traffic"
    if closes_roads(job.parameters):
        cause = f"Closing {counted(len(result.closures), 'road') if result.closures else 'roads'}"
    else:
        cause = f"Losing {counted(sum(result.disruption.lanes_lost.values()), 'lane')}"
    made, given_up = result.made_delay_vehicle_hours or 0.0, result.given_up_delay_vehicle_hours or 0.0
    if result.unserved_trips >= 0.5 and given_up > NOISE * found:
        # "Leave", since the count includes any trips that are given up with no disruption too.
        slow = f", and delay the rest by {number(made)} vehicle-hours" * (made > NOISE * found)
        return f"{cause} could leave {counted(round(result.unserved_trips), 'trip')} an hour unmade{slow}"
    if not calm:
        return f"{cause} could bring travel time to {number(found)} vehicle-hours"
    if job.by_road:
        return f"{cause} could add {number(delay)} vehicle-hours of delay to one peak hour"
    rise = f"by {percent(found / calm - 1)}" if found < 2 * calm else f"to {found / calm:,.1f} times its usual level"
    return f"{cause} could raise travel time {rise}"
