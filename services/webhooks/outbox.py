"""The webhooks that are owed."""

import json

from sqlalchemy.orm import Session

from services.answers import Changes, Delivery, JobView
from services.store import Slice, newest_first, now
from services.store.tables import DeliveryRow, new_id


def owe(session: Session, event: str, url: str, job: JobView, changes: Changes | None) -> None:
    delivery_id, moment = new_id(), now(session)
    body = {
        "id": delivery_id,
        "event": event,
        "job": job.model_dump(mode="json"),
        "changes": changes.model_dump(mode="json") if changes else None,
    }
    session.add(
        DeliveryRow(
            id=delivery_id,
            job_id=job.id,
            event=event,
            url=url,
            body=json.dumps(body),
            created_at=moment,
            next_attempt_at=moment,
        )
    )


def list_deliveries(session: Session, job_id: str, *, limit: int = 100, cursor: int | None = None) -> Slice[Delivery]:
    rows = newest_first(session, DeliveryRow, [DeliveryRow.job_id == job_id], limit, cursor)
    return rows.map(lambda row: Delivery.model_validate(row, from_attributes=True))
