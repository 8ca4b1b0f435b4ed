"""An interdiction problem in the form that the compiled search takes, and what the search measures on it."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Ints
from solver.disruption.interdiction import Interdiction
from solver.disruption.threats.lane_losses import LaneLosses
from solver.flow.curves import link_total
from solver.flow.engine import Flow
from solver.flow.lanes import set_lanes
from solver.flow.paths import costs_at, curves_for, refine
from solver.flow.shortest_paths import label_from, labels_under
from solver.flow.traffic import CLOSED_BELOW, TrafficArrays
from solver.kernels import inner_kernel, kernel


class InterdictionArrays(NamedTuple):
    """Lane losses against one demand."""

    traffic: TrafficArrays
    lanes: Floats
    loss: Floats
    unit: Ints  # of each link; −1 where there is nothing to lose
    weight: Floats
    limit: float
    closure_hours: float  # the most that a vehicle on a link can lose when it closes
    halt: Flags

    @classmethod
    def of(cls, interdiction: Interdiction, demand: int, halt: Flags) -> "InterdictionArrays":
        assert isinstance(interdiction.threat, LaneLosses)
        traffic, loss, weight = interdiction.demands[demand], interdiction.loss, interdiction.weight
        unit = np.where(loss > 0, interdiction.threat.unit, -1).astype(np.int32)
        limit = min(interdiction.threat.limit, float(np.ceil(weight.sum())))  # hardening may have left less to lose
        return cls(traffic.arrays, interdiction.lanes, loss, unit, weight, limit, traffic.most_unserved_hours, halt)


@kernel
def flow_under(
    problem: InterdictionArrays, steps: Floats, start: Flow, gap: float, useless_below: float, rounds: Count
) -> Flow:
    """The flow under a disruption. Once it is time to stop, a stand-in that every comparison rejects."""
    if problem.halt[0]:
        worthless = -np.inf, -np.inf, -np.inf, 1.0
        return Flow(
            start.lanes, start.link_flow, start.unserved, *worthless, start.lane_price, start.routes, start.curves
        )
    lanes, unit = problem.lanes.copy(), problem.unit
    for link in range(len(lanes)):
        if unit[link] >= 0 and steps[unit[link]] > 0:
            lanes[link] = max(lanes[link] - problem.loss[link] * (steps[unit[link]] / problem.weight[unit[link]]), 0.0)
    table = curves_for(problem.traffic, lanes, start)
    return refine(problem.traffic, lanes, table, start, gap, useless_below, rounds, problem.halt)


@inner_kernel
def prices(problem: InterdictionArrays, flow: Flow) -> Floats:
    """The dual price of a step of each unit: the least that losing one costs, and the most that restoring one saves."""
    price, unit = np.zeros(len(problem.weight)), problem.unit
    closed = np.array(
        [link for link in range(len(unit)) if unit[link] >= 0 and flow.lanes[link] < CLOSED_BELOW], np.int32
    )
    for link in range(len(unit)):
        if unit[link] >= 0:
            price[unit[link]] += flow.lane_price[link] * problem.loss[link] / problem.weight[unit[link]]
    if len(closed):
        for link, saving in zip(closed, reopening_savings(problem.traffic, flow, closed)):  # noqa: B905 (not in Numba)
            price[unit[link]] += saving / problem.weight[unit[link]]
    return price


@inner_kernel
def reopening_savings(arrays: TrafficArrays, flow: Flow, closed: Ints) -> Floats:
    """What all trips would gain from each closed link, if it alone were open. It has no toll to be priced by."""
    graph, pairs, cost = arrays.graph, arrays.pairs, costs_at(flow.curves, flow.link_flow)
    onward = np.empty((len(graph.through), len(closed)))
    labels, savings = labels_under(graph, cost), np.zeros(len(closed))
    width, heads = labels.hours.shape[1], np.array([graph.head[link] for link in closed], np.int32)
    for i, link in enumerate(closed):
        if i % width == 0:
            label_from(graph, heads[i : i + width], labels)
        for node in range(len(onward)):
            onward[node, i] = arrays.base_hours[link] + labels.hours[node, i % width]
    for origin in range(len(pairs.origins)):
        if origin % width == 0:
            label_from(graph, pairs.origins[origin : origin + width], labels)
        for pair in range(pairs.first_pair[origin], pairs.first_pair[origin + 1]):
            now = min(labels.hours[pairs.destination[pair], origin % width], pairs.unserved_hours[pair])
            for i, link in enumerate(closed):
                through = labels.hours[graph.tail[link], origin % width] + onward[pairs.destination[pair], i]
                savings[i] += pairs.volume[pair] * max(now - through, 0.0)
    return savings


@kernel
def held_delays(problem: InterdictionArrays, flow: Flow) -> Floats:
    """The delay from a step of each unit with routes held: its vehicle-hours lost less whole, over its steps."""
    delay, table, unit, arrays = np.zeros(len(problem.weight)), flow.curves.copy(), problem.unit, problem.traffic
    for link in range(len(unit)):
        if unit[link] >= 0 and flow.link_flow[link] > 0:
            vehicles, left = flow.link_flow[link], problem.lanes[link] - problem.loss[link]
            set_lanes(arrays, table, link, problem.lanes[link])
            whole = link_total(table, link, vehicles)
            set_lanes(arrays, table, link, left)
            lost = link_total(table, link, vehicles) if left >= CLOSED_BELOW else problem.closure_hours * vehicles
            delay[unit[link]] += max(lost - whole, 0.0) / problem.weight[unit[link]]
    return delay
