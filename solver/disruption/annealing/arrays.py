"""A interdiction and one of its demands in the form that the compiled search takes, and what it measures there."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Ints, Offsets
from solver.disruption.interdiction import Interdiction
from solver.disruption.threats.lane_losses import LaneLosses
from solver.flow.curves import link_total
from solver.flow.engine import Flow
from solver.flow.graph import empty_trees, grow_trees
from solver.flow.lanes import set_lanes
from solver.flow.paths import costs_at, curves_for, refine
from solver.flow.traffic import CLOSED_BELOW, TrafficArrays
from solver.kernels import inner_kernel, kernel


class InterdictionArrays(NamedTuple):
    traffic: TrafficArrays
    lanes: Floats
    loss: Floats
    unit: Ints  # of each link; −1 where there is nothing to lose
    weight: Offsets
    limit: int
    closure_hours: float  # the most that a vehicle on a link can lose when it closes
    halt: Flags

    @classmethod
    def of(cls, interdiction: Interdiction, demand: int, halt: Flags) -> "InterdictionArrays":
        assert isinstance(interdiction.threat, LaneLosses)
        traffic, unit = (
            interdiction.demands[demand],
            np.where(interdiction.loss > 0, interdiction.threat.unit, -1).astype(np.int32),
        )
        limit = min(interdiction.threat.limit, int(interdiction.weight.sum()))
        return cls(
            traffic.arrays,
            interdiction.lanes,
            interdiction.loss,
            unit,
            interdiction.weight,
            limit,
            traffic.most_unserved_hours,
            halt,
        )


@kernel
def flow_under(
    arena: InterdictionArrays, steps: Offsets, start: Flow, gap: float, useless_below: float, rounds: Count
) -> Flow:
    """The flow under a disruption. Once it is time to stop, a stand-in that every comparison rejects."""
    if arena.halt[0]:
        worthless = -np.inf, -np.inf, -np.inf, 1.0
        return Flow(
            start.lanes, start.link_flow, start.unserved, *worthless, start.lane_price, start.routes, start.curves
        )
    lanes, unit = arena.lanes.copy(), arena.unit
    for link in range(len(lanes)):
        if unit[link] >= 0 and steps[unit[link]] > 0:
            lanes[link] = max(lanes[link] - arena.loss[link] * (steps[unit[link]] / arena.weight[unit[link]]), 0.0)
    return refine(
        arena.traffic, lanes, curves_for(arena.traffic, lanes, start), start, gap, useless_below, rounds, arena.halt
    )


@inner_kernel
def prices(arena: InterdictionArrays, flow: Flow) -> Floats:
    """Vehicle-hours a step by the tolls: the least that a further cut costs, and the most that mending saves."""
    price, unit = np.zeros(len(arena.weight)), arena.unit
    closed = np.array(
        [link for link in range(len(unit)) if unit[link] >= 0 and flow.lanes[link] < CLOSED_BELOW], np.int32
    )
    for link in range(len(unit)):
        if unit[link] >= 0:
            price[unit[link]] += flow.lane_price[link] * arena.loss[link] / arena.weight[unit[link]]
    if len(closed):
        for link, saving in zip(closed, reopening_savings(arena.traffic, flow, closed)):  # noqa: B905 (not in Numba)
            price[unit[link]] += saving / arena.weight[unit[link]]
    return price


@inner_kernel
def reopening_savings(arrays: TrafficArrays, flow: Flow, closed: Ints) -> Floats:
    """A closed link has no toll to go by. Its worth is what all trips would gain by it, if it alone were open."""
    graph, pairs, cost = arrays.graph, arrays.pairs, costs_at(flow.curves, flow.link_flow)
    onward = np.empty((len(graph.through), len(closed)))
    trees, savings = empty_trees(graph, len(pairs.origins)), np.zeros(len(closed))
    width, heads = trees.hours.shape[1], np.array([graph.head[link] for link in closed], np.int32)
    for i, link in enumerate(closed):
        if i % width == 0:
            grow_trees(graph, cost, heads[i : i + width], trees)
        for node in range(len(onward)):
            onward[node, i] = arrays.base_hours[link] + trees.hours[node, i % width]
    for origin in range(len(pairs.origins)):
        if origin % width == 0:
            grow_trees(graph, cost, pairs.origins[origin : origin + width], trees)
        for pair in range(pairs.first_pair[origin], pairs.first_pair[origin + 1]):
            now = min(trees.hours[pairs.destination[pair], origin % width], pairs.unserved_hours[pair])
            for i, link in enumerate(closed):
                through = trees.hours[graph.tail[link], origin % width] + onward[pairs.destination[pair], i]
                savings[i] += pairs.volume[pair] * max(now - through, 0.0)
    return savings


@kernel
def strains(arena: InterdictionArrays, flow: Flow) -> Floats:
    """Vehicle-hours a step between a unit whole and cut, if nobody changes route."""
    strain, table, unit, arrays = np.zeros(len(arena.weight)), flow.curves.copy(), arena.unit, arena.traffic
    for link in range(len(unit)):
        if unit[link] >= 0 and flow.link_flow[link] > 0:
            vehicles, left = flow.link_flow[link], arena.lanes[link] - arena.loss[link]
            set_lanes(arrays, table, link, arena.lanes[link])
            whole = link_total(table, link, vehicles)
            set_lanes(arrays, table, link, left)
            cut = link_total(table, link, vehicles) if left >= CLOSED_BELOW else arena.closure_hours * vehicles
            strain[unit[link]] += max(cut - whole, 0.0) / arena.weight[unit[link]]
    return strain
