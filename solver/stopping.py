"""When a solve must end, and why it did."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver.arrays import Flags

Reason = Literal["proved", "converged", "time_limit", "max_iterations", "cancelled"]

# LP and MILP solvers work to tolerances, so figures this close count as equal.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Stop:
    deadline: float = math.inf  # on time.monotonic()
    cancelled: Callable[[], bool] = lambda: False
    max_iterations: int | None = None
    target_gap: float = 1e-3

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def interrupted(self) -> Reason | None:
        if self.cancelled():
            return "cancelled"
        return "time_limit" if time.monotonic() >= self.deadline else None

    def reason(self, iterations: int) -> Reason | None:
        if self.max_iterations is not None and iterations >= self.max_iterations:
            return self.interrupted() or "max_iterations"
        return self.interrupted()

    def proves(self, floor: float, ceiling: float | None) -> bool:
        return ceiling is not None and ceiling <= floor * (1 + max(self.target_gap, TOLERANCE))

    def within(self, share: float, max_iterations: int | None = None) -> "Stop":
        """The rule for one step of the work, which may take this share of the time left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left, max_iterations=max_iterations)

    @contextmanager
    def watching(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Call `interrupt` from another thread once it is time to stop, for work that cannot ask."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.02):
                if self.interrupted():
                    interrupt()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    @contextmanager
    def halt_flag(self) -> Iterator[Flags]:
        """A one-element array that turns true once it is time to stop, for compiled kernels to read."""
        halt = np.array([self.interrupted() is not None])
        with self.watching(lambda: halt.fill(True)):
            yield halt


NEVER = Stop()
