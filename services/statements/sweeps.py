"""What a sweep found."""

from collections.abc import Iterator

from services.documents import ResolvedJob, Result
from services.documents.result import SweepCell
from services.statements.saving import NOISE, delay_of
from services.statements.terms import cell_limit, cell_threat, closes_roads
from services.statements.wording import counted, exact, money, number, percent

# A saving is in dispute when more than this share of it comes of a worst case that only another cell found.
_MOST_BORROWED_SHARE = 0.2


def finished_cells(result: Result) -> list[SweepCell]:
    """The cells that count in headlines, averages and curves. One that was cancelled never faced the full search."""
    return [
        cell for cell in result.cells or () if cell.vehicle_hours is not None and cell.stopped_because != "cancelled"
    ]


def leading_cell(cells: list[SweepCell]) -> SweepCell:
    """The best plan at the largest limit or, with no plans, the worst case of all."""
    if plans := [cell for cell in cells if cell.saving is not None]:
        return max(plans, key=lambda cell: (cell_limit(cell), cell.saving or 0, -(cell.budget or 0)))
    return max(cells, key=lambda cell: cell.vehicle_hours or 0)


def savings_found(cell: SweepCell) -> list[float]:
    """The vehicle-hours that a cell's plan saves; first by its own search, if that finds it to save much less."""
    if cell.saving is None:
        return []
    shared, own = cell.no_expansion_vehicle_hours or 0.0, cell.own_no_expansion_vehicle_hours
    saved, borrowed = cell.saving * shared, 0.0 if own is None else shared - own
    is_disputed = cell.saving > NOISE and borrowed > _MOST_BORROWED_SHARE * saved
    return [max(saved - borrowed, 0.0), saved] if is_disputed else [saved]


def sweep_findings(job: ResolvedJob, cells: list[SweepCell]) -> Iterator[str]:
    limits = sorted({cell_limit(cell) for cell in cells})
    budgets = sorted({cell.budget for cell in cells if cell.budget is not None})
    span = " to ".join(map(exact, dict.fromkeys((limits[0], limits[-1]))))
    text = f"This compares {counted(len(cells), 'run')}, for "
    text += f"closures of {span} roads at once" if closes_roads(job.parameters) else f"losses of {span} lanes at once"
    if budgets:
        ends = " to ".join(map(money, dict.fromkeys((budgets[0], budgets[-1]))))
        text += f" and {'a budget' if len(budgets) == 1 else 'budgets'} of {ends}"
    yield f"{text}."
    best = leading_cell(cells)
    takes = f"one peak hour's trips take {number(best.vehicle_hours)} vehicle-hours in the worst case found"
    if best.saving is None:
        calm = best.undisrupted_vehicle_hours
        yield f"With up to {cell_threat(best)}, {takes}{'' if calm is None else f', against {number(calm)} with none'}."
    else:
        yield (
            f"With up to {cell_threat(best)} and the best plan found for {money(best.budget or 0)} ({best.method}), "
            f"{takes}, against {number(best.no_expansion_vehicle_hours)} with nothing built."
        )


def sweep_headline(job: ResolvedJob, result: Result) -> str:
    if not (cells := finished_cells(result)):
        return "The sweep has no finished runs"
    best = leading_cell(cells)
    if best.saving is None:
        if job.by_road and (delay := delay_of(best)) is not None:
            return f"Up to {cell_threat(best)} could add {number(delay)} vehicle-hours of delay"
        return f"Up to {cell_threat(best)} could bring travel time to {number(best.vehicle_hours)} vehicle-hours"
    opening = f"With {cell_threat(best)}, a budget of {money(best.budget or 0)}"
    if best.saving <= NOISE:
        return f"{opening} was not found to help"
    savings = savings_found(best)
    hours = f"{' or '.join(map(number, savings))} vehicle-hours"
    if len(savings) > 1:
        return f"With {cell_threat(best)}, the runs disagree on what {money(best.budget or 0)} saves: {hours}"
    return f"{opening} takes {hours if job.by_road else percent(best.saving)} off the worst case found"
