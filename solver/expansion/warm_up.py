"""Running every kernel once, on a toy, so that none is compiled on a solve's clock."""

from functools import cache

import numpy as np

from solver.disruption.search import Search, undisrupted_flows
from solver.disruption.target import Target
from solver.disruption.threat import Threat
from solver.expansion.proposals import neighbours
from solver.flow.costs import Blocks
from solver.flow.paths import PathEngine
from solver.flow.routes import travelled_hours
from solver.flow.traffic import Network, Traffic
from solver.stopping import Stop


@cache
def load_kernels() -> None:
    ends, ones = np.array([0, 1], np.int32), np.ones(2)
    network = Network(np.ones(2, bool), ends, 1 - ends, ones, ones, ones)
    traffic, threat = Traffic.of(network, ends, 1 - ends, ones, Blocks()), Threat.of(ones / 2, 1)
    engine = PathEngine(traffic, -1.0)  # a gap that is never met, so that it takes some rounds
    travelled_hours(engine.solve(ones, engine.solve(ones, None, Stop(0)), Stop(0)).routes, ones)
    target, halt = Target([traffic], threat, ones, threat.cap), np.zeros(1, bool)
    search = Search(target, 0, halt, undisrupted_flows(target, halt))
    search.strayed(search.advance(1), 0, 0)
    plan = np.zeros(2, np.int64)
    neighbours(plan, ones, np.ones((2, 2)), (plan, plan, np.ones((1, 2)), np.ones(1)), 1, 1, 0)
