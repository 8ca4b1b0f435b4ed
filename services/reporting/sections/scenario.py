"""A job's scenario against the dry network."""

from dataclasses import replace

from services.reporting.content import Section, Tile, Tiles
from services.reporting.sections import damage
from services.reporting.subject import Subject
from services.statements.wording import number


def scenario_section(subject: Subject) -> Section:
    job, result, title = subject.job, subject.result, "The scenario against the dry network"
    if not (job.scenario and job.demands and (effect := result.scenario_effect)):
        return Section(title, [])
    tiles = [
        Tile(
            "Added delay", number(effect.delay_vehicle_hours), f"vehicle-hours, on {number(effect.dry_vehicle_hours)}"
        ),
        Tile("Added miles", number(effect.added_vehicle_miles), "vehicle-miles"),
        Tile("More trips given up", number(effect.unserved_trips), "than when dry"),
        Tile("Places cut off", number(len(effect.cut_off))),
    ]
    maps = []
    if result.dry_state and result.kind == "assign":
        wet = subject.view(job.scenario.name, f"{number(effect.vehicle_hours)} vehicle-hours")
        dry = replace(
            wet, title="Dry", caption=f"{number(effect.dry_vehicle_hours)} vehicle-hours", already_lost=(), cut_off=()
        )
        maps = subject.atlas.maps(replace(dry, volume_capacity=result.dry_state.volume_capacity), wet)
    # An assignment's own section lists the places that are cut off.
    own = {"zones": effect.zones, "cut_off": [] if result.kind == "assign" else effect.cut_off}
    places = damage.places_section(replace(subject, result=result.model_copy(update=own)), " in the scenario alone")
    return Section(title, [Tiles(tiles), *maps, *places.blocks])
