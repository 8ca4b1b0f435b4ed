"""The webhooks that are owed."""

import json
from collections.abc import Sequence
from typing import Literal

from sqlalchemy.orm import Session

from services.answers import Changes, Delivery, Event, JobView
from services.documents.result import Statement
from services.store import Slice, newest_first, now
from services.store.tables import DeliveryRow, new_id


def owe(
    session: Session,
    event: Event,
    url: str,
    *,
    schedule_id: str | None,
    job: JobView | None = None,
    changes: Changes | None = None,
    error: str | None = None,
    statements: Sequence[Statement] = (),
) -> None:
    delivery_id, moment = new_id(), now(session)
    body = {
        "id": delivery_id,
        "event": event,
        "schedule_id": schedule_id,
        "job": job.model_dump(mode="json") if job else None,
        "changes": changes.model_dump(mode="json") if changes else None,
        "error": error,
        "statements": [statement.model_dump() for statement in statements],
    }
    session.add(
        DeliveryRow(
            id=delivery_id,
            job_id=job.id if job else None,
            schedule_id=schedule_id,
            event=event,
            url=url,
            body=json.dumps(body),
            created_at=moment,
            next_attempt_at=moment,
        )
    )


def list_deliveries(
    session: Session, of: Literal["job", "schedule"], owner_id: str, *, limit: int = 100, cursor: int | None = None
) -> Slice[Delivery]:
    owner = DeliveryRow.job_id if of == "job" else DeliveryRow.schedule_id
    rows = newest_first(session, DeliveryRow, [owner == owner_id], limit, cursor)
    return rows.map(lambda row: Delivery.model_validate(row, from_attributes=True))
