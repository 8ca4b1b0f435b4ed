"""What a plan builds, and which candidates it passes over."""

from services.documents import Plan
from services.documents.result import Investment
from services.reporting.content import Block, Column, Table, bar_shares
from services.reporting.subject import Subject
from services.reporting.wording import counted, listed, money, number

MOST_CANDIDATES = 25


def investments(subject: Subject) -> list[Investment]:
    """The most needed first. A job that had to be killed lists none, so they are then read from its plan."""
    listed_by_job = subject.result.investments or _read_from_plan(subject)
    return sorted(listed_by_job, key=lambda item: -(item.vehicle_hours_worse_without or 0))


def _read_from_plan(subject: Subject) -> list[Investment]:
    job, plan, given = subject.job, subject.result.plan, subject.job.plan or Plan()
    rows: list[tuple[str, list[str], int, bool, float]] = []
    if job.projects is not None:
        funded = [one for one in job.projects if one.name in plan.projects and one.name not in given.projects]
        rows = [(one.name, one.links, one.lanes_added, one.harden, one.cost) for one in funded]
    else:
        for link_id, total in plan.lanes_added.items():
            link, lanes = subject.links[link_id], total - given.lanes_added.get(link_id, 0)
            by_length = job.network.miles(link) * job.parameters.cost_per_lane_mile
            each = by_length if link.expansion_cost is None else link.expansion_cost
            rows += [(subject.names[link_id], [link_id], lanes, False, lanes * each)] if lanes > 0 else []
    return [
        Investment(
            name=name, links=links, lanes_added=lanes, hardened=hard, cost=cost, vehicle_hours_worse_without=None
        )
        for name, links, lanes, hard, cost in rows
    ]


def work(lanes_added: int, hardened: bool) -> str:
    steps = [f"add {counted(lanes_added, 'lane')}"] * bool(lanes_added) + ["harden"] * hardened
    return ", ".join(steps).capitalize()


def project_table(subject: Subject, chosen: list[Investment]) -> Table:
    """Never cut short: this is the list that a board votes on."""
    network = subject.job.network
    required = {project.name for project in subject.job.projects or () if project.required}
    lengths = [sum(subject.links[link].length for link in item.links) for item in chosen]
    decimals = 1 if min(lengths) >= 1 else 2
    losses = [item.vehicle_hours_worse_without for item in chosen]
    columns = [
        Column("No.", [str(place) for place in range(1, len(chosen) + 1)]),
        Column(
            "Road" if subject.job.projects is None else "Project",
            [item.name + " (required)" * (item.name in required) for item in chosen],
            is_text=True,
            total="Total",
        ),
        Column("Link", [listed(item.links, 3) for item in chosen], is_text=True),
        Column("Work", [work(item.lanes_added, item.hardened) for item in chosen], is_text=True),
        Column(
            "Miles" if network.length_unit == "mi" else "Km",
            [f"{x:,.{decimals}f}" for x in lengths],
            total=f"{sum(lengths):,.{decimals}f}",
        ),
        Column("Cost", [f"${item.cost:,.0f}" for item in chosen], total=f"${subject.result.plan_cost:,.0f}"),
        Column("Worse without it", [number(x) for x in losses], bars=bar_shares([x or 0 for x in losses])),
    ]
    note = "A link is one direction of a road, and lengths count each direction."
    if any(loss is not None for loss in losses):
        note += (
            " The last column is the rise in vehicle-hours, in the worst of the disruptions already found, if that "
            "item alone is dropped. Items work together, so these do not add up."
        )
        note += " A dash is a figure that was not worked out." * (None in losses)
    return Table("What to build", columns, note)


def passed_over_table(subject: Subject) -> list[Block]:
    candidates, funded = subject.job.projects or [], set(subject.result.plan.projects)
    every = [project for project in candidates if project.name not in funded]
    shown = every[:MOST_CANDIDATES]

    def obstacle(name: str, excludes: list[str], cost: float) -> str:
        rivals = [
            one.name for one in candidates if one.name in funded and (one.name in excludes or name in one.excludes)
        ]
        if rivals:
            return f"Cannot be built with {listed(rivals)}"
        return "Costs more than the budget" if cost > subject.job.parameters.budget else ""

    columns = [
        Column("Project", [project.name for project in shown], is_text=True),
        Column("Work", [work(project.lanes_added, project.harden) for project in shown], is_text=True),
        Column("Note", [obstacle(project.name, project.excludes, project.cost) for project in shown], is_text=True),
        Column("Cost", [money(project.cost) for project in shown]),
    ]
    note = f"The first {len(shown)} of {len(every):,}." if len(every) > len(shown) else ""
    return [Table("Candidates not chosen", columns, note)] if shown else []
