"""A design: what to build, what it costs, and the worst case with and without it."""

from dataclasses import replace

from services.documents.result import Investment
from services.reporting.certainty import Saving, plan_verdict, saving_of, worst_case_verdict
from services.reporting.content import Block, Column, Notice, Paragraph, Report, Section, Table, Tile, Tiles
from services.reporting.drawing.charts import Bar, BarChart
from services.reporting.sections import damage
from services.reporting.sections.model_check import check_section, check_summary
from services.reporting.sections.projects import investments, passed_over_table, project_table
from services.reporting.sections.worth import worth_section, worth_summary
from services.reporting.subject import Subject, links_hit
from services.reporting.wording import (
    at_most,
    counted,
    listed,
    money,
    number,
    percent,
    percent_at_least,
    share_saved,
)

TOPIC = "Investment plan"
STOPPED = Notice(
    "This job was stopped early",
    [
        "Its plan was not fully tested. The true worst case may be much higher than the one found, and the saving "
        "much lower. Only what stands under “Proved” can be relied on; run the job to its end before quoting the rest."
    ],
)


def design_report(subject: Subject) -> Report:
    found, chosen = subject.result.vehicle_hours or 0.0, investments(subject)
    if not chosen:
        return _nothing_built(subject, found)
    saving, when = saving_of(subject), " in the worst case with the plan"
    opening = [
        *[STOPPED] * subject.cancelled,
        Paragraph(f"{_what_to_build(subject, chosen)} {_what_it_does(subject, found)}", "lead"),
        _tiles(subject, found, saving),
        _bars(subject, found),
        plan_verdict(subject, found),
        *worth_summary(subject, saving),
        *check_summary(subject),
        *damage.unserved_notice(subject, when),
    ]
    sections = [
        Section("The plan", [*_plan_map(subject, chosen), project_table(subject, chosen), *passed_over_table(subject)]),
        _worst_case_section(subject),
        damage.places_section(subject, when),
        worth_section(subject, saving),
        check_section(subject),
    ]
    return Report(TOPIC, _headline(subject, saving), opening, sections)


def _headline(subject: Subject, saving: Saving | None) -> str:
    cost = subject.result.plan_cost
    plan = f"plan costing {money(cost)}" if cost else "plan that costs nothing"
    if subject.cancelled or saving is None:
        return f"A provisional {plan}, from a job that was stopped early"
    if not saving.is_found:
        return f"A {plan} was not found to improve the worst case"
    if (subject.result.flow_gap or 0.0) > saving.share:
        return f"A provisional {plan}, from flows too rough to tell what it saves"
    return f"A {plan} takes {percent(saving.share)} off travel time in the worst case found"


def _what_to_build(subject: Subject, chosen: list[Investment]) -> str:
    widened = {link for item in chosen if item.lanes_added for link in item.links}
    hardened = {link for item in chosen if item.hardened for link in item.links}
    miles = counted(subject.result.lane_miles_added, "lane-mile")
    works = [f"widen {counted(len(widened), 'link')}" + f" ({miles})" * bool(subject.result.lane_miles_added)]
    works = works * bool(widened) + [f"harden {counted(len(hardened), 'link')}"] * bool(hardened)
    if subject.job.projects is not None:
        return f"Fund {listed([item.name for item in chosen], 3)}. That would {listed(works)}."
    leaders = listed([*dict.fromkeys(item.name for item in chosen)][:3])
    return f"{listed(works).capitalize()}{':' if len(chosen) <= 3 else ', among them'} {leaders}."


def _what_it_does(subject: Subject, found: float) -> str:
    result, before = subject.result, subject.result.no_expansion
    text = (
        f"If up to {subject.limit} are lost in the most harmful way found, one peak hour's trips then take "
        f"{number(found)} vehicle-hours{subject.of_demand(result.demand)}"
    )
    if before is None:
        return f"{text}."
    other = "" if before.demand == result.demand else subject.of_demand(before.demand)
    return f"{text}, against {number(before.vehicle_hours)}{other} without the plan."


def _tiles(subject: Subject, found: float, saving: Saving | None) -> Tiles:
    budget = f"of a budget of {money(subject.job.parameters.budget, short=True)}"
    tiles = [Tile("Cost", money(subject.result.plan_cost, short=True), budget)]
    if saving:
        tiles.append(Tile("Worst case without it", number(saving.before.found), "vehicle-hours, found"))
    tiles.append(Tile("Worst case with it", number(found), "vehicle-hours, found"))
    if saving:
        least = saving.least_share
        proof = "none proved" if least is None else f"at least {percent_at_least(least)} proved"
        tiles.append(Tile("Saving found", percent(saving.share), proof))
    return Tiles(tiles)


