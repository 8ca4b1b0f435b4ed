"""The plan with the greatest net present value. Estimates propose plans, and whole solves judge them."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from solver.arrays import Offsets
from solver.disruption import evaluation
from solver.disruption.assessment import Settings
from solver.expansion.comparisons import Saving, Savings, built_in
from solver.risk import route_search
from solver.risk.assessment import RiskAssessment, assess
from solver.risk.estimates import Estimates
from solver.risk.losses import Losses
from solver.risk.option_savings import option_savings
from solver.risk.problem import RiskProblem
from solver.risk.route_search import RouteSearch, Selection, by_own_ratios, counts
from solver.stopping import Reason, Stop


@dataclass(frozen=True)
class RiskDesignParams:
    first_time_share: float = 0.4  # the most that the network with nothing built may take
    final_time_factor: float = 1.5  # times as long as that took is kept for the plan's own flows
    final_time_share: float = 0.05  # and at least this, since a few open crossings settle more slowly than none
    start_time_share: float = 0.12  # for each plan that the search starts from
    estimate_time_share: float = 0.3  # of the time left, for each round's search by estimates
    singles_time_share: float = 0.4  # for solving each option alone; estimates serve for those not reached
    worth_time_share: float = 0.15  # for what each option is worth
    chosen_time_share: float = 2 / 3  # of that, for the chosen ones, which may yet be dropped
    least_ratio: float = -0.7  # an addition whose estimate repays under 30% of its cost is not solved
    moves_without_gain: int = 60
    most_plans: int = 20_000  # that are all tried
    most_steps: float = 2e9  # plans × stages × the steps of one round of the flow engine


PARAMS = RiskDesignParams()

# Called with each better plan: the plan, its expected annual loss, and the vehicle-hours of its worst stage.
Report = Callable[[Offsets, float, float], None]


@dataclass(frozen=True)
class RiskDesign:
    plan: Offsets
    with_plan: RiskAssessment
    without_plan: RiskAssessment
    worth: Mapping[int, float]  # by option: the rise in expected annual loss if it alone is left out
    reason: Reason  # "proved" if every plan was tried
    savings: Sequence[Savings] = ()  # of level loss, by option


def design(
    problem: RiskProblem, earlier: Sequence[Offsets], settings: Settings, stop: Stop, report: Report
) -> RiskDesign:
    options, began = problem.base.options, time.monotonic()
    without = assess(problem, problem.improvements(options.nothing), settings, stop.within(PARAMS.first_time_share))
    reserve = max(PARAMS.final_time_factor * (time.monotonic() - began), PARAMS.final_time_share * stop.seconds_left)
    searching = replace(stop, deadline=stop.deadline - reserve)
    with searching.halt_flag() as halt:
        planner = _Planner(problem, Losses(problem, without.flows, halt, settings.threads), settings, report)
        reason = planner.run(earlier, searching.within(1 - PARAMS.worth_time_share, stop.max_iterations))
        worth = planner.worth(searching.within(PARAMS.chosen_time_share))
        plan, known = counts(options, planner.best), planner.losses.known
        savings = option_savings(problem, planner.losses, built_in(plan), settings.threads, searching)
    if not plan.any():
        return RiskDesign(plan, without, without, {}, reason, savings)
    built = assess(problem, problem.improvements(plan), settings, stop.with_grace(), known)
    gain = problem.prices.annuity * (without.level_loss - built.level_loss) - problem.option_costs @ plan
    # The closer flows may show that a plan which barely paid does not.
    if gain <= 0 and not options.least.any() and built.flow_gap <= evaluation.PARAMS.rough_gap:
        alone = [Savings(one.alone, one.alone) for one in _with_own_figure(savings, plan, built, without)]
        return RiskDesign(options.nothing, without, without, {}, reason, alone)
    return RiskDesign(plan, built, without, worth, reason, _with_own_figure(savings, plan, built, without))


def savings_beside(
    problem: RiskProblem, plan: Offsets, built: RiskAssessment, without: RiskAssessment, threads: int, stop: Stop
) -> list[Savings]:
    """What each option saves, beside a plan that was chosen in some other way."""
    with stop.halt_flag() as halt:
        losses = Losses(problem, {**without.flows, **built.flows}, halt, threads)
        losses.anchor(plan)
        savings = option_savings(problem, losses, built_in(plan), threads, stop)
    return _with_own_figure(savings, plan, built, without)


def _with_own_figure(
    savings: Sequence[Savings], plan: Offsets, built: RiskAssessment, without: RiskAssessment
) -> list[Savings]:
    """A plan's only option saves what the plan does, by the closer flows."""
    saving = Saving(without.level_loss - built.level_loss, is_estimated=False)
    is_only = np.count_nonzero(plan) == 1
    return [Savings(saving, saving) if is_only and count else one for count, one in zip(plan, savings, strict=True)]


