"""A ranking: the loss of each road alone, beside the worst case that one-at-a-time analysis misses."""

from collections.abc import Callable
from dataclasses import replace

from services.documents.result import RankedLoss
from services.reporting.content import (
    Block,
    Body,
    Column,
    Entry,
    Exhibit,
    Paragraph,
    Section,
    Table,
    Tile,
    bar_shares,
    first_of,
)
from services.reporting.drawing.maps import View
from services.reporting.sections import damage
from services.reporting.sections.board import and_more, exhibit, worth_tiles
from services.reporting.sections.delay import Case, comparison, part_columns
from services.reporting.sections.model_check import check_section
from services.reporting.subject import Subject, middle_link
from services.statements.terms import links_hit
from services.statements.wording import ABSENT, capitalised, counted, listed, number

MOST_RANKED = 25
MOST_FURTHER_DOWN = 10

Row = tuple[int, RankedLoss]


def rank_body(subject: Subject) -> Body:
    result = subject.result
    rows = list(enumerate(result.ranking or (), 1))
    sections = [Section("Each road alone", [*_ranking_blocks(subject, rows), *_further_down(subject, rows)])]
    if not subject.job.demands or result.vehicle_hours is None or not links_hit(result.disruption):
        return Body(_exhibit(subject), [], [*sections, check_section(subject)])
    cases = [Case("Worst case found", result, "worst")]
    if result.one_at_a_time:
        cases.append(Case("Top of the ranking, lost together", result.one_at_a_time, "partial"))
    sections += [
        Section("What one at a time misses", _missed(subject, rows)),
        damage.worst_case_section(subject),
        damage.places_section(subject, " in the worst case"),
        check_section(subject),
    ]
    return Body(_exhibit(subject), comparison(subject, cases), sections)


def _exhibit(subject: Subject) -> Exhibit:
    job, ranking = subject.job, subject.result.ranking or []

    def entry(run: list[Row]) -> Entry:
        (place, loss), *adjoining = run
        harm = [f"cuts off {counted(loss.miles_cut_off, 'mile')} of road"] if loss.miles_cut_off and job.demands else []
        harm += [f"{counted(round(loss.unserved_trips), 'trip')} given up"] * (loss.unserved_trips >= 0.5)
        harm += [loss.bridges] * bool(loss.structures)
        if ranks := [str(rank) for rank, _ in adjoining]:
            harm.append(f"numbers {listed(ranks, 4)} adjoin it" if ranks[1:] else f"number {ranks[0]} adjoins it")
        delay = "about " * loss.estimated + number(loss.delay_vehicle_hours)
        return Entry(loss.name, delay if job.demands else _severance(loss), capitalised("; ".join(harm)), place)

    runs = _runs(subject, list(enumerate(ranking[:MOST_RANKED], 1)))
    tiles = [Tile("Roads ranked", number(len(ranking)), "each lost alone")]
    if job.demands and ranking:
        tiles += [Tile("Lost with the first", entry(runs[0]).figure, "vehicle-hours"), *worth_tiles(subject)]
    elif ranking:
        tiles.append(Tile("That cut off others", number(sum(bool(one.miles_cut_off) for one in ranking)), "roads"))
    unit = "vehicle-hours lost" if job.demands else "road or places cut off, else the detour"
    rows = [(entry(run), [link for _, loss in run for link in loss.links]) for run in runs]
    shown = exhibit(subject, tiles, "The most critical roads", unit, rows, View(""))
    return replace(shown, rest=and_more(len(ranking) - sum(map(len, runs[: len(shown.entries)]))))


def _runs(subject: Subject, rows: list[Row]) -> list[list[Row]]:
    """The rows, with adjoining stretches of one street together: the only way into a place would fill a short list."""
    runs: list[tuple[set[tuple[str, str]], list[Row]]] = []
    for row in rows:
        links = [subject.links[link] for link in row[1].links if subject.job.by_road]
        ends = {(link.name, node) for link in links if link.name for node in (link.from_node, link.to_node)}
        joined = [run for run in runs if run[0] & ends]
        runs = [run for run in runs if not run[0] & ends]
        runs.append((ends.union(*(own for own, _ in joined)), [row, *(one for _, run in joined for one in run)]))
    return sorted(sorted(run) for _, run in runs)


def _severance(loss: RankedLoss) -> str:
    if loss.miles_cut_off:
        return counted(round(loss.miles_cut_off, 2), "mile")
    if loss.places_cut_off:
        return counted(loss.places_cut_off, "place")
    return ABSENT if loss.detour_minutes is None else f"+{_detour(loss)} min"