def _bars(subject: Subject, found: float) -> BarChart:
    result, before = subject.result, subject.result.no_expansion
    bars = [Bar("Worst case, with the plan", found, "planned", result.bounds.worst_case_at_most)]
    if before:
        bars.insert(
            0, Bar("Worst case, without the plan", before.vehicle_hours, "worst", before.bounds.worst_case_at_most)
        )
        bars.append(Bar("No disruption, without the plan", before.undisrupted_vehicle_hours, "calm"))
    if result.undisrupted_vehicle_hours is not None:
        bars.append(Bar("No disruption, with the plan", result.undisrupted_vehicle_hours, "calm"))
    return BarChart("Vehicle-hours in one peak hour", bars)


def _plan_map(subject: Subject, chosen: list[Investment]) -> list[Block]:
    calm = subject.result.states.get("undisrupted")
    view = replace(
        subject.view("Where to build", "with traffic when nothing is disrupted" if calm else ""),
        volume_capacity=calm.volume_capacity if calm else (),
        disrupted=(),
        picked=[link for item in chosen for link in item.links],
        cut_off=(),
        numbers={item.links[0]: place for place, item in enumerate(chosen[:60], 1)},
    )
    note = "Numbers refer to the list below, where there is room for them."
    if subject.job.plan:
        note += " What was already built is marked too."
    return [*damage.no_flows_note(subject), *subject.atlas.maps(view, note=note)]


def _worst_case_section(subject: Subject) -> Section:
    result, before = subject.result, subject.result.no_expansion
    views = [subject.view("With the plan", f"{number(result.vehicle_hours)} vehicle-hours")]
    text = f"Against the plan, the worst disruption found takes {damage.lanes_taken(result.disruption)}."
    if before:
        views.insert(0, subject.view_without_plan("Without the plan", f"{number(before.vehicle_hours)} vehicle-hours"))
        text = f"Each network faces its own worst case, since a plan moves the weak spots. {text}"
        if hit := links_hit(before.disruption):
            text += f" Without the plan it takes {damage.lanes_taken(before.disruption)}: {subject.roads(hit)}."
        if before.unserved_trips:
            text += f" That leaves {counted(before.unserved_trips, 'trip')} unserved."
    if not any(view.disrupted for view in views):
        text = "No disruption was found that takes any lanes, with the plan or without it."
    blocks = [
        Paragraph(text),
        *subject.atlas.maps(*views),
        *_measures(subject),
        *damage.lost_lanes_table(subject, "Lanes lost in the worst case with the plan"),
        *damage.other_disruptions_table(subject),
    ]
    return Section("The worst case, with and without the plan", blocks)


def _measures(subject: Subject) -> list[Block]:
    result, before = subject.result, subject.result.no_expansion
    if before is None or result.vehicle_hours_by_swap is None:
        return []
    pairs = [(before.vehicle_hours, result.vehicle_hours), (before.vehicle_hours_by_swap, result.vehicle_hours_by_swap)]
    ceilings = [at_most(before.bounds.worst_case_at_most), at_most(result.bounds.worst_case_at_most)]
    columns = [
        Column("Vehicle-hours", ["Without the plan", "With the plan", "Saving found"], is_text=True),
        *(
            Column(title, [number(without), number(built), percent(share_saved(without, built))])
            for title, (without, built) in zip(("Strong search", "Swap search"), pairs, strict=True)
        ),
        Column("Proved ceiling", [*ceilings, ""]),
    ]
    note = (
        "This report uses the strong search. Swap is the quicker search of Rahdar and others (2022), and is given only "
        "for comparison with their figures: it misses bad disruptions, and can flatter a plan."
    )
    return [Table("The worst case by two searches", columns, note)]


def _nothing_built(subject: Subject, found: float) -> Report:
    result, budget = subject.result, subject.job.parameters.budget
    if subject.cancelled:
        headline = "The job was stopped before it found a plan"
    elif not budget:
        headline = "With no budget, nothing is built"
    else:
        headline = f"No plan within {money(budget)} was found to improve the worst case"
    lead = (
        f"The network stays as it is. If up to {subject.limit} are lost in the most harmful way found, one peak hour's "
        f"trips take {number(found)} vehicle-hours{subject.of_demand(result.demand)}. Nothing is spent and nothing is "
        "saved, so there is no benefit-cost ratio."
    )
    bars = [Bar("Worst case found", found, "worst", result.bounds.worst_case_at_most)]
    if result.undisrupted_vehicle_hours is not None:
        bars.append(Bar("No disruption", result.undisrupted_vehicle_hours, "calm"))
    opening = [
        *[STOPPED] * subject.cancelled,
        Paragraph(lead, "lead"),
        BarChart("Vehicle-hours in one peak hour", bars),
        worst_case_verdict(subject, found),
        *check_summary(subject),
        *damage.unserved_notice(subject, " in the worst case"),
    ]
    sections = [
        damage.worst_case_section(subject),
        damage.places_section(subject, " in the worst case"),
        Section("Projects", passed_over_table(subject)),
        check_section(subject),
    ]
    return Report(TOPIC, headline, opening, sections)