class _Planner:
    def __init__(self, problem: RiskProblem, losses: Losses, settings: Settings, report: Report) -> None:
        self._problem, self._options, self.losses, self._report = problem, problem.base.options, losses, report
        self._random, self._at_once = np.random.default_rng(settings.seed), max(settings.threads, 2)
        self._losses: dict[Selection, float] = {}
        self._gains = 0
        self.best: Selection = frozenset()

    def run(self, earlier: Sequence[Offsets], stop: Stop) -> Reason:
        self._solve([self.best])
        self._take(self.best)
        self._try(map(self._selection, earlier), stop)
        search = self._search()
        self._try(self._starts(search, stop), stop)
        if (every := self._every_plan()) is not None:
            self._try(every, stop)
            if all(np.isfinite(self._losses.get(selection, np.inf)) for selection in every):
                return "proved"
        self._follow_the_traffic(stop.within(PARAMS.estimate_time_share, stop.max_iterations))
        self._try_own_ratios(search, stop)
        before = None
        while self.best != before and not stop.reason(self._gains):
            before = self.best
            self._try([self._search().improved(self.best, stop.within(PARAMS.estimate_time_share))], stop)
            self._try(self._moves(self._search(), stop), stop)
        return stop.reason(self._gains) or "converged"

    def worth(self, stop: Stop) -> dict[int, float]:
        """This is the last look at each option, so one that does not pay is still dropped."""
        stop, before = replace(stop, max_iterations=None), None
        while before != self.best:
            before = self.best
            self._try((self.best - {one} for one in sorted(before)), stop)
        solved = (one for one in self.best if np.isfinite(self._losses.get(self.best - {one}, np.inf)))
        return {one: self._in_base_year(self.best - {one}) - self._in_base_year(self.best) for one in solved}

    def _in_base_year(self, selection: Selection) -> float:
        return self.losses.in_base_year(counts(self._options, selection))

    def _search(self) -> RouteSearch:
        return RouteSearch(self._problem, Estimates(self._problem, self.losses.flows), self._random)

    def _starts(self, search: RouteSearch, stop: Stop) -> Iterator[Selection]:
        """One plan is built up from nothing. Another is pared down from everything, which keeps what pays together."""
        yield search.grown(frozenset(), stop.within(PARAMS.start_time_share))
        pared = search.trimmed(search.free, stop.within(2 * PARAMS.start_time_share))
        yield search.grown(pared, stop.within(PARAMS.start_time_share))

    def _follow_the_traffic(self, stop: Stop) -> None:
        """One crossing seems to serve everyone until its congestion is solved, and only then does a second pay."""
        before = None
        while before != self.best:
            before, search = self.best, self._search()
            self._try((search.grown(start, stop) for start in (before, search.trimmed(before, stop))), stop)

    def _try_own_ratios(self, search: RouteSearch, stop: Stop) -> None:
        """The plan of the usual practice, so that the answer is no worse."""
        singles, nothing = (
            [frozenset([one]) for one in sorted(search.free) if search.allows(frozenset([one]))],
            frozenset[int](),
        )
        best, timed = self.best, stop.within(PARAMS.singles_time_share)
        self.losses.anchor(counts(self._options, nothing))
        rated = {one: search.ratio(nothing, one) for one in singles if not timed.interrupted()}
        likeliest = sorted(rated, key=lambda one: -rated[one])
        for first in range(0, len(likeliest), self._at_once):
            if not timed.interrupted():
                self._solve(likeliest[first : first + self._at_once])

        def gain_alone(option: int) -> float:
            if (one := frozenset([option])) in self._losses:
                return self._value(one) - self._value(nothing)
            return search.value(one) - search.value(nothing) if one in rated else 0.0

        self.losses.anchor(counts(self._options, best))
        self._try(
            [by_own_ratios(self._options, gain_alone, search.free), *(one for one in singles if one in self._losses)],
            stop,
        )

    def _moves(self, search: RouteSearch, stop: Stop) -> Iterator[Selection]:
        """Changes to the best plan as it then stands, the likeliest to pay first, until many in a row have not."""
        start = self.best
        drops = {
            frozenset([one]): -search.ratio(start - {one}, frozenset([one]))
            for one in sorted(start)
            if not stop.interrupted()
        }
        every = search.additions(start, route_search.PARAMS.routes_a_round)
        adds = {more: search.ratio(start, more) for more in every if not stop.interrupted()}
        rated = drops | {more: ratio for more, ratio in adds.items() if ratio > PARAMS.least_ratio}
        failed, gains = 0, self._gains
        for move in sorted(rated, key=lambda move: -rated[move]):
            failed, gains = (failed + 1 if gains == self._gains else 0), self._gains
            if failed > PARAMS.moves_without_gain:
                return
            if move in drops:
                yield self.best - move
            elif search.allows(self.best | move):
                yield self.best | move
            else:
                yield search.trimmed(self.best | move, stop, move)

    def _every_plan(self) -> list[Selection] | None:
        """None if there are too many to try."""
        steps = len(self._problem.hours_a_year) * self._problem.traffic.round_size
        most = int(min(PARAMS.most_plans, PARAMS.most_steps / steps))
        if np.count_nonzero(self._options.most) ** 2 > 2 * PARAMS.most_plans:
            return None
        every = [*map(self._selection, islice(self._options.every_plan(), most + 1))]
        return every if len(every) <= most else None

    def _selection(self, plan: Offsets) -> Selection:
        return frozenset(np.flatnonzero(plan > self._options.least).tolist())

    def _try(self, selections: Iterable[Selection], stop: Stop) -> None:
        """A few at a time, side by side. In a tie the smaller plan wins."""
        waiting = iter(selections)
        while not stop.reason(self._gains) and (batch := list(islice(waiting, self._at_once))):
            self._solve(batch)
            for selection in batch:
                gain, least = self._value(selection) - self._value(self.best), route_search.PARAMS.least_gain
                if gain > least or (gain > -least and selection < self.best):
                    self._take(selection)

    def _solve(self, selections: Sequence[Selection]) -> None:
        if new := [one for one in dict.fromkeys(selections) if one not in self._losses]:
            self._losses |= zip(new, self.losses.of([counts(self._options, one) for one in new]), strict=True)

    def _value(self, selection: Selection) -> float:
        cost = float(self._problem.option_costs[[*selection]].sum())
        return -self._problem.prices.annuity * self._losses[selection] - cost

    def _take(self, selection: Selection) -> None:
        self.best, self._gains, plan = selection, self._gains + 1, counts(self._options, selection)
        self.losses.anchor(plan)
        if np.isfinite(self._losses[selection]):
            hours = max(flow.vehicle_hours for flow in self.losses.flows.values())
            self._report(plan, self._in_base_year(selection), hours)
