"""The two ways in which the compiled engine takes its rounds: over all the pairs, or over those that are disturbed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.flow.engine import Flow, certified
from solver.flow.layers import Layer, Layers
from solver.flow.parts import runs_of_origins
from solver.flow.paths import costs_at, curves_for
from solver.flow.routes import Routes, link_flows
from solver.flow.shares import HaltedError, Shares
from solver.flow.shortest_paths import shortest_hours
from solver.flow.traffic import Traffic
from solver.threads import side_by_side

# A large network's origins are split into this many shares whatever the threads, so that these change no result.
_SHARES = 4
# Above this gap most pairs have a long choice of their own, and all those would take more memory than the routes.
# On curves the shares are then balanced in turn. Steps cannot be, since their tolls follow the whole flow.
_FAR_OFF_ABOVE = 0.05

# Where closures displace more than this share of the pairs, layers would cost more than they save.
_MOST_DISPLACED = 0.3
# New paths go to the pairs that hold this share of what new paths would save. More than that saves no rounds.
_SAVING_SHARE = 0.75
_LEAST_LIFTED = 0.01  # of the pairs: fewer would cost less than the round's pass over the whole network
_SAVINGS_SAMPLED = 5000
# Multiples of the gap that is asked for: a pair's part of this is not worth a new path, and balancing aims no closer.
_TRIFLING_GAPS, _BALANCED_GAPS = 3.0, 5.0
_ROUNDING = 1e-12  # of the flow that is taken off a link


class Round(NamedTuple):
    flow: Flow  # with its start's routes
    routes: Callable[[], Routes]  # gathers its own


@dataclass(frozen=True, eq=False)
class Start:
    """A flow to start from. Solves that are given the same one share its routes and its choices."""

    traffic: Traffic
    flow: Flow

    @cached_property
    def link_flow(self) -> Floats:
        return link_flows(self.flow.routes, len(self.flow.lanes))

    @cached_property
    def layer(self) -> Layer:
        pairs = self.traffic.pairs
        return Layer.of(np.arange(len(pairs.volume)), pairs, self.flow.routes, len(self.flow.lanes))


def rounds_over_all(traffic: Traffic, lanes: Floats, start: Flow, threads: int, halt: Flags) -> Iterator[Round]:
    """Each round balances the paths that it has, then adds every pair's shortest. They end only when halted."""
    arrays, done = traffic.arrays, 0
    table = curves_for(arrays, lanes, start)
    cost = costs_at(table, start.link_flow if len(start.routes.flow) else np.zeros(len(lanes)))
    shares = Shares.of(arrays.pairs, start.routes, 1 if traffic.is_small else _SHARES, threads)
    shares, shortest = shares.rerouted(arrays.graph, cost)
    flow = shares.link_flows(len(lanes))
    while True:
        found = certified(arrays, lanes, table, start.routes, flow, shares.unserved_trips(), cost, shortest)
        # The first round's costs belong to the start, and say nothing of whether these flows are in balance.
        found = found if done or arrays.is_convex else found._replace(gap=1.0)
        yield Round(found, shares.whole)
        table, flow, shares = table.copy(), flow.copy(), replace(shares, halt=halt)
        far_off = found.gap > _FAR_OFF_ABOVE and traffic.model.slopes is None
        balanced = shares.balanced_in_turn if far_off else shares.balanced
        try:
            shares, cost = balanced(table, flow, min(found.gap, 1.0) * found.vehicle_hours, done)
            (shares, shortest), done = shares.rerouted(arrays.graph, cost), done + 1
        except HaltedError:
            return


def rounds_over_disturbed(start: Start, lanes: Floats, gap: float, threads: int, halt: Flags) -> Iterator[Round]:
    """Each round finds new paths only for the pairs that gain most by one, and then balances all the paths.

    Its gap is the whole network's, from every pair's least cost. That takes a small part of the time of tracing a path
    for each. The start must have routes, and the costs must be curves.
    """
    traffic, arrays, flow = start.traffic, start.traffic.arrays, start.link_flow
    table, gap_hours, asked_hours = curves_for(arrays, lanes, start.flow), 0.0, gap * start.flow.vehicle_hours
    cost, layers = costs_at(table, flow), Layers.on(arrays.graph, start.layer, threads)
    lifted = np.flatnonzero(layers.known_hours(cost) == np.inf)
    if len(lifted) > _MOST_DISPLACED * len(arrays.pairs.volume):
        yield from rounds_over_all(traffic, lanes, start.flow, threads, halt)
        return
    while True:
        flow = flow.copy()
        if len(lifted):
            layers, before, after = layers.rerouted(lifted, cost)
            flow = np.where(flow - before > _ROUNDING * before, flow - before, 0.0) + after
        layers, cost = layers.balanced(table, flow, max(gap_hours, _BALANCED_GAPS * asked_hours), halt)
        least = _least_hours(traffic, cost, threads)
        shortest = float(np.einsum("i,i", least, arrays.pairs.volume))
        found = certified(arrays, lanes, table, start.flow.routes, flow, layers.unserved_trips(), cost, shortest)
        yield Round(found, layers.whole)
        gap_hours, asked_hours = found.gap * found.vehicle_hours, gap * found.vehicle_hours
        savings = arrays.pairs.volume * (layers.known_hours(cost) - least)
        lifted = _gaining_most(savings, _TRIFLING_GAPS * asked_hours)


def _least_hours(traffic: Traffic, cost: Floats, threads: int) -> Floats:
    """Each pair's least cost, on the road or by going unserved."""
    graph, pairs = traffic.network.graph, traffic.pairs
    runs = [pairs.of_origins(*run) for run in runs_of_origins(pairs, threads)]
    hours = np.concatenate(side_by_side(lambda own: shortest_hours(graph, own, cost), runs, threads))
    return np.asarray(np.minimum(hours, pairs.unserved_hours, out=hours))


def _gaining_most(savings: Floats, trifling_hours: float) -> Offsets:
    """The pairs that are worth a new path, by what it would save each. If all save a trifle, the best still are."""
    gaining = np.flatnonzero(savings > min(trifling_hours / len(savings), savings.max() / 2))
    if len(gaining) <= _LEAST_LIFTED * len(savings):
        return gaining
    least_share = _LEAST_LIFTED * len(savings) / len(gaining)
    sample = np.sort(savings[gaining[:: 1 + len(gaining) // _SAVINGS_SAMPLED]])[::-1]
    summed = np.cumsum(sample)
    last = max(int(np.searchsorted(summed, _SAVING_SHARE * summed[-1])), int(least_share * len(sample)))
    return np.asarray(gaining[savings[gaining] >= sample[last]])
