"""An assignment: how traffic spreads under a given plan and scenario."""

from collections.abc import Sequence
from dataclasses import replace

from services.documents.result import LinkResult
from services.legend import LOAD_BREAKS
from services.reporting.content import Block, Body, Column, Entry, Exhibit, Section, Table, Tile, Tiles, first_of
from services.reporting.sections import damage
from services.reporting.sections.board import exhibit, worth_tiles
from services.reporting.sections.delay import delay_tiles
from services.reporting.sections.model_check import check_section
from services.reporting.sections.projects import work
from services.reporting.subject import Subject
from services.statements.scenarios import place_unit, streets_lost
from services.statements.terms import links_hit, links_widened
from services.statements.wording import counted, exact, number, percent


def assign_body(subject: Subject) -> Body:
    changes, places = Section("What was changed", _changes(subject)), damage.places_section(subject, "")
    if not subject.job.demands:
        where = [*subject.atlas.absence(), *subject.atlas.maps(subject.view("What is lost and cut off"))]
        return Body(_exhibit(subject), [], [Section("Where", where), places, changes])
    traffic = Section("Where the traffic goes", traffic_blocks(subject, "Traffic in one peak hour"))
    return Body(_exhibit(subject), [_tiles(subject)], [traffic, changes, places, check_section(subject)])


def _exhibit(subject: Subject) -> Exhibit:
    """The roads that the scenario takes, longest first; with no scenario, the most crowded."""
    job, result, effect = subject.job, subject.result, subject.result.scenario_effect
    streets = streets_lost(job, result)
    tiles = [Tile("Travel time", number(result.vehicle_hours), "vehicle-hours")] * bool(job.demands)
    if effect and job.demands:
        tiles += [Tile("Added delay", number(effect.delay_vehicle_hours), "vehicle-hours"), *worth_tiles(subject)]
        tiles.append(Tile("Places cut off", number(len(effect.cut_off))))
    elif effect:
        tiles.append(Tile("Closed or narrowed", number(sum(one.miles for one in streets)), "miles"))
        tiles.append(Tile("Cut off", number(len(effect.cut_off)), place_unit(job)))
    if streets:
        hit = [link for street in streets for link in street.links]
        rows = [(Entry(street.name, number(street.miles)), street.links) for street in streets]
        marks = replace(subject.view(""), picked=hit, disrupted=hit, already_lost=())
        marks = marks if job.demands else replace(marks, cut_off=())
        return exhibit(subject, tiles, "The roads closed or narrowed", "miles", rows, marks)
    busiest = {subject.names[link.id]: link for link in reversed(_by_load(subject))}
    in_order = sorted(busiest.items(), key=lambda road: -(road[1].volume_capacity or 0))
    rows = [(Entry(name, percent(link.volume_capacity)), [link.id]) for name, link in in_order]
    return exhibit(subject, tiles, "The most crowded roads", "traffic against capacity", rows, subject.view(""))


def _tiles(subject: Subject) -> Tiles:
    job, result = subject.job, subject.result
    total = result.vehicle_hours or 0.0
    demand = next((one for one in job.demands if one.name == result.demand), job.demands[0])
    trips = float(demand.trips.volume.sum())
    tiles = [Tile("Travel time", number(total), "vehicle-hours"), Tile("Trips", number(trips), "in one peak hour")]
    tiles += delay_tiles(result)
    if trips and not result.unserved_trips:
        tiles.append(Tile("Average trip", number(60 * total / trips), "minutes"))
    if result.links:
        over = len(overloaded(subject))
        tiles.append(Tile("Over capacity", number(over), f"of {counted(len(result.links), 'link')}"))
    return Tiles(tiles)


def _by_load(subject: Subject) -> list[LinkResult]:
    roads = (link for link in subject.result.links if link.flow > 0 and not subject.links[link.id].fixed)
    return sorted(roads, key=lambda link: (-round(link.volume_capacity or 0, 6), -link.flow))


def overloaded(subject: Subject) -> list[LinkResult]:
    return [link for link in _by_load(subject) if (link.volume_capacity or 0) >= LOAD_BREAKS[1]]


def traffic_blocks(subject: Subject, title: str, most: int = 12) -> list[Block]:
    busiest = _by_load(subject)[:most]
    view = replace(subject.view(title), numbers={link.id: place for place, link in enumerate(busiest, 1)})
    note = "Numbers refer to the list below, where there is room for them." if busiest else ""
    columns = [
        Column("No.", [str(place) for place in range(1, len(busiest) + 1)]),
        *_traffic_columns(subject, busiest),
    ]
    return [
        *damage.no_flows_note(subject),
        *subject.atlas.maps(view, note=note),
        Table("The most loaded links", columns),
    ]


def _traffic_columns(subject: Subject, links: Sequence[LinkResult]) -> list[Column]:
    network = subject.job.network
    loads = ["closed" if link.volume_capacity is None else f"{link.volume_capacity:.2f}" for link in links]
    return [
        Column("Road", [subject.names[link.id] for link in links], is_text=True),
        Column("Link", [link.id for link in links], is_text=True),
        Column("Vehicles", [f"{link.flow:,.0f}" for link in links]),
        Column("Volume to capacity", loads),
        Column("Minutes", ["" if link.minutes is None else f"{link.minutes:,.1f}" for link in links]),
        Column("In free flow", [f"{network.minutes(subject.links[link.id]):,.1f}" for link in links]),
    ]


def _changes(subject: Subject) -> list[Block]:
    scenario, plan = subject.job.scenario, subject.result.plan
    hardened = set(plan.hardened)
    every = list(dict.fromkeys([*links_hit(scenario), *links_widened(plan), *plan.hardened]))
    shown, flows = every[: damage.MOST_ROWS], {link.id: link for link in subject.result.links}
    lost = {link: lanes for link, lanes in scenario.lanes_lost.items() if link not in hardened} if scenario else {}
    columns = [
        Column("Road", [subject.names[link] for link in shown], is_text=True),
        Column("Link", shown, is_text=True),
        Column("Built", [work(plan.lanes_added.get(link, 0), link in hardened) for link in shown], is_text=True),
        Column("Lanes before", [number(subject.links[link].lanes) for link in shown]),
        Column("Lost", [exact(lost[link]) if link in lost else "" for link in shown]),
        *(_traffic_columns(subject, [flows[link] for link in shown])[2:4] if flows and subject.job.demands else ()),
    ]
    return [Table("Links that lost or gained", columns, first_of(len(shown), len(every), "links"))] if shown else []
