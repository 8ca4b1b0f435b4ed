"""A quick estimate of a plan's loss, and the routes through the water that are worth trying.

Each link keeps the traffic that it has under the anchor plan, and so its travel time, while every trip takes its
cheapest route. That is one sweep of shortest paths in place of an equilibrium.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Floats, Offsets
from solver.flow.engine import Flow
from solver.flow.shortest_paths import shortest_hours
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.risk.baseline import Baseline
from solver.risk.problem import CaseStage, RiskProblem, State

_LEAST_COST = 1e-9  # a sparse graph has no link where the cost is 0


class Estimates:
    def __init__(self, problem: RiskProblem, anchor: Mapping[CaseStage | None, Flow]) -> None:
        self._problem, baseline, prices = problem, anchor[None], problem.mean_prices
        # A link that reopens is taken to get its baseline traffic back.
        self._traffic_on = {
            stage: np.where(flow.lanes < CLOSED_BELOW, baseline.link_flow, flow.link_flow)
            for stage, flow in anchor.items()
        }
        trip_miles = Baseline(problem.traffic, baseline, problem.miles).trip_miles
        hours = problem.traffic.pairs.unserved_hours
        self._giving_up = prices.vehicle_hour * hours + prices.vehicle_mile * trip_miles
        self._totals: dict[tuple[CaseStage | None, int], float] = {}
        self._as_built = problem.traffic.widened(problem.base.already_added)

    def loss(self, plan: Offsets) -> float:
        problem = self._problem
        baseline = problem.baseline(improvements := problem.improvements(plan))
        baseline_cost = self._total(None, baseline)
        return problem.annual_repair_cost(improvements, problem.level_repair_weights) + sum(
            hours * max(self._total(stage, problem.damaged(improvements, stage)) - baseline_cost, 0.0)
            for stage, hours in problem.hours_a_year.items()
            if hours
        )

    def routes(self, plan: Offsets, count: int, random: np.random.Generator) -> Iterator[frozenset[int]]:
        """Sets of options that each open a way for a trip, drawn by how much it loses."""
        problem, volume = self._problem, self._problem.traffic.pairs.volume
        baseline = problem.baseline(improvements := problem.improvements(plan))
        states = {stage: problem.damaged(improvements, stage) for stage in problem.hours_a_year}
        usual_costs = self._trips(None, baseline)
        losses = {
            stage: volume * np.maximum(self._trips(stage, state) - usual_costs, 0) for stage, state in states.items()
        }
        harm = np.array([hours * losses[stage].sum() for stage, hours in problem.hours_a_year.items()])
        if not harm.any():
            return
        for (stage, loss), draws in zip(losses.items(), random.multinomial(count, harm / harm.sum()), strict=True):
            if not draws:
                continue
            opener, toll = self._openers(stage, states[stage], baseline)
            lanes = np.where(opener >= 0, baseline.lanes, states[stage].lanes)
            cost, so_far = self._link_costs(stage, State(baseline.added, lanes)), np.cumsum(loss)
            for pair in np.searchsorted(so_far, random.random(draws) * so_far[-1]):
                # What a trip may be charged for an option depends on how many share it, which is not known yet.
                sharing = np.exp(random.uniform(np.log(volume.mean()), np.log(volume.sum())))
                charge = toll / (sharing * problem.hours_a_year[stage] * problem.prices.annuity)
                path = self._path(problem.traffic.origin[pair], problem.traffic.pairs.destination[pair], cost + charge)
                if chosen := {*opener[path].tolist()} - {-1}:
                    yield frozenset(chosen)

    def _openers(self, stage: CaseStage, state: State, baseline: State) -> tuple[Offsets, Floats]:
        """For each closed link, the cheapest option that keeps it open, or -1; and its part of that cost."""
        options, cost = self._problem.base.options, self._problem.option_costs
        closed = (state.lanes < CLOSED_BELOW) & (baseline.lanes >= CLOSED_BELOW)
        entries = options.hardens.tocoo()
        helps = closed[entries.col] & (self._problem.option_years[entries.row] >= stage.case.years)
        option, link = entries.row[helps], entries.col[helps]
        dearest_first = np.argsort(-cost[option], kind="stable")
        opener, toll = np.full(len(closed), -1), np.zeros(len(closed))
        each_way = np.maximum(np.bincount(option, minlength=len(cost)) / 2, 1)
        opener[link[dearest_first]] = option[dearest_first]
        toll[opener >= 0] = (cost / each_way)[opener[opener >= 0]]
        return opener, toll

    def _path(self, start: int, end: int, cost: Floats) -> Offsets:
        """The links of the cheapest way; none if there is no way."""
        network, (graph, link_at) = self._problem.traffic.network, self._graph
        cost = np.where(network.through[network.tail] | (network.tail == start), cost, np.inf)
        graph.data = np.append(cost, 0.0)[link_at] + _LEAST_COST
        before, nodes, steps = dijkstra(graph, indices=start, return_predecessors=True)[1], len(network.through), []
        while (end := before[end]) >= 0:
            if end >= nodes:  # the middle of a link
                steps.append(end - nodes)
        return np.array(steps, np.int64)

    @cached_property
    def _graph(self) -> tuple[sparse.csr_array, Offsets]:
        """With a node in the middle of each link, so that parallel links stay apart; and the link of each entry."""
        network = self._problem.traffic.network
        nodes, links = len(network.through), len(network.tail)
        middle, numbers = nodes + np.arange(links), np.append(np.arange(links), np.full(links, links))
        ends = np.append(network.tail, middle), np.append(middle, network.head)
        graph = sparse.csr_array((numbers + 1.0, ends), shape=(nodes + links, nodes + links))
        return graph, graph.data.astype(np.int64) - 1

    def _total(self, stage: CaseStage | None, state: State) -> float:
        if (stage, state.key) not in self._totals:
            self._totals[stage, state.key] = float((self._trips(stage, state) * self._as_built.pairs.volume).sum())
        return self._totals[stage, state.key]

    def _trips(self, stage: CaseStage | None, state: State) -> Floats:
        """The dollars that one trip of each pair costs."""
        traffic = self._as_built
        cheapest = shortest_hours(traffic.network.graph, traffic.pairs, self._link_costs(stage, state))
        return np.minimum(cheapest, self._giving_up)

    def _link_costs(self, stage: CaseStage | None, state: State) -> Floats:
        problem = self._problem
        traffic: Traffic = self._as_built
        if state.added is not problem.base.already_added:
            traffic = traffic.widened(state.added)
        hours = traffic.link_hours(self._traffic_on[stage], state.lanes)
        cost = problem.mean_prices.vehicle_hour * hours + problem.mean_prices.vehicle_mile * problem.miles
        return np.where(state.lanes < CLOSED_BELOW, np.inf, cost)
