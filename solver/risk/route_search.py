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
Selection = frozenset[int]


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


def counts(options: Options, selection: Selection) -> Offsets:
    plan = options.least.copy()
    plan[[*selection]] = 1
    return plan


def by_own_ratios(options: Options, gain_alone: Callable[[int], float], free: Iterable[int]) -> Selection:
    """The usual practice: value each option alone, and fund those that pay, best ratio first, while they fit."""
    benefit = np.zeros(len(options.cost))
    for option in free:
        gain = gain_alone(option)
        if math.isfinite(gain) and gain > PARAMS.least_gain:
            benefit[option] = gain + options.cost[option]
    return frozenset(
        np.flatnonzero(options.filled(options.least, options.by_benefit_cost(benefit)) - options.least).tolist()
    )


class RouteSearch:
    """Required options are part of every plan, and of no selection. Whatever it returns is allowed."""

    def __init__(self, problem: RiskProblem, estimates: Estimates, random: np.random.Generator) -> None:
        self._options, self._annuity = problem.base.options, problem.prices.annuity
        self._life_costs = problem.option_costs
        self._estimates, self._random = estimates, random
        self._values: dict[Selection, float] = {}
        self.free = frozenset(np.flatnonzero(self._options.most > self._options.least).tolist())

    def value(self, selection: Selection) -> float:
        """The net present value, but for a constant."""
        if selection not in self._values:
            loss = self._estimates.loss(counts(self._options, selection))
            self._values[selection] = -self._annuity * loss - float(self._life_costs[[*selection]].sum())
        return self._values[selection]

    def cost(self, selection: Selection) -> float:
        return float(self._options.cost[[*selection]].sum())

    def allows(self, selection: Selection) -> bool:
        return self._options.allows(counts(self._options, selection))

    def over_limits(self, selection: Selection) -> Selection:
        """Those of its options that take up a limit which it has passed."""
        options = self._options
        is_passed = options.uses @ counts(options, selection) > options.room
        excess_use = options.uses.T @ is_passed
        return frozenset(one for one in selection if excess_use[one] > 0)

    def additions(self, selection: Selection, routes: int, singles: int | None = None) -> list[Selection]:
        """Routes and single options that could be added to it."""
        found = self._estimates.routes(counts(self._options, selection), routes, self._random)
        alone = self._random.permutation(sorted(self.free - selection))[:singles].tolist()
        every = [*(route & self.free - selection for route in found), *(frozenset([one]) for one in alone)]
        return [one for one in dict.fromkeys(every) if one and self.allows(one)]

    def ratio(self, selection: Selection, more: Selection) -> float:
        """The gain for each dollar of the budget that it takes."""
        return (self.value(selection | more) - self.value(selection) - PARAMS.least_gain) / (
            self.cost(more - selection) + LEAST_COST
        )

    def grown(
        self, selection: Selection, stop: Stop, routes: int = PARAMS.routes_a_round, singles: int | None = None
    ) -> Selection:
        while not stop.interrupted():
            fitting = (more for more in self.additions(selection, routes, singles) if self.allows(selection | more))
            rated = {more: self.ratio(selection, more) for more in fitting if not stop.interrupted()}
            if not (paying := sorted((more for more in rated if rated[more] > 0), key=lambda more: -rated[more])):
                break
            least = PARAMS.keep_share * rated[paying[0]]
            for more in (more for more in paying if rated[more] >= least):
                if self.allows(selection | more) and self.ratio(selection, more) >= least:
                    selection |= more
        return selection

    def trimmed(self, selection: Selection, stop: Stop, kept: Selection = frozenset()) -> Selection:
        """Without what does not pay, and without what pays least for as long as it is over a limit."""
        while not stop.interrupted():
            rated = {
                one: self.ratio(selection - {one}, frozenset([one]))
                for one in selection - kept
                if not stop.interrupted()
            }
            worst_first, before = sorted(rated, key=lambda one: (rated[one], one)), selection
            for one in (one for one in worst_first if rated[one] < 0 and not stop.interrupted()):
                if self.ratio(selection - {one}, frozenset([one])) < 0:
                    selection -= {one}
            if selection != before:
                continue
            for _ in range(math.ceil(PARAMS.shed_share * len(selection))):
                over = self.over_limits(selection)
                selection -= {*[one for one in worst_first if one in over][:1]}
            if selection == before:
                break
        return selection if self.allows(selection) else kept

    def improved(self, selection: Selection, stop: Stop) -> Selection:
        """Kick the plan, by forcing a route in or some options out, and mend it, until that stops helping."""
        stale, patience = 0, min(PARAMS.stale_kicks_an_option * len(self.free), PARAMS.most_stale_kicks)
        while stale < patience and not stop.interrupted():
            if selection and self._random.random() < 1 / 2:
                out = self._random.permutation(sorted(selection))[: 1 + self._random.integers(PARAMS.most_dropped)]
                trial = self.trimmed(selection - {*out.tolist()}, stop)
            else:
                some = self.additions(selection, PARAMS.routes_a_kick, 1)
                more = max(some, key=lambda more: self.ratio(selection, more), default=frozenset())
                trial = self.trimmed(selection | more, stop, more)
            trial = self.grown(trial, stop, PARAMS.routes_a_kick, PARAMS.singles_a_kick)
            is_better = self.value(trial) > self.value(selection) + PARAMS.least_gain
            selection, stale = (trial, 0) if is_better else (selection, stale + 1)
        return selection
