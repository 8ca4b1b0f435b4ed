"""A sweep: how the worst case grows with the lanes lost, and what each further dollar buys."""

from collections import Counter
from collections.abc import Callable, Iterable
from statistics import fmean

from services.documents.parameters import DESIGN_METHODS
from services.documents.result import SweepCell
from services.reporting.certainty import why_no_ceiling
from services.reporting.content import Block, Column, Notice, Paragraph, Report, Section, Table, Verdict, bar_shares
from services.reporting.drawing.maps import View
from services.reporting.sections.curves import budget_section, limit_section
from services.reporting.subject import METHOD_NAMES, Subject, links_hit, links_widened
from services.reporting.wording import ABSENT, at_least, at_most, counted, exact, money, number, percent

MOST_RECURRING = 15


def sweep_report(subject: Subject) -> Report:
    cells = subject.result.cells or []
    solved = [cell for cell in cells if cell.vehicle_hours is not None]
    # A run that was cancelled never faced the full search, so it stays out of headlines, averages and curves.
    finished = [cell for cell in solved if cell.stopped_because != "cancelled"]
    headline, lead = _answer(finished, len(cells))
    opening = [*_gaps(cells, len(finished)), Paragraph(lead, "lead"), *_averages(finished)]
    if solved:
        opening.append(_verdict(subject, solved))
    sections = [
        budget_section(finished),
        limit_section(finished),
        Section("The roads that keep coming up", _recurring(subject, finished)),
        Section("Every run", [_every_run(cells)]),
    ]
    return Report("Sweep", headline, opening, sections)


def _answer(cells: list[SweepCell], asked: int) -> tuple[str, str]:
    if not cells:
        return "The sweep has no finished runs", f"It was to make {counted(asked, 'run')}."
    limits = sorted({cell.disruption_limit for cell in cells})
    budgets = sorted({cell.budget for cell in cells if cell.budget is not None})
    span = exact(limits[0]) if len(limits) == 1 else f"{exact(limits[0])} to {exact(limits[-1])}"
    lead = f"This compares {counted(len(cells), 'run')}, for losses of {span} lanes at once"
    if budgets:
        ends = " to ".join(money(budget) for budget in dict.fromkeys((budgets[0], budgets[-1])))
        lead += f" and {'a budget' if len(budgets) == 1 else 'budgets'} of {ends}"
    lead += ". Figures are the vehicle-hours that one peak hour's trips take."
    if plans := [cell for cell in cells if cell.saving is not None and cell.budget is not None]:
        best = max(plans, key=lambda cell: (cell.disruption_limit, cell.saving or 0, -(cell.budget or 0)))
        spend, lanes = money(best.budget or 0), counted(best.disruption_limit, "lane")
        lead += (
            f" At {lanes} and {spend}, the best plan ({best.method}) has a worst case found of "
            f"{number(best.vehicle_hours)}, against {number(best.no_expansion_vehicle_hours)} with nothing built."
        )
        if (best.saving or 0) <= 1e-6:
            return f"With {lanes} lost, a budget of {spend} was not found to help", lead
        return f"With {lanes} lost, a budget of {spend} takes {percent(best.saving)} off the worst case found", lead
    worst = max(cells, key=lambda cell: cell.vehicle_hours or 0)
    if worst.undisrupted_vehicle_hours is not None:
        lead += f" With no disruption they take {number(worst.undisrupted_vehicle_hours)}."
    lanes = counted(worst.disruption_limit, "lane")
    return f"Losing up to {lanes} could bring travel time to {number(worst.vehicle_hours)} vehicle-hours", lead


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


