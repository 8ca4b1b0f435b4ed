"""Solving again after a change, by new paths for only the pairs that it disturbs."""

from copy import deepcopy
from itertools import islice

import numpy as np
import pytest

from solver.flow import layers, rounds
from solver.flow.costs import Bpr
from solver.flow.network import Network
from solver.flow.path_engine import PathEngine
from solver.flow.rounds import Start, rounds_over_disturbed
from solver.flow.traffic import Traffic
from solver.stopping import Stop
from tests.support.equilibria import assert_is_equilibrium, grid_traffic

GO_ON = np.zeros(1, bool)


def changed_lanes(traffic, seed):
    """Three links are closed, two narrowed and two widened."""
    lanes = traffic.network.lanes.copy()
    lanes[np.random.default_rng(seed).choice(len(lanes), 7, replace=False)] = 0, 0, 0, 0.5, 0.5, 2, 2
    return lanes


@pytest.fixture
def only_layers(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_DISPLACED", 1.0)


@pytest.fixture(scope="module")
def large():
    traffic = grid_traffic(13)
    return traffic, PathEngine(traffic, 1e-7).solve(traffic.network.lanes)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("only_layers")
def test_every_round_has_a_feasible_flow_and_its_true_gap(seed):
    traffic = grid_traffic(6, seed)
    start = Start(traffic, PathEngine(traffic, 1e-8).solve(changed_lanes(traffic, seed + 100)))  # so some reopen
    for flow, routes in islice(rounds_over_disturbed(start, changed_lanes(traffic, seed), 1e-9, 1, GO_ON), 80):
        assert_is_equilibrium(traffic, flow._replace(routes=routes()), 1.0)
        if flow.gap <= 1e-9:
            break
    assert flow.gap <= 1e-9


def after_reopening(quicker_by, gap):
    """The third round for 100 trips of one pair. They took 1 hour, and a road reopens that is so much quicker."""
    ones, ends = np.ones(2), np.zeros(2, np.int32)
    network = Network(np.ones(2, bool), ends, ends + 1, np.array([1, 1 - quicker_by]), ones, 600 * ones)
    uncongested = Bpr(0 * ones, 4 * ones, 0 * ones, user_equilibrium=True)
    traffic = Traffic.of(network, ends[:1], ends[:1] + 1, np.array([100.0]), uncongested)
    start = Start(traffic, PathEngine(traffic, gap).solve(np.array([1.0, 0.0])))
    return [*islice(rounds_over_disturbed(start, ones, gap, 1, GO_ON), 3)][-1].flow


def test_rounds_go_on_when_none_of_a_few_pairs_has_anything_left_to_gain():
    assert after_reopening(quicker_by=0.25, gap=1e-3).vehicle_hours == pytest.approx(100 * 0.75)


def test_the_gap_is_reached_though_every_pair_would_save_only_a_trifle():
    assert after_reopening(quicker_by=2e-3, gap=1e-3).vehicle_hours == pytest.approx(100 * 0.998)


@pytest.mark.usefixtures("only_layers")
def test_merging_the_layers_loses_no_trip(large, monkeypatch):
    (traffic, base), heights = large, []
    merged_if_due = layers.Layers._merged_if_due

    def watched(own):
        merged = merged_if_due(own)
        heights.append(len(merged.layers))
        return merged

    monkeypatch.setattr(layers.Layers, "_merged_if_due", watched)
    lanes = 0.3 * changed_lanes(traffic, 0)
    assert_is_equilibrium(traffic, PathEngine(traffic, 1e-8).solve(lanes, base), 1e-8)
    assert min(np.diff(heights)) < 0


def test_solves_share_their_start_and_give_one_answer_on_any_number_of_threads(large):
    traffic, base = large
    start, lanes = Start(traffic, base), changed_lanes(traffic, 0)
    kept = deepcopy((*base.routes, *start.layer.choices, start.link_flow))
    alone, together = (PathEngine(traffic, 1e-7, threads).best_round(lanes, start, Stop()) for threads in (1, 3))
    assert all(map(np.array_equal, kept, (*base.routes, *start.layer.choices, start.link_flow)))
    assert all(
        map(np.array_equal, (alone.flow.link_flow, *alone.routes()), (together.flow.link_flow, *together.routes()))
    )
    assert alone.flow.vehicle_hours == pytest.approx(PathEngine(traffic, 1e-7).solve(lanes).vehicle_hours, rel=1e-5)
    assert alone.flow.vehicle_hours != pytest.approx(base.vehicle_hours, rel=1e-3)


def test_closing_a_quiet_link_traces_paths_for_few_pairs(large, monkeypatch):
    (traffic, base), traced = large, []
    reroute = layers.reroute
    monkeypatch.setattr(layers, "reroute", lambda *given: traced.append(len(given[1].volume)) or reroute(*given))
    used = np.flatnonzero(base.link_flow)
    lanes = base.lanes.copy()
    lanes[used[np.argsort(base.link_flow[used])[len(used) // 10]]] = 0
    assert_is_equilibrium(traffic, PathEngine(traffic, 1e-5).solve(lanes, base), 1e-5)
    assert 0 < sum(traced) < 0.1 * len(traffic.pairs.volume)


def test_solving_again_and_again_keeps_each_beginning_of_a_path_once(large):
    traffic, flow = large
    for seed in range(3):
        flow = PathEngine(traffic, 1e-5).solve(changed_lanes(traffic, seed), flow)
    routes = flow.routes
    tree = np.repeat(np.arange(len(routes.first_step) - 1), np.diff(routes.first_step))
    steps = np.delete(np.column_stack((tree, routes.previous, routes.link)), routes.first_step[:-1], axis=0)
    assert len(np.unique(steps, axis=0)) == len(steps)


def test_a_solve_with_no_time_still_moves_the_displaced_trips(large):
    traffic, base = large
    flow = PathEngine(traffic, 1e-9).solve(changed_lanes(traffic, 0), base, Stop(deadline=0))
    assert_is_equilibrium(traffic, flow, 1.0)
    assert flow.gap > 1e-9
