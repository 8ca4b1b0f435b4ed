"""The same plan, judged under another model of traffic."""

from services.documents.result import WorstCase
from services.reporting.content import Column, Section, Table
from services.reporting.subject import Subject
from services.statements.terms import MODEL_NAMES
from services.statements.wording import ABSENT, at_most, number, percent, share_saved


def check_section(subject: Subject) -> Section:
    result, check = subject.result, subject.result.check
    if check is None:
        return Section("", [])
    is_assign, compares = result.kind == "assign", result.no_expansion or check.no_expansion

    def figures(found: float | None, rest: "WorstCase | None", before: WorstCase | None) -> list[str]:
        own = rest or result
        without = before.vehicle_hours if before else None
        return [
            ABSENT if is_assign else number(own.undisrupted_vehicle_hours),
            number(found),
            at_most(own.bounds.worst_case_at_most),
            number(without),
            percent(share_saved(without, found)),
            number(own.unserved_trips) if result.unserved_trips or check.unserved_trips else ABSENT,
            own.demand if own.demand and len(subject.job.demands) > 1 else ABSENT,
        ]

    names = [
        "No disruption",
        "Total" if is_assign else "Worst case found" + (", with the plan" if compares else ""),
        "Its proved ceiling",
        "Worst case found, without the plan",
        "Saving found",
        "Trips given up",
        "Demand",
    ]
    own = figures(result.vehicle_hours, None, result.no_expansion)
    other = figures(check.vehicle_hours, check, check.no_expansion)
    rows = [row for row in zip(names, own, other, strict=True) if row[1:] != (ABSENT, ABSENT)]
    titles = ["Vehicle-hours", f"This job: {MODEL_NAMES[subject.model]}", f"Check: {MODEL_NAMES[check.model]}"]
    columns = [Column(title, [row[at] for row in rows], is_text=at == 0) for at, title in enumerate(titles)]
    note = "The models price congestion differently, so compare figures within a column, not across."
    return Section("Under another traffic model", [Table("The same roads under two models", columns, note)])
