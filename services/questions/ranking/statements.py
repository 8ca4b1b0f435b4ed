"""What a ranking found."""

from collections.abc import Iterator, Sequence

from services.appraisal.saving import delay_of
from services.documents import ResolvedJob, Result
from services.documents.network import Structure
from services.documents.ranking import RankedLoss
from services.documents.result import Headline
from services.questions import harm
from services.questions.ranking.lists import Row, beyond_the_map, does_harm, foremost, leading_list, lists_of
from services.questions.ranking.structures import ranked_structures, unmatched_structures
from services.questions.worst_case import statements as worst_case
from services.questions.worst_case.isolation import OUTSIDE, people
from services.questions.worst_case.proofs import proofs as proofs_of_search
from services.roads.streets import street_key
from services.statements.terms import closes_roads, links_hit, links_widened, under_demand
from services.statements.tiles import Tile, cost_to_travellers
from services.statements.wording import capitalised, counted, gain_or_loss, number, percent, roads_listed
from services.tables.headings import HOURS

_MOST_BEYOND_THE_MAP = 3


def headline_figure(job: ResolvedJob, result: Result) -> Headline:
    top = foremost(rows).worst if (rows := leading_list(job, result)) else None
    if job.demands:
        return Headline(label="Delay from the most critical road", value=top and top.delay_vehicle_hours, unit=HOURS)
    if top and top.effect == "delay":
        return Headline(label=capitalised(_top_detour(top)), value=top.detour_minutes, unit="minutes")
    if job.network.has_population:
        return Headline(label="People cut off by one road", value=top and top.people_cut_off, unit="people")
    return Headline(label="Road cut off by the most critical road", value=top and top.miles_cut_off, unit="miles")


def headline(job: ResolvedJob, result: Result) -> str:
    if not (rows := leading_list(job, result)):
        return "No road was ranked"
    top, isolating = foremost(rows), lists_of(result)["isolation"]
    if top.worst.effect == "edge" or top.worst.reaches_edge:
        probably = "probably " if top.worst.reaches_edge else ""
        return f"The most critical road is {top.name}, whose way round {probably}lies outside the map"
    if top.worst.effect == "isolation":
        most = f"the most{' people' if top.worst.people_cut_off else ''}"
        return f"The road that cuts off {most}{' with no other way out' if top is not rows[0] else ''} is {top.name}"
    if job.demands and not does_harm(job, top.worst):
        return "No road that was ranked was found to cause delay when lost alone"
    # With neither trips nor a count, a back road that nobody uses may come first.
    road = "most critical road" if job.demands or top.worst.daily_count else "road with the longest detour"
    text = f"The {road} is {'estimated to be ' if top.worst.estimated else ''}{top.name}"
    # Where the first has a way out, which road cuts off the most takes more words than a headline has.
    if isolating and not isolating[0].worst.reaches_edge:
        text += f"; {_in_short(job, isolating[0])} cuts off the most"
    return text


def _in_short(job: ResolvedJob, row: Row) -> str:
    """By its street alone, if it has one, since a headline has no room for two roads in full."""
    own = set(row.links)
    streets = (link.name for link in job.network.links if link.name and link.id in own)
    return next((f"a part of {street}" for street in streets if row.name.startswith(f"{street} ")), row.name)


def findings(job: ResolvedJob, result: Result) -> list[str]:
    return worst_case.in_order(job, result, [*_of_ranking(job, result), *_of_worst_case(job, result)])


def proofs(job: ResolvedJob, result: Result) -> list[str]:
    return proofs_of_search(job, result, _what_is_not_covered(job))


def tiles(job: ResolvedJob, result: Result) -> list[Tile]:
    ranking = result.ranking or []
    count = Tile("Roads ranked", number(len(ranking)), "each lost alone")
    if not ranking:
        return [count]
    top, rows, isolating = foremost(leading_list(job, result)).worst, lists_of(result)["isolation"], []
    if rows and not (stranding := foremost(rows).worst).reaches_edge:
        amount, thing = amount_cut_off(stranding)
        how = "with no way out" if rows[0].worst.reaches_edge else "as drawn"
        isolating = [Tile("Most cut off", number(amount), f"{thing}s, {how}")]
    if job.demands:
        first = Tile("Delay from the top road", delay_shown(top), HOURS)
        return [count, first, *cost_to_travellers(job, result, top.delay_vehicle_hours), *isolating]
    detour = [Tile("Top road's detour", number(top.detour_minutes), "minutes")] if top.effect == "delay" else []
    severing = Tile("Roads that cut off others", number(sum(bool(one.miles_cut_off) for one in ranking)), "roads")
    return [count, *detour, severing, *isolating]


