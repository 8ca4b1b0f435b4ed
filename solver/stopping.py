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
# After a cancellation or the deadline, the final flows may take this much longer; and they always get the least.
_GRACE_SECONDS = 1.0
_LEAST_GRACE_SECONDS = 0.3
_WATCH_SECONDS = 0.02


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

    def proves(self, lower_bound: float, upper_bound: float | None) -> bool:
        return upper_bound is not None and upper_bound <= lower_bound * (1 + max(self.target_gap, TOLERANCE))

    def within(self, share: float, max_iterations: int | None = None) -> "Stop":
        """The rule for one step of the work, which may take this share of the time left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left, max_iterations=max_iterations)

    def with_grace(self) -> "Stop":
        """The rule for the final flows, which may run a little past the deadline or a cancellation."""
        if self.cancelled():
            # As a deadline, the grace is shared out, so that the first flow cannot take it all.
            return Stop(time.monotonic() + _GRACE_SECONDS)
        noticed: list[float] = []

        def cancelled() -> bool:
            if not noticed and self.cancelled():
                noticed.append(time.monotonic())
            return bool(noticed) and time.monotonic() > noticed[0] + _GRACE_SECONDS

        return Stop(max(self.deadline + _GRACE_SECONDS, time.monotonic() + _LEAST_GRACE_SECONDS), cancelled)

    @contextmanager
    def watching(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Call `interrupt` from another thread once it is time to stop, for work that cannot ask."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_WATCH_SECONDS):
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
