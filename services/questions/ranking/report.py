"""The report of a ranking: each road lost alone, beside the worst case that one-at-a-time analysis misses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from services.documents import ResolvedJob
from services.documents.ranking import RankedLoss
from services.outputs.report.content import Block, Body, Entry, Exhibit, Notice, Paragraph, Section
from services.outputs.report.drawing.maps import View
from services.outputs.report.first_page import exhibit, without_node_ids
from services.outputs.report.grids import grid
from services.outputs.report.impacts import harm_section
from services.outputs.report.subject import Subject, links_of, numbered
from services.questions import harm
from services.questions.ranking import statements
from services.questions.ranking.lists import Row, does_harm, foremost, leading_list, lists_of
from services.questions.ranking.structures import unmatched_structures
from services.questions.worst_case.comparison import Case, comparison
from services.questions.worst_case.isolation import AS_DRAWN
from services.questions.worst_case.report import closing_sections, isolation_in_brief, worst_case_section
from services.questions.worst_case.statements import borne_from_outside, how_it_ran
from services.statements.tiles import is_worth_pricing
from services.statements.wording import ABSENT, capitalised, counted, number

MOST_RANKED = 25
# Each list's section of the report, and how many of its rows that shows.
_LISTS = {
    "ranking": ("Each road alone", MOST_RANKED),
    "delay": ("Delay: each road alone", MOST_RANKED),
    "isolation": ("Isolation: the only roads to somewhere", 15),
    "edge": ("The edge of the map", 10),
    "structures": ("Bridges and culverts", MOST_RANKED),
}


def body(subject: Subject) -> Body:
    job, result = subject.job, subject.result
    rows, figures = leading_list(job, result), []
    sections = [Section(title, _top(subject, name, most)) for name, (title, most) in _LISTS.items()]
    if statements.has_worst_case(job, result):
        cases = [Case("Worst case found", result, "worst")]
        if result.one_at_a_time:
            cases.append(Case("Top of the ranking, lost together", result.one_at_a_time, "partial"))
        figures = comparison(subject, cases)
        missed = Section("What the ranking misses", _missed(subject))
        sections += [missed, worst_case_section(subject), harm_section(subject)]
    own = Body(_exhibit(subject, rows), figures, [*sections, *closing_sections(subject)])
    if job.searches:
        own = replace(own, how_it_ran=how_it_ran(job, result))
    if job.network.has_population:
        own = replace(own, beside=isolation_in_brief(subject))
    for text in statements.busiest_beyond_the_map(job, result):
        own = replace(own, beside=[*own.beside, Notice("At the edge.", [without_node_ids(text)])])
    if not rows:
        return own
    if len(result.closures or result.contributions) > 1:
        own = replace(own, cautions=["Each road is ranked alone, and several lost together can cost far more."])
    if not job.demands and rows[0].worst.effect == "delay" and not rows[0].worst.daily_count:
        own = replace(own, cautions=["With no trips or counts, roads are ranked by detour, however few use them."])
    if rows[0].worst.people_cut_off:
        own = replace(own, cautions=[*own.cautions, AS_DRAWN])
    own = replace(own, cautions=[*own.cautions, *borne_from_outside(job, result), *unmatched_structures(job.network)])
    top = foremost(rows)
    values_time = is_worth_pricing(result, top.worst.delay_vehicle_hours)
    return replace(own, second_sentence=" ".join(_answer(subject, top)) or None, values_time=values_time)


def _answer(subject: Subject, top: Row) -> Iterator[str]:
    """What follows the headline: the figures of the roads that it names, and the top structure."""
    job, result, loss = subject.job, subject.result, top.worst
    names_two = any(not row.worst.reaches_edge for row in lists_of(result)["isolation"][:1])
    if is_worth_pricing(result, loss.delay_vehicle_hours):
        cause = _losing(top, "the first" if names_two and loss.effect == "delay" else "it")
        cause = f"{cause.removesuffix(',')}, by that estimate," if loss.estimated else cause
        yield harm.what_it_costs(job, cause, loss.delay_vehicle_hours, loss)
    elif loss.effect == "delay" and not job.demands and does_harm(job, loss):
        yield statements.its_detour(top)
    yield from statements.most_cut_off(result)
    yield from statements.top_structure(result)


def _losing(row: Row, called: str) -> str:
    """A section has the figures of its worst road, and closing all of it can cost much more."""
    if not (row.miles and row.worst.miles and row.worst.miles < row.miles):
        return f"Losing {called}"
    return f"Losing the worst part of {called}, {number(row.worst.miles)} of its {counted(row.miles, 'mile')},"


def _exhibit(subject: Subject, rows: Sequence[Row]) -> Exhibit:
    job, effect = subject.job, rows[0].worst.effect if rows else None
    unit = "road or places cut off, else the detour"
    if job.demands:
        unit = "vehicle-hours lost, by the worst part" if any(row.losses[1:] for row in rows) else "vehicle-hours lost"
    elif rows and rows[0].worst.people_cut_off:
        unit = "people cut off"
    elif effect == "delay":
        unit = "by count × detour" if rows[0].worst.daily_count else "by detour"
    entries = [(Entry(row.name, _figure(job, row.worst), _detail(job, row)), row.links) for row in rows]
    return exhibit(subject, "The most critical roads", unit, entries, View(""))


def _figure(job: ResolvedJob, loss: RankedLoss) -> str:
    if job.demands:
        return statements.delay_shown(loss)
    if loss.people_cut_off:
        return number(statements.amount_cut_off(loss)[0])
    if loss.effect != "delay" and (loss.miles_cut_off or loss.places_cut_off):
        return counted(*statements.amount_cut_off(loss))
    return ABSENT if loss.detour_minutes is None else f"+{loss.detour_minutes:,.1f} min"


def _detail(job: ResolvedJob, row: Row) -> str:
    loss, details = row.worst, []
    if loss.miles_cut_off and job.demands and loss.effect != "delay":
        details.append(f"cuts off {counted(loss.miles_cut_off, 'mile')} of road")
    if loss.reaches_edge:
        details.append("a way round probably lies outside the map")
    if loss.unserved_trips >= 0.5:
        details.append(f"{counted(round(loss.unserved_trips), 'trip')} given up")
    if loss.daily_count and not job.demands:
        details.append(f"{counted(loss.daily_count, 'vehicle')} a day")
    if loss.structures:
        details.append(counted(len(loss.structures), "structure") if loss.structures[1:] else loss.bridges)
    return capitalised("; ".join(details))


def _top(subject: Subject, name: str, most: int) -> list[Block]:
    table = subject.tables[name]
    if not (table.is_shown and len(top := table.first(most))):
        return []
    view = View(
        f"The {len(top)} most critical, each lost alone",
        "numbered by rank",
        picked=[link for links in links_of(top) for link in links],
        numbers=numbered(top, most),
    )
    # Bars would leave no room for a road's name beside its other columns.
    bars = None if subject.job.by_road else "delay_vehicle_hours"
    return [*(subject.atlas.maps(view) if name != "edge" else ()), *grid(table, most, bars)]


def _missed(subject: Subject) -> list[Block]:
    """The worst case's roads that stand too low in the list by delay to have been picked from it."""
    lists = lists_of(subject.result)
    name, rows = ("delay", lists["delay"]) if lists["delay"] else ("ranking", lists[None])
    taken = sum(loss.in_worst_case for loss in subject.result.ranking or ())
    missed = [at for at, row in enumerate(rows) if row.in_worst_case and at >= taken]
    size = counted(taken, "ranked road")
    if not missed:
        is_all_top = taken and taken == sum(loss.in_worst_case for row in rows for loss in row.losses)
        return [Paragraph(f"The worst case found takes {size}, all from the top of the ranking.")] if is_all_top else []
    text = (
        f"The worst case found takes {size}, and {number(len(missed))} of them would not make a list of the top "
        f"{number(taken)}. A road with a good detour costs little to lose alone, and a great deal when the "
        "detour goes too."
    )
    shown = missed[-MOST_RANKED:]
    note = f"The {len(shown)} that rank lowest." if len(shown) < len(missed) else ""
    table = replace(subject.tables[name].picking(shown), title="In the worst case, but lower in the ranking", note=note)
    return [Paragraph(text), *grid(table)]
