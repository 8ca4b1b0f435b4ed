"""A worker's hold on a job. Every write names the attempt, so a worker that has lost its lease can write nothing."""

import logging
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, case, func, insert, select, update
from sqlalchemy.orm import Session

from services.answers import Progress
from services.documents import Iteration
from services.jobs.ending import end, end_cancelled
from services.jobs.reading import job_row
from services.settings import Settings
from services.statements.wording import counted
from services.store import now
from services.store.tables import IterationRow, JobRow

log = logging.getLogger(__name__)

_PROGRESS_FIGURES = {"seconds", "vehicle_hours", "best_vehicle_hours", "lower_bound", "upper_bound"}
CLAIMABLE = (JobRow.status == "queued", JobRow.cell_count == 0)
_RUNS_ALONGSIDE = (JobRow.cell == 0) & JobRow.is_quick.is_(True)
_MOST_LEASES_AHEAD = 10
_PATIENCE = timedelta(seconds=2)


class LeaseLost(Exception):
    """The job has been given to another worker, or has ended."""


@dataclass(frozen=True)
class Lease:
    job_id: str
    attempt: int
    parent_id: str | None
    time_limit: float
    seconds: float


@dataclass(frozen=True)
class PackedIteration:
    progress: Progress
    content: str

    @classmethod
    def of(cls, iteration: Iteration) -> "PackedIteration":
        figures = iteration.model_dump(include=_PROGRESS_FIGURES if iteration.has_figures else {"seconds"})
        return cls(
            Progress(iterations=iteration.number, notices=iteration.notices, **figures), iteration.model_dump_json()
        )


def claim_quick(session: Session, lease_seconds: float) -> Lease | None:
    """Take a quick job that no free worker has come for."""
    return claim_next(session, lease_seconds, _RUNS_ALONGSIDE, _has_waited(session))


def claim_waiting(session: Session, lease_seconds: float) -> Lease | None:
    """Take any other job that no free worker has come for."""
    return claim_next(session, lease_seconds, ~_RUNS_ALONGSIDE, _has_waited(session))


def _has_waited(session: Session) -> ColumnElement[bool]:
    return JobRow.created_at < now(session) - _PATIENCE


def claim_next(session: Session, lease_seconds: float, *only: ColumnElement[bool]) -> Lease | None:
    """Take the oldest job. Cells come after all others, and the jobs that have them take turns."""
    moment = now(session)
    next_in_turn = select(JobRow.serial).where(*CLAIMABLE, *only).order_by(JobRow.cell, JobRow.serial).limit(1)
    claimed = session.execute(
        update(JobRow)
        .where(JobRow.serial == next_in_turn.with_for_update(skip_locked=True).scalar_subquery(), *CLAIMABLE)
        .values(
            status="running",
            attempt=JobRow.attempt + 1,
            lease_expires_at=moment + timedelta(seconds=lease_seconds),
            started_at=func.coalesce(JobRow.started_at, moment),
        )
        .returning(JobRow.id, JobRow.attempt, JobRow.parent_id, JobRow.time_limit),
        execution_options={"synchronize_session": False},
    ).first()
    if claimed is None:
        return None
    end_transaction_if_frozen(session, lease_seconds)
    if claimed.parent_id:
        waiting = update(JobRow).where(
            JobRow.id == claimed.parent_id, JobRow.status == "queued", JobRow.started_at.is_(None)
        )
        session.execute(waiting.values(status="running", started_at=moment))
    return Lease(claimed.id, claimed.attempt, claimed.parent_id, claimed.time_limit, lease_seconds)


def end_transaction_if_frozen(session: Session, seconds: float) -> None:
    """A worker that froze while it held a job's row would otherwise keep the job from being taken over."""
    if session.get_bind().dialect.name == "postgresql":
        session.execute(select(func.set_config("idle_in_transaction_session_timeout", f"{seconds * 1000:.0f}", True)))


