"""The default planner: local search against a growing pool, a master for the floor, and the prover's last word."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from solver.arrays import Offsets
from solver.disruption.assessment import Assessment, Settings, WarmStart
from solver.disruption.evaluation import Evaluation
from solver.disruption.strong_search import strong_search
from solver.expansion.contest import Contest, Standing
from solver.expansion.exchanges import Exchanges
from solver.expansion.floor import Floor
from solver.expansion.pool import Pool
from solver.expansion.problem import Choice, Cut, Earlier, Iteration, Report
from solver.expansion.relaxed_plans import annealed, built_in_stages
from solver.stopping import TOLERANCE, Reason, Stop
from solver.threads import side_by_side


def plan_by_trilevel(pool: Pool, settings: Settings, stop: Stop, report: Report, earlier: Earlier) -> Choice:
    return _Trilevel(pool, settings, stop, report, earlier).run()


class _Trilevel:
    def __init__(self, pool: Pool, settings: Settings, stop: Stop, report: Report, earlier: Earlier) -> None:
        self.pool, self.problem, self.settings, self.stop, self.earlier = pool, pool.problem, settings, stop, earlier
        self.contest, convex = Contest(pool, settings.seed, settings.threads), pool.problem.system_optimum()
        self.floor = Floor(convex, settings.threads) if convex else None
        if self.floor:
            self.floor.master.cuts += earlier.cuts
        self._report, self._iterations, self._examination_seconds = report, 0, 0.0
        interdiction = self.problem.interdiction(self.problem.options.least)
        self._small, self._tiny = interdiction.is_small, interdiction.is_tiny and len(self.problem.options.most) <= 60

    def run(self) -> Choice:
        stop, assessed = self.stop, dict[bytes, Assessment]()
        self._improve(stop.within(0.62))
        if stop.max_iterations:
            self._raise_floor(stop.within(0.5), rounds=min(stop.max_iterations, 30))
        else:
            self._raise_floor(stop.within(0.08), rounds=1000)
        while True:
            exhausted = self._follow_master(stop.within(0.5 if self._tiny or assessed else 0.04))
            leader = self._trimmed(stop.within(0.06)) if not assessed or exhausted else self.contest.leader
            fresh = leader.plan.tobytes() not in assessed
            if fresh:
                assessed[leader.plan.tobytes()] = self._examine(leader)
            assessment = assessed[leader.plan.tobytes()]
            if reason := self._verdict(assessment, settled=exhausted and not fresh):
                return Choice(leader.plan, assessment, self._proved_floor(), reason)
            if stop.seconds_left < 0.5 * self._examination_seconds:
                # No other plan could now be attacked as hard as this one was.
                self._follow_master(stop)
                return Choice(leader.plan, assessment, self._proved_floor(), self._verdict(assessment) or "time_limit")

    def _verdict(self, assessment: Assessment, settled: bool = False) -> Reason | None:
        floor = self._proved_floor()
        if floor is not None and self.stop.proves(floor, assessment.upper_bound):
            return "proved"
        return self.stop.reason(self._iterations) or ("converged" if settled else None)

    def _proved_floor(self) -> float | None:
        return self.floor.master.floor if self.floor and self.floor.master.floor > 0 else None

    def _spent(self, stop: Stop) -> bool:
        return bool(stop.interrupted() or self.stop.reason(self._iterations))

    def _tell(self, trial: Standing, cuts: list[Cut], best: Standing | None = None) -> None:
        found, self.contest.new_cuts = self.contest.new_cuts[-4:], []
        cuts = cuts + found * self.problem.demands[0].is_convex
        self._iterations += 1
        best = best or self.contest.leader
        self._report(Iteration(trial.trial, best.trial, self._proved_floor(), best.ceiling, cuts))

    def _improve(self, stop: Stop) -> None:
        """Swap options in and out until the lead has long stood. Every few steps the leader is attacked again."""
        contest, options = self.contest, self.problem.options
        with stop.halt_flag() as halt:
            for plan in chain(self.earlier.plans, self._first_plans(stop)):
                if not (halt[0] and self._iterations):
                    self._tell(contest.challenge(plan, halt), [])
                if self._iterations == 1 and not self._tiny:
                    self._raise_floor(stop.within(0.1), rounds=4)  # a rough one, so that there is a floor to watch
            exchanges, idle, steps = Exchanges(self.pool, self.settings.seed, self.settings.threads), 0, 0
            while idle < (5 if self._tiny else 30 + 3 * len(options.most)) and not self._spent(stop):
                leader, steps = contest.leader, steps + 1
                if self._small or steps % 4 == 0:
                    trial = contest.step(halt)
                else:
                    trial = contest.challenge(exchanges.near(leader.plan, halt), halt)
                idle = idle + (1 if trial else 5) if contest.leader is leader else 0
                if steps % 8 == 0:
                    contest.attack(contest.leader, halt)
                    contest.settle(halt)
                if contest.leader is not leader or steps % 5 == 0 or not self._small or self.stop.max_iterations:
                    self._tell(trial or leader, [])

    def _first_plans(self, stop: Stop) -> Iterator[Offsets]:
        problem, seed = self.problem, self.settings.seed
        with stop.within(0.3).halt_flag() as halt:
            first = built_in_stages(problem, self.pool.undisrupted, 24 if self._small else 12, halt)
        yield first.plan
        if not self._small:
            return
        moves = min(len(problem.options.most), 20 * (self.stop.max_iterations or 1000)) * (not self._tiny)
        with stop.within(0.2).halt_flag() as halt:
            runs = side_by_side(
                lambda run: annealed(problem, first, moves, seed + run, halt), range(4), self.settings.threads
            )
        winners = [one for run in runs for one in run[:3]]
        for one in sorted(winners, key=lambda one: one.estimate)[:8]:
            yield one.plan

    def _likeliest(self, plan: Offsets, most: int) -> list[tuple[Offsets, int]]:
        return self.pool.disruptions(self.pool.likeliest(plan, most if self._small else 3))

    def _raise_floor(self, stop: Stop, rounds: int) -> None:
        if self.floor and not self.stop.cancelled():
            leader, rounds = self.contest.leader, min(rounds, 5) if self._tiny else rounds
            disruptions = self._likeliest(leader.plan, 24) + self._likeliest(self.problem.options.nothing, 8)
            self._tell(
                leader, self.floor.raise_relaxed(leader.plan, disruptions, replace(stop, max_iterations=rounds))[:4]
            )

    def _follow_master(self, stop: Stop) -> bool:
        """Try the master's plans, cutting each off. Returns whether the master has nothing more to offer."""
        if self.floor is None:
            return True
        contest, master, gap = self.contest, self.floor.master, max(self.stop.target_gap / 3, TOLERANCE / 3)
        plan: Offsets | None = contest.leader.plan
        seen: set[bytes] = set()
        with stop.halt_flag() as halt:
            while plan is not None and not self._spent(stop):
                if plan.tobytes() in seen:
                    return True
                seen.add(plan.tobytes())
                trial = contest.challenge(plan, halt, margin=0.0)
                worst = [(trial.steps, trial.demand)]
                cuts = self.floor.cut_at(plan, worst + self._likeliest(plan, 6), halt)
                plan = master.solve(stop, 0.0 if self._tiny else gap)
                self._tell(trial, cuts[:4])
                if contest.leader.vehicle_hours <= master.floor * (1 + (TOLERANCE / 3 if self._tiny else gap)):
                    return True
        return False

    def _trimmed(self, stop: Stop) -> Standing:
        """The leader without the options that buy nothing."""
        best, options = self.contest.leader, self.problem.options
        with stop.halt_flag() as halt:
            for option in np.argsort(-options.cost, kind="stable") if self._small else ():
                while best.plan[option] > options.least[option] and not halt[0]:
                    plan = best.plan.copy()
                    plan[option] -= 1
                    leaner = self.contest.challenge(plan, halt, margin=-1e-3)
                    if halt[0] or leaner.vehicle_hours > best.vehicle_hours * (1 + TOLERANCE / 10):
                        break
                    best = leaner
        return (
            best if best.vehicle_hours <= self.contest.leader.vehicle_hours * (1 + TOLERANCE) else self.contest.leader
        )

    def _examine(self, standing: Standing) -> Assessment:
        """The whole strong search, with its prover, on one plan."""
        stop, before, told = self.stop, self.stop.seconds_left, [0.0, 0.0]

        def hear(_trial: Evaluation, worst: Evaluation, ceiling: float | None) -> None:
            if worst.vehicle_hours > told[0] * 1.0001 or abs((ceiling or 0) - told[1]) > 1e-3 * told[1]:
                told[:] = worst.vehicle_hours, ceiling or 0.0
                self.contest.record(standing, [worst])
                standing.ceiling = ceiling
                self._tell(standing, [], standing)

        rule = replace(
            stop, target_gap=stop.target_gap / 3, max_iterations=stop.max_iterations and min(stop.max_iterations, 30)
        )
        known = [(standing.steps, standing.demand), *self._likeliest(standing.plan, 60)]
        assessment = strong_search(
            self.problem.interdiction(standing.plan), WarmStart(self.pool.undisrupted, known), self.settings, rule, hear
        )
        self.contest.record(standing, assessment.found)
        self._examination_seconds = before - stop.seconds_left
        return assessment
