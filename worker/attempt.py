"""One attempt at one job: supervise the solver, store what it says, and keep the lease."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from sqlalchemy.orm import Session

from services.jobs import batches, leases
from services.jobs.ending import end
from services.jobs.head_start import assignment_for
from services.jobs.leases import Lease, PackedIteration
from services.limits import MIB
from services.settings import Settings
from services.solving.board import Reply, Request
from services.store import UNREACHABLE, Database
from worker.messages import Cancel, Crashed, Outcome, Refused, Solve, Solved
from worker.solver_process import SolverProcess

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")

_BEAT_SECONDS = 0.25
# A cancel is seen within a beat; this leaves the rest of 5 s for storing the best answer.
_CANCEL_GRACE_SECONDS = 3.0
_RENEWALS_A_LEASE = 6
# A solver counts as hung at three times its time limit, plus this for compiling kernels and reading a large network.
OVERTIME_SECONDS = 900.0


@dataclass(frozen=True)
class Interrupted:
    """The solver was stopped through no fault of the job's."""


class Attempt:
    def __init__(
        self, lease: Lease, solver: SolverProcess, database: Database, settings: Settings, stopping: threading.Event
    ) -> None:
        self._lease, self._solver, self._stopping = lease, solver, stopping
        self._database, self._settings = database, settings
        self._unstored: list[PackedIteration] = []
        self._renewed_at = time.monotonic()
        self._cancelled_at: float | None = None

    def run(self) -> None:
        """Raises LeaseLost if the job has been taken over."""
        outcome: Outcome | Interrupted
        try:
            assignment = self._insist(lambda session: assignment_for(session, self._lease.job_id))
            self._solver.send(Solve(assignment, self._settings.solver_threads))
            del assignment
            outcome = self._supervise(time.monotonic() + 3 * self._lease.time_limit + OVERTIME_SECONDS)
            if isinstance(outcome, Crashed | Interrupted) or (isinstance(outcome, Solved) and outcome.still_working):
                self._solver.kill()
            self._insist(partial(self._conclude, outcome))
        except (leases.LeaseLost, *UNREACHABLE):
            raise
        except Exception as error:
            log.exception("the worker could not run the job", extra={"job_id": self._lease.job_id})
            self._solver.kill()
            self._unstored.clear()
            reason = f"The worker stopped on {type(error).__name__}. Report the fault with its log for this job's id."
            self._insist(partial(self._conclude, Crashed(reason)))

    def _supervise(self, hung_at: float) -> Outcome | Interrupted:
        while True:
            outcome = self._listen_for_a_beat()
            if isinstance(outcome, Solved | Refused):
                return outcome
            if self._stopping.is_set():
                return Interrupted()
            if outcome or (outcome := self._over_memory_cap()):
                return outcome
            if time.monotonic() > hung_at:
                return Crashed("The solver ran far past its time limit, and was killed. Try another engine or method.")
            if self._cancelled_at and time.monotonic() > self._cancelled_at + _CANCEL_GRACE_SECONDS:
                return Interrupted()
            try:
                self._keep_in_touch()
            except UNREACHABLE:
                # The solve goes on. Once the database is back, the lease decides whether its work still counts.
                log.warning("the database cannot be reached", extra={"job_id": self._lease.job_id})
                self._stopping.wait(1)

    def _listen_for_a_beat(self) -> Outcome | None:
        until = time.monotonic() + _BEAT_SECONDS
        while (left := until - time.monotonic()) > 0 and (news := self._solver.receive(left)):
            if isinstance(news, Outcome):
                return news
            if isinstance(news, Request):
                self._solver.send(self._reply_to(news))
            elif isinstance(news, PackedIteration):
                self._unstored.append(news)
        return None

    def _reply_to(self, request: Request) -> Reply:
        """While the database is away, the solver goes on as if it were alone."""
        try:
            with self._database.transaction() as session:
                leases.renew(session, self._lease)
                return batches.serve(session, self._lease.job_id, batches.OWN_WORKER, request)
        except UNREACHABLE:
            return Reply(taken=request.wanted[: request.most_to_take])

    def _over_memory_cap(self) -> Crashed | None:
        used, cap = self._solver.memory_bytes(), self._settings.max_solver_memory_bytes
        if used <= cap:
            return None
        return Crashed(
            f"The solver reached {used / MIB:,.0f} MiB of memory, past the cap of {cap / MIB:,.0f} MiB. Use the paths "
            "engine or a smaller network, or have the operator raise ROADHOLD_MAX_SOLVER_MEMORY_BYTES."
        )

    def _keep_in_touch(self) -> None:
        moment = time.monotonic()
        writing = self._unstored or moment > self._renewed_at + self._lease.seconds / _RENEWALS_A_LEASE
        with self._database.transaction() as session:
            if writing:
                leases.add_iterations(session, leases.renew(session, self._lease), self._unstored)
            cancelling = leases.cancel_requested(session, self._lease)
        if writing:
            self._unstored, self._renewed_at = [], moment
        if cancelling and self._cancelled_at is None:
            self._cancelled_at = moment
            self._solver.send(Cancel())

    def _conclude(self, outcome: Outcome | Interrupted, session: Session) -> None:
        row = leases.renew(session, self._lease)
        leases.add_iterations(session, row, self._unstored)
        match outcome:
            case Solved(result, rechecked):
                end(session, row, result=result, rechecked=rechecked)
            case Refused(reason):
                end(session, row, error=reason)
            case Crashed(reason):
                leases.fail_attempt(session, row, reason, self._settings)
            case Interrupted():
                leases.hand_back(session, row)

    def _insist(self, work: Callable[[Session], Answer]) -> Answer:
        """Outlast a database restart, rather than throw a finished solve away."""
        while True:
            try:
                with self._database.transaction() as session:
                    return work(session)
            except UNREACHABLE:
                log.warning("the database cannot be reached", extra={"job_id": self._lease.job_id})
                if self._stopping.wait(1):
                    raise