def _loss_columns(subject: Subject, rows: list[Row]) -> list[Column]:
    losses, several = [loss for _, loss in rows], len(subject.job.demands) > 1
    columns = [
        Column("Rank", [number(place) for place, _ in rows]),
        Column("Road", [loss.name for loss in losses], is_text=True),
        Column("Bridges, and their condition", [loss.bridges for loss in losses], is_text=True),
        Column("Demand", [loss.demand or "" if several else "" for loss in losses], is_text=True),
    ]
    if subject.job.by_road:
        columns += [
            Column("Miles", [number(None if subject.job.demands else loss.miles) for loss in losses]),
            Column("Detour, minutes", [_detour(loss) for loss in losses]),
            Column("Miles cut off", [number(loss.miles_cut_off or None) for loss in losses]),
            Column("Places cut off", [number(loss.places_cut_off or None) for loss in losses]),
        ]
    else:
        columns += [
            Column("Link", [listed(loss.links, 3) for loss in losses], is_text=True),
            Column("Lanes lost", [number(loss.lanes_lost) for loss in losses]),
        ]
    if not subject.job.demands:
        return columns
    delays = [loss.delay_vehicle_hours for loss in losses]
    cells = ["est. " * loss.estimated + number(loss.delay_vehicle_hours) for loss in losses]
    parts = part_columns(losses, [loss.unserved_trips for loss in losses])
    # Bars would leave no room for a road's name beside the other columns.
    bars = () if subject.job.by_road else bar_shares(delays)
    return [*columns, *parts, Column("Vehicle-hours added", cells, bars=bars)]


def _detour(loss: RankedLoss) -> str:
    if loss.detour_minutes is None:
        return ABSENT if loss.miles is None else "no route"
    return f"{loss.detour_minutes:,.1f}"


def _estimates_note(rows: list[Row]) -> str:
    return "In a row marked “est.”, the delays and trips are estimates. " * any(loss.estimated for _, loss in rows)


def _ranking_blocks(subject: Subject, rows: list[Row]) -> list[Block]:
    if not (top := rows[:MOST_RANKED]):
        return []
    view = View(
        f"The {len(top)} most critical, each lost alone",
        "numbered by rank",
        picked=[link for _, loss in top for link in loss.links],
        numbers={middle_link(loss.links): place for place, loss in top},
    )
    columns = [*_loss_columns(subject, top), Column("In the worst case", ["yes" * one.in_worst_case for _, one in top])]
    note = first_of(len(top), len(rows), "in the ranking", "CSV") + _estimates_note(top) * bool(subject.job.demands)
    if subject.job.by_road:
        note += "A detour is the extra free-flow time of the way round. "
    if any(loss.delay_vehicle_hours < -0.5 and not loss.estimated for _, loss in rows) and subject.model == "bpr-user":
        note += "Some losses speed traffic up, as can happen when drivers choose their own routes (Braess's paradox)."
    return [*subject.atlas.maps(view), Table("The ranking", columns, note)]


def _further_down(subject: Subject, rows: list[Row]) -> list[Block]:
    """What the top of the list hides: roads that are the only way in, or else the busy ones that these outrank."""
    sizes: dict[str, Callable[[RankedLoss], float | None]] = {"have the longest detours": lambda x: x.detour_minutes}
    if subject.job.demands:
        sizes = {"cut off the most": lambda loss: loss.miles_cut_off}
        if subject.job.by_road and any(loss.unserved_trips for _, loss in rows[:MOST_RANKED]):
            sizes = {"most delay the trips that are made": lambda loss: loss.made_delay_vehicle_hours, **sizes}
    blocks: list[Block] = []
    for title, size in sizes.items():
        sized = sorted(((-(size(loss) or 0.0), place, loss) for place, loss in rows[MOST_RANKED:]))
        if shown := [(place, loss) for less, place, loss in sized[:MOST_FURTHER_DOWN] if less < 0]:
            note = _estimates_note(shown) * bool(subject.job.demands)
            blocks.append(Table(f"Further down, the roads that {title}", _loss_columns(subject, shown), note))
    return blocks


def _missed(subject: Subject, rows: list[Row]) -> list[Block]:
    members = [(place, loss) for place, loss in rows if loss.in_worst_case]
    missed = [(place, loss) for place, loss in members if place > len(members)]
    if not members:
        return []
    size = counted(len(members), "ranked road")
    if not missed:
        return [Paragraph(f"The worst case found takes {size}, all from the top of the ranking.")]
    text = (
        f"The worst case found takes {size}, and {number(len(missed))} of them would not make a list of the top "
        f"{number(len(members))}. A road with a good detour costs little to lose alone, and a great deal when the "
        "detour goes too."
    )
    shown = missed[-MOST_RANKED:]
    note = _estimates_note(shown) + f"The {len(shown)} that rank lowest." * (len(shown) < len(missed))
    return [Paragraph(text), Table("In the worst case, but lower in the ranking", _loss_columns(subject, shown), note)]
