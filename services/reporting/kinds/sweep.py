"""A sweep: how the worst case grows with the lanes lost, and what each further dollar buys."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from statistics import fmean

from services.documents import Plan
from services.documents.parameters import DESIGN_METHODS
from services.documents.result import SweepCell
from services.reporting.content import Block, Body, Column, Entry, Exhibit, Notice, Section, Table, Tile, bar_shares
from services.reporting.drawing.maps import View
from services.reporting.sections.board import exhibit, pay_tiles
from services.reporting.sections.curves import budget_section, limit_section, saving_text
from services.reporting.sections.delay import part_columns
from services.reporting.subject import METHOD_NAMES, Subject, middle_link
from services.statements.saving import delay_of
from services.statements.sweeps import finished_cells, leading_cell, savings_found
from services.statements.terms import cell_limit, cell_threat, closes_roads, links_hit, links_widened
from services.statements.wording import ABSENT, at_least, at_most, counted, exact, money, number, percent, roads_listed

MOST_RECURRING = 15


def sweep_body(subject: Subject) -> Body:
    cells, finished = subject.result.cells or [], finished_cells(subject.result)
    sections = [
        budget_section(finished, subject.job.by_road),
        limit_section(finished, subject.job.by_road),
        Section("The roads that keep coming up", _recurring(subject, finished)),
        Section("Every run", [_every_run(subject, cells), *_delays(subject, finished)]),
    ]
    averages = [] if subject.job.by_road else _averages(finished)
    return Body(sweep_exhibit(subject), [*_gaps(cells, len(finished)), *averages], sections)


def _gaps(cells: list[SweepCell], finished: int) -> list[Block]:
    if finished == len(cells):
        return []
    line = "They are left out of the charts and averages. The table of every run says what became of each."
    return [Notice(f"{len(cells) - finished:,} of {counted(len(cells), 'run')} did not finish", [line])]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _averages(cells: list[SweepCell]) -> list[Block]:
    by_method = {method: own for method in DESIGN_METHODS if (own := [one for one in cells if one.method == method])}
    groups = by_method.values()
    columns = [
        Column("Planning method", [METHOD_NAMES[method] for method in by_method], is_text=True),
        Column("Runs", [number(len(own)) for own in groups]),
        Column("Lane-miles added", [number(_mean(cell.lane_miles_added for cell in own)) for own in groups]),
        Column("Saving found", [percent(_mean(cell.saving for cell in own)) for own in groups]),
        Column("As swap sees it", [percent(_mean(cell.saving_by_swap for cell in own)) for own in groups]),
    ]
    note = "Swap is a weaker search, which can flatter a plan. Judge plans by the saving found."
    note *= any(cell.saving_by_swap is not None for cell in cells)
    return [Table("On average over the runs", columns, note)] if by_method else []


def sweep_exhibit(subject: Subject) -> Exhibit:
    cells = finished_cells(subject.result)
    title, what, runs = _roads_by_run(subject, cells)
    top = Counter(road for run in runs for road in run).most_common()
    tiles = _saving_tiles(subject, cells)
    if not tiles:
        tiles.append(Tile("Options compared", number(len(cells))))
        if spent := [cell.plan_cost or 0.0 for cell in cells if cell.budget is not None]:
            tiles.append(Tile("Dearest plan", money(max(spent), short=True)))
    rows = [(Entry(name, number(count)), links) for (name, links), count in top]
    return exhibit(subject, tiles, title, f"{what.lower()}, of {len(runs):,}", rows, _marked(subject, cells))


def _saving_tiles(subject: Subject, cells: list[SweepCell]) -> list[Tile]:
    """What the least, the middle and the most money buy at the headline's limit, and whether its plan pays."""
    if not cells or (leader := leading_cell(cells)).saving is None:
        return []
    rivals = [cell for cell in cells if cell.saving is not None and cell_limit(cell) == cell_limit(leader)]
    best = {cell.budget: cell for cell in sorted(rivals, key=lambda cell: cell.saving or 0.0) if cell.budget}
    budgets = sorted(best)
    shown = dict.fromkeys(budgets[at] for at in (0, len(budgets) // 2, -1) if budgets)
    tiles = [
        Tile(
            f"Saved with {money(budget, short=True)}",
            " or ".join(map(number, savings_found(best[budget]))),
            "vehicle-hours, as found",
        )
        for budget in shown
    ]
    return [*tiles, *pay_tiles(subject, leader.economics, f"Does {money(leader.plan_cost or 0.0, short=True)} pay?")]


def _marked(subject: Subject, cells: list[SweepCell], links: Collection[str] | None = None) -> View:
    """What any plan builds or, without plans, what any worst case takes; only among `links`, if they are given."""

    def among(each: Iterable[Iterable[str]]) -> list[str]:
        return sorted({link for own in each for link in own if links is None or link in links})

    if not (plans := _additions(subject, cells)):
        return View("", disrupted=among(links_hit(cell.disruption) for cell in cells))
    return View("", expanded=among(map(links_widened, plans)), hardened=among(plan.hardened for plan in plans))


def _roads_by_run(subject: Subject, cells: list[SweepCell]) -> tuple[str, str, list[list[tuple[str, tuple[str, ...]]]]]:
    """Roads that most plans choose are safe bets; without plans, those that most worst cases take are the weak ones."""
    if plans := _additions(subject, cells):
        title, what = "The roads that plans choose most often", "Plans"
        runs = [
            [(one.name, tuple(one.links)) for one in subject.job.projects or () if one.name in plan.projects]
            or _named(subject, [*links_widened(plan), *plan.hardened])
            for plan in plans
        ]
    else:
        title, what = "The roads that worst cases take most often", "Worst cases"
        runs = [
            [(road.name, tuple(road.links)) for road in cell.closed_roads]
            or _named(subject, links_hit(cell.disruption))
            for cell in cells
        ]
    return title, what, runs


def _recurring(subject: Subject, cells: list[SweepCell]) -> list[Block]:
    title, what, runs = _roads_by_run(subject, cells)
    top = Counter(road for run in runs for road in run).most_common(MOST_RECURRING)
    if len(runs) < 2 or not top:
        return []
    roads, counts = [road for road, _ in top], [count for _, count in top]
    columns = [
        Column("No.", [str(place) for place in range(1, len(top) + 1)]),
        Column("Road", [name for name, _ in roads], is_text=True),
        Column("Link", ["" if subject.job.by_road else links[0] for _, links in roads], is_text=True),
        Column(f"{what}, of {len(runs):,}", [number(count) for count in counts], bars=bar_shares(counts)),
    ]
    numbers = {middle_link(links): place for place, (_, links) in enumerate(roads, 1)}
    picked = [link for _, links in roads for link in links]
    view = replace(
        _marked(subject, cells, {*picked}),
        title=title,
        caption="numbered as in the list",
        picked=picked,
        numbers=numbers,
    )
    return [*subject.atlas.absence(), *subject.atlas.maps(view), Table("How often", columns)]


def _additions(subject: Subject, cells: list[SweepCell]) -> list[Plan]:
    """Each run's plan, without what the job's own plan had built already."""
    given = subject.job.plan or Plan()
    return [
        Plan(
            lanes_added={
                link: more
                for link, lanes in plan.lanes_added.items()
                if (more := lanes - given.lanes_added.get(link, 0)) > 0
            },
            hardened=[link for link in plan.hardened if link not in given.hardened],
            projects=[name for name in plan.projects if name not in given.projects],
        )
        for cell in cells
        if (plan := cell.plan) and cell.budget is not None
    ]


def _named(subject: Subject, links: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """Each link with its name or, for a job that works on roads, the corridors that hold them."""
    corridors = subject.corridor_of if subject.job.by_road and links else {}
    return [*dict.fromkeys(corridors.get(link, (subject.names[link], (link,))) for link in links)]


def _delays(subject: Subject, cells: list[SweepCell]) -> list[Block]:
    parts = part_columns(cells, [cell.unserved_trips for cell in cells])
    if not parts and not subject.job.by_road:
        return []
    columns = [
        Column("Up to", [cell_threat(cell) for cell in cells], is_text=True),
        Column("Budget", [ABSENT if cell.budget is None else money(cell.budget, short=True) for cell in cells]),
        Column("Closed", [roads_listed([road.name for road in cell.closed_roads]) for cell in cells], is_text=True),
        *parts,
        Column("Delay", [number(delay_of(cell)) for cell in cells]),
    ]
    return [Table("Delay in each worst case found", columns)]


def _every_run(subject: Subject, cells: list[SweepCell]) -> Table:
    def column(title: str, text: Callable[[SweepCell], str], is_text: bool = False) -> Column:
        return Column(title, [text(cell) for cell in cells], is_text)

    def fate(cell: SweepCell) -> str:
        if cell.error or cell.vehicle_hours is None:
            return cell.error or "Not run"
        return {"cancelled": "Stopped early", "proved": "Proved"}.get(cell.stopped_because or "", "")

    def spent(cell: SweepCell) -> str:
        return ABSENT if cell.budget is None or cell.plan_cost is None else money(cell.plan_cost, short=True)

    columns = [
        column(
            "Roads closed" if closes_roads(subject.job.parameters) else "Lanes", lambda cell: exact(cell_limit(cell))
        ),
        column("Budget", lambda cell: ABSENT if cell.budget is None else money(cell.budget, short=True)),
        column("Method", lambda cell: METHOD_NAMES[cell.method], is_text=True),
        column("Spent", spent),
        column("Worst case found", lambda cell: number(cell.vehicle_hours)),
        column("Proved ceiling", lambda cell: at_most(cell.bounds.worst_case_at_most if cell.bounds else None)),
        column("Proved floor", lambda cell: at_least(cell.bounds.best_plan_at_least if cell.bounds else None)),
        column("Saving found", lambda cell: saving_text(cell, subject.job.by_road)),
        column("Note", fate, is_text=True),
    ]
    note = "Savings at one limit share one figure for building nothing: the worst that any run found."
    return Table("Vehicle-hours", columns, note if any(cell.saving is not None for cell in cells) else "")
