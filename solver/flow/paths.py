"""The compiled engine: a few paths a pair, warm-started, with a lower and an upper bound after every round."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from solver.arrays import Count, Flags, Floats
from solver.flow.balancing import balance, marginal_costs
from solver.flow.choices import choices_in, shared_out
from solver.flow.curves import FIRST_PIECE, PIECE_WIDTH, TOLL, has_steps
from solver.flow.engine import Flow, certified
from solver.flow.lanes import TrafficArrays, curves_on
from solver.flow.rerouting import reroute
from solver.flow.routes import Routes, link_flows, unserved_trips
from solver.flow.shares import HaltedError, Shares
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import Traffic
from solver.kernels import kernel
from solver.stopping import NEVER, Stop

# A large network's origins are split into this many shares whatever the threads, so that these change no result.
_SHARES = 4
# Above this gap most pairs have a long choice of their own, and all those would take more memory than the routes.
# On curves the shares are then balanced in turn. Steps cannot be, since their tolls follow the whole flow.
_FAR_OFF_ABOVE = 0.05
# A gap that has not fallen in this many rounds is as small as rounding allows.
_ROUNDS_WITHOUT_GAIN = 300
# An instant solve takes this many rounds even when it is time to stop: they take milliseconds, and finish most solves.
_ROUNDS_WHEN_INSTANT = 60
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


class PathEngine:
    """The engine that solves to a stated gap, on several threads where the network is large.

    Each round balances the paths that it has, then adds every pair's shortest. It always has a feasible flow.
    """

    name = "paths"

    def __init__(self, traffic: Traffic, gap: float, threads: int = 1) -> None:
        self.traffic, self.gap, self.threads = traffic, gap, threads

    def solve(
        self,
        lanes: Floats,
        start: Flow | None = None,
        stop: Stop = NEVER,
        on_round: Callable[[float], object] | None = None,
    ) -> Flow:
        """The flow with the least gap of any round. `on_round` hears that least gap after every round."""
        start = start or cold_start(self.traffic)
        with nullcontext(np.zeros(1, bool)) if self.traffic.is_instant else stop.halt_flag() as halt:
            best, shares = self._best_round(lanes, start, stop, halt, on_round)
        return best._replace(routes=shares.whole())

    def _best_round(
        self, lanes: Floats, start: Flow, stop: Stop, halt: Flags, on_round: Callable[[float], object] | None
    ) -> tuple[Flow, Shares]:
        """The best round's flow, which still holds the routes of `start`, and its own routes."""
        arrays, small = self.traffic.arrays, self.traffic.is_small
        table = curves_for(arrays, lanes, start)
        cost = costs_at(table, start.link_flow if len(start.routes.flow) else np.zeros(len(lanes)))
        shares = Shares.of(arrays.pairs, start.routes, 1 if small else _SHARES, self.threads)
        shares, shortest = shares.rerouted(arrays.graph, cost)
        flow, best, done, last_gain = shares.link_flows(len(lanes)), None, 0, 0
        while True:
            found = certified(arrays, lanes, table, start.routes, flow, shares.unserved_trips(), cost, shortest)
            # The first round's costs belong to the start, and say nothing of whether these flows are in balance.
            found = found if done or arrays.is_convex else found._replace(gap=1.0)
            if best is None or found.gap < best[0].gap:
                best, last_gain = (found, shares), done
            if on_round:
                on_round(best[0].gap)
            must_stop = (done >= _ROUNDS_WHEN_INSTANT or not self.traffic.is_instant) and stop.interrupted()
            if found.gap <= self.gap or done - last_gain > _ROUNDS_WITHOUT_GAIN or must_stop:
                return best
            table, flow, shares = table.copy(), flow.copy(), replace(shares, halt=halt)
            far_off = found.gap > _FAR_OFF_ABOVE and self.traffic.model.slopes is None
            balanced = shares.balanced_in_turn if far_off else shares.balanced
            try:
                shares, cost = balanced(table, flow, min(found.gap, 1.0) * found.vehicle_hours, done)
                (shares, shortest), done = shares.rerouted(arrays.graph, cost), done + 1
            except HaltedError:
                return best
