"""The board of a shared job: who has taken each batch, and the answers so far."""

from sqlalchemy import delete, select, update
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from services.solving.board import Reply, Request
from services.store import now
from services.store.tables import BatchRow, SeatRow

# Seats count from 1. This stands for the worker that holds the job itself.
OWN_WORKER = 0


def serve(session: Session, job_id: str, seat: int, request: Request) -> Reply:
    """The caller has just renewed its lease, on the job or on this seat."""
    of_job = BatchRow.job_id == job_id
    for name, answer in request.answers.items():
        session.execute(update(BatchRow).where(of_job, BatchRow.name == name).values(answer=answer))
    if request.is_last:
        _remove_unlocked_seats(session, job_id)
    is_held = (SeatRow.job_id == job_id, SeatRow.lease_expires_at >= now(session))
    held = session.scalars(select(SeatRow.number).where(*is_held)).all()
    is_abandoned = (BatchRow.seat == seat) | BatchRow.seat.not_in([OWN_WORKER, *held])
    session.execute(delete(BatchRow).where(of_job, BatchRow.answer.is_(None), is_abandoned))

    rows = session.execute(select(BatchRow.name, BatchRow.answer).where(of_job, BatchRow.name.in_(request.wanted)))
    known = dict(rows.all())
    taken: list[str] = []
    for name in request.wanted:
        if len(taken) < request.most_to_take and name not in known and _take(session, job_id, seat, name):
            taken.append(name)
    return Reply({name: answer for name, answer in known.items() if answer is not None}, taken, bool(held))


def _remove_unlocked_seats(session: Session, job_id: str) -> None:
    """A seat that is locked is left to its worker. Two that finished at once would otherwise wait for each other."""
    of_job = SeatRow.job_id == job_id
    unlocked = select(SeatRow.number).where(of_job).with_for_update(skip_locked=True).correlate(None)
    session.execute(delete(SeatRow).where(of_job, SeatRow.number.in_(unlocked)))


def _take(session: Session, job_id: str, seat: int, name: str) -> bool:
    """False if another worker was first."""
    insert = postgresql.insert if session.get_bind().dialect.name == "postgresql" else sqlite.insert
    taking = insert(BatchRow).values(job_id=job_id, name=name, seat=seat).on_conflict_do_nothing()
    return session.scalar(taking.returning(BatchRow.name)) is not None


def clear(session: Session, job_id: str) -> None:
    """For a job that has ended. The seats go first, since nobody can add a batch without one."""
    session.execute(delete(SeatRow).where(SeatRow.job_id == job_id))
    session.execute(delete(BatchRow).where(BatchRow.job_id == job_id))
