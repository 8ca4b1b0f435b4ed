"""The Celery broker, which only wakes workers.

A message says that a job was queued. The worker that gets it claims whichever job's turn it is, so a message that is
doubled finds nothing to do, and one that is lost is made up for by any other.
"""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from celery import Celery
from sqlalchemy import create_engine, select, text
from sqlalchemy.exc import DatabaseError
from sqlalchemy.orm import Session

from services.jobs.leases import CLAIMABLE
from services.jobs.seats import free_seats
from services.settings import Settings
from services.store.database import data_file
from services.store.schema import use_write_ahead_log
from services.store.tables import JobRow

log = logging.getLogger(__name__)

TASK = "roadhold.run_job"
QUEUE = "roadhold"

_SQLITE_POLL_SECONDS = 0.1
_MOST_MESSAGES_AT_ONCE = 200


def broker_url(settings: Settings) -> str:
    url = settings.broker_url or f"sqla+sqlite:///{data_file(settings, 'broker.sqlite')}"
    # Unless it is told to, kombu checks no certificate.
    if url.startswith("rediss://") and "ssl_cert_reqs=" not in url:
        return f"{url}{'&' if '?' in url else '?'}ssl_cert_reqs=required"
    return url


def celery_app(settings: Settings) -> Celery:
    url = broker_url(settings)
    options: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 5, "socket_keepalive": True}
    if url.startswith("sqla+"):
        from kombu.transport.sqlalchemy import Transport

        # Every transport option is passed on to create_engine, which does not know this one.
        Transport.polling_interval = _SQLITE_POLL_SECONDS
        options = {"connect_args": {"timeout": 10}}
    app = Celery("roadhold", set_as_current=False, fixups=[])
    app.conf.update(
        broker_read_url=url,
        broker_write_url=url,
        broker_transport_options=options,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # With late acknowledgement Redis redelivers whatever outlives its visibility timeout. Leases do that job.
        task_acks_late=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
    )
    return app


def jobs_awaiting_worker(session: Session, within: str | None = None) -> Sequence[str]:
    """The next queued jobs, and then a running job for each of its free seats: of all, or of one job and its cells."""
    queued = select(JobRow.id).where(*CLAIMABLE).order_by(JobRow.cell, JobRow.serial).limit(_MOST_MESSAGES_AT_ONCE)
    seats = free_seats(session).limit(_MOST_MESSAGES_AT_ONCE)
    if within is not None:
        seats = seats.where(JobRow.id == within)
        queued = queued.where((JobRow.id == within) | (JobRow.parent_id == within))
    return [*session.scalars(queued), *session.scalars(seats)]


class Broker:
    """The sending side. It never raises: a job is safe in the database whether or not its message got through."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings)
        self._url = broker_url(settings)
        self._lock = threading.Lock()
        self._connection: Any = None
        self._reachable = True

    def announce(self, job_ids: Sequence[str]) -> None:
        with self._turn() as mine:
            for job_id in job_ids if mine else ():
                self._app.send_task(TASK, [job_id], connection=self._connected(), retry=False, ignore_result=True)

    def waiting(self) -> int | None:
        """How many messages are waiting, or None if the broker cannot be reached."""
        with self._turn() as mine:
            if mine:
                return int(self._connected().default_channel.queue_declare(QUEUE).message_count)
        return None

    def prune(self) -> None:
        """The SQLite transport only hides the messages that it has delivered."""
        with self._turn() as mine:
            if mine and self._url.startswith("sqla+"):
                session = self._connected().default_channel.session
                session.execute(text("DELETE FROM kombu_message WHERE NOT visible"))
                session.commit()

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(Exception):
                connection.collect()

    def _connected(self) -> Any:
        if self._connection is None:
            if self._url.startswith("sqla+"):
                self._make_sqlite_queue()
            self._connection = self._app.connection_for_write(transport_options={"max_retries": 0})
        return self._connection

    def _make_sqlite_queue(self) -> None:
        """kombu makes its two tables and its queue without a lock, so a process can lose the race to each."""
        engine = create_engine(self._url.removeprefix("sqla+"))
        with engine.connect() as database:
            use_write_ahead_log(database)
        engine.dispose()
        for _ in range(5):
            with suppress(DatabaseError), self._app.connection_for_write() as connection:
                connection.channel().queue_declare(QUEUE)
                return

    @contextmanager
    def _turn(self) -> Iterator[bool]:
        """Whether the connection is this thread's to use. Threads do not pile up behind a broker that hangs."""
        if not self._lock.acquire(timeout=2):
            yield False
            return
        try:
            yield True
            self._reachable = True
        except Exception as error:
            if self._reachable:
                log.warning("the broker cannot be reached; jobs will wait for it", extra={"reason": str(error)})
            self._reachable = False
            self.close()
        finally:
            self._lock.release()
