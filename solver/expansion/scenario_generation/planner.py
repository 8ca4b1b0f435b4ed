"""Scenario generation from start to finish. It proves no lower bound, since most of its scenarios are estimates."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption import evaluation
from solver.disruption.assessment import Assessment
from solver.disruption.detours.search import DetourSearch
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Disruption
from solver.disruption.search import Search
from solver.expansion.options import plan_key, with_count
from solver.expansion.planner import AssessedPlan, Earlier, Iteration, Report, Trial
from solver.expansion.pool import Pool
from solver.expansion.reopening import reopening_plans
from solver.expansion.scenario_generation.covering import best_cover
from solver.expansion.scenario_generation.scenarios import Scenario, Scenarios, left_by
from solver.stopping import TOLERANCE, Stop


@dataclass(frozen=True)
class ScenarioParams:
    # Shares of the time that is then left.
    first_plan_time_share: float = 0.5
    generating_time_share: float = 0.3
    covering_time_share: float = 0.25
    planning_time_share: float = 0.6  # of all the time; after that, the plan that is being assessed is the last
    # Shares of the delay.
    item_share: float = 0.003  # that an item must promise: well above the 0.1% that it must then show in whole solves
    least_gain: float = 0.005  # that a plan must promise over the incumbent; less is the estimates' noise
    reach: float = 0.15  # how far below its last value the master aims; aiming lower makes it slow
    least_delay_share: float = 0.01  # of the total, for those shares, where closures do next to no harm
    # A plan's search ends after so many rounds with no gain, or so many in all. The full assessment comes later.
    patience: int = 2
    most_rounds: int = 8
    refining_passes: int = 3
    refined_left: int = 4  # of the scenarios that a plan leaves; and for each item, of those that it alone prevents
    refined_an_item: int = 1
    seeds: int = 60  # scenarios that the search of a plan starts from
    pooled: int = 2


PARAMS = ScenarioParams()


def plan_by_scenario_generation(pool: Pool, earlier: Earlier, stop: Stop, report: Report) -> AssessedPlan:
    return _ScenarioGeneration(pool, stop, report).run(earlier)


class _ScenarioGeneration:
    def __init__(self, pool: Pool, stop: Stop, report: Report) -> None:
        self.pool, self.problem, self.options, self.stop = pool, pool.problem, pool.problem.options, stop
        self.scenarios, self._report, self._iterations = Scenarios(pool), report, 0
        self._trials: dict[bytes, Trial] = {}
        self._undisrupted = max(flow.estimate for flow in pool.undisrupted)  # the least on any plan so far
        self._value = 0.0  # the master's last
        self._relevant: list[Scenario] = []  # those above its aim

    def run(self, earlier: Earlier) -> AssessedPlan:
        stop, options, counted = self.stop, self.options, self.stop.max_iterations
        planning = stop.within(PARAMS.planning_time_share, counted)
        with planning.halt_flag() as halt:
            worst = self.pool.disruptions(self.pool.likeliest(options.least, 1))
            first_plans = [options.least, *earlier.plans, *reopening_plans(self.pool, halt, worst)]
        for plan in first_plans:
            if not (self._trials and planning.interrupted()):
                self._search(plan, planning.within(PARAMS.first_plan_time_share))
        self._keep_unexplained_lanes()
        while True:
            has_no_more = self._generate(stop.within(PARAMS.generating_time_share, counted))
            plan = self._incumbent.plan
            if assessment := self._assess(plan, planning):
                has_no_more = has_no_more and not self._proposal(stop).size
                has_no_more = has_no_more and (self._incumbent.plan == plan).all()
                if reason := stop.interrupted() or ("converged" if has_no_more else planning.reason(self._iterations)):
                    return AssessedPlan(plan, assessment, None, reason, likeliest=self._likeliest)

    def _keep_unexplained_lanes(self) -> None:
        """Require the incumbent's lanes from now on, if they save much more together than they do one by one.

        That is so where a flood closes whole routes. The master adds savings up, and so would never choose them.
        """
        best = self._incumbent
        if self.scenarios.forget_misjudging(best.plan, PARAMS.reach * self._delay(best.vehicle_hours)):
            least = np.where(self.problem.changes_lanes, best.plan, self.options.least)
            self.options = replace(self.options, least=least)

    def _generate(self, stop: Stop) -> bool:
        """Search the master's plans in turn. Returns whether it has nothing more to offer."""
        while not stop.reason(self._iterations):
            if not (plan := self._proposal(stop)).size:
                return not stop.interrupted()
            self._search(plan, stop)
        return False

    def _proposal(self, stop: Stop) -> Offsets:
        """The master's plan, once the scenarios that decide it are finely estimated; empty if it promises no gain."""
        plan, none = None, np.zeros(0, np.int64)
        with stop.halt_flag() as halt:
            for _ in range(PARAMS.refining_passes):
                plan = self._cover(stop)
                if plan is None or not self.scenarios.refine(self._deciding(plan), halt):
                    break
        if plan is None or plan_key(plan) in self._trials:
            return none
        to_beat = self._hours(self._incumbent)
        return plan if self._value < to_beat - PARAMS.least_gain * self._delay(to_beat) else none

    def _cover(self, stop: Stop) -> Offsets | None:
        """The master's plan. Its aim is lowered for as long as it is reached."""
        self._value = min(self._value or np.inf, self._hours(self._incumbent))
        while self._value > 0:
            delay = self._delay(self._value)
            aim, item_hours = self._value - PARAMS.reach * delay, PARAMS.item_share * delay
            self._relevant = self.scenarios.above(aim)
            plan = best_cover(self.options, self._relevant, aim, item_hours, stop.within(PARAMS.covering_time_share))
            if plan is None:
                break
            self._value = max(self._known_hours(plan), aim)
            if self._value > aim + PARAMS.least_gain * delay:
                return plan
        return None

    def _deciding(self, plan: Offsets) -> list[Scenario]:
        """The worst scenarios that a plan leaves, and those for which it pays for each item."""
        deciding = left_by(plan, self._relevant)[: PARAMS.refined_left]
        for option in np.flatnonzero(plan).tolist():
            deciding += left_by(with_count(plan, option, 0), self._relevant)[: PARAMS.refined_an_item]
        return deciding

    def _delay(self, vehicle_hours: float) -> float:
        return max(vehicle_hours - self._undisrupted, PARAMS.least_delay_share * vehicle_hours)

    def _known_hours(self, plan: Offsets) -> float:
        return max((one.widened_hours(plan) for one in left_by(plan, self._relevant)[:1]), default=0.0)

    def _hours(self, trial: Trial) -> float:
        """A plan's worst case, by its own search and by those of other plans with the same lanes."""
        own = self.scenarios.layouts_of(trial.plan)
        left = left_by(trial.plan, (one for one in self._relevant if one.layout in own))
        return max([trial.vehicle_hours, *(one.vehicle_hours for one in left[:1])])

    @property
    def _incumbent(self) -> Trial:
        return min(self._trials.values(), key=self._hours)

    def _likeliest(self, plan: Offsets) -> list[Disruption]:
        return self.scenarios.disruptions(left_by(plan, self._relevant)[: PARAMS.seeds])

    def _search(self, plan: Offsets, stop: Stop) -> None:
        """Give a plan a few rounds of the search. It is a candidate unless time ran out before its traffic settled."""
        threads = self.pool.settings.threads
        with stop.halt_flag() as halt:
            search = self.pool.search(DetourSearch, plan, halt, int(self.pool.random.integers(2**31)))
            search.adopt(self._likeliest(plan), threads)
            self._advance(search, halt)
            is_settled = all(flow.gap <= evaluation.PARAMS.rough_gap for flow in search.undisrupted)
            if not self._trials or (is_settled and not self.stop.interrupted()):
                self._record(plan, search.found, search)
                if halt[0]:
                    self._solve_likeliest(plan, search)
                self._iterations += 1
                self._report(Iteration(self._trials[plan_key(plan)], self._incumbent))

    def _solve_likeliest(self, plan: Offsets, search: DetourSearch) -> None:
        """Give a plan whose search was cut short one whole solve, or it might be reported as having no delay."""
        known = self._likeliest(plan)[:1] or self.pool.disruptions(self.pool.likeliest(plan, 1))
        possible = [(np.minimum(steps, search.interdiction.weight), demand) for steps, demand in known]
        with self.stop.halt_flag() as halt:
            found = self.pool.measure(search.interdiction, possible, halt)
        close = [one for one in found if one.flow.gap <= evaluation.PARAMS.rough_gap]
        self._record(plan, evaluation.worst_first([*close, *search.found]), None)

    def _advance(self, search: DetourSearch, halt: Flags) -> None:
        for rounds in count(1):
            search.advance(self.pool.settings.threads)
            is_solved = search.worst.steps.any() or not search.by_demand
            if halt[0] or rounds >= PARAMS.most_rounds or (is_solved and search.rounds_without_gain >= PARAMS.patience):
                return

    def _record(self, plan: Offsets, found: list[Evaluation], search: Search | None) -> None:
        self._trials[plan_key(plan)] = Trial.of(plan, found[0])
        self.pool.add(found[: PARAMS.pooled])
        if isinstance(search, DetourSearch):
            self.scenarios.add(plan, search)
            self._undisrupted = min(self._undisrupted, max(flow.estimate for flow in search.undisrupted))
        if self._value:
            self._relevant = self.scenarios.above(self._value - PARAMS.reach * self._delay(self._value))

    def _assess(self, plan: Offsets, planning: Stop) -> Assessment | None:
        """The whole strong search on one plan. None if it finds a worse case while there is time to plan for that."""
        trial, reported_hours, is_refuted = self._trials[plan_key(plan)], 0.0, False
        expected = self._hours(trial)
        enough = expected + PARAMS.least_gain * self._delay(expected)

        def on_progress(_trial: Evaluation, worst: Evaluation, upper_bound: float | None) -> None:
            nonlocal reported_hours, is_refuted
            is_refuted = worst.vehicle_hours > enough and not planning.reason(self._iterations)
            if worst.vehicle_hours > reported_hours * (1 + TOLERANCE):
                reported_hours = worst.vehicle_hours
                self._report(Iteration(Trial.of(plan, worst), Trial.of(plan, worst), None, upper_bound))

        known = self._likeliest(plan)
        if trial.steps.any():
            known = [trial.disruption, *known]
        stop = replace(self.stop, cancelled=lambda: is_refuted or self.stop.cancelled())
        assessment = self.pool.assess(plan, known, stop, on_progress)
        self._iterations += 1
        if not self.stop.interrupted():
            self._record(plan, assessment.found, assessment.search)
        return None if is_refuted else assessment
