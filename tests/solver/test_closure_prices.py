import numba
import numpy as np
import pytest

from solver.disruption.annealing.arrays import InterdictionArrays, flow_under
from solver.disruption.annealing.arrays import prices as compiled_prices
from solver.disruption.interdiction import Interdiction
from solver.disruption.threats.lane_losses import LaneLosses
from solver.flow.costs import Blocks
from solver.flow.paths import cold_start
from solver.flow.traffic import Network, Traffic


def test_a_closed_link_is_priced_by_what_trips_would_gain_from_it():
    # Roads of 1, 2 and 3 h run side by side. With the first and last closed, 100 trips take 2 h each:
    # the first would save them 100 h, spread over its 10 steps, and the last nothing.
    at, one = np.zeros(3, np.int32), np.ones(3)
    network = Network(np.ones(2, bool), at, at + 1, np.array([1.0, 2.0, 3.0]), one, 2000 * one)
    traffic, threat = Traffic.of(network, at[:1], at[:1] + 1, np.array([100.0]), Blocks()), LaneLosses.of(one, 2)
    problem = InterdictionArrays.of(Interdiction([traffic], threat, one, threat.cap), 0, np.zeros(1, bool))
    flow = flow_under(problem, np.array([10.0, 0, 10]), cold_start(traffic), 1e-9, 0.0, 20)
    prices = numba.njit(lambda problem, flow: compiled_prices(problem, flow))
    assert prices(problem, flow) == pytest.approx([10, 0, 0])
