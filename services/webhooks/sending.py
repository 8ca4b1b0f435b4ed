"""Sending webhooks: at least once each, with back-off."""

import hashlib
import hmac
import logging
import time
from datetime import timedelta

import httpx
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from services.errors import InputError
from services.settings import Settings
from services.store import now
from services.store.tables import DeliveryRow
from services.webhooks.targets import check_target

log = logging.getLogger(__name__)

# From the default first wait of 10 s, doubling, the last try comes 23 hours after the first.
MOST_ATTEMPTS = 14
_TIMEOUT_SECONDS = 10
_CLAIM = timedelta(seconds=6 * _TIMEOUT_SECONDS)


def claim_due(session: Session) -> DeliveryRow | None:
    """Put off the next due webhook for as long as sending may take, so that no other scheduler sends it too."""
    moment = now(session)
    is_due = DeliveryRow.next_attempt_at <= moment
    serial = session.scalar(select(DeliveryRow.serial).where(is_due).order_by(DeliveryRow.next_attempt_at).limit(1))
    if serial is None:
        return None
    claim = update(DeliveryRow).where(DeliveryRow.serial == serial, is_due)
    return session.scalar(
        claim.values(attempts=DeliveryRow.attempts + 1, next_attempt_at=moment + _CLAIM).returning(DeliveryRow)
    )


def send(delivery: DeliveryRow, settings: Settings) -> str | None:
    """What went wrong, or None."""
    try:
        check_target(delivery.url, settings, "webhook")
    except InputError as error:
        return str(error)
    assert settings.webhook_secret is not None
    body, timestamp = delivery.body.encode(), int(time.time())
    secret = settings.webhook_secret.get_secret_value().encode()
    signature = hmac.new(secret, f"{timestamp}.".encode() + body, hashlib.sha256).hexdigest()
    headers = {
        "Content-Type": "application/json",
        "Roadhold-Delivery": delivery.id,
        "Roadhold-Signature": f"t={timestamp},v1={signature}",
    }
    try:
        # Streamed, so that the answer's body is never read.
        with httpx.stream(
            "POST", delivery.url, content=body, headers=headers, timeout=_TIMEOUT_SECONDS, follow_redirects=False
        ) as answer:
            note = "; redirects are not followed" if answer.is_redirect else ""
            return None if answer.is_success else f"the receiver answered {answer.status_code}{note}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return f"{type(error).__name__}: {error}"


def record(session: Session, delivery: DeliveryRow, error: str | None, settings: Settings) -> None:
    status = "delivered" if error is None else "pending" if delivery.attempts < MOST_ATTEMPTS else "abandoned"
    wait = timedelta(seconds=settings.webhook_retry_seconds * 2 ** min(delivery.attempts - 1, MOST_ATTEMPTS))
    session.execute(
        update(DeliveryRow)
        .where(DeliveryRow.serial == delivery.serial, DeliveryRow.attempts == delivery.attempts)
        .values(status=status, error=error, next_attempt_at=now(session) + wait if status == "pending" else None)
    )
    level = logging.WARNING if error else logging.INFO
    log.log(level, f"webhook {status}", extra={"job_id": delivery.job_id, "event": delivery.event, "reason": error})
