"""What plans against hazards are worth, by whole solves. Each plan is solved once."""

from collections.abc import Iterable

import numpy as np

from solver.expansion.options import LEAST_COST
from solver.risk.estimates import Estimates
from solver.risk.losses import Losses
from solver.risk.problem import RiskProblem
from solver.risk.route_search import RouteSearch, Selection, counts
from solver.stopping import NEVER, Stop


class SolvedPlans:
    def __init__(self, problem: RiskProblem, losses: Losses, random: np.random.Generator, at_once: int) -> None:
        self.problem, self.losses, self.random, self.at_once = problem, losses, random, at_once
        self._options = problem.base.options
        self._level_loss: dict[Selection, float] = {}

    def __contains__(self, selection: Selection) -> bool:
        """Whether it has been solved, and its flows settled."""
        return bool(np.isfinite(self._level_loss.get(selection, np.inf)))

    def solve(self, selections: Iterable[Selection], stop: Stop = NEVER) -> None:
        """In order, until `stop`. Only a few at a time, since all their flows are held together."""
        new = [one for one in dict.fromkeys(selections) if one not in self._level_loss]
        for first in range(0, len(new), self.at_once):
            if stop.interrupted():
                return
            some = new[first : first + self.at_once]
            self._level_loss |= zip(some, self.losses.of([counts(self._options, one) for one in some]), strict=True)

    def value(self, selection: Selection) -> float:
        """The net present value, but for a constant."""
        cost = float(self.problem.option_costs[[*selection]].sum())
        return -self.problem.prices.annuity * self._level_loss[selection] - cost

    def ratio(self, selection: Selection, more: Selection, cost_power: float = 1.0) -> float:
        """The gain for each dollar of the budget that it takes, or for a power of those dollars."""
        cost = self._options.cost[[*more - selection]].sum() + LEAST_COST
        return float((self.value(selection | more) - self.value(selection)) / cost**cost_power)

    def in_base_year(self, selection: Selection) -> float:
        return self.losses.in_base_year(counts(self._options, selection))

    def anchor(self, selection: Selection) -> None:
        self.losses.anchor(counts(self._options, selection))

    def search_from(self, selection: Selection) -> RouteSearch:
        """A search by estimates, in which each link keeps the traffic that it has under this plan."""
        self.anchor(selection)
        return RouteSearch(self.problem, Estimates(self.problem, self.losses.flows), self.random)
