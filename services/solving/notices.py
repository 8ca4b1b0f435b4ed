"""What to beware of in a result. Programs know a notice by its code, and never by its words."""

from collections.abc import Iterator

import numpy as np

from services.documents import Parameters
from services.documents.fields import quoted
from services.documents.result import Notice
from services.roads.trip_ends import misfit
from services.solving.figures import NEGLIGIBLE, LinkFigures
from services.solving.translation import Translation
from services.statements.notices import about_bridges
from services.statements.places import place_names
from solver.disruption import evaluation
from solver.disruption.evaluation import accuracy_for
from solver.disruption.worst_case import WorstCase

_LINKS_NAMED = 4
_PAIRS_NAMED = 5
# On a regional network, a delay is a small difference of large totals, which a wider gap than this can swamp.
_NOISY_GAP = 1e-4


def of_worst_case(source: Translation, answer: WorstCase, links: LinkFigures) -> Iterator[Notice]:
    job, given, gap = source.job, source.job.parameters, answer.flow_gap
    yield from _unserved(source, answer)
    yield from _overloaded(source, links)
    if answer.bound_withheld:
        yield Notice(
            code="bound_withheld",
            message="A bound contradicted a figure that was found, so it is withheld. Please report this as a fault.",
        )
    if answer.unsolved_hours:
        yield Notice(
            code="unsolved_disruption",
            message="The traffic under one disruption would not settle, so it is not ruled out. It may be worse than "
            f"the one shown, up to {answer.unsolved_hours:,.0f} vehicle-hours.",
        )
    if unexplained := int((answer.outcome.disrupted.steps > 0).sum()) - len(answer.contributions):
        message = f"There was no time to work out what {unexplained} of the losses contribute."
        yield Notice(code="contributions_incomplete", message=message)
    yield from of_flows(source, gap)
    if given.engine not in ("auto", answer.engine):
        message = (
            f"{given.engine} did not finish in time or was not accurate enough, so the flows are the compiled "
            f"engine's, to a gap of {gap:.2g}."
        )
        yield Notice(code="engine_fallback", message=message)
    for demand in job.demands:
        if doubt := misfit(job.network, demand):
            yield Notice(code="demand_misfit", message=doubt)
        if within := float(np.sum(demand.trips.volume[demand.trips.origin == demand.trips.destination])):
            message = (
                f'{within:,.0f} trips in "{demand.name}" start and end at one node, use no link and are not counted.'
            )
            yield Notice(code="trips_within_zones", message=message)
    if job.scenario and not job.hazards:
        yield from about_bridges(job.network, [job.scenario])
    if job.searches:
        yield from _of_threat(source)


def of_flows(source: Translation, gap: float) -> Iterator[Notice]:
    """A delay or a loss is a difference of two totals, so a gap that was asked for may still be too wide for it."""
    job, asked = source.job, source.job.parameters.flow_gap
    widest = asked or evaluation.PARAMS.rough_gap
    if job.disrupts or job.scenario:
        widest = min(widest, evaluation.PARAMS.rough_gap)
    reached = f"The flows reached a relative gap of only {gap:.2g}"
    way_out = "Give a smaller flow_gap, or none." if asked and gap <= asked else "Raise time_limit."
    if gap > widest:
        yield Notice(code="rough_flows", message=f"{reached}, so figures may be off by that share or more. {way_out}")
    elif job.by_road and job.disrupts and gap > max(accuracy_for(source.problem.demands[0]).gap, _NOISY_GAP):
        yield Notice(code="rough_flows", message=f"{reached}, which leaves noise in small delays. {way_out}")


def giving_up_rule(given: Parameters) -> tuple[str, str]:
    """What a trip that is not made counts as, and the parameter that says so."""
    if given.tolerable_delay_hours is None:
        return f"at least {given.unserved_trip_hours:g} hours", "unserved_trip_hours"
    return f"its free-flow time and {given.tolerable_delay_hours:g} hours more", "tolerable_delay_hours"


def _unserved(source: Translation, answer: WorstCase) -> Iterator[Notice]:
    traffic, unserved = source.problem.demands[answer.outcome.disrupted.demand], answer.outcome.disrupted.flow.unserved
    if (trips := unserved.sum()) > NEGLIGIBLE:
        named = place_names(source.job)
        names = [named[node] for node in source.network.node_ids]
        pairs = np.argsort(-unserved, kind="stable")[: np.count_nonzero(unserved)]
        ends = (f"{names[traffic.origin[pair]]} to {names[traffic.pairs.destination[pair]]}" for pair in pairs)
        when = "In the worst case, " if source.job.kind == "rank" else ""  # a ranking leads with single losses
        yield Notice(
            code="unserved_trips",
            message=f"{when}{trips:,.{0 if trips >= 10 else 2}f} trips go unserved: {quoted(ends, _PAIRS_NAMED)}. "
            f"Each counts in the vehicle-hours as {giving_up_rule(source.job.parameters)[0]}.",
        )


def _overloaded(source: Translation, links: LinkFigures) -> Iterator[Notice]:
    if not (blocks := len(source.problem.demands[0].model.slopes or ())):
        return
    worst_first = np.argsort(-links.load, kind="stable")[: np.count_nonzero(links.load > blocks + NEGLIGIBLE)]
    if past := [source.network.link_ids[link] for link in worst_first]:
        names = source.job.network.link_names()
        named = ", ".join(f'"{link}" ({names[link]})' for link in past[:_LINKS_NAMED])
        more = f" and {len(past) - _LINKS_NAMED:,} more" if len(past) > _LINKS_NAMED else ""
        yield Notice(
            code="past_last_block",
            message=f"Flow passes {blocks} times capacity on link {named}{more}. The last block's slope goes on there, "
            "so the real delay may be greater.",
            links=past,
        )


def _of_threat(source: Translation) -> Iterator[Notice]:
    given, threat = source.job.parameters, source.problem.threat
    if source.network.built.protects_to_years or any(one.protects_to_years for one in source.job.projects or ()):
        message = "A worst case has no return period, so hardening with protects_to_years counts as always holding."
        yield Notice(code="protection_unlimited", message=message)
    if given.disruption_limit >= (threat.weight.sum() + 1 - NEGLIGIBLE) * threat.step:
        message = f"The links can lose only {threat.weight.sum() * threat.step:g} lanes in all, fewer than the limit."
        yield Notice(code="limit_not_reached", message=message)
    if (given.closures or 0) > threat.limit:
        message = f"Only {threat.limit:,.0f} of the roads can close, fewer than the {given.closures:,} asked for."
        yield Notice(code="limit_not_reached", message=message)
    if threat.limit and all(threat.bars((unit,)) for unit in range(len(threat.weight))):
        yield Notice(
            code="every_closure_cuts_off",
            message="No road can close without cutting a place off, so the worst case closes none. See the worst "
            "isolation, or set may_cut_off to count the trips that are cut off as delay.",
        )
    # On whole roads this is the usual model, and the statements say what is not proved.
    if not source.problem.demands[0].is_convex and not given.whole_roads:
        yield Notice(
            code="not_convex",
            message="Routes here do not minimise total time, so losing lanes can help and adding them can harm. "
            "The worst case is the worst found, with no proved ceiling.",
        )
