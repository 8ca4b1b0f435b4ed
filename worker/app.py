"""The Celery worker. It runs one job at a time, or helps with another's. Quick jobs run beside a cell or such help."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from celery import signals

from services.jobs import leases, seats
from services.jobs.broker import TASK, Broker, celery_app, jobs_awaiting_worker
from services.jobs.ending import gather, parents_to_gather
from services.limits import MIB
from services.settings import Settings
from services.store import UNREACHABLE, open_database
from worker.attempt import Attempt
from worker.heartbeat import heartbeat
from worker.helping import Helping
from worker.solver_process import SolverProcess

log = logging.getLogger(__name__)

# A solver process that has stayed this small serves the next job too, which then starts in milliseconds.
_LARGEST_REUSED_BYTES = 600 * MIB


class Worker:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = open_database(settings)
        self.broker = Broker(settings)
        self.stopping = threading.Event()
        self.solver = SolverProcess()

    def take_a_job(self) -> None:
        if self.stopping.is_set():
            return
        try:
            with self.database.transaction() as session:
                lease = leases.claim_next(session, self.settings.lease_seconds)
                seat = None if lease else seats.claim(session, self.settings.lease_seconds)
            with self._quick_jobs_alongside() if seat or (lease and lease.parent_id) else nullcontext():
                if seat:
                    self.solver = self._ready(self.solver)
                    lease = Helping(seat, self.solver, self.database, self.settings, self.stopping).run()
                if lease:
                    self.solver = self._ready(self.solver)
                    self._run(lease, self.solver)
                if not self.stopping.is_set():
                    self.solver = self._ready(self.solver)
                if lease:
                    self._follow_up(lease)
        except UNREACHABLE as error:
            log.warning("the database cannot be reached", extra={"reason": str(error)})

    @contextmanager
    def _quick_jobs_alongside(self) -> Iterator[None]:
        """Cells may hold every worker for hours. To hand one back would cost it the search that it is in."""
        cell_ended = threading.Event()
        thread = threading.Thread(target=self._take_quick_jobs, args=(cell_ended,), name="quick jobs")
        thread.start()
        try:
            yield
        finally:
            cell_ended.set()
            thread.join()

    def _take_quick_jobs(self, cell_ended: threading.Event) -> None:
        solver: SolverProcess | None = None
        try:
            while not cell_ended.wait(1) and not self.stopping.is_set():
                with suppress(*UNREACHABLE):
                    with self.database.transaction() as session:
                        lease = leases.claim_quick(session, self.settings.lease_seconds)
                    if lease:
                        solver = self._ready(solver)
                        self._run(lease, solver)
                        self._follow_up(lease)
        finally:
            if solver:
                solver.kill()

    def _run(self, lease: leases.Lease, solver: SolverProcess) -> None:
        solver.job_id = lease.job_id
        about = {"job_id": lease.job_id, "attempt": lease.attempt, "solver_pid": solver.pid}
        log.info("job started", extra=about)
        try:
            with suppress(*UNREACHABLE):
                self._call_workers(lease)
            Attempt(lease, solver, self.database, self.settings, self.stopping).run()
        except leases.LeaseLost:
            solver.kill()
            log.warning("lease lost; this attempt's work is dropped", extra=about)
        except BaseException:
            solver.kill()
            raise

    def _ready(self, solver: SolverProcess | None) -> SolverProcess:
        """This one if it can serve another job, else a new one."""
        most = min(_LARGEST_REUSED_BYTES, self.settings.max_solver_memory_bytes)
        if solver and solver.is_alive() and solver.memory_bytes() <= most:
            return solver
        if solver:
            solver.kill()
        return SolverProcess()

    def _follow_up(self, lease: leases.Lease) -> None:
        """What the scheduler would do at its next tick, done now."""
        with self.database.transaction() as session:
            for parent_id in parents_to_gather(session, lease.parent_id) if lease.parent_id else ():
                gather(session, parent_id)
        self._call_workers(lease)

    def _call_workers(self, lease: leases.Lease) -> None:
        """To the job's free seats, or to the job itself if it was handed back."""
        with self.database.transaction() as session:
            waiting = jobs_awaiting_worker(session, lease.job_id)
        self.broker.announce(waiting)


def run_worker(settings: Settings) -> None:
    """Until SIGTERM or SIGINT, at which a running job is handed back."""
    worker, app = Worker(settings), celery_app(settings)

    def run_job(_job_id: str) -> None:
        worker.take_a_job()

    def stop(**_signal: Any) -> None:
        worker.stopping.set()

    def keep_our_logging(**_signal: Any) -> None:
        """Celery leaves logging alone if this signal has a receiver."""

    def ready(**_signal: Any) -> None:
        log.info("worker ready")

    app.task(run_job, name=TASK, shared=False)
    signals.worker_shutting_down.connect(stop)
    signals.setup_logging.connect(keep_our_logging)
    signals.worker_ready.connect(ready)
    # Celery's warning about root is for brokers that carry pickles. This one carries JSON.
    os.environ.setdefault("C_FORCE_ROOT", "1")
    logging.getLogger("py.warnings").addFilter(lambda record: "superuser" not in record.getMessage())
    worker.broker.waiting()  # Makes the SQLite broker's tables, if this is the first process to need them.
    celery = app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        pool="solo",
        concurrency=1,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    try:
        with heartbeat(worker.database, "worker"), suppress(KeyboardInterrupt):
            celery.start()
    finally:
        worker.solver.kill()
    if celery.exitcode and not worker.stopping.is_set():
        raise SystemExit(celery.exitcode)
