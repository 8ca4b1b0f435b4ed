"""What a job's scenario does by itself, against the dry network."""

from collections.abc import Iterator

from services.documents import ResolvedJob, Result
from services.documents.result import Closure
from services.statements.saving import NOISE
from services.statements.streets import by_street
from services.statements.terms import links_hit, under_demand
from services.statements.wording import counted, listed, number


def streets_lost(job: ResolvedJob, result: Result) -> list[Closure]:
    return by_street(job.network, set(links_hit(job.scenario)) - set(result.plan.hardened))


def place_unit(job: ResolvedJob) -> str:
    """What is counted as cut off where there are no trips."""
    return "zones" if any(node.zone for node in job.network.nodes) else "junctions and road ends"


def scenario_headline(job: ResolvedJob, result: Result) -> str | None:
    """What an assignment's scenario does, if it does anything."""
    if not job.scenario:
        return None
    scenario, effect = f"The scenario “{job.scenario.name}”", result.scenario_effect
    if not job.demands:
        miles = sum(street.miles for street in streets_lost(job, result))
        return f"{scenario} closes or narrows {counted(miles, 'mile')} of road" if miles else None
    if effect and effect.unserved_trips >= 0.5:
        return f"{scenario} leaves {counted(round(effect.unserved_trips), 'more trip')} an hour unmade"
    if effect and effect.delay_vehicle_hours > NOISE * effect.vehicle_hours:
        return f"{scenario} adds {number(effect.delay_vehicle_hours)} vehicle-hours of delay to one peak hour"
    return None


def scenario_findings(job: ResolvedJob, result: Result) -> Iterator[str]:
    if not (job.scenario and job.demands and (effect := result.scenario_effect)):
        return
    harm = [
        f"{'adds' if amount >= 0 else 'saves'} {number(abs(amount))} {unit}"
        for amount, unit in (
            (effect.delay_vehicle_hours, "vehicle-hours"),
            (effect.added_vehicle_miles, "vehicle-miles"),
        )
    ]
    if effect.unserved_trips >= 0.5:
        given_up = number(effect.given_up_delay_vehicle_hours)
        harm.append(
            f"leaves {counted(effect.unserved_trips, 'more trip')} unmade (which count for {given_up} of those hours)"
        )
    alone = "with the given plan built" if job.plan else "alone"
    harm.append(f"cuts off {counted(len(effect.cut_off), 'place') if effect.cut_off else 'no place'}")
    yield (
        f"Against the {number(effect.dry_vehicle_hours)} vehicle-hours of the network without it"
        f"{under_demand(job, effect.demand)}, the scenario “{job.scenario.name}” {alone} {listed(harm)}."
    )
    if job.scenario.depths and not job.hazards:
        yield "To find what this flood costs a year, and which roads are worth hardening, give it as a hazard."