def amount_cut_off(loss: RankedLoss) -> tuple[float, str]:
    """The figure by which a road that cuts places off is ranked, and the thing that it counts."""
    if loss.people_cut_off:
        return max(round(loss.people_cut_off), 1), "resident"
    if loss.trips_cut_off:
        return loss.trips_cut_off, "trip"
    if loss.miles_cut_off:
        return round(loss.miles_cut_off, 2), "mile"
    return loss.places_cut_off or 0, "place"


def most_cut_off(result: Result) -> Iterator[str]:
    """Of the worst road that leaves no way out, if there is one."""
    if rows := lists_of(result)["isolation"]:
        text = _what_it_cuts_off(top := foremost(rows))
        yield f"{text.removesuffix('.')}, but that part still reaches {OUTSIDE}." if top.worst.reaches_edge else text


def _passed_over(rows: Sequence[Row]) -> Iterator[str]:
    if rows and foremost(rows) is not rows[0]:
        yield f"The single road that severs most is {rows[0].name}, but that part still reaches {OUTSIDE}."


def busiest_beyond_the_map(job: ResolvedJob, result: Result) -> Iterator[str]:
    """They are missing from the list by delay, where a reader would look for them. Each street is named once."""
    streets, by_street = {link.id: link.name for link in job.network.links}, dict[str, Row]()
    for row in beyond_the_map(result):
        if row.worst.flow or row.worst.daily_count:
            by_street.setdefault(street_key(streets[row.worst.links[0]] or row.name), row)
    if busiest := [f"{row.name} ({_traffic(row.worst)})" for row in by_street.values()][:_MOST_BEYOND_THE_MAP]:
        yield f"The delay is unknown where the way round lies outside the map, as for {roads_listed(busiest)}."


def _traffic(loss: RankedLoss) -> str:
    if loss.flow:
        return f"{counted(loss.flow, 'vehicle')} an hour"
    return f"{counted(loss.daily_count or 0.0, 'vehicle')} a day"


def _what_it_cuts_off(row: Row) -> str:
    loss = row.worst
    places = counted(loss.places_cut_off, "place") if loss.places_cut_off else ""
    if loss.people_cut_off:
        trips = f", with {counted(loss.trips_cut_off, 'trip')} an hour" if loss.trips_cut_off else ""
        return f"Closing {row.name} cuts off {people(loss.people_cut_off)} as drawn{trips}."
    if loss.trips_cut_off:
        return f"Closing {row.name} cuts off {places} as drawn, with {counted(loss.trips_cut_off, 'trip')} an hour."
    roads = f"{counted(loss.miles_cut_off, 'mile')} of road" if loss.miles_cut_off else ""
    return f"Closing {row.name} cuts off {' and '.join(filter(None, (roads, places)))}, as drawn."


def _top_detour(loss: RankedLoss) -> str:
    return "detour around the most critical road" if loss.daily_count else "longest detour"


def its_detour(row: Row) -> str:
    text = f"The {_top_detour(row.worst)} adds {counted(row.worst.detour_minutes or 0.0, 'minute')}"
    return f"{text} for {counted(count, 'vehicle')} a day." if (count := row.worst.daily_count) else f"{text}."


def top_structure(result: Result) -> Iterator[str]:
    if (structures := ranked_structures(result)) and (top := structures[0]).detour_vehicle_hours:
        source = ", from the inventory's distance at an assumed speed" if top.detour_source == "inventory" else ""
        yield (
            f"Of the {counted(len(structures), 'structure')} on the ranked roads, the first by traffic × detour "
            f"is {top.name}, with {counted(top.daily_traffic or 0.0, 'vehicle')} a day and a detour of "
            f"{counted(top.detour_minutes or 0.0, 'minute')}{source}."
        )


def delay_shown(loss: RankedLoss) -> str:
    return f"about {number(loss.delay_vehicle_hours)}" if loss.estimated else number(loss.delay_vehicle_hours)


def has_worst_case(job: ResolvedJob, result: Result) -> bool:
    return job.searches and result.vehicle_hours is not None and bool(links_hit(result.disruption))


def _of_worst_case(job: ResolvedJob, result: Result) -> Iterator[str]:
    if not has_worst_case(job, result):
        return
    yield from worst_case.what_was_found(job, result)
    yield from harm.harm(job, result, " in that worst case")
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
    yield from worst_case.how_sure(job, result)


def _what_is_not_covered(job: ResolvedJob) -> str:
    if closes_roads(job.parameters):
        return ""
    share = job.parameters.loss_share
    lanes = "all" if share == 1 else percent(share)
    whose = "a road's lanes" if job.by_road else "a road's own lanes"
    return f"; this does not cover the ranking's losses, which take {lanes} of {whose} whatever the limits"


def _ranked_things(job: ResolvedJob, ranking: list[RankedLoss]) -> str:
    """`2,050 roads`, or `332 links`."""
    if job.by_road:
        return counted(len(ranking), "road")
    if any(len(loss.links) > 1 for loss in ranking):
        return counted(len(ranking), "link or group", "links and groups")
    return counted(len(ranking), "link")


