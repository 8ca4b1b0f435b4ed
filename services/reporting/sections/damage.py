"""What a disruption takes, who suffers, and what else could go wrong."""

from dataclasses import replace

from services.documents.result import ZoneResult
from services.reporting.content import Block, Column, Paragraph, Section, Table, bar_shares, first_of
from services.reporting.sections.delay import part_columns
from services.reporting.subject import Subject, middle_link
from services.statements.found import lists_severed_places
from services.statements.saving import delay_of
from services.statements.terms import links_hit, searches
from services.statements.wording import exact, listed, number, percent, roads_listed

MOST_ROWS = 40
MOST_PLACES = 12


def losses(subject: Subject) -> list[tuple[str, list[str], float | None]]:
    """Each road, link or group of the worst case with what it contributes, if known; the most harmful first."""
    result = subject.result
    rows: list[tuple[str, list[str], float | None]]
    if result.closures:
        harm = {frozenset(part.links): part.vehicle_hours for part in result.contributions}
        rows = [(road.name, road.links, harm.get(frozenset(road.links))) for road in result.closures]
    else:
        rows = [(part.name, part.links, part.vehicle_hours) for part in result.contributions]
        known = {link for part in result.contributions for link in part.links}
        rows += [(subject.names[link], [link], None) for link in links_hit(result.disruption) if link not in known]
    return sorted(rows, key=lambda row: (row[2] is None, -(row[2] or 0.0)))


def losses_table(subject: Subject, when: str = "") -> list[Block]:
    result, every = subject.result, losses(subject)
    rows, lost, added = every[:MOST_ROWS], result.disruption.lanes_lost, result.plan.lanes_added
    harms = [harm for _, _, harm in rows]
    note = first_of(len(rows), len(every), "losses")
    if any(harm is not None for harm in harms):
        note += (
            "The last column is how much milder this disruption would be if that road alone were spared. "
            "Losses compound, so these do not add up."
        )
    if result.closures:
        miles = {tuple(road.links): road.miles for road in result.closures}
        sizes = [Column("Miles", [number(miles[tuple(links)]) for _, links, _ in rows])]
    else:
        lanes = [sum(subject.links[link].lanes + added.get(link, 0) for link in links) for _, links, _ in rows]
        sizes = [
            Column("Link", [listed(links, 3) for _, links, _ in rows], is_text=True),
            Column("Lanes", [number(count) for count in lanes]),
            Column("Lost", [exact(sum(lost.get(link, 0) for link in links)) for _, links, _ in rows]),
        ]
    columns = [
        Column("No.", [str(place) for place in range(1, len(rows) + 1)]),
        Column("Road", [name for name, _, _ in rows], is_text=True),
        *sizes,
        Column("Vehicle-hours it adds", [number(harm) for harm in harms], bars=bar_shares([x or 0 for x in harms])),
    ]
    return [Table(f"{'Roads closed' if result.closures else 'Lanes lost'}{when}", columns, note)] if rows else []


def other_disruptions_table(subject: Subject) -> list[Block]:
    result, several = subject.result, len(subject.job.demands) > 1
    others, worst = result.other_disruptions, set(links_hit(result.disruption))
    if result.closures:
        roads = [Column("Roads closed", [roads_listed([x.name for x in one.closures]) for one in others], is_text=True)]
    else:
        fresh = [subject.roads(link for link in links_hit(one.disruption) if link not in worst) for one in others]
        cells = [names or "None: the same roads or fewer" for names in fresh]
        roads = [
            Column("Roads it takes that the worst case does not", cells, is_text=True),
            Column("Links lost", [number(len(links_hit(other.disruption))) for other in others]),
        ]
    # Of the delay and not of the total, by which a harmless loss on a quiet network would look as bad as the worst.
    calm, delay = result.undisrupted_vehicle_hours or 0.0, delay_of(result) or 0.0
    shares = [
        max(other.vehicle_hours - calm, 0) / delay if delay > 0 and other.demand == result.demand else None
        for other in others
    ]
    if subject.job.by_road:
        size = Column("Vehicle-hours of delay", [number(delay_of(other)) for other in others])
    else:
        size = Column("Vehicle-hours", [number(other.vehicle_hours) for other in others])
    columns = [
        *roads,
        Column("Demand", [other.demand or "" if several else "" for other in others], is_text=True),
        *part_columns(others, [other.unserved_trips for other in others]),
        size,
        Column("Of the worst delay", [percent(share) for share in shares]),
    ]
    note = "Guarding against the worst case alone would leave these."
    return [Table("Other bad disruptions found", columns, note)] if others else []


def places_section(subject: Subject, when: str) -> Section:
    result = subject.result
    losers = [zone for zone in result.zones if zone.delay_vehicle_hours > 1e-6 or zone.unserved_trips]
    zones, cut_off = losers[:MOST_PLACES], result.cut_off[:MOST_PLACES]
    blocks: list[Block] = []
    if zones:
        delays = [zone.delay_vehicle_hours for zone in zones]
        minutes = [_minutes_lost(zone) for zone in zones]
        columns = [
            Column("Trips from", [subject.place_names[zone.id] for zone in zones], is_text=True),
            Column("Trips", [number(zone.trips) for zone in zones]),
            *part_columns(zones, [zone.unserved_trips for zone in zones]),
            Column("Minutes lost a trip made", [number(each) for each in minutes]),
            Column("Vehicle-hours lost", [number(delay) for delay in delays], bars=bar_shares(delays)),
        ]
        note = "Delay is counted where a trip starts. Another disruption, nearly as bad, may fall on other places."
        blocks.append(Table(f"The zones that lose most{when}", columns, note if searches(subject.job) else ""))
    if cut_off:
        unserved = [place.unserved_trips for place in cut_off]
        columns = [
            Column("Place", [subject.place_names[place.id] for place in cut_off], is_text=True),
            Column("Trips given up, in or out", [number(x or None) for x in unserved], bars=bar_shares(unserved)),
        ]
        title = "Places cut off" if lists_severed_places(result) else "Places with trips given up"
        blocks.append(Table(f"{title}{when}", columns, first_of(len(cut_off), len(result.cut_off), "places")))
    return Section("Who loses most", blocks)


def _minutes_lost(zone: ZoneResult) -> float | None:
    """The mean over the zone's trips that are made; None where that is not known, or none is made."""
    delay = zone.made_delay_vehicle_hours if zone.unserved_trips else zone.delay_vehicle_hours
    made = zone.trips - zone.unserved_trips
    return round(60 * delay / made, 1) if delay is not None and made > 1e-6 * zone.trips else None


def no_flows_note(subject: Subject) -> list[Block]:
    if subject.result.links or subject.atlas.is_blank:
        return subject.atlas.absence()
    return [Paragraph("The job ended before it worked out the flow on each link, so maps show no traffic.", "note")]


def worst_case_section(subject: Subject) -> Section:
    view = subject.view("The worst case found", f"{number(subject.result.vehicle_hours)} vehicle-hours")
    numbers = {middle_link(links): place for place, (_, links, _) in enumerate(losses(subject)[:MOST_ROWS], 1)}
    note = "Numbers refer to the list below, where there is room for them." if numbers else ""
    blocks = [
        *no_flows_note(subject),
        *subject.atlas.maps(replace(view, numbers=numbers), note=note),
        *losses_table(subject),
        *other_disruptions_table(subject),
    ]
    return Section("The worst case", blocks)
