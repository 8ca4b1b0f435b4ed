"""A result in a screenful. What was found is kept apart from what is proved."""

from collections.abc import Iterable, Mapping, Sequence

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from roadhold.cli.figures import ceiling, counted, floor, hours, money
from roadhold.cli.terminal import printable, say
from services.documents import Disruption, Network, Parameters, Result
from services.documents.result import ModelCheck, StoppedBecause, SweepCell

MOST_ROWS = 10

_STOPPED: dict[StoppedBecause, str] = {
    "proved": "Proved to within the target gap",
    "converged": "Finished",
    "time_limit": "Stopped at the time limit",
    "max_iterations": "Stopped at the iteration limit",
    "cancelled": "Cancelled, with the best answer so far,",
}


def summarise(result: Result, network: Network, parameters: Parameters) -> None:
    say(_question(result, network, parameters), "bold")
    if network.description:
        say(network.description, "dim")
    names = network.link_names()
    {"assign": _assign, "assess": _assess, "design": _design, "sweep": _sweep, "rank": _rank}[result.kind](
        result, names
    )
    if result.kind != "assign" and parameters.min_lanes:
        closes = result.kind == "rank" and parameters.loss_share == 1
        say()
        say(
            f"In a worst case each link keeps {counted(parameters.min_lanes, 'lane')}"
            f"{', whereas the ranking closes it' * closes}. --min-lanes 0 allows full closure.",
            "dim",
        )
    if result.check:
        _model_check(result.check)
    say()
    say(f"{_STOPPED[result.stopped_because]} after {result.seconds:,.1f} s.")
    for warning in result.warnings:
        say(f"Warning: {warning}", "yellow")


def _question(result: Result, network: Network, parameters: Parameters) -> str:
    limit = f"up to {counted(parameters.disruption_limit, 'lane')} lost"
    return {
        "assign": f"Traffic on {network.name}",
        "assess": f"Worst case on {network.name}, with {limit} ({result.method})",
        "design": f"Plan for {network.name} within {money(parameters.budget)}, against {limit} ({result.method})",
        "sweep": f"Sweep of {network.name}",
        "rank": f"Losses on {network.name}: one at a time, and in combination with {limit}",
    }[result.kind]


def _assign(result: Result, names: Mapping[str, str]) -> None:
    _section("Total travel time", [f"{hours(result.vehicle_hours or 0)} vehicle-hours", *_remarks(result)])
    busiest = sorted((link for link in result.links if link.flow), key=lambda link: -(link.volume_capacity or 0))
    rows = [(names[link.id], link.id, f"{link.flow:,.0f}", f"{link.volume_capacity or 0:.2f}") for link in busiest]
    _table("Busiest roads", ("Road", "Link", "Vehicles an hour", "Volume/capacity"), rows)


def _assess(result: Result, names: Mapping[str, str]) -> None:
    _section("Found", _worst_case(result))
    _proofs(result, "No disruption within the limit costs more than")
    _lanes_lost("Lanes lost in the worst case found", result.disruption, names)


def _design(result: Result, names: Mapping[str, str]) -> None:
    worst, before = result.vehicle_hours or 0, result.no_expansion
    found = [f"Worst case with the plan: {hours(worst)} vehicle-hours"]
    if before:
        saving = before.vehicle_hours - worst
        share = f" ({abs(saving) / before.vehicle_hours:.1%})" if before.vehicle_hours else ""
        found.insert(0, f"Worst case without the plan: {hours(before.vehicle_hours)} vehicle-hours")
        found.append(f"The plan {'saves' if saving >= 0 else 'adds'} {hours(abs(saving))} vehicle-hours{share}")
    if result.undisrupted_vehicle_hours is not None:
        without = f", {hours(before.undisrupted_vehicle_hours)} without" if before else ""
        found.append(f"With no disruption: {hours(result.undisrupted_vehicle_hours)} with the plan{without}")
    if result.vehicle_hours_by_swap is not None:
        found.append(f"The weaker swap search sees the plan's worst case as {hours(result.vehicle_hours_by_swap)}")
    _section("Found", found + _remarks(result))
    _proofs(result, "With this plan, no disruption within the limit costs more than")
    _plan(result, names)
    _lanes_lost("Lanes lost in the worst case found with the plan", result.disruption, names)


def _plan(result: Result, names: Mapping[str, str]) -> None:
    title = f"Build, for {money(result.plan_cost)}"
    if chosen := sorted(result.investments, key=lambda one: -(one.vehicle_hours_worse_without or 0)):
        rows = [
            (
                one.name,
                _ids(one.links),
                ", ".join([f"+{counted(one.lanes_added, 'lane')}"] * bool(one.lanes_added) + ["harden"] * one.hardened),
                money(one.cost),
                "" if one.vehicle_hours_worse_without is None else hours(one.vehicle_hours_worse_without),
            )
            for one in chosen
        ]
        _table(title, ("Road or project", "Link", "Work", "Cost", "Worse without"), rows)
    elif result.plan_cost:
        work = [(link, f"+{counted(lanes, 'lane')}") for link, lanes in result.plan.lanes_added.items()]
        work += [(link, "harden") for link in result.plan.hardened]
        _table(title, ("Road", "Link", "Work"), [(names[link], link, what) for link, what in work])
    else:
        _section("Build", ["Nothing."])


