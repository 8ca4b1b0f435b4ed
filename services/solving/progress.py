"""A job's iterations: numbering them, and going on from stored ones."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from services.documents import Disruption, Iteration, Plan
from services.documents.result import Notice
from services.solving.board import Board

NOT_FULLY_ATTACKED = Notice(
    code="not_fully_attacked",
    message="The job was cancelled, so this plan was not fully attacked: its worst case may be much worse than the one "
    "shown. Assess the plan before relying on it.",
)
FINELY_DRAWN = Notice(
    code="finely_drawn",
    message="This network's links are short pieces of roads, so without whole_roads the answer depends on how the "
    "map is drawn. The regional preset turns that on.",
)


def slow_equilibrium(seconds: float, time_limit: float) -> Notice:
    return Notice(
        code="slow_equilibrium",
        message=f"The first equilibrium alone will take roughly {math.ceil(seconds):,} s, which leaves too little of "
        f"the time limit of {time_limit:g} s, so the figures will be rough. Raise time_limit to several times that.",
    )


@dataclass(frozen=True)
class HeadStart:
    """`iterations` are those of an interrupted attempt at the same job. The rest come from a run on other inputs."""

    iterations: list[Iteration] = field(default_factory=list)
    disruptions: list[Disruption] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)


def _ignore(_iteration: Iteration) -> None:
    pass


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Attempt:
    """One try at a job. Several threads poll `cancelled`; once it is true, the best answer so far comes back."""

    report: Callable[[Iteration], None] = _ignore
    cancelled: Callable[[], bool] = _never
    head_start: HeadStart = field(default_factory=HeadStart)
    threads: int | None = None
    board: Board | None = None  # on a service, where other workers may help


class Logbook:
    """Gives each iteration its number and time, going on from the stored ones."""

    def __init__(self, report: Callable[[Iteration], None], stored: list[Iteration], most: int | None) -> None:
        self._report, self._most = report, most
        self.count = stored[-1].number if stored else 0
        self._start = time.monotonic() - (stored[-1].seconds if stored else 0.0)
        self.announced: list[Notice] = []
        self._told = 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def write(self, **fields: Any) -> None:
        if self._most is None or self.count < self._most:
            notices, self._told, self.count = self.announced[self._told :], len(self.announced), self.count + 1
            self._report(Iteration(number=self.count, seconds=self.seconds, notices=notices, **fields))

    def announce(self, notice: Notice, at_once: bool = False) -> None:
        """Send a notice, once, with the next iteration; or `at_once`, with one that has no figures yet."""
        if all(notice.code != earlier.code for earlier in self.announced):
            self.announced.append(notice)
            if at_once:
                self.write(vehicle_hours=0.0, best_vehicle_hours=0.0)
