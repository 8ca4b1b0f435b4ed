"""A search for plans by their estimated worth, which adds whole routes through the water at a time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Offsets
from solver.expansion.options import LEAST_COST, Options
from solver.risk.estimates import Estimates
from solver.risk.problem import RiskProblem
from solver.stopping import Stop

# The options that are built.
Choice = frozenset[int]


@dataclass(frozen=True)
class RouteSearchParams:
    least_gain: float = 0.01  # dollars; less is rounding error
    routes_a_round: int = 60
    routes_a_kick: int = 12
    singles_a_kick: int = 20
    keep_share: float = 0.5  # of the round's best ratio, for another addition to be made in the same round
    shed_share: float = 0.1  # of a plan that is over its limits, dropped before the rest are valued again
    most_dropped: int = 3  # by one kick
    stale_kicks_an_option: float = 1.0
    most_stale_kicks: int = 150


PARAMS = RouteSearchParams()


def counts(options: Options, choice: Choice) -> Offsets:
    plan = options.least.copy()
    plan[[*choice]] = 1
    return plan


def by_own_ratios(options: Options, gain_alone: Callable[[int], float], free: Iterable[int]) -> Choice:
    """The usual practice: value each option alone, and fund those that pay, best ratio first, while they fit."""
    benefit = np.zeros(len(options.cost))
    for option in free:
        gain = gain_alone(option)
        benefit[option] = (gain + options.cost[option]) * (gain > PARAMS.least_gain) if math.isfinite(gain) else 0
    return frozenset(
        np.flatnonzero(options.filled(options.least, options.by_benefit_cost(benefit)) - options.least).tolist()
    )


class RouteSearch:
    """Required options are part of every plan, and of no choice. Whatever it returns is allowed."""

    def __init__(self, problem: RiskProblem, estimates: Estimates, chance: np.random.Generator) -> None:
        self._options, self._annuity = problem.base.options, problem.prices.annuity
        self._estimates, self._chance = estimates, chance
        self._values: dict[Choice, float] = {}
        self.free = frozenset(np.flatnonzero(self._options.most > self._options.least).tolist())

    def value(self, choice: Choice) -> float:
        """The net present value, but for a constant."""
        if choice not in self._values:
            loss = self._estimates.loss(counts(self._options, choice))
            self._values[choice] = -self._annuity * loss - self.cost(choice)
        return self._values[choice]

    def cost(self, choice: Choice) -> float:
        return float(self._options.cost[[*choice]].sum())

    def allows(self, choice: Choice) -> bool:
        return self._options.allows(counts(self._options, choice))

    def additions(self, choice: Choice, routes: int, singles: int | None = None) -> list[Choice]:
        """Routes and single options that could be added to it."""
        found = self._estimates.routes(counts(self._options, choice), routes, self._chance)
        alone = self._chance.permutation(sorted(self.free - choice))[:singles].tolist()
        every = [*(route & self.free - choice for route in found), *(frozenset([one]) for one in alone)]
        return [one for one in dict.fromkeys(every) if one and self.allows(one)]

    def ratio(self, choice: Choice, more: Choice) -> float:
        """The gain for each dollar that it adds."""
        return (self.value(choice | more) - self.value(choice) - PARAMS.least_gain) / (
            self.cost(more - choice) + LEAST_COST
        )

    def grown(
        self, choice: Choice, stop: Stop, routes: int = PARAMS.routes_a_round, singles: int | None = None
    ) -> Choice:
        while not stop.interrupted():
            fitting = (more for more in self.additions(choice, routes, singles) if self.allows(choice | more))
            rated = {more: self.ratio(choice, more) for more in fitting if not stop.interrupted()}
            if not (paying := sorted((more for more in rated if rated[more] > 0), key=lambda more: -rated[more])):
                break
            least = PARAMS.keep_share * rated[paying[0]]
            for more in (more for more in paying if rated[more] >= least):
                if self.allows(choice | more) and self.ratio(choice, more) >= least:
                    choice |= more
        return choice

    def trimmed(self, choice: Choice, stop: Stop, kept: Choice = frozenset()) -> Choice:
        """Without what does not pay, and without what pays least for as long as it is over a limit."""
        options = self._options
        while not stop.interrupted():
            rated = {
                one: self.ratio(choice - {one}, frozenset([one])) for one in choice - kept if not stop.interrupted()
            }
            worst_first, before = sorted(rated, key=lambda one: (rated[one], one)), choice
            for one in (one for one in worst_first if rated[one] < 0 and not stop.interrupted()):
                choice -= {one} if self.ratio(choice - {one}, frozenset([one])) < 0 else set()
            if choice != before:
                continue
            for _ in range(math.ceil(PARAMS.shed_share * len(choice))):
                is_over = options.uses @ counts(options, choice) > options.room
                to_blame = options.uses.T @ is_over
                choice -= {*[one for one in worst_first if one in choice and to_blame[one] > 0][:1]}
            if choice == before:
                break
        return choice if self.allows(choice) else kept

    def improved(self, choice: Choice, stop: Stop) -> Choice:
        """Kick the plan, by forcing a route in or some options out, and mend it, until that stops helping."""
        stale, patience = 0, min(PARAMS.stale_kicks_an_option * len(self.free), PARAMS.most_stale_kicks)
        while stale < patience and not stop.interrupted():
            if choice and self._chance.random() < 1 / 2:
                out = self._chance.permutation(sorted(choice))[: 1 + self._chance.integers(PARAMS.most_dropped)]
                trial = self.trimmed(choice - {*out.tolist()}, stop)
            else:
                some = self.additions(choice, PARAMS.routes_a_kick, 1)
                more = max(some, key=lambda more: self.ratio(choice, more), default=frozenset())
                trial = self.trimmed(choice | more, stop, more)
            trial = self.grown(trial, stop, PARAMS.routes_a_kick, PARAMS.singles_a_kick)
            is_better = self.value(trial) > self.value(choice) + PARAMS.least_gain
            choice, stale = (trial, 0) if is_better else (choice, stale + 1)
        return choice
