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
from solver.risk.losses import Losses
from solver.risk.option_savings import option_savings
from solver.risk.problem import RiskProblem
from solver.risk.rebuilding import rebuilt
from solver.risk.route_search import RouteSearch, Selection, by_own_ratios, counts
from solver.risk.solved_plans import SolvedPlans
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
    # It stops after so many rebuilds with no gain: the lesser of some for each option, and these steps over a solve's.
    rebuilds_an_option: int = 5
    rebuilding_steps: float = 1.5e7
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
        losses, random = Losses(problem, without.flows, halt, settings.threads), np.random.default_rng(settings.seed)
        # The size of a batch steers the search, so a run that is to repeat cannot take it from the threads.
        at_once = 2 if stop.max_iterations else max(settings.threads, 2)
        planner = _Planner(SolvedPlans(problem, losses, random, at_once), report)
        reason = planner.run(earlier, searching.within(1 - PARAMS.worth_time_share, stop.max_iterations))
        worth = planner.worth(searching.within(PARAMS.chosen_time_share))
        plan, known = counts(options, planner.best), losses.known
        savings = option_savings(problem, losses, built_in(plan), settings.threads, searching)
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
    def __init__(self, plans: SolvedPlans, report: Report) -> None:
        self._plans, self._options, self._report = plans, plans.problem.base.options, report
        self._steps_a_solve = len(plans.problem.hours_a_year) * plans.problem.traffic.round_size
        self._gains = 0
        self.best: Selection = frozenset()

    def run(self, earlier: Sequence[Offsets], stop: Stop) -> Reason:
        plans = self._plans
        plans.solve([self.best])
        self._take(self.best)
        self._try(map(self._selection, earlier), stop)
        search = plans.search_from(self.best)
        self._try(self._starts(search, stop), stop)
        if (every := self._every_plan()) is not None:
            self._try(every, stop)
            if all(selection in plans for selection in every):
                return "proved"
        self._follow_the_traffic(stop.within(PARAMS.estimate_time_share, stop.max_iterations))
        self._try_own_ratios(search, stop)
        before = None
        while self.best != before and not stop.reason(self._gains):
            before, estimating = self.best, stop.within(PARAMS.estimate_time_share)
            self._try([plans.search_from(before).improved(before, estimating)], stop)
            self._try(self._moves(plans.search_from(self.best), stop), stop)
        self._rebuild(len(search.free), stop)
        return stop.reason(self._gains) or "converged"

    def worth(self, stop: Stop) -> dict[int, float]:
        """This is the last look at each option, so one that does not pay is still dropped."""
        plans, stop, before = self._plans, replace(stop, max_iterations=None), None
        while before != self.best:
            before = self.best
            self._try((self.best - {one} for one in sorted(before)), stop)
        solved = (one for one in self.best if self.best - {one} in plans)
        return {one: plans.in_base_year(self.best - {one}) - plans.in_base_year(self.best) for one in solved}

    def _starts(self, search: RouteSearch, stop: Stop) -> Iterator[Selection]:
        """One plan is built up from nothing. Another is pared down from everything, which keeps what pays together."""
        yield search.grown(frozenset(), stop.within(PARAMS.start_time_share))
        pared = search.trimmed(search.free, stop.within(2 * PARAMS.start_time_share))
        yield search.grown(pared, stop.within(PARAMS.start_time_share))

    def _follow_the_traffic(self, stop: Stop) -> None:
        """One crossing seems to serve everyone until its congestion is solved, and only then does a second pay."""
        before = None
        while before != self.best:
            before, search = self.best, self._plans.search_from(self.best)
            self._try((search.grown(start, stop) for start in (before, search.trimmed(before, stop))), stop)

    def _rebuild(self, options: int, stop: Stop) -> None:
        stale, patience = 0, min(PARAMS.rebuilds_an_option * options, PARAMS.rebuilding_steps // self._steps_a_solve)
        while stale < patience and not stop.reason(self._gains):
            before = self.best
            with self._plans.losses.anchor_kept():
                trial = rebuilt(self._plans, before, stop)
            self._try([trial], stop)
            stale = stale + 1 if self.best == before else 0

    def _try_own_ratios(self, search: RouteSearch, stop: Stop) -> None:
        """The plan of the usual practice, so that the answer is no worse."""
        plans, nothing, timed = self._plans, frozenset[int](), stop.within(PARAMS.singles_time_share)
        singles = [frozenset([one]) for one in sorted(search.free) if search.allows(frozenset([one]))]
        rated = {one: search.ratio(nothing, one) for one in singles if not timed.interrupted()}
        with plans.losses.anchor_kept():
            plans.losses.anchor_on_nothing()
            plans.solve(sorted(rated, key=lambda one: -rated[one]), timed)

        def gain_alone(option: int) -> float:
            if (one := frozenset([option])) in plans:
                return plans.value(one) - plans.value(nothing)
            return search.value(one) - search.value(nothing) if one in rated else 0.0

        solved = (one for one in singles if one in plans)
        self._try([by_own_ratios(self._options, gain_alone, search.free), *solved], stop)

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
        most = int(min(PARAMS.most_plans, PARAMS.most_steps / self._steps_a_solve))
        if np.count_nonzero(self._options.most) ** 2 > 2 * PARAMS.most_plans:
            return None
        every = [*map(self._selection, islice(self._options.every_plan(), most + 1))]
        return every if len(every) <= most else None

    def _selection(self, plan: Offsets) -> Selection:
        return frozenset(np.flatnonzero(plan > self._options.least).tolist())

    def _try(self, selections: Iterable[Selection], stop: Stop) -> None:
        """A few at a time, side by side. In a tie the smaller plan wins."""
        plans, waiting = self._plans, iter(selections)
        while not stop.reason(self._gains) and (batch := list(islice(waiting, plans.at_once))):
            plans.solve(batch)
            for selection in batch:
                gain, least = plans.value(selection) - plans.value(self.best), route_search.PARAMS.least_gain
                if gain > least or (gain > -least and selection < self.best):
                    self._take(selection)

    def _take(self, selection: Selection) -> None:
        plans, self.best, self._gains = self._plans, selection, self._gains + 1
        plans.anchor(selection)
        if selection in plans:
            hours = max(flow.vehicle_hours for flow in plans.losses.flows.values())
            self._report(counts(self._options, selection), plans.in_base_year(selection), hours)
