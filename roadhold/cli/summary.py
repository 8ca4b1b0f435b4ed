"""A result in a screenful: its statements, with what was found apart from what is proved, and its main tables."""

from collections.abc import Iterable, Mapping, Sequence

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from roadhold.cli.terminal import printable, say
from services.documents import Network, Parameters, Result
from services.documents.result import DelayParts, RankedLoss, StoppedBecause
from services.statements.plans import worth_explained, worth_shown
from services.statements.saving import delay_of
from services.statements.terms import cell_limit, cell_threat, closes_roads
from services.statements.wording import at_most, counted, listed, money, number, percent

Columns = Mapping[str, list[str]]

MOST_ROWS = 10
# Enough for a plan of corridors to be shown whole.
MOST_INVESTMENTS = 15
_INDENT = (0, 0, 0, 2)

_STOPPED: dict[StoppedBecause, str] = {
    "proved": "Proved to within the target gap",
    "converged": "Finished",
    "time_limit": "Stopped at the time limit",
    "max_iterations": "Stopped at the iteration limit",
    "cancelled": "Cancelled, with the best answer so far,",
}


def summarise(result: Result, network: Network, parameters: Parameters) -> None:
    """Print a result, which must have its statements."""
    say(_question(result, network, parameters), "bold")
    if network.description:
        say(network.description, "dim")
    names = network.link_names()
    for kind in ("found", "proved"):
        _section(kind.capitalize(), [one.text for one in result.statements if one.kind == kind])
    _ranking(result)
    _plan(result, names)
    if _has_hazards(result):
        _risk(result)
    else:
        _cells(result)
        _losses(result, names)
    _busiest(result, names)
    _section("Assumed", [one.text for one in result.statements if one.kind == "assumed"], "dim")
    say()
    say(f"{_STOPPED[result.stopped_because]} after {result.seconds:,.1f} s.")
    for warning in result.warnings:
        say(f"Warning: {warning}", "yellow")


def _has_hazards(result: Result) -> bool:
    return bool(result.risk) or any(cell.expected_annual_loss is not None for cell in result.cells or ())


def _risk(result: Result) -> None:
    hazards, roads = (result.risk.hazards, result.risk.roads) if result.risk else ([], [])
    when = " with the plan" * bool(result.plan.hardened or result.plan.lanes_added)
    columns = {
        "Hazard": [one.name for one in hazards],
        "Days": [number(one.days) for one in hazards],
        "Delay\nan hour": [_figure(one.delay_vehicle_hours or None) for one in hazards],
        "Trips\ngiven up": [_figure(one.unserved_trips or None) for one in hazards],
        "Users": [money(one.user_loss, short=True) for one in hazards],
        "Repairs": [money(one.repair_cost, short=True) for one in hazards],
        "Loss": [money(one.loss, short=True) for one in hazards],
    }
    _table(f"Each event{when}", columns, most=len(hazards))
    by_road = {"Road": [one.name for one in roads]} | {
        title: [money(getattr(one, field), short=True) for one in roads]
        for title, field in (("Users", "user_loss"), ("Repairs", "repair_cost"), ("Loss", "expected_annual_loss"))
    }
    _table(f"Expected loss a year{when}", by_road)


def _question(result: Result, network: Network, parameters: Parameters) -> str:
    if _has_hazards(result):
        return f"{'Risk on' if result.kind == 'assess' else 'What pays against the hazards of'} {network.name}"
    limit = f"up to {counted(parameters.disruption_limit, 'lane')} lost"
    if closes_roads(parameters):
        limit = f"up to {counted(parameters.closures or 0, 'road')} closed"
    budget, together = money(parameters.budget, short=True), f", and in combination with {limit}"
    return {
        "assign": f"Traffic on {network.name}",
        "assess": f"Worst case on {network.name}, with {limit} ({result.method})",
        "design": f"Plan for {network.name} within {budget}, against {limit} ({result.method})",
        "sweep": f"Sweep of {network.name}",
        "rank": f"Losses on {network.name}: one at a time{together if result.vehicle_hours else ''}",
    }[result.kind]


def _busiest(result: Result, names: Mapping[str, str]) -> None:
    loaded = (link for link in result.links if link.flow and result.kind == "assign")
    links = sorted(loaded, key=lambda link: -(link.volume_capacity or 0))
    columns = {
        "Road": [names[link.id] for link in links],
        "Link": [link.id for link in links],
        "Vehicles an hour": [f"{link.flow:,.0f}" for link in links],
        "Volume/capacity": [f"{link.volume_capacity or 0:.2f}" for link in links],
    }
    _table("Busiest roads", columns)


def _plan(result: Result, names: Mapping[str, str]) -> None:
    title = f"Build, for {money(result.plan_cost, short=True)}"
    if chosen := sorted(result.investments, key=lambda one: -(one.vehicle_hours_worse_without or 0)):
        columns = {
            "Road or project": [one.name for one in chosen],
            "Link": [listed(one.links, 3) if one.miles is None else "" for one in chosen],
            "Miles": [_figure(one.miles) for one in chosen],
            "Work": [_work(one.lanes_added, one.hardened) for one in chosen],
            "Cost": [money(one.cost, short=True) for one in chosen],
            "Worse\nwithout": [*map(worth_shown, chosen)],
        }
        _table(title, columns, most=MOST_INVESTMENTS)
        if note := worth_explained(chosen):
            say(Padding(Text(note, "dim"), _INDENT))
    elif result.plan_cost:
        added, hardened = result.plan.lanes_added, set(result.plan.hardened)
        links = [*dict.fromkeys([*added, *result.plan.hardened])]
        work = [_work(added.get(link, 0), link in hardened) for link in links]
        _table(title, {"Road": [names[link] for link in links], "Link": links, "Work": work})


