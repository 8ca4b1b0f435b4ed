"""The local search from start to finish: improve a plan, bound every plan, and assess the incumbent in full."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from solver.arrays import Offsets
from solver.disruption.assessment import Assessment
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Disruption
from solver.expansion.local_search.candidates import Candidate, Candidates
from solver.expansion.local_search.exchanges import Exchanges
from solver.expansion.local_search.relaxed_plans import annealed, built_in_stages
from solver.expansion.local_search.screening import Screening
from solver.expansion.lower_bound import LowerBound
from solver.expansion.options import plan_key, with_count
from solver.expansion.planner import AssessedPlan, Earlier, Iteration, Report
from solver.expansion.pool import Pool
from solver.expansion.problem import Cut
from solver.expansion.reopening import reopening_plans
from solver.stopping import TOLERANCE, Reason, Stop
from solver.threads import side_by_side


@dataclass(frozen=True)
class LocalSearchParams:
    # Each step's share of the time that is then left. The full assessment has the rest.
    improving_time_share: float = 0.62
    staging_time_share: float = 0.3
    annealing_time_share: float = 0.2
    first_bound_time_share: float = 0.1
    bound_time_share: float = 0.08
    master_time_share: float = 0.04  # its plans are seldom good, unless it can close the gap
    proving_time_share: float = 0.5  # for the bound and the master, where it can or where time is not the limit
    trimming_time_share: float = 0.06
    least_assessment_share: float = 0.5  # of the last one's seconds; a hastier one would flatter its plan
    tiny_options: int = 60  # up to this many, the master closes the gap
    most_plans: int = 2000  # that are all tried where there is no master; most fall to one solve
    # First plans.
    small_stages: int = 24
    large_stages: int = 12
    annealing_runs: int = 4
    annealing_moves_an_iteration: int = 20
    annealed_plans: int = 8
    # Steps with no new incumbent after which it stops. One with no neighbour left to try counts for several.
    tiny_patience: int = 5
    least_patience: int = 30
    patience_an_option: int = 3
    exhausted_step: int = 5
    # Every so many steps: neighbours in place of an exchange, a further search of the incumbent, and a report.
    steps_to_neighbours: int = 4
    steps_to_search: int = 8
    steps_to_report: int = 5
    # Rounds of cuts at fractional plans. The first few give a rough bound to watch.
    first_bound_rounds: int = 4
    tiny_bound_rounds: int = 5
    counted_bound_rounds: int = 30
    bound_rounds: int = 1000
    # How many of the pool's likeliest disruptions each step takes. A large network can afford only a few.
    for_bound: int = 24
    for_bound_unbuilt: int = 8
    for_master: int = 6
    for_assessment: int = 60
    for_large: int = 3
    gap_share: float = 1 / 3  # of the target gap, for each of the master and the prover, so that together they meet it
    trimming_margin: float = 1e-3  # a leaner plan is searched in full unless it is worse by this share
    # The assessment is reported when its worst case or its bound has moved by these shares.
    reported_gain: float = 1e-4
    reported_bound_change: float = 1e-3
    cuts_reported: int = 4


PARAMS = LocalSearchParams()


def plan_by_local_search(pool: Pool, earlier: Earlier, stop: Stop, report: Report) -> AssessedPlan:
    return _LocalSearch(pool, earlier, stop, report).run()


class _LocalSearch:
    def __init__(self, pool: Pool, earlier: Earlier, stop: Stop, report: Report) -> None:
        self.pool, self.problem, self.options, self.stop = pool, pool.problem, pool.problem.options, stop
        self.candidates, self.earlier, convex = Candidates(pool), earlier, pool.problem.system_optimum()
        self.bound = LowerBound(convex, pool.settings.threads) if convex else None
        if self.bound:
            self.bound.master.cuts += earlier.cuts
        self._report, self._iterations, self._assessment_seconds = report, 0, 0.0
        few_options, self._small = len(self.options.most) <= PARAMS.tiny_options, self.problem.is_small
        self._tiny = few_options and self.problem.interdiction(self.options.least).is_tiny
        self._branches = self.bound is not None and self.bound.can_branch and not self._tiny
        # With no convex problem, no master can tell which plans need not be tried.
        plans = [*islice(self.options.every_plan(), PARAMS.most_plans + 1)] if self._tiny and not convex else []
        self._every_plan = plans if len(plans) <= PARAMS.most_plans else []

    def run(self) -> AssessedPlan:
        stop, assessed = self.stop, dict[bytes, Assessment]()
        self._improve(stop.within(PARAMS.improving_time_share))
        raise_bound = self._branch if self._branches else self._raise_bound
        if counted := stop.max_iterations:
            raise_bound(stop.within(PARAMS.proving_time_share, min(counted, PARAMS.counted_bound_rounds)))
        else:
            raise_bound(stop.within(PARAMS.bound_time_share, PARAMS.bound_rounds))
        while True:
            share = PARAMS.proving_time_share if self._tiny or assessed else PARAMS.master_time_share
            if assessed and self._branches and not counted:
                self._branch(stop.within(share))
            exhausted, best = self._follow_master(stop.within(share)), self.candidates.incumbent
            if exhausted or not assessed:
                best = self._trimmed(stop.within(PARAMS.trimming_time_share))
            if is_new := plan_key(best.plan) not in assessed:
                assessed[plan_key(best.plan)] = self._assess(best)
            assessment = assessed[plan_key(best.plan)]
            reason = self._reason(assessment) or ("converged" if exhausted and not is_new else None)
            if not reason and stop.seconds_left < PARAMS.least_assessment_share * self._assessment_seconds:
                if self._branches and not counted:
                    self._branch(stop)
                self._follow_master(stop)
                reason = self._reason(assessment) or "time_limit"
            if reason:
                return AssessedPlan(best.plan, assessment, self._lower_bound, reason)

    @property
    def _lower_bound(self) -> float | None:
        return self.bound.value if self.bound else None

    def _reason(self, assessment: Assessment) -> Reason | None:
        if self._lower_bound and self.stop.proves(self._lower_bound, assessment.upper_bound):
            return "proved"
        return self.stop.reason(self._iterations)

    def _is_over(self, stop: Stop) -> bool:
        return bool(stop.interrupted() or self.stop.reason(self._iterations))

    def _report_iteration(self, tried: Candidate, cuts: list[Cut], best: Candidate | None = None) -> None:
        found, self.candidates.new_cuts = self.candidates.new_cuts[-PARAMS.cuts_reported :], []
        cuts, best = cuts[: PARAMS.cuts_reported], best or self.candidates.incumbent
        if self.problem.is_convex:
            cuts = cuts + found
        self._iterations += 1
        self._report(Iteration(tried.trial, best.trial, self._lower_bound, best.upper_bound, cuts))

    def _improve(self, stop: Stop) -> None:
        """Swap options in and out until the incumbent has long stood."""
        candidates, screening, exchanges = self.candidates, Screening(self.candidates), Exchanges(self.pool)
        patience = PARAMS.least_patience + PARAMS.patience_an_option * len(self.options.most)
        with stop.halt_flag() as halt, ExitStack() as beside:
            for plan in chain(self.earlier.plans, self._first_plans(stop)):
                if not (halt[0] and self._iterations):
                    self._report_iteration(candidates.test(plan, halt), [])
                if self._iterations == 1 and not self._tiny:
                    self._raise_bound(stop.within(PARAMS.first_bound_time_share, PARAMS.first_bound_rounds))
                    beside.enter_context(self._branching_meanwhile(stop))
            idle = steps = 0
            while idle < (PARAMS.tiny_patience if self._tiny else patience) and not self._is_over(stop):
                incumbent, steps = candidates.incumbent, steps + 1
                if self._small or steps % PARAMS.steps_to_neighbours == 0:
                    tried = screening.step(halt)
                else:
                    tried = candidates.test(exchanges.near(incumbent.plan, halt), halt)
                idle = idle + (1 if tried else PARAMS.exhausted_step) if candidates.incumbent is incumbent else 0
                # A plan whose worst case was missed would otherwise beat every better one.
                if steps % PARAMS.steps_to_search == 0:
                    candidates.search(candidates.incumbent, halt)
                    candidates.update_incumbent(halt)
                is_due = steps % PARAMS.steps_to_report == 0 or not self._small or self.stop.max_iterations
                if is_due or candidates.incumbent is not incumbent:
                    self._report_iteration(tried or incumbent, [])

    def _first_plans(self, stop: Stop) -> Iterator[Offsets]:
        problem, settings = self.problem, self.pool.settings
        with stop.within(PARAMS.staging_time_share).halt_flag() as halt:
            reopening = [] if self._tiny else reopening_plans(self.pool, halt)
            stages = PARAMS.small_stages if self._small else PARAMS.large_stages
            first = built_in_stages(problem, self.pool.undisrupted, stages, halt)
        yield from (*reopening, first.plan)
        if not self._small:
            return
        moves = 0 if self._tiny else len(self.options.most)
        moves = min(moves, PARAMS.annealing_moves_an_iteration * (self.stop.max_iterations or moves))
        seeds = range(settings.seed, settings.seed + PARAMS.annealing_runs)
        with stop.within(PARAMS.annealing_time_share).halt_flag() as halt:
            runs = side_by_side(lambda seed: annealed(problem, first, moves, seed, halt), seeds, settings.threads)
        yield from (one.plan for one in sorted(chain(*runs), key=lambda one: one.estimate)[: PARAMS.annealed_plans])

    def _likeliest(self, plan: Offsets, most: int) -> list[Disruption]:
        return self.pool.disruptions(self.pool.likeliest(plan, most if self._small else PARAMS.for_large))

    def _raise_bound(self, stop: Stop) -> None:
        is_late = stop.interrupted() and not self.pool.problem.is_small  # there even one cut takes seconds
        if self.bound and not stop.cancelled() and not is_late:
            if self._tiny:
                stop = replace(stop, max_iterations=min(stop.max_iterations or 0, PARAMS.tiny_bound_rounds))
            incumbent, known = self.candidates.incumbent, self._known_for_bound()
            self._report_iteration(incumbent, self.bound.raise_relaxed(incumbent.plan, known, stop))

    def _known_for_bound(self) -> list[Disruption]:
        known = self._likeliest(self.candidates.incumbent.plan, PARAMS.for_bound)
        return known + self._likeliest(self.options.nothing, PARAMS.for_bound_unbuilt)

    def _branching_meanwhile(self, stop: Stop) -> AbstractContextManager[None]:
        """Branch and cut beside the improvement, most of whose steps keep only one thread busy."""
        in_turns = self.pool.settings.threads < 2 or self.stop.max_iterations is not None  # a counted run must repeat
        if self.bound is None or not self._branches or in_turns or stop.interrupted():
            return nullcontext()
        plan, stop = self.candidates.incumbent.plan, replace(stop, max_iterations=PARAMS.bound_rounds)
        return self.bound.branching_meanwhile(plan, self._known_for_bound(), self.pool.settings.seed, stop)

    def _branch(self, stop: Stop) -> None:
        """Raise the bound by branch and cut, and test any whole plan that it ends at."""
        if self.bound and not stop.interrupted():
            incumbent, known, seed = self.candidates.incumbent, self._known_for_bound(), self.pool.settings.seed
            enough = incumbent.vehicle_hours / (1 + PARAMS.gap_share * stop.target_gap)
            cuts, plan = self.bound.raise_by_branching(incumbent.plan, known, enough, seed, stop)
            with stop.halt_flag() as halt:
                self._report_iteration(incumbent if plan is None else self.candidates.test(plan, halt), cuts)

    def _follow_master(self, stop: Stop) -> bool:
        """Test the master's plans, with cuts at each. Returns whether the master has nothing more to offer."""
        if self._every_plan:
            return self._test_every_plan(stop)
        if self.bound is None:
            return True
        candidates, master, seen = self.candidates, self.bound.master, set[bytes]()
        gap = PARAMS.gap_share * (TOLERANCE if self._tiny else max(self.stop.target_gap, TOLERANCE))
        plan: Offsets | None = candidates.incumbent.plan
        with stop.halt_flag() as halt:
            while plan is not None and not self._is_over(stop):
                if plan_key(plan) in seen:
                    return True
                seen.add(plan_key(plan))
                tried = candidates.test(plan, halt, margin=0.0)
                known = [tried.trial.disruption, *self._likeliest(plan, PARAMS.for_master)]
                cuts = self.bound.cut_at(plan, known, halt)
                plan = master.solve(stop, 0.0 if self._tiny else gap)
                self._report_iteration(tried, cuts)
                if candidates.incumbent.vehicle_hours <= master.lower_bound * (1 + gap):
                    return True
        return False

    def _test_every_plan(self, stop: Stop) -> bool:
        """Returns whether there was time for them all."""
        with stop.halt_flag() as halt:
            for plan in self._every_plan:
                if self._is_over(stop):
                    return False
                incumbent, tried = self.candidates.incumbent, self.candidates.test(plan, halt)
                if self.candidates.incumbent is not incumbent:
                    self._report_iteration(tried, [])
        return True

    def _trimmed(self, stop: Stop) -> Candidate:
        """The incumbent without the options that buy nothing."""
        candidates, best = self.candidates, self.candidates.incumbent
        with stop.halt_flag() as halt:
            for option in np.argsort(-self.options.cost, kind="stable").tolist() if self._small else ():
                while best.plan[option] > self.options.least[option] and not halt[0]:
                    plan = with_count(best.plan, option, best.plan[option] - 1)
                    leaner = candidates.test(plan, halt, margin=-PARAMS.trimming_margin)
                    if halt[0] or leaner.vehicle_hours > best.vehicle_hours * (1 + TOLERANCE / 10):
                        break
                    best = leaner
        incumbent = candidates.incumbent
        return best if best.vehicle_hours <= incumbent.vehicle_hours * (1 + TOLERANCE) else incumbent

    def _assess(self, candidate: Candidate) -> Assessment:
        """The whole strong search, with its prover, on one plan."""
        before, told_hours, told_bound = self.stop.seconds_left, 0.0, 0.0

        def on_progress(_trial: Evaluation, worst: Evaluation, upper_bound: float | None) -> None:
            nonlocal told_hours, told_bound
            gained = worst.vehicle_hours > told_hours * (1 + PARAMS.reported_gain)
            if gained or abs((upper_bound or 0) - told_bound) > PARAMS.reported_bound_change * told_bound:
                told_hours, told_bound, candidate.upper_bound = worst.vehicle_hours, upper_bound or 0.0, upper_bound
                self.candidates.record(candidate, [worst])
                self._report_iteration(candidate, [], candidate)

        stop = replace(self.stop, target_gap=PARAMS.gap_share * self.stop.target_gap)
        known = [candidate.trial.disruption, *self._likeliest(candidate.plan, PARAMS.for_assessment)]
        assessment = self.pool.assess(candidate.plan, known, stop, on_progress)
        self.candidates.record(candidate, assessment.found)
        self._assessment_seconds = before - stop.seconds_left
        return assessment