def renew(session: Session, lease: Lease) -> JobRow:
    """Extend the lease, and hold the job's row until the commit. A job that was taken back, but that no other worker
    has claimed, is still this one's."""
    end_transaction_if_frozen(session, lease.seconds)
    mine = update(JobRow).where(
        JobRow.id == lease.job_id, JobRow.attempt == lease.attempt, JobRow.finished_at.is_(None)
    )
    renewed = mine.values(
        status="running",
        lease_expires_at=now(session) + timedelta(seconds=lease.seconds),
        failures=case(
            ((JobRow.status == "queued") & (JobRow.failures > 0), JobRow.failures - 1), else_=JobRow.failures
        ),
    ).returning(JobRow)
    if row := session.scalar(renewed, execution_options={"populate_existing": True}):
        return row
    raise LeaseLost


def cancel_requested(session: Session, lease: Lease) -> bool:
    return bool(session.scalar(select(JobRow.cancel_requested).where(JobRow.id == lease.job_id)))


def add_iterations(session: Session, row: JobRow, iterations: list[PackedIteration]) -> None:
    """`row` is held. Iterations already stored are passed over, so a commit in doubt can be repeated."""
    stored = row.progress.get("iterations", 0)
    if not (new := [one for one in iterations if one.progress.iterations > stored]):
        return
    numbers = [one.progress.iterations for one in new]
    if numbers != list(range(stored + 1, stored + 1 + len(new))):
        raise ValueError(f"iterations {numbers} do not follow on from {stored}")
    session.execute(
        insert(IterationRow),
        [{"job_id": row.id, "number": one.progress.iterations, "content": one.content} for one in new],
    )
    said = [Progress.model_validate(row.progress), *(one.progress for one in new)]
    # A later attempt says its notices again, and they take the place of the first's.
    notices = {notice.code: notice for progress in said for notice in progress.notices}
    row.progress = new[-1].progress.model_copy(update={"notices": list(notices.values())}).model_dump()


def hand_back(session: Session, row: JobRow) -> None:
    """`row` is held. The job keeps its place in the queue, and its iterations."""
    if row.cancel_requested:
        end_cancelled(session, row)
    else:
        row.status, row.lease_expires_at = "queued", None


def fail_attempt(session: Session, row: JobRow, reason: str, settings: Settings) -> None:
    """`row` is held. Queue the job again, unless that was its last chance."""
    row.failures += 1
    log.warning("attempt failed", extra={"job_id": row.id, "attempt": row.attempt, "reason": reason})
    if row.failures < settings.max_attempts or row.cancel_requested:
        hand_back(session, row)
    else:
        end(session, row, error=f"Gave up after {counted(row.failures, 'failed attempt')}. {reason}")


def _has_lapsed(session: Session, settings: Settings) -> ColumnElement[bool]:
    """A lease that ends far ahead was last renewed before the clock was set back."""
    moment = now(session)
    return ~JobRow.lease_expires_at.between(
        moment, moment + _MOST_LEASES_AHEAD * timedelta(seconds=settings.lease_seconds)
    )


def expired_leases(session: Session, settings: Settings) -> list[str]:
    return list(session.scalars(select(JobRow.id).where(JobRow.status == "running", _has_lapsed(session, settings))))


def take_back(session: Session, job_id: str, settings: Settings) -> None:
    """End the attempt of a worker that has stopped renewing, unless it renews first."""
    expired = select(JobRow.serial).where(JobRow.id == job_id, _has_lapsed(session, settings))
    holding = update(JobRow).where(JobRow.serial == expired.with_for_update(skip_locked=True).scalar_subquery())
    if session.scalar(holding.values(attempt=JobRow.attempt).returning(JobRow.id)):
        reason = (
            "The worker was silent past its lease: it was killed, frozen or cut off from the database. "
            "Ask the operator to check the workers' logs and memory, then submit the job again."
        )
        fail_attempt(session, job_row(session, job_id), reason, settings)
