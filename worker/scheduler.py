"""The scheduler: everything that happens because time has passed. Any number may run; each duty is done once."""

import logging
import threading
from collections.abc import Callable, Sequence
from functools import partial

from sqlalchemy.orm import Session

from services.jobs.broker import Broker, jobs_awaiting_worker
from services.jobs.ending import gather, sweeps_to_gather
from services.jobs.leases import expired_leases, take_back
from services.jobs.removing import delete_expired
from services.schedules import due_schedules, fire
from services.settings import Settings
from services.store import UNREACHABLE, Database, now
from services.webhooks import sending
from worker.heartbeat import heartbeat

log = logging.getLogger(__name__)

_TICKS_BETWEEN_TIDYING = 15


class Scheduler:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings, self._broker = database, settings, Broker(settings)

    def run(self, stopping: threading.Event) -> None:
        """Duties that may be slow have threads of their own, so that none delays the recovery of a job."""
        log.info("scheduler ready")
        tick = self._settings.tick_seconds
        rounds: list[tuple[float, list[Callable[[], None]]]] = [
            (tick, [self.take_back_expired_leases, self.gather_sweeps, self.wake_workers]),
            (tick, [self.fire_schedules]),
            (tick, [self.send_webhooks]),
            (tick * _TICKS_BETWEEN_TIDYING, [self.clear_old_jobs, self._broker.prune]),
        ]
        threads = [threading.Thread(target=_repeat, args=(*one, stopping), daemon=True) for one in rounds]
        with heartbeat(self._database, "scheduler"):
            for thread in threads:
                thread.start()
            stopping.wait()
            for thread in threads:
                thread.join(1)

    def take_back_expired_leases(self) -> None:
        self._each(expired_leases, partial(take_back, settings=self._settings))

    def gather_sweeps(self) -> None:
        self._each(sweeps_to_gather, gather)

    def fire_schedules(self) -> None:
        self._each(
            lambda session: due_schedules(session, now(session)),
            lambda session, schedule_id: fire(session, schedule_id, now(session), self._settings),
        )

    def wake_workers(self) -> None:
        """Make up for lost messages, and no more: the broker does not fill while the workers are away."""
        with self._database.transaction() as session:
            queued = jobs_awaiting_worker(session)
        if queued and (waiting := self._broker.waiting()) is not None:
            self._broker.announce(queued[waiting:])

    def send_webhooks(self) -> None:
        while True:
            with self._database.transaction() as session:
                delivery = sending.claim_due(session)
            if delivery is None:
                return
            error = sending.send(delivery, self._settings)
            with self._database.transaction() as session:
                sending.record(session, delivery, error, self._settings)

    def clear_old_jobs(self) -> None:
        while self._settings.retention_days:
            with self._database.transaction() as session:
                deleted = delete_expired(session, self._settings.retention_days)
            if not deleted:
                return
            log.info("jobs past the retention period deleted", extra={"jobs": deleted})

    def _each(self, find: Callable[[Session], Sequence[str]], do: Callable[[Session, str], object]) -> None:
        """A transaction for each, so that one bad row cannot hold up the others."""
        with self._database.transaction() as session:
            ids = find(session)
        for one in ids:
            try:
                with self._database.transaction() as session:
                    do(session, one)
            except UNREACHABLE:
                raise
            except Exception:
                log.exception("a duty failed, and will be tried again", extra={"id": one})


def _repeat(seconds: float, duties: list[Callable[[], None]], stopping: threading.Event) -> None:
    while not stopping.is_set():
        for duty in duties:
            try:
                duty()
            except UNREACHABLE as error:
                log.warning("the database cannot be reached", extra={"reason": str(error).splitlines()[0]})
                break
            except Exception:
                log.exception("a duty failed, and will be tried again")
        stopping.wait(seconds)
