"""What a disruption takes, who suffers, and what else could go wrong."""

from dataclasses import replace

from services.documents import Disruption
from services.reporting.content import Block, Column, Notice, Paragraph, Section, Table, bar_shares, first_of
from services.reporting.subject import Subject, links_hit
from services.reporting.wording import ABSENT, counted, exact, listed, number, percent

MOST_ROWS = 40


def lanes_taken(disruption: Disruption) -> str:
    return f"{counted(sum(disruption.lanes_lost.values()), 'lane')} from {counted(len(links_hit(disruption)), 'link')}"


def lost_links(subject: Subject) -> list[tuple[str, list[str], float | None]]:
    """Each link or group of the worst case with what it contributes, if known; the most harmful first."""
    parts = sorted(subject.result.contributions, key=lambda part: -part.vehicle_hours)
    known = {link for part in parts for link in part.links}
    rows: list[tuple[str, list[str], float | None]] = [(part.name, part.links, part.vehicle_hours) for part in parts]
    others = (link for link in links_hit(subject.result.disruption) if link not in known)
    return rows + [(subject.names[link], [link], None) for link in others]


def lost_link_numbers(subject: Subject) -> dict[str, int]:
    return {links[0]: place for place, (_, links, _) in enumerate(lost_links(subject)[:MOST_ROWS], 1)}


def lost_lanes_table(subject: Subject, title: str) -> list[Block]:
    every, lost = lost_links(subject), subject.result.disruption.lanes_lost
    rows, added = every[:MOST_ROWS], subject.result.plan.lanes_added
    harms = [harm for _, _, harm in rows]
    lanes = [sum(subject.links[link].lanes + added.get(link, 0) for link in links) for _, links, _ in rows]
    note = first_of(len(rows), len(every), "links and groups")
    if any(harm is not None for harm in harms):
        note += (
            "The last column is how much milder this disruption would be if that road alone kept its lanes. "
            "Losses compound, so these do not add up."
        )
    columns = [
        Column("No.", [str(place) for place in range(1, len(rows) + 1)]),
        Column("Road", [name for name, _, _ in rows], is_text=True),
        Column("Link", [listed(links, 3) for _, links, _ in rows], is_text=True),
        Column("Lanes", [number(count) for count in lanes]),
        Column("Lost", [exact(sum(lost.get(link, 0) for link in links)) for _, links, _ in rows]),
        Column("Vehicle-hours it adds", [number(harm) for harm in harms], bars=bar_shares([x or 0 for x in harms])),
    ]
    return [Table(title, columns, note)] if rows else []


def other_disruptions_table(subject: Subject) -> list[Block]:
    result = subject.result
    others, worst = result.other_disruptions, set(links_hit(result.disruption))
    fresh = [[link for link in links_hit(other.disruption) if link not in worst] for other in others]
    several = len(subject.job.demands) > 1
    # Of the delay and not of the total, by which a harmless loss on a quiet network would look as bad as the worst.
    calm = result.undisrupted_vehicle_hours
    delay = 0.0 if calm is None else (result.vehicle_hours or 0.0) - calm
    shares = [
        max(other.vehicle_hours - (calm or 0.0), 0) / delay if delay > 0 and other.demand == result.demand else None
        for other in others
    ]
    columns = [
        Column(
            "Roads it takes that the worst case does not",
            [subject.roads(links) or "None: the same roads or fewer" for links in fresh],
            is_text=True,
        ),
        Column("Demand", [other.demand or "" if several else "" for other in others], is_text=True),
        Column("Links lost", [number(len(links_hit(other.disruption))) for other in others]),
        Column("Vehicle-hours", [number(other.vehicle_hours) for other in others]),
        Column("Of the worst delay", [percent(share) for share in shares]),
    ]
    note = "Guarding against the worst case alone would leave these."
    return [Table("Other bad disruptions found", columns, note)] if others else []


def unserved_notice(subject: Subject, when: str) -> list[Block]:
    result = subject.result
    if result.unserved_trips <= 0:
        return []
    places = listed([subject.place_names[place.id] for place in result.cut_off])
    line = (
        f"{counted(result.unserved_trips, 'trip')} cannot be made{when}"
        + (f", to or from {places}. " if places else ". ")
        + f"Each counts as at least {counted(subject.job.parameters.unserved_trip_hours, 'hour')}, "
        "so the totals rest partly on that penalty and not on time spent driving."
    )
    return [Notice("Some trips go unserved", [line])]


def places_section(subject: Subject, when: str) -> Section:
    result = subject.result
    losers = [zone for zone in result.zones if zone.delay_vehicle_hours > 1e-6 or zone.unserved_trips]
    zones, cut_off = losers[:12], result.cut_off[:12]
    blocks: list[Block] = []
    if zones:
        delays = [zone.delay_vehicle_hours for zone in zones]
        minutes = [60 * zone.delay_vehicle_hours / zone.trips if zone.trips else None for zone in zones]
        columns = [
            Column("Trips from", [subject.place_names[zone.id] for zone in zones], is_text=True),
            Column("Trips", [number(zone.trips) for zone in zones]),
            Column("Unserved", [number(zone.unserved_trips) if zone.unserved_trips else ABSENT for zone in zones]),
            Column("Minutes lost a trip", [ABSENT if each is None else f"{each:,.1f}" for each in minutes]),
            Column("Vehicle-hours lost", [number(delay) for delay in delays], bars=bar_shares(delays)),
        ]
        note = "Delay is counted where a trip starts. Another disruption, nearly as bad, may fall on other places."
        blocks.append(Table(f"The zones that lose most{when}", columns, note if result.kind != "assign" else ""))
    if cut_off:
        unserved = [place.unserved_trips for place in cut_off]
        columns = [
            Column("Place", [subject.place_names[place.id] for place in cut_off], is_text=True),
            Column("Unserved trips, in or out", [number(each) for each in unserved], bars=bar_shares(unserved)),
        ]
        note = first_of(len(cut_off), len(result.cut_off), "places") + "A place is listed if any of its trips fails."
        blocks.append(Table(f"Places cut off{when}", columns, note))
    return Section("Who loses most", blocks)


def no_flows_note(subject: Subject) -> list[Block]:
    if subject.result.links or subject.atlas.is_blank:
        return subject.atlas.absence()
    return [Paragraph("The job ended before it worked out the flow on each link, so maps show no traffic.", "note")]


def worst_case_section(subject: Subject) -> Section:
    view = subject.view("The worst case found", f"{number(subject.result.vehicle_hours)} vehicle-hours")
    numbers = lost_link_numbers(subject)
    note = "Numbers refer to the list below, where there is room for them." if numbers else ""
    blocks = [
        *no_flows_note(subject),
        *subject.atlas.maps(replace(view, numbers=numbers), note=note),
        *lost_lanes_table(subject, "Lanes lost"),
        *other_disruptions_table(subject),
    ]
    return Section("The worst case", blocks)
