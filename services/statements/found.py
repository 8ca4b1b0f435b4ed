"""What a result found, and how far that can be trusted. The first two sentences are the answer."""

from collections import defaultdict
from collections.abc import Iterator

from services.documents import Disruption, ResolvedJob, Result
from services.documents.result import OtherDisruption, SweepCell, WorstCase
from services.statements.plans import investments, more_given_up, saving_findings, what_it_does, what_to_build
from services.statements.rankings import ranking_findings
from services.statements.risks import risk_findings
from services.statements.saving import delay_of, worst_case_range
from services.statements.scenarios import scenario_findings
from services.statements.sweeps import finished_cells, leading_cell, sweep_findings
from services.statements.terms import (
    MODEL_NAMES,
    cell_threat,
    closes_roads,
    giving_up,
    links_hit,
    setting,
    threat,
    under_demand,
)
from services.statements.verdict import verdict_findings
from services.statements.wording import (
    capitalised,
    compared,
    counted,
    gain_or_loss,
    listed,
    number,
    roads_listed,
)

# Methods that follow a rule, where the others search.
_RULES_OF_THUMB = ("volume-capacity", "congestion-index", "swap")


def findings(job: ResolvedJob, result: Result) -> list[str]:
    if not has_figures(job, result):
        return []
    by_kind = {"assign": _assign, "assess": _assess, "design": _design, "rank": _rank, "sweep": _sweep}
    own = [*(risk_findings if job.hazards else by_kind[result.kind])(job, result)]
    scenario, verdict = [*scenario_findings(job, result)], [*verdict_findings(job, result.economics)]
    # What a scenario does is an assignment's answer, and only the setting of any other.
    first = 1 if result.kind == "assign" else 2
    return [*own[:first], *verdict, *scenario[:1], *own[first:], *scenario[1:], *_model_check(result)]


def has_figures(job: ResolvedJob, result: Result) -> bool:
    return result.vehicle_hours is not None or bool(result.cells or result.ranking) or not job.demands


def _assign(job: ResolvedJob, result: Result) -> Iterator[str]:
    changes = [f"the lanes lost in the scenario “{job.scenario.name}”"] if job.scenario else []
    changes += ["the given plan built"] if job.plan else []
    state = f"With {listed(changes)}" if changes else "On the network as it stands"
    if not job.demands:
        closed = counted(sum(link.volume_capacity is None for link in result.links), "link is", "links are")
        yield f"{state}, {closed} closed."
        yield from _cut_off(job, result) or ["No place is cut off from the rest of the network."]
        return
    yield (
        f"{state}, one peak hour's trips take {number(result.vehicle_hours)} vehicle-hours"
        f"{under_demand(job, result.demand)}{_above_undisrupted(result) if delay_of(result) else ''}."
    )
    yield from _harm(job, result)
    yield "No disruption was searched for, so this neither finds nor proves anything about the worst case."


def _assess(job: ResolvedJob, result: Result) -> Iterator[str]:
    yield from _worst_case(job, result)
    yield from _harm(job, result)
    yield from _how_sure(job, result)


def _design(job: ResolvedJob, result: Result) -> Iterator[str]:
    if not (chosen := investments(job, result)):
        yield from _assess(job, result)
        return
    yield what_to_build(job, result, chosen)
    yield what_it_does(job, result)
    if before := result.no_expansion:
        if before.closures:
            yield f"Without the plan, the worst case found {what_is_lost(job, before)}."
        yield from _given_up(job, before, " in the worst case without the plan")
    if result.closures:
        yield f"With the plan, the worst case found {what_is_lost(job, result)}."
    yield from _harm(job, result, " in the worst case with the plan")
    if trips := more_given_up(result):
        yield f"Another disruption found against the plan gives up more trips: {number(trips)}."
    yield from _how_sure(job, result)
    yield from saving_findings(job, result)


def _rank(job: ResolvedJob, result: Result) -> Iterator[str]:
    yield from ranking_findings(job, result.ranking or [])
    if not job.demands or result.vehicle_hours is None or not links_hit(result.disruption):
        return
    yield from _worst_case(job, result)
    yield from _harm(job, result, " in that worst case")
    if together := result.one_at_a_time:
        delay = delay_of(together)
        takes = f"takes {number(together.vehicle_hours)} vehicle-hours{under_demand(job, together.demand)}"
        takes += "" if delay is None else f", a delay of {number(delay)}"
        yield f"With the top of the ranking lost together instead, up to the same limit, traffic {takes}."
    given = job.parameters
    if not closes_roads(given) and given.loss_share == 1 and given.min_lanes:
        yield (
            f"The ranking closes each road fully, whereas the worst case leaves it {counted(given.min_lanes, 'lane')}, "
            "so one closure alone can cost more."
        )
    yield from _how_sure(job, result)


def _sweep(job: ResolvedJob, result: Result) -> Iterator[str]:
    if not (cells := finished_cells(result)):
        yield f"Of {counted(len(result.cells or ()), 'run')}, none has finished."
        return
    yield from sweep_findings(job, cells)
    best = leading_cell(cells)
    yield from _given_up(job, best, f" in that worst case, with up to {cell_threat(best)}")
    bounded = any(cell.bounds and cell.bounds.worst_case_at_most is not None for cell in cells)
    yield f"Each worst case is the worst found, and a worse one may exist{'' if bounded else _why_unbounded(job)}."
    if any(cell.saving is not None for cell in cells):
        yield "Each saving is the gap between two found figures, so the true one may be smaller or larger."
    yield "Runs search apart, so a small difference between two may be luck."


def lanes_taken(disruption: Disruption) -> str:
    return f"{counted(sum(disruption.lanes_lost.values()), 'lane')} from {counted(len(links_hit(disruption)), 'link')}"


