"""A target and one of its demands in the form that the compiled search takes, and what it measures there."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Ints, Offsets
from solver.disruption.target import Target
from solver.flow.curves import link_total, set_capacity
from solver.flow.engine import Flow
from solver.flow.paths import curves_for, refine
from solver.flow.traffic import CLOSED_BELOW, Roads
from solver.kernels import inner_kernel, kernel


class Arena(NamedTuple):
    roads: Roads
    lanes: Floats
    loss: Floats
    unit: Ints  # of each link; −1 where there is nothing to lose
    weight: Offsets
    limit: int
    closure_hours: float  # the most that a vehicle on a link can lose when it closes
    halt: Flags

    @classmethod
    def of(cls, target: Target, demand: int, halt: Flags) -> "Arena":
        traffic, unit = target.demands[demand], np.where(target.loss > 0, target.threat.unit, -1).astype(np.int32)
        limit = min(target.threat.limit, int(target.weight.sum()))
        return cls(
            traffic.roads, target.lanes, target.loss, unit, target.weight, limit, traffic.most_unserved_hours, halt
        )


@kernel
def strike(arena: Arena, steps: Offsets, start: Flow, gap: float, useless_below: float, rounds: Count) -> Flow:
    """The flow under a disruption."""
    lanes, unit = arena.lanes.copy(), arena.unit
    for link in range(len(lanes)):
        if unit[link] >= 0 and steps[unit[link]] > 0:
            lanes[link] = max(lanes[link] - arena.loss[link] * (steps[unit[link]] / arena.weight[unit[link]]), 0.0)
    return refine(
        arena.roads, lanes, curves_for(arena.roads, lanes, start), start, gap, useless_below, rounds, arena.halt
    )


@inner_kernel
def prices(arena: Arena, flow: Flow) -> Floats:
    """Vehicle-hours a step by the tolls: the least that a further cut costs, and the most that mending saves."""
    price, unit = np.zeros(len(arena.weight)), arena.unit
    for link in range(len(unit)):
        if unit[link] >= 0:
            closed = flow.lanes[link] < CLOSED_BELOW
            lane = arena.closure_hours * arena.roads.lane_capacity[link] if closed else flow.price[link]
            price[unit[link]] += lane * arena.loss[link] / arena.weight[unit[link]]
    return price


@kernel
def strains(arena: Arena, flow: Flow) -> Floats:
    """Vehicle-hours a step between a unit whole and cut, if nobody changes route."""
    strain, table, unit, roads = np.zeros(len(arena.weight)), flow.curves.copy(), arena.unit, arena.roads
    for link in range(len(unit)):
        if unit[link] >= 0 and flow.link_flow[link] > 0:
            vehicles, left = flow.link_flow[link], arena.lanes[link] - arena.loss[link]
            set_capacity(table, link, roads.base_hours[link], arena.lanes[link] * roads.lane_capacity[link])
            whole = link_total(table, link, vehicles)
            set_capacity(table, link, roads.base_hours[link], left * roads.lane_capacity[link])
            cut = link_total(table, link, vehicles) if left >= CLOSED_BELOW else arena.closure_hours * vehicles
            strain[unit[link]] += max(cut - whole, 0.0) / arena.weight[unit[link]]
    return strain
