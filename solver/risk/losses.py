"""The annual loss under trial plans, from whole solves. A state that two plans share is solved once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption import evaluation
from solver.disruption.evaluation import Accuracy, accuracy_for, each_solved, evaluate
from solver.flow.engine import Flow
from solver.risk.baseline import Baseline
from solver.risk.curve import Case
from solver.risk.problem import CaseStage, RiskProblem, State

_GAP_A_DELAY_SHARE = 1e-3

# The key None is for the baseline: the network with no hazard.
_States = dict[CaseStage | None, State]


class Losses:
    """`flows` are those of the anchor: the plan that the search stands on, from whose flows the others start."""

    def __init__(self, problem: RiskProblem, known: Mapping[int, Flow], halt: Flags, threads: int) -> None:
        """`known` are the flows with nothing built."""
        self._problem, self._halt, self._threads = problem, halt, threads
        self._held = dict(known)
        self._an_hour: dict[tuple[int, ...], float] = {}  # the users' loss
        self._anchored = self._states(problem.base.options.nothing)
        self.flows = {stage: known[state.key] for stage, state in self._anchored.items()}
        self.unbuilt_flows = self.flows
        self._baselines = {self._anchored[None].key: Baseline(problem.traffic, self.flows[None], problem.miles)}

    @property
    def known(self) -> dict[int, Flow]:
        return {state.key: self.flows[stage] for stage, state in self._anchored.items()}

    def of(self, plans: Sequence[Offsets]) -> list[float]:
        """The level loss of each. It is infinite for a plan whose flows did not settle."""
        problem, every = self._problem, [*map(self._states, plans)]
        new = [
            (states, stage)
            for states in every
            for stage in problem.hours_a_year
            if self._key(states, stage) not in self._an_hour
        ]
        self._solve([(one, states[one]) for states, stage in new for one in (None, stage)])
        self._baselines = {key: baseline for key, baseline in self._baselines.items() if key in self._held}
        for states, stage in new:
            key, flow = states[None].key, self._held[states[stage].key]
            baseline = self._baselines.setdefault(key, Baseline(problem.traffic, self._held[key], problem.miles))
            if max(flow.gap, baseline.flow.gap) <= evaluation.PARAMS.rough_gap:
                added = baseline.added(flow, problem.trucks, problem.hazards[stage.case.hazard])
                self._an_hour[self._key(states, stage)] = float(added.loss(problem.prices).sum())
        return [
            self._total(plan, states, problem.hours_a_year, problem.level_repair_weights)
            for plan, states in zip(plans, every, strict=True)
        ]

    def if_solved(self, plan: Offsets) -> float:
        """The level loss, or infinity if that would take another solve."""
        return self._total(plan, self._states(plan), self._problem.hours_a_year, self._problem.level_repair_weights)

    def in_base_year(self, plan: Offsets) -> float:
        """The expected annual loss under a plan that has been solved."""
        weights = self._problem.base_year_weights
        return self._total(plan, self._states(plan), self._problem.peak_hours(weights), weights)

    def _key(self, states: _States, stage: CaseStage) -> tuple[int, ...]:
        """Hazards that leave the same lanes cost the same an hour, unless each has its own shares of trucks."""
        hazard = 0 if self._problem.trucks.by_link is None else stage.case.hazard
        return states[None].key, states[stage].key, hazard

    def anchor(self, plan: Offsets) -> None:
        states = self._states(plan)
        self._solve([*states.items()])
        self._anchored, self.flows = states, {stage: self._held[state.key] for stage, state in states.items()}

    def anchor_on_nothing(self) -> None:
        """On the flows that it began with, so that nothing is solved."""
        self._anchored, self.flows = self._states(self._problem.base.options.nothing), self.unbuilt_flows

    @contextmanager
    def anchor_kept(self) -> Iterator[None]:
        """Whatever is anchored on meanwhile, the anchor is afterwards back as it was, with nothing solved again."""
        anchor = self._anchored, self.flows
        yield
        self._anchored, self.flows = anchor

    def _accuracy(self, similar: Flow) -> Accuracy:
        """On a large network, a great delay is known closely enough long before the flow has settled."""
        traffic, baseline_hours = self._problem.traffic, self.flows[None].vehicle_hours
        usual, delay_share = accuracy_for(traffic), 1 - baseline_hours / (similar.vehicle_hours or 1.0)
        return usual if traffic.is_small else usual._replace(gap=max(usual.gap, _GAP_A_DELAY_SHARE * delay_share))

    def _total(
        self, plan: Offsets, states: _States, peak_hours: Mapping[CaseStage, float], repairs: Mapping[Case, float]
    ) -> float:
        problem = self._problem
        return problem.annual_repair_cost(problem.improvements(plan), repairs) + sum(
            hours * self._an_hour.get(self._key(states, stage), np.inf) for stage, hours in peak_hours.items() if hours
        )

    def _states(self, plan: Offsets) -> _States:
        problem, improvements = self._problem, self._problem.improvements(plan)
        return {
            None: problem.baseline(improvements),
            **{stage: problem.damaged(improvements, stage) for stage in problem.hours_a_year},
        }

    def _solve(self, wanted: Sequence[tuple[CaseStage | None, State]]) -> None:
        """Afterwards these flows and the anchor's are held, and no others."""
        held, problem = self._held | self.known, self._problem
        self._held = self.known | {state.key: held[state.key] for _, state in wanted if state.key in held}
        missing = {state.key: (stage, state) for stage, state in wanted if state.key not in held}

        def solve(item: tuple[CaseStage | None, State], threads: int) -> Flow:
            interdiction, start = problem.interdiction(item[1]), self.flows[item[0]]
            steps, accuracy = problem.base.threat.nothing, self._accuracy(start)
            return evaluate(interdiction, steps, 0, start, self._halt, accuracy, threads).flow

        threads = 1 if problem.traffic.round_size < evaluation.PARAMS.exact_below_round_size else self._threads
        self._held |= zip(missing, each_solved(solve, [*missing.values()], problem.traffic, threads), strict=True)
