"""The delay from one loss alone, by a solve of the whole network."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import Accuracy, accuracy_of_delay, each_solved, evaluate
from solver.disruption.final_flows import giving_up_hours
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.flow.rounds import Start
from solver.stopping import Stop


@dataclass(frozen=True)
class ExactLossParams:
    rounds_factor: int = 5  # a small delay is the difference of two large totals, so it is given longer to settle


PARAMS = ExactLossParams()


@dataclass(frozen=True)
class Loss:
    """What losing one unit alone does, under the demand that it delays most."""

    unit: int
    demand: int
    delay: float
    given_up_delay: float
    unserved_trips: float
    gap: float = 0.0
    estimated: bool = False


@dataclass(frozen=True, eq=False)
class ExactLosses:
    """Whole solves that share each demand's undisrupted routes."""

    singles: Interdiction
    undisrupted: Sequence[Flow]
    settings: Settings

    def of(self, units: Sequence[int], stop: Stop) -> list[Loss]:
        """The losses of as many of these units as there is time for."""
        with stop.halt_flag() as halt:
            solve = partial(self._loss, halt)
            return [*filter(None, each_solved(solve, units, self.singles.demands[0], self.settings.threads))]

    @cached_property
    def _starts(self) -> list[Start]:
        return [Start(*both) for both in zip(self.singles.demands, self.undisrupted, strict=True)]

    @cached_property
    def _giving_up_hours(self) -> list[Floats]:
        return [giving_up_hours(*both) for both in zip(self.singles.demands, self.undisrupted, strict=True)]

    def _loss(self, halt: Flags, unit: int, threads: int) -> Loss | None:
        singles, steps, losses = self.singles, self.singles.threat.alone(unit), []
        for demand, before in enumerate(self.undisrupted):
            after = before
            if before.link_flow @ singles.lanes_lost(steps):
                if not halt[0]:
                    start, accuracy = self._starts[demand], self._accuracy(demand)
                    after = evaluate(singles, steps, demand, start, halt, accuracy, threads, routes_above=np.inf).flow
                if halt[0]:
                    return None
            delay, given_up = after.vehicle_hours - before.vehicle_hours, after.unserved - before.unserved
            given_up_delay = float(np.sum(given_up * self._giving_up_hours[demand])) if given_up.any() else 0.0
            delay, gap = max(delay, 0.0) if singles.is_convex else delay, max(before.gap, after.gap)
            losses.append(Loss(unit, demand, delay, given_up_delay, float(given_up.sum()), gap))
        return max(losses, key=attrgetter("delay"))

    def _accuracy(self, demand: int) -> Accuracy:
        close = accuracy_of_delay(self.singles.demands[demand], self.undisrupted[demand], self.settings.flow_gap)
        return close._replace(rounds=PARAMS.rounds_factor * close.rounds)