def _rank(result: Result, names: Mapping[str, str]) -> None:
    rows = [
        (
            loss.name,
            _ids(loss.links),
            hours(loss.delay_vehicle_hours),
            f"{loss.unserved_trips:,.0f}",
            "yes" if loss.in_worst_case else "no",
        )
        for loss in result.ranking or ()
    ]
    _table("Vehicle-hours of delay from each loss alone", ("Road", "Link", "Delay", "Unserved", "In worst case"), rows)
    if result.disruption.lanes_lost:
        found = _worst_case(result)
        if together := result.one_at_a_time:
            found.append(f"The top of the ranking, lost together: {hours(together.vehicle_hours)} vehicle-hours")
        _section("Found, for losses in combination", found)
        _proofs(result, "No disruption within the limit costs more than")
        _lanes_lost("Lanes lost in the worst case found", result.disruption, names)


def _sweep(result: Result, _names: Mapping[str, str]) -> None:
    cells = result.cells or []
    headings = ("Method", "Limit", "Budget", "Found", "Saving found", "Saved per further $1M", "Proved at most")
    columns = [column for column in zip(headings, *map(_cell, cells), strict=True) if any(column[1:])]
    if columns:
        shown, *rows = zip(*columns, strict=True)
        _table("Worst case in vehicle-hours", shown, rows, most=len(rows))
    if savings := result.average_savings:
        _section("Average saving found", (f"{method}: {saving:.1%}" for method, saving in savings.items()))
    if failed := [cell for cell in cells if cell.error]:
        _section("No figures", (f"{cell.method} at limit {cell.disruption_limit:g}: {cell.error}" for cell in failed))


def _cell(cell: SweepCell) -> tuple[str, ...]:
    proved = cell.bounds.worst_case_at_most if cell.bounds else None
    return (
        cell.method,
        f"{cell.disruption_limit:g}",
        "" if cell.budget is None else money(cell.budget),
        "" if cell.vehicle_hours is None else hours(cell.vehicle_hours),
        "" if cell.saving is None else f"{cell.saving:.1%}",
        "" if cell.vehicle_hours_saved_per_million is None else hours(cell.vehicle_hours_saved_per_million),
        "" if proved is None else ceiling(proved),
    )


def _model_check(check: ModelCheck) -> None:
    label = "Worst case" if check.disruption.lanes_lost else "Total travel time"
    lines = [f"{label}: {hours(check.vehicle_hours)} vehicle-hours"]
    if check.no_expansion:
        lines.append(f"Without the plan: {hours(check.no_expansion.vehicle_hours)} vehicle-hours")
    _section(f"Found under the {check.model} model", lines)


def _worst_case(result: Result) -> list[str]:
    worst, usual = result.vehicle_hours or 0, result.undisrupted_vehicle_hours
    lines = [f"Worst case: {hours(worst)} vehicle-hours"]
    if usual:
        lines[0] += f", a delay of {hours(worst - usual)} ({worst / usual - 1:+.1%})"
        lines.append(f"With no disruption: {hours(usual)} vehicle-hours")
    return lines + _remarks(result)


def _remarks(result: Result) -> list[str]:
    remarks = [f"Under the demand {result.demand}"] if result.demand else []
    if result.unserved_trips:
        remarks.append(f"Trips that cannot be made: {hours(result.unserved_trips)}")
    if result.cut_off:
        remarks.append(f"Places cut off: {_ids([zone.name or zone.id for zone in result.cut_off])}")
    if result.flow_gap:
        remarks.append(f"Flows are solved to a relative gap of {result.flow_gap:.1e}")
    return remarks


def _proofs(result: Result, at_most: str) -> None:
    proofs = []
    if (most := result.bounds.worst_case_at_most) is not None:
        proofs.append(f"{at_most} {ceiling(most)}")
    else:
        proofs.append("No ceiling on the worst case: a worse disruption may exist")
    if (least := result.bounds.best_plan_at_least) is not None:
        proofs.append(f"No plan within the budget has a worst case below {floor(least)}")
    _section("Proved", proofs)


def _lanes_lost(title: str, disruption: Disruption, names: Mapping[str, str]) -> None:
    lost = sorted(disruption.lanes_lost.items(), key=lambda loss: -loss[1])
    _table(title, ("Road", "Link", "Lanes"), [(names[link], link, f"{lanes:.4g}") for link, lanes in lost])


def _ids(ids: Sequence[str]) -> str:
    return ", ".join(ids[:3]) + (f" and {len(ids) - 3:,} more" if len(ids) > 3 else "")


def _section(title: str, lines: Iterable[str]) -> None:
    say()
    say(title, "bold")
    for line in lines:
        say(f"  {line}")


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], most: int = MOST_ROWS) -> None:
    if not rows:
        return
    table = Table(box=None, pad_edge=False, header_style="dim")
    for number, heading in enumerate(headings):
        table.add_column(heading, justify="right" if number else "left", overflow="fold")
    for row in rows[:most]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    _section(title, [])
    say(Padding(table, (0, 0, 0, 2), expand=False))
    if len(rows) > most:
        say(f"  and {len(rows) - most:,} more; --output or --json has them all", "dim")
