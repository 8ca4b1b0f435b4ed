"""The path engine's flows, checked by SciPy's shortest paths and plain sums, on a grid with every awkward link."""

from contextlib import nullcontext

import numpy as np
import pytest

from solver.flow import shares
from solver.flow.balancing import balance
from solver.flow.choices import choices_in
from solver.flow.costs import Bpr
from solver.flow.network import Network
from solver.flow.path_engine import PathEngine
from solver.flow.paths import cold_start, quick_solve
from solver.flow.traffic import Traffic
from solver.stopping import Stop
from tests.support.equilibria import assert_is_equilibrium, grid_traffic


def with_closures(traffic):
    return 1.0 * (np.random.default_rng(1).random(len(traffic.network.lanes)) > 0.1)


@pytest.fixture(scope="module")
def large():
    traffic = grid_traffic(13)
    assert not traffic.is_small
    return traffic, PathEngine(traffic, 1e-6).solve(traffic.network.lanes)


@pytest.mark.parametrize("seed", range(3))
def test_no_driver_has_a_quicker_way_after_a_cold_or_a_warm_solve(seed):
    traffic = grid_traffic(6, seed)
    whole = quick_solve(traffic, traffic.network.lanes, cold_start(traffic), 1e-8, np.zeros(1, bool), rounds=200)
    closed = PathEngine(traffic, 1e-8).solve(with_closures(traffic), whole)
    assert closed.unserved.any()
    assert_is_equilibrium(traffic, closed, 1e-8)
    assert_is_equilibrium(traffic, whole, 1e-8)


def test_a_network_solved_in_shares_gives_one_answer_on_any_number_of_threads(large):
    traffic, whole = large
    alone, together = (PathEngine(traffic, 1e-6, threads).solve(with_closures(traffic), whole) for threads in (1, 3))
    assert_is_equilibrium(traffic, together, 1e-6)
    assert all(map(np.array_equal, (alone.link_flow, *alone.routes), (together.link_flow, *together.routes)))


def test_a_solve_that_is_stopped_gives_its_best_round(large):
    traffic, gaps = large[0], []
    flow = PathEngine(traffic, 1e-9).solve(
        traffic.network.lanes, None, Stop(cancelled=lambda: len(gaps) >= 4), lambda best: gaps.append(best.gap)
    )
    assert (len(gaps), gaps[-1]) == (4, flow.gap)
    assert_is_equilibrium(traffic, flow, 0.5)


def test_a_round_that_is_stopped_part_of_the_way_leaves_the_last_one_whole(large, monkeypatch):
    traffic, halt, gaps = large[0], np.zeros(1, bool), []

    def balance_then_halt(*arguments):
        halt[0] = len(gaps) >= 4
        return balance(*arguments)

    monkeypatch.setattr(Stop, "halt_flag", lambda _: nullcontext(halt))
    monkeypatch.setattr(shares, "balance", balance_then_halt)
    flow = PathEngine(traffic, 1e-9).solve(traffic.network.lanes, on_round=lambda best: gaps.append(best.gap))
    assert len(gaps) == 4
    assert_is_equilibrium(traffic, flow, 0.5)


def test_pairs_that_differ_in_the_same_links_make_one_choice():
    # Nodes 0 and 1 both reach node 3 through node 2, and from there by either of two roads.
    tail, head, ones = np.array([0, 1, 2, 2], np.int32), np.array([2, 2, 3, 3], np.int32), np.ones(4)
    network = Network(np.ones(4, bool), tail, head, ones, ones, 100 * ones)
    traffic = Traffic.of(network, tail[:2], head[2:], np.array([100.0, 300.0]), Bpr(ones, ones, 0 * ones, True))
    routes = PathEngine(traffic, 1e-9).solve(ones).routes
    choices, _ = choices_in(routes, traffic.pairs, 4, True)
    assert (len(choices.key), sorted(choices.links)) == (1, [2, 3])
    assert choices.trips == pytest.approx([200, 200])
    assert routes.flow == pytest.approx([50, 50, 150, 150])