def _of_ranking(job: ResolvedJob, result: Result) -> Iterator[str]:
    if not (ranking := result.ranking):
        yield "No road could be disrupted, or the job ended before it had tried one."
        return
    share, top, lists = job.parameters.loss_share, foremost(leading_list(job, result)), lists_of(result)
    fate = "was closed" if share == 1 else f"lost {percent(share)} of its lanes"
    if not job.by_road and links_widened(job.plan):
        fate = f"lost {'all' if share == 1 else percent(share)} of its own lanes (but no added one)"
    each = f"Each of {_ranked_things(job, ranking)} {fate} in turn" if len(ranking) > 1 else f"One road {fate}"
    if job.demands:
        which = f", {top.worst.name}," if top.losses[1:] else ""
        yield f"{each}, and the most critical{which} {_what_it_adds(job, top.worst)}."
    else:
        size = "their count × their detour" if any(loss.daily_count for loss in ranking) else "their detour"
        yield f"{each}, and with no trips to delay, those with a way round are ranked by {size}."
        if top.worst.detour_minutes is not None and not top.worst.people_cut_off:
            yield its_detour(top)
    yield from most_cut_off(result)
    yield from _passed_over(lists["isolation"])
    if edge := lists["edge"]:
        yield (
            f"{counted(len(edge), 'section is', 'sections are')} at the edge of the map, as {edge[0].name} is. "
            "Their traffic would go round outside it, so their delay is unknown and they are listed apart."
        )
    if estimated := sum(loss.estimated for loss in ranking):
        solved = len(ranking) - estimated
        first = f"The first {solved:,} come from solves of the whole network, and the other" if solved else "All"
        yield (
            f"{first} {estimated:,} are estimates from rerouting a sample of each road's trips, "
            "which serve to order the roads and should not be quoted."
        )
    if not job.demands and (unmeasured := sum(row.worst.detour_minutes is None for row in lists["delay"])):
        yield (
            f"{counted(unmeasured, 'section has', 'sections have')} no way round and nothing beyond, as at a dead "
            "end or a loop, so a low rank there does not show that a road is unimportant."
        )
    yield from _of_structures(result) if job.by_road else _of_bridges_on_links(ranking)
    yield from unmatched_structures(job.network)


def _what_it_adds(job: ResolvedJob, top: RankedLoss) -> str:
    text = f"adds {delay_shown(top)} vehicle-hours to one peak hour{under_demand(job, top.demand)}"
    if top.unserved_trips >= 0.5:
        text += f": {counted(top.unserved_trips, 'trip is', 'trips are')} given up"
        if top.made_delay_vehicle_hours is not None:
            text += f", and the rest {gain_or_loss(top.made_delay_vehicle_hours)}"
    return text


def _of_structures(result: Result) -> Iterator[str]:
    yield from top_structure(result)
    ranked = list(enumerate(ranked_structures(result), 1))
    if stranded := [one for _, one in ranked if one.detour_minutes is None]:
        yield (
            f"{counted(len(stranded), 'structure has', 'structures have')} no detour on the map or in the inventory, "
            f"and the busiest of those is {stranded[0].structure}."
        )
    yield from _in_state(
        "in poor condition", [(at, x.structure) for at, x in ranked if x.structure.condition == "poor"]
    )
    yield from _in_state("scour critical", [(at, one.structure) for at, one in ranked if one.is_scour_critical])
    yield from _in_state("often overtopped", [(at, x.structure) for at, x in ranked if x.structure.often_overtopped])


def _of_bridges_on_links(ranking: list[RankedLoss]) -> Iterator[str]:
    first_rank: dict[str, tuple[int, Structure]] = {}
    for rank, loss in enumerate(ranking, 1):
        for structure in loss.structures:
            first_rank.setdefault(structure.number, (rank, structure))
    if not first_rank:
        return
    rank, structure = next(iter(first_rank.values()))
    yield (
        f"These roads hold {counted(len(first_rank), 'structure')} of the bridge inventory, "
        f"and the highest ranked is {structure}, at rank {rank:,}."
    )
    if unlisted := sum(not loss.structures for loss in ranking[: rank - 1]):
        yield f"No structure is matched to the {counted(unlisted, 'road')} above it."
    yield from _in_state("in poor condition", [found for found in first_rank.values() if found[1].condition == "poor"])


def _in_state(state: str, ranked: list[tuple[int, Structure]]) -> Iterator[str]:
    for rank, structure in ranked[:1]:
        yield (
            f"{counted(len(ranked), 'structure is', 'structures are')} {state}, "
            f"and the highest ranked of those is {structure.name or structure.number}, at rank {rank:,}."
        )
