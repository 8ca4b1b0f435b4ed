"""How a job ends: once, with its result, its changes and its messages in the same transaction."""

import logging
from collections.abc import Sequence

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from services.answers import UNFINISHED, JobView
from services.documents import Iteration
from services.jobs.cells import HAS_BUSY_CELLS, HAS_CELLS
from services.jobs.changes import Hindsight
from services.jobs.inputs import pack
from services.jobs.reading import job_row, load_result, read_iterations, view_job
from services.jobs.results import ENCODING, PackedResult, read_outline
from services.jobs.telling import compare_and_tell
from services.solving import CellOutcome, gather_hazards, gather_sweep, salvage
from services.store import now
from services.store.tables import JobRow, ResultRow

log = logging.getLogger(__name__)


def end(
    session: Session,
    row: JobRow,
    *,
    result: PackedResult | None = None,
    error: str | None = None,
    hindsight: Hindsight | None = None,
) -> None:
    """`row` is held. With neither a result nor an error, the job was cancelled before it had an answer."""
    moment = now(session)
    solved = result is not None and result.summary.stopped_because != "cancelled"
    row.status = "failed" if error else "succeeded" if solved else "cancelled"
    row.error, row.finished_at, row.lease_expires_at = error, moment, None
    if result:
        row.summary = result.summary.model_dump()
        session.add(ResultRow(job_id=row.id, outline=result.outline, encoding=ENCODING, content=result.content))
    session.flush()
    compare_and_tell(session, row, hindsight)
    log.info(f"job {row.status}", extra={"job_id": row.id, "attempt": row.attempt, "reason": error})


def end_cancelled(session: Session, row: JobRow) -> None:
    """`row` is held, and no solver will answer: the best answer so far is whatever the iterations hold."""
    iterations = [Iteration.model_validate_json(one) for one in read_iterations(session, row.id).items]
    result = salvage(pack(session, row).unpack(), iterations) if iterations else None
    end(session, row, result=PackedResult.of(result) if result else None)


def cancel_job(session: Session, job_id: str) -> JobView:
    """End what is queued, and flag what is running for its worker. A job that has ended stays as it is."""
    job = job_row(session, job_id)
    # Cells before their parent: claiming a cell locks the two in that order.
    for which in (JobRow.parent_id == job_id, JobRow.id == job_id):
        flag = update(JobRow).where(which, JobRow.status.in_(UNFINISHED)).values(cancel_requested=True)
        for row in session.scalars(flag.returning(JobRow), execution_options={"populate_existing": True}).all():
            if row.status == "queued" and not row.has_cells:
                end_cancelled(session, row)
    for parent_id in parents_to_gather(session, job.parent_id or job_id):
        gather(session, parent_id)
    return view_job(session, job_id)


def parents_to_gather(session: Session, only: str | None = None) -> list[str]:
    """Unfinished jobs whose cells have all ended."""
    ready = select(JobRow.id).where(JobRow.status.in_(UNFINISHED), HAS_CELLS, ~HAS_BUSY_CELLS)
    return list(session.scalars(ready if only is None else ready.where(JobRow.id == only)))


def gather(session: Session, parent_id: str) -> None:
    """End a job from its cells. Of several who try at once, one does it."""
    holding = update(JobRow).where(JobRow.id == parent_id, JobRow.status.in_(UNFINISHED)).values(attempt=JobRow.attempt)
    if not session.scalar(holding.returning(JobRow.id)):
        return
    parent = job_row(session, parent_id)
    in_order = select(JobRow).where(JobRow.parent_id == parent_id).order_by(JobRow.cell)
    cells = session.scalars(in_order.execution_options(populate_existing=True)).all()
    outcomes = [_outcome(session, cell) for cell in cells]
    cancelled = parent.cancel_requested or all(cell.status == "cancelled" for cell in cells)
    seconds = (now(session) - (parent.started_at or parent.created_at)).total_seconds()
    if parent.kind != "sweep":
        _end_from_hazards(session, parent, cells, seconds)
    elif any(outcome.result for outcome in outcomes):
        result = gather_sweep(pack(session, parent).unpack(), outcomes, seconds, cancelled)
        end(session, parent, result=PackedResult.of(result))
    elif cancelled:
        end(session, parent)
    else:
        end(session, parent, error=f"No cell has a result. {next(cell.error for cell in cells if cell.error)}")


def _end_from_hazards(session: Session, row: JobRow, cells: Sequence[JobRow], seconds: float) -> None:
    """An annual loss that left a hazard out would be too low, so there is none unless every cell succeeded."""
    if failed := next((cell for cell in cells if cell.error), None):
        end(session, row, error=f'The hazard "{failed.name}" failed. {failed.error}')
    elif any(cell.status != "succeeded" for cell in cells):
        end(session, row)
    else:
        result = gather_hazards(pack(session, row).unpack(), [load_result(session, cell.id) for cell in cells], seconds)
        end(session, row, result=PackedResult.of(result))


def _outcome(session: Session, cell: JobRow) -> CellOutcome:
    result = read_outline(session, cell.id)
    return CellOutcome(cell.id, result, None if result else cell.error or "Cancelled before it had an answer.")
