"""The compiled engine: a few paths a pair, warm-started, with a lower and an upper bound after every round."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from solver.arrays import Count, Flags, Floats
from solver.flow.balancing import balance, marginal_costs
from solver.flow.curves import BASE, FIRST_PIECE, PIECE_WIDTH, STIFFNESS, TOLL, has_steps
from solver.flow.engine import Flow, certified
from solver.flow.lanes import TrafficArrays, curves_on
from solver.flow.routes import Routes, link_flows, reroute, unserved_trips
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import Traffic
from solver.kernels import kernel
from solver.stopping import NEVER, Stop
from solver.threads import side_by_side

# Above this many origins × links, a round of shortest paths is worth sharing among threads.
_SHARED_ABOVE = 200_000
_ROUNDS_WITHOUT_GAIN = 300


def cold_start(traffic: Traffic) -> Flow:
    """What a cold start starts from: no routes and no tolls."""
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
    cost = np.empty_like(flow)
    marginal_costs(table, flow, cost, np.empty_like(flow))
    return cost


@kernel
def rebalance(
    arrays: TrafficArrays, table: Floats, routes: Routes, flow: Floats, shortfall: float, done: Count
) -> Floats:
    """One round's sweeps. A smooth curve repays many, down to a share of the last gap; blocks need new paths sooner.

    A toll only creeps while its link is barely past a kink, so late rounds take turns at stiffer kinks.
    """
    if not has_steps(table):
        return balance(routes, arrays.pairs, table, flow, np.int64(24), 0.01 * shortfall)
    stiffer = 1.0 if done < 60 else 8.0 ** ((done - 50) // 10 % 4)
    for link in range(len(table)):
        table[link, STIFFNESS] *= stiffer
    cost = balance(routes, arrays.pairs, table, flow, np.int64(8), 0.0)
    for link in range(len(table)):
        table[link, STIFFNESS] /= stiffer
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
    """Solve to `gap`, but give up, with no floor, once convex traffic is known to take less than `useless_below`."""
    graph, pairs, origins = arrays.graph, arrays.pairs, (np.int64(0), np.int64(len(arrays.pairs.origins)))
    routes, shortest = reroute(graph, pairs, start.routes, costs_at(table, start.link_flow), *origins)
    flow, shortfall, done = link_flows(routes, len(lanes)), 0.0, np.int64(0)
    while True:
        cost, done = rebalance(arrays, table, routes, flow, shortfall, done), done + 1
        unserved = unserved_trips(routes)
        total = link_vehicle_hours(arrays, table, flow).sum() + (unserved * pairs.unserved_hours).sum()
        if arrays.is_convex and total < useless_below:
            return certified(arrays, lanes, table, routes, flow, unserved, cost, -np.inf)
        routes, shortest = reroute(graph, pairs, routes, cost, *origins)
        found = certified(arrays, lanes, table, routes, flow, unserved, cost, shortest)
        if found.gap <= gap or done >= rounds or halt[0]:
            return found
        shortfall = found.gap * total


def quick_solve(
    traffic: Traffic, lanes: Floats, start: Flow, gap: float, halt: Flags, useless_below: float = 0.0, rounds: int = 40
) -> Flow:
    """A quick solve on one thread, for searches."""
    arrays = traffic.arrays
    return refine(arrays, lanes, curves_for(arrays, lanes, start), start, gap, float(useless_below), rounds, halt)


def objective(traffic: Traffic, flow: Flow) -> float:
    """What routing minimises, in hours. Under user equilibrium it is Beckmann's integral."""
    arrays = traffic.arrays._replace(user_equilibrium=False, extra_hours=np.zeros(len(flow.lanes)))
    unserved = (flow.unserved * traffic.pairs.unserved_hours).sum()
    return float(link_vehicle_hours(arrays, flow.curves, flow.link_flow).sum() + unserved)


class PathEngine:
    """Solves to a stated gap, on several threads where the network is large. It always has a feasible flow."""

    name = "paths"

    def __init__(self, traffic: Traffic, gap: float, threads: int = 1) -> None:
        self.traffic, self.gap, self.threads = traffic, gap, threads
        origins = len(traffic.pairs.origins)
        shares = 4 if origins * len(traffic.network.lanes) > _SHARED_ABOVE else 1
        self._shares = list(pairwise(origins * share // shares for share in range(shares + 1)))

    def solve(
        self,
        lanes: Floats,
        start: Flow | None = None,
        stop: Stop = NEVER,
        on_round: Callable[[float], None] | None = None,
    ) -> Flow:
        arrays, start = self.traffic.arrays, start or cold_start(self.traffic)
        table = curves_for(arrays, lanes, start)
        cost = costs_at(table, start.link_flow) if len(start.routes.flow) else table[:, BASE].copy()
        routes, shortest = self._reroute(start.routes, cost)
        flow, best, idle = link_flows(routes, len(lanes)), None, 0
        done, owed = 0, 60 if self.traffic.is_small else 0  # owed rounds are taken even when it is time to stop
        while True:
            found = certified(arrays, lanes, table, routes, flow, unserved_trips(routes), cost, shortest)
            # The first round's costs belong to the start, and say nothing of whether these flows are in balance.
            found = found if best or arrays.is_convex else found._replace(gap=1.0)
            best, idle = (found, 0) if best is None or found.gap < best.gap else (best, idle + 1)
            if on_round:
                on_round(best.gap)
            if best.gap <= self.gap or idle > _ROUNDS_WITHOUT_GAIN or (done >= owed and stop.interrupted()):
                return best
            table, routes, flow = table.copy(), routes._replace(flow=routes.flow.copy()), flow.copy()
            cost = rebalance(arrays, table, routes, flow, min(found.gap, 1.0) * found.vehicle_hours, done)
            done += 1
            routes, shortest = self._reroute(routes, cost)

    def _reroute(self, routes: Routes, cost: Floats) -> tuple[Routes, float]:
        graph, pairs = self.traffic.network.graph, self.traffic.pairs
        parts = side_by_side(lambda share: reroute(graph, pairs, routes, cost, *share), self._shares, self.threads)
        return Routes.joined([part for part, _ in parts]), sum(shortest for _, shortest in parts)
