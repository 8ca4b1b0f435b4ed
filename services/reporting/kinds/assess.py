"""An assessment: the most harmful disruption that was found."""

from dataclasses import replace

from services.reporting.content import Block, Body, Section, Tile, Tiles
from services.reporting.sections import damage
from services.reporting.sections.delay import Case, comparison, delay_tiles
from services.reporting.sections.model_check import check_section
from services.reporting.subject import Subject
from services.statements.terms import links_hit
from services.statements.wording import at_most, number


def assess_body(subject: Subject) -> Body:
    result = subject.result
    calm, upper_bound = result.undisrupted_vehicle_hours, result.bounds.worst_case_at_most
    tiles = [] if calm is None else [Tile("No disruption", number(calm), "vehicle-hours")]
    tiles += [Tile("Worst case found", number(result.vehicle_hours), "vehicle-hours"), *delay_tiles(result)]
    if upper_bound is not None:
        tiles.append(Tile("Proved ceiling", at_most(upper_bound), "vehicle-hours"))
    sections = [
        damage.worst_case_section(subject),
        damage.places_section(subject, " in the worst case"),
        Section("For comparison", _calm_map(subject)),
        check_section(subject),
    ]
    return Body([Tiles(tiles), *comparison(subject, [Case("Worst case found", result, "worst")])], sections)


def _calm_map(subject: Subject) -> list[Block]:
    calm = subject.result.states.get("undisrupted")
    if calm is None or not links_hit(subject.result.disruption):
        return []
    view = subject.view("No disruption", f"{number(subject.result.undisrupted_vehicle_hours)} vehicle-hours")
    return subject.atlas.maps(replace(view, volume_capacity=calm.volume_capacity, disrupted=(), cut_off=()))
