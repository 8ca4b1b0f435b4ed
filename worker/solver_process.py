"""The worker's handle on its solver process.

A plain subprocess: forking is unsafe once OpenMP has started. Threads do all reading and writing of its pipes, so a
solver that hangs cannot hold up the worker.
"""

import logging
import pickle
import queue
import signal
import subprocess
import threading
from contextlib import suppress
from typing import IO

import psutil

from worker.lifeline import module_command
from worker.messages import Crashed, News, Order

log = logging.getLogger(__name__)


class SolverProcess:
    def __init__(self) -> None:
        pipe = subprocess.PIPE
        self._child = subprocess.Popen(module_command("worker.solver_main"), stdin=pipe, stdout=pipe, stderr=pipe)
        self._orders: queue.SimpleQueue[Order | None] = queue.SimpleQueue()
        self._news: queue.SimpleQueue[News] = queue.SimpleQueue()
        self.pid = self._child.pid
        self.job_id: str | None = None
        pipes = (self._write, self._child.stdin), (self._read, self._child.stdout), (self._log, self._child.stderr)
        for work, stream in pipes:
            threading.Thread(target=work, args=(stream,), daemon=True).start()

    def send(self, order: Order) -> None:
        self._orders.put(order)

    def receive(self, timeout: float) -> News | None:
        try:
            return self._news.get(timeout=max(timeout, 0))
        except queue.Empty:
            return None

    def is_alive(self) -> bool:
        return self._child.poll() is None

    def memory_bytes(self) -> int:
        try:
            return psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return 0

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()
        self._orders.put(None)

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            while order := self._orders.get():
                pickle.dump(order, stream)
                stream.flush()

    def _read(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError), stream:
            while True:
                self._news.put(pickle.load(stream))
        self._news.put(Crashed(_cause_of_death(self._child.wait())))

    def _log(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                log.warning(line.decode(errors="replace").rstrip(), extra={"job_id": self.job_id})


def _cause_of_death(status: int) -> str:
    if status == -9:
        return (
            "The solver process was killed (SIGKILL), which most often means that its machine ran out of memory. "
            "Use a smaller network or demand, or have the operator give the worker more memory."
        )
    how = f"died of signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status}"
    return (
        f"The solver process {how}. Try another engine or method, "
        "and report the fault with the worker's log for this job's id."
    )
