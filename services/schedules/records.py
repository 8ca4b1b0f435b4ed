"""Making, changing and deleting schedules."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from services.answers import ScheduleView
from services.documents import Job
from services.documents.inputs import inputs_of, with_inputs
from services.documents.schedule import Alert, Schedule, ScheduleChange
from services.errors import Fault, InputError
from services.jobs.submitting import CheckedJob, check_job, encode_inline, keep_inputs
from services.library import delete_unused_inline
from services.refusals import NotFound
from services.schedules.due_times import next_due
from services.settings import Settings
from services.store import Slice, lock, newest_first, now
from services.store.tables import Json, ScheduleInputRow, ScheduleRow, new_id
from services.webhooks import check_target


def create_schedule(session: Session, schedule: Schedule, settings: Settings) -> ScheduleView:
    moment = now(session)
    due = next_due(schedule.cron, schedule.timezone, moment)
    row = ScheduleRow(
        id=new_id(),
        name=schedule.name,
        cron=schedule.cron,
        timezone=schedule.timezone,
        job={},
        alert=_checked_alert(schedule.alert, settings),
        next_due_at=due if schedule.enabled else None,
        created_at=moment,
    )
    checked = _checked_job(session, schedule.job, settings)
    lock(session.connection())
    session.add(row)
    _set_job(session, row, checked)
    return _view(row)


def change_schedule(session: Session, schedule_id: str, change: ScheduleChange, settings: Settings) -> ScheduleView:
    schedule_row(session, schedule_id)
    checked = _checked_job(session, change.job, settings) if change.job else None
    lock(session.connection())
    row = schedule_row(session, schedule_id)
    timing = (change.cron or row.cron, change.timezone or row.timezone)
    due = next_due(*timing, now(session))
    if not (row.next_due_at is not None if change.enabled is None else change.enabled):
        row.next_due_at = None
    elif row.next_due_at is None or timing != (row.cron, row.timezone):
        row.next_due_at = due
    row.name, (row.cron, row.timezone) = change.name or row.name, timing
    if "alert" in change.model_fields_set:
        row.alert = _checked_alert(change.alert, settings)
    if checked:
        _set_job(session, row, checked)
        delete_unused_inline(session)
    return _view(row)


def delete_schedule(session: Session, schedule_id: str) -> None:
    """Its jobs stay, as ordinary jobs."""
    lock(session.connection())
    session.delete(schedule_row(session, schedule_id))
    session.flush()
    delete_unused_inline(session)


def view_schedule(session: Session, schedule_id: str) -> ScheduleView:
    return _view(schedule_row(session, schedule_id))


def list_schedules(
    session: Session, *, name: str | None = None, limit: int = 100, cursor: int | None = None
) -> Slice[ScheduleView]:
    conditions = [] if name is None else [ScheduleRow.name == name]
    return newest_first(session, ScheduleRow, conditions, limit, cursor).map(_view)


def schedule_row(session: Session, schedule_id: str) -> ScheduleRow:
    wanted = select(ScheduleRow).where(ScheduleRow.id == schedule_id)
    if row := session.scalar(wanted.execution_options(populate_existing=True)):
        return row
    raise NotFound(f'no schedule has the id "{schedule_id}". GET /v1/schedules lists them.')


def _view(row: ScheduleRow) -> ScheduleView:
    stored = {field: getattr(row, field) for field in ScheduleView.model_fields if field != "enabled"}
    return ScheduleView(**stored, enabled=row.next_due_at is not None)


def _checked_alert(alert: Alert | None, settings: Settings) -> Json | None:
    if alert is None:
        return None
    check_target(alert.webhook, settings, "alert.webhook")
    return alert.model_dump()


def _checked_job(session: Session, job: Job, settings: Settings) -> CheckedJob:
    try:
        return check_job(session, job, encode_inline(job, settings), settings)
    except InputError as error:
        raise InputError(Fault(f"job.{one.place}".rstrip("."), one.message) for one in error.faults) from None


def _set_job(session: Session, row: ScheduleRow, checked: CheckedJob) -> None:
    """Names stay names, to be looked up at each run. A design job's plan is copied, since that job may be deleted."""
    kept = keep_inputs(session, checked)
    given = list(inputs_of(checked.job))
    references = {one.place: one.given if isinstance(one.given, str) else kept[one.place].id for one in given}
    row.job = with_inputs(checked.job, references).model_dump(mode="json", exclude_unset=True)
    session.flush()
    session.execute(delete(ScheduleInputRow).where(ScheduleInputRow.schedule_id == row.id))
    uses = {(one.kind, references[one.place]) for one in given}
    session.add_all(ScheduleInputRow(schedule_id=row.id, kind=kind, reference=reference) for kind, reference in uses)
    session.flush()
