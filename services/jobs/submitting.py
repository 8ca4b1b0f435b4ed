"""Checking a job whole, and queueing it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from services import library
from services.answers import DocumentVersion, JobInputs, JobView
from services.documents import Job, Plan, ResolvedJob, Scenario
from services.documents.fields import LONGEST_ID
from services.documents.inputs import MODELS, inputs_of, resolve, with_inputs
from services.errors import InputError
from services.jobs.leases import CLAIMABLE
from services.jobs.reading import view_of
from services.jobs.results import read_outline
from services.library import Encoded, Storable
from services.limits import Limits
from services.outbound import check_target
from services.questions import check, question_for, question_of
from services.questions.question import Cell
from services.refusals import QueueFull
from services.settings import Settings
from services.store import author, lock, now
from services.store.tables import DocumentRow, JobInputRow, JobRow, RequestRow, SeatRow, new_id

_QUICK_SECONDS = 30


@dataclass(frozen=True)
class CheckedJob:
    """A job that will run. `found` and `inline` hold its documents by place."""

    job: Job
    resolved: ResolvedJob
    cells: list[Cell]
    seats: int
    found: dict[str, DocumentRow]
    inline: dict[str, Encoded]
    plan_job_id: str | None


def submit_job(
    session: Session, job: Job, settings: Settings, idempotency_key: str | None = None, draft: bool = False
) -> JobView:
    """The new job, or the one that this key has already made."""
    inline = encode_inline(job, settings)
    digest = _digest(job, inline)
    if row := _replay(session, idempotency_key, digest):
        return view_of(session, row)
    _refuse_if_full(session, 1, settings)
    checked = check_job(session, job, inline, settings)
    lock(session.connection())
    if not (row := _replay(session, idempotency_key, digest)):
        row = enqueue(session, checked, settings)
        row.idempotency_key, row.request_digest = idempotency_key, digest
        row.is_draft = draft
    return view_of(session, row)


def encode_inline(job: Job, limits: Limits) -> dict[str, Encoded]:
    documents = {one.place: one.given for one in inputs_of(job) if not isinstance(one.given, str)}
    for document in documents.values():
        library.check_size(document, limits)
    return {place: library.encode(document) for place, document in documents.items()}


def _digest(job: Job, inline: dict[str, Encoded]) -> str:
    short = {one.place: inline[one.place].digest if one.place in inline else one.given for one in inputs_of(job)}
    text = "as given: " + with_inputs(job, short).model_dump_json(exclude_defaults=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _replay(session: Session, idempotency_key: str | None, digest: str) -> JobRow | None:
    if idempotency_key is None:
        return None
    row = session.scalar(select(JobRow).where(JobRow.idempotency_key == idempotency_key))
    if row and row.request_digest != digest:
        raise InputError.at(
            "Idempotency-Key", f"was used for job {row.id}, which differs from this one. Use a new key."
        )
    return row


def check_job(
    session: Session, job: Job, inline: dict[str, Encoded], settings: Settings, fed: Sequence[Scenario] = ()
) -> CheckedJob:
    """Raises InputError for anything that would stop the job. Takes no lock, since this is the slow part.

    `fed` are scenarios that will be the newest of their names by the time that the job is queued.
    """
    if job.webhook:
        check_target(job.webhook, settings, "webhook")
    plan_job_id = job.plan if isinstance(job.plan, str) else None
    if plan_job_id:
        job = job.model_copy(update={"plan": _plan_of(session, plan_job_id)})
    found: dict[str, DocumentRow] = {}
    documents: dict[str, Storable] = {}
    coming = {scenario.name: scenario for scenario in fed}
    for one in inputs_of(job):
        if one.kind == "scenario" and isinstance(one.given, str) and one.given in coming:
            documents[one.place] = coming[one.given]
        elif isinstance(one.given, str):
            found[one.place] = library.require(session, one.kind, one.given, one.place)
            documents[one.place] = library.decode(MODELS[one.kind], library.read_encoded(session, found[one.place].id))
        else:
            documents[one.place] = one.given
    resolved = resolve(job, documents, settings.max_time_limit)
    settings.enforce("max_time_limit", resolved.time_limit, "parameters.time_limit", "seconds")
    cells = question_of(resolved).cells(resolved, settings)
    check(resolved)
    return CheckedJob(job, resolved, cells, question_of(resolved).seats(resolved), found, inline, plan_job_id)


def _plan_of(session: Session, job_id: str) -> Plan:
    row = session.scalar(select(JobRow).where(JobRow.id == job_id))
    if row is None:
        raise InputError.at("plan", f'no job has the id "{job_id}". Give a design job\'s id, or the plan itself.')
    if not question_for(row.kind, row.inputs.get("hazards")).gives_plan:
        raise InputError.at("plan", f"job {job_id} is of kind {row.kind}. Give a design job's id, or the plan itself.")
    if not (result := read_outline(session, job_id)):
        raise InputError.at("plan", f"job {job_id} is {row.status}, and has no plan. Use a job that has a result.")
    return result.plan


def keep_inputs(session: Session, checked: CheckedJob) -> dict[str, DocumentRow]:
    """Store the inline documents and the drafts, and make sure that none has been deleted since the check."""
    lock(session.connection())
    rows = {}
    for one in inputs_of(checked.job):
        if not isinstance(one.given, str):
            rows[one.place] = library.store_inline(session, one.given, checked.inline[one.place])
        elif one.place in checked.found:
            found = library.require(session, one.kind, checked.found[one.place].id, one.place)
            rows[one.place] = library.keep(session, found)
        elif fed := library.find(session, one.kind, one.given):
            rows[one.place] = fed
    return rows


def enqueue(session: Session, checked: CheckedJob, limits: Limits) -> JobRow:
    lock(session.connection())
    _refuse_if_full(session, len(checked.cells) or 1, limits)
    rows = keep_inputs(session, checked)
    inputs, moment = _job_inputs(rows, checked), now(session)
    row = _new_row(checked.resolved, inputs, moment)
    row.name, row.webhook, row.created_by = checked.job.name, checked.job.webhook, author(session)
    row.cell_count, row.progress = len(checked.cells), {"cells": len(checked.cells)} if checked.cells else {}
    session.add(row)
    session.flush()
    request = with_inputs(checked.job, {place: document.id for place, document in rows.items()})
    session.add(RequestRow(job_id=row.id, content=request.model_dump_json()))
    session.add_all(JobInputRow(job_id=row.id, document_id=used) for used in {one.id for one in rows.values()})
    session.add_all(SeatRow(job_id=row.id, number=number) for number in range(1, checked.seats + 1))
    for number, cell in enumerate(checked.cells, 1):
        child = _new_row(cell.job, inputs, moment)
        child.parent_id, child.cell, child.created_by = row.id, number, row.created_by
        child.name = cell.name and cell.name[:LONGEST_ID]
        session.add(child)
    session.flush()
    return row


def _refuse_if_full(session: Session, adding: int, limits: Limits) -> None:
    queued = session.execute(select(func.count()).where(*CLAIMABLE)).scalar_one()
    if queued + adding > limits.max_queued_jobs:
        raise QueueFull(
            f"{queued:,} jobs are queued, and {adding:,} more would pass the limit of {limits.max_queued_jobs:,}. "
            "Try again later, or have the operator add workers or raise ROADHOLD_MAX_QUEUED_JOBS."
        )


def _job_inputs(rows: dict[str, DocumentRow], checked: CheckedJob) -> JobInputs:
    versions = {place: DocumentVersion.model_validate(row, from_attributes=True) for place, row in rows.items()}
    return JobInputs(
        network=versions["network"],
        demands=[versions[place] for place, row in rows.items() if row.kind == "demand"],
        scenario=versions.get("scenario"),
        exposed=versions.get("exposed"),
        plan_job_id=checked.plan_job_id,
        baseline=checked.job.baseline.name if checked.job.baseline else None,
        hazards=[*{one.id: one for place, one in versions.items() if place.startswith("hazards")}.values()],
    )


def _new_row(job: ResolvedJob, inputs: JobInputs, moment: datetime) -> JobRow:
    return JobRow(
        id=new_id(),
        kind=job.kind,
        method=job.method,
        time_limit=job.time_limit,
        is_quick=question_of(job).is_quick or job.time_limit <= _QUICK_SECONDS,
        parameters=job.parameters.given(),
        inputs=inputs.model_dump(mode="json"),
        created_at=moment,
    )