def what_is_lost(job: ResolvedJob, case: Result | WorstCase | OtherDisruption) -> str:
    """`closes A and B`, or `takes 3 lanes from 2 links: A and B`."""
    if case.closures:
        return f"closes {roads_listed([road.name for road in case.closures])}"
    parts = sorted(case.contributions, key=lambda part: -part.vehicle_hours) if isinstance(case, Result) else []
    known, names = {link for part in parts for link in part.links}, job.network.link_names()
    others = (names[link] for link in links_hit(case.disruption) if link not in known)
    roads = [*dict.fromkeys([*(part.name for part in parts), *others])]
    return f"takes {lanes_taken(case.disruption)}{':' if len(roads) <= 3 else ', among them'} {listed(roads[:3])}"


def _worst_case(job: ResolvedJob, result: Result) -> Iterator[str]:
    total = f"{number(result.vehicle_hours)} vehicle-hours{under_demand(job, result.demand)}"
    if links_hit(result.disruption):
        yield capitalised(f"{setting(job)}the worst {threat(job)} that was found {what_is_lost(job, result)}.")
        yield f"One peak hour's trips then take {total}{_above_undisrupted(result)}."
    else:
        yield capitalised(f"{setting(job)}no {threat(job)} was found to slow traffic.")
        yield f"One peak hour's trips take {total}."


def _above_undisrupted(result: Result) -> str:
    if (calm := result.undisrupted_vehicle_hours) is None:
        return ""
    than = compared(result.vehicle_hours or 0.0, calm)
    return f", {than} the {number(calm)} with no disruption: a delay of {number(delay_of(result))}"


def _harm(job: ResolvedJob, result: Result, when: str = "") -> list[str]:
    return [*_given_up(job, result, when), *_cut_off(job, result, when)]


def _given_up(job: ResolvedJob, case: Result | WorstCase | SweepCell, when: str) -> list[str]:
    """The delay of the trips that are made, apart from the trips that are given up."""
    made, given_up = case.made_delay_vehicle_hours, case.given_up_delay_vehicle_hours
    if not case.unserved_trips:
        return [f"No trip is given up{when}, so all the delay falls on trips that are made."] * bool(
            made and job.by_road
        )
    trips, rule = counted(case.unserved_trips, "trip"), giving_up(job.parameters)
    if made is None or given_up is None:
        part = None if isinstance(case, SweepCell) else case.unserved_vehicle_hours
        trips = trips if part is None else f"{number(part)} vehicle-hours for {trips}"
        return [f"The total{when} includes {trips} given up, so it rests partly on the rule that {rule}."]
    beyond = " more than in the scenario alone" * bool(job.scenario and job.kind != "assign")
    return [
        capitalised(
            f"{when.strip() + ', ' if when else ''}the trips that are still made {gain_or_loss(made)}, and the {trips} "
            f"given up {'adds' if trips == '1 trip' else 'add'} {number(given_up)}{beyond}, "
            f"by the rule that {rule}."
        )
    ]


def lists_severed_places(result: Result) -> bool:
    """Whether `cut_off` holds only severed places. In a result of 1.0.0 it holds both ends of every trip given up."""
    return result.unserved_vehicle_hours is not None or not result.unserved_trips


def place_names(job: ResolvedJob) -> dict[str, str]:
    """Each node's own name, else its zone, else the streets that meet there."""
    streets: dict[str, dict[str, None]] = defaultdict(dict)
    for link in job.network.links:
        if link.name:
            streets[link.from_node][link.name] = streets[link.to_node][link.name] = None

    def corner(node: str) -> str:
        return f"{' at '.join([*streets[node]][:2])} (node {node})" if node in streets else f"Node {node}"

    return {one.id: one.name or (f"Zone {one.zone}" if one.zone else corner(one.id)) for one in job.network.nodes}


def _cut_off(job: ResolvedJob, result: Result, when: str = "") -> list[str]:
    if not result.cut_off:
        return []
    names = place_names(job)
    places = listed([names[place.id] for place in result.cut_off])
    if not lists_severed_places(result):
        return [f"The trips given up{when} run to or from {places}."]
    count = counted(len(result.cut_off), "place is", "places are")
    return [f"{count} cut off from the rest of the network{when}: {places}."]


def _how_sure(job: ResolvedJob, result: Result) -> Iterator[str]:
    if result.bounds.worst_case_at_most is None:
        yield f"A worse disruption may exist, by any margin{_why_unbounded(job)}."
    elif result.stopped_because == "proved" or worst_case_range(job, result, result).is_exact:
        yield "Another disruption may be as bad, or worse by no more than the proved margin."
    else:
        yield "A worse disruption may exist, up to the proved ceiling."
    if result.method in _RULES_OF_THUMB:
        yield (
            f"The method, {result.method}, is a rule of thumb that often falls well short of the worst case, "
            "and the default search looks harder."
        )


def _why_unbounded(job: ResolvedJob) -> str:
    given = job.parameters
    if given.routing == "user":
        return ", since no ceiling can be proved when drivers choose their own routes"
    if given.distance_weight or given.toll_weight:
        return ", since no ceiling can be proved when route choice weighs distance or tolls"
    return ", since this job proved no ceiling"


def _model_check(result: Result) -> list[str]:
    if (check := result.check) is None:
        return []
    what = "traffic takes" if result.kind == "assign" else "the worst case found is"
    line = f"Checked under {MODEL_NAMES[check.model]}, {what} {number(check.vehicle_hours)} vehicle-hours"
    if check.no_expansion:
        line += f" with the plan, {compared(check.vehicle_hours, check.no_expansion.vehicle_hours)} without it"
    return [f"{line}."]
