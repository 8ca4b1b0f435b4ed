"""How a job ends: once, with its result, any demand that it made, its changes and its messages, all together."""

import logging

from pydantic import TypeAdapter
from sqlalchemy import exists, select, update
from sqlalchemy.orm import Session, aliased

from services.answers import UNFINISHED, JobView
from services.documents import Iteration
from services.jobs import batches
from services.jobs.inputs import pack
from services.jobs.notifying import compare_and_notify
from services.jobs.reading import job_row, read_complete, read_iterations, view_job
from services.jobs.results import ENCODING, PackedResult
from services.library import store_version
from services.questions import completed, gathered, question_of
from services.questions.question import CellOutcome, CellsFailed, Rechecked
from services.store import now
from services.store.tables import JobInputRow, JobRow, ResultRow

log = logging.getLogger(__name__)

_RECHECKED = TypeAdapter[Rechecked | None](Rechecked | None)


def end(
    session: Session,
    row: JobRow,
    *,
    result: PackedResult | None = None,
    error: str | None = None,
    rechecked: Rechecked | None = None,
) -> None:
    """`row` is held. With neither a result nor an error, the job was cancelled before it had an answer."""
    moment = now(session)
    solved = result is not None and result.summary.stopped_because != "cancelled"
    if result and result.made_demand and solved:
        stored = store_version(session, result.made_demand, row.inputs["network"]["id"])
        session.add(JobInputRow(job_id=row.id, document_id=stored.id))
        result = PackedResult.of(result.unpack().model_copy(update={"fitted_demand": stored.id}))
    row.status = "failed" if error else "succeeded" if solved else "cancelled"
    row.error, row.finished_at, row.lease_expires_at = error, moment, None
    if result:
        row.summary = result.summary.model_dump()
        if rechecked and row.parent_id:  # It waits there until the cells are gathered.
            row.summary |= {"rechecked": _RECHECKED.dump_python(rechecked, mode="json")}
        session.add(ResultRow(job_id=row.id, outline=result.outline, encoding=ENCODING, content=result.content))
    session.flush()
    batches.clear(session, row.id)
    compare_and_notify(session, row, rechecked)
    log.info(f"job {row.status}", extra={"job_id": row.id, "attempt": row.attempt, "reason": error})


def end_cancelled(session: Session, row: JobRow) -> None:
    """`row` is held, and no solver will answer: the best answer so far is whatever the iterations hold."""
    iterations = [Iteration.model_validate_json(one) for one in read_iterations(session, row.id).items]
    if not iterations:
        end(session, row)
        return
    job = pack(session, row).unpack()
    result = question_of(job).salvage(job, iterations)
    end(session, row, result=PackedResult.of(completed(job, result)) if result else None)


def cancel_job(session: Session, job_id: str) -> JobView:
    """End what is queued, and flag what is running for its worker. A job that has ended stays as it is."""
    job = job_row(session, job_id)
    # Cells before their parent: claiming a cell locks the two in that order.
    for which in (JobRow.parent_id == job_id, JobRow.id == job_id):
        flag = update(JobRow).where(which, JobRow.status.in_(UNFINISHED)).values(cancel_requested=True)
        for row in session.scalars(flag.returning(JobRow), execution_options={"populate_existing": True}).all():
            if row.status == "queued" and not row.cell_count:
                end_cancelled(session, row)
    for parent_id in parents_to_gather(session, job.parent_id or job_id):
        gather(session, parent_id)
    return view_job(session, job_id)


def parents_to_gather(session: Session, only: str | None = None) -> list[str]:
    """Unfinished jobs whose cells have all ended."""
    cell = aliased(JobRow)
    has_busy_cells = exists().where(cell.parent_id == JobRow.id, cell.status.in_(UNFINISHED))
    ready = select(JobRow.id).where(JobRow.status.in_(UNFINISHED), JobRow.cell_count > 0, ~has_busy_cells)
    return list(session.scalars(ready if only is None else ready.where(JobRow.id == only)))


def gather(session: Session, parent_id: str) -> None:
    """End a job from its cells. Of several who try at once, one does it."""
    holding = update(JobRow).where(JobRow.id == parent_id, JobRow.status.in_(UNFINISHED)).values(attempt=JobRow.attempt)
    if not session.scalar(holding.returning(JobRow.id)):
        return
    parent = job_row(session, parent_id)
    in_order = select(JobRow).where(JobRow.parent_id == parent_id).order_by(JobRow.cell)
    cells = session.scalars(in_order.execution_options(populate_existing=True)).all()
    cancelled = parent.cancel_requested or all(cell.status == "cancelled" for cell in cells)
    seconds = (now(session) - (parent.started_at or parent.created_at)).total_seconds()
    job = pack(session, parent).unpack()
    with_links = question_of(job).gathers_links
    outcomes = [CellOutcome(one.id, read_complete(session, one.id, with_links), one.error) for one in cells]
    try:
        result = gathered(job, outcomes, seconds, cancelled)
    except CellsFailed as failure:
        end(session, parent, error=str(failure))
    else:
        leading = question_of(job).leading_cell(result) if result else None
        kept = next((one.summary.get("rechecked") for one in cells if one.id == leading and one.summary), None)
        packed = PackedResult.of(result) if result else None
        end(session, parent, result=packed, rechecked=_RECHECKED.validate_python(kept))
