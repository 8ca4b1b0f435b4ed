"""Path-based assignment in one kernel: a few paths a pair, with a lower and an upper bound after every round."""

import numpy as np

from solver.arrays import Count, Flags, Floats
from solver.flow.balancing import balance, marginal_costs
from solver.flow.choices import choices_in, shared_out
from solver.flow.curves import FIRST_PIECE, PIECE_WIDTH, TOLL, has_steps
from solver.flow.engine import Flow, certified
from solver.flow.lanes import TrafficArrays, curves_on
from solver.flow.rerouting import reroute
from solver.flow.routes import Routes, link_flows, unserved_trips
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import Traffic
from solver.kernels import kernel

# Enough for a search to rank its candidates.
_QUICK_ROUNDS = 40


def cold_start(traffic: Traffic) -> Flow:
    """A flow with no routes and no tolls, to start from."""
    lanes, nothing = traffic.network.lanes, np.zeros(len(traffic.network.lanes))
    routes, unserved = Routes.none(traffic.pairs), np.zeros(len(traffic.pairs.volume))
    return Flow(lanes, nothing, unserved, np.inf, np.inf, 0.0, 1.0, nothing, routes, traffic.curves(lanes))


@kernel
def curves_for(arrays: TrafficArrays, lanes: Floats, start: Flow) -> Floats:
    """The table for these lanes, with the tolls of `start`."""
    table, earlier = curves_on(arrays, lanes), start.curves
    if has_steps(table) and earlier.shape == table.shape:
        for link in range(len(lanes)):
            for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
                table[link, piece + TOLL] = earlier[link, piece + TOLL]
    return table


@kernel
def costs_at(table: Floats, flow: Floats) -> Floats:
    """Each link's marginal cost."""
    cost = np.empty_like(flow)
    marginal_costs(table, flow, cost, np.empty_like(flow))
    return cost


@kernel
def refine(
    arrays: TrafficArrays,
    lanes: Floats,
    table: Floats,
    start: Flow,
    gap: float,
    useless_below: float,
    rounds: Count,
    halt: Flags,
) -> Flow:
    """The flow within `gap`, or the one reached in so many `rounds`, on one thread. It changes the table's tolls.

    It gives up, with no lower bound, once convex traffic is known to take less than `useless_below`.
    """
    graph, pairs = arrays.graph, arrays.pairs
    routes, shortest = reroute(graph, pairs, start.routes, costs_at(table, start.link_flow))
    flow, gap_hours, done = link_flows(routes, len(lanes)), 0.0, np.int64(0)
    while True:
        choices, option_of_path = choices_in(routes, pairs, len(lanes), not has_steps(table))
        cost = balance(choices, np.arange(len(choices.key)), table, flow, gap_hours, done, halt)
        routes, done = shared_out(routes, pairs, option_of_path, choices.trips), done + 1
        unserved = unserved_trips(routes)
        total = link_vehicle_hours(arrays, table, flow).sum() + (unserved * pairs.unserved_hours).sum()
        if arrays.is_convex and total < useless_below:
            return certified(arrays, lanes, table, routes, flow, unserved, cost, -np.inf)
        routes, shortest = reroute(graph, pairs, routes, cost)
        found = certified(arrays, lanes, table, routes, flow, unserved, cost, shortest)
        if found.gap <= gap or done >= rounds or halt[0]:
            return found
        gap_hours = found.gap * total


def quick_solve(
    traffic: Traffic,
    lanes: Floats,
    start: Flow,
    gap: float,
    halt: Flags,
    useless_below: float = 0.0,
    rounds: int = _QUICK_ROUNDS,
) -> Flow:
    """A quick solve on one thread, for searches."""
    arrays = traffic.arrays
    return refine(arrays, lanes, curves_for(arrays, lanes, start), start, gap, float(useless_below), rounds, halt)


def objective(traffic: Traffic, flow: Flow) -> float:
    """What routing minimises, in hours. Under user equilibrium it is Beckmann's integral."""
    arrays = traffic.arrays._replace(user_equilibrium=False, extra_hours=np.zeros(len(flow.lanes)))
    unserved = (flow.unserved * traffic.pairs.unserved_hours).sum()
    return float(link_vehicle_hours(arrays, flow.curves, flow.link_flow).sum() + unserved)
