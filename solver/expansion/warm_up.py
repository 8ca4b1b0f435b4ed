"""Running every kernel once, on a toy, so that none is compiled on a solve's clock."""

import os
import subprocess
import sys
from dataclasses import replace
from enum import IntEnum
from functools import cache
from pathlib import Path

import numpy as np

from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Settings
from solver.disruption.detours.cut_sets import Terrain, cut_sets_between
from solver.disruption.detours.estimate import Estimator
from solver.disruption.detours.stretches import stretches_of
from solver.disruption.final_flows import giving_up_hours
from solver.disruption.interdiction import Interdiction
from solver.disruption.isolation.connections import Connections
from solver.disruption.isolation.pockets import Crossing
from solver.disruption.isolation.search import search_isolations
from solver.disruption.isolation.stakes import Stakes
from solver.disruption.threats.lane_losses import LaneLosses
from solver.disruption.undisrupted import first_flows
from solver.expansion.local_search.neighbours import Limits, neighbours
from solver.flow.costs import Blocks
from solver.flow.engine import Flow
from solver.flow.path_engine import PathEngine
from solver.flow.paths import quick_solve
from solver.flow.rounds import Start, rounds_over_disturbed
from solver.flow.traffic import Network, Traffic
from solver.kernels import compiled_so_far
from solver.stopping import Stop


class Needs(IntEnum):
    """How much of the solver a job calls. Each takes in those before it, and about doubles the time to compile."""

    FLOWS = 0
    SEARCHES = 1
    ANNEALING = 2


@cache
def load_kernels(needs: Needs) -> None:
    """With nothing in the cache, a second process compiles about half, and this one then loads that."""
    toy = _toy()
    helper = _start_helper(needs) if compiled_so_far() and (os.cpu_count() or 1) > 1 else None
    flow = _route(toy)
    if helper and helper.stdin:
        helper.stdin.close()
    if needs == Needs.SEARCHES:
        _run_estimate(toy, flow)
    else:
        _run_quick_solve(toy, flow)
    if needs == Needs.ANNEALING:
        _run_annealing(toy)
    if helper:
        helper.wait()
    _run_quick_solve(toy, flow)
    _run_isolation(toy)
    if needs >= Needs.SEARCHES:
        _run_cut_sets(toy)
        _run_estimate(toy, flow)


def load_plan_kernels() -> None:
    ones, plan, halt = np.ones(2), np.zeros(2, np.int64), np.zeros(1, bool)
    neighbours(plan, ones, np.ones((2, 2)), Limits(plan, plan, ones, ones, np.arange(3), plan, ones), 1, 1, 0, halt)


def _start_helper(needs: Needs) -> subprocess.Popen[bytes] | None:
    """Whatever it fails to leave in the cache is compiled here after all."""
    nowhere = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-m", __name__, needs.name],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=nowhere,
            stderr=nowhere,
        )
    except OSError:
        return None


def _help(needs: Needs) -> None:
    """What calls the flow engine comes last. That is in the cache once standard input closes."""
    toy = _toy()
    _run_isolation(toy)
    if needs == Needs.FLOWS:
        return
    _run_cut_sets(toy)
    sys.stdin.read()
    if needs == Needs.SEARCHES:
        _run_quick_solve(toy, _route(toy))
    else:
        _run_estimate(toy, _route(toy))


def _toy() -> Interdiction:
    ends, ones = np.array([0, 1], np.int32), np.ones(2)
    network = Network(np.ones(2, bool), ends, 1 - ends, ones, ones, ones)
    traffic, threat = Traffic.of(network, ends, 1 - ends, ones, Blocks()), LaneLosses.of(ones / 2, 1)
    return Interdiction([traffic], threat, ones, threat.cap)


def _route(toy: Interdiction) -> Flow:
    ones, engine = np.ones(2), PathEngine(toy.demands[0], -1.0)  # a gap that is never met, so that it takes some rounds
    flow = engine.solve(ones, engine.solve(ones, None, Stop(0)), Stop(0))
    next(rounds_over_disturbed(Start(toy.demands[0], flow), ones, 1.0, 1, np.zeros(1, bool))).routes()
    giving_up_hours(toy.demands[0], flow)
    flow.routes.matrix(len(ones))
    return flow


def _run_annealing(toy: Interdiction) -> None:
    search = Annealing(toy, first_flows(toy, Settings(), Stop()), np.zeros(1, bool), 0)
    search.advance(1)
    next(search.flows_past_the_limit(0))


def _run_quick_solve(toy: Interdiction, flow: Flow) -> None:
    quick_solve(toy.demands[0], flow.lanes, flow, 0.0, np.zeros(1, bool))


def _run_estimate(toy: Interdiction, flow: Flow) -> None:
    estimator = Estimator(toy.demands[0], flow)
    estimator.estimate(np.zeros(2))
    stretches_of(replace(toy, loss=toy.lanes), estimator.sample, flow.link_flow)


def _run_cut_sets(toy: Interdiction) -> None:
    """Between the ends of no trips, which needs no flow."""
    traffic, ones, nodes, none = toy.demands[0], np.ones(2), np.arange(2, dtype=np.int32), np.zeros(0, np.int64)
    table = traffic.curves(ones)
    terrain = Terrain(nodes, ones, ones, ones, table, table, ones, 1.0, 2, nodes, none, none, 1.0, 1.0, 1.0, True)
    cut_sets_between(traffic.network.graph, terrain, np.zeros((0, 2), np.int32), ones, none, np.zeros(1, bool))


def _run_isolation(toy: Interdiction) -> None:
    network, every = toy.demands[0].network, np.ones(2, bool)
    ends = network.tail, network.head
    connections = Connections.of(ends, every, np.ones(2), every, (every, every)).closing(toy.threat.members)
    connections.cuts_off((0,))
    search_isolations(connections, Stakes.of(connections, [], ~every, np.ones(2)), 1, Stop()).worst()
    crossing = Crossing(connections.onward, connections.backward, np.ones(2, np.int64), np.array([False, True]))
    next(crossing.cut_sets(0, 1, set()))


if __name__ == "__main__":
    _help(Needs[sys.argv[1]])