def _verdict(subject: Subject, cells: list[SweepCell]) -> Verdict:
    bounds = [(cell, cell.bounds) for cell in cells if cell.bounds]
    margins = [
        bound.worst_case_at_most / cell.vehicle_hours - 1
        for cell, bound in bounds
        if bound.worst_case_at_most is not None and cell.vehicle_hours
    ]
    floors = sum(bound.best_plan_at_least is not None for _, bound in bounds)
    proved = []
    if margins:
        proved.append(
            f"In {len(margins):,} of {counted(len(cells), 'run')} a ceiling is proved, which no disruption within the "
            f"limit passes. The loosest is {at_most(100 * max(*margins, 0))}% above the worst case found."
        )
    if floors:
        proved.append(f"In {counted(floors, 'run')} a floor is proved, which no plan within the budget gets below.")
    found = [
        "Each worst case is the worst found; a worse one may exist. " + ("" if margins else why_no_ceiling(subject))
    ]
    if any(cell.saving is not None for cell in cells):
        found.append("Each saving is the gap between two found figures, so the true one may be smaller or larger.")
    found.append("Runs search apart, so a small difference between two may be luck.")
    return Verdict(proved, found)


def _recurring(subject: Subject, cells: list[SweepCell]) -> list[Block]:
    """Links that most plans choose are safe bets; without plans, those that most worst cases take are the weak ones."""
    given = subject.job.plan
    built = given.lanes_added if given else {}
    plans = [cell.plan for cell in cells if cell.plan and cell.budget is not None]
    if plans:
        runs, title, what = len(plans), "The links that plans choose most often", "Plans"
        widened = [
            [link for link in links_widened(plan) if plan.lanes_added[link] > built.get(link, 0)] for plan in plans
        ]
        hardened = [[link for link in plan.hardened if not given or link not in given.hardened] for plan in plans]
        counts = Counter(
            link for pair in zip(widened, hardened, strict=True) for link in dict.fromkeys(pair[0] + pair[1])
        )
    else:
        runs, title, what = len(cells), "The links that worst cases take most often", "Worst cases"
        counts = Counter(link for cell in cells for link in links_hit(cell.disruption))
    top = counts.most_common(MOST_RECURRING)
    if runs < 2 or not top:
        return []
    links = [link for link, _ in top]
    numbers = {link: place for place, link in enumerate(links, 1)}
    columns = [
        Column("No.", [str(place) for place in numbers.values()]),
        Column("Road", [subject.names[link] for link in links], is_text=True),
        Column("Link", links, is_text=True),
        Column(
            f"{what}, of {runs:,}", [number(count) for _, count in top], bars=bar_shares([count for _, count in top])
        ),
    ]
    maps = subject.atlas.maps(View(title, "numbered as in the list", picked=links, numbers=numbers))
    return [*subject.atlas.absence(), *maps, Table("How often", columns)]


def _every_run(cells: list[SweepCell]) -> Table:
    def column(title: str, text: Callable[[SweepCell], str], is_text: bool = False) -> Column:
        return Column(title, [text(cell) for cell in cells], is_text)

    def fate(cell: SweepCell) -> str:
        if cell.error or cell.vehicle_hours is None:
            return cell.error or "Not run"
        return {"cancelled": "Stopped early", "proved": "Proved"}.get(cell.stopped_because or "", "")

    def spent(cell: SweepCell) -> str:
        return ABSENT if cell.budget is None or cell.plan_cost is None else money(cell.plan_cost, short=True)

    columns = [
        column("Lanes", lambda cell: exact(cell.disruption_limit)),
        column("Budget", lambda cell: ABSENT if cell.budget is None else money(cell.budget, short=True)),
        column("Method", lambda cell: METHOD_NAMES[cell.method], is_text=True),
        column("Spent", spent),
        column("Worst case found", lambda cell: number(cell.vehicle_hours)),
        column("Proved ceiling", lambda cell: at_most(cell.bounds.worst_case_at_most if cell.bounds else None)),
        column("Proved floor", lambda cell: at_least(cell.bounds.best_plan_at_least if cell.bounds else None)),
        column("Saving found", lambda cell: percent(cell.saving)),
        column("Note", fate, is_text=True),
    ]
    note = "Savings at one limit share one figure for building nothing: the worst that any run found."
    return Table("Vehicle-hours", columns, note if any(cell.saving is not None for cell in cells) else "")
