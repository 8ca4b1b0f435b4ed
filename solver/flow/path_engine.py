"""The compiled engine, which solves to a stated gap, on several threads where the network is large."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext

import numpy as np

from solver.arrays import Flags, Floats
from solver.flow.engine import Flow
from solver.flow.paths import cold_start
from solver.flow.rounds import Round, Start, rounds_over_all, rounds_over_disturbed
from solver.flow.traffic import Traffic
from solver.stopping import NEVER, Stop

# A gap that has not fallen in this many rounds is as small as rounding allows.
_ROUNDS_WITHOUT_GAIN = 300
# An instant solve takes this many rounds even when it is time to stop: they take milliseconds, and finish most solves.
_ROUNDS_WHEN_INSTANT = 60


class PathEngine:
    """It has a feasible flow after every round, and gives the one with the least gap."""

    name = "paths"

    def __init__(self, traffic: Traffic, gap: float, threads: int = 1) -> None:
        self.traffic, self.gap, self.threads = traffic, gap, threads

    def solve(
        self,
        lanes: Floats,
        start: Flow | None = None,
        stop: Stop = NEVER,
        on_round: Callable[[Flow], object] | None = None,
    ) -> Flow:
        """`on_round` hears of the best flow so far after every round."""
        best = self.best_round(lanes, Start(self.traffic, start or cold_start(self.traffic)), stop, on_round)
        return best.flow._replace(routes=best.routes())

    def best_round(
        self, lanes: Floats, start: Start, stop: Stop, on_round: Callable[[Flow], object] | None = None
    ) -> Round:
        """As `solve`, for a caller that may not need the routes."""
        is_instant, best, last_gain = self.traffic.is_instant, None, 0
        with nullcontext(np.zeros(1, bool)) if is_instant else stop.halt_flag() as halt:
            for done, latest in enumerate(self._rounds(lanes, start, halt)):
                if best is None or latest.flow.gap < best.flow.gap:
                    best, last_gain = latest, done
                if on_round:
                    on_round(best.flow)
                must_stop = (done >= _ROUNDS_WHEN_INSTANT or not is_instant) and stop.interrupted()
                if latest.flow.gap <= self.gap or done - last_gain > _ROUNDS_WITHOUT_GAIN or must_stop:
                    break
        assert best is not None
        return best

    def _rounds(self, lanes: Floats, start: Start, halt: Flags) -> Iterator[Round]:
        """On steps the tolls move everywhere in every round, so no pair is undisturbed."""
        traffic = self.traffic
        if traffic.is_small or traffic.model.slopes is not None or not len(start.flow.routes.flow):
            return rounds_over_all(traffic, lanes, start.flow, self.threads, halt)
        return rounds_over_disturbed(start, lanes, self.gap, self.threads, halt)
