"""A delay in figures, with that of the trips that are made kept apart from the trips that are given up."""

from collections.abc import Sequence
from typing import NamedTuple

from services.documents import Result
from services.documents.result import DelayParts, OtherDisruption, WorstCase
from services.reporting.content import Block, Column, Table, Tile
from services.reporting.drawing.charts import Bar, BarChart
from services.reporting.subject import Subject
from services.statements.saving import compares_delays, delay_of
from services.statements.wording import ABSENT, number


class Case(NamedTuple):
    """A disruption's figures, with its name and its bar's tone."""

    name: str
    figures: Result | WorstCase | OtherDisruption
    tone: str


def delay_tiles(result: Result) -> list[Tile]:
    if result.unserved_trips and result.made_delay_vehicle_hours is not None:
        counts_as = f"adding {number(result.given_up_delay_vehicle_hours)} hours"
        made = result.made_delay_vehicle_hours
        return [
            Tile("Delay to trips made", number(made), "vehicle-hours" + ", as the roads are emptier" * (made < 0)),
            Tile("Trips given up", number(result.unserved_trips), counts_as),
        ]
    delay = delay_of(result)
    tiles = [Tile("Delay it causes", number(delay), "vehicle-hours")] * bool(delay)
    return tiles + [Tile("Trips given up", number(result.unserved_trips), "in one hour")] * bool(result.unserved_trips)


def part_columns(rows: Sequence[DelayParts], given_up: Sequence[float | None]) -> list[Column]:
    """Each row's delay to the trips that are made, and its trips given up. There are none if no row gives any up."""
    if not any(given_up):
        return []
    return [
        Column("Delay to trips made", [number(row.made_delay_vehicle_hours) for row in rows]),
        Column("Trips given up", [number(trips) if trips else ABSENT for trips in given_up]),
    ]


def comparison(subject: Subject, cases: Sequence[Case], calm: Sequence[Bar] = ()) -> list[Block]:
    """Bars of travel time beside `calm`; or, where a few roads barely move a region's total, bars of delay."""
    figures = [case.figures for case in cases]
    delays = [delay_of(one) for one in figures]
    blocks: list[Block] = []
    if not compares_delays(subject.job, subject.result) or None in delays:
        bars = [Bar(name, one.vehicle_hours or 0.0, tone, _upper_bound(one)) for name, one, tone in cases]
        if not calm and (undisrupted := subject.result.undisrupted_vehicle_hours) is not None:
            calm = [Bar("No disruption", undisrupted, "calm")]
        blocks.append(BarChart("Vehicle-hours in one peak hour", [*bars, *calm]))
    elif len(cases) > 1:
        bars = [Bar(case.name, max(delay or 0.0, 0), case.tone) for case, delay in zip(cases, delays, strict=True)]
        blocks.append(BarChart("Vehicle-hours of delay in one peak hour", bars))
    is_parted = len(cases) > 1 and subject.result.made_delay_vehicle_hours is not None
    if is_parted and (parts := part_columns(figures, [one.unserved_trips for one in figures])):
        names = Column("Disruption", [case.name for case in cases], is_text=True)
        added = Column("Which add", [number(one.given_up_delay_vehicle_hours or None) for one in figures])
        blocks.append(Table("Trips made and trips given up", [names, *parts, added], "Delay is in vehicle-hours."))
    return blocks


def _upper_bound(figures: Result | WorstCase | OtherDisruption) -> float | None:
    return None if isinstance(figures, OtherDisruption) else figures.bounds.worst_case_at_most
