"""Every formulation of the block model, against the oracle and so against each other."""

import numpy as np
import pytest

from services.solving.translation import Translation
from solver.flow.arc_lp import ArcEngine
from solver.flow.column_generation import ColumnGeneration
from solver.flow.costs import Blocks
from solver.flow.path_engine import PathEngine
from solver.flow.paths import cold_start, quick_solve
from solver.flow.traffic import Network, Traffic
from solver.stopping import Stop
from tests.support.networks import random_job
from tests.support.oracle import Oracle

ENGINES = {
    "per pair on GLOP": (lambda traffic: ArcEngine(traffic, "glop", per_pair=True), 1e-6),
    "per destination on GLOP": (lambda traffic: ArcEngine(traffic, "glop"), 1e-6),
    "per pair on PDLP": (lambda traffic: ArcEngine(traffic, "pdlp", per_pair=True), 1e-3),
    "per destination on PDLP": (lambda traffic: ArcEngine(traffic, "pdlp"), 1e-3),
    "column generation": (ColumnGeneration, 1e-6),
    "paths": (lambda traffic: PathEngine(traffic, 1e-7), 1e-6),
}


def case(seed, features, count=5):
    """A job's traffic, and sets of lanes on which links are closed, narrowed, whole or widened."""
    job = random_job("assign", seed, features, nodes=6, links=14, pairs=7)
    whole, random = np.array([link.lanes for link in job.network.links]), np.random.default_rng(seed)
    many = whole * random.choice([0, 0.2, 1, 1.5], (count, len(whole)), p=[0.15, 0.25, 0.5, 0.1])
    return Translation(job).problem.demands[0], many, Oracle(job).on([tuple(lanes) for lanes in many])


@pytest.mark.parametrize("name", ENGINES)
@pytest.mark.parametrize(("seed", "features"), [*enumerate([[], ["odd_links"], ["slopes"], ["odd_links", "slopes"]])])
def test_one_engine_follows_changing_lanes_and_proves_its_answers(name, seed, features):
    (make, error), (traffic, many, right) = ENGINES[name], case(seed, features)
    engine, flow = make(traffic), None
    for lanes, hours in zip(many, right, strict=True):
        flow = engine.solve(lanes, flow if name == "paths" else None)
        assert (flow.vehicle_hours, flow.lower_bound) == pytest.approx((hours, hours), rel=error)
        assert flow.lower_bound <= hours * (1 + 1e-9)
        assert not flow.link_flow[lanes == 0].any()


@pytest.mark.parametrize("name", ENGINES)
def test_prices_never_promise_less_than_other_lanes_take(name):
    traffic, many, right = case(7, ["odd_links"], count=30)
    flow = ENGINES[name][0](traffic).solve(traffic.network.lanes * 0.3)
    assert flow.lane_price.any()
    assert (flow.lower_bound - (many - flow.lanes) @ flow.lane_price <= np.array(right) * (1 + 1e-9)).all()


@pytest.mark.parametrize("features", [[], ["bpr"]], ids=str)
def test_an_unfinished_flow_still_brackets_the_optimum(features):
    traffic, many, right = case(8, features, count=3)
    for lanes, hours in zip(many, right, strict=True):
        for flow in (PathEngine(traffic, 0.2).solve(lanes), PathEngine(traffic, 1e-9).solve(lanes, stop=Stop(0.0))):
            assert flow.lower_bound * (1 - 1e-6) <= hours <= flow.vehicle_hours * (1 + 1e-6)


def test_a_toll_does_not_creep_where_flow_is_barely_past_a_kink():
    # 2,000 vehicles fit the 1 h road. The last half of one would take 5 h on it, and takes 4.9 h on the detour.
    at, one = np.zeros(2, np.int32), np.ones(2)
    network = Network(np.ones(2, bool), at, at + 1, np.array([1.0, 4.9]), one, 2000 * one)
    traffic = Traffic.of(network, at[:1], at[:1] + 1, np.array([2000.5]), Blocks())
    flow = quick_solve(traffic, one, cold_start(traffic), 1e-9, np.zeros(1, bool), rounds=100)
    assert (flow.vehicle_hours, flow.lower_bound) == pytest.approx((2000 + 0.5 * 4.9,) * 2, rel=1e-8)
