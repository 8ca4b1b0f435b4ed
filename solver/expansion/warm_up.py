"""Running every kernel once, on a toy, so that none is compiled on a solve's clock."""

from functools import cache

import numpy as np

from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Settings
from solver.disruption.detours.search import DetourSearch
from solver.disruption.final_flows import giving_up_hours
from solver.disruption.interdiction import Interdiction
from solver.disruption.threats.lane_losses import LaneLosses
from solver.disruption.undisrupted import first_flows
from solver.expansion.local_search.neighbours import Limits, neighbours
from solver.flow.costs import Blocks
from solver.flow.paths import PathEngine
from solver.flow.routes import travelled_hours
from solver.flow.traffic import Network, Traffic
from solver.stopping import Stop


@cache
def load_kernels() -> None:
    ends, ones = np.array([0, 1], np.int32), np.ones(2)
    network = Network(np.ones(2, bool), ends, 1 - ends, ones, ones, ones)
    traffic, threat = Traffic.of(network, ends, 1 - ends, ones, Blocks()), LaneLosses.of(ones / 2, 1)
    engine = PathEngine(traffic, -1.0)  # a gap that is never met, so that it takes some rounds
    routes = engine.solve(ones, engine.solve(ones, None, Stop(0)), Stop(0)).routes
    travelled_hours(routes, ones)
    routes.matrix(len(ones))
    interdiction, halt = Interdiction([traffic], threat, ones, threat.cap), np.zeros(1, bool)
    search = Annealing(interdiction, first_flows(interdiction, Settings(), Stop()), halt, 0)
    search.advance(1)
    giving_up_hours(traffic, next(search.flows_past_the_limit(0)))
    DetourSearch(Interdiction([traffic], threat, ones, ones), search.undisrupted, halt, 0).advance(1)
    plan = np.zeros(2, np.int64)
    neighbours(plan, ones, np.ones((2, 2)), Limits(plan, plan, ones, ones, np.arange(3), plan, ones), 1, 1, 0, halt)
