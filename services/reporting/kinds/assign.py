"""An assignment: how traffic spreads under a given plan and scenario."""

from collections.abc import Sequence
from dataclasses import replace

from services.documents.result import LinkResult
from services.reporting.content import Block, Column, Notice, Paragraph, Report, Section, Table, Tile, Tiles, first_of
from services.reporting.drawing.symbols import LOAD_BREAKS
from services.reporting.sections import damage
from services.reporting.sections.model_check import check_section, check_summary
from services.reporting.sections.projects import work
from services.reporting.subject import Subject, links_hit, links_widened
from services.reporting.wording import counted, exact, listed, number

STOPPED = Notice("This job was stopped early", ["The traffic had not settled, so these figures are rough."])


def assign_report(subject: Subject) -> Report:
    job, result = subject.job, subject.result
    total = result.vehicle_hours or 0.0
    demand = next((one for one in job.demands if one.name == result.demand), job.demands[0])
    trips = float(demand.trips.volume.sum())
    tiles = [Tile("Travel time", number(total), "vehicle-hours"), Tile("Trips", number(trips), "in one peak hour")]
    if result.unserved_trips:
        tiles.append(Tile("Unserved", number(result.unserved_trips), "trips"))
    elif trips:
        tiles.append(Tile("Average trip", number(60 * total / trips), "minutes"))
    if result.links:
        tiles.append(
            Tile("Over capacity", number(len(overloaded(subject))), f"of {counted(len(result.links), 'link')}")
        )
    opening = [
        *[STOPPED] * subject.cancelled,
        Paragraph(_lead(subject), "lead"),
        Tiles(tiles),
        Paragraph(
            "These figures describe one given state of the network. No disruption was searched for, so they neither "
            "find nor prove anything about the worst case."
        ),
        *check_summary(subject),
        *damage.unserved_notice(subject, ""),
    ]
    sections = [
        Section("Where the traffic goes", traffic_blocks(subject, "Traffic in one peak hour")),
        Section("What was changed", _changes(subject)),
        damage.places_section(subject, ""),
        check_section(subject),
    ]
    return Report("Traffic assignment", f"One peak hour's trips take {number(total)} vehicle-hours", opening, sections)


def _by_load(subject: Subject) -> list[LinkResult]:
    roads = (link for link in subject.result.links if link.flow > 0 and not subject.links[link.id].fixed)
    return sorted(roads, key=lambda link: (-round(link.volume_capacity or 0, 6), -link.flow))


def overloaded(subject: Subject) -> list[LinkResult]:
    return [link for link in _by_load(subject) if (link.volume_capacity or 0) >= LOAD_BREAKS[1]]


def _lead(subject: Subject) -> str:
    job, result = subject.job, subject.result
    changes = [f"the lanes lost in the scenario “{job.scenario.name}”"] if job.scenario else []
    changes += ["the given plan built"] if job.plan else []
    state = f"with {listed(changes)}" if changes else "as it stands"
    text = f"This is the network {state}{subject.of_demand(result.demand)}."
    if over := overloaded(subject):
        name, load = subject.names[over[0].id], over[0].volume_capacity
        return f"{text} The most overloaded link is {name}, at {load:.2f} times its capacity."
    return f"{text} No road carries more than its capacity." if result.links else text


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
        *(_traffic_columns(subject, [flows[link] for link in shown])[2:4] if flows else ()),
    ]
    return [Table("Links that lost or gained", columns, first_of(len(shown), len(every), "links"))] if shown else []
