"""Running every kernel once, on a toy, so that none is compiled on a solve's clock."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Settings
from solver.disruption.detours.search import DetourSearch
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
from solver.flow.routes import travelled_hours
from solver.flow.traffic import Network, Traffic
from solver.kernels import compiled_so_far
from solver.stopping import Stop


@cache
def load_kernels(with_annealing: bool) -> None:
    """The annealing takes as long to compile as all the rest, and only a search for lost lanes needs it.

    With nothing in the cache, a second process compiles the other searches while this one compiles the flow engine.
    """
    toy = _toy()
    helper = _start_helper() if compiled_so_far() and (os.cpu_count() or 1) > 1 else None
    flow = _route(toy)
    if helper and helper.stdin:
        helper.stdin.close()
    quick_solve(toy.demands[0], flow.lanes, flow, 0.0, np.zeros(1, bool))
    giving_up_hours(toy.demands[0], flow)
    if with_annealing:
        _run_annealing(toy)
    if helper:
        helper.wait()
    _run_isolation(toy)
    _run_other_searches(toy)


def _start_helper() -> subprocess.Popen[bytes] | None:
    """Whatever it fails to leave in the cache is compiled here after all."""
    nowhere = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=nowhere,
            stderr=nowhere,
        )
    except OSError:
        return None


def _help() -> None:
    """The other searches call the flow engine, which is in the cache once standard input closes."""
    toy = _toy()
    _run_isolation(toy)
    sys.stdin.read()
    _run_other_searches(toy)


def _toy() -> Interdiction:
    ends, ones = np.array([0, 1], np.int32), np.ones(2)
    network = Network(np.ones(2, bool), ends, 1 - ends, ones, ones, ones)
    traffic, threat = Traffic.of(network, ends, 1 - ends, ones, Blocks()), LaneLosses.of(ones / 2, 1)
    return Interdiction([traffic], threat, ones, threat.cap)


def _route(toy: Interdiction) -> Flow:
    ones, engine = np.ones(2), PathEngine(toy.demands[0], -1.0)  # a gap that is never met, so that it takes some rounds
    flow = engine.solve(ones, engine.solve(ones, None, Stop(0)), Stop(0))
    next(rounds_over_disturbed(Start(toy.demands[0], flow), ones, 1.0, 1, np.zeros(1, bool))).routes()
    travelled_hours(flow.routes, ones)
    flow.routes.matrix(len(ones))
    return flow


def _run_annealing(toy: Interdiction) -> None:
    search = Annealing(toy, first_flows(toy, Settings(), Stop()), np.zeros(1, bool), 0)
    search.advance(1)
    next(search.flows_past_the_limit(0))


def _run_other_searches(toy: Interdiction) -> None:
    ones, plan, halt = np.ones(2), np.zeros(2, np.int64), np.zeros(1, bool)
    closing = Interdiction(toy.demands, toy.threat, ones, ones)
    DetourSearch(closing, first_flows(toy, Settings(), Stop()), halt, 0).advance(1)
    neighbours(plan, ones, np.ones((2, 2)), Limits(plan, plan, ones, ones, np.arange(3), plan, ones), 1, 1, 0, halt)


def _run_isolation(toy: Interdiction) -> None:
    network, every = toy.demands[0].network, np.ones(2, bool)
    ends = network.tail, network.head
    connections = Connections.of(ends, every, np.ones(2), every, (every, every)).closing(toy.threat.members)
    connections.cuts_off((0,))
    search_isolations(connections, Stakes.of(connections, [], ~every, np.ones(2)), 1, Stop()).worst()
    crossing = Crossing(connections.onward, connections.backward, np.ones(2, np.int64), np.array([False, True]))
    next(crossing.cut_sets(0, 1, set()))


if __name__ == "__main__":
    _help()
