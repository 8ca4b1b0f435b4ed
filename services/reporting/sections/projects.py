"""What a plan builds, and which candidates it passes over."""

from services.documents.result import Investment
from services.reporting.content import Block, Column, Table, bar_shares
from services.reporting.subject import Subject
from services.statements.plans import worth_explained, worth_shown
from services.statements.wording import counted, listed, money

MOST_CANDIDATES = 25


def work(lanes_added: int, hardened: bool, years: float | None = None) -> str:
    steps = [f"add {counted(lanes_added, 'lane')}"] * bool(lanes_added)
    steps += [f"protect to {counted(years, 'year')}" if years else "harden"] * hardened
    return ", ".join(steps).capitalize()


def project_table(subject: Subject, chosen: list[Investment]) -> Table:
    """Never cut short: this is the list that a board votes on."""
    network, by_corridor = subject.job.network, all(item.miles is not None for item in chosen)
    required = {project.name for project in subject.job.projects or () if project.required}
    lengths = [
        item.miles or 0.0 if by_corridor else sum(subject.links[link].length for link in item.links) for item in chosen
    ]
    decimals = 1 if min(lengths) >= 1 else 2
    losses = [item.annual_loss_worse_without or item.vehicle_hours_worse_without for item in chosen]
    columns = [
        Column("No.", [str(place) for place in range(1, len(chosen) + 1)]),
        Column(
            "Project" if subject.job.projects is not None else "Corridor" if by_corridor else "Road",
            [item.name + " (required)" * (item.name in required) for item in chosen],
            is_text=True,
            total="Total",
        ),
        Column("Link", ["" if by_corridor else listed(item.links, 3) for item in chosen], is_text=True),
        Column(
            "Work", [work(item.lanes_added, item.hardened, item.protects_to_years) for item in chosen], is_text=True
        ),
        Column(
            "Miles" if by_corridor or network.length_unit == "mi" else "Km",
            [f"{x:,.{decimals}f}" for x in lengths],
            total=f"{sum(lengths):,.{decimals}f}",
        ),
        Column("Cost", [f"${item.cost:,.0f}" for item in chosen], total=f"${subject.result.plan_cost:,.0f}"),
        Column("Worse without it", [*map(worth_shown, chosen)], bars=bar_shares([x or 0 for x in losses])),
    ]
    note = "A link is one direction of a road, and lengths count each direction."
    if by_corridor:
        note = "Each corridor is built whole and both ways, and its length counts one direction."
        note = (
            "Only each corridor's wet links are hardened. Lengths count one direction." if subject.job.hazards else note
        )
    return Table("What to build", columns, f"{note} {worth_explained(chosen)}".strip())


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
        Column(
            "Work",
            [work(project.lanes_added, project.harden, project.protects_to_years) for project in shown],
            is_text=True,
        ),
        Column("Note", [obstacle(project.name, project.excludes, project.cost) for project in shown], is_text=True),
        Column("Cost", [money(project.cost) for project in shown]),
    ]
    note = f"The first {len(shown)} of {len(every):,}." if len(every) > len(shown) else ""
    return [Table("Candidates not chosen", columns, note)] if shown else []
