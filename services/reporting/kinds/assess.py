"""An assessment: the most harmful disruption that was found."""

from dataclasses import replace

from services.reporting.content import Block, Body, Entry, Exhibit, Section, Tile
from services.reporting.sections import damage
from services.reporting.sections.board import exhibit, worth_tiles
from services.reporting.sections.delay import Case, comparison, delay_tiles
from services.reporting.sections.model_check import check_section
from services.reporting.subject import Subject
from services.statements.terms import links_hit
from services.statements.wording import number


def assess_body(subject: Subject) -> Body:
    result = subject.result
    sections = [
        damage.worst_case_section(subject),
        damage.places_section(subject, " in the worst case"),
        Section("For comparison", _calm_map(subject)),
        check_section(subject),
    ]
    return Body(_exhibit(subject), comparison(subject, [Case("Worst case found", result, "worst")]), sections)


def _exhibit(subject: Subject) -> Exhibit:
    result = subject.result
    calm = result.undisrupted_vehicle_hours
    unit_of_calm = "vehicle-hours" + ", with the scenario" * bool(subject.job.scenario)
    tiles = [] if calm is None else [Tile("Travel time before it", number(calm), unit_of_calm)]
    tiles += delay_tiles(result) or [Tile("Worst case found", number(result.vehicle_hours), "vehicle-hours")]
    rows = [(Entry(name, number(harm)), links) for name, links, harm in damage.losses(subject)]
    title = "The roads that close" if result.closures else "The roads that lose lanes"
    unit = "vehicle-hours saved if it alone is spared"
    return exhibit(subject, [*tiles, *worth_tiles(subject)], title, unit, rows, subject.view(""))


def _calm_map(subject: Subject) -> list[Block]:
    calm = subject.loads("undisrupted")
    if not calm or not links_hit(subject.result.disruption):
        return []
    view = subject.view("No disruption", f"{number(subject.result.undisrupted_vehicle_hours)} vehicle-hours")
    return subject.atlas.maps(replace(view, volume_capacity=calm, disrupted=(), cut_off=()))
