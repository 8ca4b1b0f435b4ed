"""Starting a schedule's runs, and reading them."""

import logging
from datetime import datetime

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from services.answers import UNFINISHED, Run
from services.documents import Job
from services.errors import InputError
from services.jobs.reading import job_row
from services.jobs.submitting import CheckedJob, check_job, enqueue
from services.refusals import Conflict, QueueFull
from services.schedules.due_times import next_due
from services.schedules.records import schedule_row
from services.settings import Settings
from services.store import Slice, lock, newest_first, now
from services.store.tables import JobRow, RunRow, ScheduleRow
from services.webhooks import owe

log = logging.getLogger(__name__)


def due_schedules(session: Session, moment: datetime) -> list[str]:
    """One whose last run has not ended waits for it, so that stopped workers do not come back to a flood."""
    busy = exists().where(JobRow.schedule_id == ScheduleRow.id, JobRow.status.in_(UNFINISHED))
    return list(session.scalars(select(ScheduleRow.id).where(ScheduleRow.next_due_at <= moment, ~busy)))


def fire(session: Session, schedule_id: str, moment: datetime, settings: Settings) -> Run | None:
    """Make the run that is due, unless another scheduler has. It stands for every due time up to `moment`."""
    job = schedule_row(session, schedule_id).job
    checked: CheckedJob | InputError
    try:
        checked = check_job(session, Job.model_validate(job), {}, settings)
    except InputError as error:
        checked = error
    lock(session.connection())
    schedule = schedule_row(session, schedule_id)
    if schedule_id not in due_schedules(session, moment) or schedule.job != job or not (due := schedule.next_due_at):
        return None
    schedule.next_due_at = next_due(schedule.cron, schedule.timezone, moment)
    if session.scalar(select(exists().where(RunRow.schedule_id == schedule_id, RunRow.due_at == due))):
        return None
    try:
        if isinstance(checked, InputError):
            raise checked
        return _start(session, schedule, checked, due, settings)
    except (InputError, QueueFull) as error:
        log.warning("a scheduled run could not start", extra={"schedule_id": schedule_id, "reason": str(error)})
        run = RunRow(schedule_id=schedule_id, due_at=due, error=str(error), created_at=now(session))
        session.add(run)
        # Whoever expects to hear of each run's end must not take silence for good news.
        if url := (schedule.alert or job).get("webhook"):
            owe(session, "schedule.failed", url, schedule_id=schedule_id, error=run.error)
        return _view(session, run)


def run_now(session: Session, schedule_id: str, settings: Settings) -> Run:
    """A run besides the due ones."""
    checked = check_job(session, Job.model_validate(schedule_row(session, schedule_id).job), {}, settings)
    lock(session.connection())
    unfinished = select(JobRow.id).where(JobRow.schedule_id == schedule_id, JobRow.status.in_(UNFINISHED))
    if job_id := session.scalar(unfinished):
        raise Conflict(f"the schedule's last run, job {job_id}, has not ended. Wait for it, or cancel it.")
    return _start(session, schedule_row(session, schedule_id), checked, now(session), settings)


def _start(session: Session, schedule: ScheduleRow, checked: CheckedJob, due: datetime, settings: Settings) -> Run:
    job = enqueue(session, checked, settings)
    job.schedule_id, job.name = schedule.id, job.name or schedule.name
    run = RunRow(schedule_id=schedule.id, due_at=due, job_id=job.id, created_at=job.created_at)
    session.add(run)
    log.info("job queued", extra={"job_id": job.id, "schedule_id": schedule.id})
    return _view(session, run)


def list_runs(session: Session, schedule_id: str, *, limit: int = 100, cursor: int | None = None) -> Slice[Run]:
    schedule_row(session, schedule_id)
    rows = newest_first(session, RunRow, [RunRow.schedule_id == schedule_id], limit, cursor)
    return rows.map(lambda run: _view(session, run))


def latest_succeeded(session: Session, schedule_id: str) -> str | None:
    """The job of the schedule's latest run that succeeded."""
    runs = select(JobRow.id).where(JobRow.schedule_id == schedule_id, JobRow.status == "succeeded")
    return session.scalar(runs.order_by(JobRow.serial.desc()).limit(1))


def _view(session: Session, run: RunRow) -> Run:
    job = job_row(session, run.job_id) if run.job_id else None
    if job and job.status == "succeeded" and run.changes is None:
        session.refresh(run)  # It may have succeeded since the run was read.
    return Run.model_validate(
        {
            "due_at": run.due_at,
            "job_id": run.job_id,
            "status": job.status if job else "failed",
            "error": job.error if job else run.error,
            "inputs": job and job.inputs,
            "vehicle_hours": job and job.summary and job.summary["vehicle_hours"],
            "changes": run.changes,
            "created_at": run.created_at,
            "finished_at": job.finished_at if job else run.created_at,
        }
    )