def _work(lanes_added: int, hardened: bool) -> str:
    return ", ".join([f"+{counted(lanes_added, 'lane')}"] * bool(lanes_added) + ["harden"] * hardened)


def _losses(result: Result, names: Mapping[str, str]) -> None:
    when = "in the worst case found" + " with the plan" * bool(result.plan_cost)
    if roads := result.closures:
        columns = {"Road": [road.name for road in roads], "Miles": [number(road.miles) for road in roads]}
        _table(f"Roads closed {when}", columns, most=len(roads))
        return
    lost = result.disruption.lanes_lost
    links = sorted(lost, key=lambda link: -lost[link])
    columns = {"Road": [names[link] for link in links], "Link": links, "Lanes": [f"{lost[x]:.4g}" for x in links]}
    _table(f"Lanes lost {when}", columns)


def _ranking(result: Result) -> None:
    ranking = result.ranking or []
    columns = {
        "Road": [loss.name for loss in ranking],
        "Bridges": [loss.bridges for loss in ranking],
        "Link": [listed(loss.links, 3) if loss.miles is None else "" for loss in ranking],
        "Detour\nminutes": [_detour(loss) for loss in ranking],
        "Miles\ncut off": [_figure(loss.miles_cut_off or None) for loss in ranking],
    }
    if not result.vehicle_hours and not any(loss.delay_vehicle_hours for loss in ranking):
        places = {"Places\ncut off": [_figure(loss.places_cut_off or None) for loss in ranking]}
        _table("Each road closed alone", columns | places)
        return
    columns |= {
        "Delay": ["est. " * loss.estimated + number(loss.delay_vehicle_hours) for loss in ranking],
        **_parts(ranking, [loss.unserved_trips for loss in ranking]),
        "In worst\ncase": ["yes" * (loss.in_worst_case and not result.closures) for loss in ranking],
    }
    _table("Vehicle-hours of delay from each loss alone", columns)


def _detour(loss: RankedLoss) -> str:
    if loss.detour_minutes is None:
        return "" if loss.miles is None else "no route"
    return f"{loss.detour_minutes:,.1f}"


def _cells(result: Result) -> None:
    cells = result.cells or []
    closes = any(cell.closures is not None for cell in cells)
    saved = [None if one.saving is None else one.saving * (one.no_expansion_vehicle_hours or 0.0) for one in cells]
    upper_bounds = [cell.bounds.worst_case_at_most if cell.bounds else None for cell in cells]
    columns: Columns = {
        "Method": [cell.method for cell in cells],
        "Closures" if closes else "Limit": [f"{cell_limit(cell):g}" for cell in cells],
        "Budget": ["" if cell.budget is None else money(cell.budget, short=True) for cell in cells],
        "Found": [_figure(cell.vehicle_hours) for cell in cells],
        "Delay": [_figure(delay_of(cell)) * closes for cell in cells],
        **_parts(cells, [cell.unserved_trips for cell in cells]),
        "Saving\nfound": [
            "" if cell.saving is None else number(hours) if closes else percent(cell.saving)
            for cell, hours in zip(cells, saved, strict=True)
        ],
        "Saved per\nfurther $1M": [_figure(cell.vehicle_hours_saved_per_million) for cell in cells],
        "Proved\nat most": ["" if bound is None else at_most(bound) for bound in upper_bounds],
    }
    _table("Worst case in vehicle-hours", columns, most=len(cells))
    savings = {} if closes else result.average_savings or {}
    _section("Average saving found", [f"{method}: {percent(saving)}" for method, saving in savings.items()])
    _section("No figures", [f"{cell.method} with {cell_threat(cell)}: {cell.error}" for cell in cells if cell.error])


def _parts(rows: Sequence[DelayParts], given_up: Sequence[float | None]) -> Columns:
    """The delay of the trips that are made beside the number given up, for the rows that give any up."""
    made = (row.made_delay_vehicle_hours if trips else None for row, trips in zip(rows, given_up, strict=True))
    return {"To trips\nmade": [*map(_figure, made)], "Trips\ngiven up": [_figure(x or None) for x in given_up]}


def _figure(value: float | None) -> str:
    return "" if value is None else number(value)


def _section(title: str, lines: Iterable[str], style: str = "") -> None:
    for place, line in enumerate(lines):
        if not place:
            say()
            say(title, "bold")
        say(f"  {line}", style)


def _table(title: str, columns: Columns, most: int = MOST_ROWS) -> None:
    """The first rows, without the columns that are empty in them."""
    shown = {heading: cells[:most] for heading, cells in columns.items() if any(cells[:most])}
    if not shown:
        return
    table = Table(box=None, pad_edge=False, header_style="dim")
    for place, heading in enumerate(shown):
        table.add_column(heading, justify="right" if place else "left", overflow="fold")
    for row in zip(*shown.values(), strict=True):
        table.add_row(*(Text(printable(cell)) for cell in row))
    say()
    say(title, "bold")
    say(Padding(table, _INDENT, expand=False))
    if (more := len(next(iter(columns.values()))) - most) > 0:
        say(f"  and {more:,} more; --output or --json has them all", "dim")
