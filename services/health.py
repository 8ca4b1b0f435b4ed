"""How the service is doing, read from the database so that it covers every machine."""

import errno
import os
import shutil
import socket
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal, get_args

from sqlalchemy import ExceptionContext, delete, event, func, select
from sqlalchemy.orm import Session

from services.answers import Status
from services.store import Database, is_disk_full, lock, now
from services.store.tables import DeliveryRow, HeartbeatRow, JobRow

Role = Literal["worker", "scheduler"]

HEARTBEAT_SECONDS = 10
_BALLAST_BYTES, _LEAST_FREE_BYTES = 2**20, 2**22
_SILENT_FOR = timedelta(seconds=3 * HEARTBEAT_SECONDS)


@dataclass(frozen=True)
class Census:
    jobs: dict[str, int]
    failed_attempts: int
    oldest_queued_seconds: float
    webhooks: dict[str, int]
    processes: dict[str, int]


def beat(session: Session, role: Role) -> None:
    moment = now(session)
    session.execute(delete(HeartbeatRow).where(HeartbeatRow.seen_at < moment - timedelta(days=1)))
    session.merge(HeartbeatRow(role=role, host=socket.gethostname(), pid=os.getpid(), seen_at=moment))


def sign_off(session: Session, role: Role) -> None:
    mine = (HeartbeatRow.role == role, HeartbeatRow.host == socket.gethostname(), HeartbeatRow.pid == os.getpid())
    session.execute(delete(HeartbeatRow).where(*mine))


class DiskWatch:
    """Whether the database has room. Once a write has found none, it takes a large one to show that there is."""

    def __init__(self, database: Database) -> None:
        self._database, self._was_full = database, False
        event.listen(database.engine, "handle_error", self._note)

    def _note(self, context: ExceptionContext) -> None:
        self._was_full |= is_disk_full(context.original_exception)

    def check(self) -> None:
        """Raises as a write would."""
        url = self._database.engine.url
        if url.get_backend_name() == "sqlite" and shutil.disk_usage(str(url.database)).free < _LEAST_FREE_BYTES:
            raise OSError(errno.ENOSPC, "the disk is full")
        for ballast in (os.urandom(_BALLAST_BYTES), None) if self._was_full else (None,):
            with self._database.transaction() as session:
                lock(session.connection())
                session.merge(HeartbeatRow(role="probe", host="", pid=0, seen_at=now(session), ballast=ballast))
        self._was_full = False


def alive(session: Session, role: Role, *, on_this_host: bool = False) -> int:
    heard = select(func.count()).where(HeartbeatRow.role == role, HeartbeatRow.seen_at > now(session) - _SILENT_FOR)
    if on_this_host:
        heard = heard.where(HeartbeatRow.host == socket.gethostname())
    return session.execute(heard).scalar_one()


def take_census(session: Session) -> Census:
    jobs = session.execute(select(JobRow.status, func.count()).group_by(JobRow.status))
    webhooks = session.execute(select(DeliveryRow.status, func.count()).group_by(DeliveryRow.status))
    oldest = session.scalar(select(func.min(JobRow.created_at)).where(JobRow.status == "queued"))
    return Census(
        jobs=dict.fromkeys(get_args(Status), 0) | dict(jobs.all()),
        failed_attempts=session.scalar(select(func.sum(JobRow.failures))) or 0,
        oldest_queued_seconds=(now(session) - oldest).total_seconds() if oldest else 0.0,
        webhooks=dict.fromkeys(("pending", "delivered", "abandoned"), 0) | dict(webhooks.all()),
        processes={role: alive(session, role) for role in get_args(Role)},
    )
