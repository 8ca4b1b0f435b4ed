"""Help with another worker's job, which lasts only while this worker has nothing else to do."""

import logging
import threading
import time

from services.jobs import batches, leases, seats
from services.jobs.inputs import pack
from services.jobs.leases import Lease, LeaseLost
from services.jobs.reading import job_row
from services.jobs.seats import Seat
from services.settings import Settings
from services.solving.board import Request
from services.store import Database
from worker.messages import Crashed, Help, Helped, Refused
from worker.solver_process import SolverProcess

log = logging.getLogger(__name__)

_BEAT_SECONDS = 0.5


class Helping:
    def __init__(
        self, seat: Seat, solver: SolverProcess, database: Database, settings: Settings, stopping: threading.Event
    ) -> None:
        self._seat, self._solver, self._stopping = seat, solver, stopping
        self._database, self._settings = database, settings
        self._is_solver_idle = False

    def run(self) -> Lease | None:
        """The job that this worker has left its seat for, if any. Whatever it had not handed in falls to the others."""
        self._solver.job_id = self._seat.job_id
        about = {"job_id": self._seat.job_id, "solver_pid": self._solver.pid}
        log.info("help started", extra=about)
        try:
            with self._database.transaction() as session:
                seats.renew(session, self._seat)
                order = Help(pack(session, job_row(session, self._seat.job_id)), self._settings.solver_threads)
            self._solver.send(order)
            del order
            return self._supervise()
        except LeaseLost:
            return None
        finally:
            if not self._is_solver_idle:
                self._solver.kill()
            log.info("help ended", extra=about)

    def _supervise(self) -> Lease | None:
        while True:
            failure = self._listen_for_a_beat()
            if self._solver.memory_bytes() > self._settings.max_solver_memory_bytes:
                failure = "The solver passed its memory cap."
            with self._database.transaction() as session:
                if failure:
                    log.warning("help failed", extra={"job_id": self._seat.job_id, "reason": failure})
                    seats.remove(session, self._seat)
                    return None
                if self._is_solver_idle or self._stopping.is_set():
                    seats.leave(session, self._seat)
                    return None
                seats.renew(session, self._seat)
                if lease := leases.claim_waiting(session, self._settings.lease_seconds):
                    seats.leave(session, self._seat)
                    return lease

    def _listen_for_a_beat(self) -> str | None:
        """Why the solver failed, if it did."""
        until = time.monotonic() + _BEAT_SECONDS
        while (left := until - time.monotonic()) > 0 and not self._is_solver_idle:
            match news := self._solver.receive(left):
                case Request():
                    with self._database.transaction() as session:
                        seats.renew(session, self._seat)
                        reply = batches.serve(session, self._seat.job_id, self._seat.number, news)
                    self._solver.send(reply)
                case Helped():
                    self._is_solver_idle = True
                case Refused(reason) | Crashed(reason):
                    return reason
        return None
