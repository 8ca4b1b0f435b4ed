"""A sweep's curves: the worst case against the limit, and against the budget."""

from collections.abc import Sequence
from itertools import pairwise

from services.documents.result import SweepCell
from services.reporting.content import Block, Column, Paragraph, Section, Table, bar_shares
from services.reporting.drawing.charts import PENS, Series, distinct_pens, line_chart
from services.reporting.subject import METHOD_NAMES
from services.reporting.wording import counted, money, number, percent

MOST_CHARTS, MOST_LINES = 4, 7
LIMIT_AXIS = "Most lanes lost at once"


def evenly(values: Sequence[float], most: int) -> list[float]:
    """Up to `most` of the values, in even steps that end on the last."""
    count = min(most, len(values))
    return [values[(step * len(values) - 1) // count] for step in range(1, count + 1)]


def limit_section(cells: list[SweepCell]) -> Section:
    """A line for each method; but with only one method, a line for each budget."""
    budgets = sorted({cell.budget for cell in cells if cell.budget is not None})
    title = "Worst case found, in vehicle-hours"
    unbuilt = {cell.disruption_limit: cell.no_expansion_vehicle_hours for cell in cells}
    nothing_built = Series("Nothing built", PENS["no expansion"], list(unbuilt.items()))
    if not budgets:
        blocks = line_chart(
            title, LIMIT_AXIS, [*_by_method(cells), Series("Proved ceiling", PENS["bound"], _ceilings(cells))]
        )
    elif len(budgets) > 1 and len({cell.method for cell in cells}) == 1:
        shown = evenly(budgets, MOST_LINES)
        series = [
            Series(
                money(budget), pen, [(one.disruption_limit, one.vehicle_hours) for one in cells if one.budget == budget]
            )
            for budget, pen in zip(shown, distinct_pens(len(shown)), strict=True)
        ]
        blocks = line_chart(f"{title}, by budget", LIMIT_AXIS, [*series, nothing_built])
    else:
        blocks = []
        for budget in evenly(budgets, MOST_CHARTS):
            series = _by_method([cell for cell in cells if cell.budget in (None, budget)])
            blocks += line_chart(f"{title}, with a budget of {money(budget)}", LIMIT_AXIS, [*series, nothing_built])
    return Section("As more lanes are lost", blocks)


def _by_method(cells: list[SweepCell]) -> list[Series]:
    return [
        Series(name, PENS[method], [(one.disruption_limit, one.vehicle_hours) for one in cells if one.method == method])
        for method, name in METHOD_NAMES.items()
    ]


def _ceilings(cells: list[SweepCell]) -> list[tuple[float, float]]:
    """With nothing built, every method's ceiling bounds the same worst case, so the lowest holds."""
    lowest: dict[float, float] = {}
    for cell in cells:
        if cell.bounds and (ceiling := cell.bounds.worst_case_at_most) is not None:
            lowest[cell.disruption_limit] = min(ceiling, lowest.get(cell.disruption_limit, ceiling))
    return list(lowest.items())


def budget_section(cells: list[SweepCell]) -> Section:
    plans = [cell for cell in cells if cell.budget is not None]
    blocks: list[Block] = []
    for limit in evenly(sorted({cell.disruption_limit for cell in plans}), MOST_CHARTS):
        own = sorted((cell for cell in plans if cell.disruption_limit == limit), key=lambda cell: cell.budget or 0)
        if len({cell.budget for cell in own}) < 2:
            continue
        series = [
            Series(name, PENS[method], [(one.budget or 0, one.vehicle_hours) for one in own if one.method == method])
            for method, name in METHOD_NAMES.items()
        ]
        unbuilt = {cell.budget or 0: cell.no_expansion_vehicle_hours for cell in own}
        series.append(Series("Nothing built", PENS["no expansion"], list(unbuilt.items())))
        title = f"Worst case found, in vehicle-hours, with up to {counted(limit, 'lane')} lost"
        blocks += line_chart(title, "Budget", series, x_text=lambda dollars: money(dollars, short=True))
        blocks.append(_further_dollars(own, limit))
    text = (
        "Each budget gets a plan of its own, so a larger plan need not contain a smaller one. Where a further "
        "million buys little, the money may do more elsewhere."
    )
    return Section("What each further dollar buys", [Paragraph(text), *blocks] if blocks else [])


def _further_dollars(cells: list[SweepCell], limit: float) -> Table:
    rows = sorted(cells, key=lambda cell: (list(METHOD_NAMES).index(cell.method), cell.budget or 0))
    bought = [cell.vehicle_hours_saved_per_million for cell in rows]
    several = len({cell.method for cell in rows}) > 1
    columns = [
        Column("Method", [METHOD_NAMES[cell.method] * several for cell in rows], is_text=True),
        Column("Budget", [money(cell.budget or 0) for cell in rows], is_text=True),
        Column("Spent", [money(cell.plan_cost or 0, short=True) for cell in rows]),
        Column("Worst case found", [number(cell.vehicle_hours) for cell in rows]),
        Column("Saving found", [percent(cell.saving) for cell in rows]),
        Column("Saved by each further $1M", [number(x) for x in bought], bars=bar_shares([x or 0 for x in bought])),
    ]
    note = "The last column is in vehicle-hours for each million of budget, against the next smaller budget or none."
    if any(
        one.method == larger.method and (larger.vehicle_hours or 0) > (one.vehicle_hours or 0) * (1 + 1e-6)
        for one, larger in pairwise(rows)
    ):
        note += " Where more money did worse, the search fell short: the smaller plan would fit that budget too."
    return Table(f"With up to {counted(limit, 'lane')} lost", columns, note)
