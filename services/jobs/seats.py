"""Seats at a running job, which idle workers take in order to help with it. The job never depends on them."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, Select, delete, select, tuple_, update
from sqlalchemy.orm import Session

from services.jobs.leases import LeaseLost, end_transaction_if_frozen
from services.store import now
from services.store.tables import BatchRow, JobRow, SeatRow


@dataclass(frozen=True)
class Seat:
    """A worker's hold on a seat. As with a job, every write names the attempt."""

    job_id: str
    number: int
    attempt: int
    seconds: float


def free_seats(session: Session) -> Select[str, int]:
    """The job and number of each. The jobs take turns."""
    is_free = SeatRow.lease_expires_at.is_(None) | (SeatRow.lease_expires_at < now(session))
    wanted = (JobRow.status == "running", JobRow.cancel_requested.is_(False), is_free)
    return select(SeatRow.job_id, SeatRow.number).join(JobRow).where(*wanted).order_by(SeatRow.number, JobRow.serial)


def claim(session: Session, lease_seconds: float) -> Seat | None:
    next_in_turn = free_seats(session).limit(1).with_for_update(of=SeatRow, skip_locked=True).correlate(None)
    claimed = session.execute(
        update(SeatRow)
        .where(tuple_(SeatRow.job_id, SeatRow.number).in_(next_in_turn))
        .values(attempt=SeatRow.attempt + 1, lease_expires_at=now(session) + timedelta(seconds=lease_seconds))
        .returning(SeatRow.job_id, SeatRow.number, SeatRow.attempt),
        execution_options={"synchronize_session": False},
    ).first()
    if claimed is None:
        return None
    end_transaction_if_frozen(session, lease_seconds)
    # What the seat's last holder had taken must not wait for this one to load the job.
    left_behind = (BatchRow.job_id == claimed.job_id, BatchRow.seat == claimed.number, BatchRow.answer.is_(None))
    session.execute(delete(BatchRow).where(*left_behind))
    return Seat(claimed.job_id, claimed.number, claimed.attempt, lease_seconds)


def renew(session: Session, seat: Seat) -> None:
    """Raises LeaseLost if another worker has the seat, or the job has no more use for it."""
    end_transaction_if_frozen(session, seat.seconds)
    renewed = update(SeatRow).where(*_is(seat)).values(lease_expires_at=now(session) + timedelta(seconds=seat.seconds))
    if session.scalar(renewed.returning(SeatRow.number)) is None:
        raise LeaseLost


def leave(session: Session, seat: Seat) -> None:
    session.execute(update(SeatRow).where(*_is(seat)).values(lease_expires_at=None))


def remove(session: Session, seat: Seat) -> None:
    """For a seat whose solver failed, so that workers do not fail there in turn for as long as the job lasts."""
    session.execute(delete(SeatRow).where(*_is(seat)))


def _is(seat: Seat) -> tuple[ColumnElement[bool], ...]:
    return SeatRow.job_id == seat.job_id, SeatRow.number == seat.number, SeatRow.attempt == seat.attempt
