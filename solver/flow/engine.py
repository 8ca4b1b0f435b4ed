"""The interface of every flow engine."""

from typing import NamedTuple, Protocol

import numpy as np

from solver.arrays import Floats
from solver.flow.curves import POWER, conjugate, has_steps
from solver.flow.lanes import CLOSED_BELOW, TrafficArrays, capacity_growth
from solver.flow.routes import Routes
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import Traffic
from solver.kernels import kernel
from solver.stopping import NEVER, Stop


class Flow(NamedTuple):
    """A feasible flow on some lanes, and the dual bound that says how good it is.

    Where traffic is convex, the optimum lies between `lower_bound` and `vehicle_hours`, and any other lanes take
    at least lower_bound − Σ lane_price × (those − these), provided that links closed here stay closed.
    """

    lanes: Floats
    link_flow: Floats
    unserved: Floats  # by pair
    vehicle_hours: float
    estimate: float  # of the converged figure; it steers searches and is never reported
    lower_bound: float  # by the measure that routing minimises
    gap: float
    lane_price: Floats  # the most that one more lane could save, where traffic is convex
    routes: Routes
    curves: Floats  # with the tolls that a warm start goes on from


class Engine(Protocol):
    """A way to route traffic."""

    name: str
    traffic: Traffic

    def solve(self, lanes: Floats, start: Flow | None = None, stop: Stop = NEVER) -> Flow | None:
        """Route the traffic, from a similar flow if that helps. None if it was stopped with no feasible flow."""


@kernel
def certified(
    arrays: TrafficArrays,
    lanes: Floats,
    table: Floats,
    routes: Routes,
    flow: Floats,
    unserved: Floats,
    cost: Floats,
    shortest: float,
) -> Flow:
    """A flow with its dual bound, from any link costs. `shortest` is Σ volume × least cost under those costs."""
    unserved_hours = 0.0
    for pair in range(len(unserved)):
        if unserved[pair]:
            unserved_hours += unserved[pair] * arrays.pairs.unserved_hours[pair]
    total = unserved_hours + link_vehicle_hours(arrays, table, flow).sum()
    routed_cost, conjugates, price = unserved_hours, 0.0, np.zeros(len(flow))
    first_segment, segments = arrays.first_segment, arrays.segments
    for link in range(len(flow)):
        if lanes[link] >= CLOSED_BELOW:
            # A conjugate is proportional to the capacity, which is what makes the bound linear in the lanes.
            amount = conjugate(table, link, cost[link])
            price[link] = amount * capacity_growth(first_segment, segments, link, lanes[link], table[link, POWER])
            routed_cost, conjugates = routed_cost + flow[link] * cost[link], conjugates + amount
    lower_bound = shortest - conjugates
    achieved, possible = (total, lower_bound) if arrays.is_convex else (routed_cost, shortest)
    gap = max(1 - possible / achieved, 0.0) if achieved > 0 else 0.0
    # The Lagrangian errs only by the product of the errors in the flows and the tolls; the total errs by their size.
    estimate = routed_cost - conjugates if has_steps(table) else total
    return Flow(lanes, flow, unserved, total, estimate, lower_bound, gap, price, routes, table)
