"""A scheduled run against the last one, with search luck kept apart from news.

Either run may have found a disruption or a plan that the other missed. So each is tried on the other's inputs, and the
change is measured between the two figures that hindsight gives. With no input changed, there is no change.
"""

from dataclasses import dataclass, field

from sqlalchemy import select
from sqlalchemy.orm import Session

from services.answers import Changes
from services.documents import Disruption, Result
from services.documents.inputs import inputs_of
from services.documents.result import Closure
from services.documents.schedule import DEFAULT_THRESHOLD, Alert
from services.jobs.inputs import request_of
from services.jobs.reading import job_row
from services.jobs.results import read_outline
from services.store.tables import DocumentRow, JobRow, RunRow, ScheduleRow


@dataclass(frozen=True)
class Figure:
    vehicle_hours: float
    disruption: Disruption
    closures: list[Closure] = field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> "Figure":
        assert result.vehicle_hours is not None
        return cls(result.vehicle_hours, result.disruption, result.closures)


@dataclass(frozen=True)
class Hindsight:
    """The worst case on the last run's inputs and on this one's, by all that the two runs know."""

    before: Figure
    after: Figure


@dataclass(frozen=True)
class LastRun:
    row: JobRow
    result: Result
    inputs_changed: list[str]


def last_run(session: Session, row: JobRow) -> LastRun | None:
    """The latest run of this job's schedule that succeeded before it. A cell is given its sweep's."""
    run = job_row(session, row.parent_id) if row.parent_id else row
    if run.schedule_id is None:
        return None
    earlier = (JobRow.schedule_id == run.schedule_id, JobRow.status == "succeeded", JobRow.serial < run.serial)
    last = session.scalar(select(JobRow).where(*earlier).order_by(JobRow.serial.desc()).limit(1))
    if last is None or not (result := read_outline(session, last.id)):
        return None
    before, after = _content(session, last), _content(session, run)
    return LastRun(last, result, [name for name in after if before[name] != after[name]])


def _content(session: Session, row: JobRow) -> dict[str, object]:
    """The job's fields, with digests for its documents: a new version with the same content is no change.

    Nor is a parameter that is newly given at the value that it had by default.
    """
    request = request_of(session, row)
    digests: dict[str, list[str | None]] = {}
    for one in inputs_of(request):
        digest = session.scalar(select(DocumentRow.digest).where(DocumentRow.id == one.given))
        digests.setdefault(one.place.partition("[")[0], []).append(digest)
    return request.model_dump(exclude={"name", "webhook"}) | {"parameters": dict(request.parameters)} | digests


def alert_of(session: Session, schedule_id: str | None) -> Alert | None:
    stated = schedule_id and session.scalar(select(ScheduleRow.alert).where(ScheduleRow.id == schedule_id))
    return Alert.model_validate(stated) if stated else None


def record_changes(session: Session, row: JobRow, hindsight: Hindsight | None, alert: Alert | None) -> Changes | None:
    """Store what a run that has succeeded says."""
    if row.schedule_id is None:
        return None
    run = session.scalar(select(RunRow).where(RunRow.job_id == row.id))
    last, result = last_run(session, row), read_outline(session, row.id)
    if run is None or last is None or result is None:
        return None
    changes = compare(last, result, hindsight, alert.threshold if alert else DEFAULT_THRESHOLD)
    run.changes = changes.model_dump()
    return changes


def compare(last: LastRun, result: Result, hindsight: Hindsight | None, threshold: float) -> Changes:
    changes = Changes(
        previous_job_id=last.row.id,
        inputs_changed=last.inputs_changed,
        previous_vehicle_hours=last.result.vehicle_hours,
        vehicle_hours_change=None,
        vehicle_hours_change_by_search=None,
        links_entered=[],
        links_left=[],
        worsened=False,
    )
    if result.vehicle_hours is None or last.result.vehicle_hours is None or result.kind != last.result.kind:
        return changes
    before, after = Figure.of(last.result), Figure.of(result)
    difference = after.vehicle_hours - before.vehicle_hours
    if not last.inputs_changed:
        before = after
    elif hindsight:
        before, after = hindsight.before, hindsight.after
    then, now = _links(before.disruption), _links(after.disruption)
    changes.vehicle_hours_change = after.vehicle_hours - before.vehicle_hours
    changes.vehicle_hours_change_by_search = difference - changes.vehicle_hours_change
    changes.links_entered, changes.links_left = sorted(now - then), sorted(then - now)
    changes.roads_entered = [road.name for road in after.closures if then.isdisjoint(road.links)]
    changes.roads_left = [road.name for road in before.closures if now.isdisjoint(road.links)]
    changes.worsened = changes.vehicle_hours_change > threshold * before.vehicle_hours
    return changes


def _links(disruption: Disruption) -> set[str]:
    return {link for link, lanes in disruption.lanes_lost.items() if lanes > 0}
