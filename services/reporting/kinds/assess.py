"""An assessment: the most harmful loss of lanes that was found."""

from dataclasses import replace

from services.reporting.certainty import worst_case_verdict
from services.reporting.content import Block, Notice, Paragraph, Report, Section, Tile, Tiles
from services.reporting.drawing.charts import Bar, BarChart
from services.reporting.sections import damage
from services.reporting.sections.model_check import check_section, check_summary
from services.reporting.subject import Subject, links_hit
from services.reporting.wording import at_most, compared, counted, listed, number, percent

STOPPED = Notice(
    "This job was stopped early", ["The search was cut short, so the true worst case may be much worse than this one."]
)


def assess_report(subject: Subject) -> Report:
    result, when = subject.result, " in the worst case"
    found, calm, ceiling = (
        result.vehicle_hours or 0.0,
        result.undisrupted_vehicle_hours,
        result.bounds.worst_case_at_most,
    )
    tiles = [
        Tile("Worst case found", number(found), "vehicle-hours"),
        Tile(
            "Proved ceiling", "none" if ceiling is None else at_most(ceiling), "vehicle-hours" * (ceiling is not None)
        ),
    ]
    bars = [Bar("Worst case found", found, "worst", ceiling)]
    if calm is not None:
        tiles.insert(0, Tile("No disruption", number(calm), "vehicle-hours"))
        tiles.insert(2, Tile("Delay it causes", number(found - calm), "vehicle-hours"))
        bars.append(Bar("No disruption", calm, "calm"))
    opening = [
        *[STOPPED] * subject.cancelled,
        Paragraph(_lead(subject, found), "lead"),
        Tiles(tiles),
        BarChart("Vehicle-hours in one peak hour", bars),
        worst_case_verdict(subject, found),
        *check_summary(subject),
        *damage.unserved_notice(subject, when),
    ]
    sections = [
        damage.worst_case_section(subject),
        damage.places_section(subject, when),
        Section("For comparison", _calm_map(subject)),
        check_section(subject),
    ]
    return Report("Worst-case assessment", _headline(subject, found), opening, sections)


def _headline(subject: Subject, found: float) -> str:
    result, calm = subject.result, subject.result.undisrupted_vehicle_hours
    if not subject.job.parameters.disruption_limit:
        return "With a limit of 0 lanes, nothing is disrupted"
    if not links_hit(result.disruption) or (calm is not None and found <= calm * (1 + 1e-9)):
        return f"No loss of up to {subject.limit} was found to slow traffic"
    lost = counted(sum(result.disruption.lanes_lost.values()), "lane")
    if not calm:
        return f"Losing {lost} could bring travel time to {number(found)} vehicle-hours"
    rise = f"by {percent(found / calm - 1)}" if found < 2 * calm else f"to {found / calm:,.1f} times its usual level"
    return f"Losing {lost} could raise travel time {rise}"


def _lead(subject: Subject, found: float) -> str:
    result, calm = subject.result, subject.result.undisrupted_vehicle_hours
    total = f"{number(found)} vehicle-hours{subject.of_demand(result.demand)}"
    if not (lost := damage.lost_links(subject)):
        return f"One peak hour's trips take {total}."
    return (
        f"The worst disruption found within the limit of {subject.limit} takes {damage.lanes_taken(result.disruption)}"
        f"{':' if len(lost) <= 3 else ', among them'} {listed([*dict.fromkeys(name for name, _, _ in lost)][:3])}. "
        f"One peak hour's trips then take {total}" + ("." if calm is None else f", {compared(found, calm)} without it.")
    )


def _calm_map(subject: Subject) -> list[Block]:
    calm = subject.result.states.get("undisrupted")
    if calm is None or not links_hit(subject.result.disruption):
        return []
    view = subject.view("No disruption", f"{number(subject.result.undisrupted_vehicle_hours)} vehicle-hours")
    return subject.atlas.maps(replace(view, volume_capacity=calm.volume_capacity, disrupted=(), cut_off=()))
